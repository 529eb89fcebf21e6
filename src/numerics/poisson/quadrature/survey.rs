//! A first look at a block of space: where surfaces cross its edges, and how they lie.

use std::array::from_fn;

use smallvec::SmallVec;

use super::subject::Subject;
use crate::numerics::geometry::vector::{dot, longest_axis, scale, unit};
use crate::numerics::grid::{Grid, Index, IndexBox, Point, Side};
use crate::numerics::poisson::scene::{CLEARANCE, Tracer, distance, moved};
use crate::numerics::poisson::trace::{Filling, Hit};

/// A normal is found from a parallel line that is this many cells to the side.
const SIDE_OFFSET: f64 = 1e-4;
/// A smaller rise to that line is rounding.
const LEAST_RISE: f64 = 1e-11;
/// On that line, the surface is sought within this many cells.
const SEARCH_RANGE: f64 = 0.05;
/// A line grazes a surface if the cosine of its angle to the normal is less than this.
const GRAZING_COSINE: f64 = 0.1;
/// Two normals belong to one smooth surface if the cosine of their angle is at least this.
const SMOOTH_COSINE: f64 = 0.94;

/// A cell, or a box within one, in fractional indices. It has no width along an axis that is not
/// integrated over.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub lower: Point,
    pub upper: Point,
}

impl Block {
    pub(super) fn of_cell(grid: &Grid, cell: Index) -> Self {
        let lower = cell.map(|at| at as f64);
        Self { lower, upper: from_fn(|axis| lower[axis] + f64::from(axis < grid.dimensions)) }
    }

    pub(super) fn contains(&self, index: Point) -> bool {
        (0..3).all(|axis| (self.lower[axis]..=self.upper[axis]).contains(&index[axis]))
    }

    pub(super) fn axes(self) -> impl Iterator<Item = usize> + Clone {
        (0..3).filter(move |&axis| self.upper[axis] > self.lower[axis])
    }

    pub(super) fn range(&self, axis: usize) -> [f64; 2] {
        [self.lower[axis], self.upper[axis]]
    }

    pub(super) fn centre(&self) -> Point {
        from_fn(|axis| self.lower[axis].midpoint(self.upper[axis]))
    }

    /// Divides it into equal parts, this many along each of its axes.
    pub(super) fn divided(self, parts: [usize; 3]) -> impl Iterator<Item = Self> {
        let parts = from_fn(|axis| if self.axes().any(|it| it == axis) { parts[axis] } else { 1 });
        let at = move |place: [usize; 3]| -> Point {
            from_fn(|axis| match place[axis] {
                last if last == parts[axis] => self.upper[axis],
                place => {
                    let width = self.upper[axis] - self.lower[axis];
                    self.lower[axis] + width * place as f64 / parts[axis] as f64
                }
            })
        };
        let places = IndexBox::of_shape(parts).indices();
        places.map(move |place| Self { lower: at(place), upper: at(place.map(|it| it + 1)) })
    }

    /// The lines along `axis` just inside its edges. Bit `a` of the number with each is set if the
    /// line is at the upper end of axis `a`.
    pub(super) fn edges(self, axis: usize) -> impl Iterator<Item = (usize, Point)> {
        let across: usize = self.axes().filter(|&it| it != axis).map(|it| 1 << it).sum();
        (0..8).filter(move |corner| corner & !across == 0).map(move |corner| {
            (corner, from_fn(|axis| inset(self.range(axis), CLEARANCE)[corner >> axis & 1]))
        })
    }

    /// Whether a surface that a line along `axis` meets belongs to this block. One on a face
    /// belongs to the block from which it is seen.
    pub(super) fn owns(&self, axis: usize, at: f64, view: Side, tolerance: f64) -> bool {
        let at = at + view.sign() * tolerance;
        self.lower[axis] <= at && at < self.upper[axis]
    }
}

/// The two ends of a range, each moved inwards.
pub(super) fn inset([from, to]: [f64; 2], by: f64) -> [f64; 2] {
    let by = by.min((to - from) / 2.0);
    [from + by, to - by]
}

/// One side of a surface, where a line meets it.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub axis: usize,
    pub index: Point,
    pub view: Side,
    pub filling: Filling,
    pub electrode: Option<usize>,
    /// Points to the side from which it is seen.
    pub normal: Point,
    /// How far the line goes on in that direction before it meets a surface or leaves the block.
    pub room: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Surveyor<'a> {
    pub tracer: Tracer<'a>,
    pub subject: Subject<'a>,
}

impl Surveyor<'_> {
    /// The facets on a line through a block.
    pub(super) fn facets(
        &self,
        block: &Block,
        axis: usize,
        through: Point,
    ) -> SmallVec<[Facet; 2]> {
        let tolerance = self.tracer.scene.tolerance;
        let trace = self.tracer.trace(axis, through, block.range(axis));
        let mut facets = SmallVec::new();
        for stretch in trace.stretches(tolerance) {
            for (hit, view) in stretch.ends.into_iter().zip([Side::Upper, Side::Lower]) {
                let Some(hit) = hit.filter(|hit| self.shows(hit, view)) else { continue };
                if block.owns(axis, hit.at, view, tolerance) {
                    let index = moved(through, axis, hit.at);
                    facets.push(Facet {
                        axis,
                        index,
                        view,
                        filling: stretch.filling,
                        electrode: hit.touching.conductor,
                        normal: self.normal(block, axis, index, view),
                        room: stretch.span[1] - stretch.span[0],
                    });
                }
            }
        }
        facets
    }

    fn shows(&self, hit: &Hit, view: Side) -> bool {
        self.subject.views(hit).any(|(side, _)| side == view)
    }

    /// A line that grazes a surface gives a poor normal, so the steepest axis then measures it again.
    pub(super) fn normal(&self, block: &Block, axis: usize, index: Point, view: Side) -> Point {
        let normal = self.normal_along(block, axis, index, view);
        if normal[axis].abs() >= GRAZING_COSINE {
            return normal;
        }
        let axis = longest_axis(normal);
        let view = if normal[axis] > 0.0 { Side::Upper } else { Side::Lower };
        Some(self.normal_along(block, axis, index, view))
            .filter(|&it| dot(it, normal) > SMOOTH_COSINE)
            .unwrap_or(normal)
    }

    /// Finds the slope of a surface from where it meets the parallel lines beside this one.
    fn normal_along(&self, block: &Block, axis: usize, index: Point, view: Side) -> Point {
        let (grid, at) = (&self.tracer.scene.grid, index[axis]);
        let nearest = |through| {
            let range = [at - SEARCH_RANGE, at + SEARCH_RANGE];
            let hits = self.tracer.unsnapped().trace(axis, through, range).hits.into_iter();
            let found = hits.filter(|hit| self.shows(hit, view)).map(|hit| hit.at);
            found.min_by(|a, b| (a - at).abs().total_cmp(&(b - at).abs()))
        };
        let here = if at.fract() == 0.0 { nearest(index).unwrap_or(at) } else { at };
        let size = |axis: usize| grid.axes[axis].cell_size(block.centre()[axis] as usize);
        let slope = |other: usize| {
            // Beside a long thin cell the line keeps close, or a slanted surface would leave the range.
            let offset = SIDE_OFFSET * (size(axis) / size(other)).min(1.0);
            let inwards = offset.copysign(block.centre()[other] - index[other]);
            // Where the line grazes the surface, only a very near one meets it within the range.
            [inwards, -inwards, inwards / 100.0].into_iter().find_map(|offset| {
                let beside = index[other] + offset;
                let there = nearest(moved(index, other, beside))?;
                let rise = distance(&grid.axes[axis], here, there);
                let run = distance(&grid.axes[other], index[other], beside);
                Some(if (there - here).abs() < LEAST_RISE { 0.0 } else { rise / run })
            })
        };
        let gradient = from_fn(|other| match other {
            _ if other == axis => 1.0,
            _ if block.axes().all(|it| it != other) => 0.0,
            _ => 0.0 - slope(other).unwrap_or(0.0),
        });
        scale(unit(gradient), view.sign())
    }

    pub(super) fn survey(&self, block: &Block) -> Survey {
        let mut survey = Survey::default();
        for axis in block.axes() {
            for (corner, through) in block.edges(axis) {
                survey
                    .0
                    .extend(self.facets(block, axis, through).into_iter().map(|it| (corner, it)));
            }
        }
        survey
    }
}

/// The facets on a block's edges, each with the number of its edge.
#[derive(Default)]
pub(super) struct Survey(Vec<(usize, Facet)>);

impl Survey {
    pub(super) fn facets(&self) -> impl Iterator<Item = &Facet> + Clone {
        self.0.iter().map(|(_, facet)| facet)
    }

    /// Whether all the surfaces are nearly parallel, and pass through the block without ending.
    pub(super) fn is_smooth(&self, block: &Block) -> bool {
        let is_parallel = |one: &Facet| {
            self.facets().all(|other| dot(one.normal, other.normal).abs() >= SMOOTH_COSINE)
        };
        self.facets().all(is_parallel) && self.facets().all(|facet| self.goes_through(block, facet))
    }

    /// A surface that enters a face of the block also leaves it, so it crosses its edges twice.
    fn goes_through(&self, block: &Block, facet: &Facet) -> bool {
        let is_same =
            |other: &Facet| other.filling == facet.filling && dot(other.normal, facet.normal) > 0.0;
        let same = || self.0.iter().filter(|(_, other)| is_same(other));
        let on_face = |axis: usize, end: usize| {
            same().filter(|(corner, it)| it.axis != axis && corner >> axis & 1 == end).count()
        };
        match block.axes().count() {
            2 => same().count() % 2 == 0,
            3 => (0..6).all(|face| on_face(face / 2, face % 2) % 2 == 0),
            _ => true,
        }
    }

    /// Whether each surface lies across one of the grid's axes.
    pub(super) fn is_aligned(&self) -> bool {
        self.facets().all(Facet::is_aligned)
    }

    /// The block's axes, from the one that meets all the surfaces most squarely to the least.
    pub(super) fn steepest_axes(&self, block: &Block) -> SmallVec<[usize; 3]> {
        let least = |axis: usize| self.facets().map(|it| it.normal[axis].abs()).fold(1.0, f64::min);
        let mut axes: SmallVec<[usize; 3]> = block.axes().collect();
        // Rounded, so that rounding does not decide between equals.
        axes.sort_by_key(|&axis| (-1e3 * least(axis)).round() as i32);
        axes
    }
}

impl Facet {
    pub(super) fn is_aligned(&self) -> bool {
        self.normal[self.axis].abs() > 1.0 - 1e-9
    }
}
