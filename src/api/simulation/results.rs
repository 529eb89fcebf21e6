//! The results of a simulation's current step.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::Simulation;
use crate::api::history::{self, History};
use crate::diagnostic::Error;
use crate::output::tables::history_row_is_due;
use crate::plot::{PlotOptions, plot_step};
use crate::simulation::results::history_columns;
use crate::simulation::results::particles::{PARTICLE_COLUMNS, numbered_rows};
use crate::study::events::{Event, Watcher};
use crate::study::summary::{OutputValue, RunEnd, Summary, output_values};

/// A field's values, laid out as in a dump.
///
/// ```
/// let simulation = vsdeck::Deck::load("examples/coaxial_line.vsd", &[])?.start()?;
/// let field: vsdeck::Field = simulation.field("nodalE").expect("every deck has it");
/// assert_eq!((field.shape.last(), field.unit.as_str()), (Some(&3), "V/m"));
/// assert_eq!(field.values.len(), field.shape.iter().product::<usize>());
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The nodes along each axis of the grid, then the number of components.
    pub shape: Vec<usize>,
    /// In SI, with the last index fastest.
    pub values: Vec<f64>,
    /// The unit, as a deck would write it.
    pub unit: String,
}

impl Simulation<'_> {
    /// The positions of the nodes along each axis of the grid, in metres.
    pub fn coordinates(&self) -> Vec<Vec<f64>> {
        let grid = &self.stepper.context.model.grid;
        grid.coordinates(grid.nodes()).into_iter().take(grid.dimensions).collect()
    }

    /// The names that [`field`](Self::field) takes.
    pub fn field_names(&self) -> Vec<&str> {
        let model = &self.stepper.context.model;
        model.named_fields().map(|field| model.field_name(field)).collect()
    }

    /// The names that [`particles`](Self::particles) takes.
    pub fn particle_names(&self) -> Vec<&str> {
        self.stepper.particles.species.iter().map(|species| species.block.name.as_str()).collect()
    }

    /// The field of this name, such as `Phi`, `nodalE` or a Field, whether or not the deck dumps it.
    pub fn field(&self, name: &str) -> Option<Field> {
        let stepper = self.solved()?;
        let model = &stepper.context.model;
        let field = model.field_named(name)?;
        let (components, nodes) = (model.field_components(field), model.grid.nodes());
        let mut values = vec![0.0; nodes.len() * components];
        for axis in 0..components {
            let component = stepper.field_component(field, axis);
            let places = values[axis..].iter_mut().step_by(components);
            places.zip(&component.values).for_each(|(to, from)| *to = *from);
        }
        let shape = [&nodes.shape()[..model.grid.dimensions], &[components]].concat();
        Some(Field { shape, values, unit: model.field_unit(field) })
    }

    /// The particles of the block of this name, in the order of their numbers. The columns are those
    /// of a dump, in SI: `x`, `y`, `z`, `vx`, `vy`, `vz`, `particle` and `stopped_by`.
    ///
    /// ```
    /// let deck = vsdeck::Deck::from_text(
    ///     "BasicSettings { time_step = 1 ms; number_of_steps = 10 }
    ///      Grid { lower = [0]; upper = [1 m]; cells = [10] }
    ///      Dirichlet { surface = other_faces; value = 0 }
    ///      Particles dust { charge = 1 pC; mass = 1 kg; position = [0.5, 0, 0]; velocity = [2, 0, 0] }",
    ///     &[],
    /// )?;
    /// let mut simulation = deck.start()?;
    /// simulation.advance_by(10)?;
    /// assert!((simulation.particles("dust").unwrap()["x"][0] - 0.52).abs() < 1e-12);
    /// # Ok::<(), vsdeck::Error>(())
    /// ```
    pub fn particles(&self, name: &str) -> Option<BTreeMap<&'static str, Vec<f64>>> {
        let stepper = self.solved()?;
        let species =
            stepper.particles.species.iter().find(|species| species.block.name == name)?;
        let states = stepper.with_particle_fields(|fields| species.array.report_all(fields))?;
        let mut rows = numbered_rows(&states);
        rows.sort_by_key(|&(number, _)| number);
        let column = |place: usize| rows.iter().map(|(_, row)| row[place]).collect();
        Some(
            PARTICLE_COLUMNS
                .iter()
                .enumerate()
                .map(|(place, &(name, _))| (name, column(place)))
                .collect(),
        )
    }

    /// The names of the history's columns, in order.
    pub fn history_columns(&self) -> Vec<&str> {
        history_columns::names(&self.stepper.history)
    }

    /// The current value in a column of the history, such as `energy`, `anode.charge`, a Probe
    /// or an Output.
    pub fn history(&self, column: &str) -> Option<f64> {
        let (_, cell) = self.solved()?.history_row().find(|&(name, _)| name == column)?;
        Some(history::number(cell))
    }

    /// The history that a run would have written if it had ended at this step. It is `None` unless
    /// the simulation comes from [`Deck::start_recording`](crate::Deck::start_recording).
    pub fn recorded_history(&self) -> Option<History> {
        let (stepper, mut history) = (self.solved()?, self.recorded.clone()?);
        if !history_row_is_due(stepper) {
            history.add_row(stepper);
        }
        Some(history)
    }

    /// The deck's Outputs at this step, in its order.
    pub fn outputs(&self) -> Option<Vec<OutputValue>> {
        self.solved().map(output_values)
    }

    /// The summary of the steps so far. It has to search for the largest field, so it takes longer
    /// than [`outputs`](Self::outputs).
    pub fn summary(&mut self) -> Option<Summary> {
        self.solved()?;
        let (name, end) = (self.deck_name(), RunEnd::default());
        Some(Summary::new(&mut self.stepper, name, end, |watch| watch.total_seconds()))
    }

    /// Draws the field or the particles of this name, as [`plot`](crate::plot()) draws their dump.
    /// The picture is `options.out`, or else `<name>.png`.
    pub fn plot(
        &self,
        name: &str,
        options: &PlotOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<PathBuf, Error> {
        self.require_solved()?;
        if !self.field_names().contains(&name) && !self.particle_names().contains(&name) {
            return Err(Error::usage(format!(
                "there are no field and no particles named `{name}`"
            )));
        }
        plot_step(
            &self.stepper,
            &self.deck.run_info(),
            name,
            options,
            &mut Watcher::new(&mut watch),
        )
    }
}
