//! Digests by which a restart recognises the reductions over time that a checkpoint holds.
//!
//! A digest follows from what a reading means: not from its number, nor from the names of the Outputs
//! that use it. Checkpoints store digests, so a change to what is hashed here refuses old ones.

use std::fmt::Debug;

use rustc_hash::FxHashMap;

use crate::compiler::expr::{Binary, Graph, NodeId, Operation};
use crate::model::results::{Body, Place, Reading};
use crate::model::{ConditionId, FieldId, Model, SuppliedShape};
use crate::numerics::hash::fnv1a;

pub(super) struct Identities<'a> {
    model: &'a Model,
    graph: &'a Graph,
    nodes: FxHashMap<NodeId, u64>,
}

impl<'a> Identities<'a> {
    pub(super) fn new(model: &'a Model, graph: &'a Graph) -> Self {
        Self { model, graph, nodes: FxHashMap::default() }
    }

    pub(super) fn of_reading(&mut self, number: usize) -> u64 {
        let Some(reading) = &self.model.results.readings[number] else { return 0 };
        match *reading {
            Reading::Energy => digest("energy"),
            Reading::Probe(probe) => {
                let probe = &self.model.probes[probe];
                digest(("probe", self.of_field(probe.field, probe.component), probe.position))
            }
            Reading::Charge(electrode) => digest(("charge", self.name(electrode))),
            Reading::Potential(electrode) => digest(("potential", self.name(electrode))),
            Reading::Force { electrode, axis } => digest(("force", self.name(electrode), axis)),
            Reading::Field { field, component } => self.of_field(field, component),
            Reading::Normal { axis } => digest(("normal", axis)),
            Reading::ValueAt { formula, position } => {
                digest((self.of_formula(formula.root), position))
            }
            Reading::OverPlace { reduction, formula, ref place } => {
                digest((reduction, self.of_formula(formula.root), self.of_place(&place.place)))
            }
            Reading::OverTime { reduction, formula, start } => {
                digest(("time", reduction, self.of_formula(formula.root), start))
            }
        }
    }

    pub(super) fn of_place(&mut self, place: &Place) -> u64 {
        match place {
            Place::Everywhere => digest("everywhere"),
            Place::Volume(body) => digest(("volume", self.of_body(body))),
            Place::Surface(body) => digest(("surface", self.of_body(body))),
            Place::Electrode(electrode) => digest(("electrode", self.name(*electrode))),
            Place::Face(face) => digest(("face", face.axis, face.side)),
        }
    }

    fn of_body(&mut self, body: &Body) -> u64 {
        let model = self.model;
        let shape = &model.shape_of(body).shape;
        let of_supplied = |index: usize| match &model.supplied_shapes[index] {
            SuppliedShape::Region(formula) => self.of_formula(formula.root),
            SuppliedShape::Stl { path, scale, .. } => digest((path.file_name(), scale)),
        };
        digest((shape, shape.supplied().map(of_supplied).collect::<Vec<_>>()))
    }

    fn of_field(&mut self, field: FieldId, component: usize) -> u64 {
        match field {
            FieldId::Derived(id) => {
                self.of_formula(self.model.results.fields[id].components[component].root)
            }
            _ => digest((self.model.field_name(field), component)),
        }
    }

    fn of_formula(&mut self, node: NodeId) -> u64 {
        if let Some(&known) = self.nodes.get(&node) {
            return known;
        }
        let found = with_stack(|| self.of_operation(node));
        self.nodes.insert(node, found);
        found
    }

    fn of_operation(&mut self, node: NodeId) -> u64 {
        let graph = self.graph;
        let operands = graph.defining_operands(node).iter();
        let operands: Vec<_> = operands.map(|&it| self.of_formula(it)).collect();
        match (graph.operation(node), graph.table_of(graph.operation(node))) {
            (Operation::Binary(Binary::Fallback), _) => operands[0],
            (Operation::Input(input), _) => self.of_reading(input.number as usize),
            // A table's number changes when the deck gains another.
            (Operation::TableSlope(_, axis), Some(table)) => digest((table.name(), axis, operands)),
            (_, Some(table)) => digest((table.name(), operands)),
            (operation, None) => digest((operation, operands)),
        }
    }

    fn name(&self, electrode: ConditionId) -> &'a str {
        self.model.conditions[electrode].name.as_deref().unwrap_or_default()
    }
}

/// Formulas nest as deeply as a deck likes, so a walk through them grows the stack.
pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

/// The hash of a value's text, which is the same on every machine.
pub(super) fn digest(value: impl Debug) -> u64 {
    fnv1a(format!("{value:?}").bytes())
}
