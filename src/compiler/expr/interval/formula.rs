//! A formula prepared for bounding over many boxes.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Enclosure, Interval};
use crate::compiler::expr::{Graph, LookupTable, NodeId, Operation};
use crate::numerics::grid::Point;

/// Gives [`Enclosure::Tight`] bounds.
pub(crate) struct IntervalFormula {
    /// Each operation with the positions in this list of its operands, which come before it.
    operations: Vec<(Operation, [usize; 3])>,
    tables: Vec<Arc<LookupTable>>,
}

impl IntervalFormula {
    pub(crate) fn new(graph: &Graph, root: NodeId) -> Self {
        let nodes = graph.reachable(root);
        let with_operands = |&node: &NodeId| {
            let mut positions = [0; 3];
            for (position, operand) in positions.iter_mut().zip(graph.operands(node)) {
                *position = nodes.partition_point(|other| other < operand);
            }
            (graph.operation(node), positions)
        };
        let operations = nodes.iter().map(with_operands).collect();
        Self { operations, tables: graph.tables().to_vec() }
    }

    pub(crate) fn operation_count(&self) -> usize {
        self.operations.len()
    }

    /// The least and the greatest that the value can be between two corners of a box. They are
    /// exact where the corners are the same point.
    pub(crate) fn over(&self, corners: [Point; 2], time: f64) -> [f64; 2] {
        let Interval { lower, upper, .. } = self.interval(corners, time);
        [lower, upper]
    }

    /// As `over`, and also whether the value may be NaN.
    pub(crate) fn interval(&self, [lower, upper]: [Point; 2], time: f64) -> Interval {
        let mut known = SmallVec::<[Interval; 32]>::with_capacity(self.operations.len());
        for &(operation, operands) in &self.operations {
            let operand = |position: usize| known[operands[position]];
            let bounds = match operation {
                Operation::Coordinate(axis) => Interval::new(lower[axis], upper[axis]),
                Operation::Time => Interval::new(time, time),
                Operation::Table(table) => of_table(&self.tables[table.number as usize], operand),
                Operation::TableSlope(table, differentiated)
                    if (0..operation.arity()).all(|position| operand(position).is_point()) =>
                {
                    let point = operands.map(|position| known[position].lower);
                    let table = &self.tables[table.number as usize];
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
