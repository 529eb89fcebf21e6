//! SurfaceCharge blocks.

use super::lowerer::Lowerer;
use crate::language::check::elaborate::values::record::EntryValue;
use crate::language::schema::{BlockKind, fields as key};
use crate::model::results::Body;
use crate::model::{DielectricId, SurfaceCharge};

pub(super) fn lower(lowerer: &mut Lowerer) -> Option<Vec<SurfaceCharge>> {
    lowerer.each(BlockKind::SurfaceCharge, |lowerer, block| {
        let surface = block.record.get(&key::CHARGED_SURFACE)?;
        let body = match surface.value {
            EntryValue::Block(id) => {
                let mut dielectrics = lowerer.blocks().of_kind(BlockKind::Dielectric);
                Body::Dielectric(DielectricId::new(dielectrics.position(|it| it.id == id)?))
            }
            _ => Body::Shape(lowerer.named_shape(surface)?),
        };
        let density = block.record.formula(&key::SURFACE_DENSITY)?;
        Some(SurfaceCharge { name: block.name.clone(), span: surface.span, body, density })
    })
}
