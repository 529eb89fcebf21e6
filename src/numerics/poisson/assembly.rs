//! Turns the operator into the matrix that the solvers take.

use super::conductances::{Conductances, at_owned_nodes};
use super::operator::PoissonOperator;
use crate::numerics::grid::{CoordinateSystem, Face, IndexBox, RowClasses, SharedRows, Side};
use crate::numerics::linear::{Stencil, UniformBox};

/// A node is a [`NearSurfaceNode`] if cut edges multiply its diagonal by more than this.
const NEAR_RATIO: f64 = 10.0;

/// A free node very close to a conductor, with its row of the unscaled operator.
pub(super) struct NearSurfaceNode {
    pub node: usize,
    pub diagonal: f64,
    pub ground: f64,
    /// That of the latest solve.
    pub right_hand_side: f64,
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
        let (grid, mut conductances) = (&partition.grid, self.conductances());
        let diagonal = conductances.complete(partition);
        let Conductances { links, ground, added_by_cuts } = conductances;
        let (weights, largest) = weights_and_largest_uncut(&diagonal, &added_by_cuts);
        let largest = partition.ranks.max(largest);
        let scale = if largest > 0.0 { 1.0 / largest } else { 1.0 };
        let near_surface_nodes = self.near_surface_nodes(&weights, &diagonal, &ground);
        drop((diagonal, added_by_cuts));

        let owned = partition.owned();
        let scaled = |array| {
            let mut array = at_owned_nodes(array, partition);
            array.stored_mut().iter_mut().for_each(|value| *value *= scale);
            array
        };
        let mut links = links.into_iter().map(scaled);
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
            ground: scaled(ground),
            weights: at_owned_nodes(weights, partition).to_vec(),
            uniform: self.uniform_box(scale),
        };
        Assembly { stencil, scale, near_surface_nodes }
    }

    fn conductances(&self) -> Conductances {
        let patterns = self.boundary.row_patterns(self.metric.row_length());
        let zeros = || SharedRows::zeros(self.row_count(), self.metric.row_length());
        let links = self.axes().map(|axis| self.free_links(axis, &patterns)).collect();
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
        weights: &SharedRows<f32>,
        diagonal: &SharedRows,
        ground: &SharedRows,
    ) -> Vec<NearSurfaceNode> {
        let (boundary, origin) = (&self.boundary, self.solver_origin());
        let window = boundary.nodes().shifted(origin);
        let open_faces = boundary.open_faces.iter().map(|&face| boundary.grid().nodes().face(face));
        let open_faces: Vec<_> = open_faces.map(|face| face.shifted(origin)).collect();
        let is_near = |weight: f32| weight > 0.0 && f64::from(weight) * NEAR_RATIO < 1.0;
        let with_indices =
            weights.offsets_where(is_near).map(|it| (it, self.solver_partition().nodes.index(it)));
        with_indices
            .filter(|&(_, it)| {
                window.contains(it) && !open_faces.iter().any(|face| face.contains(it))
            })
            .map(|(offset, index)| NearSurfaceNode {
                node: window.offset(index),
                diagonal: diagonal[offset],
                ground: ground[offset],
                right_hand_side: 0.0,
            })
            .collect()
    }

    /// The conductances of the edges along `axis` that join two free nodes, and 0 for the others.
    fn free_links(&self, axis: usize, patterns: &RowClasses) -> SharedRows {
        let classes = RowClasses::by_key(self.row_count(), |row| {
            let in_vacuum = self.metric.conductance_factor(axis, row).to_bits();
            (patterns.of(row), in_vacuum, self.permittivity.edges[axis].class_of(row))
        });
        SharedRows::from_fn(&classes, self.metric.row_length(), |row, out| {
            let links = self.links(axis, row).zip(self.boundary.are_free(self.row(row)));
            for (out, (link, is_free)) in out.iter_mut().zip(links) {
                *out = if is_free { link } else { 0.0 };
            }
        })
    }

    /// Describes the problem to the fast Poisson solver, if its free nodes form one uniform box.
    fn uniform_box(&self, scale: f64) -> Option<UniformBox> {
        let (boundary, grid, nodes) = (&self.boundary, self.boundary.grid(), self.boundary.nodes());
        let permittivity = self.permittivity.edges[0].uniform()?;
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
        let fixed: usize =
            (0..boundary.electrode_count()).map(|it| boundary.terminals(it).len()).sum();
        (nodes.len() - fixed == free.len()).then_some(UniformBox { links, fixed_ends })
    }
}

/// The weights of a [`Stencil`], and the largest diagonal that the rows would have without cut
/// edges.
fn weights_and_largest_uncut(diagonal: &SharedRows, added: &SharedRows) -> (SharedRows<f32>, f64) {
    let rows = diagonal.len() / diagonal.row_len();
    let classes = RowClasses::by_key(rows, |row| (diagonal.place(row), added.place(row)));
    let pairs = |row: usize| diagonal.row(row).iter().zip(added.row(row));
    let weights = SharedRows::from_fn(&classes, diagonal.row_len(), |row, weights| {
        for (weight, (&whole, added)) in weights.iter_mut().zip(pairs(row)) {
            *weight = if whole > 0.0 { (1.0 - added / whole) as f32 } else { 0.0 };
        }
    });
    let largest_in =
        |&row: &usize| pairs(row).map(|(whole, added)| whole - added).fold(0.0, f64::max);
    (weights, classes.firsts.iter().map(largest_in).fold(0.0, f64::max))
}
