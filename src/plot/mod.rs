//! Pictures of decks and of a run's files. This file picks the picture that suits a file, and
//! `render` draws any of them. These each decide what theirs shows:
//!
//! - `device`: a deck's conductors, dielectrics, walls and grid.
//! - `function` and `dump`: a deck's formula and a run's field, each as a `field`.
//! - `particles`: tracks and dumps of particles.
//! - `table`: histories, sweeps and optimisations.
//!
//! The user's `request` is read by `cut` (the plane or line), `side` (the window and the mirror)
//! and `values` (the range and the logarithm). The rest serve them all: `columns`, `units`, the
//! `positions` of samples, the `fine_cells` of a graded grid, the `sections` of shapes, and the
//! `recorded_deck` among the `run_files`.

mod columns;
mod cut;
mod device;
mod dump;
mod field;
mod fine_cells;
mod function;
mod particles;
mod positions;
mod recorded_deck;
mod render;
mod request;
mod run_files;
mod sections;
mod side;
mod table;
#[cfg(test)]
mod tests;
mod units;
mod values;

use std::path::{Path, PathBuf};

use particles::ParticleSet;
use render::Figure;
pub use request::PlotOptions;
use request::Request;

use crate::diagnostic::{Error, ErrorKind};
use crate::formats::{self, Catalog, Column, Contents, Header, RunInfo, Variable};
use crate::output::dumps::write_for_picture;
use crate::simulation::Stepper;
use crate::study::arguments::has_extension;
use crate::study::events::Watcher;

/// Draws a deck, a dump or a table, and gives the path of the picture.
pub(crate) fn plot(
    file: &Path,
    options: &PlotOptions,
    watcher: &mut Watcher,
) -> Result<PathBuf, Error> {
    if options.out.as_ref().is_some_and(|out| !has_extension(out, "png")) {
        return Err(Error::usage("the picture is a PNG, so `--out` must end in .png"));
    }
    let request = Request { file, options };
    let figure = figure(request, watcher)?;
    watcher.stop_if_cancelled()?;
    let path = options.out.clone().map_or_else(|| default_path(request), Ok)?;
    figure.save(&path).map_err(|error| Error::new(ErrorKind::Run, error))?;
    Ok(path)
}

/// Draws a field or the particles of a simulation's current step. They pass through a dump in a
/// temporary folder, so that the picture is the one that a run's own dump gives.
pub(crate) fn plot_step(
    stepper: &Stepper,
    run: &RunInfo,
    name: &str,
    options: &PlotOptions,
    watcher: &mut Watcher,
) -> Result<PathBuf, Error> {
    let out =
        options.out.clone().map_or_else(|| unless_foreign(format!("{name}.png").into()), Ok)?;
    let folder = tempfile::tempdir().map_err(|error| {
        Error::new(ErrorKind::Run, format!("cannot make a temporary folder: {error}"))
    })?;
    let dump = write_for_picture(stepper, run, folder.path(), name)
        .map_err(|error| Error::new(ErrorKind::Run, error))?;
    plot(&dump, &PlotOptions { out: Some(out), ..options.clone() }, watcher)
}

fn figure(request: Request, watcher: &mut Watcher) -> Result<Figure, Error> {
    let options = request.options;
    match (read(request)?, &options.function) {
        (Subject::Deck, None) => device::figure(request, watcher),
        (Subject::Deck, Some(name)) => function::figure(request, name, watcher),
        (Subject::Field(variable, header), _) => dump::figure(request, &variable, header, watcher),
        (Subject::Table(columns), _) => table::figure(request, &columns, watcher),
        (Subject::Particles(first), _) => {
            let others = options.more_files.iter().map(|file| read_particles(file, options));
            let sets = [Ok(first)].into_iter().chain(others).collect::<Result<_, _>>()?;
            particles::figure(request, sets, watcher)
        }
    }
}

/// What a file holds.
enum Subject {
    Deck,
    Field(Box<Variable>, Option<Header>),
    Table(Vec<Column>),
    Particles(ParticleSet),
}

fn read(request: Request) -> Result<Subject, Error> {
    let file = request.file;
    if has_extension(file, "vsd") {
        return Ok(Subject::Deck);
    }
    if has_extension(file, "csv") {
        let columns =
            formats::read_columns(file).map_err(|error| Error::new(ErrorKind::Deck, error))?;
        columns::require_rows(request, &columns)?;
        let starts_with_particle = columns.first().is_some_and(|first| first.name == "particle");
        return Ok(if starts_with_particle && !table::is_study(&columns) {
            Subject::Particles(ParticleSet::tracks(file, columns))
        } else {
            Subject::Table(columns)
        });
    }
    let unusable = |reason| request.unusable(reason);
    let catalog = Catalog::open(file).map_err(unusable)?;
    Ok(match catalog.contents(request.options.dataset.as_deref()).map_err(unusable)? {
        Contents::Field(variable) => Subject::Field(variable, catalog.header()),
        Contents::Particles(particles) => {
            Subject::Particles(ParticleSet::dump(file, particles, catalog.header()))
        }
    })
}

fn read_particles(file: &Path, options: &PlotOptions) -> Result<ParticleSet, Error> {
    match read(Request { file, options })? {
        Subject::Particles(set) => Ok(set),
        _ => Err(request::cannot_share(file)),
    }
}

/// Beside the file. A deck lies among the user's own files, which its picture must not replace.
fn default_path(request: Request) -> Result<PathBuf, Error> {
    let Some(function) = &request.options.function else {
        let path = request.file.with_extension("png");
        return if has_extension(request.file, "vsd") { unless_foreign(path) } else { Ok(path) };
    };
    let words =
        function.split(|letter: char| !letter.is_alphanumeric()).filter(|it| !it.is_empty());
    let name: String = words.collect::<Vec<_>>().join("_").chars().take(40).collect();
    unless_foreign(request.file.with_file_name(format!("{}_{name}.png", request.stem())))
}

fn unless_foreign(path: PathBuf) -> Result<PathBuf, Error> {
    if path.exists() && !render::is_own_picture(&path) {
        return Err(Error::usage(format!(
            "`{}` is not a picture that vsd drew, so it is left alone; name another with --out",
            path.display()
        )));
    }
    Ok(path)
}
