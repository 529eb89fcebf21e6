//! Work vectors for the Krylov methods.

/// Vectors kept from one solve to the next, since fresh memory is slow to touch.
pub(in crate::numerics::linear) struct VectorPool {
    len: usize,
    vectors: Vec<Vec<f64>>,
    single: Vec<f32>,
}

impl VectorPool {
    pub(in crate::numerics::linear) fn new(len: usize) -> Self {
        Self { len, vectors: Vec::new(), single: Vec::new() }
    }

    /// Takes a vector out of the pool. Its contents are arbitrary.
    pub(super) fn take(&mut self) -> Vec<f64> {
        self.vectors.pop().unwrap_or_else(|| vec![0.0; self.len])
    }

    pub(super) fn give_back(&mut self, vectors: impl Iterator<Item = Vec<f64>>) {
        self.vectors.extend(vectors);
    }

    /// Borrows a vector in single precision, whose contents are arbitrary.
    pub(super) fn lend_single(&mut self) -> &mut [f32] {
        if self.single.is_empty() {
            self.single = vec![0.0; self.len];
        }
        &mut self.single
    }

    /// Borrows `N` vectors, whose contents are arbitrary.
    pub(in crate::numerics::linear) fn lend<const N: usize>(&mut self) -> [&mut [f64]; N] {
        self.vectors.resize_with(self.vectors.len().max(N), || vec![0.0; self.len]);
        let mut vectors = self.vectors.iter_mut();
        std::array::from_fn(|_| vectors.next().map(Vec::as_mut_slice).unwrap_or_default())
    }
}
