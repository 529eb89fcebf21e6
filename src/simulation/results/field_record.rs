//! The largest field of a run so far.
//!
//! Only a checkpoint and the summary read it. So a step whose solutions last is only noted, and one
//! search later serves all such steps.

use std::sync::LazyLock;

use crate::compiler::expr::Instant;
use crate::numerics::grid::Grid;
use crate::numerics::poisson::{Envelope, LargestField, Peak, Solution};
use crate::simulation::field::ElectricField;
use crate::simulation::field::one_sided::OneSidedFields;

/// The steps that wait for a search have no more than this many weights in all.
const MOST_WEIGHTS: usize = 1 << 20;

/// For a step that has a solution of its own.
static ONE_STEP: LazyLock<Envelope> = LazyLock::new(|| Envelope::new(vec![1.0], &[1.0]));

/// Every method that takes the field is collective.
pub(crate) struct FieldRecord {
    peak: Peak,
    /// Built when it is first needed.
    search: Option<LargestField>,
    /// The steps that wait for a search, and the weights of each in turn.
    steps: Vec<u64>,
    weights: Vec<f64>,
}

impl FieldRecord {
    pub(in crate::simulation) fn new(grid: &Grid) -> Self {
        let peak = Peak { at: grid.position([0; 3]), ..Peak::default() };
        Self { peak, search: None, steps: Vec::new(), weights: Vec::new() }
    }

    /// Call it after [`settle`](Self::settle).
    pub(crate) fn peak(&self) -> Peak {
        assert!(self.steps.is_empty(), "some steps have not been searched for the largest field");
        self.peak
    }

    pub(crate) fn restore(&mut self, peak: Peak) {
        self.peak = peak;
    }

    /// Call when the permittivity has changed.
    pub(in crate::simulation) fn forget_stencils(&mut self) {
        self.search = None;
    }

    /// Counts a step with a new field.
    pub(in crate::simulation) fn add_step(
        &mut self,
        one_sided: &mut OneSidedFields,
        electric: &ElectricField,
        instant: Instant,
    ) {
        let of_static = (!electric.varies_in_time()).then_some(&[1.0][..]);
        let Some(weights) = electric.weights().or(of_static) else {
            let peak = self.search(one_sided, electric, instant, &[electric.solution()], &ONE_STEP);
            return self.offer(Peak { step: instant.step, ..peak });
        };
        self.steps.push(instant.step);
        self.weights.extend(weights);
        if self.weights.len() >= MOST_WEIGHTS {
            self.settle(one_sided, electric, instant);
        }
    }

    /// Searches the steps that wait.
    pub(in crate::simulation) fn settle(
        &mut self,
        one_sided: &mut OneSidedFields,
        electric: &ElectricField,
        instant: Instant,
    ) {
        let (steps, weights) = (std::mem::take(&mut self.steps), std::mem::take(&mut self.weights));
        if steps.is_empty() {
            return;
        }
        let (solutions, sizes) = match electric.varies_in_time() {
            true => (electric.basis(), electric.sizes_of_basis()),
            false => (vec![electric.solved()], &[1.0][..]),
        };
        let solutions: Vec<_> = solutions.iter().map(|it| it.solution).collect();
        let envelope = Envelope::new(weights, sizes);
        let peak = self.search(one_sided, electric, instant, &solutions, &envelope);
        self.offer(Peak { step: steps[peak.step as usize], ..peak });
    }

    fn search(
        &mut self,
        one_sided: &mut OneSidedFields,
        electric: &ElectricField,
        instant: Instant,
        solutions: &[Solution],
        envelope: &Envelope,
    ) -> Peak {
        let is_at_each_step = electric.varies_in_time() && electric.sizes_of_basis().is_empty();
        // A rare search does not save work by the record, so that it hardly matters when it is made.
        let record = Some(self.peak).filter(|it| is_at_each_step && it.strength > 0.0);
        one_sided.with(electric, instant, |device, fields| {
            let new = || LargestField::new(device, fields, is_at_each_step);
            self.search.get_or_insert_with(new).of(device, fields, solutions, envelope, record)
        })
    }

    /// Of equal peaks the earlier counts, whichever is found first.
    fn offer(&mut self, peak: Peak) {
        let is_earlier = peak.strength == self.peak.strength && peak.step < self.peak.step;
        if peak.strength > self.peak.strength || is_earlier {
            self.peak = peak;
        }
    }
}
