//! The array that a call returns.
//!
//! Fresh memory takes the system longer to clear than most formulas take to fill it. So when Python
//! frees a result, its function keeps the memory for the next call.

use std::sync::{Arc, Mutex, Weak};

use numpy::PyArrayDyn;
use numpy::ndarray::ArrayViewMutD;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use super::arguments::tuple;
use crate::errors::lock;
use crate::numbers::numpy;

/// In bytes. Kernels are faster on an array that starts with a cache line.
const CACHE_LINE: usize = 64;
const PADDING: usize = CACHE_LINE / size_of::<f64>();

/// The memory of at most one result that has been freed.
pub type SpareMemory = Mutex<Vec<f64>>;

/// Owns the memory of an array.
#[pyclass(module = "vsdeck._native")]
pub struct Output {
    shape: Vec<usize>,
    memory: Vec<f64>,
    spare: Weak<SpareMemory>,
}

impl Output {
    pub fn new(shape: Vec<usize>, spare: &Arc<SpareMemory>) -> PyResult<Self> {
        // numpy refuses a shape whose other lengths overflow, even if one is 0.
        let bound =
            shape.iter().try_fold(1, |count: usize, &length| count.checked_mul(length.max(1)));
        let too_large =
            || PyMemoryError::new_err(format!("no memory for a result of shape {}", tuple(&shape)));
        bound
            .filter(|&bound| bound < isize::MAX as usize / size_of::<f64>())
            .ok_or_else(too_large)?;
        let length = shape.iter().product::<usize>() + PADDING;
        let mut memory = std::mem::take(&mut *lock(spare));
        if memory.len() != length {
            drop(memory);
            memory = bytemuck::try_zeroed_vec(length).map_err(|()| too_large())?;
        }
        Ok(Self { shape, memory, spare: Arc::downgrade(spare) })
    }

    /// The shape, and the values with the last index fastest.
    pub fn parts(&mut self) -> (&[usize], &mut [f64]) {
        let first = self.memory.as_ptr().align_offset(CACHE_LINE).min(PADDING);
        let count = self.memory.len() - PADDING;
        (&self.shape, &mut self.memory[first..][..count])
    }

    pub fn into_array(mut self, py: Python) -> PyResult<Bound<PyAny>> {
        numpy(py)?;
        let (shape, values) = self.parts();
        // SAFETY: the values fit the shape. They stay where they are when `self` moves, and nothing
        // but the array uses them until Python drops their owner.
        let view = unsafe { ArrayViewMutD::from_shape_ptr(shape, values.as_mut_ptr()) };
        let owner = Bound::new(py, self)?.into_any();
        // SAFETY: `owner` keeps the memory, and never moves it.
        Ok(unsafe { PyArrayDyn::borrow_from_array(&view, owner) }.into_any())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some(spare) = self.spare.upgrade() {
            *lock(&spare) = std::mem::take(&mut self.memory);
        }
    }
}
