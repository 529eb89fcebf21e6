//! Evaluates a function on arguments of any shapes and strides, a piece at a time.

use std::borrow::Cow;

use numpy::ndarray::{ArrayD, ArrayViewD, Axis, Zip};
use vsdeck::{Function, Interrupt};

use crate::errors::Failure;

/// The most points in a piece, whose arguments should stay in the cache when they are copied.
const PIECE: usize = 1 << 14;

/// `values` have `shape`, to which each argument broadcasts. They are unfinished after `cancel`.
pub fn fill(
    function: &Function,
    arguments: &[ArrayViewD<f64>; 4],
    shape: &[usize],
    values: &mut [f64],
    cancel: &Interrupt,
) -> Result<(), Failure> {
    if values.is_empty() {
        return Ok(());
    }
    let broadcast = arguments.each_ref().map(|it| it.broadcast(shape).expect("the shapes fit"));
    Ok(fill_pieces(function, broadcast, values, cancel)?)
}

/// Halves the arguments along their first long axis, so that each half of `values` is contiguous.
fn fill_pieces(
    function: &Function,
    arguments: [ArrayViewD<f64>; 4],
    values: &mut [f64],
    cancel: &Interrupt,
) -> Result<(), vsdeck::Error> {
    if cancel.is_raised() {
        return Ok(());
    }
    let long_axis =
        arguments[0].shape().iter().copied().enumerate().find(|&(_, length)| length > 1);
    let Some((axis, length)) = long_axis.filter(|_| values.len() > PIECE) else {
        let flat = arguments.each_ref().map(flattened);
        return function.evaluate_arrays(flat.each_ref().map(|it| &**it), values);
    };
    let halves = arguments.map(|argument| argument.split_at(Axis(axis), length / 2));
    let (first, second) = values.split_at_mut(values.len() / length * (length / 2));
    let (first, second) = rayon::join(
        || fill_pieces(function, halves.each_ref().map(|it| it.0.view()), first, cancel),
        || fill_pieces(function, halves.each_ref().map(|it| it.1.view()), second, cancel),
    );
    first.and(second)
}

/// One number if it stands for all, and otherwise each in turn.
fn flattened<'a>(argument: &'a ArrayViewD<f64>) -> Cow<'a, [f64]> {
    if let Some(first) = argument.first().filter(|_| argument.strides().iter().all(|&it| it == 0)) {
        return std::slice::from_ref(first).into();
    }
    if let Some(contiguous) = argument.as_slice() {
        return contiguous.into();
    }
    // Copying along the longest axis keeps the inner loop long.
    let longest = Axis((0..argument.ndim()).max_by_key(|&it| argument.shape()[it]).unwrap_or(0));
    let mut copy = ArrayD::zeros(argument.shape());
    Zip::from(copy.lanes_mut(longest))
        .and(argument.lanes(longest))
        .for_each(|mut to, from| to.assign(&from));
    copy.into_raw_vec_and_offset().0.into()
}
