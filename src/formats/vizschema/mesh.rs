//! Reads a uniform or rectilinear mesh, or a structured one whose points lie along one axis.

use hdf5::{Dataset, File, Group, Location};

use super::index_order::IndexOrder;
use crate::formats::h5::{self, Numbers, Unusable, quoted, too_many_dimensions};
use crate::numerics::grid::{Axis, CoordinateSystem};

/// A mesh that claims more cells along one axis is refused.
const MAX_CELLS: f64 = 1e12;

/// The same for an axis whose coordinates must all be read, unless the file does hold that many.
const MAX_LISTED_NODES: usize = 1 << 24;

pub(super) struct VariableMesh {
    /// Each that the file gives. One of no cells is `None`.
    pub axes: Vec<Option<Axis>>,
    /// Of the axes that have cells.
    pub directions: Vec<usize>,
    pub system: Option<CoordinateSystem>,
}

impl VariableMesh {
    fn new(axes: Vec<Option<Axis>>, mesh: &Location) -> Self {
        let directions = (0..axes.len()).filter(|&axis| axes[axis].is_some()).collect();
        Self { axes, directions, system: system(mesh) }
    }

    /// Takes each axis of one cell for one of none, unless that would leave no axis.
    pub fn flatten_single_cells(&mut self) {
        if self.axes.iter().flatten().any(|axis| axis.cells > 1) {
            let mut kept = self.axes.iter().flatten().map(|axis| axis.cells > 1);
            self.directions.retain(|_| kept.next() == Some(true));
            self.axes.iter_mut().for_each(|axis| _ = axis.take_if(|axis| axis.cells == 1));
        }
    }
}

/// Why a mesh cannot be read.
pub(super) enum MeshError {
    /// Worded to follow the mesh's name.
    Invalid(String),
    /// One of its datasets cannot be read.
    Unusable(Unusable),
}

impl From<Unusable> for MeshError {
    fn from(error: Unusable) -> Self {
        Self::Unusable(error)
    }
}

impl From<String> for MeshError {
    fn from(reason: String) -> Self {
        Self::Invalid(reason)
    }
}

/// The mesh that the variable at `path` names. It is looked for where the variable is stored, and
/// then where a link to it stands.
pub(super) fn read(file: &File, path: &str, variable: &Dataset) -> Result<VariableMesh, Unusable> {
    let name = h5::text(variable, "vsMesh").ok_or_else(|| Unusable::of(path, "with no vsMesh"))?;
    let (home, real_path) = (variable.file()?, h5::real_path(file, path, variable));
    let places = [(&home, real_path.as_str()), (file, path)];
    let candidates = places
        .into_iter()
        .flat_map(|(file, path)| search_paths(path, &name).map(move |candidate| (file, candidate)));
    let candidates: Vec<_> = candidates.collect();
    let mesh = if let Some(group) = candidates.iter().find_map(|(file, at)| file.group(at).ok()) {
        axes(&group).map(|axes| VariableMesh::new(axes, &group))
    } else if let Some(points) = candidates.iter().find_map(|(file, at)| file.dataset(at).ok()) {
        structured(&points)
    } else {
        let link = candidates.iter().find_map(|(file, at)| h5::broken_link(file, at));
        Err(link.map_or_else(|| "is missing".to_owned().into(), MeshError::Unusable))
    };
    mesh.map_err(|error| match error {
        MeshError::Invalid(reason) => {
            Unusable::of(path, format!("whose mesh {} {reason}", quoted(&name)))
        }
        MeshError::Unusable(error) => error,
    })
}

/// One to three axes, at least one of which has cells.
pub(super) fn axes(mesh: &Group) -> Result<Vec<Option<Axis>>, MeshError> {
    let axes = match h5::text(mesh, "vsKind").as_deref() {
        Some("uniform" | "uniformCartesian") | None => uniform(mesh)?,
        Some("rectilinear") => rectilinear(mesh)?,
        Some(kind) => Err(format!("is {}, neither uniform nor rectilinear", quoted(kind)))?,
    };
    if axes.len() > 3 {
        return Err(too_many_dimensions(axes.len()).into());
    }
    if axes.iter().all(Option::is_none) {
        return Err("has no cells".to_owned().into());
    }
    let periodic = h5::numbers(mesh, "periodic").unwrap_or_default();
    let joined = |(number, axis): (usize, Option<Axis>)| {
        Some(axis?.with_periodic(periodic.get(number) == Some(&1.0)))
    };
    Ok(axes.into_iter().enumerate().map(joined).collect())
}

/// The coordinate system, if the file gives it. The labels `x` and `y` prove nothing, since VSim
/// writes them for z and r too.
fn system(mesh: &Location) -> Option<CoordinateSystem> {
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

fn uniform(mesh: &Group) -> Result<Vec<Option<Axis>>, String> {
    let attribute = |name, old_name| {
        let found = h5::numbers(mesh, name).or_else(|| h5::numbers(mesh, old_name));
        found.ok_or_else(|| format!("has no numbers in {name}"))
    };
    let cells = attribute("vsNumCells", "numPhysCells")?;
    let lower = attribute("vsLowerBounds", "lowerBounds")?;
    let upper = attribute("vsUpperBounds", "upperBounds")?;
    let is_bounded = |axis: usize| axis < lower.len().min(upper.len()) || cells[axis] == 0.0;
    if !(0..cells.len()).all(is_bounded) {
        let counts = format!("{} cell counts for {} and {}", cells.len(), lower.len(), upper.len());
        return Err(format!("has {counts} bounds"));
    }
    let axis = |number: usize| {
        if cells[number] == 0.0 {
            return Ok(None);
        }
        let (cells, lower, upper) = (cells[number], lower[number], upper[number]);
        if cells == 1.0 && lower == upper {
            Ok(None)
        } else if !(1.0..=MAX_CELLS).contains(&cells) || cells.fract() != 0.0 {
            Err(format!("claims {cells:?} cells along an axis"))
        } else if lower < upper && (upper - lower).is_finite() {
            Ok(Some(Axis::new(lower, upper, cells as usize)))
        } else {
            Err(format!("has an axis from {lower:?} to {upper:?}"))
        }
    };
    (0..cells.len()).map(axis).collect()
}

fn rectilinear(mesh: &Group) -> Result<Vec<Option<Axis>>, MeshError> {
    let mut axes = Vec::new();
    for number in 0..=3 {
        let name = h5::text(mesh, &format!("vsAxis{number}")).unwrap_or(format!("axis{number}"));
        let Ok(dataset) = mesh.dataset(&name).or_else(|_| mesh.dataset(&format!("/{name}"))) else {
            let file = mesh.file().map_err(Unusable::from)?;
            match h5::broken_link(&file, &h5::joined(&mesh.name(), &name)) {
                Some(link) => return Err(link.into()),
                None if number == 0 => {
                    return Err(format!("lacks its axis {}", quoted(&name)).into());
                }
                None => break,
            }
        };
        let nodes = coordinates(&dataset)?.into_iter().collect();
        axes.push(listed_axis(nodes, &format!("an axis {}", quoted(&name)))?);
    }
    Ok(axes)
}

/// A dataset of points, with an axis for their coordinates unless they have only one.
fn structured(points: &Dataset) -> Result<VariableMesh, MeshError> {
    let (order, mut shape) =
        (IndexOrder::of(points).map_err(|it| format!("is {it}"))?, points.shape());
    let along = if order.has_components_first() { 0 } else { shape.len().saturating_sub(1) };
    let has_coordinate_axis = shape.len() > 1;
    let width = if has_coordinate_axis { shape.remove(along) } else { 1 };
    if shape.len().max(width) > 3 && shape.len() > 1 {
        return Err(too_many_dimensions(shape.len().max(width)).into());
    }
    let curvilinear = || {
        let only = "a structured mesh can be read only if its points lie on a line along x, y or z";
        format!("is neither uniform nor rectilinear; {only}")
    };
    if width > 3 || shape.iter().filter(|&&size| size > 1).count() != 1 {
        return Err(curvilinear().into());
    }
    let all = coordinates(points)?;
    let columns: Vec<Vec<f64>> = match has_coordinate_axis {
        true => {
            all.axis_iter(ndarray::Axis(along)).map(|it| it.iter().copied().collect()).collect()
        }
        false => vec![all.into_iter().collect()],
    };
    let varies = |(_, column): &(usize, Vec<f64>)| column.iter().any(|&at| at != column[0]);
    let varying: Vec<_> = columns.into_iter().enumerate().filter(varies).collect();
    let [(direction, nodes)] = varying.try_into().map_err(|_| curvilinear())?;
    let axis = listed_axis(nodes, "a coordinate")?;
    if order.is_fortran() {
        shape.reverse();
    }
    let axes = shape.iter().map(|&size| axis.clone().filter(|_| size > 1)).collect();
    Ok(VariableMesh { axes, directions: vec![direction], system: system(points) })
}

fn coordinates(dataset: &Dataset) -> Result<ndarray::ArrayD<f64>, MeshError> {
    let (name, shape) = (dataset.name(), dataset.shape());
    let count = shape.iter().copied().fold(1, usize::saturating_mul);
    let is_stored = count as u64 <= dataset.storage_size() / size_of::<f32>() as u64;
    if count == 0 || count > MAX_LISTED_NODES && !is_stored {
        return Err(format!("claims {count} nodes in {}", quoted(&name)).into());
    }
    let whole: Vec<_> = shape.into_iter().map(|size| 0..size).collect();
    Ok(Numbers::real(dataset.clone(), &name)?.read(&whole)?)
}

/// `None` for a single node. `what` names the list in the error.
fn listed_axis(nodes: Vec<f64>, what: &str) -> Result<Option<Axis>, String> {
    if !nodes.is_sorted_by(|a, b| a < b && (b - a).is_finite()) {
        return Err(format!("has {what} that does not increase from each node to the next"));
    }
    Ok((nodes.len() > 1).then(|| Axis::graded(nodes)))
}
