//! The average permittivity of an edge that lies near a surface.
//!
//! The edge's cross-section is divided wherever a surface crosses it, and each part is a *flux
//! tube* along the edge. Materials add in series within a tube, and the tubes add in parallel. That
//! is exact for flat layers along or across the edge.

use smallvec::{SmallVec, smallvec};

use super::material_map::{MaterialMap, centre, halves_around, relative_size, within};
use super::materials::{Permittivities, Unphysical, is_physical};
use super::ray_caster::RayPiece;
use crate::numerics::grid::{Index, IndexBox, Point};

/// The fractions `from..to` of the edge along `axis` that starts at `node`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub node: Index,
    pub axis: usize,
    pub from: f64,
    pub to: f64,
}

/// The flux tubes of one edge. It is reused from edge to edge only to save allocations.
#[derive(Default)]
pub(super) struct FluxTubes {
    /// The cross-section of each tube.
    areas: Vec<f64>,
    samples: Vec<TubeSample>,
    points: Vec<Point>,
    values: Vec<f64>,
}

struct TubeSample {
    tube: usize,
    length: f64,
    material: usize,
}

/// The part of an edge's volume that lies in one of the cells around it.
struct Quadrant<'a> {
    map: &'a MaterialMap,
    axis: usize,
    range: [f64; 2],
    /// The first of its two half cells.
    half: Index,
    /// Whether it spans the whole edge, so that the rays stored in the map pass through it.
    whole: bool,
}

impl FluxTubes {
    /// `None` if all of the volume is in a conductor.
    pub(super) fn average(
        &mut self,
        map: &MaterialMap,
        Segment { node, axis, from, to }: Segment,
        values: &impl Permittivities,
    ) -> Result<Option<f64>, Unphysical> {
        self.areas.clear();
        self.samples.clear();
        self.points.clear();
        let range = [from, to].map(|fraction| node[axis] as f64 + fraction);
        let around = halves_around(&map.grid, IndexBox { lower: node, upper: node.map(|i| i + 1) });
        let whole = (from, to) == (0.0, 1.0);
        let quadrant = |half| Quadrant { map, axis, range, half, whole };
        for half in around.with_range(axis, 2 * node[axis]..2 * node[axis] + 1).indices() {
            self.add_quadrant(&quadrant(half));
        }
        if self.samples.is_empty() {
            // The edge itself may still run through a narrow gap.
            let through = node.map(|index| index as f64);
            self.add_tube(
                &quadrant(node),
                through,
                1.0,
                &map.ray_caster.trace(axis, through, range),
            );
        }
        self.evaluate(values)?;
        Ok(self.combine())
    }

    fn add_quadrant(&mut self, quadrant: &Quadrant) {
        let &Quadrant { map, axis, range, half, .. } = quadrant;
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let divisions = across.map(|other| quadrant.divisions_across(other));
        let undivided = divisions.iter().all(|divisions| divisions.len() == 2);
        for first in divisions[0].windows(2) {
            for second in divisions[1].windows(2) {
                let (mut through, mut area) = ([0.0; 3], 1.0);
                for (other, ends) in across.into_iter().zip([first, second]) {
                    through[other] = ends[0].midpoint(ends[1]);
                    area *= (ends[1] - ends[0]) * relative_size(&map.grid.axes[other], half[other]);
                    if map.grid.is_radial(other) {
                        area *= map.grid.axes[other].at(through[other]);
                    }
                }
                if undivided && quadrant.whole {
                    self.add_tube(quadrant, through, area, map.ray(axis, half));
                } else {
                    self.add_tube(
                        quadrant,
                        through,
                        area,
                        &map.ray_caster.trace(axis, through, range),
                    );
                }
            }
        }
    }

    /// Adds a tube, with a sample for each piece outside the conductors in each half of it.
    fn add_tube(&mut self, quadrant: &Quadrant, mut through: Point, area: f64, ray: &[RayPiece]) {
        let [from, to] = quadrant.range;
        for range in [[from, from.midpoint(to)], [from.midpoint(to), to]] {
            for ([start, end], piece) in within(ray, range).filter(|it| !it.1.in_conductor) {
                through[quadrant.axis] = start.midpoint(end);
                self.points.push(quadrant.map.grid.at(through));
                let (tube, material) = (self.areas.len(), piece.material);
                self.samples.push(TubeSample { tube, length: end - start, material });
            }
        }
        self.areas.push(area);
    }

    fn evaluate(&mut self, values: &impl Permittivities) -> Result<(), Unphysical> {
        self.values.resize(self.points.len(), 0.0);
        let mut done = 0;
        for alike in self.samples.chunk_by(|a, b| a.material == b.material) {
            let (material, range) = (alike[0].material, done..done + alike.len());
            let (points, out) = (&self.points[range.clone()], &mut self.values[range]);
            match values.constant(material) {
                Some(value) => out.fill(value),
                None => values.evaluate(material, points, out),
            }
            if let Some(at) = out.iter().position(|&value| !is_physical(value)) {
                return Err(Unphysical { material, point: points[at], value: out[at] });
            }
            done += alike.len();
        }
        Ok(())
    }

    fn combine(&self) -> Option<f64> {
        let mut values = self.values.iter();
        let (mut weighted, mut volume) = (0.0, 0.0);
        for tube in self.samples.chunk_by(|a, b| a.tube == b.tube) {
            let (mut length, mut elastance) = (0.0, 0.0);
            for (sample, value) in tube.iter().zip(&mut values) {
                length += sample.length;
                elastance += sample.length / value;
            }
            let open_volume = self.areas[tube[0].tube] * length;
            weighted += open_volume * (length / elastance);
            volume += open_volume;
        }
        (volume > 0.0).then(|| weighted / volume)
    }
}

impl Quadrant<'_> {
    /// The quadrant's two sides along another axis, and the positions of the surfaces between them.
    fn divisions_across(&self, other: usize) -> SmallVec<[f64; 8]> {
        let sides = [0, 1].map(|side| (self.half[other] + side) as f64 / 2.0);
        let mut divisions: SmallVec<[f64; 8]> = smallvec![sides[0], sides[1]];
        if other >= self.map.grid.dimensions {
            return divisions;
        }
        for part in 0..2 {
            let mut add = |ray: &[RayPiece]| {
                divisions.extend(within(ray, sides).skip(1).map(|([start, _], _)| start));
            };
            if self.whole {
                let mut half = self.half;
                half[self.axis] += part;
                add(self.map.ray(other, half));
            } else {
                let ([from, to], mut through) = (self.range, self.half.map(centre));
                through[self.axis] = from + (to - from) * centre(part);
                add(&self.map.ray_caster.trace(other, through, sides));
            }
        }
        divisions.sort_unstable_by(f64::total_cmp);
        divisions.dedup();
        divisions
    }
}
