//! The ranks of a run, and reductions over them.

use std::sync::Arc;

#[cfg(feature = "mpi")]
use mpi::topology::SimpleCommunicator;
use smallvec::{SmallVec, smallvec};

/// How numbers travel between ranks. Messages between two ranks arrive in order.
pub(super) trait Transport: Send + Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Concatenates the values of all ranks, in rank order. Each rank must give the same number.
    fn all_gather(&self, values: &[f64]) -> Vec<f64>;
    /// Sends to one rank while receiving from another, so that a ring cannot deadlock.
    /// Only the ranks named take part. With no `from`, the result is empty.
    fn exchange(&self, to: Option<usize>, values: &[f64], from: Option<usize>) -> Vec<f64>;

    /// The MPI communicator, if the ranks are MPI processes.
    #[cfg(feature = "mpi")]
    fn communicator(&self) -> Option<SimpleCommunicator> {
        None
    }
}

/// The processes that share a run, as one of them sees them. It plays the part of an MPI
/// communicator, and is cheap to clone.
#[derive(Clone)]
pub(crate) struct Ranks(Arc<dyn Transport>);

impl Ranks {
    pub(super) fn new(transport: Arc<dyn Transport>) -> Self {
        Self(transport)
    }

    /// A single process, which needs no MPI.
    pub(crate) fn alone() -> Self {
        Self::new(Arc::new(SingleProcess))
    }

    pub(crate) fn rank(&self) -> usize {
        self.0.rank()
    }

    pub(crate) fn size(&self) -> usize {
        self.0.size()
    }

    /// See [`Transport::communicator`].
    #[cfg(feature = "mpi")]
    pub(crate) fn communicator(&self) -> Option<SimpleCommunicator> {
        self.0.communicator()
    }

    /// Whether this is the rank that writes files and prints.
    pub(crate) fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// Each rank's values, by rank.
    pub(crate) fn all_gather<const N: usize>(&self, values: [f64; N]) -> SmallVec<[[f64; N]; 1]> {
        // A step on a small grid has no time for an allocation.
        if self.size() == 1 {
            return smallvec![values];
        }
        self.0.all_gather(&values).as_chunks().0.into()
    }

    /// Adds up each entry over the ranks, in their order, so that all get the same bits.
    pub(crate) fn sum_each(&self, values: &mut [f64]) {
        if self.size() == 1 {
            return;
        }
        let all = self.0.all_gather(values);
        let count = values.len();
        for (entry, value) in values.iter_mut().enumerate() {
            *value = all[entry..].iter().step_by(count).sum();
        }
    }

    pub(crate) fn sum(&self, value: f64) -> f64 {
        self.all_gather([value]).as_flattened().iter().sum()
    }

    pub(crate) fn max(&self, value: f64) -> f64 {
        self.all_gather([value]).iter().fold(f64::NEG_INFINITY, |most, &[it]| most.max(it))
    }

    /// The lowest rank on which `flag` is set.
    pub(crate) fn first(&self, flag: bool) -> Option<usize> {
        self.all_gather([f64::from(flag)]).iter().position(|&[flag]| flag != 0.0)
    }

    pub(crate) fn any(&self, flag: bool) -> bool {
        self.first(flag).is_some()
    }

    /// See [`Transport::exchange`].
    pub(crate) fn exchange(
        &self,
        to: Option<usize>,
        values: &[f64],
        from: Option<usize>,
    ) -> Vec<f64> {
        self.0.exchange(to, values, from)
    }
}

struct SingleProcess;

impl Transport for SingleProcess {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn all_gather(&self, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }

    fn exchange(&self, _to: Option<usize>, values: &[f64], from: Option<usize>) -> Vec<f64> {
        from.map_or_else(Vec::new, |_| values.to_vec())
    }
}
