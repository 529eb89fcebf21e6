//! Every compiled path against the interpreter.

mod overflow;

use fastrand::Rng;
use pulp::Arch;

use super::analysis::AnalysedFormula;
use super::domain::{Domain, MEMORY_BUDGET};
use super::plan::Plan;
use super::vector::tests::instruction_sets;
use super::{InputValues, Kernel, PointKernel, passes};
use crate::compiler::expr::tests::{postfix, random_formula, simple_calls};
use crate::compiler::expr::{Graph, Instant, NodeId};
use crate::numerics::grid::{Axis, IndexBox, Point};

pub(super) const INSTANT: Instant = Instant { time: 0.375, step: 3, seed: 11 };

const CASES: usize = 1000;

/// A lattice through zero and other round numbers, where steps and poles lie.
pub(super) struct Lattice {
    pub coordinates: [Vec<f64>; 3],
    pub nodes: IndexBox,
}

impl Lattice {
    pub(super) fn new(shape: [usize; 3]) -> Self {
        let along =
            |nodes: usize| (0..nodes).map(|i| Axis::new(-1.0, 2.0, nodes - 1).node(i)).collect();
        Self { coordinates: shape.map(along), nodes: IndexBox::of_shape(shape) }
    }

    pub(super) fn formula(&self, graph: &Graph, root: NodeId) -> AnalysedFormula {
        AnalysedFormula::new(graph, root, Domain::lattice(&self.coordinates))
    }

    fn points(&self) -> Vec<Point> {
        self.nodes
            .indices()
            .map(|index| [0, 1, 2].map(|axis| self.coordinates[axis][index[axis]]))
            .collect()
    }

    pub(super) fn interpret(&self, graph: &Graph, root: NodeId) -> Vec<f64> {
        self.points().into_iter().map(|point| graph.evaluate(root, point, INSTANT)).collect()
    }

    fn compile(&self, text: &str, budget: usize, arch: Arch) -> Kernel {
        let (graph, root) = postfix(text);
        let mut formula = self.formula(&graph, root);
        passes::optimise(&mut formula);
        Kernel::from_plan(Plan::new(formula, budget), self.coordinates.clone(), arch)
    }
}

fn fill(kernel: &mut Kernel, window: IndexBox, instant: Instant) -> Vec<f64> {
    let mut values = vec![-77.0; window.len()];
    kernel.fill(window, instant, &mut values);
    values
}

/// The language's rule: the same where not finite, and otherwise within 1e-12 of the largest value.
#[track_caller]
pub(super) fn assert_agrees(actual: &[f64], expected: &[f64], text: &str) {
    let finite = expected.iter().filter(|value| value.is_finite());
    let tolerance = 1e-12 * finite.fold(0.0, |largest, value| value.abs().max(largest));
    for (node, (a, b)) in actual.iter().zip(expected).enumerate() {
        let agrees = a == b || a.is_nan() && b.is_nan() || (a - b).abs() <= tolerance;
        assert!(agrees, "`{text}` at node {node}: {a:e} for {b:e}");
    }
}

/// Formulas of the kinds that the passes are for, and traps for them.
pub(super) const CHOSEN: &[&str] = &[
    "x 2 ^ y 2 ^ + z 2 ^ + inv 0.04 / exp",
    "x 900 * y 900 * - x y - abs 900 * - exp",
    "900 x + 900 z + - exp",
    "x 9 * y 6 * + z 15 * + t 19 * - sin",
    "x z + y + sin x z + y + 1e-9 + /",
    "x 1e9 + z 1e9 + - x 1e-3 * +",
    "x 1e200 * z 1e-200 * * y 1e200 * *",
    "x z * 3 * x 2 ^ z 2 ^ + y 2 ^ + 1 + 2.5 ^ /",
    "1 x 2 ^ - z 2 ^ - y 2 ^ - sqrt",
    "1 x 2 ^ y 2 ^ + z 2 ^ + - H x z * y + exp * z +",
    "x H x sqrt y z * + sin * x inv H x z * y * cos * +",
    "x y < x z * y + exp y z * x + tanh if",
    "x z * y + 2 ^ 1 + ln x z * y atan2 3 * t 7 * - cos *",
    "x 2 ^ 0.5 ^ z x inv 0.5 ^ / +",
    "t 0.2 - H x y * z * 2 + sqrt *",
    "z x y hypot m2 t *",
    "x y z m3 z t x sqrt m3 + t 0.3 m2 +",
    "0.75 x 2 ^ y 2 ^ + z 2 ^ + sqrt - H x y + z 2 * - 0.5 < +",
    "x y * z - x z * y * - x y + z + 0.5 - sign *",
    "x y * z t + x m3 x derivative y z m2 y derivative z derivative +",
];

#[test]
fn kernels_match_the_interpreter() {
    let mut rng = Rng::with_seed(1);
    let lattices = [[4, 4, 19], [7, 37, 1], [145, 1, 1], [10, 4, 2], [1, 1, 1]].map(Lattice::new);
    let sets = instruction_sets();
    let chosen = CHOSEN.iter().flat_map(|text| vec![text.to_string(); lattices.len()]);
    for (case, text) in chosen.chain((0..CASES).map(|_| random_formula(&mut rng, 4))).enumerate() {
        let (graph, root) = postfix(&text);
        let lattice = &lattices[case % lattices.len()];
        let expected = lattice.interpret(&graph, root);
        let budget = if case % 7 == 6 { 200 } else { MEMORY_BUDGET };
        let mut kernel = lattice.compile(&text, budget, sets[case / 5 % sets.len()]);
        // An earlier step must leave nothing stale behind.
        fill(&mut kernel, lattice.nodes, Instant { time: -1.0, ..Instant::default() });
        assert_agrees(&fill(&mut kernel, lattice.nodes, INSTANT), &expected, &text);
        let mut values = vec![0.0; expected.len()];
        PointKernel::compile(&graph, root).evaluate(&lattice.points(), INSTANT, &mut values);
        assert_agrees(&values, &expected, &text);
    }
}

/// A step that is flat, slanted or round, and may move. Its surface passes through nodes.
fn random_step(rng: &mut Rng) -> String {
    let terms =
        ["x", "y", "z", "z", "0.5 y *", "z 2 *", "x 2 ^", "y 2 ^", "z 2 ^", "t", "0.5", "1"];
    let mut sum = rng.choice(terms).unwrap().to_owned();
    for _ in 0..rng.usize(1..5) {
        sum += &format!(" {} {}", rng.choice(terms).unwrap(), rng.choice(["+", "-"]).unwrap());
    }
    let forms =
        ["# H", "1 # - H", "# 0.5 <", "# z >=", "# 1 ==", "# sign", "1 # abs sqrt - H", "# sqrt H"];
    rng.choice(forms).unwrap().replace('#', &sum)
}

/// Their sums and products round nowhere, so they must match exactly.
#[test]
fn steps_put_every_node_on_the_interpreters_side() {
    let mut rng = Rng::with_seed(7);
    let lattices = [[4, 4, 145], [4, 7, 25], [7, 49, 1], [13, 4, 2]].map(Lattice::new);
    for case in 0..300 {
        let mut text = random_step(&mut rng);
        for _ in 0..rng.usize(..6) {
            let join = rng.choice(["*", "*", "+", "3 * +", "* 2 * 1 +", "t * -", "max"]).unwrap();
            text += &format!(" {} {join}", random_step(&mut rng));
        }
        let ((graph, root), lattice) = (postfix(&text), &lattices[case % lattices.len()]);
        let expected = bits(lattice.interpret(&graph, root).iter().map(|value| value + 0.0));
        for arch in instruction_sets() {
            let values =
                fill(&mut lattice.compile(&text, MEMORY_BUDGET, arch), lattice.nodes, INSTANT);
            assert!(bits(values.iter().map(|value| value + 0.0)) == expected, "{text} on {arch:?}");
        }
    }
}

#[test]
fn a_step_of_a_root_is_exact_at_its_edge() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..20 {
        let radius = (20.0 * rng.f64() - 10.0).exp();
        let near =
            (-6..7).map(|n| f64::from_bits((radius * radius).to_bits().wrapping_add_signed(n)));
        let coordinates = [near.collect(), vec![0.0], vec![0.0]];
        let lattice = Lattice { coordinates, nodes: IndexBox::of_shape([13, 1, 1]) };
        for step in ["- H", "<", "<=", ">", ">="] {
            for text in [format!("x sqrt {radius} {step}"), format!("{radius} x sqrt {step}")] {
                let (graph, root) = postfix(&text);
                let mut kernel = lattice.compile(&text, MEMORY_BUDGET, Arch::new());
                assert!(!kernel.explain("f", ["x", "y", "z"]).contains("sqrt"), "{text}");
                assert_eq!(
                    fill(&mut kernel, lattice.nodes, INSTANT),
                    lattice.interpret(&graph, root),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn a_kernel_is_sure_of_finite_values_only_where_it_gives_them() {
    let mut rng = Rng::with_seed(9);
    let lattice = Lattice::new([4, 4, 10]);
    let mut sure = 0;
    for _ in 0..300 {
        let text = random_formula(&mut rng, 3);
        let mut kernel = lattice.compile(&text, MEMORY_BUDGET, Arch::new());
        for time in [0.0, 0.375, -800.0, f64::NAN] {
            if kernel.is_surely_finite(time) {
                sure += 1;
                let values = fill(&mut kernel, lattice.nodes, Instant { time, ..INSTANT });
                assert!(values.iter().all(|value| value.is_finite()), "{text} at {time}");
            }
        }
    }
    assert!(sure > 300, "{sure}");
}

#[test]
fn inputs_are_read_anew_at_each_call() {
    let mut rng = Rng::with_seed(5);
    let points = Lattice::new([3, 2, 7]).points();
    let special = [0.0, f64::NAN, f64::INFINITY, -1.0];
    let random =
        (0..200).map(|_| random_formula(&mut rng, 3).replace("y ", "v ").replace("0.5 ", "u "));
    let random: Vec<_> = random.collect();
    for text in ["u", "v", "u exp", "u sin v *"].map(String::from).into_iter().chain(random) {
        let (graph, root) = postfix(&text);
        let kernel = PointKernel::compile(&graph, root);
        for (u, is_uniform) in [(0.3, false), (-2.0, true), (f64::NAN, false)] {
            let mut v: Vec<f64> = points.iter().map(|_| 4.0 * rng.f64() - 2.0).collect();
            v[1..5].copy_from_slice(&special);
            let inputs = |number| match number {
                7 if !is_uniform => InputValues::PerPoint(&v),
                _ => InputValues::Uniform(u),
            };
            let mut values = vec![0.0; points.len()];
            kernel.evaluate_with_inputs(&points, INSTANT, &inputs, &mut values);
            let expected = points.iter().zip(&v).map(|(&point, &v)| {
                let inputs = |number| if number == 7 && !is_uniform { v } else { u };
                graph.evaluate_with_inputs(root, point, INSTANT, &inputs)
            });
            assert_agrees(&values, &expected.collect::<Vec<_>>(), &text);
        }
    }
}

#[test]
fn every_built_in_function_matches_the_interpreter() {
    let lattice = Lattice::new([13, 1, 37]);
    for text in simple_calls() {
        let (graph, root) = postfix(&text);
        let expected = lattice.interpret(&graph, root);
        for arch in instruction_sets() {
            let mut kernel = lattice.compile(&text, MEMORY_BUDGET, arch);
            assert_agrees(&fill(&mut kernel, lattice.nodes, INSTANT), &expected, &text);
        }
    }
}

#[test]
fn the_range_of_each_node_holds_the_interpreters_values() {
    let mut rng = Rng::with_seed(4);
    let lattice = Lattice::new([4, 4, 7]);
    for _ in 0..200 {
        let text = random_formula(&mut rng, 3);
        let (graph, root) = postfix(&text);
        let formula = lattice.formula(&graph, root);
        for node in formula.nodes_in_use() {
            let range = formula.range(node);
            for value in lattice.interpret(formula.graph(), node) {
                let holds = (range.lower..=range.upper).contains(&value)
                    || value.is_nan() && range.may_be_nan;
                assert!(holds, "{node:?} of `{text}` is {value}, outside {range:?}");
            }
        }
    }
}

fn bits(values: impl IntoIterator<Item = f64>) -> Vec<Option<u64>> {
    values.into_iter().map(|value| (!value.is_nan()).then_some(value.to_bits())).collect()
}

#[test]
fn every_window_gives_the_same_bits() {
    let mut rng = Rng::with_seed(2);
    let lattice = Lattice::new([7, 10, 49]);
    let random: Vec<_> = (0..100).map(|_| random_formula(&mut rng, 4)).collect();
    for text in CHOSEN.iter().copied().chain(random.iter().map(String::as_str)) {
        let mut kernel = lattice.compile(text, MEMORY_BUDGET, Arch::new());
        let whole = fill(&mut kernel, lattice.nodes, INSTANT);
        for _ in 0..6 {
            let lower = lattice.nodes.upper.map(|nodes| rng.usize(..nodes));
            let upper =
                [0, 1, 2].map(|axis| rng.usize(lower[axis] + 1..=lattice.nodes.upper[axis]));
            let window = IndexBox { lower, upper };
            let expected = window.indices().map(|index| whole[lattice.nodes.offset(index)]);
            assert_eq!(bits(fill(&mut kernel, window, INSTANT)), bits(expected), "{text}");
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for shape in [[40, 37, 61], [90_001, 1, 1], [70, 1301, 1]] {
        let lattice = Lattice::new(shape);
        let [one, three] = [1, 3].map(|threads| {
            let text = "x y * z + 3 * t - sin x y + H x exp * + rand +";
            let mut kernel = lattice.compile(text, MEMORY_BUDGET, Arch::new());
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| fill(&mut kernel, lattice.nodes, INSTANT))
        });
        assert!(one == three && !one.contains(&-77.0));
    }
}

#[test]
fn particles_draw_by_their_numbers() {
    let (graph, root) = postfix("rand x +");
    let (points, numbers, mut values) = ([[1.0, 2.0, 3.0]; 3], [8, 5, 8], [0.0; 3]);
    PointKernel::compile(&graph, root).evaluate_particles(&points, &numbers, INSTANT, &mut values);
    assert_eq!(
        values,
        numbers.map(|number| graph.evaluate_particle(root, points[0], number, INSTANT))
    );
    assert_ne!(values[0], values[1]);
}

#[test]
fn long_formulas_compile_in_several_functions() {
    let terms = (1..3000)
        .map(|n| format!(" x {n} * z + y * {} +", if n % 50 == 0 { "sin" } else { "abs" }));
    let text = terms.fold("t".to_owned(), |sum, term| sum + &term);
    let (graph, root) = postfix(&text);
    let lattice = Lattice::new([2, 2, 9]);
    let mut kernel = Kernel::compile(&graph, root, lattice.coordinates.clone());
    assert_agrees(
        &fill(&mut kernel, lattice.nodes, INSTANT),
        &lattice.interpret(&graph, root),
        "a long sum",
    );
}

#[test]
fn costly_parts_without_time_are_kept_within_the_budget() {
    let lattice = Lattice::new([10, 10, 10]);
    let bytes = |text, budget| {
        let (graph, root) = postfix(text);
        Plan::new(lattice.formula(&graph, root), budget).table_bytes
    };
    assert_eq!(bytes("x y * z + exp t *", MEMORY_BUDGET), 8 * (1000 + 100));
    assert_eq!(bytes("x y * z + exp t *", 7000), 8 * 100);
    assert_eq!(bytes("x y * z + t *", MEMORY_BUDGET), 8 * 100);
}
