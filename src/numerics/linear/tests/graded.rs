//! Graded grids, and the growing layers beyond an open wall.

use super::graded_samples::{GradedBox, SampleAxis};
use super::*;

const TIP: f64 = 0.4;

/// Cells that grow by a factor of 10⁴ from the tip.
fn towards_tip(growth: f64, largest: f64) -> SampleAxis {
    SampleAxis::refined(&[TIP], 1e-4 * largest, growth, largest)
}

fn uniform(cells: f64) -> SampleAxis {
    SampleAxis::with_cells(|_| cells.recip())
}

fn wire(point: Point) -> f64 {
    distance(point, &[TIP; 2]) - 3e-5
}

fn rod(point: Point) -> f64 {
    distance(point, &[TIP, 0.5]) - 0.2
}

/// The answer is smooth at every scale, from the smallest cells to the largest.
fn known(sample: &GradedBox) -> KnownProblem {
    let answer = |index| {
        let from_tip = distance(sample.point(index), &[TIP; 3][..sample.axes.len()]);
        (from_tip + 1e-6).ln().sin() / (1.0 + from_tip) + 0.5
    };
    KnownProblem::on_stencil(sample.stencil(), answer)
}

#[test]
fn multigrid_needs_few_iterations_however_the_cells_differ() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut rough =
        |largest: f64| SampleAxis::with_cells(|_| largest * 1e-4_f64.powf(random.f64()));
    let sudden =
        SampleAxis::with_cells(|x| if (0.3999..0.40003).contains(&x) { 2e-6 } else { 0.02 });
    let several = SampleAxis::refined(&[0.0, TIP, 0.75, 1.0], 5e-6, 1.7, 0.05);
    let radius = SampleAxis::refined(&[0.0], 2e-6, 1.2, 0.02).radial();
    let (flat, solid) = (towards_tip(1.2, 0.02), towards_tip(2.5, 0.1));
    let samples = [
        GradedBox::new(&[towards_tip(1.01, 0.01)], |_| 1.0),
        GradedBox::new(&[flat.clone(), flat.clone()], wire),
        GradedBox::new(&[flat.clone(), uniform(60.0).free()], rod),
        GradedBox::new(&[flat, radius], |point| distance(point, &[TIP, 0.0]) - 3e-5),
        GradedBox::new(&[sudden.clone(), sudden], wire),
        GradedBox::new(&[several.clone().periodic(), several.clone().periodic()], |_| 1.0),
        GradedBox::new(&[several.clone(), several], wire)
            .filled(|point| step(distance(point, &[0.6, 0.7]) < 0.2 || point[1] < TIP, 80.0)),
        GradedBox::new(&[rough(0.1).periodic(), rough(0.1)], rod),
        GradedBox::new(&[rough(0.4).periodic(), rough(0.4).free(), rough(0.4).periodic()], rod),
        GradedBox::new(&[solid.clone(), solid.clone(), solid], |at| distance(at, &[TIP; 3]) - 3e-5),
    ];
    for (number, sample) in samples.iter().enumerate() {
        let report = known(sample).check(&SolverOptions::default(), 1e-8);
        assert!(report.iterations <= 20 && !report.at_rounding, "{report:?} on sample {number}");
    }
}

#[test]
fn multigrid_needs_few_iterations_with_open_walls() {
    let (flat, solid) =
        (towards_tip(1.5, 0.05).padded(20, 3.0).free(), uniform(6.0).padded(15, 3.0));
    let samples = [
        GradedBox::new(&[flat.clone(), flat.clone()], wire),
        GradedBox::new(&[flat, uniform(41.0).periodic()], rod),
        GradedBox::new(
            &[uniform(40.0).padded(20, 3.0), uniform(40.0).radial().padded(70, 1.25)],
            rod,
        ),
        GradedBox::new(&[solid.clone(), solid.clone(), solid], |at| distance(at, &[0.5; 3]) - 0.2)
            .filled(|[_, _, z]| step(z < 0.2, 10.0)),
    ];
    for (number, sample) in samples.iter().enumerate() {
        let report = known(sample).check(&SolverOptions::default(), 1e-8);
        assert!(report.iterations <= 20 && !report.at_rounding, "{report:?} on sample {number}");
    }
}

#[test]
fn the_cycle_is_symmetric_and_the_same_on_any_number_of_threads() {
    let axes =
        [(1.1, 0.01), (1.3, 0.02)].map(|(growth, size)| towards_tip(growth, size).periodic());
    let stencil = GradedBox::new(&axes, wire).stencil();
    let mut random = fastrand::Rng::with_seed(2);
    let [a, b] = [(); 2].map(|()| {
        stencil.weights.iter().map(|&it| f64::from(it) * (random.f64() - 0.5)).collect::<Vec<_>>()
    });
    let [of_a, of_b, again] = [(&a, 1), (&b, 1), (&b, 3)].map(|(residual, threads)| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut correction = vec![0.0; residual.len()];
        let cycle = || preconditioner::structured_multigrid::preconditioner(&stencil);
        pool.install(|| cycle().apply(residual, &mut correction));
        correction
    });
    assert!(of_b == again);
    assert!(
        (vector::dot(&a, &of_b) - vector::dot(&b, &of_a)).abs() < 1e-9 * vector::dot(&a, &of_a)
    );
}

#[test]
fn explore() {
    let g = Method::Gmres { space_size: 30, orthogonalization: Orthogonalization::Classic };
    let (a, o) = (towards_tip(1.5, 0.05), uniform(20.0).padded(17, 2.5));
    let ao = towards_tip(2.0, 0.1).padded(17, 2.5).free();
    let o3 = uniform(4.0).padded(10, 4.0);
    for sample in [
        GradedBox::new(&[a.clone(), a], wire),
        GradedBox::new(&[o.clone().free(), o.free()], rod),
        GradedBox::new(&[ao.clone(), ao], wire),
        GradedBox::new(&[o3.clone(), o3.clone(), o3], |at| distance(at, &[0.5; 3]) - 0.2),
    ] {
        let problem = known(&sample);
        println!("{:?}", problem.stencil.shape);
        let sa = |preset, threshold| {
            PreconditionerChoice::Multigrid(MultigridOptions {
                threshold,
                ..MultigridOptions::preset(preset)
            })
        };
        let mut all = vec![];
        for m in [Method::Direct, Method::Cg, g, Method::Cgs, Method::BiCgStab, Method::Tfqmr] {
            all.push((m, PreconditionerChoice::Automatic));
        }
        for m in [Method::Cg, g, Method::BiCgStab] {
            all.push((m, PreconditionerChoice::None));
        }
        for t in [0.0, 0.02, 0.08, 0.2] {
            all.push((Method::Cg, sa(Preset::Sa, t)));
        }
        for p in [Preset::Dd, Preset::DdMl, Preset::Maxwell] {
            for t in [0.0, 0.08] {
                all.push((Method::Cg, sa(p, t)));
            }
        }
        all.push((g, sa(Preset::Sa, 0.08)));
        for (m, c) in all {
            let mut o = options(m, c);
            o.stopping.max_iterations = if c == PreconditionerChoice::None { 2000 } else { 150 };
            let mut x = vec![0.0; problem.b.len()];
            let r = problem.solver(&o).solve(&problem.b, &mut x);
            let c = match c {
                PreconditionerChoice::Multigrid(o) => format!("{:?} {}", o.preset, o.threshold),
                c => format!("{c:?}"),
            };
            println!(
                "  {:.8} {c} err {:.0e} {:?}",
                format!("{m:?}"),
                problem.error(&x),
                r.map(|r| (r.iterations, r.at_rounding)).ok()
            );
        }
    }
}
