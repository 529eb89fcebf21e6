//! The edges outside the grid, and what they add to the linear system.

use crate::numerics::grid::{Array, Face, Index, SharedRows};
use crate::numerics::poisson::conductances::Conductances;
use crate::numerics::poisson::cut_edges::Terminal;
use crate::numerics::poisson::exterior::{Exterior, Layers};
use crate::numerics::poisson::{PoissonOperator, Potential, SourceTerms};

#[derive(Clone, Copy)]
pub(super) enum End {
    /// A free node of the extended grid.
    Node(Index),
    /// A copy of this point of an electrode.
    Electrode(Terminal),
    Infinity,
}

/// An edge outside the grid, or the outer part of one in an Open face.
pub(super) struct OuterEdge {
    pub axis: usize,
    pub ends: [End; 2],
    pub conductance: f64,
    /// As a fraction of its cell.
    pub length: f64,
}

impl OuterEdge {
    /// The free end and the other, if just one is free.
    fn to_given_potential(&self) -> Option<(Index, End)> {
        match self.ends {
            [End::Node(_), End::Node(_)] => None,
            [End::Node(node), other] | [other, End::Node(node)] => Some((node, other)),
            _ => None,
        }
    }
}

fn next_along(axis: usize, mut node: Index) -> Index {
    node[axis] += 1;
    node
}

impl Exterior {
    /// An array over this rank's part of the extended grid, with 0 in the hidden layers.
    fn padded(&self, array: &Array) -> Array {
        let mut padded = Array::filled(self.partition.nodes, 0.0);
        padded.set_window(self.window, &array.values);
        padded
    }

    /// The conductances of the extended grid, from those within the deck's.
    pub(in crate::numerics::poisson) fn extend(
        &self,
        operator: &PoissonOperator,
        within: Conductances,
    ) -> Conductances {
        let region = operator.boundary.nodes();
        let padded = |rows: SharedRows| self.padded(&Array { region, values: rows.to_vec() });
        let mut links: Vec<_> = within.links.into_iter().map(padded).collect();
        let [mut ground, mut added_by_cuts] = [within.ground, within.added_by_cuts].map(padded);
        self.visit_edges(operator, |edge| {
            if let [End::Node(one), End::Node(other)] = edge.ends {
                links[edge.axis][one.min(other)] += edge.conductance;
            } else if let Some((node, _)) = edge.to_given_potential() {
                ground[node] += edge.conductance;
                added_by_cuts[node] += edge.conductance * (1.0 - edge.length);
            }
        });
        let row_len = self.partition.nodes.shape()[links.len() - 1];
        let in_rows = |array: Array| SharedRows::from_values(array.values, row_len);
        Conductances {
            links: links.into_iter().map(in_rows).collect(),
            ground: in_rows(ground),
            added_by_cuts: in_rows(added_by_cuts),
        }
    }

    /// The right-hand side of the extended grid, from that within the deck's.
    pub(in crate::numerics::poisson) fn extend_right_hand_side(
        &self,
        operator: &PoissonOperator,
        (sources, fixed): (&SourceTerms, &Potential),
        within: &Array,
    ) -> Array {
        let (boundary, mut rhs) = (&operator.boundary, self.padded(within));
        self.visit_cut_edges(operator, |edge| {
            if let Some((node, End::Electrode(terminal))) = edge.to_given_potential() {
                rhs[node] += edge.conductance * fixed.at(terminal);
            }
        });
        for given in operator.neumann_fluxes(sources).iter().filter(|it| boundary.is_free(it.node))
        {
            for (node, area) in self.copies_outside(boundary.nodes().index(given.node), given.axis)
            {
                rhs[node] += area * given.flux;
            }
        }
        rhs
    }

    pub(super) fn visit_edges(&self, operator: &PoissonOperator, mut visit: impl FnMut(OuterEdge)) {
        self.visit_cut_edges(operator, &mut visit);
        let boundary = &operator.boundary;
        for layers in &self.layers {
            let on_face = boundary.grid().nodes().face(layers.face).intersection(boundary.nodes());
            for node in
                on_face.indices().filter(|&it| boundary.is_free(boundary.nodes().offset(it)))
            {
                self.visit_edges_across(operator, layers, node, &mut visit);
                // An edge in two faces goes with the first of them.
                let is_ours = |&axis: &usize| {
                    self.beside(node, axis).next().is_some_and(|first| first.face == layers.face)
                };
                for axis in operator.axes().filter(is_ours) {
                    self.visit_copies_of_edge(operator, layers.face, (node, axis), &mut visit);
                }
            }
        }
    }

    /// The copies of the cut edges that lie in Open faces.
    pub(super) fn visit_cut_edges(
        &self,
        operator: &PoissonOperator,
        mut visit: impl FnMut(OuterEdge),
    ) {
        let boundary = &operator.boundary;
        for (edge, conductance) in operator.cut_edge_conductances() {
            let axis = edge.axis;
            for (copy, section) in self.copies_outside(boundary.nodes().index(edge.node), axis) {
                let ends = edge.ends.map(|end| match end {
                    Terminal::Node(node) if boundary.is_free(node) => {
                        End::Node(if node == edge.node { copy } else { next_along(axis, copy) })
                    }
                    _ => End::Electrode(end),
                });
                let conductance = section * conductance;
                visit(OuterEdge { axis, ends, conductance, length: edge.length() });
            }
        }
    }

    /// The edges that lead outwards from a free node of a face, and from its copies.
    fn visit_edges_across(
        &self,
        operator: &PoissonOperator,
        layers: &Layers,
        node: Index,
        visit: &mut impl FnMut(OuterEdge),
    ) {
        let axis = layers.face.axis;
        let permittivity = operator.permittivity_on_wall(layers.face, node);
        let factor = permittivity * operator.metric.section(axis, node);
        let count = layers.nodes.len() + usize::from(self.is_grounded);
        for (start, section) in self.copies(node, axis) {
            let end = |layer: usize| {
                if layer > layers.nodes.len() {
                    return End::Infinity;
                }
                let mut node = start;
                node[axis] = layers.step(start[axis], layer);
                End::Node(node)
            };
            for (layer, inverse_length) in layers.inverse_lengths[..count].iter().enumerate() {
                let conductance = factor * section * inverse_length;
                visit(OuterEdge {
                    axis,
                    ends: [layer, layer + 1].map(end),
                    conductance,
                    length: 1.0,
                });
            }
        }
    }

    /// The copies of the edge that starts at a free node and lies in `face`, if it is regular.
    fn visit_copies_of_edge(
        &self,
        operator: &PoissonOperator,
        face: Face,
        (node, axis): (Index, usize),
        visit: &mut impl FnMut(OuterEdge),
    ) {
        let (nodes, next) = (operator.boundary.nodes(), next_along(axis, node));
        if !nodes.contains(next) || !operator.boundary.is_regular(axis, nodes.offset(node)) {
            return;
        }
        // The edge's own mean reaches half a cell into the grid, where a body may end that does not
        // go on. It is needed only where the material changes along the edge.
        let permittivity = match [node, next].map(|end| operator.permittivity_on_wall(face, end)) {
            [one, other]
                if one == other && !operator.is_sharp_in_open_face(axis, nodes.offset(node)) =>
            {
                one
            }
            _ => operator.permittivity.edges[axis].at(nodes.offset(node)),
        };
        let conductance = permittivity * operator.metric.conductance(axis, node, 0.0, 1.0);
        for (copy, section) in self.copies_outside(node, axis) {
            let ends = [copy, next_along(axis, copy)].map(End::Node);
            visit(OuterEdge { axis, ends, conductance: section * conductance, length: 1.0 });
        }
    }
}

impl PoissonOperator {
    /// The mean over a node's part of an Open face.
    fn permittivity_on_wall(&self, face: Face, node: Index) -> f64 {
        let mut patches = self.boundary.flux_patches.iter().zip(&self.permittivity.walls);
        let (patch, values) =
            patches.find(|it| it.0.face == face).expect("an Open face is a patch");
        values.at(patch.nodes.offset(node))
    }
}
