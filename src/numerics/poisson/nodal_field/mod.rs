//! The electric field at the nodes. Most take a central difference, and `irregular` treats those
//! beside a surface.

mod irregular;

use std::array::from_fn;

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

    /// Finds the field at the irregular nodes. The others cost nothing until they are read. This is
    /// collective.
    pub(crate) fn irregular_values(&self, solution: Solution) -> IrregularValues {
        let means = IrregularValues(self.axes.iter().map(|axis| axis.values(solution)).collect());
        if !self.is_one_sided {
            return means;
        }
        let nodal = self.of(solution, &means);
        let ratios = |node| from_fn(|axis| self.axes.get(axis).map_or(1.0, |it| it.ratio_at(node)));
        let refracted = self.axes.iter().zip(&means.0).map(|(axis, values)| {
            axis.refracted(solution, values, |node| (nodal.at(node), ratios(node)))
        });
        IrregularValues(refracted.collect())
    }

    /// `irregular` must be of this solution.
    pub(crate) fn of<'a>(
        &'a self,
        solution: Solution<'a>,
        irregular: &'a IrregularValues,
    ) -> NodalValues<'a> {
        NodalValues { axes: &self.axes, solution, irregular: &irregular.0 }
    }
}

/// For each axis, one solution's component at each slot.
pub(crate) struct IrregularValues(Vec<Vec<f64>>);

pub(crate) struct NodalValues<'a> {
    axes: &'a [IrregularNodes],
    solution: Solution<'a>,
    irregular: &'a [Vec<f64>],
}

impl NodalValues<'_> {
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
    pub(super) fn fill(&self, axis: usize, first: usize, out: &mut [f64]) {
        self.solution.central_differences(axis, first, out);
        let IrregularNodes { nodes, sorted_slots, .. } = &self.axes[axis];
        let (from, end) =
            (sorted_slots.partition_point(|&slot| nodes[slot] < first), first + out.len());
        for &slot in sorted_slots[from..].iter().take_while(|&&slot| nodes[slot] < end) {
            out[nodes[slot] - first] = self.irregular[axis][slot];
        }
    }
}

/// The pair with the larger number, or the first if they are equal.
pub(super) fn stronger<T>(first: (f64, T), second: (f64, T)) -> (f64, T) {
    if second.0 > first.0 { second } else { first }
}
