//! What a newcomer types from habit: one error, a hint that leads to the fix, and no edit that guesses.

use serde_json::Value;

use crate::harness::{Scratch, unit_grid};

const WALLS: &str = "Dirichlet walls { surface = other_faces; value = 0 }\n";

fn on_a_grid(text: &str) -> String {
    format!("{}{WALLS}{text}\n", unit_grid(&[4, 4]))
}

fn fixes(error: &Value) -> &[Value] {
    error["fixes"].as_array().unwrap()
}

/// The deck after an edit from `vsd check --json`.
fn edited(deck: &str, fix: &Value) -> String {
    let offset = |line: &str, column: &str| {
        let [line, column] = [line, column].map(|key| fix[key].as_u64().unwrap() as usize - 1);
        deck.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let (start, end) = (offset("line", "column"), offset("end_line", "end_column"));
    [&deck[..start], fix["replacement"].as_str().unwrap(), &deck[end..]].concat()
}

#[test]
fn words_of_other_codes_lead_to_ours() {
    let scratch = Scratch::new();
    for (text, hint) in [
        ("Constant a = q_e", "`ELEMCHARGE`, which is positive"),
        ("Constant a = scipy.constants.m_e", "`ELECMASS`"),
        ("Constant a = int(2.5)", "`floor(a)`"),
        ("Constant a = np.maximum(1, 2)", "`max`"),
        ("Constant a = sinn(1)", "`sin`"),
        ("Constant a = gausian(1, 2)", "`Import profiles`"),
        ("Constant a = alumina", "`eps_alumina`"),
        ("Constant a = log(8, 2)", "`ln(a)/ln(base)`"),
        ("Constant a = 13.56 mhz", "`MHz`"),
        ("Constant a = 5 mv", "`mV` or `MV`"),
        ("Constant a = 5 kilovolts", "`kV`"),
        ("Import profiles\nConstant a: m = debye_length(1e10/cc, 300 K)", "`KB`"),
        ("Constant a = 5k", "`5e3`"),
        ("Constant a = 1 V if true else 0 V", "`if(condition, a, b)`"),
        ("Constant a = [1, 2] cm", "`* 1 cm`"),
        ("Output a = walls.voltage", "`potential`"),
        ("Output a = Phi(0, 0)", "`value_at(Phi"),
        ("Periodic { directions = [x] }", "periodic_directions"),
        ("Electrode { surface = lower_x; value = 1 }", "`Dirichlet {"),
        ("sphere s { center = [0, 0]; radius = 1 }", "`Shape s = sphere"),
        ("Shape s = circle { center = [0, 0]; radius = 1 }", "`sphere {"),
        ("Shape s = box { center = [0, 0]; size = [1, 1] }", "two corners"),
        ("time_step = 1 ns", "`BasicSettings { time_step = ... }`"),
        ("Basic Settings { time_step = 1 ns }", "`BasicSettings`"),
        ("Output energy = energy", "another name"),
        ("BasicSettings { nsteps = 3 }", "`number_of_steps`"),
        ("Neumann { surface = xmin; value = 0 }", "`lower_x`"),
    ] {
        scratch.refuses(on_a_grid(text), &[hint]);
    }
}

#[test]
fn a_mistake_of_several_lines_or_uses_is_one_error() {
    let scratch = Scratch::new();
    for (text, words) in [
        ("Import waveforms, profiles\nConstant a = gaussian(1, 1)*ramp(1, 2)", "one to a line"),
        ("include \"parts.vsd\"\nConstant a = from_parts", "`Import`"),
        ("from math import pi", "remove this line"),
        ("Constant my-var = 2\nConstant b = 2*my-var", "`my_var`"),
        ("Probe p {\n  Constant h = 0.5\n  position = [h, h]\n}", "cannot hold a declaration"),
        ("Probe p {\n  h = 0.5\n  position = [h, h]\n}", "declared outside"),
        ("Dielectric {\n  Shape s = region { inside = x < 1 }\n  shape = s\n}", "cannot hold"),
        ("Probe p:\n  position = [0, 0]\n  field = Phi", "no braces"),
        ("p = Probe(position = [0, 0])", "a block reads"),
        ("Probe p { position = 0, 0 }", "`[0, 0]`"),
        ("if true:\n  Constant a = 1\nelse:\n  Constant a = 2\nConstant b = a", "`enabled ="),
        ("def f(a):\n    b = 2*a\n    return b\nConstant c = f(1)", "`Function f"),
        ("/* Two lines\n   of notes. */", "starts with `#`"),
        ("// A wire; no flux through the walls.", "starts with `#`"),
        ("Shape s = polygon { points = [0, 0, 1, 0, 0, 1] }", "list of points"),
        ("Constant a = 1 -- the gap", "write `#`"),
        ("<Species ions>\n  charge = 1\n  mass = 2\n</Species>", "VSim"),
    ] {
        scratch.refuses(on_a_grid(text), &[words]);
    }
}

#[test]
fn a_file_in_another_format_is_one_error_that_names_it() {
    let scratch = Scratch::new();
    for (text, name) in [
        ("$ NX = 10\ndt = 1e-9\n<Grid globalGrid>\n  numPhysCells = [NX]\n</Grid>\n", "VSim"),
        ("# A sheath\nbegin:control\n  nx = 10\nend:control\n", "EPOCH"),
        ("max_step = 10\namr.n_cell = 16 16\ngeometry.dims = 2\n", "WarpX"),
        (
            "; A lens\npa_define(10,10,1,c,y)\nelectrode(1) { fill { within { box(0,0,1,1) } } }",
            "SIMION",
        ),
        ("import com.comsol.model.*\nmodel = ModelUtil.create('Model');\n", "COMSOL"),
        ("import numpy as np\nfor i in range(3):\n    print(i)\n", "Python"),
        ("solid part\n facet normal 0 0 1\n  outer loop\n", "STL"),
    ] {
        assert_eq!(scratch.refuses(text, &[name])["code"], "E0016");
    }
}

#[test]
fn a_preferred_fix_gives_the_deck_that_was_meant() {
    let scratch = Scratch::new();
    for (wrong, right) in [
        ("Constant a = m_e*1", "Constant a = ELECMASS*1"),
        ("Constant a = np.arctan(1)", "Constant a = atan(1)"),
        ("Constant a = 10[mm]", "Constant a = 10 mm"),
        ("Constant a = 2 volts", "Constant a = 2 V"),
        ("Constant a = 1 lt 2", "Constant a = 1 < 2"),
        ("Import waveforms, profiles", "Import waveforms\nImport profiles"),
        ("Probe p { position = [0, 0]", "Probe p { position = [0, 0] }"),
        ("Probe p {\n  position = [0, 0]", "Probe p {\n  position = [0, 0]\n}"),
        (
            "Dielectric { shape = region { inside = x < 1; relative_permittivity = 2 }",
            "Dielectric { shape = region { inside = x < 1 }; relative_permittivity = 2 }",
        ),
        ("Constant a = 1,5 mm", "Constant a = 1.5 mm"),
        ("Constant a = 2pi", "Constant a = 2*pi"),
        ("Probe p position = [0, 0] }", "Probe p { position = [0, 0] }"),
        ("Probe p\n  position = [0, 0]\n}", "Probe p {\n  position = [0, 0]\n}"),
        (
            "Probe p {\n  Constant h = 1\n  position = [h, h]\n}",
            "Constant h = 1\nProbe p {\n  position = [h, h]\n}",
        ),
    ] {
        let deck = on_a_grid(wrong);
        let error = scratch.refuses(&deck, &[]);
        assert_eq!(fixes(&error)[0]["preferred"], true, "{wrong}");
        assert_eq!(edited(&deck, &fixes(&error)[0]), on_a_grid(right));
        assert_eq!(scratch.check(on_a_grid(right)), [] as [Value; 0]);
    }
}

#[test]
fn a_near_match_is_never_preferred_and_a_short_one_is_no_edit() {
    let scratch = Scratch::new();
    let declared = "Constant Te = 3; Constant voltage = 1; Constant ring1 = 2\n";
    let offered = |name: &str| {
        let error = scratch.refuses(format!("{declared}Constant a = {name}"), &[]);
        assert!(fixes(&error).iter().all(|fix| fix["preferred"] == false), "{name}");
        fixes(&error).iter().map(|fix| fix["replacement"].to_string()).collect::<String>()
    };
    for name in ["Ti", "cc", "ring2", "T", "int(1)", "log2(8)"] {
        assert_eq!(offered(name), "", "{name}");
    }
    assert_eq!(offered("voltge"), "\"voltage\"");
    assert_eq!(offered("qe"), "\"ELEMCHARGE\"");
}

#[test]
fn no_edit_that_could_change_a_value_is_preferred() {
    let scratch = Scratch::new();
    for text in [
        "Constant w = 2; Constant a = 1/2w^2",
        "Constant a = 1/2sqrt(2)",
        "Constant a = 1.602(3)",
        "Constant a = pi*2[mm]^2",
        "Constant n = 7; Constant a = 100n",
        "Constant eps1 = 4; Constant a = eps0",
        "Function f(t) = t*time",
        "Constant a = 1/2·10^3",
        "Constant a = 1,234.5",
        "Probe p { position = 0,1 }",
        "Constant i = 0; Probe p[i in [1]] {\n  Constant h = i\n  position = [h, h]\n}",
    ] {
        let error = scratch.refuses(on_a_grid(text), &[]);
        assert!(fixes(&error).iter().all(|fix| fix["preferred"] == false), "{text}");
    }
}

#[test]
fn each_edit_for_a_missing_wall_key_or_keyword_gives_a_valid_deck() {
    let scratch = Scratch::new();
    let one_wall = unit_grid(&[4, 4]) + "Dirichlet { surface = lower_x; value = 0 } # The end";
    let ball = "Dirichlet { surface = sphere { center = [0.5, 0.5]; radius = 0.3 }; value = 1 }\n";
    for deck in [
        one_wall,
        unit_grid(&[4, 4]) + ball,
        format!("Grid {{ lower = [0, 0]; upper = [1, 1] }}\n{WALLS}"),
        on_a_grid("Probe p {}"),
        on_a_grid("Probe p {\n  field = Phi # A note\n}"),
        on_a_grid("Shape s = sphere { center = [0, 0] }"),
        on_a_grid("gap = 5 mm"),
        on_a_grid("Parameter a = 1\nb = 2*a"),
        on_a_grid("wave = sin(t)"),
        on_a_grid("ball = sphere { center = [0, 0]; radius = 1 }"),
        on_a_grid("q = walls.charge"),
    ] {
        let error = scratch.refuses(&deck, &[]);
        assert!(!fixes(&error).is_empty(), "{deck}");
        for mended in fixes(&error).iter().map(|fix| edited(&deck, fix)) {
            let found = scratch.check(&mended);
            assert!(found.iter().all(|it| it["severity"] != "error"), "{mended}\n{found:?}");
        }
    }
}

#[test]
fn an_absolute_permittivity_and_an_angle_in_bare_degrees_get_a_warning() {
    let scratch = Scratch::new();
    let warnings = |permittivity: &str, angle: &str| {
        let shape = format!("rotate(box {{ lower = [0, 0]; upper = [0.5, 0.5] }}, {angle})");
        let block =
            format!("Dielectric {{ shape = {shape}; relative_permittivity = {permittivity} }}");
        scratch.check(on_a_grid(&block)).iter().filter(|it| it["code"] == "W0307").count()
    };
    assert_eq!(warnings("2*EPSILON0", "45"), 2);
    assert_eq!(warnings("1e-3", "45 deg"), 0);
    assert_eq!(warnings("2", "9*pi/4"), 0);
}
