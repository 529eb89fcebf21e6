//! Graded grids, and the growing layers beyond an open wall.

use super::graded_samples::{GradedBox, SampleAxis};
use super::*;
use crate::numerics::grid::{Axis, CoordinateSystem, Grid};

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
fn the_memory_estimate_counts_the_slowly_shrinking_levels() {
    let bytes = |axis: Axis| {
        let cube = Grid::new(CoordinateSystem::Cartesian, &vec![axis; 3]);
        memory_needed(&cube, &SolverOptions::default())
    };
    let growing = |ratio: f64| Axis::graded((0..=60).map(|node| ratio.powi(node)).collect());
    let [even, gentle, steep] = [Axis::new(0.0, 1.0, 60), growing(1.01), growing(1.3)].map(bytes);
    assert!(even < gentle && 3 * even < steep, "{even}, {gentle} and {steep}");
}
