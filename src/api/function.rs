//! Formulas compiled for another program's arrays.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::grid_function::{GridFunction, check_length, instant};
use crate::compiler::expr::{FlatFormula, Graph, NodeId, Operation};
use crate::compiler::kernel::{InputValues, Kernel, PointKernel};
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language::{self, Question};
use crate::numerics::grid::CoordinateSystem;

/// The leaves of `x`, `y`, `z` and `t`.
const VARIABLES: [Operation; 4] =
    [Operation::Coordinate(0), Operation::Coordinate(1), Operation::Coordinate(2), Operation::Time];
const TIME: usize = 3;

/// A formula of `x`, `y`, `z` and `t`, compiled to machine code.
///
/// These four *variables* are numbered from 0 in that order. All values are in SI. Where the formula
/// has no finite value, the result is NaN or an infinity. Its random numbers are a pure function of
/// the point and the time.
///
/// ```
/// let wave = vsdeck::Function::from_text("2 kV * cos(pi*x / 1 mm) * exp(-t / 1 ns)")?;
/// let mut values = [0.0; 2];
/// wave.evaluate(&[[0.0; 3], [1e-3, 0.0, 0.0]], 0.0, &mut values)?;
/// assert_eq!(values, [2000.0, -2000.0]);
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub struct Function {
    graph: Arc<Graph>,
    root: NodeId,
    seed: u64,
    names: [Option<&'static str>; 4],
    warnings: Report,
    at_one_point: FlatFormula,
    at_points: OnceLock<PointKernel>,
    /// A kernel for each set of variables that differ from point to point, with a bit for each.
    at_arrays: Box<[OnceLock<PointKernel>; 16]>,
}

impl Function {
    /// Checks one expression. For one that needs declarations or imports, see
    /// [`Deck::function`](crate::Deck::function).
    pub fn from_text(expression: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let (no_deck, expression) = (sources.add("deck", ""), sources.add("function", expression));
        let question = Question { expression, constants: Vec::new() };
        let (checked, answer) = language::evaluate(&mut sources, no_deck, &[], &question);
        let has_errors = checked.has_errors();
        let report = Report::new(checked.diagnostics, sources);
        if has_errors {
            return Err(Error::reported(ErrorKind::Deck, report));
        }
        let root = answer.value.content.scalar().and_then(|scalar| scalar.node);
        let message = "this is not one number; for a list, make a Function of each entry";
        let root = root.ok_or_else(|| Error::new(ErrorKind::Deck, message))?;
        Ok(Self { warnings: report, ..Self::new(checked.graph, root, 0, checked.system) })
    }

    pub(super) fn new(
        graph: Arc<Graph>,
        root: NodeId,
        seed: u64,
        system: CoordinateSystem,
    ) -> Self {
        let [first, second, third] = system.axis_names().map(Some);
        let third = third.filter(|_| system == CoordinateSystem::Cartesian);
        Self {
            names: [first, second, third, Some("t")],
            warnings: Report::default(),
            at_one_point: FlatFormula::new(&graph, root),
            at_points: OnceLock::new(),
            at_arrays: Box::default(),
            graph,
            root,
            seed,
        }
    }

    /// What [`from_text`](Self::from_text) warned of.
    pub fn report(&self) -> &Report {
        &self.warnings
    }

    /// The name of each variable. In a cylindrical deck they are `z`, `r`, none and `t`.
    pub fn variables(&self) -> [Option<&'static str>; 4] {
        self.names
    }

    /// Whether the value can change with each variable.
    pub fn depends_on(&self) -> [bool; 4] {
        let dependence = self.graph.dependence(self.root);
        [dependence.on_axis(0), dependence.on_axis(1), dependence.on_axis(2), dependence.on_time()]
    }

    /// The value at one point. For a few points this is quicker than compiled code.
    pub fn value(&self, point: [f64; 3], time: f64) -> f64 {
        self.at_one_point.value(point, instant(time, self.seed))
    }

    /// Writes the value at each point to `values`, which must be as long as `points`.
    pub fn evaluate(
        &self,
        points: &[[f64; 3]],
        time: f64,
        values: &mut [f64],
    ) -> Result<(), Error> {
        check_length(values, points.len())?;
        let kernel = self.at_points.get_or_init(|| PointKernel::compile(&self.graph, self.root));
        kernel.evaluate(points, instant(time, self.seed), values);
        Ok(())
    }

    /// As [`evaluate`](Self::evaluate), but faster, with an array for each variable. An array
    /// holds a number for each of `values`, or one number for them all.
    ///
    /// ```
    /// let function = vsdeck::Function::from_text("x*y + t")?;
    /// let mut values = [0.0; 2];
    /// function.evaluate_arrays([&[1.0, 2.0], &[10.0], &[0.0], &[0.5, 0.25]], &mut values)?;
    /// assert_eq!(values, [10.5, 20.25]);
    /// # Ok::<(), vsdeck::Error>(())
    /// ```
    pub fn evaluate_arrays(&self, arrays: [&[f64]; 4], values: &mut [f64]) -> Result<(), Error> {
        let varies = arrays.map(|array| array.len() != 1);
        for array in arrays.iter().filter(|array| array.len() != 1) {
            check_length(array, values.len())?;
        }
        if self.is_random() {
            return self.draw_at(arrays, values);
        }
        let input = |variable: usize| match arrays[variable] {
            &[uniform] => InputValues::Uniform(uniform),
            array => InputValues::PerPoint(array),
        };
        self.kernel_for(varies).evaluate_with_inputs(&[], instant(0.0, self.seed), &input, values);
        Ok(())
    }

    /// Compiles for the nodes with these coordinates, which need not be evenly spaced. An axis
    /// that the grid lacks is `&[0.0]`.
    pub fn on_grid(&self, x: &[f64], y: &[f64], z: &[f64]) -> GridFunction {
        let kernel = Kernel::compile(&self.graph, self.root, [x, y, z].map(<[f64]>::to_vec));
        GridFunction::new(kernel, [x.len(), y.len(), z.len()], self.seed)
    }

    /// The same formula, for a grid whose axes come in another order, or include time. Its
    /// variable `i` is this function's variable `order[i]`.
    ///
    /// It is `None` unless `order` holds each of 0 to 3. It is also `None` for a new order of a
    /// formula with random numbers, since they would change.
    ///
    /// ```
    /// let function = vsdeck::Function::from_text("10*x + t")?;
    /// let time_first = function.reordered([3, 0, 1, 2]).expect("it is not random");
    /// let mut values = [0.0; 4];
    /// time_first.on_grid(&[1.0, 2.0], &[3.0, 4.0], &[0.0]).fill(0.0, &mut values)?;
    /// assert_eq!(values, [31.0, 41.0, 32.0, 42.0]);
    /// # Ok::<(), vsdeck::Error>(())
    /// ```
    pub fn reordered(&self, order: [usize; 4]) -> Option<Self> {
        let mut leaves = VARIABLES;
        for (variable, leaf) in leaves.iter_mut().enumerate() {
            *leaf = VARIABLES[order.iter().position(|&it| it == variable)?];
        }
        if self.is_random() && leaves != VARIABLES {
            return None;
        }
        let (graph, root) = self.graph.with_variables(self.root, leaves);
        let function = Self::new(Arc::new(graph), root, self.seed, CoordinateSystem::Cartesian);
        Some(Self { names: order.map(|variable| self.names[variable]), ..function })
    }

    fn is_random(&self) -> bool {
        self.graph.dependence(self.root).is_random()
    }

    fn kernel_for(&self, varies: [bool; 4]) -> &PointKernel {
        let bits = varies.iter().fold(0, |bits, &varies| 2 * bits + usize::from(varies));
        self.at_arrays[bits]
            .get_or_init(|| PointKernel::of_variables(&self.graph, self.root, varies))
    }

    /// A kernel draws its random numbers at whole points, and at one time.
    fn draw_at(&self, arrays: [&[f64]; 4], values: &mut [f64]) -> Result<(), Error> {
        let at = |variable: usize, index: usize| match arrays[variable] {
            &[uniform] => uniform,
            array => array[index],
        };
        let points = (0..values.len()).map(|index| [0, 1, 2].map(|axis| at(axis, index)));
        if let &[time] = arrays[TIME] {
            return self.evaluate(&points.collect::<Vec<_>>(), time, values);
        }
        for ((value, point), &time) in values.iter_mut().zip(points).zip(arrays[TIME]) {
            *value = self.value(point, time);
        }
        Ok(())
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Function").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_array_fits_a_grid_whose_count_of_nodes_overflows() {
        let axis = vec![1.0; 1 << 22];
        let mut huge = Function::from_text("x + y*z").unwrap().on_grid(&axis, &axis, &axis);
        assert_eq!(huge.fill(0.0, &mut []).unwrap_err().kind(), ErrorKind::Usage);
    }
}
