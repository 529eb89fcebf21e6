//! What follows for a node from its operands: its range, depth and cost, and whether it has spikes.

use crate::compiler::expr::{Binary, Draw, Enclosure, Graph, Interval, NodeId, Operation, Unary};
use crate::compiler::kernel::domain::Domain;
use crate::compiler::kernel::vector;

/// How much an operation may magnify a rounding error and still count as harmless.
pub(super) const HARMLESS_GAIN: f64 = 50.0;

/// No time is taken to lie further from 0, in seconds. That shows `cos(w*t)` to be finite.
const LATEST: f64 = 1e100;

#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub range: Interval,
    /// The length of the longest chain of operands below it.
    pub depth: u32,
    /// The cost of all that it computes at every node, counting shared parts each time.
    pub cost: f64,
    /// Whether its own operation can turn evenly spread values into a narrow peak.
    pub makes_spikes: bool,
    /// Whether it may be far larger at a few nodes than at the rest, as near a pole.
    pub has_spikes: bool,
}

impl Facts {
    /// `earlier` has the facts of every node before `node`.
    pub(super) fn of(node: NodeId, graph: &Graph, domain: &Domain, earlier: &[Self]) -> Self {
        let of_operands = || graph.operands(node).iter().map(|operand| earlier[operand.index()]);
        let dependence = graph.dependence(node);
        let range = range(node, graph, domain, |operand| earlier[operand.index()].range);
        let makes_spikes = makes_spikes(node, range, graph, domain, earlier);
        let cost = of_operands().map(|facts| facts.cost).sum::<f64>()
            + vector::cost(graph.operation(node));
        Self {
            range,
            depth: of_operands().map(|facts| facts.depth + 1).max().unwrap_or(0),
            cost: if domain.is_at_every_node(dependence) { cost } else { 0.0 },
            makes_spikes,
            has_spikes: dependence.on_space()
                && (makes_spikes || of_operands().any(|facts| facts.has_spikes)),
        }
    }
}

/// Bounds on the values of `node` in the whole domain, given those of its operands.
pub(super) fn range(
    node: NodeId,
    graph: &Graph,
    domain: &Domain,
    of_operand: impl Fn(NodeId) -> Interval,
) -> Interval {
    if let Some(value) = graph.as_constant(node) {
        return Interval::hull(&[value]);
    }
    let operands = graph.operands(node);
    let operand = |position: usize| of_operand(operands[position]);
    match graph.operation(node) {
        Operation::Coordinate(axis) => domain.ranges[axis],
        Operation::Time => Interval::new(-LATEST, LATEST),
        Operation::Random(Draw::Uniform { .. }) => Interval::new(0.0, 1.0),
        // The Box-Muller transform of 53 random bits gives at most 8.6.
        Operation::Random(Draw::Normal { .. }) => Interval::new(-9.0, 9.0),
        Operation::Binary(Binary::Multiply) if operands[0] == operands[1] => operand(0).squared(),
        operation => Enclosure::Conservative.of(operation, operand),
    }
}

fn makes_spikes(
    node: NodeId,
    own_range: Interval,
    graph: &Graph,
    domain: &Domain,
    earlier: &[Facts],
) -> bool {
    let operands = graph.operands(node);
    let range = |operand: NodeId| earlier[operand.index()].range;
    let is_uneven = |operand: NodeId| {
        graph.dependence(operand).on_space()
            && range(operand).largest() >= HARMLESS_GAIN * range(operand).smallest()
    };
    match graph.operation(node) {
        Operation::Input(_) => domain.inputs_have_spikes,
        Operation::Binary(Binary::Divide) => is_uneven(operands[1]),
        Operation::Binary(Binary::Power) => {
            let exponent = range(operands[1]);
            exponent.upper > 4.0 || (exponent.lower < 0.0 && is_uneven(operands[0]))
        }
        Operation::Unary(Unary::Exp) => range(operands[0]).upper.exp() > HARMLESS_GAIN,
        Operation::Unary(Unary::Sinh | Unary::Cosh | Unary::Tan | Unary::BesselI(_)) => {
            own_range.largest() > HARMLESS_GAIN
        }
        _ => false,
    }
}
