//! A run's dumps as a time series for ParaView: a `.pvd` index over VTK's XML files.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::events::{Event, Watcher};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Error, ErrorKind};
use crate::formats::staged::create_folder;
use crate::formats::vtk::{
    escaped, field_extension, write_document, write_fields, write_particles,
};
use crate::formats::{Catalog, Contents, FileError, Particles};
use crate::output::folder::{VTK_FOLDER, file_names};

/// The dumps of one deck in an output folder. It displays as their number, such as `3 dumps`.
///
/// ```
/// use vsdeck::{Deck, DumpSeries, print_warnings};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut options = vsdeck::RunOptions::default();
/// # options.out = Some(folder.path().into());
/// let run = Deck::load("examples/coaxial_line.vsd", &[])?.run(&options, print_warnings)?;
/// let series = DumpSeries::find(&run.summary.folder, print_warnings)?;
/// assert!(series[0].export(print_warnings)?.ends_with("vtk/coaxial_line.pvd"));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DumpSeries {
    /// Where the export goes.
    folder: PathBuf,
    deck: String,
    /// The files of each dump, by its number.
    dumps: BTreeMap<u64, Vec<PathBuf>>,
}

impl DumpSeries {
    /// One series for each deck that has run in the folder; it is an error if there is none. A file
    /// that is named like a dump and cannot be read is left out, with a note.
    pub fn find(
        folder: impl AsRef<Path>,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Vec<Self>, Error> {
        Self::find_in(folder.as_ref(), &mut Watcher::new(&mut watch))
    }

    fn find_in(folder: &Path, watcher: &mut Watcher) -> Result<Vec<Self>, Error> {
        let mut names = file_names(folder).map_err(|error| Error::new(ErrorKind::Deck, error))?;
        names.sort();
        let mut decks: BTreeMap<&str, BTreeMap<u64, Vec<PathBuf>>> = BTreeMap::new();
        for name in &names {
            let path = folder.join(name);
            let Some((start, number)) = start_and_number(name) else { continue };
            match Catalog::open(&path).map(|catalog| deck_of(&catalog, start)) {
                Ok(Some(deck)) => {
                    decks.entry(deck).or_default().entry(number).or_default().push(path)
                }
                Ok(None) => {}
                Err(reason) => {
                    let note =
                        format!("warning: left out of the series: {}", unusable(&path, reason));
                    watcher.tell(Event::Note(&note));
                }
            }
            watcher.stop_if_cancelled()?;
        }
        if decks.is_empty() {
            return Err(unusable(folder, "holds no dumps of a run"));
        }
        let series = |(deck, dumps): (&str, _)| Self {
            folder: folder.join(VTK_FOLDER),
            deck: deck.to_owned(),
            dumps,
        };
        Ok(decks.into_iter().map(series).collect())
    }

    /// Writes the series for ParaView into the subfolder `vtk`, as `vsd export` does. Gives the path
    /// of its `.pvd` index.
    pub fn export(
        &self,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<PathBuf, Error> {
        let mut watcher = Watcher::new(&mut watch);
        create_folder(&self.folder).map_err(failed_write)?;
        let mut entries = Vec::new();
        for (done, (&number, files)) in (1..).zip(&self.dumps) {
            watcher.stop_if_cancelled()?;
            entries.extend(self.export_dump(number, files)?);
            watcher.tell(Event::Progress { done, total: self.dumps.len() });
        }
        let index = self.folder.join(format!("{}.pvd", self.deck));
        write_document(&index, "Collection", "", |out| writeln!(out, "{}", entries.join("\n")))
            .map_err(failed_write)?;
        Ok(index)
    }

    /// Writes all fields into one file and each set of particles into another. Gives their
    /// entries for the index.
    fn export_dump(&self, number: u64, files: &[PathBuf]) -> Result<Vec<String>, Error> {
        let mut fields = Vec::new();
        let mut parts = Vec::new();
        let mut header = None;
        for path in files {
            let unusable = |reason| unusable(path, reason);
            let catalog = Catalog::open(path).map_err(unusable)?;
            header = header.or_else(|| catalog.header());
            match catalog.contents(None).map_err(unusable)? {
                Contents::Field(variable) => fields.push(*variable),
                Contents::Particles(Particles { name, columns, .. }) => {
                    let file = format!("{}_{name}_{number}.vtp", self.deck);
                    write_particles(&self.folder.join(&file), &columns).map_err(failed_write)?;
                    parts.push((name, file));
                }
            }
        }
        let Some(header) = header else { return Ok(Vec::new()) };
        let axes = &header.grid.axes[..header.grid.dimensions];
        if let Some(odd) = fields.iter().find(|field| field.axes != axes) {
            let text = format!("has another grid than `{}` in the same dump", odd.name);
            return Err(unusable(&files[0], text));
        }
        if !fields.is_empty() {
            let file = format!("{}_{number}.{}", self.deck, field_extension(&header.grid));
            write_fields(&self.folder.join(&file), &header.grid, &fields).map_err(failed_write)?;
            parts.insert(0, ("fields".to_owned(), file));
        }
        let entry = |(part, (name, file)): (usize, &(String, String))| {
            let (time, name, file) = (header.time, escaped(name), escaped(file));
            format!(r#"<DataSet timestep="{time:?}" part="{part}" name="{name}" file="{file}"/>"#)
        };
        Ok(parts.iter().enumerate().map(entry).collect())
    }
}

impl fmt::Display for DumpSeries {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&counted(self.dumps.len(), "dump"))
    }
}

fn unusable(path: &Path, reason: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Deck, format!("`{}` {reason}", path.display()))
}

fn failed_write(error: FileError) -> Error {
    Error::new(ErrorKind::Run, error)
}

/// Splits `<start>_<number>.h5`.
fn start_and_number(name: &str) -> Option<(&str, u64)> {
    let (start, number) = name.strip_suffix(".h5")?.rsplit_once('_')?;
    Some((start, number.parse().ok()?))
}

/// The deck of `<deck>_<variable>`, where the file is ours and says which part is the variable.
fn deck_of<'a>(catalog: &Catalog, start: &'a str) -> Option<&'a str> {
    catalog.header()?;
    start.strip_suffix(catalog.only_name()?)?.strip_suffix('_')
}
