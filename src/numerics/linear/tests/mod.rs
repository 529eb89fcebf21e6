//! Solves for known answers on every kind of stencil.

mod automatic;
mod choices;
mod graded;
mod graded_samples;
mod samples;
mod stopping_rule;

use self::samples::{DIRICHLET, Ends, NEUMANN, SampleBox, distance};
use super::*;
use crate::numerics::grid::{Index, IndexBox, Point};

const PERIODIC: Ends = Ends::Periodic;

/// A stencil, an answer, and the right-hand side that belongs to it.
struct KnownProblem {
    stencil: Stencil,
    answer: Vec<f64>,
    b: Vec<f64>,
}

impl KnownProblem {
    /// The answer is a smooth function with some noise on it.
    fn new(sample: SampleBox) -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        Self::with_answer(sample, |[x, y, z]| (3.0 * x + y).sin() + y * z + 0.01 * random.f64())
    }

    fn with_answer(sample: SampleBox, mut answer: impl FnMut(Point) -> f64) -> Self {
        Self::on_stencil(sample.stencil(), |index| answer(sample.point(index)))
    }

    /// Sums the fluxes edge by edge, apart from the code under test.
    fn on_stencil(stencil: Stencil, mut answer: impl FnMut(Index) -> f64) -> Self {
        let region = IndexBox::of_shape(stencil.shape);
        let nodes = region.indices().zip(&stencil.weights);
        let answer: Vec<f64> =
            nodes.map(|(index, &weight)| if weight > 0.0 { answer(index) } else { 0.0 }).collect();
        let mut b: Vec<f64> =
            answer.iter().zip(stencil.ground.to_vec()).map(|(x, ground)| x * ground).collect();
        for (axis, links) in stencil.links.iter().enumerate() {
            for (node, link) in links.to_vec().into_iter().enumerate() {
                let mut next = region.index(node);
                next[axis] = (next[axis] + 1) % stencil.shape[axis];
                let flux = link * (answer[node] - answer[region.offset(next)]);
                b[node] += flux;
                b[region.offset(next)] -= flux;
            }
        }
        Self { stencil, answer, b }
    }

    fn solver(&self, options: &SolverOptions) -> LinearSolver {
        LinearSolver::new(self.stencil.clone(), options).unwrap()
    }

    fn solve(&self, options: &SolverOptions) -> (Vec<f64>, SolveReport) {
        let mut x = vec![0.0; self.b.len()];
        let report = self.solver(options).solve(&self.b, &mut x);
        let report = report
            .unwrap_or_else(|error| panic!("{error} on {:?} with {options:?}", self.stencil.shape));
        (x, report)
    }

    /// The largest error, apart from the constant that a singular stencil leaves open.
    fn error(&self, x: &[f64]) -> f64 {
        let offset = if self.stencil.is_singular() { x[0] - self.answer[0] } else { 0.0 };
        let errors = x.iter().zip(&self.answer).map(|(x, answer)| (x - offset - answer).abs());
        errors.max_by(f64::total_cmp).unwrap()
    }

    /// Solves, checks the answer, and returns the report.
    fn check(&self, options: &SolverOptions, tolerance: f64) -> SolveReport {
        let (x, report) = self.solve(options);
        let (error, shape) = (self.error(&x), self.stencil.shape);
        assert!(error <= tolerance, "error {error:e} on {shape:?} with {options:?}: {report:?}");
        let mut nodes = x.iter().zip(&self.stencil.weights);
        assert!(nodes.all(|(&x, &weight)| weight > 0.0 || x == 0.0), "a fixed node moved");
        report
    }
}

fn options(method: Method, preconditioner: PreconditionerChoice) -> SolverOptions {
    let stopping = Stopping { max_iterations: 20_000, ..Stopping::default() };
    SolverOptions { method, preconditioner, stopping, ..SolverOptions::default() }
}

fn cg() -> SolverOptions {
    options(Method::Cg, PreconditionerChoice::Automatic)
}

fn step(is_inside: bool, value: f64) -> f64 {
    if is_inside { value } else { 1.0 }
}

/// A rod with cut edges beside a dielectric, large enough for a few levels.
fn rod() -> SampleBox {
    SampleBox::new([61, 56, 1], [DIRICHLET, NEUMANN, NEUMANN])
        .filled(|[_, y, _]| step(y > 0.7, 6.0))
        .around(|point| distance(point, &[0.4, 0.45]) - 0.150_001)
}
