//! Every method, preconditioner and option.

use super::*;
use crate::numerics::grid::{Axis, CoordinateSystem, Grid};

const fn gmres(space_size: usize, orthogonalization: Orthogonalization) -> Method {
    Method::Gmres { space_size, orthogonalization }
}

const METHODS: [Method; 8] = [
    Method::Automatic,
    Method::Direct,
    Method::Cg,
    gmres(30, Orthogonalization::Classic),
    gmres(40, Orthogonalization::Modified),
    Method::Cgs,
    Method::BiCgStab,
    Method::Tfqmr,
];

fn aggregation(change: impl FnOnce(&mut MultigridOptions)) -> PreconditionerChoice {
    let mut options = MultigridOptions::preset(Preset::Sa);
    change(&mut options);
    PreconditionerChoice::Multigrid(options)
}

#[test]
fn every_method_works_with_every_preconditioner_on_every_kind_of_stencil() {
    let ball = |point| distance(point, &[0.5, 0.4, 0.5]) - 0.250_001;
    let samples = [
        SampleBox::new([12, 11, 13], [DIRICHLET, NEUMANN, PERIODIC]).around(ball),
        SampleBox::new([11, 12, 11], [PERIODIC; 3]).filled(|[x, ..]| step(x > 0.5, 10.0)),
        SampleBox::new([13, 10, 12], [NEUMANN; 3]),
        SampleBox::new([24, 17, 1], [DIRICHLET, NEUMANN, NEUMANN]).filled(|[_, r, _]| r.max(0.015)),
        SampleBox::new([2, 9, 2], [PERIODIC, DIRICHLET, NEUMANN]),
        SampleBox::new([40, 1, 1], [NEUMANN; 3]),
        SampleBox::new([3, 1, 1], [DIRICHLET; 3]),
        SampleBox::new([2, 5, 1], [DIRICHLET; 3]),
        SampleBox::new([1, 1, 1], [PERIODIC; 3]),
    ];
    let choices =
        [PreconditionerChoice::Automatic, PreconditionerChoice::None, aggregation(|_| ())];
    for problem in samples.map(KnownProblem::new) {
        for (method, choice) in
            METHODS.into_iter().flat_map(|method| choices.map(|choice| (method, choice)))
        {
            let report = problem.check(&options(method, choice), 1e-6);
            assert!(report.residual <= 1e-10);
            assert!(choice == PreconditionerChoice::None || report.iterations <= 20, "{method:?}");
        }
    }
}

#[test]
fn every_option_of_aggregation_changes_the_iteration_but_not_the_answer() {
    let presets = [Preset::Sa, Preset::Dd, Preset::DdMl, Preset::Maxwell];
    let smoothers = [
        SmootherType::GaussSeidel,
        SmootherType::BlockGaussSeidel,
        SmootherType::Jacobi,
        SmootherType::Chebyshev,
        SmootherType::Aztec,
    ];
    let mut choices = vec![
        aggregation(|options| options.maximum_levels = 1),
        aggregation(|options| options.maximum_levels = 2),
        aggregation(|options| options.smoother_sweeps = 1),
        aggregation(|options| options.when_to_smooth = WhenToSmooth::Before),
        aggregation(|options| options.when_to_smooth = WhenToSmooth::After),
        aggregation(|options| options.coarse = CoarseType::Jacobi),
        aggregation(|options| options.damping_factor = 0.0),
        aggregation(|options| options.threshold = 0.2),
    ];
    choices.extend(
        presets.map(|preset| aggregation(|options| *options = MultigridOptions::preset(preset))),
    );
    choices.extend(smoothers.map(|smoother| aggregation(|options| options.smoother = smoother)));
    let singular = SampleBox::new([17, 15, 16], [PERIODIC, NEUMANN, NEUMANN])
        .filled(|[x, y, _]| 1.0 + 30.0 * x * y);
    for (sample, method) in [(rod(), Method::Cg), (singular, Method::Cg), (rod(), METHODS[3])] {
        let (problem, mut residuals) = (KnownProblem::new(sample), Vec::new());
        for &choice in &choices {
            let report = problem.check(&options(method, choice), 1e-7);
            assert!(report.iterations <= 100, "{choice:?}: {report:?}");
            assert!(!residuals.contains(&report.residual), "{choice:?} has no effect");
            residuals.push(report.residual);
        }
    }
}

#[test]
fn a_threshold_rescues_aggregation_on_flat_cells() {
    let problem = KnownProblem::new(
        SampleBox::new([60, 60, 1], [DIRICHLET, NEUMANN, NEUMANN]).sized([1.0, 0.02, 1.0]),
    );
    let [without, with, huge] = [0.0, 0.05, 1e300].map(|threshold| {
        let choice = aggregation(|options| options.threshold = threshold);
        problem.check(&options(Method::Cg, choice), 1e-6).iterations
    });
    assert!(3 * with < without && huge < without, "{without}, {with}, {huge}");
}

#[test]
fn the_report_numbers_the_levels_either_way() {
    let problem = KnownProblem::new(SampleBox::new([22, 22, 1], [DIRICHLET; 3]));
    for (decreasing, start) in
        [(false, "level 0: 400, level 1: "), (true, "level 9: 400, level 8: ")]
    {
        let choice = aggregation(|options| options.decreasing = decreasing);
        assert!(problem.solver(&options(Method::Cg, choice)).description().contains(start));
    }
}

#[test]
fn gmres_without_restarts_ends_within_the_number_of_unknowns() {
    let problem = KnownProblem::new(SampleBox::new([52, 1, 1], [DIRICHLET; 3]));
    let iterations =
        |method| problem.check(&options(method, PreconditionerChoice::None), 1e-6).iterations;
    assert_eq!(iterations(gmres(usize::MAX, Orthogonalization::Classic)), 50);
    assert_eq!(iterations(gmres(60, Orthogonalization::Modified)), 50);
    assert!(iterations(gmres(5, Orthogonalization::Classic)) > 200);
}

#[test]
fn a_hopeless_direct_solve_is_known_in_advance() {
    assert!(!is_too_large_for_direct([1_000_000, 1, 1]));
    assert!(!is_too_large_for_direct([513, 513, 1]) && !is_too_large_for_direct([41; 3]));
    assert!(is_too_large_for_direct([101; 3]));
    let cube = Grid::new(CoordinateSystem::Cartesian, &vec![Axis::new(0.0, 1.0, 2000); 3]);
    let bytes = memory_needed(&cube, &options(Method::Direct, PreconditionerChoice::Automatic));
    assert_eq!(cost::ensure_free(bytes), Err(SolveError::TooLarge { bytes }));
}
