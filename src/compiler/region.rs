//! The condition of a `region` shape, as the geometry asks about it.
//!
//! Interval arithmetic on the formula shows most of each grid line to be wholly inside or outside,
//! so that only the few cells near the surface need to be sampled.

use super::expr::{Graph, Instant, IntervalFormula, NodeId};
use super::kernel::PointKernel;
use crate::numerics::geometry::{Bounds, Region};
use crate::numerics::grid::Point;

pub(crate) struct FormulaRegion {
    kernel: PointKernel,
    intervals: IntervalFormula,
}

impl FormulaRegion {
    pub(crate) fn new(graph: &Graph, root: NodeId) -> Self {
        Self {
            kernel: PointKernel::compile(graph, root),
            intervals: IntervalFormula::new(graph, root),
        }
    }
}

impl Region for FormulaRegion {
    fn evaluate(&self, points: &[Point], out: &mut [f64]) {
        self.kernel.evaluate(points, Instant::default(), out);
    }

    fn classify(&self, bounds: &Bounds) -> Option<bool> {
        let [least, greatest] = self.intervals.over([bounds.lower, bounds.upper], 0.0);
        (least == greatest).then_some(least == 1.0)
    }

    fn may_be_undefined(&self, bounds: &Bounds) -> bool {
        self.intervals.interval([bounds.lower, bounds.upper], 0.0).may_be_nan
    }
}
