//! Fills the grid with one SpaceTimeFunction, step after step, and times that.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant as Clock;

use aligned_vec::CACHELINE_ALIGN;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::arguments::{has_extension, quantity};
use super::deck::{CheckedDeck, refined};
use super::events::{Event, Watcher};
use crate::compiler::expr::{Graph, Instant};
use crate::compiler::kernel::Kernel;
use crate::diagnostic::{Diagnostic, Error, ErrorKind};
use crate::formats::{Centering, FieldFile, FieldInfo, FileError, RunInfo, Staged, Stamp};
use crate::language::Override;
use crate::model::dimension::{Dimension, all_digits, readable};
use crate::model::{Formula, Settings};
use crate::numerics::grid::{Array, DecimalPair, Grid};
use crate::setup::memory;
use crate::setup::sampling::{first_non_finite_from, kernel_on, non_finite};

/// When a function is sampled, and what is kept of it.
///
/// ```
/// let mut options = vsdeck::SampleOptions::default();
/// options.time = Some("2 ns".into());
/// options.steps = 10;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SampleOptions {
    /// The time of the first fill, such as `2 ns`. By default it is 0.
    pub time: Option<String>,
    /// At how many of the following time steps to fill again.
    pub steps: u64,
    /// A file for the last fill: CSV if its name ends in `.csv`, and otherwise an HDF5 dump.
    pub out: Option<PathBuf>,
    /// Whether to give [`Sample::plan`].
    pub explain: bool,
    /// How many times finer the grid is made. By default it is the deck's own.
    pub refine: Option<f64>,
}

/// A function's values on the nodes of the grid, at the last fill. It displays as `vsd sample`
/// prints it.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let deck = folder.path().join("ramp.vsd");
/// let text = "Grid { lower = [0]; upper = [2]; cells = [8] }\nSpaceTimeFunction ramp = 3*x";
/// std::fs::write(&deck, text).unwrap();
/// let options = vsdeck::SampleOptions::default();
/// let found: vsdeck::Sample = vsdeck::sample(&deck, &[], "ramp", &options, vsdeck::print_warnings)?;
/// assert_eq!((found.min, found.max), (0.0, 6.0));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sample {
    /// The least value, in SI.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The mean over the nodes, which on a graded grid is not the mean over space.
    pub mean: f64,
    /// The step that these values describe.
    pub step: u64,
    /// The time that they describe, in seconds.
    pub time: f64,
    /// The time that compiling took.
    pub compile_seconds: f64,
    /// The time of the fastest fill.
    pub step_seconds: f64,
    /// If it was asked for: what is computed once, each step, along each axis and at each node.
    pub plan: Option<String>,
    name: String,
    dimension: Dimension,
}

/// Names that promise a format which a sample is not written in.
const OTHER_FORMATS: [&str; 13] =
    ["txt", "tsv", "json", "xls", "xlsx", "npy", "npz", "png", "svg", "vtk", "vti", "vtr", "vsd"];

/// The deck needs a Grid, but none of the blocks that only a solve needs.
pub(crate) fn sample(
    path: &Path,
    overrides: Vec<Override>,
    name: &str,
    options: &SampleOptions,
    watcher: &mut Watcher,
) -> Result<Sample, Error> {
    let start =
        options.time.as_ref().map_or(Ok(0.0), |time| quantity("--time", time, Dimension::TIME))?;
    options.out.as_deref().map_or(Ok(()), check_destination)?;
    let mut deck = CheckedDeck::load(path, refined(overrides, options.refine)?)?;
    deck.checked_mut().excuse_missing_blocks();
    deck.verdict()?;
    watcher.warn(&deck.report());
    let (grid, settings) = grid_and_settings(&deck)?;
    let unknown = |diagnostic| Error::reported(ErrorKind::Usage, deck.report_of(vec![diagnostic]));
    let (formula, dimension) = deck.checked.function(name).map_err(unknown)?;
    let dimension = dimension.unwrap_or(Dimension::NONE);

    let mut filler = Filler::compile(&deck.checked.graph, grid, formula);
    let total = (options.steps as usize).saturating_add(1);
    for later in 0..=options.steps {
        watcher.stop_if_cancelled()?;
        filler.fill(instant(settings, start, later)).map_err(|error| deck.error(error))?;
        watcher.tell(Event::Progress { done: later as usize + 1, total });
    }
    filler.finish();
    if let Some(path) = &options.out {
        let written = match has_extension(path, "csv") {
            true => filler.write_csv(path, name),
            false => filler.write_dump(path, name, dimension, &deck.run_info()),
        };
        written.map_err(|error| deck.error(error))?;
    }
    let Statistics { min, max, mean } = Statistics::of(&filler.array.values);
    let plan = options.explain.then(|| filler.kernel.explain(name, grid.system.axis_names()));
    let Filler { compile_seconds, step_seconds, instant: Instant { step, time, .. }, .. } = filler;
    let name = name.to_owned();
    Ok(Sample { min, max, mean, step, time, compile_seconds, step_seconds, plan, name, dimension })
}

/// Only a dump may be replaced: an existing CSV file could be a Table's measured data.
fn check_destination(path: &Path) -> Result<(), Error> {
    let name = path.display();
    if OTHER_FORMATS.iter().any(|extension| has_extension(path, extension)) {
        Err(Error::usage(format!("`--out` writes a .h5 or a .csv file, and {name} is neither")))
    } else if path.exists() && !has_extension(path, "h5") {
        Err(Error::usage(format!(
            "`--out` would replace {name}, which is no .h5 file; remove it, or choose another name"
        )))
    } else {
        Ok(())
    }
}

fn grid_and_settings(deck: &CheckedDeck) -> Result<(&Grid, &Settings), Error> {
    let checked = &deck.checked;
    let (Some(grid), Some(span), Some(settings)) =
        (&checked.grid, checked.grid_span, &checked.settings)
    else {
        let reason =
            "the deck has no Grid to fill; add `Grid { lower = [0]; upper = [1]; cells = [100] }`";
        return Err(Error::new(ErrorKind::Deck, reason));
    };
    memory::check_one_array(grid, span).map_err(|error| deck.error(error))?;
    Ok((grid, settings))
}

/// Random numbers are those of the step that a run would have reached by then.
fn instant(settings: &Settings, start: f64, later: u64) -> Instant {
    let step = ((start / settings.time_step).round() as u64).saturating_add(later);
    let time = DecimalPair::new([start, settings.time_step], 1).combined([1, later]);
    Instant { time, step, seed: settings.random_seed }
}

struct Filler<'a> {
    graph: &'a Graph,
    grid: &'a Grid,
    formula: Formula,
    kernel: Kernel,
    /// Until `finish`, its values have spare room at both ends.
    array: Array,
    /// Where the values start, which is on a cache line. SIMD stores that straddle two are slower.
    start: usize,
    instant: Instant,
    compile_seconds: f64,
    step_seconds: f64,
}

impl<'a> Filler<'a> {
    fn compile(graph: &'a Graph, grid: &'a Grid, formula: Formula) -> Self {
        let coordinates = grid.coordinates(grid.nodes());
        let started = Clock::now();
        let kernel = kernel_on(graph, formula.root, grid, coordinates);
        let compile_seconds = started.elapsed().as_secs_f64();
        let values = vec![0.0; grid.nodes().len() + CACHELINE_ALIGN / size_of::<f64>()];
        Self {
            graph,
            grid,
            formula,
            kernel,
            compile_seconds,
            start: values.as_ptr().align_offset(CACHELINE_ALIGN),
            array: Array { region: grid.nodes(), values },
            instant: Instant::default(),
            step_seconds: f64::INFINITY,
        }
    }

    fn fill(&mut self, instant: Instant) -> Result<(), Diagnostic> {
        // A kernel that does not vary with time would copy its last result, and so time nothing.
        if !self.graph.dependence(self.formula.root).on_time() {
            self.kernel.forget();
        }
        let values = &mut self.array.values[self.start..][..self.array.region.len()];
        let started = Clock::now();
        self.kernel.fill(self.array.region, instant, values);
        self.step_seconds = self.step_seconds.min(started.elapsed().as_secs_f64());
        self.instant = instant;
        let Some(place) = first_non_finite_from(&self.kernel, instant, values) else {
            return Ok(());
        };
        let point = self.grid.position(self.array.region.index(place));
        Err(non_finite(self.graph, self.grid, self.formula, point, instant))
    }

    /// Takes the spare room out of the array, after the last fill.
    fn finish(&mut self) {
        self.array.values.drain(..self.start);
        self.array.values.truncate(self.array.region.len());
    }

    /// Writes the last fill with a row for each node: its coordinates, and then the value.
    fn write_csv(&self, path: &Path, name: &str) -> Result<(), FileError> {
        let axes = &self.grid.system.axis_names()[..self.grid.dimensions];
        Staged::write(path, |file| {
            writeln!(file, "{},{name}", axes.join(","))?;
            for (place, &value) in self.array.values.iter().enumerate() {
                for &coordinate in &self.grid.position(self.array.region.index(place))[..axes.len()]
                {
                    write!(file, "{},", all_digits(coordinate))?;
                }
                writeln!(file, "{}", all_digits(value))?;
            }
            Ok(())
        })
    }

    fn write_dump(
        &self,
        path: &Path,
        name: &str,
        dimension: Dimension,
        run: &RunInfo,
    ) -> Result<(), FileError> {
        let units = &dimension.unit();
        let field =
            FieldInfo { name, units, centering: Centering::Nodal, components: 1, description: "" };
        let stamp =
            Stamp { grid: self.grid, run, step: self.instant.step, time: self.instant.time };
        let staged = Staged::new(path)?;
        let file = FieldFile::create(&staged, stamp, field)?;
        file.write(self.array.region, &[&self.array])?;
        file.finish()?;
        staged.publish()
    }
}

#[derive(Clone, Copy)]
struct Statistics {
    min: f64,
    max: f64,
    mean: f64,
}

impl Statistics {
    const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY, mean: 0.0 };

    fn of(values: &[f64]) -> Self {
        // Dividing first keeps the sum from overflowing. Fixed chunks make it the same on any
        // number of threads.
        let weight = 1.0 / values.len() as f64;
        let of_value = |&value: &f64| Self { min: value, max: value, mean: value * weight };
        let of_chunk = |chunk: &[f64]| chunk.iter().map(of_value).fold(Self::EMPTY, Self::merge);
        let chunks: Vec<_> = values.par_chunks(1 << 12).map(of_chunk).collect();
        let all = chunks.into_iter().fold(Self::EMPTY, Self::merge);
        Self { mean: all.mean.clamp(all.min, all.max), ..all }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            mean: self.mean + other.mean,
        }
    }
}

impl Sample {
    /// The fields of `vsd sample --json`.
    pub fn to_json(&self) -> Value {
        let mut object = json!({
            "min": self.min,
            "max": self.max,
            "mean": self.mean,
            "step": self.step,
            "time": self.time,
            "compile_seconds": self.compile_seconds,
            "step_seconds": self.step_seconds,
        });
        if let Some(plan) = &self.plan {
            object["plan"] = plan.as_str().into();
        }
        object
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(plan) = &self.plan {
            write!(formatter, "{plan}\n\n")?;
        }
        let [min, max, mean] =
            [self.min, self.max, self.mean].map(|it| readable(it, self.dimension));
        let [compile, step] = [self.compile_seconds, self.step_seconds].map(|time| time * 1e3);
        let time = readable(self.time, Dimension::TIME);
        write!(formatter, "At step {}, t = {time}, ", self.step)?;
        write!(formatter, "{} lies from {min} to {max}, ", self.name)?;
        writeln!(formatter, "with a mean of {mean} over the nodes.")?;
        write!(formatter, "Compiling took {compile:.3} ms, and the fastest fill {step:.3} ms.")
    }
}
