//! Each pass alone: what it does, what it leaves, and that the values stay.

use fastrand::Rng;

use super::{PASSES, Pass};
use crate::compiler::expr::tests::{postfix, random_formula};
use crate::compiler::kernel::tests::{CHOSEN, Lattice, assert_agrees};

#[test]
fn each_pass_alone_keeps_the_values() {
    let mut rng = Rng::with_seed(3);
    let lattice = Lattice::new([4, 4, 10]);
    let random: Vec<_> = (0..400).map(|_| random_formula(&mut rng, 4)).collect();
    let mut changes = vec![0; PASSES.len()];
    for text in CHOSEN.iter().copied().chain(random.iter().map(String::as_str)) {
        let (graph, root) = postfix(text);
        let expected = lattice.interpret(&graph, root);
        for (Pass { name, rule }, changes) in PASSES.iter().zip(&mut changes) {
            let mut formula = lattice.formula(&graph, root);
            if formula.rewrite(rule) {
                *changes += 1;
                let values = lattice.interpret(formula.graph(), formula.root());
                assert_agrees(&values, &expected, &format!("{name}: {text}"));
            }
        }
    }
    assert!(!changes.contains(&0), "{changes:?}");
}

#[test]
fn each_pass_rewrites_its_kind_and_no_more() {
    let lattice = Lattice::new([9, 9, 9]);
    for (pass, before, after) in [
        ("divisions", "x z * 4 /", "x*z*0.25"),
        ("divisions", "x z * 3 / floor", "floor(x*z/3)"),
        ("powers", "x z * 5 ^", "x*z*((x*z)^2)^2"),
        ("powers", "x 3 ^ 1 <", "x^3 < 1"),
        ("sums by", "x z + y + z sin +", "x + y + (z + sin(z))"),
        ("sums by", "x z + y + H", "H(x + z + y)"),
        ("sums by", "x z + y + sqrt", "sqrt(x + z + y)"),
        ("sums by", "x 1e6 + z 1e6 + - y +", "1e6 + x - (1e6 + z) + y"),
        ("exponentials", "x z - exp", "exp(x)*exp(-z)"),
        ("exponentials", "x 900 * z - exp", "exp(x*900 - z)"),
        ("sines", "x t + sin", "sin(x)*cos(t) + cos(x)*sin(t)"),
        ("sines", "x z + sin x z + /", "sin(x + z)/(x + z)"),
        ("products by", "x z * y *", "x*y*z"),
        ("products by", "x 1e200 * z * y *", "x*1e200*z*y"),
        (
            "skip",
            "x z + y < y z * x + exp *",
            "if((x + -1 < y) == 0, 0, if((x + z < y) == 0, 0, (x + z < y)*exp(y*z + x)))",
        ),
        ("without testing", "z H x *", "H(z)*x"),
        ("without testing", "z H z ln *", "if(H(z) == 0, 0, H(z)*ln(z))"),
        ("squares", "x 2 ^ y 2 ^ + z 2 ^ + sqrt 3 <", "x^2 + y^2 + z^2 < 9"),
        ("squares", "x y + z + sqrt 3 <", "sqrt(x + y + z) < 3"),
        ("minus signs", "x y * z -", "x*y + -z"),
        ("minus signs", "1 x y * z + - H", "H(1 + (-(x*y) + -z))"),
        ("minus signs", "x y * z + 2 <", "x*y + z + -2 < 0"),
        ("minus signs", "x y * z / t exp <", "x*y/z < exp(t)"),
    ] {
        let (graph, root) = postfix(before);
        let mut formula = lattice.formula(&graph, root);
        formula.rewrite(PASSES.iter().find(|other| other.name.contains(pass)).unwrap().rule);
        assert_eq!(formula.graph().text(formula.root(), ["x", "y", "z"], &|_| None), after);
    }
}
