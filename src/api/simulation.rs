//! A simulation that its caller steps.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::diagnostic::source::Sources;
use crate::diagnostic::{Error, Message, Report};
use crate::formats::Cell;
use crate::simulation::Stepper;
use crate::simulation::results::history_columns;
use crate::simulation::results::particles::{PARTICLE_COLUMNS, numbered_rows};

/// A deck's fields and particles at one step. It computes on rayon's current thread pool.
///
/// It owns all that it needs, so [`Deck::start`](crate::Deck::start) gives a `Simulation<'static>`.
///
/// ```
/// let mut simulation = vsdeck::Deck::load("examples/rf_electrode.vsd", &[])?.start()?;
/// let worker = std::thread::spawn(move || simulation.advance_by(5).map(|()| simulation));
/// assert_eq!(worker.join().unwrap()?.step(), 5);
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub struct Simulation<'deck> {
    stepper: Stepper,
    /// The deck's text, for the diagnostics of later steps.
    sources: Arc<Sources>,
    /// A step that fails leaves a mix of two steps behind, which must not be read.
    has_failed: bool,
    /// The lifetime is part of a released signature, and borrows nothing.
    deck: PhantomData<&'deck ()>,
}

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
    /// `stepper` has solved its current step, and is the only rank.
    pub(super) fn new(stepper: Stepper, sources: Arc<Sources>) -> Self {
        Self { stepper, sources, has_failed: false, deck: PhantomData }
    }

    /// Takes this many steps. A step that fails ends the simulation: it takes no more steps, and
    /// its fields, particles and history are `None` from then on.
    pub fn advance_by(&mut self, steps: u64) -> Result<(), Error> {
        if self.has_failed {
            let step = self.step();
            return Err(Error::usage(format!("the simulation ended when step {step} failed")));
        }
        let result = (0..steps).try_for_each(|_| self.stepper.advance());
        self.has_failed = result.is_err();
        if !self.has_failed {
            self.stepper.measure();
        }
        result.map_err(|error| error.with_sources(&self.sources))
    }

    /// Takes one step, and gives the simulation back if that succeeds.
    pub fn advance(mut self) -> Result<Self, Error> {
        self.advance_by(1).map(|()| self)
    }

    /// The number of the current step, from 0.
    pub fn step(&self) -> u64 {
        self.stepper.step
    }

    /// The time of the current step, in seconds.
    pub fn time(&self) -> f64 {
        self.stepper.instant().time
    }

    /// Whether the deck's `number_of_steps` is reached, or its `stop_when` holds at this step.
    /// Further steps may still be taken.
    pub fn is_finished(&self) -> bool {
        self.stepper.is_finished()
    }

    /// The positions of the nodes along each axis of the grid, in metres.
    pub fn coordinates(&self) -> Vec<Vec<f64>> {
        let grid = &self.stepper.context.model.grid;
        grid.coordinates(grid.nodes()).into_iter().take(grid.dimensions).collect()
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
        match self.solved()?.history_row().find(|&(name, _)| name == column)?.1 {
            Cell::Count(count) => Some(count as f64),
            Cell::Number(number) => Some(number),
            Cell::Text(_) => None,
        }
    }

    /// The warnings that have come up since this was last called.
    pub fn take_warnings(&mut self) -> Vec<Message> {
        Report::new(self.stepper.context.take_warnings(), self.sources.clone()).messages().to_vec()
    }

    fn solved(&self) -> Option<&Stepper> {
        (!self.has_failed).then_some(&self.stepper)
    }
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Simulation").field("step", &self.step()).finish_non_exhaustive()
    }
}
