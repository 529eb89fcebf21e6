//! Divides a point's charge among the corners of its cell and the conductors in it.
//!
//! A charge between two capacitors in series induces on each end the share that the elastance
//! towards the other end has of the whole. With those shares on the two ends of an edge, Phi at the
//! nodes is exact for flat layers. The rule is applied along each axis in turn: from the point to the
//! cell's faces, from those to its edges, and from those to its corners.

use std::array::from_fn;

use smallvec::SmallVec;

use super::point::ChargedPoint;
use crate::numerics::grid::{Grid, Index, Point};
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::scene::{CLEARANCE, Scene, moved};

#[derive(Clone, Copy, Debug)]
pub(super) enum Recipient {
    /// The offset of a free node.
    Node(usize),
    Electrode(usize),
}

pub(super) struct Shares {
    /// They add up to 1, less what has been given up.
    pub parts: SmallVec<[(Recipient, f64); 4]>,
    /// Along the point's first axis.
    pub gap: Gap,
}

/// The part of a line that holds a charge, between the cell's faces or conductors before them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    ends: [f64; 2],
    electrodes: [Option<usize>; 2],
    /// From the charge to each end: the integral of 1 / eps_r, in metres.
    elastances: [f64; 2],
}

impl Gap {
    /// The potential at one charge of a line for a unit density at another, with the ends grounded
    /// and times eps_0.
    pub(super) fn mutual_elastance(&self, other: &Self) -> f64 {
        let [below, above] = from_fn(|end| self.elastances[end].min(other.elastances[end]));
        if self.ends != other.ends || below * above == 0.0 {
            return 0.0;
        }
        below * above / (self.elastances[0] + self.elastances[1])
    }
}

impl Shares {
    pub(super) fn of(
        point: &ChargedPoint,
        boundary: &Boundary,
        scene: &Scene,
        surfaces: Surfaces,
    ) -> Self {
        let cell = Cell { boundary, scene, surfaces, lower: point.cell };
        let axes = &point.axes[..boundary.grid().dimensions];
        let mut shares = Self { parts: SmallVec::new(), gap: cell.gap(axes[0], point.index) };
        cell.divide(shares.gap, axes, point.index, 1.0, &mut shares);
        shares
    }

    /// Leaves out a `share` that goes elsewhere, where it adds `elastance` to the charge's own.
    pub(super) fn give_up(&mut self, share: f64, elastance: f64) {
        self.parts.iter_mut().for_each(|(_, part)| *part *= 1.0 - share);
        let own = (1.0 - share) * self.gap.mutual_elastance(&self.gap) + elastance;
        self.gap.elastances = [2.0 * own; 2];
    }
}

/// Corrects the outer end's share along a radius, so that a uniform density gives each node the
/// charge of its own ring, also on the axis.
pub(super) fn ring_share(grid: &Grid, axis: usize, ends: [f64; 2], at: f64, share: f64) -> f64 {
    if !grid.is_radial(axis) || share == 0.0 {
        return share;
    }
    let [inner, outer, radius] = [ends[0], ends[1], at].map(|at| grid.axes[axis].at(at));
    share + (1.0 - share) * (share * (outer - inner) / (4.0 * radius)).min(1.0)
}

struct Cell<'a> {
    boundary: &'a Boundary,
    scene: &'a Scene,
    surfaces: Surfaces<'a>,
    lower: Index,
}

impl Cell<'_> {
    /// Hands on the `share` at a point, whose `gap` lies along the first of `axes`.
    fn divide(&self, gap: Gap, axes: &[usize], index: Point, share: f64, shares: &mut Shares) {
        let upper = self.upper_share(&gap, axes[0], index[axes[0]]);
        for (end, share) in [share * (1.0 - upper), share * upper].into_iter().enumerate() {
            let index = moved(index, axes[0], gap.ends[end]);
            match (gap.electrodes[end], &axes[1..]) {
                _ if share == 0.0 => {}
                (Some(electrode), _) => shares.parts.push((Recipient::Electrode(electrode), share)),
                (None, []) => shares.parts.push((self.corner(index), share)),
                (None, rest) => self.divide(self.gap(rest[0], index), rest, index, share, shares),
            }
        }
    }

    fn upper_share(&self, gap: &Gap, axis: usize, at: f64) -> f64 {
        let [below, above] = gap.elastances;
        let share = if below > 0.0 { below / (below + above) } else { 0.0 };
        ring_share(self.boundary.grid(), axis, gap.ends, at, share)
    }

    fn corner(&self, index: Point) -> Recipient {
        let node = self.boundary.nodes().offset(index.map(|at| at.round() as usize));
        self.boundary.owner(node).map_or(Recipient::Node(node), Recipient::Electrode)
    }

    fn range(&self, axis: usize) -> [f64; 2] {
        [0, 1].map(|end| (self.lower[axis] + end) as f64)
    }

    fn gap(&self, axis: usize, index: Point) -> Gap {
        let (grid, range) = (self.boundary.grid(), self.range(axis));
        // A line in a face of the cell sees what fills this cell, and not the next.
        let through: Point = from_fn(|other| match self.range(other) {
            [from, to] if other < grid.dimensions => {
                index[other].clamp(from + CLEARANCE, to - CLEARANCE)
            }
            _ => 0.0,
        });
        let at = index[axis].clamp(range[0], range[1]);
        let trace = self.scene.tracer_with_steps(self.surfaces).trace(axis, through, range);
        if let Some(electrode) = trace.filling_at(at).conductor {
            return Gap { ends: [at; 2], electrodes: [Some(electrode); 2], elastances: [0.0; 2] };
        }
        let mut gap = Gap { ends: range, electrodes: [None; 2], elastances: [0.0; 2] };
        for hit in trace.hits.iter().filter(|hit| hit.touching.conductor.is_some()) {
            let end = usize::from(hit.at > at);
            if end == 0 || gap.electrodes[1].is_none() {
                (gap.ends[end], gap.electrodes[end]) = (hit.at, hit.touching.conductor);
            }
        }
        let cell_size = grid.axes[axis].cell_size(self.lower[axis]);
        for stretch in trace.stretches(0.0) {
            for (end, [from, to]) in [[gap.ends[0], at], [at, gap.ends[1]]].into_iter().enumerate()
            {
                let [from, to] = [from.max(stretch.span[0]), to.min(stretch.span[1])];
                if to > from {
                    let middle = moved(through, axis, from.midpoint(to));
                    let permittivity = self.permittivity(stretch.filling.material, middle);
                    gap.elastances[end] += (to - from) * cell_size / permittivity;
                }
            }
        }
        gap
    }

    /// A formula was checked only where the operator samples it.
    fn permittivity(&self, material: usize, index: Point) -> f64 {
        Some(self.surfaces.value(material, index))
            .filter(|it| it.is_finite() && *it > 0.0)
            .unwrap_or(1.0)
    }
}
