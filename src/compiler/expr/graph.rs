//! The store of nodes. Equal nodes are shared (hash-consing), and constant ones are folded.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binary, Dependence, Input, LookupTable, Operation, Unary};
use crate::diagnostic::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
struct Node {
    operation: Operation,
    operands: [NodeId; 3],
    dependence: Dependence,
    constant: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    shared: FxHashMap<(Operation, [NodeId; 3]), NodeId>,
    pub(super) tables: Vec<Arc<LookupTable>>,
    /// The span of each use of a node in the deck, operands first. A shared node has several.
    pub(super) occurrences: Vec<(NodeId, Span)>,
}

impl Graph {
    /// The number of operations, after sharing.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, operands first.
    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub(crate) fn operation(&self, node: NodeId) -> Operation {
        self.nodes[node.index()].operation
    }

    pub(crate) fn operands(&self, node: NodeId) -> &[NodeId] {
        let node = &self.nodes[node.index()];
        &node.operands[..node.operation.arity()]
    }

    /// The operands that say what a node means. A fallback's second only computes the first anew.
    pub(crate) fn defining_operands(&self, node: NodeId) -> &[NodeId] {
        match self.operation(node) {
            Operation::Binary(Binary::Fallback) => &self.operands(node)[..1],
            _ => self.operands(node),
        }
    }

    pub(crate) fn dependence(&self, node: NodeId) -> Dependence {
        self.nodes[node.index()].dependence
    }

    /// The value of a node that varies with nothing. It need not be finite.
    pub(crate) fn as_constant(&self, node: NodeId) -> Option<f64> {
        self.nodes[node.index()].constant
    }

    /// `root` and all that it uses, operands first.
    pub(crate) fn reachable(&self, root: NodeId) -> Vec<NodeId> {
        self.reachable_through(root, |node| self.operands(node))
    }

    /// As [`Self::reachable`], following only these `operands` of each node.
    pub(super) fn reachable_through<'a>(
        &'a self,
        root: NodeId,
        operands: impl Fn(NodeId) -> &'a [NodeId],
    ) -> Vec<NodeId> {
        let mut seen = FxHashSet::from_iter([root]);
        let mut found = vec![root];
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(operands(node).iter().filter(|&&operand| seen.insert(operand)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The numbers of the inputs that `root` uses, in increasing order.
    pub(crate) fn inputs_of(&self, root: NodeId) -> Vec<usize> {
        let mut numbers: Vec<_> = self.inputs(root).map(|input| input.number as usize).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    pub(crate) fn inputs(&self, root: NodeId) -> impl Iterator<Item = Input> {
        self.reachable(root).into_iter().filter_map(|node| match self.operation(node) {
            Operation::Input(input) => Some(input),
            _ => None,
        })
    }

    /// Whether `root` holds a discontinuous operation that depends on one of these coordinates.
    pub(crate) fn jumps_in(&self, root: NodeId, coordinates: Dependence) -> bool {
        self.reachable(root).into_iter().any(|node| {
            self.operation(node).jumps() && self.dependence(node) & coordinates != Dependence::NONE
        })
    }

    /// A graph with no nodes, in which this one's tables keep their numbers.
    pub(crate) fn with_same_tables(&self) -> Self {
        Self { tables: self.tables.clone(), ..Self::default() }
    }

    /// A graph of `root` alone, and its root, with these leaves in the places of `x`, `y`, `z`
    /// and `t`.
    pub(crate) fn with_variables(&self, root: NodeId, leaves: [Operation; 4]) -> (Self, NodeId) {
        let (mut copy, mut copies) = (self.with_same_tables(), FxHashMap::default());
        for node in self.reachable(root) {
            let operands: Vec<_> = self.operands(node).iter().map(|it| copies[it]).collect();
            let operation = match self.operation(node) {
                Operation::Coordinate(axis) => leaves[axis],
                Operation::Time => leaves[3],
                other => other,
            };
            copies.insert(node, copy.apply(operation, &operands));
        }
        (copy, copies[&root])
    }

    /// The table that an operation reads.
    pub(crate) fn table_of(&self, operation: Operation) -> Option<&Arc<LookupTable>> {
        match operation {
            Operation::Table(table) | Operation::TableSlope(table, _) => {
                self.tables.get(table.number as usize)
            }
            _ => None,
        }
    }

    pub(crate) fn tables(&self) -> &[Arc<LookupTable>] {
        &self.tables
    }

    /// A number that has no span in the deck.
    pub(crate) fn number(&mut self, value: f64) -> NodeId {
        self.insert(Operation::Constant(value.to_bits()), &[], Some(value))
    }

    /// One bare operation, with no span and without the step-factor rule: for rewriting.
    pub(crate) fn apply(&mut self, operation: Operation, operands: &[NodeId]) -> NodeId {
        if let Some(simpler) = self.simplified(operation, operands) {
            return simpler;
        }
        match self.folded(operation, operands) {
            Some(0.0) if operation.is_step() => self.insert(Operation::ClosedStep, &[], Some(0.0)),
            Some(value) if value.is_finite() => self.number(value),
            // A constant that is not finite keeps its operands, so that it can be traced.
            constant => self.insert(operation, operands, constant),
        }
    }

    pub(crate) fn apply_unary(&mut self, operation: Unary, a: NodeId) -> NodeId {
        self.apply(Operation::Unary(operation), &[a])
    }

    pub(crate) fn apply_binary(&mut self, operation: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.apply(Operation::Binary(operation), &[a, b])
    }

    /// The value of an operation that needs nothing but the values of its operands.
    pub(super) fn compute(&self, operation: Operation, operands: [f64; 3]) -> Option<f64> {
        operation.of(operands, self.table_of(operation).map(Arc::as_ref))
    }

    fn folded(&self, operation: Operation, operands: &[NodeId]) -> Option<f64> {
        let mut values = [0.0; 3];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = self.as_constant(operand)?;
        }
        self.compute(operation, values)
    }

    /// Identities that hold to the bit, for NaN and infinity too.
    fn simplified(&mut self, operation: Operation, operands: &[NodeId]) -> Option<NodeId> {
        use Binary::{Divide, Gate, Multiply};
        let is_one = |node| self.as_constant(node) == Some(1.0);
        match (operation, operands) {
            (Operation::Binary(Multiply | Divide), &[a, b]) if is_one(b) => Some(a),
            (Operation::Binary(Multiply), &[a, b]) if is_one(a) => Some(b),
            (Operation::Binary(Gate), &[step, value]) if step == value => Some(value),
            (Operation::Binary(Gate), &[step, value]) => match self.as_constant(step)? {
                0.0 => Some(self.apply(Operation::ClosedStep, &[])),
                _ => Some(value),
            },
            (Operation::Select, &[condition, then, otherwise]) => {
                match self.as_constant(condition)? {
                    0.0 => Some(otherwise),
                    value if value.is_nan() => Some(condition),
                    _ => Some(then),
                }
            }
            _ => None,
        }
    }

    fn insert(&mut self, operation: Operation, given: &[NodeId], constant: Option<f64>) -> NodeId {
        let mut operands = [NodeId::default(); 3];
        operands[..given.len()].copy_from_slice(given);
        let own = match operation {
            Operation::Coordinate(axis) => Dependence::axis(axis),
            Operation::Time => Dependence::TIME,
            Operation::Random(_) => Dependence::RANDOM,
            Operation::Input(input) => input.dependence,
            _ => Dependence::NONE,
        };
        let dependence = given.iter().fold(own, |all, &operand| all | self.dependence(operand));
        *self.shared.entry((operation, operands)).or_insert_with(|| {
            self.nodes.push(Node { operation, operands, dependence, constant });
            NodeId(self.nodes.len() as u32 - 1)
        })
    }
}
