//! The summary of a run, as text and as JSON.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::diagnostic::wording::{aligned, counted, shape_text};
use crate::model::dimension::{Dimension, readable};
use crate::model::results::Output;
use crate::numerics::grid::Grid;
use crate::numerics::poisson::Peak;
use crate::setup::stopwatch::{Phase, Stopwatch};
use crate::setup::wording::point_text;
use crate::simulation::Stepper;
use crate::simulation::field::solver::SolveStatistics;
use crate::simulation::particles::Impacts;
use crate::simulation::results::caveats::Caveats;
use crate::simulation::results::measurements::{ElectrodeValues, named_electrodes};

/// The text lists no more than this many electrodes, or obstacles of one set of particles.
const MOST_ELECTRODES: usize = 20;
const MOST_OUTPUTS: usize = 50;

/// What a run did and found. It displays as the table that `vsd run` prints.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut options = vsdeck::RunOptions::default();
/// # options.out = Some(folder.path().into());
/// let deck = vsdeck::Deck::load("examples/coaxial_line.vsd", &[])?;
/// let summary: vsdeck::Summary = deck.run(&options, vsdeck::print_warnings)?.summary;
/// assert_eq!((summary.steps, summary.dumps), (0, 1));
/// assert_eq!(summary.to_json()["energy"], summary.energy);
/// println!("{summary}");
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    /// The number of the last step that was taken.
    pub steps: u64,
    /// The dumps in the folder, those from before a restart included.
    pub dumps: u64,
    /// The step from which a restart went on.
    pub restarted_from: Option<u64>,
    /// Whether the caller stopped the run before its last step. A restart goes on from there.
    pub was_cancelled: bool,
    /// Whether the deck's `stop_when` holds at the last step that was taken, and so ended the run.
    pub met_stop_condition: bool,
    /// The energy of the field at the last step, in joules.
    pub energy: f64,
    /// The deck's Outputs at the last step, in its order.
    pub outputs: Vec<OutputValue>,
    /// Where the results are. It is empty for a [`Simulation`](crate::Simulation).
    pub folder: PathBuf,
    deck_name: String,
    grid: Grid,
    time: f64,
    statistics: SolveStatistics,
    electrodes: Vec<(String, ElectrodeValues)>,
    peak: Peak,
    caveats: Caveats,
    impacts: Vec<Impacts>,
    seconds_by_phase: Vec<(&'static str, f64)>,
    total_seconds: f64,
}

/// One of a deck's Outputs, at the last step of a run.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut options = vsdeck::RunOptions::default();
/// # options.out = Some(folder.path().into());
/// let deck = vsdeck::Deck::from_text(
///     "Grid { lower = [0]; upper = [1 m]; cells = [10] }
///      Dirichlet { surface = other_faces; value = x * 3 V/m }
///      Output top = maximum(Phi)",
///     &[],
/// )?;
/// let summary = deck.run(&options, vsdeck::print_warnings)?.summary;
/// let top: &vsdeck::OutputValue = &summary.outputs[0];
/// assert_eq!((top.name.as_str(), top.unit.as_str()), ("top", "V"));
/// assert!((top.value - 3.0).abs() < 1e-9);
/// assert_eq!(top.position, Some(vec![1.0]));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct OutputValue {
    /// As the deck declares it.
    pub name: String,
    /// In SI. It is NaN if the formula's value is not finite.
    pub value: f64,
    /// The SI unit, as a deck would write it. It is empty for a plain number.
    pub unit: String,
    /// Where an Output that is a `maximum` or a `minimum` has its value, along each axis of the grid.
    pub position: Option<Vec<f64>>,
    dimension: Dimension,
}

/// How the loop of a run ended. The fields are those of [`Summary`].
#[derive(Default)]
pub(crate) struct RunEnd {
    pub folder: PathBuf,
    pub dumps: u64,
    pub restarted_from: Option<u64>,
    pub was_cancelled: bool,
}

impl Summary {
    /// This is collective.
    pub(crate) fn new(
        stepper: &mut Stepper,
        deck_name: String,
        end: RunEnd,
        time_so_far: impl FnOnce(&Stopwatch) -> f64,
    ) -> Self {
        let caveats = stepper.caveats();
        let (context, measurements) = (&stepper.context, stepper.measurements());
        let electrodes = named_electrodes(&context.model)
            .map(|(electrode, name)| (name.to_owned(), measurements.electrodes[electrode]));
        Self {
            steps: stepper.step,
            dumps: end.dumps,
            restarted_from: end.restarted_from,
            was_cancelled: end.was_cancelled,
            met_stop_condition: measurements.meets_stop_condition,
            energy: measurements.energy,
            outputs: output_values(stepper),
            folder: end.folder,
            deck_name,
            grid: context.model.grid.clone(),
            time: measurements.instant.time,
            statistics: stepper.electric.statistics(),
            electrodes: electrodes.collect(),
            peak: stepper.largest_field.peak(),
            caveats,
            impacts: stepper.particles.impacts(context),
            seconds_by_phase: Phase::NAMED
                .map(|(phase, name)| (name, context.stopwatch.seconds(phase)))
                .into(),
            total_seconds: time_so_far(&context.stopwatch),
        }
    }

    /// The whole summary, with the fields of `vsd run --json`.
    pub fn to_json(&self) -> Value {
        let in_phases: f64 = self.seconds_by_phase.iter().map(|(_, seconds)| seconds).sum();
        let rest =
            [("other", (self.total_seconds - in_phases).max(0.0)), ("total", self.total_seconds)];
        let seconds = self.seconds_by_phase.iter().copied().chain(rest);
        let electrodes = self.electrodes.iter().map(|(name, values)| {
            (name, json!({ "charge": values.charge, "potential": values.potential }))
        });
        let Peak { strength, at, step } = self.peak;
        let position = &at[..self.grid.dimensions];
        let hits =
            self.impacts.iter().map(|it| (&it.species, object(it.by_obstacle.iter().cloned())));
        let outputs = self.outputs.iter().map(|it| (&it.name, it.value));
        let positions = self.outputs.iter().filter_map(|it| Some((&it.name, it.position.clone()?)));
        json!({
            "steps": self.steps,
            "met_stop_condition": self.met_stop_condition,
            "dumps": self.dumps,
            "solver": self.statistics.method,
            "iterations": self.statistics.iterations,
            "newton_steps": self.statistics.newton_steps.unwrap_or(0),
            "residual": self.statistics.worst_residual,
            "seconds": object(seconds),
            "energy": self.energy,
            "electrodes": object(electrodes),
            "largest_field": { "value": strength, "position": position, "step": step, "resolved": self.caveats.peak_is_resolved },
            "outputs": object(outputs),
            "output_positions": object(positions),
            "hits": object(hits),
            "output": self.written_folder().map(Path::to_string_lossy),
        })
    }

    fn written_folder(&self) -> Option<&Path> {
        (self.dumps > 0).then_some(&self.folder)
    }

    fn problem(&self) -> String {
        let cells = shape_text(&self.grid.cell_counts());
        let system = self.grid.system.name();
        let mut text = format!("{}: {cells} {system} cells", self.deck_name);
        if self.steps > 0 {
            let time = readable(self.time, Dimension::TIME);
            text += &format!(", {} to t = {time}", counted(self.steps, "step"));
        }
        text.extend(self.met_stop_condition.then_some(", ended by `stop_when`"));
        text.extend(self.restarted_from.map(|step| format!(", restarted at step {step}")));
        text
    }

    fn largest_field(&self) -> Vec<String> {
        let Peak { strength, at, step } = self.peak;
        let strength = readable(strength, Dimension::ELECTRIC_FIELD);
        let when = if self.steps > 0 { format!(", in step {step}") } else { String::new() };
        let mut lines = vec![format!("{strength} at {}{when}", point_text(&self.grid, at))];
        if !self.caveats.peak_is_resolved {
            lines.push(
                "not resolved: it lies at a corner, or on a radius of under three cells".into(),
            );
        }
        lines
    }

    fn notes(&self) -> Vec<String> {
        let Caveats { averages_curved_surface, mirrors, .. } = &self.caveats;
        let mut notes = Vec::new();
        if !mirrors.is_empty() {
            let faces: Vec<_> = mirrors.iter().map(|&face| self.grid.face_name(face)).collect();
            let faces = faces.join(", ");
            notes.push(format!("totals are those of the modelled part, without its mirror image (Symmetry at {faces})"));
        }
        if *averages_curved_surface {
            notes.push("a dielectric is curved or slanted: `dielectric_surfaces = sharp` in PoissonSolver is more accurate".into());
        }
        notes
    }

    fn electrode_lines(&self) -> Vec<String> {
        let rows = self.electrodes.iter().map(|(name, values)| {
            let charge = readable(values.charge, Dimension::CHARGE);
            let at = |volts| format!("at {}", readable(volts, Dimension::VOLTAGE));
            vec![
                name.clone(),
                format!("charge {charge}"),
                values.potential.map(at).unwrap_or_default(),
            ]
        });
        shortened(rows.collect(), MOST_ELECTRODES)
    }

    fn output_lines(&self) -> Vec<String> {
        let row = |OutputValue { name, value, position, dimension, .. }: &OutputValue| {
            let at = |position: &Vec<f64>| {
                let point = std::array::from_fn(|axis| *position.get(axis).unwrap_or(&0.0));
                format!("at {}", point_text(&self.grid, point))
            };
            let value = if value.is_nan() { "NaN".into() } else { readable(*value, *dimension) };
            vec![name.clone(), value, position.as_ref().map(at).unwrap_or_default()]
        };
        shortened(self.outputs.iter().map(row).collect(), MOST_OUTPUTS)
    }

    fn particle_lines(&self) -> Vec<String> {
        let line = |Impacts { species, in_flight, by_obstacle }: &Impacts| {
            let mut struck = by_obstacle.iter().filter(|(_, count)| *count > 0);
            let named = struck.by_ref().take(MOST_ELECTRODES);
            let named: String =
                named.map(|(name, count)| format!(", {count} hit {name}")).collect();
            match struck.map(|(_, count)| count).sum::<u64>() {
                0 => format!("{species}: {in_flight} in flight{named}"),
                rest => format!("{species}: {in_flight} in flight{named}, {rest} hit others"),
            }
        };
        self.impacts.iter().map(line).collect()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let SolveStatistics { method, iterations, worst_residual, newton_steps } = &self.statistics;
        let mut iterations = counted(*iterations, "iteration");
        iterations.extend(newton_steps.map(|it| format!(" in {}", counted(it, "Newton step"))));
        let results = |folder: &Path| {
            format!("{} and the history in {}", counted(self.dumps, "dump"), folder.display())
        };
        let sections = [
            ("Solved", vec![self.problem()]),
            (
                "Solver",
                vec![method.clone(), format!("{iterations}, worst residual {worst_residual:.1e}")],
            ),
            ("Energy", vec![readable(self.energy, Dimension::ENERGY)]),
            ("Largest field", self.largest_field()),
            ("Electrodes", self.electrode_lines()),
            ("Particles", self.particle_lines()),
            ("Outputs", self.output_lines()),
            ("Notes", self.notes()),
            ("Results", Vec::from_iter(self.written_folder().map(results))),
            ("Time", vec![format!("{:.2} s", self.total_seconds)]),
        ];
        let rows = sections.into_iter().flat_map(|(heading, lines)| {
            let headings = [heading].into_iter().chain(std::iter::repeat(""));
            headings.zip(lines).map(|(heading, line)| vec![heading.to_owned(), line])
        });
        formatter.write_str(&aligned(&rows.collect::<Vec<_>>()).join("\n"))
    }
}

pub(crate) fn output_values(stepper: &Stepper) -> Vec<OutputValue> {
    let model = &stepper.context.model;
    let value = |(number, output): (usize, &Output)| {
        let dimension = output.dimension.unwrap_or(Dimension::NONE);
        let position = stepper.outputs.position_of(number);
        OutputValue {
            name: output.name.clone(),
            value: stepper.measurements().outputs[number],
            unit: dimension.familiar_unit(),
            position: position.map(|point| point[..model.grid.dimensions].to_vec()),
            dimension,
        }
    };
    model.results.outputs.iter().enumerate().map(value).collect()
}

/// The lines of a table. Of more than `most` rows, only the first few and the last few are shown.
fn shortened(mut rows: Vec<Vec<String>>, most: usize) -> Vec<String> {
    if rows.len() <= most {
        return aligned(&rows);
    }
    let at_each_end = most / 4;
    let left_out = rows.drain(at_each_end..rows.len() - at_each_end).len();
    let mut lines = aligned(&rows);
    lines.insert(at_each_end, format!("… {left_out} more in the history"));
    lines
}

fn object(
    entries: impl IntoIterator<Item = (impl ToString, impl Into<Value>)>,
) -> Map<String, Value> {
    entries.into_iter().map(|(key, value)| (key.to_string(), value.into())).collect()
}
