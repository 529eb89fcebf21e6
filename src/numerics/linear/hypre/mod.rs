//! Solves a stencil that is spread over MPI ranks, with hypre's Krylov methods and its multigrid
//! preconditioners PFMG and BoomerAMG.
//!
//! This is iterative refinement, in which hypre only supplies the corrections. The residual is the
//! stencil's own, in flux form, and the stopping rule is the same as in one process. Every method
//! is collective.

mod ffi;
mod ghost_layers;
mod krylov;
mod settings;
mod system;
mod unsymmetric;

use ffi::HypreObjects;
use ghost_layers::GhostLayers;
use krylov::HypreKrylov;
use mpi::topology::SimpleCommunicator;
use settings::{HypreMethod, HypreSettings};
use system::{HypreSystem, OwnedRows};
use unsymmetric::{SharedCrossTerms, UnsymmetricSystem};

use super::stopping::{IterateNorms, StoppingRule};
use super::vector::{self, SumAndMax};
use super::{CrossTerms, Method, SolveError, SolveReport, SolverOptions, Stencil, Stopping};
use crate::diagnostic::wording::counted;
use crate::numerics::grid::{Array, Grid};
use crate::numerics::parallel::{Partition, Ranks};

/// About what the solver takes for each node of a rank, as measured in 3-D.
const BYTES_WITH_PFMG: f64 = 300.0;
const BYTES_WITH_BOOMER_AMG: f64 = 500.0;

/// How many entries hypre may store for each node, which it counts in one integer.
const ENTRIES_PER_NODE: usize = 16;

/// PFMG slows down where neighbouring links differ by more than this.
const SMOOTH_RATIO: f64 = 4.0;

/// One pass of hypre is asked to shrink the residual by a factor in this range. Its own products
/// use a stored diagonal, and stall below it.
const REDUCTIONS: [f64; 2] = [1e-12, 0.1];

/// On a graded grid one pass takes no more iterations than this. hypre does not weigh the rows, so
/// rounding in those of the largest cells may keep it from its goal.
const LONGEST_GRADED_PASS: usize = 50;

/// Each option that hypre has no counterpart for, with what happens instead.
pub(crate) fn without_counterpart(grid: &Grid, options: &SolverOptions) -> Vec<&'static str> {
    HypreSettings::new(options, !grid.is_uniform()).unmatched
}

/// Roughly the bytes for this rank. Where the operator will decide, this assumes PFMG.
pub(crate) fn memory_needed(partition: &Partition, options: &SolverOptions) -> u64 {
    let settings = HypreSettings::new(options, !partition.grid.is_uniform());
    let vectors = match settings.method {
        HypreMethod::Gmres { space_size } => space_size as f64,
        HypreMethod::Cg | HypreMethod::BiCgStab => 0.0,
    };
    let may_use_pfmg = settings.allows_pfmg && grid_suits_pfmg(&partition.grid);
    let per_node =
        8.0 * vectors + if may_use_pfmg { BYTES_WITH_PFMG } else { BYTES_WITH_BOOMER_AMG };
    partition.nodes.shape().iter().fold(per_node, |bytes, &nodes| bytes * nodes as f64) as u64
}

/// Refuses a grid that hypre's integers cannot count. All ranks come to the same result.
pub(crate) fn check_size(partition: &Partition) -> Result<(), String> {
    let shares = (0..partition.ranks.size()).map(|rank| partition.owned_by(rank).shape());
    let shares: Vec<f64> = shares.map(|shape| shape.iter().map(|&n| n as f64).product()).collect();
    let (all, most) = (shares.iter().sum::<f64>(), shares.iter().copied().fold(0.0, f64::max));
    let room = ffi::Int::MAX as usize / ENTRIES_PER_NODE;
    if all > ffi::BigInt::MAX as f64 {
        let bits = ffi::BigInt::BITS;
        Err(format!("the grid has {all} nodes, too many for the {bits}-bit indices of this hypre"))
    } else if most > room as f64 {
        Err(format!("a rank would hold {most} nodes, and hypre's indices allow {room} on each"))
    } else {
        Ok(())
    }
}

pub(crate) struct HypreSolver {
    ghosts: GhostLayers,
    /// Over the owned nodes and the ghost layers, like every array below.
    stencil: Stencil,
    cross: Option<SharedCrossTerms>,
    krylov: HypreKrylov,
    stopping: Stopping,
    is_preconditioned: bool,
    is_singular: bool,
    matrix_max: f64,
}

// SAFETY: it alone owns its hypre objects, which are tied to a thread only through MPI. Every
// simulation must be `Send`, but one that holds a `HypreSolver` never changes threads: it lives
// within a call that borrows the `Session`, and that cannot leave the thread that started MPI.
unsafe impl Send for HypreSolver {}

impl HypreSolver {
    /// `stencil` is over the nodes that this rank owns, and `communicator` is that of the
    /// partition's ranks.
    pub(crate) fn new(
        stencil: Stencil,
        partition: &Partition,
        communicator: SimpleCommunicator,
        options: &SolverOptions,
    ) -> Result<Self, SolveError> {
        let ranks = &partition.ranks;
        let (ghosts, mut stencil) = GhostLayers::around(stencil, partition);
        if !partition.grid.is_uniform() {
            stencil.weigh_rows_by_diagonal();
        }
        if ranks.any(stencil.conductances().any(|it| it.iter().any(|g| !g.is_finite()))) {
            return Err(SolveError::NotFinite);
        }
        let is_singular = !ranks.any(!stencil.is_singular());
        let anchor = ghosts.owned_offsets().next().filter(|_| is_singular && ranks.is_root());
        let rows = OwnedRows { ghosts: &ghosts, stencil: &stencil, anchor };
        let settings = HypreSettings::new(options, !partition.grid.is_uniform());
        let objects = HypreObjects::new(communicator);
        let system = if settings.allows_pfmg && !is_singular && suits_pfmg(&rows) {
            HypreSystem::structured(&rows, objects)
        } else {
            HypreSystem::sparse(&rows, settings.boomer_amg.as_ref(), objects)
        };
        Ok(Self {
            cross: None,
            krylov: HypreKrylov::new(system, settings.method),
            stopping: if options.method == Method::Direct {
                Stopping::default()
            } else {
                options.stopping
            },
            is_preconditioned: settings.boomer_amg.is_some(),
            is_singular,
            matrix_max: ranks.max(stencil.largest_row_sum()),
            ghosts,
            stencil,
        })
    }

    /// Adds terms to the matrix. All ranks give some, or none does.
    pub(crate) fn with_cross_terms(mut self, terms: Option<CrossTerms>) -> Self {
        self.cross = terms.map(|terms| SharedCrossTerms::new(terms, &self.ghosts, &self.stencil));
        self
    }

    pub(crate) fn description(&self) -> String {
        let method = match self.cross {
            Some(_) => format!("BiCGStab with hypre's {}", self.krylov.preconditioner_name()),
            None => self.krylov.description(),
        };
        format!("{method}, on {}", counted(self.ranks().size(), "rank"))
    }

    /// Solves `A x = b` on the owned nodes. On entry `x` holds the first iterate.
    pub(crate) fn solve(&mut self, b: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        let size = self.total(vector::magnitudes(b));
        if size.sum.is_nan() || size.largest.is_infinite() {
            return Err(SolveError::NotFinite);
        }
        if size.largest == 0.0 {
            x.fill(0.0);
            return Ok(SolveReport::default());
        }
        // With `b` near 1, no square overflows or underflows.
        let factor = vector::normalising_factor(size.largest);
        let mut b = self.ghosts.pad(b).values;
        vector::scale(&mut b, factor);
        let mut iterate = self.first_iterate(x, factor);
        let is_absolute = self.stopping.is_absolute();
        let outcome = self.refine(&b, &mut iterate, if is_absolute { factor } else { 1.0 });
        x.copy_from_slice(&iterate.cropped(self.ghosts.owned));
        vector::scale(x, factor.recip());
        let is_finite = self.total(vector::magnitudes(x)).largest.is_finite();
        outcome.and_then(|report| if is_finite { Ok(report) } else { Err(SolveError::NotFinite) })
    }

    fn first_iterate(&self, x: &[f64], factor: f64) -> Array {
        // No solution is this much larger than its right-hand side.
        let is_usable = self.total(vector::magnitudes(x)).sum * factor < 1e60;
        let mut iterate = self.ghosts.pad(x);
        let keep = |x, weight: f32| if is_usable && weight > 0.0 { x * factor } else { 0.0 };
        vector::update(&mut iterate.values, &self.stencil.weights, keep);
        iterate
    }

    /// Adds corrections until the rule accepts `x`. Scaling has multiplied the metric by `unit`.
    fn refine(&self, b: &[f64], x: &mut Array, unit: f64) -> Result<SolveReport, SolveError> {
        let rhs = self.total(vector::squares(b, &self.stencil.weights));
        let mut current = self.true_residual(b, x);
        let rule = StoppingRule {
            stopping: Stopping { tolerance: self.stopping.tolerance * unit, ..self.stopping },
            rhs_2: rhs.sum.sqrt(),
            rhs_max: rhs.largest,
            first_residual_2: current.norms.residual_2,
            matrix_max: self.matrix_max,
        };
        let mut iterations = 0;
        loop {
            let (norms, metric) = (&current.norms, rule.metric(&current.norms));
            let (residual, at_rounding) = (metric / unit, !rule.meets_tolerance(norms));
            let mut reduction = rule.stopping.tolerance / metric;
            if !norms.residual_2.is_finite() {
                return Err(SolveError::NotConverged { iterations, residual });
            }
            if !at_rounding || StoppingRule::is_at_rounding(norms, self.rounding_scale(b, x)) {
                let (allowed, change) = (rule.largest_change(norms), self.next_change(&current));
                if change <= allowed {
                    return Ok(SolveReport { iterations, residual, at_rounding });
                }
                reduction = allowed / change;
            }
            let left = self.stopping.max_iterations.saturating_sub(iterations);
            if left == 0 {
                return Err(SolveError::NotConverged { iterations, residual });
            }
            let reduction = (0.2 * reduction).clamp(REDUCTIONS[0], REDUCTIONS[1]);
            let is_graded = !self.ghosts.partition.grid.is_uniform();
            let most = if is_graded { left.min(LONGEST_GRADED_PASS) } else { left };
            iterations += self.correct(x, current, reduction, most).clamp(1, most);
            current = self.true_residual(b, x);
        }
    }

    /// Adds hypre's solution for the residual to `x`, and returns its iterations.
    fn correct(&self, x: &mut Array, current: TrueResidual, reduction: f64, most: usize) -> usize {
        let factor = vector::normalising_factor(current.norms.residual_max);
        let mut correction = current.residual;
        vector::scale(&mut correction, factor);
        let iterations = match &self.cross {
            None => self.krylov.solve(&mut correction, reduction, most),
            Some(cross) => {
                let (ghosts, stencil) = (&self.ghosts, &self.stencil);
                let precondition = &|values: &mut [f64]| self.krylov.precondition(values);
                let system = UnsymmetricSystem { ghosts, stencil, cross, precondition };
                system.solve(&mut correction, reduction, most)
            }
        };
        for (node, change) in self.ghosts.owned_offsets().zip(correction) {
            if self.stencil.weights[node] > 0.0 {
                x.values[node] += change / factor;
            }
        }
        iterations
    }

    /// Fills the ghost layers of `x`, and computes its true residual.
    fn true_residual(&self, b: &[f64], x: &mut Array) -> TrueResidual {
        self.ghosts.exchange(x);
        let mut residual = Array::filled(x.region, 0.0);
        self.stencil.residual(b, &x.values, &mut residual.values);
        if let Some(cross) = &self.cross {
            let x = x.window(self.ghosts.owned).values;
            residual.edit_window(self.ghosts.owned, |values| cross.add_product(-1.0, &x, values));
        }
        if self.is_singular {
            // What is left of the sum is rounding, which no `x` can remove.
            residual.edit_window(self.ghosts.owned, |values| {
                let mut sums = [values.iter().sum(), vector::magnitudes(values).sum];
                self.ranks().sum_each(&mut sums);
                let excess = sums[0] / sums[1].max(f64::MIN_POSITIVE);
                values.iter_mut().for_each(|value| *value -= excess * value.abs());
            });
        }
        let squares = self.total(vector::squares(&residual.values, &self.stencil.weights));
        let solution = self.total(vector::magnitudes(&x.window(self.ghosts.owned).values));
        let norms = IterateNorms {
            residual_2: squares.sum.sqrt(),
            residual_max: squares.largest,
            solution_1: solution.sum,
            solution_max: solution.largest,
        };
        TrueResidual { residual: residual.cropped(self.ghosts.owned), norms }
    }

    /// The largest entry of `M⁻¹r`, for the second condition of the stopping rule.
    fn next_change(&self, current: &TrueResidual) -> f64 {
        if !self.is_preconditioned {
            return 0.0;
        }
        let mut change = current.residual.clone();
        self.krylov.precondition(&mut change);
        let size = self.total(vector::magnitudes(&change));
        if size.sum.is_nan() { f64::INFINITY } else { size.largest }
    }

    fn rounding_scale(&self, b: &[f64], x: &Array) -> f64 {
        self.ranks().sum(self.stencil.rounding_scale(b, &x.values).powi(2)).sqrt()
    }

    fn total(&self, own: SumAndMax) -> SumAndMax {
        let parts = self.ranks().all_gather([own.sum, own.largest]).into_iter();
        SumAndMax::total(parts.map(|[sum, largest]| SumAndMax { sum, largest }))
    }

    fn ranks(&self) -> &Ranks {
        &self.ghosts.partition.ranks
    }
}

/// The true residual of an iterate, and its norms.
struct TrueResidual {
    /// On the owned nodes.
    residual: Vec<f64>,
    norms: IterateNorms,
}

/// PFMG is faster and smaller than BoomerAMG. But it halves whole axes, which stalls on graded
/// cells, and a periodic one only while its length is even.
fn grid_suits_pfmg(grid: &Grid) -> bool {
    grid.dimensions > 1 && grid.is_uniform() && grid.axes.iter().all(|axis| !axis.periodic)
}

/// It also needs coefficients without jumps.
fn suits_pfmg(rows: &OwnedRows) -> bool {
    let partition = &rows.ghosts.partition;
    let has_jump = |node: usize| {
        (0..3).any(|axis| {
            let [(_, one), (_, other)] = rows.links_along(node, axis);
            one.min(other) > 0.0 && one.max(other) > SMOOTH_RATIO * one.min(other)
        })
    };
    grid_suits_pfmg(&partition.grid)
        && !partition.ranks.any(rows.ghosts.owned_offsets().any(has_jump))
}
