//! Dielectric blocks.

use super::lowerer::{Lowerer, collect_all};
use crate::language::schema::{BlockKind, dielectrics as key};
use crate::model::Dielectric;

pub(super) fn lower(lowerer: &mut Lowerer) -> Option<Vec<Dielectric>> {
    collect_all(lowerer.blocks().of_kind(BlockKind::Dielectric).map(|block| {
        Some(Dielectric {
            name: block.name.clone(),
            shape: lowerer.named_shape(block.record.get(&key::SHAPE)?)?,
            relative_permittivity: block.record.formula(&key::RELATIVE_PERMITTIVITY)?,
        })
    }))
}
