//! Makes a variable of a record's components.

use hdf5::File;

use super::component::{ArrayMesh, RecordComponent, Values, direction, numbers_or};
use super::series::{Record, holder_of, object};
use super::{base, beam_physics};
use crate::formats::h5::{Unusable, last_name, listed, quoted};
use crate::formats::variable::{Component, Components, Positions, StatedUnit, Storage, Variable};
use crate::numerics::grid::{Axis, CoordinateSystem, IndexBox};

/// Azimuthal modes below this share of mode 0 are rounding errors.
const NEGLIGIBLE_MODE: f64 = 1e-9;

/// A component with what its attributes say.
struct Part {
    stored: RecordComponent,
    mesh: ArrayMesh,
    unit: f64,
}

pub(in crate::formats) fn open_record(file: &File, record: &Record) -> Result<Variable, Unusable> {
    let refuse = |reason: String| Unusable::of(&record.path, format!("whose mesh {reason}"));
    let parts = record.components.iter().map(|(_, path)| Part::open(file, record, path));
    let parts = parts.collect::<Result<Vec<_>, _>>()?;
    // A constant is the same on any mesh, so one whose shape is unlike the others' takes their mesh.
    let has_stored = parts.iter().any(Part::is_stored);
    let is_shaping = |part: &&Part| part.is_stored() || !has_stored;
    let shaping: Vec<_> = parts.iter().filter(is_shaping).collect();
    let (system, directions) = (shaping[0].mesh.system, directions(&shaping).map_err(refuse)?);
    let described = |part: &Part| {
        let keeps_mesh = is_shaping(&part) || part.mesh.is_like(&shaping[0].mesh);
        let mesh = if keeps_mesh { &part.mesh } else { &shaping[0].mesh };
        mesh.component(&part.stored.values, part.unit * part.mesh.scale, &directions)
    };
    let components = parts.iter().map(described).collect::<Result<Vec<_>, _>>().map_err(refuse)?;
    let mut caveats = shaping[0].mesh.caveats.clone();
    caveats.extend(dropped_modes(&record.path, &parts, &components)?);
    Ok(Variable {
        name: name(record),
        path: record.path.clone(),
        axes: (0..directions.len()).map(|axis| common_axis(&components, axis)).collect(),
        directions,
        system: Some(system),
        components: Components::Apart(in_order(record, system, components)?),
        unit: StatedUnit::Si {
            powers: record.powers(file),
            factor: parts.iter().map(|part| part.unit).find(|&unit| unit != 1.0).unwrap_or(1.0),
        },
        length_factor: shaping[0].mesh.length_factor,
        staggering: None,
        node_offset: None,
        caveats,
    })
}

impl Part {
    fn open(file: &File, record: &Record, path: &str) -> Result<Self, Unusable> {
        let stored = RecordComponent::open(file, path, record.field_mesh.is_some())?;
        let mesh = match record.field_mesh.as_ref().and_then(|mesh| object(file, mesh)) {
            Some(mesh) => beam_physics::array_mesh(&mesh, &stored),
            None => match holder_of(file, path, "gridSpacing") {
                Some(holder) => base::array_mesh(&holder, &stored),
                None => Err("has no `gridSpacing`".to_owned()),
            },
        };
        let mesh =
            mesh.map_err(|reason| Unusable::of(&record.path, format!("whose mesh {reason}")))?;
        let unit = numbers_or(&stored.object, "unitSI", 1.0);
        let unit = unit.map_err(|reason| Unusable::of(path, format!("which {reason}")))?[0];
        Ok(Self { stored, mesh, unit })
    }

    fn is_stored(&self) -> bool {
        matches!(self.stored.values, Values::Stored(_))
    }
}

/// One component of a vector keeps the vector's name, as in `B/x`.
fn name(record: &Record) -> String {
    match record.path.rsplit_once('/') {
        Some((vector, last)) if ["x", "y", "z", "r", "t", "theta"].contains(&last) => {
            format!("{}/{last}", last_name(vector))
        }
        _ => last_name(&record.path).to_owned(),
    }
}

/// Those along which some component has several values.
fn directions(parts: &[&Part]) -> Result<Vec<usize>, String> {
    let is_extended =
        |direction: &usize| parts.iter().any(|it| it.mesh.extended().contains(direction));
    let directions: Vec<usize> = (0..3).filter(is_extended).collect();
    if directions.is_empty() {
        return Err("has no cells".to_owned());
    }
    if parts[0].mesh.system == CoordinateSystem::Cylindrical && directions.contains(&2) {
        return Err("has several angles, but a cylindrical map must be one in r and z".to_owned());
    }
    Ok(directions)
}

/// The mesh of the component that ends first, among those that start last. Staggered components
/// differ by a cell at most.
fn common_axis(components: &[Component], axis: usize) -> Axis {
    let meshes = components.iter().map(|component| &component.positions[axis].mesh);
    let innermost =
        meshes.min_by(|a, b| b.lower.total_cmp(&a.lower).then(a.upper.total_cmp(&b.upper)));
    innermost.cloned().unwrap_or(Axis::ABSENT)
}

/// A scalar, or the three components of a vector by their directions.
fn in_order(
    record: &Record,
    system: CoordinateSystem,
    components: Vec<Component>,
) -> Result<Vec<Option<Component>>, Unusable> {
    if record.components[0].0.is_empty() {
        return Ok(components.into_iter().map(Some).collect());
    }
    let mut ordered = vec![None; 3];
    for ((name, _), component) in record.components.iter().zip(components) {
        let Some(direction) = direction(system, name) else {
            let paths: Vec<_> = record.components.iter().map(|(_, path)| path).collect();
            let (name, system, paths) = (quoted(&record.path), system.name(), listed(&paths));
            return Err(Unusable::Choice(format!(
                "has {name}, which is no {system} vector: it holds {paths}"
            )));
        };
        ordered[direction] = Some(component);
    }
    Ok(ordered)
}

/// Only mode 0 of a `thetaMode` record is used. This says how large the others are.
fn dropped_modes(
    path: &str,
    parts: &[Part],
    components: &[Component],
) -> Result<Option<String>, Unusable> {
    let (mut kept, mut dropped) = (0.0_f64, 0.0_f64);
    for (part, component) in parts.iter().zip(components) {
        let modes = part.mesh.axes.iter().find(|axis| axis.direction.is_none());
        let Some(modes) = modes.map(|axis| axis.count).filter(|&count| count > 1) else { continue };
        let [first, others] = largest_values(component, modes)?;
        (kept, dropped) = (kept.max(first), dropped.max(others));
    }
    let size = match kept > dropped {
        true => format!("up to {:.1e} of its size", dropped / kept),
        false => "larger than it".to_owned(),
    };
    let text = format!(
        "has {} in `thetaMode`, of which only mode 0 is used; the higher azimuthal modes are {size}",
        quoted(path)
    );
    Ok((dropped > NEGLIGIBLE_MODE * kept).then_some(text))
}

/// The largest magnitude in the first of a component's modes, and in all the others.
fn largest_values(component: &Component, modes: usize) -> Result<[f64; 2], Unusable> {
    if let Storage::Constant(value) = component.storage {
        return Ok([value.abs(); 2]);
    }
    let count = |axis: usize| component.positions.get(axis).map_or(1, Positions::count);
    let plane = IndexBox::of_shape([count(0), count(1), 1]);
    component.storage.check_size(plane.with_range(2, 0..modes), IndexBox::EMPTY)?;
    let mut largest = [0.0_f64; 2];
    for mode in 0..modes {
        for value in
            component.storage.read(plane, mode..mode + 1)?.iter().flat_map(|it| it.values.iter())
        {
            largest[mode.min(1)] = largest[mode.min(1)].max(value.abs());
        }
    }
    Ok(largest)
}
