//! Reads a uniform or rectilinear mesh.

use hdf5::{Dataset, File, Group};

use super::error::{Unusable, quoted};
use crate::formats::h5;
use crate::numerics::grid::{Axis, CoordinateSystem};

/// A mesh that claims more cells along one axis is refused.
const MAX_CELLS: f64 = 1e12;

/// The same for an axis whose coordinates must all be read, unless the file does hold that many.
const MAX_LISTED_NODES: usize = 1 << 24;

pub(super) struct VariableMesh {
    pub axes: Vec<Axis>,
    pub system: Option<CoordinateSystem>,
}

/// The mesh that the variable at `path` names.
pub(super) fn read(file: &File, path: &str, variable: &Dataset) -> Result<VariableMesh, Unusable> {
    let refuse = |reason: String| Unusable::Contents(format!("has {}, {reason}", quoted(path)));
    let name = h5::text(variable, "vsMesh").ok_or_else(|| refuse("with no vsMesh".to_owned()))?;
    let refuse_mesh = |reason: &str| refuse(format!("whose mesh {} {reason}", quoted(&name)));
    let Some(mesh) = search_paths(path, &name).find_map(|candidate| file.group(&candidate).ok())
    else {
        // A curvilinear mesh is a dataset of points.
        let is_points = search_paths(path, &name).any(|candidate| file.dataset(&candidate).is_ok());
        let reason = if is_points { "is neither uniform nor rectilinear" } else { "is missing" };
        return Err(refuse_mesh(reason));
    };
    let axes = axes(&mesh).map_err(|reason| refuse_mesh(&reason))?;
    Ok(VariableMesh { axes, system: system(&mesh) })
}

/// One to three axes, or else why there are none, worded to follow the mesh's name.
pub(super) fn axes(mesh: &Group) -> Result<Vec<Axis>, String> {
    let axes = match h5::text(mesh, "vsKind").as_deref() {
        Some("uniform" | "uniformCartesian") | None => uniform(mesh),
        Some("rectilinear") => rectilinear(mesh),
        Some(kind) => Err(format!("is {}, neither uniform nor rectilinear", quoted(kind))),
    };
    let periodic = h5::numbers(mesh, "periodic").unwrap_or_default();
    let joined =
        |(number, axis): (usize, Axis)| axis.with_periodic(periodic.get(number) == Some(&1.0));
    Ok(axes?.into_iter().enumerate().map(joined).collect())
}

/// The coordinate system, if the file gives it. The labels `x` and `y` prove nothing, since VSim
/// writes them for z and r too.
fn system(mesh: &Group) -> Option<CoordinateSystem> {
    let text = |name| h5::text(mesh, name).unwrap_or_default().to_lowercase().replace(' ', "");
    match [text("coordinateSystem").as_str(), &text("vsAxisLabels")] {
        ["cartesian", _] => Some(CoordinateSystem::Cartesian),
        ["cylindrical", _] | [_, "z,r" | "z,r,phi"] => Some(CoordinateSystem::Cylindrical),
        _ => None,
    }
}

/// What `name` may refer to from the object at `path`: a sibling, then a member of each enclosing
/// group.
fn search_paths<'a>(path: &'a str, name: &'a str) -> impl Iterator<Item = String> + 'a {
    path.rmatch_indices('/').map(move |(end, _)| {
        if name.starts_with('/') { name.to_owned() } else { format!("{}/{name}", &path[..end]) }
    })
}

fn uniform(mesh: &Group) -> Result<Vec<Axis>, String> {
    let attribute = |name, old_name| {
        let found = h5::numbers(mesh, name).or_else(|| h5::numbers(mesh, old_name));
        found.ok_or_else(|| format!("has no numbers in {name}"))
    };
    let cells = attribute("vsNumCells", "numPhysCells")?;
    let lower = attribute("vsLowerBounds", "lowerBounds")?;
    let upper = attribute("vsUpperBounds", "upperBounds")?;
    if !(1..=3).contains(&cells.len()) || lower.len().min(upper.len()) < cells.len() {
        let counts = format!("{} cell counts for {} and {}", cells.len(), lower.len(), upper.len());
        return Err(format!("has {counts} bounds"));
    }
    let axis = |number: usize| {
        let (cells, lower, upper) = (cells[number], lower[number], upper[number]);
        if !(1.0..=MAX_CELLS).contains(&cells) || cells.fract() != 0.0 {
            Err(format!("claims {cells:?} cells along an axis"))
        } else if lower < upper && (upper - lower).is_finite() {
            Ok(Axis::new(lower, upper, cells as usize))
        } else {
            Err(format!("has an axis from {lower:?} to {upper:?}"))
        }
    };
    (0..cells.len()).map(axis).collect()
}

fn rectilinear(mesh: &Group) -> Result<Vec<Axis>, String> {
    let mut axes = Vec::new();
    for number in 0..3 {
        let name = h5::text(mesh, &format!("vsAxis{number}")).unwrap_or(format!("axis{number}"));
        let found = mesh.dataset(&name).or_else(|_| mesh.dataset(&format!("/{name}")));
        match found {
            Ok(dataset) => axes.push(
                listed_axis(&dataset)
                    .map_err(|reason| format!("has an axis {} that {reason}", quoted(&name)))?,
            ),
            Err(_) if number == 0 => return Err(format!("lacks its axis {}", quoted(&name))),
            Err(_) => break,
        }
    }
    Ok(axes)
}

fn listed_axis(dataset: &Dataset) -> Result<Axis, String> {
    let count = dataset.shape().into_iter().fold(1, usize::saturating_mul);
    let is_stored = count as u64 <= dataset.storage_size() / size_of::<f32>() as u64;
    if count < 2 || count > MAX_LISTED_NODES && !is_stored {
        return Err(format!("claims {count} nodes"));
    }
    let nodes: Vec<f64> = dataset.read_raw().map_err(|_| "cannot be read as numbers")?;
    if !nodes.is_sorted_by(|a, b| a < b && (b - a).is_finite()) {
        return Err("does not increase from each node to the next".to_owned());
    }
    Ok(Axis::graded(nodes))
}
