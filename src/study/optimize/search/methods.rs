//! The local minimisers of the `basin` crate, as plain functions over the unit cube.
//!
//! They give no result, since their caller sees every evaluation. An error of the function ends
//! them at once.

use std::cell::RefCell;

use basin::{
    Bobyqa, BoxBounds, Brent, Cobyla, ConstraintDescription, ConstraintSet, ConstraintSolveError,
    Constraints, CostFunction, Executor, NelderMead, NoLinearConstraints, NoNonlinearBlock,
    NonlinearBlock, NonlinearBlocks, NonlinearInequalityValues, PointState, SelectedState,
    SimplexProgress,
};

/// Far more than a budget of runs allows. It only ends a method that cycles among known points.
const MOST_ITERATIONS: u64 = 100_000;

/// The size of a method's first steps, and that at which it ends.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub first: f64,
    pub last: f64,
}

type Cost<'a, E> = &'a mut dyn FnMut(&[f64]) -> Result<f64, E>;

/// A cost, and constraints that hold where they are not positive.
type CostAndConstraints<'a, E> = &'a mut dyn FnMut(&[f64]) -> Result<(f64, Vec<f64>), E>;

/// Brent's method: parabolas, with golden sections where those fail.
pub(super) fn brent<E>(
    cost: Cost<E>,
    start: f64,
    bracket: [f64; 2],
    tolerance: f64,
) -> Result<(), E> {
    let problem = OnInterval { cost: RefCell::new(cost), bracket };
    let method = Brent::new().with_absolute_position_tolerance(tolerance);
    own_error(
        Executor::new(problem, method, PointState::new(start)).max_iter(MOST_ITERATIONS).run(),
    )
}

/// Powell's BOBYQA: quadratic models within a trust region.
pub(super) fn bobyqa<E>(cost: Cost<E>, start: &[f64], steps: Steps) -> Result<(), E> {
    let problem = InCube { cost: RefCell::new(cost), corners: corners(start.len()) };
    let method = Bobyqa::new().with_initial_radius(steps.first).with_final_radius(steps.last);
    let state = PointState::new(start.to_vec());
    own_error(Executor::new(problem, method, state).max_iter(MOST_ITERATIONS).run())
}

/// Powell's COBYLA: linear models of the cost and of `count` constraints. It may leave the cube.
pub(super) fn cobyla<E>(
    function: CostAndConstraints<E>,
    count: usize,
    start: &[f64],
    steps: Steps,
) -> Result<(), E> {
    let problem =
        Constrained { function: RefCell::new(function), count, corners: corners(start.len()) };
    let method = Cobyla::new().with_initial_radius(steps.first).with_final_radius(steps.last);
    let state = SelectedState::new(start.to_vec());
    own_error(Executor::new(problem, method, state).max_iter(MOST_ITERATIONS).run())
}

/// Nelder and Mead's simplex, which only compares values and so needs no smoothness. It may leave
/// the cube.
pub(super) fn nelder_mead<E>(
    cost: Cost<E>,
    simplex: Vec<Vec<f64>>,
    tolerance: f64,
) -> Result<(), E> {
    let method = NelderMead::adaptive()
        .with_absolute_simplex_size_tolerance(tolerance)
        .with_absolute_simplex_cost_tolerance(None)
        .with_relative_simplex_cost_tolerance(None);
    let (problem, state) = (Unbounded(RefCell::new(cost)), SimplexProgress::from_simplex(simplex));
    Executor::new(problem, method, state).max_iter(MOST_ITERATIONS).run().map(drop)
}

fn corners(dimensions: usize) -> [Vec<f64>; 2] {
    [0.0, 1.0].map(|end| vec![end; dimensions])
}

fn own_error<T, E>(result: Result<T, ConstraintSolveError<E>>) -> Result<(), E> {
    result.map(drop).map_err(|error| match error {
        ConstraintSolveError::Evaluation(error) => error,
        _ => unreachable!("the bounds are ordered, and the constraints are as many as declared"),
    })
}

struct Unbounded<'a, E>(RefCell<Cost<'a, E>>);

impl<E> CostFunction for Unbounded<'_, E> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = E;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, E> {
        self.0.borrow_mut()(point)
    }
}

struct OnInterval<'a, E> {
    cost: RefCell<Cost<'a, E>>,
    bracket: [f64; 2],
}

impl<E> CostFunction for OnInterval<'_, E> {
    type Param = f64;
    type Output = f64;
    type Error = E;

    fn cost(&self, &position: &f64) -> Result<f64, E> {
        self.cost.borrow_mut()(&[position])
    }
}

impl<E> Constraints for OnInterval<'_, E> {
    type Set = ConstraintSet<BoxBounds<f64>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        let [lower, upper] = &self.bracket;
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(lower), Some(upper)))
    }
}

struct InCube<'a, E> {
    cost: RefCell<Cost<'a, E>>,
    corners: [Vec<f64>; 2],
}

impl<E> CostFunction for InCube<'_, E> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = E;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, E> {
        self.cost.borrow_mut()(point)
    }
}

impl<E> Constraints for InCube<'_, E> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        let [lower, upper] = &self.corners;
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(lower), Some(upper)))
    }
}

struct Constrained<'a, E> {
    function: RefCell<CostAndConstraints<'a, E>>,
    count: usize,
    corners: [Vec<f64>; 2],
}

impl<E> CostFunction for Constrained<'_, E> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = E;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, E> {
        Ok(self.function.borrow_mut()(point)?.0)
    }
}

impl<E> NonlinearInequalityValues for Constrained<'_, E> {
    type Param = Vec<f64>;
    type Values = Vec<f64>;
    type Error = E;

    fn nonlinear_inequalities(
        &self,
        point: &Vec<f64>,
    ) -> Result<Vec<f64>, ConstraintSolveError<E>> {
        Ok(self.function.borrow_mut()(point)?.1)
    }
}

impl<E> Constraints for Constrained<'_, E> {
    type Set = ConstraintSet<
        BoxBounds<Vec<f64>>,
        NoLinearConstraints,
        NonlinearBlocks<NoNonlinearBlock, NonlinearBlock>,
    >;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        let [lower, upper] = &self.corners;
        let bounded = ConstraintSet::new().with_bounds(BoxBounds::new(Some(lower), Some(upper)));
        bounded.with_nonlinear_inequalities(self.count)
    }
}
