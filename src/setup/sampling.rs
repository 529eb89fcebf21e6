//! Samples formulas on nodes and at points, and traces a value that is not finite into the deck.

use std::sync::Arc;

use rayon::prelude::*;

use super::context::RunContext;
use super::stopwatch::Phase;
use super::wording::point_text;
use crate::compiler::expr::{Graph, Instant, NodeId};
use crate::compiler::kernel::{Kernel, PointKernel};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::NOT_FINITE;
use crate::model::Formula;
use crate::model::dimension::{self, Dimension};
use crate::numerics::grid::{Grid, IndexBox, Point};
use crate::numerics::poisson::Values;

/// The error for a formula that is not finite at this point and instant.
pub(crate) fn non_finite(
    graph: &Graph,
    grid: &Grid,
    formula: Formula,
    point: Point,
    instant: Instant,
) -> Diagnostic {
    non_finite_at_potential(graph, grid, formula, point, instant, None)
}

/// The same for a formula that may use Phi.
pub(crate) fn non_finite_at_potential(
    graph: &Graph,
    grid: &Grid,
    formula: Formula,
    point: Point,
    instant: Instant,
    phi: Option<f64>,
) -> Diagnostic {
    let inputs = &|_| phi.unwrap_or(f64::NAN);
    let is_random = graph.dependence(formula.root).is_random();
    let tried = if is_random { grid.drawn_at(point) } else { point };
    let is_nan = graph.evaluate_with_inputs(formula.root, tried, instant, inputs).is_nan();
    let outcome = if is_nan { "undefined (NaN)" } else { "infinite" };
    let cause =
        graph.blame_with_inputs(formula.root, tried, instant, inputs).unwrap_or(formula.span);
    let time = dimension::readable(instant.time, Dimension::TIME);
    let mut message = format!("the value is {outcome} at {}, t = {time}", point_text(grid, point));
    message.extend(
        phi.map(|phi| format!(", `Phi` = {}", dimension::readable(phi, Dimension::VOLTAGE))),
    );
    let diagnostic = Diagnostic::new(NOT_FINITE, cause, message)
        .label("this has no finite value there")
        .hint("limit it to where it holds, with `if(condition, a, b)` or a factor `H(...)`");
    let is_inside = cause.file == formula.span.file && formula.span.touches(cause.start as usize);
    if is_inside { diagnostic } else { diagnostic.also(formula.span, "and is used here") }
}

/// Compiles a formula for the coordinates of a box of a grid's nodes.
pub(crate) fn kernel_on(
    graph: &Graph,
    root: NodeId,
    grid: &Grid,
    coordinates: [Vec<f64>; 3],
) -> Kernel {
    if !graph.dependence(root).is_random() {
        return Kernel::compile(graph, root, coordinates);
    }
    let drawn_at = std::array::from_fn(|axis| {
        coordinates[axis].iter().map(|&at| grid.axes[axis].drawn_at(at)).collect()
    });
    Kernel::compile(graph, root, coordinates).drawing_at(drawn_at)
}

/// Up to this many values, looking at each is quicker than bounding them or waking other threads.
const FEW: usize = 1 << 14;

/// The first place that holds NaN or an infinity.
fn first_non_finite(values: &[f64]) -> Option<usize> {
    let has_one = |chunk: &[f64]| chunk.iter().fold(false, |any, value| any | !value.is_finite());
    let start = match values.len() {
        ..=FEW => has_one(values).then_some(0)?,
        _ => FEW * values.par_chunks(FEW).position_first(has_one)?,
    };
    values[start..].iter().position(|value| !value.is_finite()).map(|place| start + place)
}

/// The same for what `kernel` gave at this instant, which it can often answer without looking.
pub(crate) fn first_non_finite_from(
    kernel: &Kernel,
    instant: Instant,
    values: &[f64],
) -> Option<usize> {
    let is_known = values.len() > FEW && kernel.is_surely_finite(instant.time);
    if is_known { None } else { first_non_finite(values) }
}

/// The places at which a sampler gives values.
pub(crate) enum Places {
    Nodes(IndexBox),
    Points(Vec<Point>),
}

enum Compiled {
    Constant(f64),
    /// The same at every place.
    Uniform(PointKernel),
    Nodes(Box<Kernel>, IndexBox),
    Points {
        kernel: PointKernel,
        points: Vec<Point>,
        /// For a random formula, the positions that seed its numbers: see [`Grid::drawn_at`].
        drawn_at: Option<Vec<Point>>,
    },
}

/// A formula compiled for a fixed set of places.
pub(crate) struct Sampler {
    formula: Formula,
    compiled: Compiled,
    results: RecycledArrays,
    pub varies_in_time: bool,
}

impl Sampler {
    /// `places` is called only if the formula varies in space.
    pub(crate) fn new(
        context: &RunContext,
        formula: Formula,
        places: impl FnOnce() -> Places,
    ) -> Self {
        let (graph, root, grid) = (&context.graph, formula.root, &context.model.grid);
        let dependence = graph.dependence(root);
        let compile = || match graph.as_constant(root) {
            Some(value) => Compiled::Constant(value),
            None if !dependence.on_space() => Compiled::Uniform(PointKernel::compile(graph, root)),
            None => match places() {
                Places::Points(points) => {
                    let drawn_at = || points.iter().map(|&point| grid.drawn_at(point)).collect();
                    let drawn_at = dependence.is_random().then(drawn_at);
                    Compiled::Points { kernel: PointKernel::compile(graph, root), points, drawn_at }
                }
                Places::Nodes(nodes) if nodes.is_empty() => Compiled::Points {
                    kernel: PointKernel::compile(graph, root),
                    points: Vec::new(),
                    drawn_at: None,
                },
                Places::Nodes(nodes) => {
                    let kernel = kernel_on(graph, root, grid, grid.coordinates(nodes));
                    Compiled::Nodes(Box::new(kernel), nodes)
                }
            },
        };
        let compiled = context.stopwatch.time(Phase::Compile, compile);
        Self {
            formula,
            compiled,
            results: RecycledArrays::default(),
            varies_in_time: dependence.on_time(),
        }
    }

    /// A value that is not finite is an error, unless its place is `unused`; there it becomes 0.
    pub(crate) fn sample(
        &mut self,
        context: &RunContext,
        instant: Instant,
        unused: impl Fn(usize) -> bool,
    ) -> Result<Values, Diagnostic> {
        let filled = context.stopwatch.time(Phase::Evaluate, || self.fill(instant, unused));
        let grid = &context.model.grid;
        filled.map_err(|place| {
            let point = match &self.compiled {
                Compiled::Nodes(_, nodes) => grid.position(nodes.index(place)),
                Compiled::Points { points, .. } => points[place],
                Compiled::Constant(_) | Compiled::Uniform(_) => grid.position([0; 3]),
            };
            non_finite(&context.graph, grid, self.formula, point, instant)
        })
    }

    /// Fails with the first place whose value is used and is not finite.
    fn fill(&mut self, instant: Instant, unused: impl Fn(usize) -> bool) -> Result<Values, usize> {
        let uniform = |value: f64| value.is_finite().then_some(Values::Uniform(value)).ok_or(0);
        let values = match &mut self.compiled {
            Compiled::Constant(value) => return uniform(*value),
            Compiled::Uniform(kernel) => return uniform(value_in_time(kernel, instant)),
            Compiled::Nodes(kernel, nodes) => self.results.fill(nodes.len(), |values| {
                kernel.fill(IndexBox::of_shape(nodes.shape()), instant, values);
                clear_unused(first_non_finite_from(kernel, instant, values), values, unused)
            }),
            Compiled::Points { kernel, points, drawn_at } => {
                self.results.fill(points.len(), |values| {
                    let drawn_at = drawn_at.as_ref().unwrap_or(points);
                    kernel.evaluate_drawing_at(points, drawn_at, instant, values);
                    clear_unused(first_non_finite(values), values, unused)
                })
            }
        };
        values.map(Values::Each)
    }
}

/// The arrays of a sampler's last two results. Its caller mostly holds one while it asks for the
/// next, and the other is then filled again.
#[derive(Default)]
struct RecycledArrays([Arc<Vec<f64>>; 2]);

impl RecycledArrays {
    fn fill<E>(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [f64]) -> Result<(), E>,
    ) -> Result<Arc<Vec<f64>>, E> {
        if Arc::get_mut(&mut self.0[0]).is_none() {
            self.0.swap(0, 1);
        }
        let array = &mut self.0[0];
        if Arc::get_mut(array).is_none_or(|values| values.len() != len) {
            *array = Arc::new(vec![0.0; len]);
        }
        fill(Arc::make_mut(array).as_mut_slice()).map(|()| Arc::clone(array))
    }
}

/// The value of a formula that does not vary in space.
pub(crate) fn value_in_time(kernel: &PointKernel, instant: Instant) -> f64 {
    let mut value = [0.0];
    kernel.evaluate(&[[0.0; 3]], instant, &mut value);
    value[0]
}

/// From the `first` value that is not finite on, puts 0 for each unused one. Fails with the place of
/// a used one.
fn clear_unused(
    first: Option<usize>,
    values: &mut [f64],
    unused: impl Fn(usize) -> bool,
) -> Result<(), usize> {
    let Some(first) = first else { return Ok(()) };
    for (place, value) in values.iter_mut().enumerate().skip(first) {
        if !value.is_finite() {
            *value = unused(place).then_some(0.0).ok_or(place)?;
        }
    }
    Ok(())
}

/// A quantity on the nodes that an InitialCondition may replace at step 0.
pub(crate) struct NodalInput {
    /// Gives step 0, and is then dropped.
    initial: Option<Sampler>,
    /// Gives the later steps, if the quantity varies with time.
    later: Option<Sampler>,
}

impl NodalInput {
    pub(crate) fn new(
        context: &RunContext,
        formula: Option<Formula>,
        initial: Option<Formula>,
    ) -> Self {
        let compile =
            |formula| Sampler::new(context, formula, || Places::Nodes(context.partition.nodes));
        let later = formula.filter(|formula| context.graph.dependence(formula.root).on_time());
        let initial = initial.or(formula.filter(|_| later.is_none()));
        Self { initial: initial.map(compile), later: later.map(compile) }
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        self.later.is_some()
    }

    /// The first call is for step 0. Gives `None` where the last values still hold.
    pub(crate) fn sample(
        &mut self,
        context: &RunContext,
        instant: Instant,
        unused: impl Fn(usize) -> bool,
    ) -> Result<Option<Values>, Diagnostic> {
        let mut initial = self.initial.take();
        let sampler = initial.as_mut().or(self.later.as_mut());
        sampler.map(|sampler| sampler.sample(context, instant, unused)).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_is_filled_again_only_when_nothing_else_holds_it() {
        let mut arrays = RecycledArrays::default();
        let mut filled = |number: f64| {
            let fill = |values: &mut [f64]| {
                values.fill(number);
                Ok::<_, ()>(())
            };
            arrays.fill(3, fill).unwrap()
        };
        let [first, second, third] = [1.0, 2.0, 3.0].map(&mut filled);
        assert_eq!([first[2], second[2], third[2]], [1.0, 2.0, 3.0]);
        let address = second.as_ptr();
        drop(second);
        let fourth = filled(4.0);
        assert_eq!((fourth.as_ptr(), fourth[0], third[0]), (address, 4.0, 3.0));
    }
}
