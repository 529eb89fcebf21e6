//! The fields of the current step, as arrays.

use std::borrow::Cow;

use crate::formats::Centering;
use crate::model::FieldId;
use crate::numerics::grid::Array;
use crate::setup::context::RunContext;
use crate::setup::external_fields::ExternalFields;
use crate::simulation::field::ElectricField;

pub(crate) fn centering(field: FieldId) -> Centering {
    let on_edges = matches!(field, FieldId::EdgeE | FieldId::InvEps | FieldId::D);
    if on_edges { Centering::Edge } else { Centering::Nodal }
}

/// Whether a field that is not derived is linear in the solution. The others do not depend on it.
pub(super) fn follows_solution(field: FieldId) -> bool {
    !matches!(field, FieldId::InvEps | FieldId::NodalB | FieldId::External(_) | FieldId::Derived(_))
}

#[derive(Clone, Copy)]
pub(crate) struct StepFields<'a> {
    pub context: &'a RunContext,
    pub electric: &'a ElectricField,
    pub external: &'a ExternalFields,
}

impl<'a> StepFields<'a> {
    /// One component of a field that is not derived, over this rank's nodes.
    pub(in crate::simulation) fn component(self, field: FieldId, axis: usize) -> Cow<'a, Array> {
        let (electric, nodes) = (self.electric, self.context.partition.nodes);
        let (operator, potential) = (electric.operator(), || electric.solution().potential);
        Cow::Owned(match field {
            FieldId::Phi => return Cow::Borrowed(&potential().nodes),
            FieldId::ChargeDensity => electric.solution().sources.density.to_array(nodes),
            FieldId::Background(id) => electric.solved().densities[id.index()].to_array(nodes),
            FieldId::EdgeE => operator.electric_field(potential(), axis),
            FieldId::D => operator.displacement(potential(), axis),
            FieldId::InvEps => operator.inverse_permittivity(axis),
            FieldId::NodalE => {
                let (nodal, solution) = (electric.nodal_field(), electric.solution());
                nodal.of(solution, &nodal.irregular_values(solution)).component(axis)
            }
            FieldId::NodalB => self.external.total(axis).to_array(nodes),
            FieldId::External(id) => self.external.component(id.index(), axis).to_array(nodes),
            FieldId::Derived(_) => unreachable!("the Outputs evaluate a derived field"),
        })
    }
}
