//! The results that a deck's formulas read. Each is an input of the expression graph.

use rustc_hash::FxHashMap;

use super::block_value::BlockId;
use super::value::Place;
use crate::compiler::expr::{Dependence, Graph, NodeId, Operation};
use crate::diagnostic::source::Span;
use crate::model::FieldId;
use crate::model::results::{PlaceReduction, TimeReduction};

/// As the model's `Reading`, but it names blocks, and holds numbers as bits so that it can be hashed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ReadingKind {
    Energy,
    Probe(BlockId),
    Charge(BlockId),
    Potential(BlockId),
    Force { electrode: BlockId, axis: usize },
    Field { field: FieldName, component: usize },
    Normal { axis: usize },
    ValueAt { formula: NodeId, position: [u64; 3] },
    OverPlace { reduction: PlaceReduction, formula: NodeId, place: Place },
    OverTime { reduction: TimeReduction, formula: NodeId, start: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FieldName {
    BuiltIn(FieldId),
    Block(BlockId),
}

impl ReadingKind {
    /// The formula that it reduces.
    pub fn formula(&self) -> Option<NodeId> {
        match *self {
            Self::ValueAt { formula, .. }
            | Self::OverPlace { formula, .. }
            | Self::OverTime { formula, .. } => Some(formula),
            _ => None,
        }
    }

    fn dependence(&self, graph: &Graph) -> Dependence {
        let varies_in_space = match *self {
            Self::Field { .. } | Self::Normal { .. } => true,
            Self::OverTime { formula, .. } => graph.dependence(formula).on_space(),
            _ => false,
        };
        if varies_in_space { Dependence::SPACE | Dependence::TIME } else { Dependence::TIME }
    }
}

pub(crate) struct ElaboratedReading {
    pub kind: ReadingKind,
    /// Where it is first read; for a reduction, its formula.
    pub span: Span,
    /// The place or the position of a reduction, and otherwise the same as `span`.
    pub place_span: Span,
}

/// The readings by their input numbers. Equal ones share a number.
#[derive(Default)]
pub(crate) struct Readings {
    pub list: Vec<ElaboratedReading>,
    numbers: FxHashMap<ReadingKind, usize>,
    /// For each reading, whether it has a value only on a surface.
    needs_surface: Vec<bool>,
}

impl Readings {
    /// The input of the graph that stands for this reading.
    pub fn input(&mut self, graph: &mut Graph, reading: ElaboratedReading) -> NodeId {
        let dependence = reading.kind.dependence(graph);
        let number = *self.numbers.entry(reading.kind.clone()).or_insert(self.list.len());
        if number == self.list.len() {
            self.needs_surface.push(match reading.kind {
                ReadingKind::Normal { .. } => true,
                ReadingKind::OverTime { formula, .. } => self.uses_normal(graph, formula),
                _ => false,
            });
            self.list.push(reading);
        }
        graph.input(number, dependence)
    }

    /// Whether a formula uses `normal`, other than inside a reduction over a surface.
    pub fn uses_normal(&self, graph: &Graph, formula: NodeId) -> bool {
        graph.inputs_of(formula).into_iter().any(|number| self.needs_surface[number])
    }

    /// How many components of a field are read. Naming a field reads all of them.
    pub fn components_of(&self, field: FieldName) -> usize {
        (0..3)
            .filter(|&component| {
                self.numbers.contains_key(&ReadingKind::Field { field, component })
            })
            .count()
    }

    /// What a node reads, if it is an input and nothing more.
    pub fn read_by(&self, graph: &Graph, node: NodeId) -> Option<&ReadingKind> {
        let Operation::Input(input) = graph.operation(node) else { return None };
        Some(&self.list[input.number as usize].kind)
    }
}
