//! Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina, 1996), with the options
//! of Trilinos ML.

mod aggregation;
mod prolongator;
mod smoother;
mod spectral_radius;

use aggregation::Aggregates;
use smoother::{Leg, Smoother};

use super::Preconditioner;
use crate::numerics::linear::sparse::{Cholesky, CsrRows, Matrix, Unknowns};
use crate::numerics::linear::{
    CoarseType, MultigridOptions, SolveError, Stencil, WhenToSmooth, vector,
};

/// Coarsening stops at this many unknowns.
const COARSEST: usize = 128;

/// On a graded grid this takes the place of a threshold of 0, which would group nodes across the long
/// sides of thin cells, and hardly converge.
const GRADED_THRESHOLD: f64 = 0.08;

pub(crate) struct SmoothedAggregation {
    options: MultigridOptions,
    unknowns: Unknowns,
    levels: Vec<AggregationLevel>,
    coarsest: Coarsest,
    /// The right-hand side and solution of each level, the coarsest included.
    vectors: Vec<[Vec<f64>; 2]>,
}

struct AggregationLevel {
    matrix: Matrix,
    smoother: Box<dyn Smoother>,
    prolongator: Matrix,
    restrictor: Matrix,
    residual: Vec<f64>,
}

enum Coarsest {
    Direct(Box<Cholesky>),
    Jacobi(Matrix, smoother::Jacobi),
}

impl SmoothedAggregation {
    pub(crate) fn new(stencil: &Stencil, options: MultigridOptions) -> Result<Self, SolveError> {
        let unknowns = Unknowns::among(stencil, 0..stencil.len());
        let mut matrix = unknowns.matrix(stencil);
        let mut levels = Vec::new();
        let mut threshold = match options.threshold {
            0.0 if stencil.is_graded() => GRADED_THRESHOLD,
            // The strength of a link is at most 1.
            given => given.min(1.0),
        };
        while matrix.rows() > COARSEST && levels.len() + 1 < options.maximum_levels {
            let rows = CsrRows::of(&matrix);
            let Some(aggregates) = Aggregates::of_preset(rows, options.preset, &mut threshold)
            else {
                break;
            };
            let radius = spectral_radius::of_jacobi(rows);
            let smoother = smoother::new(&matrix, &options, &aggregates, radius)?;
            let step = options.damping_factor / radius.estimate;
            let prolongator = prolongator::smoothed(rows, &aggregates, threshold, step);
            let restrictor = prolongator.transpose_view().to_csr();
            let coarse = &restrictor * &(&matrix * &prolongator);
            let residual = vec![0.0; matrix.rows()];
            levels.push(AggregationLevel { matrix, smoother, prolongator, restrictor, residual });
            matrix = coarse;
            threshold /= 2.0;
        }
        let sizes = levels.iter().map(|level| level.matrix.rows()).chain([matrix.rows()]);
        let vectors = sizes.map(|size| [vec![0.0; size], vec![0.0; size]]).collect();
        let coarsest = match options.coarse {
            CoarseType::Klu => Coarsest::Direct(Box::new(Cholesky::reordered(&matrix)?)),
            CoarseType::Jacobi => {
                let jacobi = smoother::Jacobi::new(CsrRows::of(&matrix), options.smoother_sweeps);
                Coarsest::Jacobi(matrix, jacobi)
            }
        };
        Ok(Self { options, unknowns, levels, coarsest, vectors })
    }

    fn cycle(&mut self) {
        let when = self.options.when_to_smooth;
        for (number, level) in self.levels.iter_mut().enumerate() {
            if let [[b, x], [coarse_b, _], ..] = &mut self.vectors[number..] {
                level.descend(b, x, coarse_b, when);
            }
        }
        let [b, x] = &mut self.vectors[self.levels.len()];
        self.coarsest.solve(b, x);
        for (number, level) in self.levels.iter_mut().enumerate().rev() {
            if let [[b, x], [_, coarse_x], ..] = &mut self.vectors[number..] {
                level.ascend(b, x, coarse_x, when);
            }
        }
    }
}

impl AggregationLevel {
    fn descend(&mut self, b: &[f64], x: &mut [f64], coarse_b: &mut [f64], when: WhenToSmooth) {
        x.fill(0.0);
        let residual = if when != WhenToSmooth::After {
            let rows = CsrRows::of(&self.matrix);
            self.smoother.smooth(rows, b, x, Leg::Down);
            rows.multiply(x, &mut self.residual, |row, _, product| b[row] - product);
            &self.residual
        } else {
            b
        };
        CsrRows::of(&self.restrictor).multiply(residual, coarse_b, |_, _, sum| sum);
    }

    fn ascend(&mut self, b: &[f64], x: &mut [f64], coarse_x: &[f64], when: WhenToSmooth) {
        CsrRows::of(&self.prolongator).multiply(coarse_x, x, |_, x, correction| x + correction);
        if when != WhenToSmooth::Before {
            self.smoother.smooth(CsrRows::of(&self.matrix), b, x, Leg::Up);
        }
    }
}

impl Coarsest {
    fn solve(&mut self, b: &[f64], x: &mut [f64]) {
        match self {
            Self::Direct(factor) => {
                vector::copy(x, b);
                factor.solve(x);
            }
            Self::Jacobi(matrix, jacobi) => {
                x.fill(0.0);
                jacobi.smooth(CsrRows::of(matrix), b, x, Leg::Down);
            }
        }
    }
}

impl Preconditioner for SmoothedAggregation {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        self.unknowns.gather(residual, &mut self.vectors[0][0]);
        self.cycle();
        self.unknowns.scatter(&self.vectors[0][1], correction);
    }

    fn is_symmetric(&self) -> bool {
        self.options.when_to_smooth == WhenToSmooth::Both
    }

    fn description(&self) -> String {
        let MultigridOptions { decreasing, maximum_levels, .. } = self.options;
        let levels = self.vectors.iter().enumerate().map(|(depth, [b, _])| {
            let number = if decreasing { maximum_levels.saturating_sub(depth + 1) } else { depth };
            format!("level {number}: {}", b.len())
        });
        let levels = levels.collect::<Vec<_>>().join(", ");
        format!("smoothed-aggregation multigrid (unknowns on {levels})")
    }
}
