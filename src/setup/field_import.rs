//! Places a field from a VizSchema file on the grid, or says why it does not fit.

use std::ops::Range;

use crate::diagnostic::codes::files;
use crate::diagnostic::source::Sources;
use crate::diagnostic::wording::{counted, shape_text};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::formats::{Catalog, Unusable, Variable};
use crate::language;
use crate::language::file_units::{FileUnit, unit_of_component};
use crate::model::dimension::{Dimension, readable};
use crate::model::{FileImport, NodeBounds, Placement};
use crate::numerics::grid::{Array, Axis, Grid, IndexBox, SNAP};

const INTERPOLATE: &str = "to resample by position, use `import_h5_file` with `interpolate = true`";

/// The three components on a box of the grid's nodes, and any warnings.
pub(crate) fn import(
    file: &FileImport,
    grid: &Grid,
    nodes: IndexBox,
) -> Result<([Array; 3], Vec<Diagnostic>), Diagnostic> {
    let variable = Catalog::open(&file.path)
        .and_then(|catalog| catalog.variable(file.dataset.as_deref()))
        .map_err(|error| unusable(file, error))?;
    let import = FieldImport { file, grid, variable };
    Ok((import.read(nodes)?, import.warnings()))
}

/// A diagnostic whose message is the file's name followed by `text`.
fn about(file: &FileImport, code: &'static Code, text: &str) -> Diagnostic {
    Diagnostic::new(code, file.span, format!("`{}` {text}", file.path.display()))
}

fn unusable(file: &FileImport, error: Unusable) -> Diagnostic {
    match error {
        Unusable::Contents(text) => about(file, files::UNUSABLE_FILE, &text),
        Unusable::Choice(text) => {
            about(file, files::UNCLEAR_VARIABLE, &text).hint("pick one with `dataset = \"...\"`")
        }
    }
}

struct FieldImport<'a> {
    file: &'a FileImport,
    grid: &'a Grid,
    variable: Variable,
}

impl FieldImport<'_> {
    fn read(&self, nodes: IndexBox) -> Result<[Array; 3], Diagnostic> {
        let Self { file, grid, variable } = self;
        if variable.axes.len() != grid.dimensions {
            let (held, needed) = (variable.axes.len(), grid.dimensions);
            let nodes = format!("of {}, but the grid is {needed}-D", self.file_nodes());
            let text = format!("holds a {held}-D field {nodes}, with {}", self.grid_nodes());
            return Err(self.misfit(&text));
        }
        let components = self.components()?;
        let mut arrays = [(); 3].map(|()| Array::filled(nodes, 0.0));
        let outcome = match self.windows()? {
            Some((source, target)) => {
                let moved = |axis: usize, i: usize| i - target.lower[axis] + source.lower[axis];
                let blend = |axis, index| variable.at_node(axis, moved(axis, index));
                variable.resample(target.intersection(nodes), blend, &components, &mut arrays)
            }
            None => {
                self.check_cover()?;
                let blend = |axis: usize, i| variable.at_position(axis, grid.axes[axis].node(i));
                variable.resample(nodes, blend, &components, &mut arrays)
            }
        };
        outcome.map_err(|error| unusable(file, error))?;
        for value in arrays.iter_mut().flat_map(|array| &mut array.values) {
            *value *= file.scale;
            if !value.is_finite() {
                let text = "holds values that are not finite once they are scaled";
                return Err(about(file, files::UNUSABLE_FILE, text));
            }
        }
        Ok(arrays)
    }

    fn components(&self) -> Result<[usize; 3], Diagnostic> {
        let Variable { name, components: count, .. } = &self.variable;
        let refuse = |instead: String| {
            let text = format!("holds `{name}` with {}, {instead}", counted(*count, "component"));
            about(self.file, files::UNCLEAR_VARIABLE, &text)
        };
        let Some(picked) = self.file.components else {
            let hint = "pick three with `components = [...]`, counting from 0";
            let refusal = || refuse("but a magnetic field has 3".to_owned()).hint(hint);
            return (*count == 3).then_some([0, 1, 2]).ok_or_else(refusal);
        };
        match picked.iter().find(|&component| component >= count) {
            Some(beyond) => Err(refuse(format!("so it has no component {beyond}"))
                .hint("`components` counts from 0")),
            None => Ok(picked),
        }
    }

    /// The file's nodes that are copied and the grid's that they go to; `None` to interpolate.
    fn windows(&self) -> Result<Option<(IndexBox, IndexBox)>, Diagnostic> {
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

    fn check_cover(&self) -> Result<(), Diagnostic> {
        let falls_short = |mesh: &Axis, axis: &Axis| {
            mesh.lower > axis.lower + tolerance(axis, 0)
                || mesh.upper < axis.upper - tolerance(axis, axis.cells)
        };
        match self.first_axis(falls_short) {
            Some(axis) => {
                Err(self.misfit(&format!("does not cover the grid: {}", self.extents(axis))))
            }
            None => Ok(()),
        }
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let warning = |text: String| about(self.file, files::DISPLACED_FIELD, &text);
        let staggered = self
            .variable
            .attribute("vsCentering")
            .filter(|centering| matches!(centering.as_str(), "edge" | "face"));
        let staggered = staggered.map(|place| {
            warning(format!(
                "says that its values lie on {place}s, which is not taken into account"
            ))
            .hint("each component is up to half a cell out of place; a nodal field is not")
        });
        let offset = self.variable.node_offset().map(|offset| {
            warning(format!("gives `vsNodeOffset` = {offset:?}, which is not taken into account"))
                .hint("the values are used as if they lay on the nodes of the file's mesh")
        });
        let moved = self.displacement().map(|text| warning(text).hint(INTERPOLATE));
        let warnings = [moved, staggered, offset, self.other_unit(), self.other_system()];
        warnings.into_iter().flatten().collect()
    }

    fn other_unit(&self) -> Option<Diagnostic> {
        let stated = self.variable.attribute("units")?;
        let picked = self.components().ok()?.map(|component| unit_of_component(&stated, component));
        picked.into_iter().flatten().find_map(|unit| {
            let hint = match magnetic_unit(unit) {
                Some(unit) if unit.is_converted_by(self.file.scale) => return None,
                Some(FileUnit { size, .. }) => format!("`scale = {size:e}` converts them"),
                None => "check that this is the right file and `dataset`".to_owned(),
            };
            let text = format!(
                "says that its values are in {}, but they are taken for tesla",
                excerpt(unit)
            );
            Some(about(self.file, files::OTHER_QUANTITY, &text).hint(hint))
        })
    }

    fn other_system(&self) -> Option<Diagnostic> {
        let held = self.variable.system.filter(|&system| system != self.grid.system)?;
        let text =
            format!("holds a {} map, but the grid is {}", held.name(), self.grid.system.name());
        let [from, to] = [held, self.grid.system].map(|system| system.axis_names().join(", "));
        let hint = format!("its axes and components {from} are taken for {to}");
        Some(about(self.file, files::OTHER_QUANTITY, &text).hint(hint))
    }

    /// How a copy by index puts values elsewhere than the file has them, beyond what was asked for.
    fn displacement(&self) -> Option<String> {
        let (source, target) = self.windows().ok()??;
        let is_like_grid = matches!(self.file.placement, Placement::SameIndices(_))
            && self.variable.node_shape() == self.grid.nodes().shape();
        let has_other_ends = |mesh: &Axis, axis: &Axis| {
            [0, axis.cells]
                .iter()
                .any(|&i| (mesh.node(i) - axis.node(i)).abs() > tolerance(axis, i))
        };
        match is_like_grid.then(|| self.first_axis(has_other_ends)).flatten() {
            Some(axis) => Some(format!("has another extent than the grid: {}", self.extents(axis))),
            None => self.distortion(source, target),
        }
    }

    fn first_axis(&self, test: impl Fn(&Axis, &Axis) -> bool) -> Option<usize> {
        self.variable.axes.iter().zip(&self.grid.axes).position(|(mesh, axis)| test(mesh, axis))
    }

    fn extents(&self, axis: usize) -> String {
        let span = |ends: [f64; 2]| ends.map(|end| readable(end, Dimension::LENGTH)).join(" to ");
        let [held, needed] =
            [&self.variable.axes[axis], &self.grid.axes[axis]].map(|it| span([it.lower, it.upper]));
        format!("its {} runs from {held}, and the grid's from {needed}", self.grid.axis_name(axis))
    }

    fn misfit(&self, text: &str) -> Diagnostic {
        about(self.file, files::MISFITTING_FIELD, text)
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

/// A unit of B, or of H in vacuum, as a unit of B; `None` for any other text.
fn magnetic_unit(text: &str) -> Option<FileUnit> {
    let unit = FileUnit::parse(text)?;
    let size = match unit.dimension {
        it if it == Dimension::MAGNETIC_FIELD => unit.size,
        it if Some(it) == Dimension::CURRENT.over(Dimension::LENGTH) => {
            let (mu0, _) = language::quantity(&mut Sources::default(), "unit", "MU0", None).ok()?;
            mu0 * unit.size
        }
        _ => return None,
    };
    Some(FileUnit { size, dimension: Dimension::MAGNETIC_FIELD })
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
