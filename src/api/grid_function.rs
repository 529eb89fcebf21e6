//! Formulas compiled for the nodes of another program's grid.

use std::fmt;
use std::ops::Range;

use crate::compiler::expr::Instant;
use crate::compiler::kernel::Kernel;
use crate::diagnostic::Error;
use crate::numerics::grid::IndexBox;

/// A [`Function`](crate::Function) compiled for the nodes of one grid, which is much faster than
/// scattered points.
///
/// ```
/// let saddle = vsdeck::Function::from_text("x*y")?;
/// let mut on_grid: vsdeck::GridFunction = saddle.on_grid(&[1.0, 2.0], &[3.0, 4.0], &[0.0]);
/// let mut values = [0.0; 4];
/// on_grid.fill(0.0, &mut values)?;
/// assert_eq!(values, [3.0, 4.0, 6.0, 8.0]);
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub struct GridFunction {
    kernel: Kernel,
    nodes: IndexBox,
    seed: u64,
}

impl GridFunction {
    pub(super) fn new(kernel: Kernel, shape: [usize; 3], seed: u64) -> Self {
        Self { kernel, nodes: IndexBox::of_shape(shape), seed }
    }

    /// Writes the value at each node to `values`, with the index along `z` fastest. It computes
    /// on rayon's current thread pool, and keeps the costly parts that do not vary with time.
    pub fn fill(&mut self, time: f64, values: &mut [f64]) -> Result<(), Error> {
        self.fill_part(self.nodes.shape().map(|count| 0..count), time, values)
    }

    /// As [`fill`](Self::fill), for the nodes whose indices lie in these ranges.
    pub fn fill_part(
        &mut self,
        ranges: [Range<usize>; 3],
        time: f64,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let shape = self.nodes.shape();
        if ranges
            .iter()
            .zip(shape)
            .any(|(range, count)| range.start > range.end || range.end > count)
        {
            return Err(Error::usage(format!(
                "{ranges:?} is no part of a grid of {shape:?} nodes"
            )));
        }
        let lower = ranges.each_ref().map(|range| range.start);
        let part = IndexBox { lower, upper: ranges.map(|range| range.end) };
        check_length(values, part.len())?;
        self.kernel.fill(part, instant(time, self.seed), values);
        Ok(())
    }
}

/// There are no steps here, so each time counts as one.
pub(super) fn instant(time: f64, seed: u64) -> Instant {
    Instant { time, step: time.to_bits(), seed }
}

pub(super) fn check_length(values: &[f64], needed: usize) -> Result<(), Error> {
    if values.len() == needed {
        return Ok(());
    }
    let message = format!("the array holds {} values, but {needed} are needed", values.len());
    Err(Error::usage(message))
}

impl fmt::Debug for GridFunction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let shape = self.nodes.shape();
        formatter.debug_struct("GridFunction").field("shape", &shape).finish_non_exhaustive()
    }
}
