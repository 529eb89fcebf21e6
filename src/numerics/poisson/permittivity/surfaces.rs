//! Where the permittivity jumps, at the surface of a Dielectric or at a step in a formula, and
//! which way a surface faces. Positions here are fractional indices of the grid.

use std::array::from_fn;

use smallvec::SmallVec;

use super::materials::{Permittivities, is_physical};
use super::ray_caster::RayCaster;
use crate::numerics::geometry::vector::unit;
use crate::numerics::grid::{Axis, Point};

/// A smaller ratio between two permittivities is no jump.
const LEAST_JUMP: f64 = 1.001;
/// A step in a formula is sought between two samples whose ratio is more than this.
const LEAST_STEP: f64 = 1.01;
/// This many halvings place a step to 1e-11 of a cell.
const HALVINGS: usize = 36;
/// A point this fraction of a cell from a surface or a wall is clear of it.
const CLEARANCE: f64 = 1e-7;
/// A normal is found from a parallel line that is this many cells to the side.
const SIDE_OFFSET: f64 = 1e-5;
/// On that line, the surface is sought within this many cells.
const SEARCH_RANGE: f64 = 0.25;

/// A place on a line where the permittivity jumps.
#[derive(Clone, Copy, Debug)]
pub(in crate::numerics::poisson) struct Jump {
    pub at: f64,
    /// The permittivity before it and after it.
    pub values: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Surfaces<'a> {
    pub ray_caster: &'a RayCaster,
    pub values: &'a dyn Permittivities,
}

/// The larger of two permittivities over the smaller.
pub(in crate::numerics::poisson) fn contrast([one, other]: [f64; 2]) -> f64 {
    (one / other).max(other / one)
}

impl Surfaces<'_> {
    /// The permittivity at a point, or just inside the grid for a point on a wall.
    pub(in crate::numerics::poisson) fn permittivity_at(&self, index: Point) -> f64 {
        let index = self.off_walls(index);
        let ray = self.ray_caster.trace(
            0,
            index,
            [index[0] - CLEARANCE / 2.0, index[0] + CLEARANCE / 2.0],
        );
        let piece = ray.iter().find(|piece| piece.end > index[0]).unwrap_or(&ray[0]);
        self.value(piece.material, index)
    }

    /// The jumps on a line along `axis` between two positions, in order. None lies in a conductor.
    pub(in crate::numerics::poisson) fn jumps(
        &self,
        axis: usize,
        through: Point,
        range: [f64; 2],
    ) -> Vec<Jump> {
        let cells = self.ray_caster.grid.axes[axis].cells as f64;
        let (through, range) = (self.off_walls(through), range.map(|at| at.clamp(0.0, cells)));
        let ray = self.ray_caster.trace(axis, through, range);
        let (mut jumps, mut start) = (Vec::new(), range[0]);
        for (place, piece) in ray.iter().enumerate() {
            let span = [std::mem::replace(&mut start, piece.end), piece.end];
            if piece.in_conductor {
                continue;
            }
            jumps.extend(self.steps(piece.material, axis, through, span));
            if let Some(next) = ray.get(place + 1).filter(|next| !next.in_conductor) {
                let beside =
                    |material, by| self.value(material, moved(through, axis, piece.end + by));
                let values = [beside(piece.material, -CLEARANCE), beside(next.material, CLEARANCE)];
                jumps.push(Jump { at: piece.end, values });
            }
        }
        jumps.retain(|jump| is_jump(jump.values));
        jumps
    }

    /// The stretches between the jumps on such a line, each with the permittivity at its middle.
    /// Conductors are ignored.
    pub(in crate::numerics::poisson) fn stretches(
        &self,
        axis: usize,
        through: Point,
        range: [f64; 2],
    ) -> SmallVec<[([f64; 2], f64); 2]> {
        let (through, mut start, mut stretches) =
            (self.off_walls(through), range[0], SmallVec::new());
        for piece in self.ray_caster.trace(axis, through, range) {
            let steps = self.steps(piece.material, axis, through, [start, piece.end]);
            for end in steps.iter().map(|step| step.at).chain([piece.end]) {
                let value = self.value(piece.material, moved(through, axis, start.midpoint(end)));
                stretches.push(([std::mem::replace(&mut start, end), end], value));
            }
        }
        stretches
    }

    /// The permittivities at the upper and the lower end of a periodic axis, if they differ.
    pub(in crate::numerics::poisson) fn jump_at_periodic_face(
        &self,
        axis: usize,
        through: Point,
    ) -> Option<[f64; 2]> {
        let extent = Some(&self.ray_caster.grid.axes[axis]).filter(|extent| extent.periodic)?;
        let ends = [extent.cells as f64, 0.0].map(|end| moved(through, axis, end));
        Some(ends.map(|end| self.permittivity_at(end))).filter(|&values| is_jump(values))
    }

    /// The unit normal, of either sign, where a line along `axis` meets a jump.
    pub(in crate::numerics::poisson) fn normal(&self, axis: usize, index: Point) -> Point {
        self.normal_of(axis, index, |through, range| {
            self.jumps(axis, through, range).iter().map(|jump| jump.at).collect()
        })
    }

    /// The same where the line meets a conductor.
    pub(in crate::numerics::poisson) fn conductor_normal(
        &self,
        axis: usize,
        index: Point,
    ) -> Point {
        self.normal_of(axis, index, |through, range| {
            self.conductor_borders(axis, through, range).iter().map(|&(at, _)| at).collect()
        })
    }

    /// Where a line enters or leaves a conductor, and whether it enters.
    pub(in crate::numerics::poisson) fn conductor_borders(
        &self,
        axis: usize,
        through: Point,
        range: [f64; 2],
    ) -> Vec<(f64, bool)> {
        let ray = self.ray_caster.trace(axis, through, range);
        let borders = ray.windows(2).filter(|it| it[0].in_conductor != it[1].in_conductor);
        borders.map(|pair| (pair[0].end, pair[1].in_conductor)).collect()
    }

    /// Finds the slope of a surface from where it meets the parallel lines beside this one. If it
    /// meets none, as for a conductor of no thickness, the normal is taken to lie along the line.
    fn normal_of(
        &self,
        axis: usize,
        index: Point,
        meetings: impl Fn(Point, [f64; 2]) -> Vec<f64>,
    ) -> Point {
        let (index, grid) = (self.off_walls(index), &self.ray_caster.grid);
        let nearest = |through| {
            let found = meetings(through, [index[axis] - SEARCH_RANGE, index[axis] + SEARCH_RANGE]);
            found
                .into_iter()
                .min_by(|a, b| (a - index[axis]).abs().total_cmp(&(b - index[axis]).abs()))
        };
        let here = nearest(index);
        let cell_size = |axis: usize| grid.axes[axis].cell_size(index[axis] as usize);
        let slope = |other: usize| {
            let is_inside = |at: &f64| (0.0..=grid.axes[other].cells as f64).contains(at);
            // In a long cell, this keeps both the step and the surface's answer to it small, and
            // both well above rounding.
            let offset = SIDE_OFFSET * (cell_size(axis) / cell_size(other)).sqrt().min(1e3);
            let mut sides =
                [index[other] + offset, index[other] - offset].into_iter().filter(is_inside);
            sides.find_map(|at| {
                let rise = distance(&grid.axes[axis], here?, nearest(moved(index, other, at))?);
                Some(rise / distance(&grid.axes[other], index[other], at))
            })
        };
        unit(from_fn(|other| match other {
            _ if other == axis => 1.0,
            _ if other >= grid.dimensions => 0.0,
            _ => -slope(other).unwrap_or(0.0),
        }))
    }

    /// The steps of a material's formula that show between the centres of the half cells, which is
    /// where the operator samples it.
    fn steps(
        &self,
        material: usize,
        axis: usize,
        through: Point,
        [from, to]: [f64; 2],
    ) -> Vec<Jump> {
        if !self.values.has_steps(material) || to - from < 2.0 * CLEARANCE {
            return Vec::new();
        }
        let (line, on_line) = (&self.ray_caster.grid.axes[axis], self.ray_caster.grid.at(through));
        let point =
            |&at: &f64| from_fn(|other| if other == axis { line.at(at) } else { on_line[other] });
        if self.values.is_constant_in(material, [point(&from), point(&to)]) {
            return Vec::new();
        }
        let centres = ((2.0 * from) as usize..).map(super::material_map::centre);
        let within =
            centres.skip_while(|&at| at <= from + CLEARANCE).take_while(|&at| at < to - CLEARANCE);
        let positions: Vec<f64> =
            [from + CLEARANCE].into_iter().chain(within).chain([to - CLEARANCE]).collect();
        let mut values = vec![0.0; positions.len()];
        self.values.evaluate(
            material,
            &positions.iter().map(point).collect::<Vec<_>>(),
            &mut values,
        );
        let value = |at| self.value(material, moved(through, axis, at));
        let pairs = positions.windows(2).zip(values.windows(2)).filter(|(_, it)| it[0] != it[1]);
        pairs.filter_map(|(at, it)| bisect([at[0], at[1]], [it[0], it[1]], value)).collect()
    }

    /// A material's permittivity at a point.
    pub(in crate::numerics::poisson) fn value(&self, material: usize, index: Point) -> f64 {
        let of_formula = || self.values.at(material, self.ray_caster.grid.at(index));
        self.values.constant(material).unwrap_or_else(of_formula)
    }

    /// Moves a point on a wall just inside the grid, since a shape that ends at the wall may or may
    /// not contain the wall itself.
    fn off_walls(&self, index: Point) -> Point {
        from_fn(|axis| match self.ray_caster.grid.axes[axis].cells {
            0 => 0.0,
            cells => index[axis].clamp(CLEARANCE, cells as f64 - CLEARANCE),
        })
    }
}

/// The signed length between two positions that lie in one cell, or in two that meet. A difference
/// of coordinates would lose digits.
fn distance(axis: &Axis, from: f64, to: f64) -> f64 {
    let node = from.max(to).floor().max(from.min(to));
    let part = |end: f64| (end - node) * axis.cell_size(end.midpoint(node) as usize);
    part(to) - part(from)
}

fn moved(mut index: Point, axis: usize, to: f64) -> Point {
    index[axis] = to;
    index
}

fn is_jump(values: [f64; 2]) -> bool {
    values.into_iter().all(is_physical) && contrast(values) > LEAST_JUMP
}

/// Locates a jump by bisection, keeping the half with the larger contrast. For a smooth change the
/// contrast soon fades, and the result is `None`.
fn bisect(mut ends: [f64; 2], mut values: [f64; 2], value: impl Fn(f64) -> f64) -> Option<Jump> {
    for _ in 0..HALVINGS {
        if !is_jump(values) || contrast(values) < LEAST_STEP {
            return None;
        }
        let middle = ends[0].midpoint(ends[1]);
        let there = value(middle);
        let replaced = usize::from(contrast([values[0], there]) > contrast([there, values[1]]));
        (ends[replaced], values[replaced]) = (middle, there);
    }
    // Exactly on its step, `H` gives the mean of the two sides, so sample beside it.
    let at = ends[0].midpoint(ends[1]);
    Some(Jump { at, values: [value(at - CLEARANCE), value(at + CLEARANCE)] })
}
