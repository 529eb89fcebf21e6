//! Where a kernel will be evaluated, and the cost model that follows from that.

use crate::compiler::expr::{Dependence, Interval};

/// The most bytes that the tables of one kernel take. What does not fit is computed where needed.
pub(super) const MEMORY_BUDGET: usize = 256 << 20;

/// Rows shorter than this spend more time starting than computing.
const SHORT_ROW: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Domain {
    pub shape: [usize; 3],
    pub ranges: [Interval; 3],
    /// Scattered points are treated as one long axis, along which all three coordinates change.
    pub is_scattered: bool,
    /// Whether an input may be far larger at a few points than at the rest, as a field may.
    pub inputs_have_spikes: bool,
}

impl Domain {
    pub(super) fn lattice(coordinates: &[Vec<f64>; 3]) -> Self {
        Self {
            shape: coordinates.each_ref().map(Vec::len),
            ranges: coordinates.each_ref().map(|along| Interval::hull(along)),
            is_scattered: false,
            inputs_have_spikes: true,
        }
    }

    pub(super) fn scattered() -> Self {
        Self {
            shape: [1024, 1, 1],
            ranges: [Interval::ANY; 3],
            is_scattered: true,
            inputs_have_spikes: true,
        }
    }

    /// The value of a coordinate that is the same everywhere.
    pub(super) fn fixed_coordinate(&self, axis: usize) -> Option<f64> {
        (!self.is_scattered && self.shape[axis] == 1).then_some(self.ranges[axis].lower)
    }

    /// All the axes that have more than one node.
    pub(super) fn space(&self) -> Dependence {
        let long = (0..3).filter(|&axis| self.shape[axis] > 1);
        long.fold(Dependence::NONE, |all, axis| all | Dependence::axis(axis))
    }

    /// The loops in which a value must be computed: those over some axes, and perhaps that over the
    /// time steps.
    pub(super) fn loops(&self, dependence: Dependence) -> Dependence {
        let all = self.space() | Dependence::TIME;
        if self.is_scattered && dependence.on_space() { all } else { dependence & all }
    }

    /// Whether a value varies along all the axes that have more than one node.
    pub(super) fn is_at_every_node(&self, dependence: Dependence) -> bool {
        let loops = self.loops(dependence);
        loops.on_space() && loops.contains(self.space())
    }

    /// The shape of a table over these loops.
    pub(super) fn table_shape(&self, loops: Dependence) -> [usize; 3] {
        std::array::from_fn(|axis| if loops.on_axis(axis) { self.shape[axis] } else { 1 })
    }

    pub(super) fn table_len(&self, loops: Dependence) -> usize {
        self.table_shape(loops).into_iter().fold(1, usize::saturating_mul)
    }

    /// The cost of one operation in these loops, in operations on single numbers.
    pub(super) fn cost(&self, loops: Dependence) -> f64 {
        // A table along the rows is read at every node, and one across them once a row. One
        // without time is computed only once in a run.
        let reading = if loops.on_axis(self.row_axis()) { 2.0 } else { 1.0 };
        let repeating = if loops.on_time() { 1.5 } else { 1.0 };
        self.table_len(loops) as f64 * reading * repeating
    }

    pub(super) fn row_axis(&self) -> usize {
        row_axis(self.shape)
    }

    /// The axis that leads from one row of a strip to the next.
    pub(super) fn next_row_axis(&self) -> Option<usize> {
        (0..3).rfind(|&axis| axis != self.row_axis() && self.shape[axis] > 1)
    }
}

/// The axis along which to run through a box: the last that is not short, or else the longest.
pub(super) fn row_axis(shape: [usize; 3]) -> usize {
    (0..3).max_by_key(|&axis| shape[axis].min(SHORT_ROW)).unwrap_or(2)
}
