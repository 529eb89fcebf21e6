//! A formula prepared for bounding over many boxes.

use smallvec::SmallVec;

use super::{Enclosure, Interval};
use crate::compiler::expr::{FlatFormula, Graph, LookupTable, NodeId, Operation};
use crate::numerics::grid::Point;

/// Gives [`Enclosure::Tight`] bounds.
pub(crate) struct IntervalFormula {
    pub flat: FlatFormula,
}

impl IntervalFormula {
    pub(crate) fn new(graph: &Graph, root: NodeId) -> Self {
        Self { flat: FlatFormula::new(graph, root) }
    }

    pub(crate) fn operation_count(&self) -> usize {
        self.flat.operations.len()
    }

    /// The least and the greatest that the value can be between two corners of a box. They are
    /// exact where the corners are the same point.
    pub(crate) fn over(&self, corners: [Point; 2], time: f64) -> [f64; 2] {
        let Interval { lower, upper, .. } = self.interval(corners, time);
        [lower, upper]
    }

    /// As `over`, and also whether the value may be NaN.
    pub(crate) fn interval(&self, [lower, upper]: [Point; 2], time: f64) -> Interval {
        let FlatFormula { operations, tables } = &self.flat;
        let mut known = SmallVec::<[Interval; 32]>::with_capacity(operations.len());
        for &(operation, operands) in operations {
            let operand = |position: usize| known[operands[position]];
            let bounds = match operation {
                Operation::Coordinate(axis) => Interval::new(lower[axis], upper[axis]),
                Operation::Time => Interval::new(time, time),
                Operation::Table(table) => of_table(&tables[table.number as usize], operand),
                Operation::TableSlope(table, differentiated)
                    if (0..operation.arity()).all(|position| operand(position).is_point()) =>
                {
                    let point = operands.map(|position| known[position].lower);
                    let table = &tables[table.number as usize];
                    Interval::hull(&[table.derivative(point, differentiated)])
                }
                _ => Enclosure::Tight.of(operation, operand),
            };
            known.push(bounds);
        }
        known.last().copied().unwrap_or(Interval::ANY)
    }

    /// The value at a point; NaN where there is no finite one.
    pub(crate) fn at(&self, point: Point, time: f64) -> f64 {
        let [least, greatest] = self.over([point; 2], time);
        if least.is_finite() && greatest.is_finite() { least } else { f64::NAN }
    }
}

fn of_table(table: &LookupTable, argument: impl Fn(usize) -> Interval) -> Interval {
    let [lower, upper] = table.bounds(|number| [argument(number).lower, argument(number).upper]);
    Interval::new(lower, upper).or_nan((0..table.arity()).any(|number| argument(number).may_be_nan))
}
