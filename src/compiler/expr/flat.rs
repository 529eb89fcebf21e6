//! A formula as a plain list of operations, which needs no graph.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Graph, Instant, LookupTable, NodeId, Operation};
use crate::numerics::grid::Point;

pub(crate) struct FlatFormula {
    /// Each operation with the positions in this list of its operands, which come before it.
    pub(super) operations: Vec<(Operation, [usize; 3])>,
    pub(super) tables: Vec<Arc<LookupTable>>,
}

impl FlatFormula {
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

    /// The interpreter's value. For a single point this is quicker than starting a kernel.
    pub(crate) fn value(&self, point: Point, instant: Instant) -> f64 {
        let mut known = SmallVec::<[f64; 64]>::from_elem(0.0, self.operations.len());
        for (position, &(operation, [a, b, c])) in self.operations.iter().enumerate() {
            let operands = [known[a], known[b], known[c]];
            known[position] = match operation {
                Operation::Coordinate(axis) => point[axis],
                Operation::Time => instant.time,
                Operation::Random(draw) => draw.at(point, instant),
                Operation::Table(table) | Operation::TableSlope(table, _) => {
                    let table = &self.tables[table.number as usize];
                    operation.of(operands, Some(table)).unwrap_or(f64::NAN)
                }
                _ => operation.of(operands, None).unwrap_or(f64::NAN),
            };
        }
        known.last().copied().unwrap_or(f64::NAN)
    }
}
