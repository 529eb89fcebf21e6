//! The *irregular* nodes: those on a face of the box, or beside an electrode or an interface.
//!
//! Each takes a mean of the fields on its two sides, each weighted by one over its length. That
//! interpolates linearly between the middles of the two open parts, however short one is.

use rustc_hash::FxHashMap;

use crate::numerics::grid::{Face, Point, Side};
use crate::numerics::parallel::add;
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};
use crate::numerics::poisson::interfaces::{Crossing, Interfaces, Sides, normal_field};
use crate::numerics::poisson::operator::PoissonOperator;
use crate::numerics::poisson::solution::Solution;

/// Weights so small that these sides count only where a node has no better one.
const BEHIND_SURFACE: f64 = 1e-15;
const INSIDE_CONDUCTOR: f64 = 1e-30;

/// A side with less than this fraction of a node's weight has no effect.
const NEGLIGIBLE: f64 = 1e-8;

/// Past this ratio of permittivities between two edges, the field is not extrapolated.
const SMOOTH_RATIO: f64 = 1.1;

/// The field that is given to a node just inside a conductor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interior {
    /// The conductor's own field, which is 0 at a uniform potential.
    Shielded,
    /// The field at the surface, so that interpolation stays right in the cell's open part.
    Extended,
}

/// The irregular nodes of one component. Each has a *slot*: its place in `nodes`.
pub(super) struct IrregularNodes {
    axis: usize,
    /// The lower face, then the upper face, then the others.
    pub nodes: Vec<usize>,
    pub slots: FxHashMap<usize, usize>,
    /// The slots in the order of their nodes.
    pub sorted_slots: Vec<usize>,
    face_length: usize,
    terms: Vec<DifferenceTerm>,
    /// The nodes that have a whole edge on one side and no field on the other.
    one_sided: Vec<OneSidedNode>,
    refractions: Vec<Refraction>,
    /// For each slot, its permittivity over the mean of the parts that give its field.
    ratios: Vec<f64>,
}

/// The part of an edge that gives the field on one side of a slot's node.
struct WeightedSide<'a> {
    slot: usize,
    side: Side,
    part: CutEdge,
    weight: f64,
    /// The interface, if any, between the node and the rest of the part, and the permittivity on
    /// the node's side of it.
    interface: Option<(&'a Crossing, f64)>,
}

/// The correction for a node in a layer too thin to hold a whole edge, whose field is measured
/// across an interface.
struct Refraction {
    slot: usize,
    normal: Point,
    /// What the normal field is multiplied by, to correct this component.
    factor: f64,
}

/// One term of a slot's field: `factor` times the fall in potential across `ends`.
#[derive(Clone, Copy)]
struct DifferenceTerm {
    slot: usize,
    ends: [Terminal; 2],
    factor: f64,
}

struct OneSidedNode {
    slot: usize,
    /// Whether the next node is known to be on the same side of every interface.
    is_smooth: bool,
    /// The node at the other end of the whole edge, and its slot if it has one.
    next: usize,
    next_slot: Option<usize>,
}

impl IrregularNodes {
    pub(super) fn new(
        operator: &PoissonOperator,
        axis: usize,
        interior: Interior,
        sides: Option<Sides>,
    ) -> Self {
        let (boundary, all) = (&operator.boundary, operator.boundary.nodes());
        let faces = Side::BOTH.map(|side| all.face(Face { axis, side }));
        let on_faces = faces.iter().flat_map(|face| face.indices()).map(|index| all.offset(index));
        let edges = boundary.cut_edges.iter().filter(|edge| edge.axis == axis);
        let beside = edges.flat_map(|edge| [edge.node, edge.node + all.strides()[axis]]);
        let crossings = sides.iter().flat_map(|sides| sides.interfaces.crossings());
        let at_interfaces = crossings.filter(|it| it.axis == axis).flat_map(|it| {
            [it.node, it.node + if it.fraction > 0.0 { all.strides()[axis] } else { 0 }]
        });
        let (mut nodes, mut slots) = (Vec::new(), FxHashMap::default());
        slots.reserve(4 * faces[0].len());
        for node in on_faces.chain(beside).chain(at_interfaces) {
            slots.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() - 1
            });
        }
        let mut sorted_slots: Vec<_> = (0..nodes.len()).collect();
        sorted_slots.sort_by_key(|&slot| nodes[slot]);
        let mut irregular = Self {
            axis,
            nodes,
            slots,
            sorted_slots,
            face_length: faces[0].len(),
            terms: Vec::new(),
            one_sided: Vec::new(),
            refractions: Vec::new(),
            ratios: Vec::new(),
        };
        irregular.find_terms(operator, interior, sides);
        irregular
    }

    fn find_terms(&mut self, operator: &PoissonOperator, interior: Interior, sides: Option<Sides>) {
        let (boundary, interfaces) = (&operator.boundary, sides.map(|it| it.interfaces));
        let found = self.weighted_sides(boundary, interior, interfaces);
        let extent = &boundary.grid().axes[self.axis];
        let size = |part: &CutEdge| operator.cell_size_along(part);
        // A side's weight counts its length in cells, and this counts the size of its cell too.
        let scaled = |it: &WeightedSide| it.weight * (extent.cell_size(0) / size(&it.part));
        let totals = self.totals(boundary, &found, |it| it.weight);
        let scaled_totals = self.totals(boundary, &found, scaled);
        // By how much each slot's ratio of permittivities falls short of 1.
        let mut shortfalls = vec![0.0; self.nodes.len()];
        self.terms.reserve_exact(found.len());
        for it @ &WeightedSide { slot, side, part, weight, interface } in &found {
            let factor = scaled(it) / (scaled_totals[slot] * part.length() * size(&part));
            self.terms.push(DifferenceTerm { slot, ends: part.ends, factor });
            if weight == 1.0 && totals[slot] < 2.0 {
                self.add_one_sided(slot, side, &part, interfaces);
            }
            let share = scaled(it) / scaled_totals[slot];
            if let Some((sides, (crossing, own))) =
                sides.zip(interface).filter(|_| share > NEGLIGIBLE)
            {
                let shortfall = share * (1.0 - own / operator.permittivity_of(&part));
                let normal = sides.interfaces.normal(crossing, sides.surfaces);
                let factor = shortfall * normal[self.axis];
                self.refractions.push(Refraction { slot, normal, factor });
                shortfalls[slot] += shortfall;
            }
        }
        self.merge_faces(boundary, &mut shortfalls);
        self.ratios = shortfalls.into_iter().map(|shortfall| 1.0 - shortfall).collect();
    }

    /// The sum over the two sides of each slot.
    fn totals(
        &self,
        boundary: &Boundary,
        sides: &[WeightedSide],
        value: impl Fn(&WeightedSide) -> f64,
    ) -> Vec<f64> {
        let mut totals = vec![0.0; self.nodes.len()];
        sides.iter().for_each(|side| totals[side.slot] += value(side));
        self.merge_faces(boundary, &mut totals);
        totals
    }

    fn weighted_sides<'a>(
        &self,
        boundary: &Boundary,
        interior: Interior,
        interfaces: Option<&'a Interfaces>,
    ) -> Vec<WeightedSide<'a>> {
        // The slots go in the order of their nodes, and so do the cut edges on either side.
        let first = boundary.cut_edges.partition_point(|edge| edge.axis < self.axis);
        let mut later_edges = [&boundary.cut_edges[first..]; 2];
        let weighted = |(slot, side): (usize, Side)| {
            let later = &mut later_edges[usize::from(side == Side::Upper)];
            let (part, weight) = self.side_of(boundary, (slot, side), interior, later)?;
            let reaches_node = weight >= 1.0;
            let interfaces = interfaces.filter(|_| reaches_node);
            let interface =
                interfaces.and_then(|it| it.first_from_node(&part, self.nodes[slot], side));
            let weight = if interface.is_some() { BEHIND_SURFACE } else { weight };
            Some(WeightedSide { slot, side, part, weight, interface })
        };
        let all = self.sorted_slots.iter().flat_map(|&slot| Side::BOTH.map(|side| (slot, side)));
        let mut sides = Vec::with_capacity(2 * self.nodes.len());
        sides.extend(all.filter_map(weighted));
        sides
    }

    fn add_one_sided(
        &mut self,
        slot: usize,
        side: Side,
        part: &CutEdge,
        interfaces: Option<&Interfaces>,
    ) {
        let [Terminal::Node(lower), Terminal::Node(upper)] = part.ends else { return };
        let (next, back) =
            if side == Side::Upper { (upper, Side::Lower) } else { (lower, Side::Upper) };
        if interfaces.is_none_or(|it| it.first_from_node(part, next, back).is_none()) {
            let (is_smooth, next_slot) = (interfaces.is_some(), self.slots.get(&next).copied());
            self.one_sided.push(OneSidedNode { slot, is_smooth, next, next_slot });
        }
    }

    /// The part of an edge that gives the field on one side of a slot's node, and its weight. It
    /// drops those of `later_edges` that come before that edge.
    fn side_of(
        &self,
        boundary: &Boundary,
        (slot, side): (usize, Side),
        interior: Interior,
        later_edges: &mut &[CutEdge],
    ) -> Option<(CutEdge, f64)> {
        let (axis, nodes, node) = (self.axis, boundary.nodes(), self.nodes[slot]);
        let face_start = if side == Side::Lower { 0 } else { self.face_length };
        if (face_start..face_start + self.face_length).contains(&slot) {
            return None;
        }
        let edge = if side == Side::Lower { node - nodes.strides()[axis] } else { node };
        let whole = boundary.whole_edge(axis, edge);
        if boundary.is_regular(axis, edge) {
            return Some((whole, 1.0));
        }
        let key = |it: &CutEdge| (it.axis, it.node);
        let before = later_edges.iter().take_while(|it| key(it) < (axis, edge)).count();
        *later_edges = &later_edges[before..];
        let cut_edges =
            &later_edges[..later_edges.iter().take_while(|it| key(it) == (axis, edge)).count()];
        match if side == Side::Lower { cut_edges.last() } else { cut_edges.first() } {
            None => Some((whole, INSIDE_CONDUCTOR)),
            Some(&part) if part.ends.contains(&Terminal::Node(node)) => {
                Some((part, 1.0 / part.length()))
            }
            Some(&part) => (interior == Interior::Extended).then_some((part, BEHIND_SURFACE)),
        }
    }

    fn merge_faces(&self, boundary: &Boundary, values: &mut [f64]) {
        let (lower, rest) = values.split_at_mut(self.face_length);
        boundary.partition.merge_halo_layers(
            self.axis,
            [lower, &mut rest[..self.face_length]],
            add,
        );
    }

    /// The component at each slot.
    pub(super) fn values(&self, solution: Solution) -> Vec<f64> {
        let boundary = &solution.operator.boundary;
        let mut values = vec![0.0; self.nodes.len()];
        for term in &self.terms {
            values[term.slot] += term.factor * solution.potential.drop_across(term.ends);
        }
        self.merge_faces(boundary, &mut values);
        let mut corrections = self.extrapolations(solution, &values);
        self.merge_faces(boundary, &mut corrections);
        values.iter_mut().zip(corrections).for_each(|(value, correction)| *value += correction);
        self.apply_known_gradients(solution, &mut values);
        values
    }

    pub(super) fn ratio_at(&self, node: usize) -> f64 {
        self.slots.get(&node).map_or(1.0, |&slot| self.ratios[slot])
    }

    /// The component at each slot, corrected where it was measured across an interface. `around`
    /// gives a node's uncorrected components, and their ratios of permittivities.
    pub(super) fn refracted(
        &self,
        solution: Solution,
        values: &[f64],
        around: impl Fn(usize) -> (Point, Point),
    ) -> Vec<f64> {
        let mut refracted = vec![0.0; values.len()];
        for &Refraction { slot, normal, factor } in &self.refractions {
            let (means, ratios) = around(self.nodes[slot]);
            refracted[slot] += factor * normal_field(means, ratios, normal);
        }
        self.merge_faces(&solution.operator.boundary, &mut refracted);
        refracted.iter_mut().zip(values).for_each(|(correction, value)| *correction += value);
        self.apply_known_gradients(solution, &mut refracted);
        refracted
    }

    /// The corrections for the one-sided nodes, which so far have the field at the middle of their
    /// edge. Linear extrapolation from the next node through that value is second-order accurate.
    fn extrapolations(&self, solution: Solution, values: &[f64]) -> Vec<f64> {
        let central = |node| solution.central_difference(self.axis, node);
        let mut corrections = vec![0.0; values.len()];
        for node in self.one_sided.iter().filter(|node| self.is_smooth(solution.operator, node)) {
            let at_next = node.next_slot.map_or_else(|| central(node.next), |slot| values[slot]);
            corrections[node.slot] = values[node.slot] - at_next;
        }
        corrections
    }

    /// Whether the field goes on without a jump from a node through the next.
    fn is_smooth(&self, operator: &PoissonOperator, one_sided: &OneSidedNode) -> bool {
        let &OneSidedNode { slot, is_smooth, next, next_slot } = one_sided;
        let node = self.nodes[slot];
        let permittivity = &operator.permittivity.edges[self.axis];
        let beyond = if next > node { Some(next) } else { next.checked_sub(node - next) };
        let is_on_face = next_slot.is_some_and(|slot| slot < 2 * self.face_length);
        let ratio = beyond
            .filter(|_| !is_on_face)
            .map_or(1.0, |beyond| permittivity.at(beyond) / permittivity.at(node.min(next)));
        !operator.boundary.in_conductor(next)
            && (is_smooth || ratio.max(ratio.recip()) < SMOOTH_RATIO)
    }

    /// On a Neumann wall and on the axis the normal field is known exactly.
    fn apply_known_gradients(&self, solution: Solution, values: &mut [f64]) {
        let (axis, boundary) = (self.axis, &solution.operator.boundary);
        let patches = boundary.flux_patches.iter().zip(&solution.sources.gradients);
        let is_known = |face: Face| face.axis == axis && !boundary.open_faces.contains(&face);
        for (patch, gradient) in patches.filter(|(patch, _)| is_known(patch.face)) {
            for (place, index) in patch.nodes.indices().enumerate() {
                let node = boundary.nodes().offset(index);
                if boundary.is_free(node) {
                    values[self.slots[&node]] = 0.0 - gradient.at(place);
                }
            }
        }
        let lower = Face { axis, side: Side::Lower };
        if boundary.grid().is_symmetry_axis(lower) && boundary.nodes().lower[axis] == 0 {
            values[..self.face_length].fill(0.0);
        }
    }
}
