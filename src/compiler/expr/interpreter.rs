//! The plain interpreter, which defines what a formula means.

use super::{Binary, Draw, Graph, Instant, NodeId, Operation};
use crate::diagnostic::source::Span;
use crate::numerics::grid::Point;

/// The values of a formula's nodes at one point and instant.
struct NodeValues {
    nodes: Vec<NodeId>,
    values: Vec<f64>,
}

impl NodeValues {
    fn of(&self, node: NodeId) -> f64 {
        self.values[self.nodes.partition_point(|&other| other < node)]
    }
}

impl Graph {
    pub(crate) fn evaluate(&self, node: NodeId, point: Point, instant: Instant) -> f64 {
        self.evaluate_with_inputs(node, point, instant, &|_| f64::NAN)
    }

    /// As `evaluate`, where `inputs` gives the value of each input from its number.
    pub(crate) fn evaluate_with_inputs(
        &self,
        node: NodeId,
        point: Point,
        instant: Instant,
        inputs: &dyn Fn(usize) -> f64,
    ) -> f64 {
        self.as_constant(node)
            .unwrap_or_else(|| self.values_with(node, point, point, instant, inputs).of(node))
    }

    /// As `evaluate`, with the random numbers of the particle that has this number.
    #[cfg(test)]
    pub(crate) fn evaluate_particle(
        &self,
        node: NodeId,
        point: Point,
        number: u64,
        instant: Instant,
    ) -> f64 {
        self.values(node, point, Draw::particle_point(number), instant).of(node)
    }

    /// The span of the innermost subexpression that makes `node` infinite or NaN. `None` if `node`
    /// is finite.
    pub(crate) fn blame(&self, node: NodeId, point: Point, instant: Instant) -> Option<Span> {
        self.trace(node, &self.values(node, point, point, instant))
    }

    /// As `blame`, where `inputs` gives the value of each input from its number.
    pub(crate) fn blame_with_inputs(
        &self,
        node: NodeId,
        point: Point,
        instant: Instant,
        inputs: &dyn Fn(usize) -> f64,
    ) -> Option<Span> {
        self.trace(node, &self.values_with(node, point, point, instant, inputs))
    }

    /// As `blame`, with the random numbers of the particle that has this number.
    pub(crate) fn blame_particle(
        &self,
        node: NodeId,
        point: Point,
        number: u64,
        instant: Instant,
    ) -> Option<Span> {
        self.trace(node, &self.values(node, point, Draw::particle_point(number), instant))
    }

    fn trace(&self, node: NodeId, values: &NodeValues) -> Option<Span> {
        let mut suspect = Some(node).filter(|&node| !values.of(node).is_finite());
        let mut span = None;
        // A shared node has several spans. The right one is the last before its user's, since
        // operands are recorded first.
        let mut earlier = &self.occurrences[..];
        while let Some(node) = suspect {
            if let Some(position) = earlier.iter().rposition(|&(written, _)| written == node) {
                span = Some(earlier[position].1);
                earlier = &earlier[..position];
            }
            suspect = self.non_finite_operand(node, values);
        }
        span
    }

    /// The operand that is to blame for `node`: one in use that is NaN, or else infinite.
    fn non_finite_operand(&self, node: NodeId, values: &NodeValues) -> Option<NodeId> {
        let operands = self.defining_operands(node);
        let used = match self.operation(node) {
            Operation::Binary(Binary::Gate) => &operands[1..],
            Operation::Select if values.of(operands[0]) == 0.0 => &operands[2..],
            Operation::Select => &operands[..2],
            _ => operands,
        };
        let find = |is_to_blame: fn(f64) -> bool| {
            used.iter().copied().find(|&operand| is_to_blame(values.of(operand)))
        };
        find(f64::is_nan).or_else(|| find(f64::is_infinite))
    }

    fn values(&self, root: NodeId, point: Point, drawn_at: Point, instant: Instant) -> NodeValues {
        self.values_with(root, point, drawn_at, instant, &|_| f64::NAN)
    }

    fn values_with(
        &self,
        root: NodeId,
        point: Point,
        drawn_at: Point,
        instant: Instant,
        inputs: &dyn Fn(usize) -> f64,
    ) -> NodeValues {
        let mut known = NodeValues { nodes: self.reachable(root), values: Vec::new() };
        for position in 0..known.nodes.len() {
            let node = known.nodes[position];
            let mut operands = [0.0; 3];
            for (value, &operand) in operands.iter_mut().zip(self.operands(node)) {
                *value = known.of(operand);
            }
            known.values.push(match self.operation(node) {
                Operation::Coordinate(axis) => point[axis],
                Operation::Time => instant.time,
                Operation::Random(draw) => draw.at(drawn_at, instant),
                Operation::Input(input) => inputs(input.number as usize),
                operation => self.compute(operation, operands).unwrap_or(f64::NAN),
            });
        }
        known
    }
}
