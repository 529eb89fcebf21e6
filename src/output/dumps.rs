//! Writes the fields and the particles of a dump.

use super::folder::Dump;
use super::root_rank_file::RootRankFile;
use crate::formats::{FieldInfo, FileError};
use crate::model::FieldId;
use crate::numerics::grid::Array;
use crate::simulation::Stepper;
use crate::simulation::particles::Species;
use crate::simulation::results::fields::centering;
use crate::simulation::results::particles::{self, PARTICLE_COLUMNS};

/// `dump` is there on the root rank.
pub(super) fn write_field(
    stepper: &Stepper,
    dump: Option<&mut Dump>,
    field: FieldId,
) -> Result<(), FileError> {
    let (model, partition) = (&stepper.context.model, &stepper.context.partition);
    let info = FieldInfo {
        name: model.field_name(field),
        units: &model.field_unit(field),
        centering: centering(field),
        components: model.field_components(field),
        description: match field {
            FieldId::External(index) => &model.external_fields[index].description,
            _ => "",
        },
    };
    let components: Vec<_> =
        (0..info.components).map(|axis| stepper.field_component(field, axis)).collect();
    let components: Vec<&Array> = components.iter().map(AsRef::as_ref).collect();
    let mut file = RootRankFile::new(dump.map(|dump| dump.field(info)));
    partition.gather(&components, |nodes, arrays| file.write(|file| file.write(nodes, arrays)));
    file.finish(|file| file.finish())
}

pub(super) fn write_particles(
    stepper: &Stepper,
    dump: Option<&mut Dump>,
    species: &Species,
) -> Result<(), FileError> {
    let states = stepper.with_particle_fields(|fields| species.array.report_all(fields));
    let Some(states) = states else { return Ok(()) };
    let (name, count) = (&species.block.name, species.block.count);
    let mut file =
        RootRankFile::new(dump.map(|dump| dump.particles(name, count as usize, &PARTICLE_COLUMNS)));
    let rows = particles::numbered_rows(&states);
    stepper.context.ranks().gather_in_order(&rows, count, |first, rows| {
        file.write(|file| file.write(first, rows.as_flattened()));
    });
    file.finish(|file| file.finish())
}
