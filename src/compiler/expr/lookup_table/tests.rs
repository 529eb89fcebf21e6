//! Tables against the multilinear functions that they sample.

use fastrand::Rng;

use super::{Differentiated, LookupTable};

/// An even axis, one with half cells at its ends, and one that must be searched.
const AXES: [&[f64]; 3] =
    [&[-0.3, -0.2, -0.1, 0.0, 0.1], &[0.0, 0.25, 0.75, 1.25, 1.5], &[-1.0, 1e-3, 0.01, 0.02, 2.0]];

fn sampled(function: impl Fn([f64; 3]) -> f64) -> LookupTable {
    let at = |point: usize| [AXES[0][point / 25], AXES[1][point / 5 % 5], AXES[2][point % 5]];
    LookupTable::new("m", AXES.map(Vec::from).into(), (0..125).map(at).map(function).collect())
}

fn random_point(rng: &mut Rng) -> [f64; 3] {
    AXES.map(|axis| match rng.u8(..4) {
        0 => axis[rng.usize(..5)],
        _ => axis[0] + (axis[4] - axis[0]) * (1.4 * rng.f64() - 0.2),
    })
}

#[test]
fn a_product_of_piecewise_linear_functions_and_its_derivatives_are_exact() {
    let kinks = [-0.1, 0.75, 0.01];
    let factor = |axis: usize, at: f64| 1.0 + at + 3.0 * (at - kinks[axis]).abs();
    let table = sampled(|point| (0..3).map(|axis| factor(axis, point[axis])).product());
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let (point, is_slope) = (random_point(&mut rng), [(); 3].map(|()| rng.u8(..3) == 0));
        let expected = (0..3).map(|axis| match (point[axis], AXES[axis][0], AXES[axis][4]) {
            (at, lower, upper) if !is_slope[axis] => factor(axis, at.clamp(lower, upper)),
            (at, lower, upper) if at < lower || at >= upper => 0.0,
            (at, ..) if at < kinks[axis] => -2.0,
            _ => 4.0,
        });
        let error = table.derivative(point, Differentiated(is_slope)) - expected.product::<f64>();
        assert!(error.abs() < 1e-10, "{error:e} at {point:?} in {is_slope:?}");
    }
}

#[test]
fn infinity_is_held_and_nan_passes_through() {
    let table = sampled(|[x, y, z]| x + y + z);
    assert_eq!(table.value([f64::INFINITY, f64::NEG_INFINITY, 2.0]), 2.1);
    assert!(table.value([9.0, f64::NAN, 0.0]).is_nan());
    let plane = LookupTable::new("m", vec![vec![5.0], vec![0.0, 2.0]], vec![1.0, 3.0]);
    assert_eq!([-1.0, 5.0, 9.0].map(|x| plane.value([x, 1.0, f64::NAN])), [2.0; 3]);
}

#[test]
fn bounds_hold_every_value_and_close_on_a_point() {
    let table = sampled(|[x, y, z]| (40.0 * x + 7.0 * y * z).sin());
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let [a, b] = [(); 2].map(|()| random_point(&mut rng));
        let [lower, upper] = table.bounds(|axis| [a[axis].min(b[axis]), a[axis].max(b[axis])]);
        for _ in 0..20 {
            let value =
                table.value([0, 1, 2].map(|axis| a[axis] + rng.f64() * (b[axis] - a[axis])));
            assert!(lower - 1e-14 <= value && value <= upper + 1e-14);
        }
        assert_eq!(table.bounds(|axis| [a[axis]; 2]), [table.value(a); 2]);
    }
}

#[test]
fn a_repeated_coordinate_is_a_jump_to_the_upper_side() {
    // The first is even enough for its cells to be guessed, and the second must be searched.
    for end in [2.0, 100.0] {
        let along = vec![0.0, 0.0, 1.0, 1.0, end, end];
        let table = LookupTable::new("w", vec![along], vec![-7.0, 0.0, 2.0, 5.0, 5.0, 9.0]);
        let values = [-1.0, 0.0, 0.5, 1.0, end.next_down(), end].map(|at| table.value([at; 3]));
        assert_eq!(values, [-7.0, 0.0, 1.0, 5.0, 5.0, 9.0]);
        let slope = |at| table.derivative([at; 3], Differentiated([true, false, false]));
        assert_eq!([-1.0, 0.0, 1f64.next_down(), 1.0, end].map(slope), [0.0, 2.0, 2.0, 0.0, 0.0]);
        assert_eq!(table.bounds(|_| [0.5, 1.0]), [1.0, 5.0]);
        assert_eq!(table.bounds(|_| [1.0, 1.5]), [5.0, 5.0]);
        assert_eq!(table.bounds(|_| [-1.0, 0.0]), [-7.0, 0.0]);
    }
}
