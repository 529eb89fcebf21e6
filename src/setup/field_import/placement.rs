//! Which of a file's components and nodes go to which of the grid's.

use std::ops::Range;

use super::as_tables;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::diagnostic::wording::{counted, shape_text};
use crate::formats::{Catalog, InputFile, Variable};
use crate::model::dimension::{Dimension, readable};
use crate::model::{FileImport, NodeBounds, Placement};
use crate::numerics::grid::{Axis, CoordinateSystem, Grid, IndexBox, SNAP};

pub(super) const INTERPOLATE: &str =
    "to resample by position, use `import_h5_file` with `interpolate = true`";

pub(super) struct FieldImport<'a> {
    pub file: &'a FileImport,
    pub map: InputFile<'a>,
    pub grid: &'a Grid,
    pub variable: Variable,
    /// Those of the variable that become the grid's three.
    pub components: [usize; 3],
}

impl<'a> FieldImport<'a> {
    pub fn open(file: &'a FileImport, grid: &'a Grid) -> Result<Self, Diagnostic> {
        let map = InputFile { path: &file.path, span: file.span };
        let mut variable = Catalog::open(&file.path)
            .and_then(|catalog| catalog.magnetic_field(file.dataset.as_deref()))
            .map_err(|error| map.unusable(error))?;
        variable.flatten_to(grid.dimensions);
        let components = file.components.unwrap_or(variable.frame());
        let import = Self { file, map, grid, variable, components };
        import.check_dimensions()?;
        import.check_components()?;
        Ok(import)
    }

    /// Whether it is an R-Z map in a 3-D grid, to be turned about the z axis.
    pub fn is_revolved(&self) -> bool {
        self.variable.system == Some(CoordinateSystem::Cylindrical)
            && (self.variable.axes.len(), self.grid.dimensions) == (2, 3)
    }

    /// Whether the components that are taken would be a left-handed set, so that the last is negated.
    pub fn negates_last(&self) -> bool {
        self.file.components.is_none() && self.components == [0, 2, 1]
    }

    fn check_dimensions(&self) -> Result<(), Diagnostic> {
        let (held, needed) = (self.variable.axes.len(), self.grid.dimensions);
        let is_interpolated = matches!(self.file.placement, Placement::Interpolated);
        if held == needed || self.is_revolved() && is_interpolated {
            return Ok(());
        }
        let kind = if self.is_revolved() { "an R-Z".to_owned() } else { format!("a {held}-D") };
        let nodes = format!("of {}, but the grid is {needed}-D", self.file_nodes());
        let error = self.misfit(&format!("holds {kind} field {nodes}, with {}", self.grid_nodes()));
        Err(match self.is_revolved() {
            true => error.hint(
                "to turn it about the z axis, use `import_h5_file` with `interpolate = true`",
            ),
            false => self.with_tables(error, "a formula can take it along any directions"),
        })
    }

    /// Adds hints on how to write the field with Tables, after `reason`.
    fn with_tables(&self, error: Diagnostic, reason: &str) -> Diagnostic {
        let numbers =
            self.file.components.or((self.variable.component_count() == 3).then_some([0, 1, 2]));
        let hints =
            numbers.map(|numbers| as_tables::hints(self.file, self.grid, &self.variable, numbers));
        match hints {
            Some([tables, field]) => error.hint(format!("{reason}: declare {tables}")).hint(field),
            None => error,
        }
    }

    fn check_components(&self) -> Result<(), Diagnostic> {
        let (name, count) = (&self.variable.name, self.variable.component_count());
        let (instead, hint) = match self.components.iter().find(|&&component| component >= count) {
            _ if self.file.components.is_none() && count != 3 => (
                "but a magnetic field has 3".to_owned(),
                "pick three with `components = [...]`, counting from 0",
            ),
            Some(beyond) => {
                (format!("so it has no component {beyond}"), "`components` counts from 0")
            }
            None => return Ok(()),
        };
        let text = format!("holds `{name}` with {}, {instead}", counted(count, "component"));
        Err(self.map.about(files::UNCLEAR_VARIABLE, &text).hint(hint))
    }

    /// The file's nodes that are copied and the grid's that they go to; `None` to interpolate.
    pub fn windows(&self) -> Result<Option<(IndexBox, IndexBox)>, Diagnostic> {
        let (source, simulation) = match self.file.placement {
            Placement::Interpolated => return Ok(None),
            Placement::SameIndices(bounds) => (bounds, None),
            Placement::Moved { source, simulation } => (source, Some(simulation)),
        };
        let (stored, all) = (IndexBox::of_shape(self.variable.node_shape()), self.grid.nodes());
        let is_unbounded = |bounds: NodeBounds| bounds.lower.is_none() && bounds.upper.is_none();
        if is_unbounded(source) && simulation.is_none_or(is_unbounded) && stored != all {
            let text = format!("has {}, but the grid has {}", self.file_nodes(), self.grid_nodes());
            let bounds = "to copy a part of it by index, give bounds";
            return Err(self.misfit(&text).hint(INTERPOLATE).hint(bounds));
        }
        let window = |bounds: NodeBounds, whole: IndexBox| IndexBox {
            lower: bounds.lower.unwrap_or(whole.lower),
            upper: bounds.upper.unwrap_or(whole.upper),
        };
        let source = window(source, stored);
        let target = simulation.map_or(source, |bounds| window(bounds, all));
        self.check_window(source, stored, &format!("its {}", self.file_nodes()))?;
        self.check_window(target, all, &format!("the grid's {}", self.grid_nodes()))?;
        if source.shape() != target.shape() {
            let [from, to] = [source, target].map(|window| self.nodes_text(window.shape()));
            let text = format!("gives a window of {from}, but the simulation's bounds hold {to}");
            return Err(self.misfit(&text).hint("the two windows must have the same size"));
        }
        // On a uniform grid this is only a warning, as it has always been.
        if let Some(text) = self.distortion(source, target).filter(|_| !self.grid.is_uniform()) {
            let text = format!("cannot be copied by index onto this graded grid: it {text}");
            return Err(self.misfit(&text).hint(INTERPOLATE));
        }
        Ok(Some((source, target)))
    }

    /// Says along which axis a copy would stretch some parts of the field more than others.
    fn distortion(&self, source: IndexBox, target: IndexBox) -> Option<String> {
        let is_distorted = |&axis: &usize| {
            let (from, to) = (&self.variable.axes[axis], &self.grid.axes[axis]);
            !are_spaced_alike(from, source.range(axis), to, target.range(axis))
        };
        let name = self.grid.axis_name((0..self.grid.dimensions).find(is_distorted)?);
        Some(match self.grid.is_uniform() {
            true => format!("has unevenly spaced nodes along {name}, unlike the grid"),
            false => format!("has its nodes spaced otherwise along {name}"),
        })
    }

    fn check_window(&self, window: IndexBox, whole: IndexBox, of: &str) -> Result<(), Diagnostic> {
        let error = if window.is_empty() {
            "hold none of"
        } else if window.intersection(whole) != window {
            "reach outside"
        } else {
            return Ok(());
        };
        let [lower, upper] = [&window.lower, &window.upper].map(|at| &at[..self.grid.dimensions]);
        let text = format!("cannot be copied: the bounds {lower:?} to {upper:?} {error} {of}");
        Err(self.misfit(&text).hint("bounds count nodes from 0, and leave out the upper one"))
    }

    pub fn check_cover(&self) -> Result<(), Diagnostic> {
        let falls_short = |&axis: &usize| {
            let ([lower, upper], needed) = (self.variable.extent(axis), self.needed_along(axis));
            lower > needed.lower + tolerance(&needed, 0)
                || upper < needed.upper - tolerance(&needed, needed.cells)
        };
        let Some(axis) = (0..self.variable.axes.len()).find(falls_short) else { return Ok(()) };
        let error = self.misfit(&format!("does not cover the grid: {}", self.extents(axis)));
        Err(self.with_tables(
            error,
            "a Table keeps its last values beyond its ends, and `if` can make them 0",
        ))
    }

    /// What the grid spans along an axis of the variable.
    fn needed_along(&self, axis: usize) -> Axis {
        let [x, y, z] = &self.grid.axes;
        match (self.is_revolved(), axis) {
            (false, _) => self.grid.axes[axis].clone(),
            (true, 0) => z.clone(),
            (true, _) => {
                let nearest = |axis: &Axis| 0.0_f64.clamp(axis.lower, axis.upper);
                let farthest = |axis: &Axis| axis.upper.max(-axis.lower);
                let cells = x.cells.max(y.cells);
                Axis::new(nearest(x).hypot(nearest(y)), farthest(x).hypot(farthest(y)), cells)
            }
        }
    }

    /// How a copy by index puts values elsewhere than the file has them, beyond what was asked for.
    pub fn displacement(&self) -> Option<String> {
        let (source, target) = self.windows().ok()??;
        let is_like_grid = matches!(self.file.placement, Placement::SameIndices(_))
            && self.variable.node_shape() == self.grid.nodes().shape();
        let has_other_ends = |(mesh, axis): (&Axis, &Axis)| {
            [0, axis.cells]
                .iter()
                .any(|&i| (mesh.node(i) - axis.node(i)).abs() > tolerance(axis, i))
        };
        let mut axes = self.variable.axes.iter().zip(&self.grid.axes);
        match is_like_grid.then(|| axes.position(has_other_ends)).flatten() {
            Some(axis) => Some(format!("has another extent than the grid: {}", self.extents(axis))),
            None => self.distortion(source, target),
        }
    }

    fn extents(&self, axis: usize) -> String {
        let span = |it: &Axis| {
            [it.lower, it.upper].map(|end| readable(end, Dimension::LENGTH)).join(" to ")
        };
        let (held, needed) = (span(&self.variable.axes[axis]), span(&self.needed_along(axis)));
        let system =
            self.variable.system.filter(|_| self.is_revolved()).unwrap_or(self.grid.system);
        let name = system.axis_names()[self.variable.directions[axis]];
        format!("its {name} runs from {held}, and the grid's from {needed}")
    }

    fn misfit(&self, text: &str) -> Diagnostic {
        self.map.about(files::MISFITTING_FIELD, text)
    }

    fn nodes_text(&self, shape: [usize; 3]) -> String {
        format!("{} nodes", shape_text(&shape[..self.grid.dimensions]))
    }

    fn grid_nodes(&self) -> String {
        self.nodes_text(self.grid.nodes().shape())
    }

    fn file_nodes(&self) -> String {
        format!("{} nodes", shape_text(&self.variable.node_shape()[..self.variable.axes.len()]))
    }
}

/// How far a position may lie from a node and still agree with it. A file may hold positions in
/// single precision.
fn tolerance(axis: &Axis, node: usize) -> f64 {
    let rounding = f64::from(f32::EPSILON) * axis.lower.abs().max(axis.upper.abs());
    let cell = axis.cell_size(node.saturating_sub(1)).min(axis.cell_size(node));
    (SNAP * cell + rounding).min(0.01 * cell)
}

/// Whether the nodes of two ranges of one length are spaced in the same proportions, so that a copy
/// from one to the other does no more than move and scale a field.
fn are_spaced_alike(mesh: &Axis, source: Range<usize>, axis: &Axis, target: Range<usize>) -> bool {
    let length =
        |axis: &Axis, nodes: &Range<usize>| axis.node(nodes.end - 1) - axis.node(nodes.start);
    let scale = length(axis, &target) / length(mesh, &source);
    let origins = [mesh.node(source.start), axis.node(target.start)];
    let agrees = |(from, to): (usize, usize)| {
        let offset = scale * (mesh.node(from) - origins[0]) - (axis.node(to) - origins[1]);
        offset.abs() <= scale * tolerance(mesh, from) + tolerance(axis, to)
    };
    [mesh, axis].iter().all(|it| it.uniform_cell_size().is_some())
        || source.zip(target).skip(1).all(agrees)
}
