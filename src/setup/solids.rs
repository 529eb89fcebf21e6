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
use crate::diagnostic::source::{Span, decode};
use crate::formats::read_stl;
use crate::model::{Formula, Model, NamedShape, ShapeId, SuppliedShape};
use crate::numerics::geometry::{self, Bounds, Cuts, Hole, Mesh, Solid, Supplied};
use crate::numerics::grid::{Grid, IndexBox};

/// The solids of one deck. Each is built once, and each file read once.
pub(crate) struct SolidCache<'a> {
    model: &'a Model,
    graph: &'a Graph,
    solids: FxHashMap<ShapeId, Arc<Solid>>,
    supplied: FxHashMap<usize, Supplied>,
    /// By file and by the bits of the scale.
    meshes: FxHashMap<(PathBuf, u64), Arc<Mesh>>,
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

    fn build(&mut self, named: &NamedShape, nodes: IndexBox) -> Result<Solid, Diagnostic> {
        for index in named.shape.supplied() {
            if !self.supplied.contains_key(&index) {
                let supplied = self.supply(&self.model.supplied_shapes[index])?;
                self.supplied.insert(index, supplied);
            }
        }
        let grid = &self.model.grid;
        let solid = Solid::new(&named.shape, grid, &|index| self.supplied[&index].clone());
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
            SuppliedShape::Stl { path, scale, span } => {
                Supplied::Mesh(match self.meshes.entry((path.clone(), scale.to_bits())) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => {
                        let mesh = load_mesh(path, *scale, *span, &self.model.grid)?;
                        new.insert(Arc::new(mesh)).clone()
                    }
                })
            }
        })
    }
}

fn load_mesh(path: &Path, scale: f64, span: Span, grid: &Grid) -> Result<Mesh, Diagnostic> {
    let name = path.display();
    let mut triangles = read_stl(path, |bytes| Some(decode(bytes).ok()?.0)).map_err(|error| {
        Diagnostic::new(codes::UNREADABLE_STL, span, format!("cannot read `{name}`: {error}"))
    })?;
    triangles.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|at| *at *= scale);
    Mesh::new(&triangles).map_err(|Hole { edge: [from, to], edges }| {
        let (from, to) = (point_text(grid, from), point_text(grid, to));
        let message = format!("the surface in `{name}` is open: it has a hole at {from}");
        Diagnostic::new(codes::OPEN_SURFACE, span, message)
            .label(format!("{edges} edges lack a neighbour; one runs from there to {to}"))
            .hint("export a solid body, not a surface, or close the hole with a mesh repair tool")
    })
}

/// The error for a shape that touches no node or edge anywhere in the grid.
pub(crate) fn untouched(named: &NamedShape, grid: &Grid) -> Diagnostic {
    let message = format!("the shape `{}` touches no node or edge of the grid", named.name);
    let lower = point_text(grid, grid.axes.each_ref().map(|axis| axis.lower));
    let upper = point_text(grid, grid.axes.each_ref().map(|axis| axis.upper));
    Diagnostic::new(codes::SHAPE_MISSES_GRID, named.span, message)
        .label("this would have no effect")
        .hint(format!("check its position and units: the grid runs from ({lower}) to ({upper})"))
        .hint("if it is smaller than a cell, use more cells or move it onto a grid line")
}
