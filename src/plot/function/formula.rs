//! A formula of a deck, compiled to be drawn as a field over space and time.

use crate::compiler::expr::{Dependence, Instant, NodeId};
use crate::compiler::kernel::PointKernel;
use crate::diagnostic::Error;
use crate::language::{Checked, Value};
use crate::model::dimension::Dimension;
use crate::numerics::grid::{IndexBox, Point};
use crate::plot::field::Field;
use crate::plot::side::{Coordinate, Reach};
use crate::plot::units::Unit;

/// A number, or a list of numbers, that may vary in space and time.
pub(super) struct Formula<'a> {
    pub checked: &'a Checked,
    components: Vec<NodeId>,
    dependence: Dependence,
    /// How many coordinates of space it is drawn over.
    pub axes: usize,
}

impl<'a> Formula<'a> {
    pub(super) fn new(checked: &'a Checked, text: &str, value: &Value) -> Result<Self, Error> {
        let (graph, components) = (&checked.graph, value.nodes());
        if components.is_empty() {
            return Err(Error::usage(format!("`{text}` has no numbers to draw")));
        }
        let dependence =
            components.iter().fold(Dependence::NONE, |all, &node| all | graph.dependence(node));
        let used = (0..3).rfind(|&axis| dependence.on_axis(axis)).map_or(0, |last| last + 1);
        let axes = match &checked.grid {
            // What is constant is drawn over the grid, which every run has.
            Some(grid) if used > 0 || !dependence.on_time() => grid.dimensions,
            _ => used,
        };
        Ok(Self { checked, components, dependence, axes })
    }

    pub(super) fn has_time(&self) -> bool {
        self.dependence.on_time() || self.axes == 0
    }

    /// The axis that a slice is normal to by default: one that the formula does not vary along.
    pub(super) fn normal(&self) -> usize {
        (0..3).rfind(|&axis| !self.dependence.on_axis(axis)).unwrap_or(2)
    }

    /// Those of space, and then the time. Where the deck gives no extent it is empty.
    fn coordinates(&self) -> Vec<Coordinate> {
        let of_grid = self.checked.grid.as_ref().map(Coordinate::of_grid);
        let open = |axis: usize| {
            let name = self.checked.system.axis_names()[axis];
            Coordinate { reach: Reach::Endless, ..Coordinate::in_space(name, [0.0; 2]) }
        };
        let mut coordinates = of_grid.unwrap_or_else(|| (0..self.axes).map(open).collect());
        coordinates.truncate(self.axes);
        let settings = self.checked.settings.as_ref();
        let end = settings.map_or(0.0, |it| it.time_step * it.number_of_steps as f64);
        let time = Coordinate::new("t", Unit::Si(Dimension::TIME), [0.0, end], Reach::Endless);
        let cells = settings.map(|settings| settings.number_of_steps as usize);
        coordinates.extend(self.has_time().then_some(Coordinate { cells, ..time }));
        coordinates
    }

    /// Random numbers are those of the step that a run would have reached by then.
    fn instant(&self, time: f64) -> Instant {
        let settings = self.checked.settings.as_ref();
        let step = settings.map_or(0, |settings| (time / settings.time_step).round() as u64);
        Instant { time, step, seed: settings.map_or(0, |settings| settings.random_seed) }
    }

    pub(super) fn field(&self, text: &str, value: &Value) -> Field<'_> {
        let compile = |&node: &NodeId| PointKernel::compile(&self.checked.graph, node);
        let kernels: Vec<_> = self.components.iter().map(compile).collect();
        let is_vector = kernels.len() == 3;
        Field {
            name: text.to_owned(),
            unit: Unit::of(value.dimension()),
            components: kernels.len(),
            axis_names: is_vector.then(|| self.checked.system.axis_names()),
            is_vector,
            has_peaks: false,
            coordinates: self.coordinates(),
            sample: Box::new(move |component, lattice| {
                Ok(self.sample(&kernels[component], lattice))
            }),
        }
    }

    fn sample(&self, kernel: &PointKernel, lattice: &[Vec<f64>]) -> Vec<f64> {
        let (space, time) = lattice.split_at(self.axes);
        let along = |axis: usize| space.get(axis).map_or(&[0.0][..], Vec::as_slice);
        let indices = IndexBox::of_shape([0, 1, 2].map(|axis| along(axis).len())).indices();
        let points: Vec<Point> =
            indices.map(|index| [0, 1, 2].map(|axis| along(axis)[index[axis]])).collect();
        let times = time.first().map_or(&[0.0][..], Vec::as_slice);
        let mut values = vec![0.0; points.len() * times.len()];
        let mut at_one_time = vec![0.0; points.len()];
        for (number, &time) in times.iter().enumerate() {
            kernel.evaluate(&points, self.instant(time), &mut at_one_time);
            let places = values[number..].iter_mut().step_by(times.len());
            places.zip(&at_one_time).for_each(|(place, &value)| *place = value);
        }
        values
    }
}
