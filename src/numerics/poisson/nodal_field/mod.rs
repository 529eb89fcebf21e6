//! The electric field at the nodes. Most take a central difference, and `irregular` treats those
//! beside a surface.

mod irregular;

use std::array::from_fn;
use std::borrow::Cow;

pub(crate) use irregular::Interior;
use irregular::IrregularNodes;
use rayon::prelude::*;

use super::interfaces::Sides;
use super::operator::PoissonOperator;
use super::solution::Solution;
use crate::numerics::grid::{Array, Point};

/// The nodes that a thread takes at a time.
const CHUNK: usize = 1024;

/// How the field at each node follows from a potential.
pub(crate) struct NodalField {
    axes: Vec<IrregularNodes>,
    is_one_sided: bool,
}

impl NodalField {
    /// With `sides`, a node has the field on its own side of each interface. Without, it has a mean
    /// of the two.
    pub(crate) fn new(
        operator: &PoissonOperator,
        interior: Interior,
        sides: Option<Sides>,
    ) -> Self {
        let irregular = |axis| IrregularNodes::new(operator, axis, interior, sides);
        Self { axes: operator.axes().map(irregular).collect(), is_one_sided: sides.is_some() }
    }

    /// Builds the stencils of the irregular nodes. The others cost nothing until they are read.
    pub(crate) fn of<'a>(&'a self, solution: Solution<'a>) -> NodalValues<'a> {
        let irregular = self.axes.iter().map(|axis| axis.values(solution)).collect();
        let means = NodalValues { axes: &self.axes, solution, irregular };
        if !self.is_one_sided {
            return means;
        }
        let ratios = |node| from_fn(|axis| self.axes.get(axis).map_or(1.0, |it| it.ratio_at(node)));
        let refracted = self.axes.iter().zip(means.irregular.iter()).map(|(axis, values)| {
            axis.refracted(solution, values, |node| (means.at(node), ratios(node)))
        });
        NodalValues { axes: &self.axes, solution, irregular: refracted.collect() }
    }

    /// The same again, from what [`NodalValues::into_irregular`] kept. This is not collective.
    pub(super) fn restored<'a>(
        &'a self,
        solution: Solution<'a>,
        irregular: &'a [Vec<f64>],
    ) -> NodalValues<'a> {
        NodalValues { axes: &self.axes, solution, irregular: irregular.into() }
    }
}

pub(crate) struct NodalValues<'a> {
    axes: &'a [IrregularNodes],
    solution: Solution<'a>,
    /// For each axis, the component at each slot.
    irregular: Cow<'a, [Vec<f64>]>,
}

impl NodalValues<'_> {
    pub(super) fn into_irregular(self) -> Vec<Vec<f64>> {
        self.irregular.into_owned()
    }

    pub(crate) fn at(&self, node: usize) -> Point {
        from_fn(|axis| self.along(axis, node))
    }

    pub(super) fn along(&self, axis: usize, node: usize) -> f64 {
        match self.axes.get(axis).map(|it| it.slots.get(&node)) {
            Some(Some(&slot)) => self.irregular[axis][slot],
            Some(None) => self.solution.central_difference(axis, node),
            None => 0.0,
        }
    }

    pub(crate) fn component(&self, axis: usize) -> Array {
        let mut field = Array::filled(self.solution.operator.boundary.nodes(), 0.0);
        if axis < self.axes.len() {
            let chunks = field.values.par_chunks_mut(CHUNK).enumerate();
            chunks.for_each(|(chunk, out)| self.fill(axis, chunk * CHUNK, out));
        }
        field
    }

    /// One component at the nodes from `first` on.
    fn fill(&self, axis: usize, first: usize, out: &mut [f64]) {
        self.solution.central_differences(axis, first, out);
        let IrregularNodes { nodes, sorted_slots, .. } = &self.axes[axis];
        let (from, end) =
            (sorted_slots.partition_point(|&slot| nodes[slot] < first), first + out.len());
        for &slot in sorted_slots[from..].iter().take_while(|&&slot| nodes[slot] < end) {
            out[nodes[slot] - first] = self.irregular[axis][slot];
        }
    }

    /// The largest magnitude in this rank's box, with the first node that has it, among the nodes
    /// whose `flags` are 0. Also gives the magnitude at each of the `listed` nodes, which are in order.
    pub(super) fn strengths(&self, flags: &[u8], listed: &[usize]) -> ((f64, usize), Vec<f64>) {
        let in_chunk = |(chunk, flags): (usize, &[u8])| {
            let (first, mut squares, mut component) = (chunk * CHUNK, [0.0; CHUNK], [0.0; CHUNK]);
            for axis in 0..self.axes.len() {
                self.fill(axis, first, &mut component[..flags.len()]);
                squares.iter_mut().zip(&component).for_each(|(sum, e)| *sum += e * e);
            }
            let [from, to] =
                [first, first + CHUNK].map(|end| listed.partition_point(|&it| it < end));
            let at_listed: Vec<f64> =
                listed[from..to].iter().map(|it| squares[it - first].sqrt()).collect();
            // Numbers that are not negative are ordered as their bits are, which compare faster.
            let bits = |(square, &flag): (&f64, &u8)| if flag == 0 { square.to_bits() } else { 0 };
            let largest = squares.iter().zip(flags).map(bits).max().unwrap_or(0);
            let place = squares.iter().zip(flags).position(|it| bits(it) == largest);
            ((f64::from_bits(largest).sqrt(), first + place.unwrap_or(0)), at_listed)
        };
        let (largest, at_listed): (Vec<_>, Vec<_>) =
            flags.par_chunks(CHUNK).enumerate().map(in_chunk).unzip();
        (largest.into_iter().fold((0.0, 0), stronger), at_listed.concat())
    }
}

/// The pair with the larger number, or the first if they are equal.
pub(super) fn stronger<T>(first: (f64, T), second: (f64, T)) -> (f64, T) {
    if second.0 > first.0 { second } else { first }
}
