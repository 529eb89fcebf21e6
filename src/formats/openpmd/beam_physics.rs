//! The attributes of an external field mesh in the BeamPhysics extension, which Bmad and the Python
//! package openPMD-beamphysics write. Only static fields on straight meshes are read.

use hdf5::Location;

use super::component::{ArrayAxis, ArrayMesh, RecordComponent, Values, axis_labels, numbers_or};
use crate::diagnostic::wording::shape_text;
use crate::formats::h5::{self, quoted};
use crate::numerics::grid::CoordinateSystem;

/// Attributes that must be 0, and what the mesh is otherwise.
const REFUSED: [(&str, &str); 3] = [
    ("harmonic", "is that of an oscillating mode"),
    ("RFphase", "has a complex phase"),
    ("gridCurvatureRadius", "is curved"),
];

/// The error is worded to follow "whose mesh".
pub(super) fn array_mesh(
    mesh: &Location,
    component: &RecordComponent,
) -> Result<ArrayMesh, String> {
    for (name, fault) in REFUSED {
        if numbers_or(mesh, name, 0.0)?[0] != 0.0 {
            let only = "of openPMD-beamphysics maps, only static and straight ones can be read";
            return Err(format!("{fault}, since `{name}` is not 0; {only}"));
        }
    }
    // The attributes are in the order x, y, z or r, theta, z, however the values are stored.
    let (system, directions) = match h5::text(mesh, "gridGeometry").unwrap_or_default().as_str() {
        "rectangular" => (CoordinateSystem::Cartesian, [0, 1, 2]),
        "cylindrical" => (CoordinateSystem::Cylindrical, [1, 2, 0]),
        other => Err(format!("has the unknown `gridGeometry` {}", quoted(other)))?,
    };
    let triple = |name| -> Result<[f64; 3], String> {
        let numbers = h5::numbers(mesh, name).unwrap_or_default();
        numbers.try_into().map_err(|_| format!("lacks three numbers in `{name}`"))
    };
    let (size, spacing) = (triple("gridSize")?, triple("gridSpacing")?);
    let (origin, first) = (triple("gridOriginOffset")?, triple("gridLowerBound")?);
    let axis = |number: usize| ArrayAxis {
        direction: Some(directions[number]),
        count: size[number] as usize,
        origin: origin[number] + first[number] * spacing[number],
        spacing: spacing[number],
        position: 0.0,
    };
    let mut axes: Vec<_> = (0..3).map(axis).collect();
    let starts_with_z = axis_labels(mesh).is_some_and(|it| it.first().is_some_and(|it| it == "z"));
    if starts_with_z || h5::text(&component.object, "gridDataOrder").as_deref() == Some("F") {
        axes.reverse();
    }
    let expected: Vec<_> = axes.iter().map(|axis| axis.count).collect();
    if let Values::Stored(numbers) = &component.values
        && numbers.shape() != expected
    {
        let [expected, held] = [&expected, &numbers.shape()].map(|it| shape_text(it));
        return Err(format!("has {expected} points, but {held} values"));
    }
    let is_off_axis = system == CoordinateSystem::Cylindrical && origin[..2] != [0.0; 2];
    let is_moved = (0..3).any(|axis| size[axis] > 1.0 && first[axis] != 0.0);
    let scale = numbers_or(mesh, "fieldScale", 1.0)?[0];
    Ok(ArrayMesh {
        system,
        axes,
        length_factor: 1.0,
        scale,
        caveats: caveats(mesh, is_off_axis, is_moved),
    })
}

/// Where the extension's text and the Python package differ, and what only a lattice knows.
fn caveats(mesh: &Location, is_off_axis: bool, is_moved: bool) -> Vec<String> {
    let off_axis = "has a `gridOriginOffset` off the axis, which is taken for the first radius; \
                    some programs take it to move the axis";
    let moved = "has a `gridLowerBound` that is not 0, which is taken to move the mesh by that many \
                 cells; some programs ignore it";
    let master = h5::text(mesh, "masterParameter").filter(|name| !name.is_empty()).map(|name| {
        format!(
            "is to be multiplied by the lattice's parameter {}, which is taken for 1",
            quoted(&name)
        )
    });
    let caveats = [is_off_axis.then(|| off_axis.into()), is_moved.then(|| moved.into()), master];
    caveats.into_iter().flatten().collect()
}
