//! Dielectric blocks.

use super::lowerer::Lowerer;
use crate::language::schema::{BlockKind, dielectrics as key};
use crate::model::Dielectric;

pub(super) fn lower(lowerer: &mut Lowerer) -> Option<Vec<Dielectric>> {
    lowerer.each(BlockKind::Dielectric, |lowerer, block| {
        Some(Dielectric {
            name: block.name.clone(),
            shape: lowerer.named_shape(block.record.get(&key::SHAPE)?)?,
            relative_permittivity: block.record.formula(&key::RELATIVE_PERMITTIVITY)?,
        })
    })
}
