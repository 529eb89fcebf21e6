//! Computed lists, indexed blocks and `Assert`.

use std::f64::consts::PI;

use crate::harness::{EPSILON0, GROUNDED, Scratch, assert_close, plates, unit_grid};

#[test]
fn lists_have_their_values_and_units() {
    let scratch = Scratch::new();
    let deck = "Function unit(a) = a / norm(a)\nFunction second(a, b) = (a - b)[1]\n\
                SpaceTimeFunction at = [x, y, z]\nFunction size(a) = len(a)";
    for (expression, printed) in [
        ("range(3)", "[0, 1, 2]"),
        ("range(-1, 1)", "[-1, 0]"),
        ("range(3, 1)", "[]"),
        ("linspace(0.1 mm, 0.4 mm, 4)", "[0.0001 m, 0.0002 m, 0.0003 m, 0.0004 m]"),
        ("linspace(2, 5, 1)", "[2]"),
        ("linspace(x, x + 2 m, 3)", "[0 m, 1 m, 2 m]"),
        ("[10*i + j for i in range(3) if i != 1 for j in range(i + 1)]", "[0, 20, 21, 22]"),
        ("[[i*j for j in range(2)] for i in [1 V, 3 V]]", "[[0 V, 1 V], [0 V, 3 V]]"),
        ("[t for t in [1, 2] for t in [t, -t]]", "[1, -1, 2, -2]"),
        ("[[5, 6][i - 1] for i in range(3) if i > 0]", "[5, 6]"),
        ("sum([]) + 1 V", "1 V"),
        ("prod([]) + prod([2, 3])", "7"),
        ("prod([2 m, 3 m])", "6 m^2"),
        ("sum([i > 0 for i in range(4)])", "3"),
        ("sum([[1, 2], [10, 20]])", "[11, 22]"),
        ("max([3 V]) - min([2 V, -1 V])", "4 V"),
        ("-[1, 2] + 2*[3, 4]/4 - [0, 1]*1", "[0.5, -1]"),
        ("[0, 0, 2] * 1 mT", "[0 T, 0 T, 0.002 T]"),
        ("dot([1 m, 2 m], [3 N, 4 N])", "11 J"),
        ("cross([1, 2, 3], [4, 5, 6])", "[-3, 6, -3]"),
        ("unit([3 V, 4 V])", "[0.6, 0.8]"),
        ("second([1, 5], [2, 3])", "2"),
        ("range(size(at))", "[0, 1, 2]"),
        ("if(x < 1 m, [1, 2], [3, 4])", "[1, 2]"),
    ] {
        assert_eq!(scratch.printed(deck, expression, &[]), printed, "{expression}");
    }
}

#[test]
fn each_mistake_in_a_list_gives_one_error() {
    let scratch = Scratch::new();
    for (formula, words) in [
        ("[1, 2] - [1, 2, 3]", &["2 entries", "3 entries"][..]),
        ("[1 m, 0] + [0, 1 V]", &["a voltage", "a length"]),
        ("[1, 2] * [3, 4]", &["dot(a, b)"]),
        ("1 / [1, 2]", &["divide by a list"]),
        ("sin([1, 2])", &["for a in list"]),
        ("-[\"a\"]", &["string"]),
        ("cross([1, 2], [3, 4, 5])", &["3 entries"]),
        ("[1, 2] == [1, 2]", &["compared"]),
        ("norm(3)", &["abs"]),
        ("max([])", &["at least one"]),
        ("max(3)", &["one list"]),
        ("prod([[1, 2]])", &["list of numbers"]),
        ("range(2.5)", &["whole number"]),
        ("range(2 mm)", &["a length"]),
        ("range(t)", &["time"]),
        ("range(1/0)", &["finite"]),
        ("range(1e12)", &["limit"]),
        ("[0 for i in range(1001) for j in range(1000)]", &["limit"]),
        ("linspace(1 m, 1 V, 3)", &["a voltage"]),
        ("linspace(0, 1, -2)", &["negative"]),
        ("[i for i in 5]", &["range(5)"]),
        ("[i for i in range(3) if i]", &["i > 0"]),
        ("[i for i in range(3) if x > i]", &["space"]),
        ("[lost for i in range(100)]", &["lost"]),
        ("[lost for i in []]", &["lost"]),
        ("[i for i in range(3) if false if lost]", &["lost"]),
        ("[[1, 2, 3][i] for i in range(9)]", &["no entry 3", "i = 3"]),
        ("[i for i in range(2)][0] + i", &["unknown name `i`"]),
        ("[2 i for i in range(3)]", &["2*i"]),
        ("1 if true else 2", &["if(condition, a, b)"]),
        ("[1, 2, 3][1:2]", &["range(1, 3)"]),
        ("[1, 2].size", &["[0]"]),
    ] {
        scratch.refuses(format!("SpaceTimeFunction a = {formula}"), words);
    }
    scratch.refuses("Parameter n = 2\nConstant a = len([0 for i in range(n)])", &["Parameter"]);
}

#[test]
fn each_mistake_in_a_block_or_a_result_gives_one_error() {
    let scratch = Scratch::new();
    let probes = "Probe p[i in range(3)] { position = [i/2]; enabled = i != 1 }\n";
    for (text, words) in [
        ("Probe q[i in range(9)] { position = [i/4] }", &["outside the grid", "i = 5"][..]),
        ("Probe q[i in [1, 2], j in [3]] { position = [i*j*1 V] }", &["i = 1", "j = 3"]),
        ("Probe q[i in range(0)] { position = [1 V] }", &["a voltage"]),
        ("Probe q { position = [lost]; enabled = false }", &["lost"]),
        ("Probe q[i in lost] { position = [i] }\nOutput a = q[7]", &["lost"]),
        ("Probe q[i in range(3)] { position = [0]; enabled = x > i }", &["space"]),
        ("Probe q[i in range(len(q))] { position = [0] }", &["itself"]),
        ("Probe q[i in range(400), j in range(400)] { position = [0] }", &["100,000"]),
        ("PoissonSolver [i in range(2)] { relative_permittivity = i }", &["indexed"]),
        (
            "Dielectric { shape = [box { lower = [0]; upper = [1] }]; relative_permittivity = 2 }",
            &["union("],
        ),
        ("Probe q[i in [0], i in [1]] { position = [i] }", &["twice"]),
        ("Output a[i in range(2)] = i", &["only a block"]),
        ("assert(1 < 2)", &["Assert { condition"]),
        ("Output a = mean(Phi, other_faces)", &["Dirichlet"]),
        ("Output a = maximum(norm(E))", &["ElectricField"]),
        ("Parameter D = 1 mm\nOutput a = mean(norm(D))", &["hides the result"]),
        ("Shape s = union([])", &["at least one"]),
        ("Assert [i in range(9)] { condition = 2*i < 7 }", &["`2*i` is 8", "i = 4"]),
        ("Output a = p[1]", &["`p[1]` is disabled"]),
        ("Output a = p[3]", &["no entry 3"]),
        ("Output a = p[0] + 1 m", &["a voltage", "a length"]),
        ("Output a = right", &["right.charge"]),
        ("Output a = right.force", &["norm(a)"]),
        ("Output a = right.force[0] + 1 J", &["a force"]),
        ("Output a = [left, right].charge", &["for e in"]),
        ("Output a = x * energy", &["`x`", "maximum"]),
        ("Output a = time_mean(Phi)", &["`Phi`", "maximum"]),
        ("Output a = maximum(ElectricField)", &["norm(ElectricField)"]),
        ("Output a = maximum(Phi, 2)", &["max(a, b)"]),
        ("Output a = mean(Phi, [left, right])", &["for place in"]),
        ("Output a = mean(Phi, upper_y)", &["no y"]),
        ("Output a = integral(Phi, right) + 1 V", &["a voltage"]),
        ("Output a = value_at(Phi, [2])", &["outside the grid"]),
        ("Output a = value_at(Phi, [0, 0])", &["1 entry"]),
        ("Output a = time_mean(energy, 1 m)", &["a time"]),
        ("Output a = mean(derivative(Phi, x))", &["derivative"]),
        ("Output a = b\nOutput b = a", &["itself"]),
        ("Output energy = 1", &["column"]),
        ("Field Phi = 1", &["built-in field"]),
        ("Field f = [Phi, Phi]", &["three"]),
        ("Field f = time_mean(normal)", &["`normal`"]),
        ("Field f = q*Phi\nProbe q { field = f; position = [0] }", &["itself"]),
        ("Field f = Phi\nProbe q { field = f; component = 1; position = [0] }", &["component 0"]),
        ("Field f = Phi\nInitialCondition { field = f; expression = 0 }", &["computed"]),
        ("Parameter a = energy", &["result", "an Output"]),
        (
            "SpaceTimeFunction f = Phi\nPoissonSolver { relative_permittivity = f/(1 V) }",
            &["`f`, which uses `Phi`"],
        ),
        (
            "Function f(a) = sphere { center = [a]; radius = 1 }\nOutput a = mean(1, f(energy))",
            &["`f`"],
        ),
        ("BasicSettings { stop_when = Phi > 1 }", &["maximum"]),
        (
            "ExternalField { field_specification = function_defined { component_0 = 1; components = [1, 2, 3] } }",
            &["both"],
        ),
    ] {
        scratch.refuses(format!("{}{}{probes}{text}", unit_grid(&[4]), plates("1")), words);
    }
}

#[test]
fn a_result_has_no_value_before_the_solve() {
    let scratch = Scratch::new();
    scratch.write(
        "deck.vsd",
        "SpaceTimeFunction f = Phi\nGrid { lower = [0]; upper = [1]; cells = [2] }",
    );
    for command in [&["eval", "f", "--deck", "deck.vsd"][..], &["sample", "deck.vsd", "f"]] {
        let output = scratch.vsd(command);
        assert!(output.status != 0 && output.stderr.contains("result"), "{}", output.stderr);
    }
}

#[test]
fn the_new_words_give_way_to_a_decks_own() {
    let deck = "Parameter for = 1\nParameter in = 2\nParameter Field = 3\nParameter D = 4\n\
                Parameter energy = 5\nParameter lower_x = 6\nFunction norm(a, b) = a*b";
    let scratch = Scratch::new();
    assert!(scratch.check(deck).is_empty());
    assert_eq!(
        scratch.printed(deck, "for + in + Field + D + energy + norm(lower_x, 2)", &[]),
        "27"
    );
}

/// Foils at 0.2, 0.4, 0.6 and 0.8 m, at 1, 4, 9 and 16 V.
const FOILS: &str = "Parameter missing = -1
    Function sheet(at) = box { lower = [at]; upper = [at] }
    Dirichlet foil[i in range(1, 5)] { surface = sheet(i/5); value = i^2; enabled = i != missing }
    Probe p[i in range(2), j in range(i + 1)] { position = [0.1 + (i + j)/5] }
    Assert { condition = missing < 5 }\n";

#[test]
fn instances_keep_their_positions_when_one_is_disabled() {
    let scratch = Scratch::new();
    let deck = format!("{}{}{FOILS}", unit_grid(&[10]), plates("25"));
    let history = scratch.run(&deck).history();
    // The charge of a foil is the jump in the slope of the potential, i^2, over 0.2 m.
    assert_close(history["foil[2].charge"][0], -10.0 * EPSILON0, 1e-8);
    assert_close(history["p[1][1]"][0], 6.5, 1e-8);

    let history = scratch.run_with(&deck, &["--set", "missing=2"]).history();
    assert!(!history.contains_key("foil[1].charge"));
    assert_close(history["foil[2].potential"][0], 9.0, 1e-12);
    assert_close(history["p[1][0]"][0], 3.0, 1e-8);
    assert_eq!(
        scratch.printed(&deck, "[len(foil), len(p), len(p[1])]", &["--set", "missing=2"]),
        "[3, 3, 2]"
    );
}

#[test]
fn a_disabled_block_has_no_effect() {
    let scratch = Scratch::new();
    let deck = format!(
        "{}{GROUNDED}BackgroundChargeDensity {{ expression = 1e-9 }}\n",
        unit_grid(&[3, 3, 3])
    );
    let plain = scratch.run(&deck).field("Phi");
    let disabled = "Dirichlet a { surface = [lower_x, stl { filename = \"absent.stl\" }]; value = 1; enabled = false }
        Dielectric { shape = sphere { center = [0, 0, 0]; radius = -1 }; relative_permittivity = 2; enabled = false }
        Assert { condition = false; enabled = false }";
    let run = scratch.run(deck + disabled);
    assert_eq!(run.field("Phi").difference(&plain), 0.0);
    assert!(!run.path("D_0.h5").exists() && !run.history().contains_key("a.charge"));
}

#[test]
fn a_computed_surface_is_the_same_as_a_written_one() {
    let scratch = Scratch::new();
    let potential = |declarations: &str, surface: &str| {
        let wires = "Function wire(i) = sphere { center = [(i + 1)/4, 0.5]; radius = 0.08 }";
        let electrode = format!("Dirichlet {{ surface = {surface}; value = 1 }}");
        scratch
            .run(format!("{}{GROUNDED}{wires}\n{declarations}\n{electrode}", unit_grid(&[20, 20])))
            .field("Phi")
    };
    let written = potential("", "[wire(0), wire(1), wire(2), lower_y]");
    for (declarations, surface) in [
        ("", "[[wire(i) for i in range(3)], [[lower_y]]]"),
        ("Shape wires = [wire(i) for i in range(3)]", "[wires, lower_y]"),
        ("Constant parts = [wire(0), wire(1), wire(2), lower_y]", "parts"),
        ("", "[union(wire(0), [wire(i) for i in [1, 2]], []), lower_y]"),
        (
            "",
            "[[wire(0), wire(1), wire(2)], [partial_lower_y { lower_x = i/2; upper_x = (i + 1)/2 } for i in range(2)]]",
        ),
    ] {
        assert!(potential(declarations, surface).difference(&written) < 1e-9, "{surface}");
    }
}

#[test]
fn keys_name_the_instances_of_circuits_and_fields() {
    let deck = "BasicSettings { time_step = 1 s; number_of_steps = 1; dump_fields = [rho, B[1]] }
        Grid { lower = [0]; upper = [1]; cells = [4] }
        ExternalCircuit source[i in range(2)] { voltage = i + 1; resistance = 0 }
        Dirichlet wall[i in range(2)] { surface = [lower_x, upper_x][i]; value = source[i] }
        BackgroundChargeDensity rho[i in range(2)] { expression = (i + 1)*1e-20*rand() }
        ExternalField B[i in range(2)] { field_specification = function_defined { components = i*[1, 2, x] } }
        Probe seen[f in B] { field = f; component = 2; position = [0.5] }";
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    let history = run.history();
    assert_close(history["wall[1].potential"][1], 2.0, 1e-9);
    assert_eq!([history["seen[0]"][0], history["seen[1]"][0]], [0.0, 0.5]);
    assert!(run.field("B[1]").error(2, |[x, ..]| x) < 1e-15 && !run.path("B[0]_0.h5").exists());
    let [first, second] = ["rho[0]", "rho[1]"].map(|name| run.field(name).values);
    assert_ne!(&first * 2.0, second, "each instance draws its own random numbers");
}

#[test]
fn a_sum_of_vectors_is_compiled() {
    let deck = "Import magnets\nBasicSettings { dump_nodal_fields = true }
        SpaceTimeFunction coil = sum([loop_b(0, 0, x - at, 1 A, 1 m) for at in [0, 1 m]])
        ExternalField { field_specification = function_defined { components = coil } }\n";
    let scratch = Scratch::new();
    let field = scratch.run(format!("{deck}{}{GROUNDED}", unit_grid(&[8]))).field("nodalB");
    let on_axis = |z: f64| 2e-7 * PI / (1.0 + z * z).powf(1.5);
    assert!(field.error(2, |[x, ..]| on_axis(x) + on_axis(x - 1.0)) < 1e-8);
}

#[test]
fn the_shown_deck_keeps_repeated_parts() {
    let scratch = Scratch::new();
    let rest = "Dielectric [i in range(2)] { shape = sheet(i); relative_permittivity = 2; enabled = false }
        FloatingConductor f { surface = [box { lower = [a]; upper = [a] } for a in [0.1, 0.9]] }
        ExternalField { field_specification = function_defined { components = [0, 1, 2]*1 T } }";
    let deck = format!("{}{}{FOILS}{rest}", unit_grid(&[10]), plates("25"));
    let before = scratch.run_with(&deck, &["--set", "missing=2"]).history();
    let shown = scratch.vsd(&["show", "deck.vsd", "--set", "missing=2"]).expect(0).stdout;
    assert!(shown.contains("# foil[2]: value = 9 V\n"), "{shown}");
    assert_eq!(scratch.run(&shown).history(), before);
}

#[test]
fn a_library_may_hold_asserts() {
    let scratch = Scratch::new();
    let deck = "Parameter n = 3\nAssert { condition = 0 < n and n < 9; message = \"too many\" }";
    assert!(scratch.check(deck).is_empty());
    let refusal = scratch.vsd(&["check", "deck.vsd", "--set", "n=12"]).expect(1).stderr;
    assert!(refusal.contains("too many") && refusal.contains("`n` is 12"), "{refusal}");
}

#[test]
fn a_question_about_time_needs_steps_and_their_length() {
    let scratch = Scratch::new();
    for (text, code) in [
        ("BasicSettings { stop_when = energy > 0 }", "W0303"),
        ("BasicSettings { number_of_steps = 3 }\nOutput a = time_integral(energy)", "W0305"),
    ] {
        assert_eq!(scratch.check(format!("{}{GROUNDED}{text}", unit_grid(&[2])))[0]["code"], code);
    }
}

#[test]
fn a_deck_without_units_is_shown_no_wrong_one() {
    let scratch = Scratch::new();
    let outputs =
        "Parameter U = 2\nOutput C = right.charge / U\nOutput most = maximum(norm(ElectricField))";
    scratch.write("deck.vsd", format!("{}{}{outputs}", unit_grid(&[2]), plates("U")));
    let summary = scratch.vsd(&["run", "deck.vsd"]).expect(0).stdout;
    assert!(summary.contains("e-12\n") && summary.contains("most  2 V/m"), "{summary}");
}
