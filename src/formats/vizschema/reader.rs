//! Opens a file, finds what it holds in all of its groups, and picks a variable.

use std::collections::VecDeque;
use std::path::Path;

use hdf5::{Dataset, File, Group};

use super::error::{Unusable, quoted};
use super::virtual_dataset::check_sources;
use super::{Header, Variable};
use crate::formats::Column;
use crate::formats::h5::{self, last_name};

/// Links can form cycles, so the breadth-first search ends after this many.
const MAX_LINKS: usize = 20_000;

/// How many names a message lists.
const MAX_NAMES: usize = 8;

/// A particle file that claims more values than this for its size is refused.
const MAX_VALUES_PER_BYTE: u64 = 16;

/// The data of a file, for a plot or an export.
pub(crate) enum Contents {
    Field(Variable),
    Particles { name: String, columns: Vec<Column> },
}

/// The paths of a file's datasets, by kind.
pub(crate) struct Catalog {
    file: File,
    /// The file's name without its extension.
    stem: String,
    variables: Vec<String>,
    particles: Vec<String>,
    others: Vec<String>,
}

impl Catalog {
    pub(crate) fn open(path: &Path) -> Result<Self, Unusable> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut catalog = Self {
            file: h5::open(path)?,
            stem,
            variables: Vec::new(),
            particles: Vec::new(),
            others: Vec::new(),
        };
        catalog.search()?;
        Ok(catalog)
    }

    fn search(&mut self) -> hdf5::Result<()> {
        let mut pending = VecDeque::from([self.file.as_group()?]);
        let mut seen = vec![self.file.loc_info()?.token];
        let mut budget = MAX_LINKS;
        while let Some(group) = pending.pop_front() {
            for name in group.member_names()?.into_iter().take(budget) {
                budget -= 1;
                // A link that leads nowhere, or to what is already listed, adds nothing.
                let Ok(token) = group.loc_info_by_name(&name).map(|info| info.token) else {
                    continue;
                };
                if seen.contains(&token) {
                    continue;
                }
                seen.push(token);
                if let Ok(dataset) = group.dataset(&name) {
                    self.add(&group, &name, &dataset);
                } else {
                    pending.extend(group.group(&name));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, group: &Group, name: &str, dataset: &Dataset) {
        let list = match h5::text(dataset, "vsType").as_deref() {
            Some("variable") => &mut self.variables,
            Some("variableWithMesh") => &mut self.particles,
            _ => &mut self.others,
        };
        list.push(format!("{}/{name}", group.name().trim_end_matches('/')));
    }

    /// `None` for a file that another program wrote.
    pub(crate) fn header(&self) -> Option<Header> {
        Header::read(&self.file)
    }

    /// The name of the file's field or particles, if it has just one.
    pub(crate) fn only_name(&self) -> Option<&str> {
        let mut paths = self.variables.iter().chain(&self.particles);
        paths.next().filter(|_| paths.next().is_none()).map(|path| last_name(path))
    }

    /// The file's particles if it holds nothing else, or else one of its variables.
    pub(crate) fn contents(&self, wanted: Option<&str>) -> Result<Contents, Unusable> {
        match &self.particles[..] {
            [path] if self.variables.is_empty() && wanted.is_none() => self.read_particles(path),
            _ => self.variable(wanted).map(Contents::Field),
        }
    }

    fn read_particles(&self, path: &str) -> Result<Contents, Unusable> {
        let dataset = self.file.dataset(path)?;
        check_sources(&dataset)?;
        let labels = h5::text(&dataset, "vsLabels").unwrap_or_else(|| "x,y,z".to_owned());
        let labels: Vec<&str> = labels.split(',').map(str::trim).collect();
        let max_values = MAX_VALUES_PER_BYTE * self.file.size();
        let &[rows, width] = &dataset.shape()[..] else {
            return Err(Unusable::Contents(format!("has {}, which is no table", quoted(path))));
        };
        if (rows as u64).saturating_mul(width.max(1) as u64) > max_values {
            return Err(Unusable::Contents(format!("claims {rows} particles, but is too small")));
        }
        let table = h5::read_block(&dataset, &[0..rows, 0..width.min(labels.len())])?;
        let columns = labels.iter().zip(table.axis_iter(ndarray::Axis(1))).map(|(name, values)| {
            Column { name: (*name).to_owned(), values: values.iter().copied().collect() }
        });
        Ok(Contents::Particles { name: last_name(path).to_owned(), columns: columns.collect() })
    }

    /// The variable called `wanted`; by default the only one, or the one in the file's name.
    pub(crate) fn variable(&self, wanted: Option<&str>) -> Result<Variable, Unusable> {
        if self.variables.is_empty() {
            return Err(Unusable::Contents(self.what_is_held_instead()));
        }
        let candidates = match wanted {
            Some(name) => matching(&self.variables, name),
            None if self.variables.len() == 1 => matching(&self.variables, &self.variables[0]),
            None => self.named_in_stem(),
        };
        if let [path] = candidates[..] {
            return Variable::open(&self.file, path);
        }
        let held = list(&self.variables);
        Err(Unusable::Choice(match wanted {
            None => format!("holds several variables: {held}"),
            Some(name) if !candidates.is_empty() => {
                format!("holds several variables called {}: {}", quoted(name), list(&candidates))
            }
            Some(name) if !matching(&self.particles, name).is_empty() => {
                format!("holds particles in {}, not a field; its fields are {held}", quoted(name))
            }
            Some(name) => format!("has no variable {}; it holds {held}", quoted(name)),
        }))
    }

    /// The variables whose names occur as whole words in the file's name. Where both `B_ext` and
    /// `B` do, only the longer counts.
    fn named_in_stem(&self) -> Vec<&str> {
        let words = |text: &str| format!("_{}_", text.replace(|c: char| !c.is_alphanumeric(), "_"));
        let is_in = |path: &str, text: &str| words(text).contains(&words(last_name(path)));
        let all = self.variables.iter().map(String::as_str);
        let found: Vec<&str> = all.filter(|path| is_in(path, &self.stem)).collect();
        let is_part = |path: &str| {
            let mut longer = found.iter().map(|other| last_name(other));
            longer.any(|other| other != last_name(path) && is_in(path, other))
        };
        found.iter().copied().filter(|path| !is_part(path)).collect()
    }

    fn what_is_held_instead(&self) -> String {
        if self.file.attr("openPMD").is_ok() {
            "is an openPMD file, but only VizSchema files can be read".to_owned()
        } else if !self.particles.is_empty() {
            format!("is a particle file, not a field: it holds {}", list(&self.particles))
        } else if self.others.is_empty() {
            "holds no dataset".to_owned()
        } else {
            let held = list(&self.others);
            format!("has no VizSchema variable: it holds {held}, without vsType = \"variable\"")
        }
    }
}

/// The path that equals `name`, or else all those that end in it.
fn matching<'a>(paths: &'a [String], name: &str) -> Vec<&'a str> {
    let whole = format!("/{}", name.trim_start_matches('/'));
    match paths.iter().find(|path| **path == whole) {
        Some(path) => vec![path],
        None => paths.iter().map(String::as_str).filter(|path| path.ends_with(&whole)).collect(),
    }
}

fn list(paths: &[impl AsRef<str>]) -> String {
    let names: Vec<_> = paths.iter().take(MAX_NAMES).map(|path| quoted(path.as_ref())).collect();
    match paths.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
