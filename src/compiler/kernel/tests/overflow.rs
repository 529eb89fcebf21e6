//! Derivatives whose parts overflow, in the interpreter and the kernels, against closed forms.

use std::f64::consts::LN_10;

use super::*;

/// 1/(1 + exp(-u)), in a form that does not overflow.
fn logistic(u: f64) -> f64 {
    (u.min(0.0)).exp() / (1.0 + (-u.abs()).exp())
}

/// The derivative of the logistic function.
fn bell(u: f64) -> f64 {
    logistic(u) * logistic(-u)
}

/// 1/cosh(u)^2.
fn sech_squared(u: f64) -> f64 {
    4.0 * bell(2.0 * u)
}

/// A formula of `U`, how often it is differentiated, and the result.
type Case = (&'static str, i32, fn(f64) -> f64);

const CASES: &[Case] = &[
    ("1 1 U exp + /", 1, |u| -bell(u)),
    ("1 1 U exp + /", 2, |u| bell(u) * (u / 2.0).tanh()),
    ("1 1 U exp + /", 3, |u| bell(u) * (6.0 * bell(u) - 1.0)),
    ("1 U exp + -1 ^", 1, |u| -bell(u)),
    ("1 U exp + -1 ^", 2, |u| bell(u) * (u / 2.0).tanh()),
    ("1 1 U exp + sqrt /", 1, |u| -0.5 * logistic(u) * logistic(-u).sqrt()),
    ("1 1 U exp 0.5 max + /", 1, |u| if u > 0.5_f64.ln() { -bell(u) } else { 0.0 }),
    ("1 1 10 U ^ + /", 1, |u| -LN_10 * bell(LN_10 * u)),
    ("U 2000 + H 1 1 U exp + / *", 1, |u| -bell(u)),
    ("1 U exp + ln", 1, logistic),
    ("1 U exp + ln", 2, bell),
    ("1 U exp + log10", 1, |u| logistic(u) / LN_10),
    ("U cosh ln", 1, f64::tanh),
    ("1 U cosh 2 ^ /", 1, |u| -2.0 * u.tanh() * sech_squared(u)),
    ("U tanh", 1, sech_squared),
    ("U tanh", 2, |u| -2.0 * u.tanh() * sech_squared(u)),
    ("U exp atan", 1, |u| 0.5 / u.cosh()),
    ("U sinh atan", 1, |u| 1.0 / u.cosh()),
    ("U exp inv exp", 1, |u| -(u - u.exp()).exp()),
    ("U exp inv exp", 2, |u| (2.0 * u - u.exp()).exp() - (u - u.exp()).exp()),
    ("-1 U 2 ^ / exp", 1, |u| if u == 0.0 { 0.0 } else { 2.0 / u.powi(3) * (-u.powi(-2)).exp() }),
    ("-1 U 2 ^ / exp", 2, |u| match u.powi(-2) {
        f64::INFINITY => 0.0,
        v => (4.0 * v - 6.0) * v * v * (-v).exp(),
    }),
    ("U 200 ^ inv exp", 1, |u| -200.0 * u.signum() * (199.0 * u.abs().ln() - u.powi(200)).exp()),
];

#[test]
fn derivatives_are_finite_far_from_an_edge() {
    let lattice = Lattice::new([3073, 1, 1]);
    for &(formula, order, exact) in CASES {
        let text = formula.replace('U', "x 1024 *") + &" x derivative".repeat(order as usize);
        let exact = |point: &Point| exact(1024.0 * point[0]) * 1024_f64.powi(order);
        let expected: Vec<_> = lattice.points().iter().map(exact).collect();
        assert!(expected.iter().all(|value| value.is_finite()), "{text}");
        let (graph, root) = postfix(&text);
        assert_agrees(&lattice.interpret(&graph, root), &expected, &text);
        for arch in instruction_sets() {
            let mut kernel = lattice.compile(&text, MEMORY_BUDGET, arch);
            assert_agrees(&fill(&mut kernel, lattice.nodes, INSTANT), &expected, &text);
        }
    }
}

#[test]
fn the_slope_of_a_fermi_law_is_finite_at_any_potential() {
    let (mut graph, law) = postfix("1 1 v exp + /");
    let slope = graph.derivative_in_inputs(law);
    let potentials = [-1e6, -800.0, -1.0, 0.0, 30.0, 709.0, 710.0, 1e6];
    let mut values = [0.0; 8];
    let inputs = |_| InputValues::PerPoint(&potentials);
    let kernel = PointKernel::compile(&graph, slope);
    kernel.evaluate_with_inputs(&[[0.0; 3]; 8], INSTANT, &inputs, &mut values);
    assert_agrees(&values, &potentials.map(|u| -bell(u)), "a Fermi law");
}

#[test]
fn poles_and_undefined_values_stay() {
    for (formula, x) in [
        ("1 x exp 1 - /", 0.0),
        ("x ln 0.5 * exp", 0.0),
        ("x 10 ^ 0.05 ^", 0.0),
        ("x sqrt 1 x 1000 + exp + /", 0.0),
        ("x sqrt 1 x 1000 + exp + /", -1.0),
        ("x 1 - sqrt -1 x 2 ^ / exp *", 0.0),
        ("x exp 1 x exp + /", 1000.0),
        ("1 x exp exp + ln", 50.0),
        ("x exp sqrt", 2000.0),
    ] {
        let (graph, root) = postfix(&format!("{formula} x derivative"));
        let value = graph.evaluate(root, [x, 0.0, 0.0], INSTANT);
        assert!(!value.is_finite(), "{formula} at {x} has the slope {value}");
    }
}

#[test]
fn a_boltzmann_factor_needs_no_second_formula() {
    let (mut graph, law) = postfix("v x / exp 3 * v inv exp -");
    let slope = graph.derivative_in_inputs(law);
    let is_plain = |node| graph.operands(node) == graph.defining_operands(node);
    assert!(graph.reachable(slope).into_iter().all(is_plain));
}
