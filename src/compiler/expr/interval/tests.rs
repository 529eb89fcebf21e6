//! Intervals against the interpreter. The kernels' tests do the same for their own bounds.

use fastrand::Rng;

use super::{Enclosure, Interval, IntervalFormula};
use crate::compiler::expr::tests::{postfix, random_formula, simple_calls};
use crate::compiler::expr::{Binary, Instant, Operation, Unary};

fn interval(random: &mut Rng) -> Interval {
    let mut end = || f64::from(random.i32(-12..12)) / [1.0, 4.0, 7.0][random.usize(..3)];
    let (first, second) = (end(), end());
    Interval::hull(&[first, if random.u8(..4) == 0 { first } else { second }])
}

fn inside(bounds: Interval, random: &mut Rng) -> f64 {
    bounds.lower + bounds.width() * random.f64()
}

/// The operation of every operator and built-in function.
fn operations() -> Vec<Operation> {
    use Binary::*;
    let arithmetic = [Add, Subtract, Multiply, Divide, Gate, Fallback];
    let logic = [Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual, And, Or];
    let operators = arithmetic.into_iter().chain(logic).map(Operation::Binary);
    let functions = simple_calls().map(|text| {
        let (graph, root) = postfix(&text);
        graph.operation(root)
    });
    operators.chain(functions).chain([Operation::Unary(Unary::Not), Operation::Select]).collect()
}

#[test]
fn intervals_hold_every_value_that_an_operation_takes() {
    let operations = operations();
    let mut random = Rng::with_seed(3);
    for _ in 0..20_000 {
        let operands = [(); 3].map(|()| interval(&mut random));
        let values = operands.map(|operand| inside(operand, &mut random));
        for &operation in &operations {
            let value = operation.of(values, None).unwrap();
            for (enclosure, slack) in [(Enclosure::Tight, 1e-12), (Enclosure::Conservative, 0.0)] {
                let bounds = enclosure.of(operation, |position| operands[position]);
                let holds = (bounds.lower - slack..=bounds.upper + slack).contains(&value)
                    || value.is_nan() && bounds.may_be_nan;
                assert!(holds, "{enclosure:?} {operation:?} {operands:?} {values:?}");
            }
        }
    }
}

#[test]
fn a_formulas_bounds_hold_the_interpreters_values() {
    let mut random = Rng::with_seed(4);
    let instant = Instant { time: 0.375, ..Instant::default() };
    for _ in 0..4000 {
        let text = random_formula(&mut random, 3);
        let (graph, root) = postfix(&text);
        let sides = [(); 3].map(|()| interval(&mut random));
        let mut corners = [sides.map(|side| side.lower), sides.map(|side| side.upper)];
        if random.bool() {
            // A half-space, as in the search for a region's bounds.
            let (side, axis) = (random.usize(..2), random.usize(..3));
            let face = corners[side][axis];
            corners = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
            corners[side][axis] = face;
        }
        let Interval { lower: least, upper: greatest, may_be_nan } =
            IntervalFormula::new(&graph, root).interval(corners, instant.time);
        for _ in 0..8 {
            let point = sides.map(|side| inside(side, &mut random));
            let value = graph.evaluate(root, point, instant);
            assert!(may_be_nan || !value.is_nan(), "`{text}` is NaN at {point:?}");
            let slack = 1e-9 * (1.0 + value.abs());
            let is_outside = value < least - slack || value > greatest + slack;
            assert!(!is_outside, "`{text}` is {value} at {point:?}, not {least} to {greatest}");
        }
    }
}
