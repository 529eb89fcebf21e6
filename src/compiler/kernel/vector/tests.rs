//! The vector mathematics against the scalar library, on every instruction set of this processor.

use fastrand::Rng;
use pulp::Arch;

use super::{
    AccumulatorLoop, Assignment, Call, CallOperand, Routine, Strip, WideLoop, can_accumulate,
};
use crate::compiler::expr::{Binary, Graph, Instant, Interval, Operation, Unary};

pub(crate) fn instruction_sets() -> Vec<Arch> {
    let mut sets = vec![Arch::Scalar];
    #[cfg(target_arch = "x86_64")]
    sets.extend(
        [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)]
            .into_iter()
            .flatten(),
    );
    #[cfg(not(target_arch = "x86_64"))]
    sets.push(Arch::new());
    sets
}

const EDGES: [f64; 14] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    1e-160,
    0.5,
    1.0,
    2.0,
    8.0,
    709.7,
    745.0,
    1e160,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

/// Any bit pattern, moderate sizes, and the neighbourhoods of 1 and of multiples of pi/2.
fn argument(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..8) {
        0 => f64::from_bits(rng.u64(..)),
        1 => EDGES[rng.usize(..EDGES.len())],
        2 => 1.0 + (rng.f64() - 0.5) * 0.5f64.powi(rng.i32(..50).rem_euclid(50)),
        3 => std::f64::consts::FRAC_PI_2 * f64::from(rng.u32(..6_000_000) >> rng.u32(..22)),
        4 => 760.0 * rng.f64(),
        5 => 30.0 * rng.f64(),
        _ => (rng.f64() * 8.0 - 6.0).exp(),
    };
    if rng.bool() { size } else { -size }
}

pub(super) fn run(routine: Routine, arch: Arch, rows: &mut [Vec<f64>; 2]) -> Vec<f64> {
    let mut result = vec![0.0; rows[0].len()];
    let mut slots = [rows[0].as_mut_ptr(), rows[1].as_mut_ptr(), result.as_mut_ptr()]
        .map(super::StridedRows::repeating);
    let assignment = Assignment::new(routine, [0, 1, 0].map(CallOperand::varying), 2);
    let is_exact = matches!(routine, Routine::Exact(_));
    let wide_loop = match is_exact && can_accumulate(routine, Interval::ANY, None) {
        true => WideLoop::Accumulator(AccumulatorLoop::new(&[assignment], &[2], arch)),
        false => WideLoop::Routine(Call::new(&assignment, arch, &Graph::default())),
    };
    let strip = Strip::new(&mut slots, [1, result.len()], Instant::default());
    // SAFETY: the three rows are distinct and equally long.
    unsafe { wide_loop.run(&strip) };
    result
}

/// The largest error in units in the last place of the result, or of `floor` where that is larger.
fn largest_error(routine: Routine, arch: Arch, floor: f64) -> f64 {
    let mut rng = Rng::with_seed(5);
    let mut rows = [(); 2].map(|()| (0..100_003).map(|_| argument(&mut rng)).collect::<Vec<_>>());
    if let Routine::InverseRootPower(n) = routine {
        rows[1].fill(-0.5 * f64::from(n));
    }
    let errors = run(routine, arch, &mut rows).into_iter().enumerate().map(|(node, actual)| {
        let operands = [rows[0][node], rows[1][node], rows[0][node]];
        let expected = routine.operation().unwrap().of(operands, None).unwrap();
        if actual.to_bits() == expected.to_bits() || actual.is_nan() && expected.is_nan() {
            return 0.0;
        }
        let is_comparable = actual.is_finite() && expected.is_finite() && actual != expected;
        assert!(is_comparable, "{routine:?} of {operands:?} on {arch:?}: {actual} for {expected}");
        let size = expected.abs().max(floor).max(f64::MIN_POSITIVE);
        (actual - expected).abs() / (size - size.next_down())
    });
    errors.fold(0.0, f64::max)
}

/// These bounds are the table in `docs/internals/kernels.md`.
#[test]
fn functions_stay_within_their_documented_error() {
    use Unary::*;
    let unary = [
        (Exp, 1.0),
        (Ln, 1.0),
        (Log10, 2.0),
        (Sin, 3.0),
        (Cos, 4.0),
        (Tan, 4.0),
        (Asin, 2.0),
        (Acos, 3.0),
        (Atan, 2.0),
        (Sinh, 2.0),
        (Cosh, 2.0),
        (Tanh, 3.0),
        (Erf, 1.0),
        (Erfc, 5.0),
        (BesselJ(0), 10.0),
        (BesselJ(1), 5.0),
    ];
    let binary = [(Binary::Atan2, 2.0), (Binary::Hypot, 1.0), (Binary::Power, 3.0)];
    let bounds = (unary
        .map(|(unary, bound)| (Routine::Approximate(Operation::Unary(unary)), bound))
        .into_iter())
    .chain(binary.map(|(binary, bound)| (Routine::Approximate(Operation::Binary(binary)), bound)))
    .chain([1, 3, 5, 7].map(|n| (Routine::InverseRootPower(n), 4.0)));
    for (routine, bound) in bounds {
        // Near their zeros the Bessel functions keep only an absolute error.
        let is_bessel = matches!(routine.operation(), Some(Operation::Unary(BesselJ(_))));
        for arch in instruction_sets() {
            let error = largest_error(routine, arch, if is_bessel { 1.0 } else { 0.0 });
            assert!(error <= bound, "{routine:?} is {error} ULP off on {arch:?}");
        }
    }
}

#[test]
fn exact_routines_match_to_the_bit() {
    use {Binary::*, Unary::*};
    let unary = [Negate, Not, Abs, Sign, Heaviside, Floor, Ceil, Round, Sqrt].map(Operation::Unary);
    let binary = [Add, Subtract, Multiply, Divide, Less, Equal, And, Or, Min, Max, Modulo, Gate];
    for operation in
        unary.into_iter().chain(binary.map(Operation::Binary)).chain([Operation::Select])
    {
        for arch in instruction_sets() {
            assert_eq!(largest_error(Routine::Exact(operation), arch, 0.0), 0.0, "{operation:?}");
        }
    }
}

#[test]
fn round_values_come_out_exactly() {
    use Unary::*;
    let cases = [
        (Cos, 0.0, 1.0),
        (Sin, std::f64::consts::FRAC_PI_2, 1.0),
        (Exp, 0.0, 1.0),
        (Ln, 1.0, 0.0),
        (Tanh, 30.0, 1.0),
        (Erfc, 0.0, 1.0),
        (BesselJ(0), 0.0, 1.0),
    ];
    for (unary, argument, expected) in cases {
        for arch in instruction_sets() {
            let result = run(
                Routine::Approximate(Operation::Unary(unary)),
                arch,
                &mut [vec![argument], vec![0.0]],
            );
            assert_eq!(result, [expected], "{unary:?} on {arch:?}");
        }
    }
}
