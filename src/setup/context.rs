//! What every part of a simulation shares: the model, this rank's nodes, the clock and the warnings.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{SimulationError, agree};
use super::memory;
use super::stopwatch::Stopwatch;
use crate::compiler::expr::{Graph, Instant};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::model::Model;
use crate::numerics::grid::DecimalPair;
use crate::numerics::linear::Interrupt;
use crate::numerics::parallel::{Partition, Ranks};

pub(crate) struct RunContext {
    pub model: Arc<Model>,
    /// Holds the model's formulas.
    pub graph: Arc<Graph>,
    pub partition: Partition,
    pub stopwatch: Stopwatch,
    pub interrupt: Interrupt,
    /// Multiplies the time step in decimal, so that three steps of 0.1 s are exactly 0.3 s.
    clock: DecimalPair,
    /// The warnings that have not been taken yet.
    pending: RefCell<Vec<Diagnostic>>,
    /// The code and place of every warning so far.
    given: RefCell<FxHashSet<(&'static str, Option<Span>)>>,
}

impl RunContext {
    /// Divides the grid among the ranks, and refuses one that will not fit in memory.
    pub(crate) fn new(
        model: &Arc<Model>,
        graph: &Arc<Graph>,
        ranks: Ranks,
    ) -> Result<Self, SimulationError> {
        let context = Self::of_any_size(model, graph, ranks)?;
        context.agree(memory::check_run(model, graph, &context.partition))?;
        context.warn(memory::solver_warning(model, &context.partition));
        Ok(context)
    }

    /// For checks that allocate nothing over the grid.
    pub(crate) fn of_any_size(
        model: &Arc<Model>,
        graph: &Arc<Graph>,
        ranks: Ranks,
    ) -> Result<Self, SimulationError> {
        Ok(Self::on_partition(model.clone(), graph.clone(), memory::divide(model, ranks)?))
    }

    /// For sampling formulas that were derived in a copy of the graph.
    pub(crate) fn with_graph(&self, graph: Graph) -> Self {
        Self::on_partition(self.model.clone(), Arc::new(graph), self.partition.clone())
    }

    fn on_partition(model: Arc<Model>, graph: Arc<Graph>, partition: Partition) -> Self {
        Self {
            clock: DecimalPair::new([0.0, model.settings.time_step], 1),
            model,
            graph,
            partition,
            stopwatch: Stopwatch::default(),
            interrupt: Interrupt::default(),
            pending: RefCell::default(),
            given: RefCell::default(),
        }
    }

    /// Whether every rank can spare this many more bytes at each node, for a speed-up that the run
    /// could do without.
    pub(crate) fn has_room_for(&self, bytes_per_node: usize) -> bool {
        let fits = memory::fits_with(&self.model, &self.graph, &self.partition, bytes_per_node);
        !self.ranks().any(!fits)
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        &self.partition.ranks
    }

    pub(crate) fn agree<T>(
        &self,
        result: Result<T, impl Into<SimulationError>>,
    ) -> Result<T, SimulationError> {
        agree(self.ranks(), result)
    }

    pub(crate) fn instant(&self, step: u64) -> Instant {
        Instant {
            time: self.clock.combined([0, step]),
            step,
            seed: self.model.settings.random_seed,
        }
    }

    /// Keeps warnings for the user. One that an earlier call gave, with the same code and place, is
    /// dropped, so that a warning of every step appears once.
    pub(crate) fn warn(&self, warnings: impl IntoIterator<Item = Diagnostic>) {
        let key = |warning: &Diagnostic| (warning.code.id, warning.span);
        let mut new: Vec<_> = warnings.into_iter().collect();
        new.retain(|warning| !self.given.borrow().contains(&key(warning)));
        if new.is_empty() {
            return;
        }
        self.given.borrow_mut().extend(new.iter().map(key));
        self.pending.borrow_mut().extend(merged(new));
    }

    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        self.pending.take()
    }
}

/// Makes one warning of those that give the same advice at the same place, as the instances of an
/// indexed block do.
fn merged(warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut groups: Vec<(Diagnostic, Vec<String>)> = Vec::new();
    let mut known = FxHashMap::default();
    for warning in warnings {
        let related: Vec<_> = warning.related.iter().map(|label| label.span).collect();
        let key = (warning.code.id, warning.span, related, warning.hints.clone());
        let group = *known.entry(key).or_insert(groups.len());
        match groups.get_mut(group).filter(|_| warning.span.is_some()) {
            Some((_, others)) => others.push(warning.message.clone()),
            None => groups.push((warning, Vec::new())),
        }
    }
    let with_others = |(first, others): (Diagnostic, Vec<String>)| match &others[..] {
        [] => first,
        [other] if *other != first.message => first.hint(format!("also, {other}")),
        _ => first.hint(format!("this comes up {} times here", others.len() + 1)),
    };
    groups.into_iter().map(with_others).collect()
}
