//! The rules of the language: values, names, units, dependence, overrides and limits.

use std::fmt::Write;

use crate::harness::{Scratch, assert_close, plates, unit_grid};

impl Scratch {
    /// What `vsd eval` prints for an expression in the scope of a deck.
    #[track_caller]
    pub fn printed(&self, deck: &str, expression: &str, options: &[&str]) -> String {
        self.write("deck.vsd", deck);
        let command = [&["eval", expression, "--deck", "deck.vsd"], options].concat();
        self.vsd(&command).expect(0).stdout.trim_end().to_owned()
    }

    /// The line of each diagnostic.
    fn diagnostic_lines(&self, deck: &str) -> Vec<u64> {
        self.check(deck).iter().map(|found| found["line"].as_u64().unwrap()).collect()
    }
}

#[test]
fn expressions_have_their_values_and_units() {
    let scratch = Scratch::new();
    for (expression, printed) in [
        ("-2^4", "-16"),
        ("3^2^0", "3"),
        ("4**-1", "0.25"),
        ("2^-1^3", "0.5"),
        ("9/3/2 - 1 - 1", "-0.5"),
        ("(0 < 1 <= 1) + (2 > 1 > 1)", "1"),
        ("not 1 > 2 and (false or true)", "true"),
        ("if(1 == 1, 4, 0/0)", "4"),
        ("if(false, [1][5], 2)", "2"),
        ("H(-1) * sqrt(-1)", "0"),
        ("0^0", "1"),
        ("0.3 mm", "0.0003 m"),
        ("9 cm / 3 cm", "3"),
        ("3 cm^2", "0.0003 m^2"),
        ("2 kV/mm", "2000000 V/m"),
        ("1e10 cm^-3", "1e16 m^-3"),
        ("sqrt(4 m^2)", "2 m"),
        ("(8 m^3)^(1/3)", "2 m"),
        ("cos(180 deg)", "-1"),
        ("1 kOhm * 2 mA", "2 V"),
        ("LIGHTSPEED", "299792458 m/s"),
        ("[[1 m, 0], [2 m, 3 m]][1]", "[2 m, 3 m]"),
        ("if(\"a\" == \"b\", \"same\", \"other\")", "\"other\""),
        ("derivative(3 V * t / 1 s, t)", "3 V/s"),
    ] {
        assert_eq!(scratch.printed("", expression, &[]), printed, "{expression}");
    }
}

#[test]
fn eval_takes_a_point_and_refuses_what_is_not_finite() {
    let scratch = Scratch::new();
    let at = ["--at", "x=max(1 m, gap),t=4 s"];
    assert_eq!(scratch.printed("Parameter gap = 2 m", "x/t + y/t", &at), "0.5 m/s");
    assert!(scratch.vsd(&["eval", "1 + ln(x)"]).expect(1).stderr.contains(":1:5"));
    for wrong in ["x=1 V", "q=1", "x", "x=1,x=2", "r=1", "x=t"] {
        scratch.vsd(&["eval", "x", "--at", wrong]).expect(2);
    }
}

#[test]
fn names_have_separate_namespaces_and_any_order() {
    let scratch = Scratch::new();
    let deck = "Parameter total = twice(H) + I0\nFunction twice(x) = 2*x*H(x)*I0(0)\n\
                Parameter H = 3 m\nParameter I0 = m * 1 m\nConstant m = 4";
    assert_eq!(scratch.printed(deck, "total", &[]), "10 m");
    assert!(scratch.check(deck).is_empty());
    assert_eq!(scratch.printed("Constant L = 4 m", "1 + 8 m/L", &[]), "3");
}

#[test]
fn the_library_keeps_its_own_names() {
    let scratch = Scratch::new();
    let deck = "Constant pi = 3\nFunction sin(a) = a";
    assert_eq!(scratch.printed(deck, "sin(pi) + round(100*TWOPI)", &[]), "631");
    assert_eq!(scratch.diagnostic_lines(deck), [1, 2]);
}

#[test]
fn formulas_that_state_no_conflicting_unit_pass() {
    let scratch = Scratch::new();
    for value in [
        "50*cos(3e8*t) * H(0.2 - x)",
        "100*sin(2*pi*f*t + 45 deg)",
        "1 V * (x - 0.5)/(1 mm)",
        "if(t < 1 ns, nothing, 5 V) + 0",
        "LIGHTSPEED + x",
        "2^(t*f) * sign(1 mm)",
        "x^t",
        "mean(1 V, 2 V) * mean(1 m, 0) / 1 m",
        "100 * ramp(t, 10 ns)",
    ] {
        let names = "Import waveforms\nParameter f = 2 MHz\nConstant nothing = 0\n\
                     Function mean(a, b) = (a + b)/2\n";
        let found = scratch.check(format!("{names}{}{}", unit_grid(&[2]), plates(value)));
        assert!(found.is_empty(), "{value}: {found:#?}");
    }
}

#[test]
fn each_mistake_in_a_formula_gives_one_error() {
    let scratch = Scratch::new();
    for (deck, words) in [
        ("Constant a = 2 s - 1 C + 3 s", &["a time", "a charge"][..]),
        ("Constant a = exp(2 mm)", &["pure number", "a length"]),
        ("Constant a = floor(2.5 mm)", &["a length"]),
        ("Constant a = 1 mm + (1 - 1)", &["a length"]),
        ("Constant a = 1 mm + 90 deg", &["a length"]),
        ("Constant a = 1 V < 2 m < 3 V", &["compare"]),
        ("Constant a = max(0, 1 m, 2 s)", &["max"]),
        ("Constant a = [[0, 1 m], [2, 0]]", &["list"]),
        ("Constant a = 2^(1 s)", &["exponent"]),
        ("Constant a = (2 m)^pi", &["fraction"]),
        ("Constant a: kV = 2*3", &["1 kV"]),
        ("Constant a: deg = 30", &["30 deg"]),
        ("Constant a = 1/4 deg", &["1/4 * 1 deg", "1/(4 deg)"]),
        ("Constant s = 2\nConstant a = 3 m/s", &["(3 m)/s", "1 s"]),
        ("Constant kT = 2 eV\nConstant b = 3 kT\nConstant a = b + 1 eV", &["your `kT`"]),
        ("Constant a = 5 ohm", &["`Ohm`"]),
        ("Constant a = 1 and true", &["truth value"]),
        ("Constant a = [1, 2] + 2", &["list"]),
        ("Constant a = sine(1)", &["`sin`"]),
        ("Constant a = ramp(1, 2)", &["Import waveforms"]),
        ("Constant a = a", &["itself"]),
        ("Function f(a) = g(a)\nFunction g(a) = f(a) + f(a)\nConstant c = f(1)", &["`g`"]),
        ("Function f(a) = a + b\nConstant c = f(1) + f(2)", &["`b`"]),
        ("Function unused(a) = a + 1 V + 1 m", &["a length"]),
        ("Function f(a, a) = a", &["twice"]),
        ("Function f(a) = a + 1 V\nFunction g(a) = f(a)\nConstant c = g(1 m)", &["call of `g`"]),
        ("Parameter p = 1\nFunction f(a) = a*p\nConstant c = f(2)", &["`f`, which uses `p`"]),
        ("Parameter p = rand()", &["random"]),
        ("SpaceTimeFunction f = 2\nParameter p = f", &["SpaceTimeFunction"]),
        ("Constant x = 1 V\nConstant a = x + 1 V", &["coordinate"]),
        ("Import \"absent.vsd\"\nConstant a = from_there(1) + and_this", &["absent.vsd"]),
    ] {
        scratch.refuses(deck, words);
    }
}

#[test]
fn an_argument_that_is_not_used_brings_no_dependence() {
    let deck = "Function first(a, b) = a\nConstant c = first(7, x*t)";
    assert_eq!(Scratch::new().printed(deck, "c", &[]), "7");
}

#[test]
fn one_pass_finds_independent_mistakes_and_no_others() {
    let deck = "Constant a = 2 * / 3\n\
                Constant b = a + 1 V\n\
                Parameter c = typo * 1 m\n\
                Grid { lower = [0]; upper = [c]; cels = [4] }\n\
                Dirichlet { surface = lower_x; value = b }\n\
                Dirichlet { surface = uper_x; value = 0 }\n\
                Probe p { position = [c/2]; component = 1 }\n\
                Constant d = sin(1 s)";
    assert_eq!(Scratch::new().diagnostic_lines(deck), [1, 3, 4, 6, 7, 8]);
}

#[test]
fn each_mistake_in_a_block_gives_one_error() {
    let scratch = Scratch::new();
    let walls = "Neumann { surface = other_faces; value = 0 }\n";
    for (blocks, words) in [
        ("Dirichlet { surface = lower_x; value = 3 T }", &["a voltage", "magnetic"][..]),
        ("Dirichlet { surface = []; value = 0 }", &["empty"]),
        ("Dirichlet { surface = [lower_x, lower_x]; value = 0 }", &["lower_x"]),
        ("Dirichlet { surface = other_faces; value = 0 }", &["other_faces"]),
        ("Dirichlet { surface = partial_lower_x { upper_z = 1 }; value = 0 }", &["no z"]),
        ("Dirichlet energy { surface = lower_x; value = 0 }", &["history"]),
        ("BasicSettings { periodic_directions = [z] }", &["no z"]),
        (
            "BasicSettings { periodic_directions = x }\nNeumann { surface = upper_x; value = 0 }",
            &["periodic"],
        ),
        ("BasicSettings { dump_fields = [Phi, nodalF] }", &["nodal"]),
        ("BasicSettings { number_of_steps = 2.5 }", &["whole"]),
        ("SpaceTimeFunction f = 1 + t\nBasicSettings { time_step = f }", &["`f`, which uses `t`"]),
        ("BasicSettings { coordinate_sistem = cylindrical }\nSpaceTimeFunction f = r", &["system"]),
        ("PoissonSolver { relative_permittivity = 0 }", &["positive"]),
        ("PoissonSolver { solver = superlu { tolerance = 1e-3 } }", &["no key"]),
        ("PoissonSolver {}\nPoissonSolver {}", &["only one"]),
        ("Probe p { position = [0.5, 1.5] }", &["y = 1.5 m"]),
        ("Probe { position = [0.5, 0.5] }", &["name"]),
        ("Shape s = cylinder { start = [0, 0]; end = [0, 1]; radius = 1 }", &["3-D"]),
        ("Shape s = box { lower = [0, 1]; upper = [1, 0] }", &["below"]),
        ("Shape s = region { inside = x > t }", &["time"]),
        (
            "Shape s = sphere { center = [0, 0]; radius = 1 }\nNeumann { surface = s; value = 0 }",
            &["Shape"],
        ),
        (
            "ExternalCircuit c { voltage = x; resistance = 1 }\nDirichlet a { surface = lower_x; value = c }",
            &["space"],
        ),
        ("InitialCondition { expression = 1 T }", &["a voltage"]),
        (
            "Particles p { charge = 1; mass = 1; position = [x, 0, 0]; velocity = [0, 0, 0] }",
            &["space"],
        ),
    ] {
        scratch.refuses(format!("{}{walls}{blocks}", unit_grid(&[4, 4])), words);
    }
}

#[test]
fn gaps_are_named_in_the_decks_coordinates() {
    let scratch = Scratch::new();
    let with = |parts: &[&str]| {
        let mut deck = unit_grid(&[2, 10]);
        deck += "Dirichlet { surface = [upper_x, lower_y, upper_y]; value = 0 }\n";
        for bounds in parts {
            writeln!(deck, "Neumann {{ surface = partial_lower_x {{ {bounds} }}; value = 0 }}")
                .unwrap();
        }
        deck
    };
    // The corners belong to the neighbouring Dirichlet faces.
    assert!(
        scratch
            .check(with(&["lower_y = 0.1; upper_y = 0.3", "lower_y = 0.3; upper_y = 0.95"]))
            .is_empty()
    );
    scratch.refuses(with(&["upper_y = 0.3", "lower_y = 0.6"]), &["y = 300 mm to 500 mm"]);
    scratch.refuses(with(&["upper_y = 0.31", "lower_y = 0.3"]), &["two", "y = 300 mm"]);
    scratch.refuses(with(&[]), &["covers `lower_x`\""]);
}

#[test]
fn overrides_replace_parameters_and_keep_their_dimension() {
    let scratch = Scratch::new();
    let deck =
        "Constant fixed = 1\nParameter gap = 1 mm\nParameter half = gap/2\nParameter on = true";
    assert_eq!(scratch.printed(deck, "half", &["--set", "gap=3 m*fixed"]), "1.5 m");
    assert_eq!(scratch.printed(deck, "gap", &["--set", "gap=0"]), "0 m");
    for wrong in ["gap=2", "gap=2 V", "fixed=2", "gapp=1 m", "gap=half", "gap=x", "on=1", "gap=1 +"]
    {
        scratch.vsd(&["check", "deck.vsd", "--set", wrong]).expect(2);
    }
}

#[test]
fn random_draws_follow_names_and_calls_but_not_order() {
    let scratch = Scratch::new();
    let [a, b, noise] = [
        "SpaceTimeFunction a = rand()\n",
        "SpaceTimeFunction b = rand()\n",
        "Function noise() = rand()\n",
    ];
    let deck = [a, b, noise].concat();
    assert_eq!(
        scratch.printed(&deck, "[a == a, a == b, noise() == noise()]", &[]),
        "[true, false, false]"
    );
    assert_eq!(
        scratch.printed(&deck, "a", &[]),
        scratch.printed(&[noise, b, a].concat(), "a", &[])
    );
}

#[test]
fn imports_and_tables_are_found_beside_the_file_that_names_them() {
    let scratch = Scratch::new();
    scratch.write("lib/wave.csv", "t,V\n0,0\n2,8\n");
    scratch.write("lib/more.vsd", "Import \"wave.vsd\"\nConstant file = \"wave.csv\"");
    let table = "Table wave { filename = file; argument_unit = 1 us; value_unit = 1 kV }";
    scratch.write("lib/wave.vsd", format!("Import \"more.vsd\"\n{table}"));
    let deck = "Import \"lib/wave.vsd\"\nImport \"lib/more.vsd\"\n";
    assert_eq!(scratch.printed(deck, "wave(500 ns)", &[]), "2000 V");
    scratch.refuses(format!("{deck}Constant a = wave(1 m)"), &["a time"]);
}

/// `count` lines, each of which `line` makes from its index and the next index.
fn generated(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1) + "\n").collect()
}

#[test]
fn long_chains_of_definitions_are_accepted() {
    let scratch = Scratch::new();
    let values = generated(20_000, |n, next| format!("Parameter p{n} = p{next} + 1 mm"));
    let printed = scratch.printed(&(values + "Parameter p20000 = 0"), "p0 / 1 m", &[]);
    assert_close(printed.parse().unwrap(), 20.0, 1e-9);
    let calls = generated(20_000, |n, next| format!("Function f{n}(a) = f{next}(a + 1)"));
    assert_eq!(scratch.printed(&(calls + "Function f20000(a) = a"), "f0(0)", &[]), "20000");
    let unknown = generated(5_000, |n, _| format!("Constant known{n} = unknown{n}"));
    assert_eq!(scratch.check(unknown).len(), 5_000);
}

#[test]
fn definitions_that_double_in_size_are_shared_or_refused() {
    let scratch = Scratch::new();
    let shared = generated(60, |n, next| format!("Function f{next}(a) = f{n}(a) + f{n}(a)"));
    assert_eq!(scratch.printed(&(shared + "Function f0(a) = a"), "f60(1) / 2^60", &[]), "1");
    let lists = generated(60, |n, next| format!("Constant a{next} = [a{n}, a{n}]"));
    scratch.refuses(lists + "Constant a0 = 1", &["limit"]);
    let shapes = generated(60, |n, next| format!("Shape s{next} = union(s{n}, s{n})"));
    scratch.refuses(shapes + "Shape s0 = sphere { center = [0]; radius = 1 }", &["limit"]);
    let huge = "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [9e15, 9e15, 9e15] }";
    scratch.refuses(huge, &[]);
}
