//! Opens an HDF5 file, finds what it holds by either convention, and picks a variable.

use std::collections::VecDeque;
use std::path::Path;

use hdf5::LocationType::NamedDatatype;
use hdf5::{Dataset, File};

use super::h5::{self, Unusable, joined, last_name, listed, quoted};
use super::openpmd::{self, Record, open_record};
use super::variable::Variable;
use super::vizschema::{Header, Particles, open_variable};

/// Links can form cycles, so the breadth-first search ends after this many.
const MAX_LINKS: usize = 20_000;

/// The data of a file, for a plot or an export.
pub(crate) enum Contents {
    Field(Box<Variable>),
    Particles(Particles),
}

/// The paths of what a file holds, by kind.
pub(crate) struct Catalog {
    file: File,
    /// The file's name without its extension.
    stem: String,
    /// Those of VizSchema, or else the paths of the records.
    variables: Vec<String>,
    records: Vec<Record>,
    particles: Vec<String>,
    others: Vec<String>,
    /// What a group lists but does not open, such as a link that leads nowhere.
    absent: Vec<String>,
}

impl Catalog {
    pub(crate) fn open(path: &Path) -> Result<Self, Unusable> {
        let mut catalog = Self {
            file: h5::open(path)?,
            stem: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            variables: Vec::new(),
            records: Vec::new(),
            particles: Vec::new(),
            others: Vec::new(),
            absent: Vec::new(),
        };
        catalog.search()?;
        if catalog.variables.is_empty() {
            catalog.records = openpmd::records(&catalog.file);
            catalog.variables = catalog.records.iter().map(|it| it.path.clone()).collect();
        }
        Ok(catalog)
    }

    fn search(&mut self) -> hdf5::Result<()> {
        let mut pending = VecDeque::from([(String::new(), self.file.as_group()?)]);
        // Objects in two files may have one token.
        let identity = |info: hdf5::LocationInfo| (info.fileno, info.token);
        let mut seen = vec![identity(self.file.loc_info()?)];
        let mut budget = MAX_LINKS;
        while let Some((parent, group)) = pending.pop_front() {
            for name in group.member_names()?.into_iter().take(budget) {
                budget -= 1;
                let path = joined(&parent, &name);
                let info = group.loc_info_by_name(&name).map(identity);
                if info.as_ref().is_ok_and(|it| seen.contains(it)) {
                    continue;
                }
                seen.extend(info);
                if let Ok(dataset) = group.dataset(&name) {
                    self.add(path, &dataset);
                } else if let Ok(group) = group.group(&name) {
                    pending.push_back((path, group));
                } else if !group.loc_type_by_name(&name).is_ok_and(|it| it == NamedDatatype) {
                    self.absent.push(path);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, path: String, dataset: &Dataset) {
        let list = match h5::text(dataset, "vsType").as_deref() {
            Some("variable") => &mut self.variables,
            Some("variableWithMesh") => &mut self.particles,
            _ => &mut self.others,
        };
        list.push(path);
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

    /// The particles that are wanted, or that are all the file holds; or else a variable.
    pub(crate) fn contents(&self, wanted: Option<&str>) -> Result<Contents, Unusable> {
        let only_particles = self.variables.is_empty() && !self.particles.is_empty();
        let particles = match wanted {
            Some(name) if matching(&self.variables, name).is_empty() => {
                matching(&self.particles, name)
            }
            None if only_particles => self.particles.iter().map(String::as_str).collect(),
            _ => Vec::new(),
        };
        match particles[..] {
            [path] => Particles::read(&self.file, path).map(Contents::Particles),
            [] if !only_particles => Ok(Contents::Field(Box::new(self.variable(wanted)?))),
            _ => Err(Unusable::Choice(format!("holds the particles {}", listed(&self.particles)))),
        }
    }

    /// As [`Self::variable`], but the default among openPMD records is the magnetic field.
    pub(crate) fn magnetic_field(&self, wanted: Option<&str>) -> Result<Variable, Unusable> {
        let magnetic =
            self.records.iter().filter(|it| wanted.is_none() && it.is_magnetic(&self.file));
        match magnetic.map(|record| record.path.as_str()).collect::<Vec<_>>()[..] {
            [] => self.variable(wanted),
            [path] => self.open_unasked(path),
            ref several => Err(self.several("magnetic fields", several)),
        }
    }

    /// The variable called `wanted`; by default the only one, or the one in the file's name.
    pub(crate) fn variable(&self, wanted: Option<&str>) -> Result<Variable, Unusable> {
        if self.variables.is_empty() {
            return Err(self.what_is_held_instead());
        }
        match (wanted, &self.variables[..]) {
            (Some(name), _) => self.named(name),
            (None, [path]) => self.open_unasked(path),
            (None, all) => match self.named_in_stem()[..] {
                [path] => self.open_unasked(path),
                _ => Err(self.several("variables", all)),
            },
        }
    }

    fn named(&self, name: &str) -> Result<Variable, Unusable> {
        let scalars = self.records.iter().flat_map(Record::scalars);
        let scalars: Vec<_> = scalars.map(|scalar| scalar.path).collect();
        let found = [&self.variables, &scalars].map(|paths| matching(paths, name));
        match found.into_iter().find(|paths| !paths.is_empty()).as_deref() {
            Some([path]) => return self.open_at(path),
            Some(paths) => {
                return Err(self.several(&format!("variables called {}", quoted(name)), paths));
            }
            None => {}
        }
        // The search lists a variable under one of its names, but a link may give it another.
        let path = joined("", name);
        let kind = self.file.dataset(&path).ok().and_then(|it| h5::text(&it, "vsType"));
        if kind.as_deref() == Some("variable") {
            return self.open_at(&path);
        }
        if let Some(path) = matching(&self.absent, name).first() {
            return Err(h5::why_absent(&self.file, path));
        }
        let (quoted, held) = (quoted(name), listed(&self.variables));
        Err(h5::broken_link(&self.file, &path).unwrap_or_else(|| {
            Unusable::Choice(match matching(&self.particles, name).is_empty() {
                true => format!("has no variable {quoted}; it holds {held}"),
                false => format!("holds particles in {quoted}, not a field; its fields are {held}"),
            })
        }))
    }

    fn open_at(&self, path: &str) -> Result<Variable, Unusable> {
        let scalars = self.records.iter().flat_map(Record::scalars);
        match self.records.iter().cloned().chain(scalars).find(|record| record.path == path) {
            Some(record) => open_record(&self.file, &record),
            None => open_variable(&self.file, path),
        }
    }

    /// Opens the default, which may be one only because something else does not open.
    fn open_unasked(&self, path: &str) -> Result<Variable, Unusable> {
        let mut variable = self.open_at(path)?;
        let caveat = |absent: &String| {
            let fault = h5::why_absent(&self.file, absent);
            format!("{fault}; {} is read, and `dataset` can confirm that", quoted(path))
        };
        variable.caveats.extend(self.absent.first().map(caveat));
        Ok(variable)
    }

    fn several(&self, what: &str, paths: &[impl AsRef<str>]) -> Unusable {
        let name = last_name(paths[0].as_ref());
        let are_alike = paths.iter().all(|path| last_name(path.as_ref()) == name);
        Unusable::Choice(match are_alike && !self.records.is_empty() {
            true => format!("holds {} at several iterations: {}", quoted(name), listed(paths)),
            false => format!("holds several {what}: {}", listed(paths)),
        })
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

    fn what_is_held_instead(&self) -> Unusable {
        if let Some(path) = self.absent.first() {
            return h5::why_absent(&self.file, path);
        }
        Unusable::Contents(if let Some(text) = openpmd::what_is_held_instead(&self.file) {
            text
        } else if !self.particles.is_empty() {
            format!("is a particle file, not a field: it holds {}", listed(&self.particles))
        } else if self.others.is_empty() {
            "holds no dataset".to_owned()
        } else {
            format!(
                "has no VizSchema variable and no openPMD mesh: it holds {}, without vsType = \"variable\"",
                listed(&self.others)
            )
        })
    }
}

/// The path that equals `name`, or else all that end in it, or else all that have its components in
/// order and end in its last, as `data/100/meshes/B` does for `100/B`.
fn matching<'a>(paths: &'a [String], name: &str) -> Vec<&'a str> {
    let whole = joined("", name);
    let has_components = |path: &str| {
        let mut held = path.split('/');
        last_name(path) == last_name(&whole) && whole.split('/').all(|it| held.any(|own| own == it))
    };
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|path| path == whole, &|path| path.ends_with(&whole), &has_components];
    let passing = |test: &dyn Fn(&str) -> bool| -> Vec<&str> {
        paths.iter().map(String::as_str).filter(|path| !whole.is_empty() && test(path)).collect()
    };
    tests.into_iter().map(passing).find(|found| !found.is_empty()).unwrap_or_default()
}
