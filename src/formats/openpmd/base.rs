//! The attributes of a mesh record in the base standard.

use hdf5::Location;

use super::component::{
    ArrayAxis, ArrayMesh, RecordComponent, Values, axis_labels, direction, numbers_or,
};
use crate::diagnostic::wording::counted;
use crate::formats::h5::{self, listed, quoted, too_many_dimensions};
use crate::numerics::grid::CoordinateSystem;

/// The error is worded to follow "whose mesh".
pub(super) fn array_mesh(
    record: &Location,
    component: &RecordComponent,
) -> Result<ArrayMesh, String> {
    let geometry = h5::text(record, "geometry").unwrap_or_else(|| "cartesian".to_owned());
    let system = match geometry.as_str() {
        "cartesian" => CoordinateSystem::Cartesian,
        "thetaMode" | "cylindrical" => CoordinateSystem::Cylindrical,
        _ => {
            Err(format!("has the geometry {}, not `cartesian` or `thetaMode`", quoted(&geometry)))?
        }
    };
    // A Fortran program lists the axes in the reverse of the order in which HDF5 stores them.
    let is_reversed = match h5::text(record, "dataOrder").as_deref() {
        None | Some("C") => false,
        Some("F") => true,
        Some(order) => Err(format!("has the unknown `dataOrder` {}", quoted(order)))?,
    };
    let mut shape = shape(component, is_reversed)?;
    let labels = axis_labels(record).ok_or("has no `axisLabels`")?;
    let has_modes = geometry == "thetaMode" && shape.len() == labels.len() + 1;
    let mode_axis = has_modes.then(|| mode_axis(record, &shape, is_reversed));
    let modes = mode_axis.map(|axis| (axis, shape.remove(axis)));
    if shape.len() > 3 {
        return Err(too_many_dimensions(shape.len()));
    }
    if shape.len() != labels.len() {
        let dimensions = counted(shape.len(), "dimension");
        return Err(format!("has {dimensions}, but the `axisLabels` {}", listed(&labels)));
    }
    let directions = directions(system, &labels)?;
    let units = per_axis(record, "gridUnitSI", 1.0, labels.len())?;
    let origin = per_axis(record, "gridGlobalOffset", 0.0, labels.len())?;
    let position = per_axis(&component.object, "position", 0.0, labels.len())?;
    let spacing = h5::numbers(record, "gridSpacing").filter(|it| it.len() == labels.len());
    let spacing = spacing.ok_or("lacks a `gridSpacing` with a number for each axis")?;
    let axis = |(stored, &count): (usize, &usize)| {
        let label = if is_reversed { labels.len() - 1 - stored } else { stored };
        ArrayAxis {
            direction: Some(directions[label]),
            count,
            origin: origin[label] * units[label],
            spacing: spacing[label] * units[label],
            position: position[label],
        }
    };
    let mut axes: Vec<_> = shape.iter().enumerate().map(axis).collect();
    if let Some((place, count)) = modes {
        axes.insert(
            place,
            ArrayAxis { direction: None, count, origin: 0.0, spacing: 0.0, position: 0.0 },
        );
    }
    Ok(ArrayMesh { system, axes, length_factor: units[0], scale: 1.0, caveats: Vec::new() })
}

/// In the order in which HDF5 stores the axes, or would if a constant had a dataset.
fn shape(component: &RecordComponent, is_reversed: bool) -> Result<Vec<usize>, String> {
    if let Values::Stored(numbers) = &component.values {
        return Ok(numbers.shape());
    }
    let sizes = h5::numbers(&component.object, "shape").ok_or("has a constant with no `shape`")?;
    let mut shape: Vec<usize> = sizes.into_iter().map(|size| size as usize).collect();
    if is_reversed {
        shape.reverse();
    }
    Ok(shape)
}

/// The modes have the first index, which a Fortran program may have stored last. Then their number
/// in `geometryParameters` tells. Most programs count mode 0 in it, but not all.
fn mode_axis(record: &Location, shape: &[usize], is_reversed: bool) -> usize {
    let parameters = h5::text(record, "geometryParameters").unwrap_or_default();
    let modes = parameters.split(';').find_map(|it| it.trim().strip_prefix("m=")?.parse().ok());
    let twice = modes.unwrap_or(1_usize).saturating_mul(2);
    let mismatch = |&axis: &usize| (shape[axis].abs_diff(twice), shape[axis] > twice);
    [0, shape.len() - 1].into_iter().min_by_key(mismatch).filter(|_| is_reversed).unwrap_or(0)
}

fn directions(system: CoordinateSystem, labels: &[String]) -> Result<Vec<usize>, String> {
    let found: Option<Vec<_>> = labels.iter().map(|label| direction(system, label)).collect();
    let are_distinct = |all: &Vec<usize>| (1..all.len()).all(|it| !all[..it].contains(&all[it]));
    found.filter(are_distinct).ok_or_else(|| {
        let known = system.axis_names().join(", ");
        format!("has the `axisLabels` {}, but each must be another of {known}", listed(labels))
    })
}

/// A number for each axis. Libraries write defaults of another length, so a list of equal numbers
/// serves for any count.
fn per_axis(object: &Location, name: &str, default: f64, count: usize) -> Result<Vec<f64>, String> {
    match numbers_or(object, name, default)? {
        numbers if numbers.len() == count => Ok(numbers),
        numbers if numbers.iter().all(|&it| it == numbers[0]) => Ok(vec![numbers[0]; count]),
        numbers => {
            let axes = counted(count, "dimension");
            Err(format!("has {axes}, but {} numbers in `{name}`", numbers.len()))
        }
    }
}
