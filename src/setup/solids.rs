//! Turns a deck's shapes into solids, and what is wrong with them into diagnostics.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::wording::point_text;
use crate::compiler::expr::{Graph, Instant};
use crate::compiler::region::FormulaRegion;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry as codes;
use crate::diagnostic::source::Span;
use crate::formats::read_stl;
use crate::model::dimension::{Dimension, readable};
use crate::model::{Formula, Model, NamedShape, ShapeId, SuppliedShape};
use crate::numerics::geometry::{self, Bounds, Cuts, Hole, Mesh, Shape, Solid, Supplied};
use crate::numerics::grid::{CoordinateSystem, Grid, IndexBox, Point, RADIAL};

/// The solids of one deck. Each is built once, and each file read once.
pub(crate) struct SolidCache<'a> {
    model: &'a Model,
    graph: &'a Graph,
    solids: FxHashMap<ShapeId, Arc<Solid>>,
    supplied: FxHashMap<usize, Supplied>,
    /// By file, by the bits of the scale, and by whether it is read as a sheet.
    meshes: FxHashMap<(PathBuf, u64, bool), Arc<Mesh>>,
}

impl<'a> SolidCache<'a> {
    pub(crate) fn new(model: &'a Model, graph: &'a Graph) -> Self {
        Self {
            model,
            graph,
            solids: FxHashMap::default(),
            supplied: FxHashMap::default(),
            meshes: FxHashMap::default(),
        }
    }

    /// Finds where the grid's edges cross the shapes of one block. Only the part of `nodes` near
    /// the shapes is searched.
    pub(crate) fn cut(
        &mut self,
        shapes: &[NamedShape],
        nodes: IndexBox,
    ) -> Result<Cuts, Diagnostic> {
        let solids = self.solids(shapes, nodes)?;
        let solids: Vec<&Solid> = solids.iter().map(Arc::as_ref).collect();
        let bounds = solids.iter().map(|solid| solid.bounds()).fold(Bounds::NONE, Bounds::union);
        let grid = &self.model.grid;
        Ok(geometry::cut(&solids, grid, nodes.intersection(bounds.nodes_near(grid))))
    }

    /// The solid of each shape. When one is first built, the condition of each `region` in it must
    /// have a value at all of `nodes`.
    pub(crate) fn solids<'s>(
        &mut self,
        shapes: impl IntoIterator<Item = &'s NamedShape>,
        nodes: IndexBox,
    ) -> Result<Vec<Arc<Solid>>, Diagnostic> {
        let solid = |named: &NamedShape| {
            if !self.solids.contains_key(&named.id) {
                let solid = self.build(named, nodes)?;
                self.solids.insert(named.id, Arc::new(solid));
            }
            Ok(self.solids[&named.id].clone())
        };
        shapes.into_iter().map(solid).collect()
    }

    /// For each STL file that has been read and whose inside is not certain.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let warning = |(index, shape): (usize, &SuppliedShape)| {
            let (SuppliedShape::Stl { path, span, .. }, Supplied::Mesh(mesh)) =
                (shape, self.supplied.get(&index)?)
            else {
                return None;
            };
            let (name, at) = (path.display(), in_file(mesh.doubt()?));
            let message = format!(
                "surfaces in `{name}` touch and may overlap near {at}, so what is inside is not certain"
            );
            let warning = Diagnostic::new(codes::UNCLEAR_INSIDE, *span, message)
                .label("a cavity may be filled, or an overlap left empty")
                .hint("export each body as a file of its own, and use `union` or `difference`");
            Some(warning.hint("`vsd plot` of the deck shows how it is read"))
        };
        self.model.supplied_shapes.iter().enumerate().filter_map(warning).collect()
    }

    fn build(&mut self, named: &NamedShape, nodes: IndexBox) -> Result<Solid, Diagnostic> {
        require_volume(self.model, named)?;
        for index in named.shape.supplied() {
            if !self.supplied.contains_key(&index) {
                let supplied = self.supply(&self.model.supplied_shapes[index])?;
                self.supplied.insert(index, supplied);
            }
        }
        let grid = &self.model.grid;
        let solid = Solid::new(&named.shape, grid, &|index| self.supplied[&index].clone());
        require_section(named, solid.bounds(), grid)?;
        if let Some((index, point)) = solid.undefined_node(grid, nodes)
            && let SuppliedShape::Region(Formula { root, span }) = self.model.supplied_shapes[index]
        {
            let culprit = self.graph.blame(root, point, Instant::default()).unwrap_or(span);
            let message =
                format!("a region's condition has no value at {}", point_text(grid, point));
            return Err(Diagnostic::new(codes::UNDEFINED_REGION, culprit, message)
                .label("not finite there")
                .also(named.span, format!("`{}` is used here", named.name))
                .hint("guard it with `if`, as in `if(x > 0, sqrt(x) < y, false)`"));
        }
        Ok(solid)
    }

    fn supply(&mut self, shape: &SuppliedShape) -> Result<Supplied, Diagnostic> {
        Ok(match shape {
            SuppliedShape::Region(formula) => {
                Supplied::Region(Arc::new(FormulaRegion::new(self.graph, formula.root)))
            }
            SuppliedShape::Stl { path, scale, is_sheet, span } => Supplied::Mesh(
                match self.meshes.entry((path.clone(), scale.to_bits(), *is_sheet)) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => {
                        let mesh = load_mesh(path, *scale, *is_sheet, *span)?;
                        new.insert(Arc::new(mesh)).clone()
                    }
                },
            ),
        })
    }
}

fn load_mesh(path: &Path, scale: f64, is_sheet: bool, span: Span) -> Result<Mesh, Diagnostic> {
    let name = path.display();
    let unreadable = |reason: String| {
        Diagnostic::new(codes::UNREADABLE_STL, span, format!("cannot read `{name}`: {reason}"))
    };
    let mut triangles = read_stl(path).map_err(|error| unreadable(error.to_string()))?;
    triangles.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|at| *at *= scale);
    if is_sheet {
        return Mesh::sheet(&triangles)
            .ok_or_else(|| unreadable("its triangles have no area".into()));
    }
    Mesh::new(&triangles).map_err(|Hole { edge, edges }| {
        let [from, to] = edge.map(in_file);
        let message = format!("the surface in `{name}` is open: it has a hole at {from}");
        Diagnostic::new(codes::OPEN_SURFACE, span, message)
            .label(format!("{edges} edges lack a neighbour; one runs from there to {to}"))
            .hint("if it is a conductor of no thickness, add `sheet = true`")
            .hint("if it is a solid body, export it as one, or close the hole with a mesh repair tool")
    })
}

/// A point of an STL file, which has three coordinates on any grid.
fn in_file(point: Point) -> String {
    let [x, y, z] = point.map(|at| readable(at, Dimension::LENGTH));
    format!("x = {x}, y = {y}, z = {z}")
}

/// Refuses an STL sheet in the shape of a Dielectric.
fn require_volume(model: &Model, named: &NamedShape) -> Result<(), Diagnostic> {
    let sheet = SuppliedShape::sheet_in(&named.shape, &model.supplied_shapes);
    let Some(file) = sheet.filter(|_| model.dielectric_shapes().any(|it| it.id == named.id)) else {
        return Ok(());
    };
    let message = "a Dielectric cannot fill a sheet, which has no volume";
    Err(Diagnostic::new(codes::SHEET_HAS_NO_VOLUME, named.span, message)
        .also(file, "this is read as a sheet")
        .hint("use a closed surface, without `sheet`"))
}

/// Where a 2-D grid cuts a 3-D shape.
fn section_plane(grid: &Grid) -> &'static str {
    match grid.system {
        CoordinateSystem::Cartesian => "the plane z = 0",
        CoordinateSystem::Cylindrical => "the half plane y = 0, x >= 0",
    }
}

/// Refuses a 3-D shape that lies to one side of a 2-D grid's plane.
fn require_section(named: &NamedShape, bounds: Bounds, grid: &Grid) -> Result<(), Diagnostic> {
    let Bounds { lower, upper } = bounds;
    let (axis, name) = match grid.system {
        CoordinateSystem::Cartesian => (2, "z"),
        CoordinateSystem::Cylindrical if upper[RADIAL] < 0.0 => (RADIAL, "x"),
        CoordinateSystem::Cylindrical => (2, "y"),
    };
    let misses = lower[axis] <= upper[axis] && (lower[axis] > 0.0 || upper[axis] < 0.0);
    if !misses || !matches!(named.shape, Shape::Section(_)) {
        return Ok(());
    }
    let nearest = if lower[axis] > 0.0 { lower[axis] } else { upper[axis] };
    let message = format!("the 3-D shape `{}` misses {}", named.name, section_plane(grid));
    Err(Diagnostic::new(codes::SHAPE_MISSES_GRID, named.span, message)
        .label(format!("it comes no nearer than {name} = {}", readable(nearest, Dimension::LENGTH)))
        .hint("a 2-D grid takes the section of a 3-D shape there")
        .hint("move it with `translate`, by `[x, y, z]`, or turn it with `rotate`"))
}

/// The error for a shape that touches no node or edge anywhere in the grid.
pub(crate) fn untouched(named: &NamedShape, grid: &Grid) -> Diagnostic {
    let message = format!("the shape `{}` touches no node or edge of the grid", named.name);
    let lower = point_text(grid, grid.axes.each_ref().map(|axis| axis.lower));
    let upper = point_text(grid, grid.axes.each_ref().map(|axis| axis.upper));
    let error = Diagnostic::new(codes::SHAPE_MISSES_GRID, named.span, message)
        .label("this would have no effect")
        .hint(format!("check its position and units: the grid runs from ({lower}) to ({upper})"))
        .hint("if it is smaller than a cell, put a `Refine` around it or move it onto a grid line");
    match named.shape.has_section() {
        true => {
            error.hint(format!("a 3-D shape stands for its section in {}", section_plane(grid)))
        }
        false => error,
    }
}
