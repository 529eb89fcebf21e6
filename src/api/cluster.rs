//! The jobs that can be divided among the ranks of an MPI launch.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use super::Deck;
use crate::diagnostic::Error;
use crate::numerics::parallel::{Launch, Ranks, Session};
use crate::study::capacitance::{Capacitance, capacitance};
use crate::study::converge::{ConvergeOptions, Convergence, converge};
use crate::study::deck::overrides;
use crate::study::events::{Event, Watcher};
use crate::study::optimize::{OptimizeOptions, OptimizeSummary, optimize};
use crate::study::run::{RunOptions, run};
use crate::study::summary::Summary;
use crate::study::sweep::{SweepOptions, SweepSummary, sweep};

/// The processes that a launcher such as `mpirun` started together. With no launcher it is this
/// process alone, so one program serves both cases. Several ranks need the `mpi` feature.
///
/// Every rank must make the same calls in the same order. All get the same events and results. A
/// job fails, or is cancelled, on all ranks or on none, and only one rank's [`Error`] says why.
///
/// ```
/// let cluster = vsdeck::Cluster::join()?;
/// let deck = vsdeck::Deck::load("examples/coaxial_line.vsd", &[])?;
/// let matrix = cluster.capacitance(&deck, vsdeck::print_warnings)?;
/// if cluster.rank() == 0 {
///     println!("On {} ranks:\n{matrix}", cluster.size());
/// }
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub struct Cluster {
    ranks: Ranks,
    /// MPI runs for as long as this lives.
    _session: Option<Session>,
}

impl Cluster {
    /// Joins the other ranks. Under a launcher a process can do so only once. It fails where the
    /// processes cannot reach each other, since each would then do the whole job.
    pub fn join() -> Result<Self, Error> {
        let session = Launch::detect().map(Launch::join).transpose().map_err(Error::usage)?;
        let ranks = session.as_ref().map_or_else(Ranks::alone, Session::ranks);
        Ok(Self { ranks, _session: session })
    }

    /// The rank that the launcher gave this process, which is known without joining. It is 0 where
    /// there is no launcher.
    pub fn launched_rank() -> usize {
        Launch::detect().map_or(0, |launch| launch.rank)
    }

    /// Whether `mpirun` started this process beside a first one, to which it should leave any work
    /// that cannot be divided.
    pub fn is_spare_copy() -> bool {
        Launch::detect().is_some_and(Launch::is_spare_copy)
    }

    /// The number of this process, from 0. Rank 0 writes the files.
    pub fn rank(&self) -> usize {
        self.ranks.rank()
    }

    /// How many processes there are.
    pub fn size(&self) -> usize {
        self.ranks.size()
    }

    /// As [`Deck::run`]. No rank holds the whole of a field, so only the summary is returned.
    pub fn run(
        &self,
        deck: &Deck,
        options: &RunOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        let (summary, _) = run(&deck.inner, options, &self.ranks, &mut Watcher::new(&mut watch))?;
        Ok(summary)
    }

    /// As [`Deck::capacitance`].
    pub fn capacitance(
        &self,
        deck: &Deck,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Capacitance, Error> {
        capacitance(&deck.inner, &self.ranks, &mut Watcher::new(&mut watch))
    }

    /// As [`Deck::converge`]. All ranks take part on each grid.
    pub fn converge(
        &self,
        deck: &Deck,
        options: &ConvergeOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Convergence, Error> {
        converge(&deck.inner, options, &self.ranks, &mut Watcher::new(&mut watch))
    }

    /// As [`sweep`](crate::sweep). All ranks take part in each run.
    pub fn sweep(
        &self,
        deck: impl AsRef<Path>,
        parameters: &[(&str, &str)],
        options: &SweepOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<SweepSummary, Error> {
        let watcher = &mut Watcher::new(&mut watch);
        sweep(deck.as_ref(), &overrides(parameters), options, &self.ranks, watcher)
    }

    /// As [`optimize`](crate::optimize). All ranks take part in each trial.
    pub fn optimize(
        &self,
        deck: impl AsRef<Path>,
        parameters: &[(&str, &str)],
        options: &OptimizeOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<OptimizeSummary, Error> {
        let watcher = &mut Watcher::new(&mut watch);
        optimize(deck.as_ref(), &overrides(parameters), options, &self.ranks, watcher)
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Cluster")
            .field("rank", &self.rank())
            .field("size", &self.size())
            .finish()
    }
}
