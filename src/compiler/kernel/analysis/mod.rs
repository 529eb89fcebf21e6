//! A kernel's own copy of a formula, and what is known about each of its nodes.
//!
//! [`facts`] follow from a node's operands, and [`precision`] from its users.

mod facts;
mod precision;

pub(super) use precision::Precision;

use rustc_hash::FxHashMap;

use super::domain::Domain;
use crate::compiler::expr::{Binary, Dependence, Graph, Interval, NodeId, Operation, Unary};
use facts::Facts;

/// What follows from a node's users.
#[derive(Clone, Copy, Default)]
struct Demand {
    uses: u32,
    last_user: NodeId,
    precision: Precision,
}

/// A rewrite adds nodes and never changes one, so the facts about a node stay true.
pub(super) struct AnalysedFormula {
    graph: Graph,
    root: NodeId,
    pub domain: Domain,
    facts: Vec<Facts>,
    demands: Vec<Demand>,
}

impl AnalysedFormula {
    /// Copies `root` out of a deck's graph, folding the coordinates that do not change.
    pub(super) fn new(source: &Graph, root: NodeId, domain: Domain) -> Self {
        let graph = source.with_same_tables();
        let mut formula = Self { graph, root, domain, facts: Vec::new(), demands: Vec::new() };
        let mut copies = FxHashMap::default();
        for node in source.reachable(root) {
            let operands: Operands =
                source.operands(node).iter().map(|operand| copies[operand]).collect();
            let fixed = match source.operation(node) {
                Operation::Coordinate(axis) => formula.domain.fixed_coordinate(axis),
                // Nothing supplies inputs to a lattice.
                Operation::Input(_) if !formula.domain.is_scattered => Some(f64::NAN),
                _ => None,
            };
            let copy = match fixed {
                Some(value) => formula.number(value),
                None => formula.apply(source.operation(node), &operands),
            };
            copies.insert(node, copy);
        }
        formula.set_root(copies[&root]);
        formula
    }

    /// Applies `rule` to each node in use, operands first. Where it gives `None`, the node keeps
    /// its operation and takes the rewritten operands. Returns whether the formula changed.
    pub(super) fn rewrite(
        &mut self,
        mut rule: impl FnMut(&mut Self, NodeId, &Rewritten) -> Option<NodeId>,
    ) -> bool {
        let mut rewritten = Rewritten(self.graph.nodes().collect());
        for node in self.nodes_in_use() {
            let replacement = rule(self, node, &rewritten).unwrap_or_else(|| {
                let operands = rewritten.operands(self, node);
                if *operands == *self.operands(node) {
                    node
                } else {
                    self.apply(self.operation(node), &operands)
                }
            });
            rewritten.0[node.index()] = replacement;
        }
        let has_changed = rewritten.of(self.root) != self.root;
        if has_changed {
            self.set_root(rewritten.of(self.root));
        }
        has_changed
    }

    fn set_root(&mut self, root: NodeId) {
        self.root = root;
        self.demands = vec![Demand::default(); self.graph.len()];
        self.demands[root.index()].uses = 1;
        for node in self.graph.nodes().rev() {
            if self.uses(node) == 0 {
                continue;
            }
            let own = self.precision(node).of_node(node, &self.graph, &self.facts);
            self.demands[node.index()].precision = own;
            for (position, &operand) in self.graph.operands(node).iter().enumerate() {
                let asked = own.of_operand(node, position, &self.graph, &self.facts);
                let precision = asked.max(self.precision(operand));
                let uses = self.uses(operand) + 1;
                self.demands[operand.index()] = Demand { uses, last_user: node, precision };
            }
        }
    }

    pub(super) fn apply(&mut self, operation: Operation, operands: &[NodeId]) -> NodeId {
        let node = self.graph.apply(operation, operands);
        // A call adds at most one node to the graph: the one that it returns.
        if node.index() == self.facts.len() {
            self.facts.push(Facts::of(node, &self.graph, &self.domain, &self.facts));
        }
        node
    }

    pub(super) fn number(&mut self, value: f64) -> NodeId {
        self.apply(Operation::Constant(value.to_bits()), &[])
    }

    pub(super) fn unary(&mut self, unary: Unary, a: NodeId) -> NodeId {
        self.apply(Operation::Unary(unary), &[a])
    }

    pub(super) fn binary(&mut self, binary: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.apply(Operation::Binary(binary), &[a, b])
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(super) fn root(&self) -> NodeId {
        self.root
    }

    /// The root and all that it uses, operands first.
    pub(super) fn nodes_in_use(&self) -> Vec<NodeId> {
        self.graph.nodes().take(self.demands.len()).filter(|&node| self.uses(node) > 0).collect()
    }

    pub(super) fn operation(&self, node: NodeId) -> Operation {
        self.graph.operation(node)
    }

    pub(super) fn operands(&self, node: NodeId) -> &[NodeId] {
        self.graph.operands(node)
    }

    /// The operands of `node`, if it is this operation.
    pub(super) fn as_binary(&self, binary: Binary, node: NodeId) -> Option<(NodeId, NodeId)> {
        let operands = self.operands(node);
        (self.operation(node) == Operation::Binary(binary)).then(|| (operands[0], operands[1]))
    }

    pub(super) fn as_constant(&self, node: NodeId) -> Option<f64> {
        self.graph.as_constant(node)
    }

    pub(super) fn loops(&self, node: NodeId) -> Dependence {
        self.domain.loops(self.graph.dependence(node))
    }

    pub(super) fn is_at_every_node(&self, node: NodeId) -> bool {
        self.domain.is_at_every_node(self.graph.dependence(node))
    }

    /// Whether `node` has one value all along each row.
    pub(super) fn is_uniform(&self, node: NodeId) -> bool {
        !self.loops(node).on_axis(self.domain.row_axis())
    }

    /// Whether `node` is a gate whose step is the same along each row, and whose value takes work
    /// at each node.
    pub(super) fn skips_rows(&self, node: NodeId) -> bool {
        self.as_binary(Binary::Gate, node)
            .is_some_and(|(step, value)| self.is_uniform(step) && self.cost(value) > 0.0)
    }

    pub(super) fn range(&self, node: NodeId) -> Interval {
        self.facts[node.index()].range
    }

    /// Bounds on the formula's values at one time.
    pub(super) fn range_at(&self, time: f64) -> Interval {
        let mut ranges = vec![Interval::ANY; self.graph.len()];
        for node in self.nodes_in_use() {
            ranges[node.index()] = match self.operation(node) {
                Operation::Time => Interval::hull(&[time]),
                _ => facts::range(node, &self.graph, &self.domain, |it| ranges[it.index()]),
            };
        }
        ranges[self.root.index()]
    }

    pub(super) fn depth(&self, node: NodeId) -> u32 {
        self.facts[node.index()].depth
    }

    /// Roughly how many additions at every node go into `node`.
    pub(super) fn cost(&self, node: NodeId) -> f64 {
        self.facts[node.index()].cost
    }

    /// Like `only_user` and `precision`, this knows only the nodes that were there before the
    /// current rewrite.
    pub(super) fn uses(&self, node: NodeId) -> u32 {
        self.demands[node.index()].uses
    }

    pub(super) fn only_user(&self, node: NodeId) -> Option<NodeId> {
        (self.uses(node) == 1 && node != self.root).then_some(self.demands[node.index()].last_user)
    }

    pub(super) fn precision(&self, node: NodeId) -> Precision {
        self.demands[node.index()].precision
    }
}

type Operands = smallvec::SmallVec<[NodeId; 4]>;

/// What each node has become in a rewrite.
pub(super) struct Rewritten(Vec<NodeId>);

impl Rewritten {
    pub(super) fn of(&self, node: NodeId) -> NodeId {
        self.0[node.index()]
    }

    pub(super) fn operands(&self, formula: &AnalysedFormula, node: NodeId) -> Operands {
        formula.operands(node).iter().map(|&operand| self.of(operand)).collect()
    }
}
