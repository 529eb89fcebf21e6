//! A component's values in a file, in any index order, read one box at a time.

use std::ops::Range;

use crate::formats::h5::{Numbers, Unusable};
use crate::numerics::grid::{Array, IndexBox};

#[derive(Clone)]
pub(in crate::formats) enum Storage {
    Dataset {
        numbers: Numbers,
        /// What each axis of the dataset stands for.
        layout: Vec<DatasetAxis>,
        /// Multiplies each number.
        factor: f64,
    },
    Constant(f64),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum DatasetAxis {
    Space(usize),
    Component,
    /// Only its first entry is read, as of an axis of no cells.
    Flat,
}

impl Storage {
    /// A box of the stored values, for each of some entries along the component axis.
    pub fn read(&self, window: IndexBox, entries: Range<usize>) -> Result<Vec<Array>, Unusable> {
        let (numbers, layout, factor) = match self {
            Self::Dataset { numbers, layout, factor } => (numbers, layout, *factor),
            &Self::Constant(value) => return Ok(vec![Array::filled(window, value)]),
        };
        let range = |axis: &DatasetAxis| match *axis {
            DatasetAxis::Space(axis) => window.range(axis),
            DatasetAxis::Component => entries.clone(),
            DatasetAxis::Flat => 0..1,
        };
        let block = numbers.read(&layout.iter().map(range).collect::<Vec<_>>())?;
        let mut order: Vec<usize> = (0..layout.len()).collect();
        order.sort_by_key(|&axis| match layout[axis] {
            DatasetAxis::Space(axis) => Some(axis),
            DatasetAxis::Component | DatasetAxis::Flat => None,
        });
        let block = block.permuted_axes(order);
        let block = block.as_standard_layout();
        let array = |values: &[f64]| Array {
            region: window,
            values: values.iter().map(|value| factor * value).collect(),
        };
        Ok(block.as_slice().unwrap_or_default().chunks(window.len()).map(array).collect())
    }

    /// Refuses a window that is too large for the file to hold, unless the target is as large.
    pub fn check_size(&self, window: IndexBox, target: IndexBox) -> Result<(), Unusable> {
        match self {
            Self::Dataset { numbers, .. } => numbers.check_size(volume(window), volume(target)),
            Self::Constant(_) => Ok(()),
        }
    }
}

/// The number of indices in a box, which may not fit in an integer.
pub(super) fn volume(region: IndexBox) -> f64 {
    region.shape().iter().map(|&size| size as f64).product()
}
