//! Random lists of assignments against the same operations done one by one, to the bit.

use fastrand::Rng;
use pulp::Arch;

use super::AccumulatorLoop;
use super::forms::FORMS;
use crate::compiler::expr::{Binary, Instant, Operation, Unary};
use crate::compiler::kernel::vector::exponential::{LARGEST_EXPONENT, MODERATE};
use crate::compiler::kernel::vector::tests::{instruction_sets, run};
use crate::compiler::kernel::vector::{
    Assignment, CallOperand, Routine, StridedRows, Strip, has_fused_multiply_add,
};

const CASES: usize = 100_000;

const ROWS: usize = 2;

/// The slots start with these constants, then two uniform values and three rows.
const CONSTANTS: [f64; 3] = [0.0, -1.0, 0.3];
const FIRST_ROW: usize = 5;
const INPUTS: usize = 8;

fn operand(slot: usize) -> CallOperand {
    CallOperand { slot, uniform: slot < FIRST_ROW, constant: CONSTANTS.get(slot).copied() }
}

fn random_routine(rng: &mut Rng) -> Routine {
    use {Binary::*, Unary::*};
    let unary = |unary| Routine::Approximate(Operation::Unary(unary));
    let binary = |binary| Routine::Approximate(Operation::Binary(binary));
    match rng.u8(..16) {
        0..4 => binary(Add),
        4..6 => binary(Multiply),
        6..9 => Routine::MultiplyAdd,
        9..12 => unary(Heaviside),
        12..14 => binary(rng.choice([Subtract, Divide, Divide, Gate, Less, NotEqual]).unwrap()),
        14 => unary(rng.choice([Negate, Abs, Sqrt, Sign, Not, Exp, Tanh]).unwrap()),
        _ => rng
            .choice([1, 3, 5, 7].map(Routine::InverseRootPower))
            .filter(|_| rng.bool())
            .unwrap_or(Routine::Copy),
    }
}

/// Operands are mostly recent results, as in a formula.
fn random_assignments(rng: &mut Rng) -> Vec<Assignment> {
    let start = rng.usize(..6);
    let random = |result: usize| {
        let routine = random_routine(rng);
        let mut slots = [(); 3].map(|()| match rng.u8(..3) {
            0 => rng.usize(..result),
            1 => rng.usize(CONSTANTS.len()..INPUTS),
            _ => result - 1 - rng.usize(..2),
        });
        if matches!(routine.operation(), Some(Operation::Binary(order)) if order.is_comparison()) {
            slots[1] = 0;
        }
        (routine, slots)
    };
    let [add, step] =
        [Operation::Binary(Binary::Add), Operation::Unary(Unary::Heaviside)].map(Routine::Exact);
    // Long steps and pairs of steps would seldom come by chance.
    let starts = [
        &[][..],
        &[(add, [5, 3, 0]), (add, [8, 4, 0]), (add, [9, 1, 0]), (step, [10, 0, 0])],
        &[(add, [5, 3, 0]), (step, [8, 0, 0]), (step, [6, 0, 0]), (add, [9, 10, 0])],
    ];
    let start = starts[start.saturating_sub(3)];
    let all = start.iter().copied().chain((INPUTS + start.len()..INPUTS + 7).map(random));
    all.zip(INPUTS..)
        .map(|((routine, slots), result)| Assignment::new(routine, slots.map(operand), result))
        .collect()
}

/// The numbers of each input, with a copy of a uniform one for each node. Only `is_wild` ones may
/// be zero, negative or not finite, or cancel.
fn random_inputs(rng: &mut Rng, len: usize, is_wild: bool) -> Vec<Vec<f64>> {
    let mut number = |rarity: usize| match rng.usize(..rarity) {
        0 if is_wild => rng.choice([0.0, -0.0, 1.0, -1.0, 1.0, f64::NAN, f64::INFINITY]).unwrap(),
        _ if is_wild => 4.0 * rng.f64() - 2.0,
        _ => 1.0 + rng.f64(),
    };
    let mut inputs = CONSTANTS.map(|constant| vec![constant; ROWS * len]).to_vec();
    for slot in CONSTANTS.len()..INPUTS {
        inputs.push(match slot < FIRST_ROW {
            true => (0..ROWS).flat_map(|_| vec![number(2); len]).collect(),
            false => (0..ROWS * len).map(|_| number(40)).collect(),
        });
    }
    inputs
}

/// `None` if an elementary function gets an argument that the machine is never given.
fn one_by_one(assignment: &Assignment, values: &[Vec<f64>], arch: Arch) -> Option<Vec<f64>> {
    let [a, b, c] = assignment.operands.map(|operand| &values[operand.slot]);
    let each =
        |value: &dyn Fn([f64; 3]) -> f64| (0..a.len()).map(|n| value([a[n], b[n], c[n]])).collect();
    let function = |covers: &dyn Fn(&f64) -> bool| {
        let is_covered = a.iter().all(|a| a.is_nan() || covers(a));
        is_covered.then(|| run(assignment.routine, arch, &mut [a.clone(), b.clone()]))
    };
    match (assignment.routine, assignment.routine.operation()) {
        (Routine::InverseRootPower(_), _) => function(&|a| MODERATE.contains(a)),
        (_, Some(Operation::Unary(Unary::Exp | Unary::Tanh))) => {
            function(&|&a| a < LARGEST_EXPONENT)
        }
        (_, Some(operation)) => Some(each(&|operands| operation.of(operands, None).unwrap())),
        (Routine::Copy, _) => Some(a.clone()),
        _ if has_fused_multiply_add(arch) => Some(each(&|[a, b, c]| a.mul_add(b, c))),
        _ => Some(each(&|[a, b, c]| a * b + c)),
    }
}

/// Whether the case could be checked.
fn check(
    assignments: &[Assignment],
    needed: &[usize],
    mut values: Vec<Vec<f64>>,
    arch: Arch,
) -> bool {
    let mut expected = values.clone();
    for assignment in assignments {
        let Some(result) = one_by_one(assignment, &expected, arch) else { return false };
        expected.push(result);
    }
    let len = values[0].len() / ROWS;
    values.resize(expected.len(), vec![-77.0; ROWS * len]);
    let rows = |values: &mut Vec<f64>| StridedRows { start: values.as_mut_ptr(), stride: len };
    let mut slots: Vec<_> = values.iter_mut().map(rows).collect();
    let strip = Strip::new(&mut slots, [ROWS, len], Instant::default());
    // SAFETY: each slot has its own rows of this length.
    unsafe { AccumulatorLoop::new(assignments, needed, arch).run(&strip) };
    for (a, b) in needed.iter().flat_map(|&slot| values[slot].iter().zip(&expected[slot])) {
        let agrees = a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        assert!(agrees, "{a} for {b} in rows of {len} on {arch:?}: {needed:?} of {assignments:#?}");
    }
    true
}

#[test]
fn every_form_gives_the_bits_of_the_separate_operations() {
    let mut rng = Rng::with_seed(6);
    let mut checks = vec![0; FORMS.len()];
    for case in 0..CASES {
        let assignments = random_assignments(&mut rng);
        let needed: Vec<_> = (0..rng.usize(1..3)).map(|_| INPUTS + rng.usize(2..7)).collect();
        let fused = AccumulatorLoop::new(&assignments, &needed, Arch::Scalar);
        let forms = || fused.variants[0].iter().map(|assembled| usize::from(assembled.form));
        // Most of the time goes to forms that are rare.
        if case % 50 != 0 && forms().all(|form| checks[form] >= 10) {
            continue;
        }
        // These lengths take every size of block, and every way to end a row.
        for (len, is_wild) in [(rng.usize(1..40), true), (rng.usize(40..300), true), (141, false)] {
            let inputs = random_inputs(&mut rng, len, is_wild);
            if instruction_sets()
                .into_iter()
                .all(|arch| check(&assignments, &needed, inputs.clone(), arch))
            {
                forms().for_each(|form| checks[form] += 1);
            }
        }
    }
    let missed: Vec<_> = FORMS.iter().zip(checks).filter(|&(_, checks)| checks == 0).collect();
    assert!(missed.is_empty(), "{missed:?}");
}
