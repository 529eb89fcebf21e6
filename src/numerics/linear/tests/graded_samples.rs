//! Stencils on graded grids for the tests, built without the layers above.

use crate::numerics::grid::{Index, IndexBox, Point, SharedRows};
use crate::numerics::linear::Stencil;

/// One axis. It is grounded at both ends, unless it is periodic or they are free.
#[derive(Clone)]
pub(super) struct SampleAxis {
    nodes: Vec<f64>,
    periodic: bool,
    is_fixed: [bool; 2],
    is_radial: bool,
}

impl SampleAxis {
    /// From 0 to about 1. `size` gives the size of the cell that starts at a coordinate.
    pub(super) fn with_cells(mut size: impl FnMut(f64) -> f64) -> Self {
        let nodes = std::iter::successors(Some(0.0), |&x| (x < 1.0 - 1e-9).then(|| x + size(x)));
        Self { nodes: nodes.collect(), periodic: false, is_fixed: [true; 2], is_radial: false }
    }

    /// Cells that grow from `smallest` at each of `places` up to `largest`.
    pub(super) fn refined(places: &[f64], smallest: f64, growth: f64, largest: f64) -> Self {
        Self::with_cells(|x| {
            let towards = |place: f64| if x < place { growth } else { 1.0 };
            let size =
                |&place: &f64| (smallest + (growth - 1.0) * (x - place).abs()) / towards(place);
            places.iter().map(size).fold(largest, f64::min)
        })
    }

    pub(super) fn periodic(self) -> Self {
        Self { periodic: true, ..self.free() }
    }

    pub(super) fn free(self) -> Self {
        Self { is_fixed: [false; 2], ..self }
    }

    pub(super) fn radial(self) -> Self {
        Self { is_radial: true, is_fixed: [false, true], ..self }
    }

    /// Adds cells beyond the ends, each `ratio` times the last, as an open wall does.
    pub(super) fn padded(mut self, layers: usize, ratio: f64) -> Self {
        for _ in 0..layers {
            let nodes = &mut self.nodes;
            let end = nodes.len() - 1;
            nodes.push(nodes[end] + ratio * (nodes[end] - nodes[end - 1]));
            if !self.is_radial {
                nodes.insert(0, nodes[0] - ratio * (nodes[1] - nodes[0]));
            }
        }
        self
    }

    fn count(&self) -> usize {
        self.nodes.len() - usize::from(self.periodic)
    }

    fn cells(&self) -> Vec<f64> {
        self.nodes.windows(2).map(|ends| ends[1] - ends[0]).collect()
    }

    fn jacobian(&self, coordinate: f64) -> f64 {
        if self.is_radial { coordinate } else { 1.0 }
    }

    fn widths(&self) -> Vec<f64> {
        let mut widths = vec![0.0; self.count()];
        for (cell, size) in self.cells().into_iter().enumerate() {
            for (node, middle) in [(cell, 0.25), ((cell + 1) % self.count(), 0.75)] {
                widths[node] += size / 2.0 * self.jacobian(self.nodes[cell] + middle * size);
            }
        }
        widths
    }
}

/// A box with a grounded conductor and a dielectric, both as fine as its cells can show.
#[derive(Clone)]
pub(super) struct GradedBox {
    pub axes: Vec<SampleAxis>,
    pub permittivity: fn(Point) -> f64,
    /// The signed distance from the conductor.
    pub conductor: fn(Point) -> f64,
}

impl GradedBox {
    pub(super) fn new(axes: &[SampleAxis], conductor: fn(Point) -> f64) -> Self {
        Self { axes: axes.to_vec(), permittivity: |_| 1.0, conductor }
    }

    pub(super) fn filled(self, permittivity: fn(Point) -> f64) -> Self {
        Self { permittivity, ..self }
    }

    pub(super) fn point(&self, index: Index) -> Point {
        std::array::from_fn(|axis| self.axes.get(axis).map_or(0.0, |it| it.nodes[index[axis]]))
    }

    fn clearance(&self, index: Index) -> f64 {
        let in_fixed_wall = self.axes.iter().zip(index).any(|(axis, at)| {
            axis.is_fixed[0] && at == 0 || axis.is_fixed[1] && at + 1 == axis.count()
        });
        if in_fixed_wall { 0.0 } else { (self.conductor)(self.point(index)) }
    }

    pub(super) fn stencil(&self) -> Stencil {
        let shape = [0, 1, 2].map(|axis| self.axes.get(axis).map_or(1, SampleAxis::count));
        let cell_sizes =
            [0, 1, 2].map(|axis| self.axes.get(axis).map_or(vec![], SampleAxis::cells));
        let widths: Vec<_> = self.axes.iter().map(SampleAxis::widths).collect();
        let region = IndexBox::of_shape(shape);
        let clearance: Vec<f64> = region.indices().map(|index| self.clearance(index)).collect();
        let zeros = vec![0.0; region.len()];
        let mut links = shape.map(|count| if count > 1 { zeros.clone() } else { Vec::new() });
        let (mut ground, mut uncut) = (zeros.clone(), zeros);
        for (node, index) in region.indices().enumerate() {
            for (axis, extent) in self.axes.iter().enumerate() {
                let Some(size) = cell_sizes[axis].get(index[axis]) else { continue };
                let (mut middle, mut next) = (self.point(index), index);
                middle[axis] += size / 2.0;
                next[axis] = (index[axis] + 1) % shape[axis];
                let across = (0..widths.len()).filter(|&other| other != axis);
                let area: f64 = across.map(|other| widths[other][index[other]]).product();
                let whole =
                    (self.permittivity)(middle) * area * extent.jacobian(middle[axis]) / size;
                let next = region.offset(next);
                for (own, other) in [(node, next), (next, node)] {
                    match (clearance[own], clearance[other]) {
                        (..=0.0, _) => continue,
                        (here, there @ ..=0.0) => {
                            ground[own] += whole * (1.0 - there / here).min(1e6)
                        }
                        _ => links[axis][node] = whole,
                    }
                    uncut[own] += whole;
                }
            }
        }
        let largest = uncut.into_iter().fold(0.0, f64::max);
        links.iter_mut().flatten().chain(&mut ground).for_each(|value| *value /= largest);
        let in_rows = |values| SharedRows::from_values(values, Stencil::row_len(shape));
        Stencil {
            shape,
            periodic: [0, 1, 2].map(|axis| self.axes.get(axis).is_some_and(|it| it.periodic)),
            cell_sizes,
            links: links.map(in_rows),
            ground: in_rows(ground),
            weights: clearance.iter().map(|&it| f32::from(it > 0.0)).collect(),
            uniform: None,
        }
    }
}
