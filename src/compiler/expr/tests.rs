//! The meaning of formulas, against closed forms and published values.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::diagnostic::source::{Sources, Span};

const OPERATORS: [(&str, Binary); 13] = [
    ("+", Binary::Add),
    ("-", Binary::Subtract),
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("^", Binary::Power),
    ("<", Binary::Less),
    ("<=", Binary::LessEqual),
    (">", Binary::Greater),
    (">=", Binary::GreaterEqual),
    ("==", Binary::Equal),
    ("!=", Binary::NotEqual),
    ("and", Binary::And),
    ("or", Binary::Or),
];

/// Builds a formula from words in postfix order, as in `x 2 ^ sin`. A span is a word's number,
/// `w`, `m2` and `m3` are tables of one to three arguments. `u` is input 2, which varies in time,
/// and `v` is input 7, which varies in space too.
pub(crate) fn postfix(text: &str) -> (Graph, NodeId) {
    let file = Sources::default().add("formula", String::new());
    let table = Arc::new(LookupTable::new("w", vec![vec![-1.0, 0.0, 2.0]], vec![2.0, 4.0, 3.0]));
    let axes = [vec![-1.0, 0.0, 1.0, 2.0], vec![-0.5, -0.4, -0.3, 1.5], vec![0.0, 1.0]];
    let maps = [(2, 16), (3, 32)].map(|(arity, points)| {
        let values = (0..points).map(|point| f64::from(point * point % 7)).collect();
        Arc::new(LookupTable::new("m", axes[..arity].to_vec(), values))
    });
    let (mut graph, mut stack) = (Graph::default(), Vec::new());
    for (word, number) in text.split_whitespace().zip(0..) {
        let span = Span { file, start: number, end: number };
        let mut take = |count: usize| stack.split_off(stack.len() - count);
        let node = if let Some(&(_, binary)) = OPERATORS.iter().find(|(symbol, _)| *symbol == word)
        {
            let operands = take(2);
            graph.binary(binary, operands[0], operands[1], span)
        } else if let Some(builtin) = Builtin::named(word) {
            let count = if word == "gauss" { 2 } else { *builtin.arity().start() };
            graph.call(builtin, &take(count), number.into(), span).unwrap()
        } else {
            match word {
                "x" | "y" | "z" => graph.coordinate("xyz".find(word).unwrap()),
                "t" => graph.time(),
                "u" => graph.input(2, Dependence::TIME),
                "v" => graph.input(7, Dependence::SPACE | Dependence::TIME),
                "not" => graph.unary(Unary::Not, take(1)[0], span),
                "w" => graph.table(&table, &take(1), span),
                "m2" => graph.table(&maps[0], &take(2), span),
                "m3" => graph.table(&maps[1], &take(3), span),
                _ => graph.constant(word.parse().unwrap(), span),
            }
        };
        stack.push(node);
    }
    assert_eq!(stack.len(), 1, "{text}");
    (graph, stack[0])
}

/// A call of each ordinary built-in function of one or two arguments, in postfix order. Tests that
/// use these cover a new function without being changed.
pub(crate) fn simple_calls() -> impl Iterator<Item = String> {
    BUILTINS.iter().filter_map(|builtin| match builtin.arity().start() {
        _ if builtin.is_random() || builtin.rule == DimensionRule::Derivative => None,
        1 => Some(format!("x {}", builtin.name)),
        2 => Some(format!("x z {}", builtin.name)),
        _ => None,
    })
}

/// A random formula in postfix order. It may well have poles, overflows and roots of negative
/// numbers, which the tests need too.
pub(crate) fn random_formula(rng: &mut Rng, depth: u32) -> String {
    let mut pick = |words: &'static str| {
        let words: Vec<_> = words.split(',').collect();
        words[rng.usize(..words.len())]
    };
    let (count, word) = match pick("leaf,join,join,join,join,one,one,two,step,if") {
        kind if kind == "leaf" || depth == 0 => {
            (0, pick("x,y,z,x,y,z,t,t,0,0.5,1,-2,3.7,x 0.3 *,z 2 ^"))
        }
        "join" => (2, pick("+,+,-,*,*,/")),
        "one" => {
            (1, pick("exp,sin,cos,inv,sqrt,ln,tanh,abs,2 ^,3 ^,-1.5 ^,0.5 ^,erf,atan,J1,w,rand +"))
        }
        "two" => (2, pick("min,max,hypot,atan2,^,mod,+ exp,- sin,+ cos")),
        "step" => {
            (3, pick("- H *,< *,>= *,== +,+ floor *,- sign +,> x 0 > and *,!= z 1 <= or not +"))
        }
        _ => (3, pick("0 > y x if + +,if")),
    };
    let operands = (0..count).map(|_| random_formula(rng, depth - 1) + " ");
    operands.collect::<String>() + word
}

fn at(text: &str, x: f64) -> f64 {
    let (graph, root) = postfix(text);
    graph.evaluate(root, [x, 0.7, -0.4], Instant { time: 0.3, ..Instant::default() })
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs(), "{actual} is not {expected}");
}

#[test]
fn an_input_has_no_derivative_in_what_it_varies_with() {
    let (mut graph, root) = postfix("u x * v +");
    assert_eq!(graph.inputs_of(root), [2, 7]);
    let span = graph.occurrences[0].1;
    let (x, t) = (graph.coordinate(0), graph.time());
    assert_eq!(graph.derivative(root, x, span), Err(CallError::InputDerivative));
    let product = graph.operands(root)[0];
    assert_eq!(graph.derivative(product, t, span), Err(CallError::InputDerivative));
    assert_eq!(graph.derivative(product, x, span), Ok(graph.input(2, Dependence::TIME)));
}

#[test]
fn a_step_closes_its_whole_chain() {
    for text in [
        "x H x sqrt *",
        "x sqrt x 0 > *",
        "x sqrt 2 x H * inv *",
        "x H 0 / x ln *",
        "-1 H x sqrt *",
        "x sqrt 1 0 < 3 / inv *",
        "x sqrt H x H *",
        "x H -1 sqrt *",
    ] {
        assert_eq!(at(text, -1.0), 0.0, "{text}");
    }
}

#[test]
fn nan_passes_through_everything_else() {
    for text in [
        "x sqrt x H /",
        "0 x sqrt *",
        "x H 0 + x sqrt *",
        "1 x H 2 if x sqrt *",
        "x sqrt H",
        "x sqrt sign",
        "x sqrt 0 !=",
        "x sqrt 1 min",
        "1 x sqrt max",
        "x sqrt 0 ^",
        "1 x sqrt ^",
        "1 0 / x sqrt hypot",
        "x sqrt 0 > 1 2 if",
    ] {
        assert!(at(text, -1.0).is_nan(), "{text}");
    }
    assert_eq!(at("x 0 > x sqrt 7 if", -1.0), 7.0);
    assert_eq!(at("x x ^", 0.0), 1.0);
}

#[test]
fn blame_finds_the_innermost_word_that_counts() {
    for (text, word) in [
        ("x sqrt 1 + exp", Some(1)),
        ("x H x sqrt * x sqrt 2 * +", Some(6)),
        ("x 0 > -1 sqrt -2 ln if", Some(6)),
        ("x 2 + H x 1 + / 3 *", Some(7)),
        ("1 x 1 + / atan x ln +", Some(7)),
        ("x H x sqrt *", None),
    ] {
        let (graph, root) = postfix(text);
        let span = graph.blame(root, [-1.0; 3], Instant::default());
        assert_eq!(span.map(|span| span.start), word, "{text}");
    }
}

#[test]
fn equal_parts_are_shared_and_constants_folded() {
    assert_eq!(postfix("x sin x sin +").0.len(), 3);
    let (graph, root) = postfix("2 3 ^ 1 - 2 mod");
    assert_eq!(graph.as_constant(root), Some(1.0));
    let (graph, root) = postfix("y t *");
    assert_eq!(graph.dependence(root), Dependence::axis(1) | Dependence::TIME);
}

#[test]
fn special_functions_match_tables() {
    for (text, x, expected) in [
        ("x I0", 1.0, 1.266_065_877_752_008_4),
        ("x I1", -5.0, -24.335_642_142_450_524),
        ("x I0", 50.0, 2.932_553_783_849_336e20),
        ("x I1", 100.0, 1.068_369_390_338_162_5e42),
        ("x ellipk", 0.5, 1.854_074_677_301_372),
        ("x ellipe", 0.5, 1.350_643_881_047_675_5),
        ("x ellipk", -1.0, 1.311_028_777_146_06),
        ("x ellipe", 1.0, 1.0),
        ("x ellipk x derivative", 0.0, PI / 8.0),
        // Legendre's relation.
        ("x ellipe x ellipk - 1 x - ellipk * 1 x - ellipe x ellipk * +", 1.0 / 1024.0, FRAC_PI_2),
    ] {
        assert_near(at(text, x), expected, 4e-15);
    }
    assert!(at("x ellipk", 1.5).is_nan() && at("x I0", 713.0).is_finite());
}

#[test]
fn a_table_is_linear_inside_and_held_outside() {
    assert_eq!(
        [-5.0, -0.5, 0.0, 1.0, 2.0, 9.0].map(|x| at("x w", x)),
        [2.0, 3.0, 4.0, 3.5, 3.0, 3.0]
    );
}

#[test]
fn a_flat_part_has_no_slope_whatever_is_applied_to_it() {
    for text in ["x 0 max sqrt x derivative", "x H x * sqrt x derivative"] {
        assert_eq!([-1.0, 4.0].map(|x| at(text, x)), [0.0, 0.25], "{text}");
    }
}

#[test]
fn derivatives_match_differences() {
    let calls =
        BUILTINS.iter().filter(|builtin| !builtin.is_random() && builtin.name != "derivative");
    let calls = calls.map(|builtin| {
        let arguments =
            ["x x * 0.2 +", "x 0.4 * 0.1 +", "x sin"][..*builtin.arity().start()].join(" ");
        format!("{arguments} {}", builtin.name)
    });
    let others =
        ["x x sin /", "x 1 + acosh", "x H x sqrt *", "x w x *", "x 3 ^ x -"].map(String::from);
    for mut text in calls.chain(others) {
        for _order in 1..=3 {
            for x in [0.31, 0.83] {
                let difference = (at(&text, x + 1e-6) - at(&text, x - 1e-6)) / 2e-6;
                let exact = at(&format!("{text} x derivative"), x);
                let agrees = (exact - difference).abs() < 1e-6 * (1.0 + exact.abs());
                assert!(agrees || difference.is_nan(), "{text}: {exact} against {difference}");
            }
            text += " x derivative";
        }
    }
}

#[test]
fn derivatives_are_defined_where_the_formula_is_smooth() {
    for (text, x) in
        [("x H x sqrt *", -1.0), ("x 0 ^", 0.0), ("0 x ^", 2.0), ("y sqrt z ln +", 1.0)]
    {
        assert_eq!(at(&format!("{text} x derivative"), x), 0.0, "{text}");
    }
}

#[test]
fn random_numbers_have_their_moments_and_are_independent() {
    let mean = |text| {
        let (graph, root) = postfix(text);
        let draw = |n: u32| graph.evaluate(root, [n.into(), 0.0, 0.0], Instant::default());
        (0..20_000).map(draw).sum::<f64>() / 2e4
    };
    assert_near(mean("rand"), 0.5, 0.02);
    assert_near(mean("rand rand - 2 ^"), 1.0 / 6.0, 0.03);
    assert_near(mean("2 5 gauss 5 - 2 ^"), 4.0, 0.04);
    let draw =
        |step, seed| Draw::Uniform { site: 0 }.at([0.0; 3], Instant { time: 0.0, step, seed });
    assert!(draw(0, 1) != draw(1, 0) && draw(0, 0) != draw(1, 0) && draw(0, 0) != draw(0, 1));
}

#[test]
fn a_flat_formula_has_the_interpreter_s_values() {
    for text in ["2", "x y * t sin * z -", "x H x ln * 1 +", "rand t * y y * +"] {
        let (graph, root) = postfix(text);
        let (flat, instant) =
            (FlatFormula::new(&graph, root), Instant { time: 0.3, step: 2, seed: 5 });
        for point in [[0.6, 0.7, -0.4], [-1.0, 0.0, 2.0]] {
            assert_eq!(flat.value(point, instant), graph.evaluate(root, point, instant), "{text}");
        }
    }
}

#[test]
fn separated_terms_sum_to_the_formula() {
    use TimeFactors::{Expanded, Whole};
    for (text, factors, count) in [
        ("x y * t sin * x + z t sin * -", Whole, Some(2)),
        ("x 3 * t 2 * - 1 + cos", Whole, Some(2)),
        ("x H t H * x sqrt * t y * /", Whole, Some(1)),
        ("x t * exp", Whole, None),
        ("x t - H y *", Whole, None),
        ("rand t *", Whole, None),
        ("t H 3 * t sin * x * t H t sin * 7 / -", Whole, Some(1)),
        ("2 t 3 * 1 + cos 5 * +", Whole, Some(1)),
        ("2 t 3 * 1 + cos 5 * +", Expanded, Some(3)),
        ("2 t 3 * cos 5 * + t H *", Expanded, Some(2)),
    ] {
        let (mut graph, root) = postfix(text);
        let terms = graph.separate(root, factors);
        assert_eq!(terms.as_ref().map(Vec::len), count, "{text}");
        let Some(terms) = terms else { continue };
        let instant = Instant { time: 0.3, ..Instant::default() };
        let in_space = |node| graph.evaluate(node, [0.6, 0.7, -0.4], Instant::default());
        let in_time = |node| graph.evaluate(node, [0.0; 3], instant);
        let sum = terms.iter().map(|term| in_space(term.space) * in_time(term.time)).sum();
        assert_near(sum, at(text, 0.6), 1e-14);
    }
}
