//! Stencils of every kind for the tests, built without the layers above.

use crate::numerics::grid::{Index, IndexBox, Point, SharedRows};
use crate::numerics::linear::{Stencil, UniformBox};

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Ends {
    /// Whether the first and the last layer are fixed.
    Walls([bool; 2]),
    Periodic,
}

pub(super) const DIRICHLET: Ends = Ends::Walls([true; 2]);
pub(super) const NEUMANN: Ends = Ends::Walls([false; 2]);

/// A problem on a box. Its functions take coordinates that run from 0 to 1 along every axis.
#[derive(Clone, Copy)]
pub(super) struct SampleBox {
    pub shape: [usize; 3],
    pub size: [f64; 3],
    pub ends: [Ends; 3],
    pub permittivity: Option<fn(Point) -> f64>,
    /// The signed distance from a grounded conductor.
    pub conductor: Option<fn(Point) -> f64>,
}

/// The distance from `centre`, along the axes that it has.
pub(super) fn distance(point: Point, centre: &[f64]) -> f64 {
    point.iter().zip(centre).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

impl SampleBox {
    pub(super) fn new(shape: [usize; 3], ends: [Ends; 3]) -> Self {
        let ends = [0, 1, 2].map(|axis| if shape[axis] > 1 { ends[axis] } else { Ends::Periodic });
        Self { shape, size: [1.0; 3], ends, permittivity: None, conductor: None }
    }

    pub(super) fn sized(self, size: [f64; 3]) -> Self {
        Self { size, ..self }
    }

    pub(super) fn filled(self, permittivity: fn(Point) -> f64) -> Self {
        Self { permittivity: Some(permittivity), ..self }
    }

    pub(super) fn around(self, conductor: fn(Point) -> f64) -> Self {
        Self { conductor: Some(conductor), ..self }
    }

    fn cells(&self, axis: usize) -> f64 {
        (self.shape[axis] - usize::from(self.ends[axis] != Ends::Periodic)) as f64
    }

    pub(super) fn point(&self, index: Index) -> Point {
        [0, 1, 2].map(|axis| index[axis] as f64 / self.cells(axis))
    }

    /// Whether a node lies in a wall across `axis`, and if so whether that is fixed.
    fn wall(&self, index: Index, axis: usize) -> Option<bool> {
        match self.ends[axis] {
            Ends::Walls([first, _]) if index[axis] == 0 => Some(first),
            Ends::Walls([_, last]) if index[axis] + 1 == self.shape[axis] => Some(last),
            _ => None,
        }
    }

    fn clearance(&self, index: Index) -> f64 {
        let in_fixed_wall = (0..3).any(|axis| self.wall(index, axis) == Some(true));
        let clearance = self.conductor.map_or(1.0, |conductor| conductor(self.point(index)));
        if in_fixed_wall || clearance.abs() < 1e-9 { 0.0 } else { clearance }
    }

    /// The conductance of the whole edge from a node to the next, before scaling.
    fn conductance(&self, index: Index, axis: usize) -> f64 {
        let mut middle = self.point(index);
        middle[axis] += 0.5 / self.cells(axis);
        let walls = (0..3).filter(|&other| other != axis && self.wall(index, other).is_some());
        let permittivity = self.permittivity.map_or(1.0, |permittivity| permittivity(middle));
        permittivity * (self.cells(axis) / self.size[axis]).powi(2) / (1 << walls.count()) as f64
    }

    pub(super) fn stencil(&self) -> Stencil {
        let region = IndexBox::of_shape(self.shape);
        let zeros = vec![0.0; region.len()];
        let mut links = self.shape.map(|count| if count > 1 { zeros.clone() } else { Vec::new() });
        let (mut ground, mut uncut, mut cut) = (zeros.clone(), zeros.clone(), zeros);
        let clearance: Vec<f64> = region.indices().map(|index| self.clearance(index)).collect();
        for (node, index) in region.indices().enumerate() {
            for axis in (0..3).filter(|&axis| self.shape[axis] > 1) {
                let mut next = index;
                next[axis] = (index[axis] + 1) % self.shape[axis];
                if next[axis] == 0 && self.ends[axis] != Ends::Periodic {
                    continue;
                }
                let (next, whole) = (region.offset(next), self.conductance(index, axis));
                for (own, other) in [(node, next), (next, node)] {
                    let (here, there) = (clearance[own], clearance[other]);
                    if here <= 0.0 {
                        continue;
                    }
                    let conductance = whole * (1.0 - there.min(0.0) / here).min(1e6);
                    uncut[own] += whole;
                    cut[own] += conductance;
                    if there > 0.0 { links[axis][node] = whole } else { ground[own] += conductance }
                }
            }
        }
        let largest = uncut.iter().fold(f64::MIN_POSITIVE, |largest, &sum| sum.max(largest));
        links.iter_mut().flatten().chain(&mut ground).for_each(|value| *value /= largest);
        let weight =
            |(uncut, cut): (&f64, &f64)| if *cut > 0.0 { (uncut / cut) as f32 } else { 0.0 };
        let spacing = [0, 1, 2].map(|axis| self.size[axis] / self.cells(axis));
        let is_uniform = self.permittivity.is_none() && self.conductor.is_none();
        let in_rows = |values| SharedRows::from_values(values, Stencil::row_len(self.shape));
        Stencil {
            shape: self.shape,
            periodic: [0, 1, 2]
                .map(|axis| self.ends[axis] == Ends::Periodic && self.shape[axis] > 1),
            cell_sizes: [0, 1, 2].map(|axis| vec![spacing[axis]; self.cells(axis) as usize]),
            links: links.map(in_rows),
            ground: in_rows(ground),
            weights: uncut.iter().zip(&cut).map(weight).collect(),
            uniform: is_uniform.then(|| UniformBox {
                links: spacing.map(|spacing| spacing.powi(-2) / largest),
                fixed_ends: self.ends.map(|ends| match ends {
                    Ends::Walls(fixed) => fixed,
                    Ends::Periodic => [false; 2],
                }),
            }),
        }
    }
}
