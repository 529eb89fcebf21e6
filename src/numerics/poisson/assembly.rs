//! Turns the operator and its sources into the linear system that the solvers take.

use rayon::prelude::*;

use super::EPSILON0;
use super::conductances::Conductances;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use super::values::Values;
use crate::numerics::grid::{Array, CoordinateSystem, Face, IndexBox, Side};
use crate::numerics::linear::{Stencil, UniformBox};
use crate::numerics::parallel::add;

/// A node is a [`NearSurfaceNode`] if cut edges multiply its diagonal by more than this.
const NEAR_RATIO: f64 = 10.0;

/// A free node very close to a conductor, with its row of the unscaled operator.
pub(super) struct NearSurfaceNode {
    pub node: usize,
    pub diagonal: f64,
    pub ground: f64,
}

pub(super) struct Assembly {
    /// Over the nodes that this rank owns.
    pub stencil: Stencil,
    /// What the operator was multiplied by.
    pub scale: f64,
    pub near_surface_nodes: Vec<NearSurfaceNode>,
}

impl PoissonOperator {
    pub(super) fn assemble(&self) -> Assembly {
        let partition = self.solver_partition();
        let (grid, conductances) = (&partition.grid, self.conductances());
        let mut diagonal = conductances.diagonal(grid.dimensions);
        let Conductances { mut links, mut ground, mut added_by_cuts } = conductances;
        for array in [&mut ground, &mut added_by_cuts, &mut diagonal] {
            partition.merge_halos(array, add);
        }
        for (axis, links) in links.iter_mut().enumerate() {
            for across in self.axes().filter(|&across| across != axis) {
                partition.merge_halos_along(across, links, add);
            }
        }

        let rows = || diagonal.values.par_iter().zip(&added_by_cuts.values);
        let largest = rows().map(|(whole, added)| whole - added).reduce(|| 0.0, f64::max);
        let largest = partition.ranks.max(largest);
        let scale = if largest > 0.0 { 1.0 / largest } else { 1.0 };
        let weight = |(&whole, added)| if whole > 0.0 { (1.0 - added / whole) as f32 } else { 0.0 };
        let weights = Array { region: partition.nodes, values: rows().map(weight).collect() };
        let near_surface_nodes = self.near_surface_nodes(&weights, &diagonal, &ground);

        let owned = partition.owned();
        let mut links = links.into_iter().map(|links| scaled(links.cropped(owned), scale));
        let stencil = Stencil {
            shape: owned.shape(),
            periodic: grid.axes.each_ref().map(|axis| axis.periodic),
            cell_sizes: std::array::from_fn(|axis| {
                let cells = owned.range(axis).filter(|&node| node < grid.axes[axis].cells);
                cells.map(|cell| grid.axes[axis].cell_size(cell)).collect()
            }),
            // The only edge of a periodic axis of one cell joins a node to itself.
            links: grid.axes.each_ref().map(|axis| {
                links.next().filter(|_| !(axis.periodic && axis.cells == 1)).unwrap_or_default()
            }),
            ground: scaled(ground.cropped(owned), scale),
            weights: weights.cropped(owned),
            uniform: self.uniform_box(scale),
        };
        Assembly { stencil, scale, near_surface_nodes }
    }

    fn conductances(&self) -> Conductances {
        let zeros = || Array::filled(self.boundary.nodes(), 0.0);
        let links = self.axes().map(|axis| self.free_links(axis)).collect();
        let mut within = Conductances { links, ground: zeros(), added_by_cuts: zeros() };
        self.add_dirichlet_conductances(&mut within);
        match &self.exterior {
            Some(exterior) => exterior.extend(self, within),
            None => within,
        }
    }

    /// The arrays are over the solver's grid. Nodes on Open faces have neighbours outside the deck's
    /// grid, and are left out.
    fn near_surface_nodes(
        &self,
        weights: &Array<f32>,
        diagonal: &Array,
        ground: &Array,
    ) -> Vec<NearSurfaceNode> {
        let (boundary, origin) = (&self.boundary, self.solver_origin());
        let window = boundary.nodes().shifted(origin);
        let open_faces = boundary.open_faces.iter().map(|&face| boundary.grid().nodes().face(face));
        let open_faces: Vec<_> = open_faces.map(|face| face.shifted(origin)).collect();
        let is_near = |weight: f32| weight > 0.0 && f64::from(weight) * NEAR_RATIO < 1.0;
        let near = (0..weights.values.len()).filter(|&node| is_near(weights.values[node]));
        near.map(|node| weights.region.index(node))
            .filter(|&it| window.contains(it) && !open_faces.iter().any(|face| face.contains(it)))
            .map(|it| NearSurfaceNode {
                node: window.offset(it),
                diagonal: diagonal[it],
                ground: ground[it],
            })
            .collect()
    }

    fn by_rows(&self, fill: impl Fn(usize, &mut [f64]) + Sync) -> Array {
        Array::by_rows(self.boundary.nodes(), self.metric.row_length(), fill)
    }

    /// The conductances of the edges along `axis` that join two free nodes, and 0 for the others.
    fn free_links(&self, axis: usize) -> Array {
        self.by_rows(|row, out| {
            for ((out, link), node) in out.iter_mut().zip(self.links(axis, row)).zip(self.row(row))
            {
                *out = if self.boundary.is_free(node) { link } else { 0.0 };
            }
        })
    }

    /// The right-hand side over this rank's nodes of the solver's grid, unscaled. `fixed` has the
    /// electrodes' potentials imposed.
    pub(super) fn right_hand_side(&self, sources: &SourceTerms, fixed: &Potential) -> Array {
        let is_free = |node| self.boundary.is_free(node);
        let density = |node| if is_free(node) { sources.density_at(node) / EPSILON0 } else { 0.0 };
        let mut rhs = self.by_rows(|row, out| {
            let volumes = self.metric.volumes(row).zip(self.row(row));
            for (out, (volume, node)) in out.iter_mut().zip(volumes) {
                *out = volume * density(node);
            }
        });
        for volume in &self.cut_cell_volumes {
            rhs.values[volume.node] += volume.node_change * density(volume.node);
        }
        sources.surface.add_to_right_hand_side(&mut rhs);
        self.add_neumann_terms(sources, &mut rhs);
        self.add_dirichlet_terms(fixed, &mut rhs);
        self.add_cross_terms(sources, fixed, &mut rhs);
        if let Some(exterior) = &self.exterior {
            rhs = exterior.extend_right_hand_side(self, (sources, fixed), &rhs);
        }
        self.solver_partition().merge_halos(&mut rhs, add);
        rhs
    }

    /// Describes the problem to the fast Poisson solver, if its free nodes form one uniform box.
    fn uniform_box(&self, scale: f64) -> Option<UniformBox> {
        let (boundary, grid, nodes) = (&self.boundary, self.boundary.grid(), self.boundary.nodes());
        let Values::Uniform(permittivity) = self.permittivity.edges[0] else { return None };
        let is_whole = boundary.partition.ranks.size() == 1 && boundary.surface.is_empty();
        if !is_whole
            || !self.solver_partition().grid.is_uniform()
            || grid.system != CoordinateSystem::Cartesian
        {
            return None;
        }
        let is_fixed =
            |layer: IndexBox| layer.indices().all(|node| !boundary.is_free(nodes.offset(node)));
        let mut fixed_ends = [[false; 2]; 3];
        let mut free = nodes;
        for Face { axis, side } in grid.walls().filter(|&face| is_fixed(nodes.face(face))) {
            fixed_ends[axis][usize::from(side == Side::Upper)] = true;
            match side {
                Side::Lower => free.lower[axis] += 1,
                Side::Upper => free.upper[axis] -= 1,
            }
        }
        let side = |axis: usize| grid.axes[axis].cell_size(0);
        let cell = grid.transverse * self.axes().map(side).product::<f64>();
        let mut links = [0.0; 3];
        for axis in self.axes() {
            links[axis] = scale * permittivity * cell / side(axis).powi(2);
        }
        let free_count = (0..nodes.len()).filter(|&node| boundary.is_free(node)).count();
        (free_count == free.len()).then_some(UniformBox { links, fixed_ends })
    }
}

pub(super) fn scaled(mut values: Vec<f64>, scale: f64) -> Vec<f64> {
    values.par_chunks_mut(1 << 14).for_each(|chunk| chunk.iter_mut().for_each(|v| *v *= scale));
    values
}
