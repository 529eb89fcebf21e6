//! Evaluates a function on arguments that each vary along an axis of their own. Its kernel then
//! computes each part of the formula only along the axes that it depends on.

use std::ops::Range;

use numpy::ndarray::{ArrayViewD, AxisDescription};
use vsdeck::{Function, GridFunction, Interrupt};

/// The most nodes that each thread fills between two looks for Ctrl-C.
const SLAB_PER_THREAD: usize = 1 << 18;

const TIME: usize = 3;

pub struct Grid {
    /// The variables, from the one that changes slowest in the result. Those that do not vary come
    /// first, and time first among them.
    order: [usize; 4],
    /// The values of each, in that order.
    axes: [Vec<f64>; 4],
}

impl Grid {
    /// `None` unless the result has two long axes or more, and each belongs to one argument alone.
    pub fn of(arguments: &[ArrayViewD<f64>; 4], shape: &[usize]) -> Option<Self> {
        let mut own_axis = [None; 4];
        let long_axes = || (0..shape.len()).filter(|&axis| shape[axis] > 1);
        let arguments =
            arguments.iter().map(|it| it.broadcast(shape)).collect::<Option<Vec<_>>>()?;
        for (own, argument) in own_axis.iter_mut().zip(&arguments) {
            let mut varying = long_axes().filter(|&axis| argument.strides()[axis] != 0);
            *own = varying.next();
            if varying.next().is_some() {
                return None;
            }
        }
        let mut order = [TIME, 0, 1, 2];
        order.sort_by_key(|&variable| own_axis[variable]);
        let owned = order.iter().filter_map(|&variable| own_axis[variable]);
        let is_grid = long_axes().count() > 1 && long_axes().eq(owned);
        let values = |variable: usize| along(&arguments[variable], own_axis[variable]);
        is_grid.then(|| Self { order, axes: order.map(values) })
    }

    /// Whether one kernel serves both. Zeros of opposite sign differ, as they do to `atan2`.
    fn has_nodes_of(&self, other: &Self) -> bool {
        let same = |(a, b): (&Vec<f64>, &Vec<f64>)| {
            bytemuck::cast_slice::<f64, u64>(a) == bytemuck::cast_slice::<f64, u64>(b)
        };
        self.order == other.order && self.axes.iter().zip(&other.axes).skip(1).all(same)
    }
}

/// The values along `axis`, or else the only value.
fn along(argument: &ArrayViewD<f64>, axis: Option<usize>) -> Vec<f64> {
    let range =
        |each: AxisDescription| if Some(each.axis.index()) == axis { 0..each.len } else { 0..1 };
    argument.slice_each_axis(|each| range(each).into()).iter().copied().collect()
}

/// The last three variables of a grid are the kernel's coordinates, and the first is its time.
pub struct GridKernel {
    grid: Grid,
    kernel: GridFunction,
}

impl GridKernel {
    /// Uses the kernel that was `kept` if it fits. `None` if the function cannot take this order.
    pub fn for_grid(grid: Grid, function: &Function, kept: Option<Self>) -> Option<Self> {
        let kernel = match kept.filter(|kept| kept.grid.has_nodes_of(&grid)) {
            Some(kept) => kept.kernel,
            None => {
                let ([slowest, a, b, c], [_, x, y, z]) = (grid.order, &grid.axes);
                function.reordered([a, b, c, slowest])?.on_grid(x, y, z)
            }
        };
        Some(Self { grid, kernel })
    }

    /// The values are unfinished after `cancel`.
    pub fn fill(
        &mut self,
        mut values: &mut [f64],
        cancel: &Interrupt,
    ) -> Result<(), vsdeck::Error> {
        let [times, x, y, z] = &self.grid.axes;
        let shape = [x.len(), y.len(), z.len()];
        let most = SLAB_PER_THREAD * rayon::current_num_threads();
        let parts = times.iter().flat_map(|&time| slabs(shape, most).map(move |slab| (time, slab)));
        for (time, slab) in parts.take_while(|_| !cancel.is_raised()) {
            let part;
            (part, values) = values.split_at_mut(slab.iter().map(Range::len).product());
            self.kernel.fill_part(slab, time, part)?;
        }
        Ok(())
    }
}

/// Cuts a box into parts of at most `most` nodes, which follow one another in memory.
fn slabs(shape: [usize; 3], most: usize) -> impl Iterator<Item = [Range<usize>; 3]> {
    let sizes = [most / (shape[1] * shape[2]), most / shape[2], most];
    let pieces = move |axis: usize| {
        let (length, size) = (shape[axis], sizes[axis].max(1));
        (0..length).step_by(size).map(move |first| first..length.min(first + size))
    };
    let pairs = pieces(0).flat_map(move |x| pieces(1).map(move |y| (x.clone(), y)));
    pairs.flat_map(move |(x, y)| pieces(2).map(move |z| [x.clone(), y.clone(), z]))
}
