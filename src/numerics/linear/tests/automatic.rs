//! The automatic choices: structured multigrid and the transforms.

use super::*;
use crate::numerics::grid::{RowClasses, SharedRows};

const ALL_ENDS: [Ends; 5] =
    [DIRICHLET, NEUMANN, PERIODIC, Ends::Walls([true, false]), Ends::Walls([false, true])];

#[test]
fn multigrid_needs_few_iterations_where_it_is_known_to_stall() {
    let wire = |point| distance(point, &[0.37, 0.61]) - 0.011;
    let disc = |point| step(distance(point, &[0.5, 0.5]) < 0.27, 1e6);
    let tube = |point| step((distance(point, &[0.5, 0.5]) - 0.3).abs() < 0.015, 1e3);
    let axis_and_wall = [DIRICHLET, Ends::Walls([false, true]), NEUMANN];
    let samples = [
        SampleBox::new([150, 150, 1], [NEUMANN; 3]).around(wire),
        SampleBox::new([80, 300, 1], [DIRICHLET, NEUMANN, NEUMANN]).sized([1.0, 0.01, 1.0]),
        SampleBox::new([30, 31, 32], [DIRICHLET; 3]).sized([0.02, 1.0, 0.3]),
        SampleBox::new([131, 113, 1], [DIRICHLET; 3]).filled(disc),
        SampleBox::new([140, 140, 1], [DIRICHLET; 3]).filled(tube),
        SampleBox::new([43, 41, 3], [DIRICHLET, NEUMANN, NEUMANN]).filled(disc),
        SampleBox::new([257, 129, 1], [PERIODIC; 3]),
        SampleBox::new([23, 29, 19], [PERIODIC; 3])
            .around(|point| distance(point, &[0.0, 0.9, 0.5]) - 0.2),
        SampleBox::new([160, 70, 1], axis_and_wall).filled(|[_, r, _]| r.max(0.004)).around(wire),
        SampleBox::new([100_000, 1, 1], [PERIODIC; 3]).filled(|[x, ..]| step(x > 0.5, 40.0)),
    ];
    for sample in samples {
        let report = KnownProblem::new(sample).check(&cg(), 1e-7);
        assert!(report.iterations <= 20, "{report:?} on {:?}", sample.shape);
    }
}

#[test]
fn multigrid_takes_any_shape_and_any_ends() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..120 {
        let mut count =
            || if random.u8(..3) == 0 { random.usize(1..4) } else { random.usize(4..30) };
        let mut shape = [count(), count(), count()];
        // Short axes need a long one beside them, or the box is eliminated at once.
        if let Some(short) = shape.iter().position(|&count| count < 4) {
            shape[(short + 1) % 3] *= 4;
            shape[(short + 2) % 3] *= 4;
        }
        let ends = [(); 3].map(|()| ALL_ENDS[random.usize(..5)]);
        let size = [(); 3].map(|()| 10f64.powf(random.f64()));
        let mut sample =
            SampleBox::new(shape, ends).sized(size).filled(|[x, y, z]| 1.0 + 5.0 * x * y + z);
        if random.bool() {
            sample = sample.around(|point| distance(point, &[0.1, 0.4, 0.9]) - 0.3);
        }
        let report = KnownProblem::new(sample).check(&cg(), 1e-7);
        assert!(report.iterations <= 20, "{report:?} on {shape:?}, {ends:?}, {size:?}");
    }
}

#[test]
fn a_floating_dielectric_of_huge_contrast_is_found() {
    // Inside, the answer is flat, so the right-hand side says next to nothing of its level.
    let sample = SampleBox::new([90, 90, 1], [DIRICHLET; 3])
        .filled(|point| step(distance(point, &[0.5; 2]) < 0.2, 1e12));
    let problem =
        KnownProblem::with_answer(sample, |point| (0.5 - distance(point, &[0.5; 2])).min(0.25));
    assert!(problem.check(&cg(), 1e-8).iterations <= 20);
    problem.check(&options(Method::Direct, PreconditionerChoice::Automatic), 1e-8);
}

#[test]
fn the_multigrid_cycle_is_symmetric() {
    let stencil = SampleBox::new([21, 17, 15], [PERIODIC; 3])
        .around(|point| distance(point, &[0.9; 3]) - 0.3)
        .stencil();
    let mut random = fastrand::Rng::with_seed(2);
    let mut cycle = preconditioner::structured_multigrid::preconditioner(&stencil);
    let [(a, of_a), (b, of_b)] = [(); 2].map(|()| {
        let residual: Vec<f64> = stencil
            .weights
            .iter()
            .map(|&weight| f64::from(weight) * (random.f64() - 0.5))
            .collect();
        let mut correction = vec![0.0; residual.len()];
        cycle.apply(&residual, &mut correction);
        (residual, correction)
    });
    let asymmetry = vector::dot(&a, &of_b) - vector::dot(&b, &of_a);
    assert!(asymmetry.abs() < 1e-7 * vector::dot(&a, &of_a));
}

#[test]
fn sharing_rows_does_not_change_a_bit() {
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..24 {
        let mut count = |least: usize| random.usize(least..least + 12);
        let shape = if case % 3 == 0 { [count(70), count(60), 1] } else { [24, 14, 14].map(count) };
        let ends = [(); 3].map(|()| ALL_ENDS[random.usize(..5)]);
        let sample = SampleBox::new(shape, ends)
            .sized([(); 3].map(|()| 1.0 + 3.0 * random.f64()))
            .filled(|[x, y, _]| step(x > 0.72 && y < 0.6, 20.0))
            .around(|point| distance(point, &[0.2, 0.4]) - 0.13);
        let mut problem = KnownProblem::new(sample);
        assert!(problem.stencil.ground.stored().len() < problem.stencil.len() / 2);
        let shared = problem.solve(&cg());
        problem.stencil = with_every_row_stored(problem.stencil);
        assert!(problem.solve(&cg()) == shared, "{shape:?}, {ends:?}");
    }
}

fn with_every_row_stored(stencil: Stencil) -> Stencil {
    let apart = |rows: SharedRows| {
        let classes = RowClasses::by_key(rows.len() / rows.row_len(), |row| row);
        SharedRows::from_fn(&classes, rows.row_len(), |row, out| out.copy_from_slice(rows.row(row)))
    };
    Stencil { links: stencil.links.map(apart), ground: apart(stencil.ground), ..stencil }
}

#[test]
fn transforms_are_exact_for_every_mix_of_ends() {
    let shapes = [[9, 14, 6], [2, 3, 2], [12, 1, 5], [37, 8, 1], [3, 102, 1]];
    for (shape, mix) in shapes.into_iter().flat_map(|shape| (0..125).map(move |mix| (shape, mix))) {
        let ends = [mix % 5, mix / 5 % 5, mix / 25].map(|kind| ALL_ENDS[kind]);
        let problem = KnownProblem::new(SampleBox::new(shape, ends).sized([1.0, 0.4, 2.0]));
        assert!(problem.solver(&SolverOptions::default()).description().contains("transforms"));
        assert!(problem.check(&SolverOptions::default(), 1e-11).iterations <= 1, "{ends:?}");
    }
}

#[test]
fn lines_and_rings_are_solved_exactly_from_any_first_guess() {
    for (count, ends) in [2, 3, 4, 102].into_iter().flat_map(|it| ALL_ENDS.map(|ends| (it, ends))) {
        let line = SampleBox::new([count, 1, 1], [ends; 3]);
        let layered = line.filled(|[x, ..]| step(x > 0.5, 40.0));
        for sample in [line, layered, layered.around(|point| distance(point, &[0.3]) - 0.1001)] {
            let problem = KnownProblem::new(sample);
            let (mut solver, mut x) =
                (problem.solver(&SolverOptions::default()), vec![1e30; count]);
            assert_eq!(solver.description(), "tridiagonal elimination");
            assert!(solver.solve(&problem.b, &mut x).unwrap().iterations <= 1);
            assert!(problem.error(&x) < 1e-11, "{count} nodes, {ends:?}");
        }
    }
}

#[test]
fn the_bounds_on_the_inverses_hold() {
    let boxes =
        |ends| [[7, 6, 1], [9, 1, 1]].map(|it| SampleBox::new(it, [ends, NEUMANN, NEUMANN]));
    let with_wire = |it: SampleBox| [it, it.around(|point| distance(point, &[0.45]) - 0.049)];
    for sample in ALL_ENDS.into_iter().flat_map(boxes).flat_map(with_wire) {
        let stencil = sample.stencil();
        let options = SolverOptions::default();
        let mut inverse =
            preconditioner::choice::choose_preconditioner(&stencil, &options).unwrap();
        for node in (0..stencil.len()).filter(|&node| stencil.weights[node] > 0.0) {
            // The worst residual for a node is its own row of the inverse.
            let (mut unit, mut row) = (vec![0.0; stencil.len()], vec![0.0; stencil.len()]);
            unit[node] = 1.0;
            inverse.apply(&unit, &mut row);
            vector::update(&mut row, &stencil.weights, |it, weight| {
                it / f64::from(weight).max(1e-9)
            });
            assert!(vector::dot(&row, &row).sqrt() <= inverse.inverse_bound().unwrap());
        }
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    let aggregation = PreconditionerChoice::Multigrid(MultigridOptions::preset(Preset::Maxwell));
    let graded = |[x, y, _]: Point| 1.0 + x + y;
    let cases = [
        (SampleBox::new([63, 40, 30], [PERIODIC, NEUMANN, PERIODIC]).filled(graded), cg()),
        (SampleBox::new([301, 280, 1], [DIRICHLET; 3]).filled(graded), cg()),
        (SampleBox::new([40, 35, 30], [DIRICHLET; 3]), SolverOptions::default()),
        (SampleBox::new([200, 190, 1], [DIRICHLET; 3]), options(Method::BiCgStab, aggregation)),
    ];
    for (sample, options) in cases {
        let problem = KnownProblem::new(sample);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| problem.solve(&options))
        });
        assert!(one == three, "{:?}", sample.shape);
    }
}
