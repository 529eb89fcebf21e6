//! Writes the fields and the particles of a dump.

use std::path::{Path, PathBuf};

use super::folder::{Dump, OutputFolder};
use super::root_rank_file::RootRankFile;
use crate::formats::{FieldInfo, FileError, RunInfo, Stamp};
use crate::model::FieldId;
use crate::numerics::grid::Array;
use crate::simulation::Stepper;
use crate::simulation::particles::Species;
use crate::simulation::results::fields::centering;
use crate::simulation::results::particles::{self, PARTICLE_COLUMNS};

pub(super) fn stamp<'a>(stepper: &'a Stepper, run: &'a RunInfo) -> Stamp<'a> {
    let instant = stepper.instant();
    Stamp { grid: &stepper.context.model.grid, run, step: instant.step, time: instant.time }
}

/// Writes to an empty folder what a picture of the field or the particles of this name needs, and
/// gives the file to draw. Particles are drawn over the potential. There must be only one rank.
pub(crate) fn write_for_picture(
    stepper: &Stepper,
    run: &RunInfo,
    folder: &Path,
    name: &str,
) -> Result<PathBuf, FileError> {
    let folder = OutputFolder::open(folder, "picture")?;
    let mut dump = Dump::new(&folder, 0, stamp(stepper, run));
    let field = stepper.context.model.field_named(name).unwrap_or(FieldId::Phi);
    write_field(stepper, Some(&mut dump), field)?;
    for species in stepper.particles.species.iter().filter(|it| it.block.name == name) {
        write_particles(stepper, Some(&mut dump), species)?;
    }
    dump.publish().map(|()| folder.variable_path(name, 0))
}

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
