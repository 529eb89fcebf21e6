//! `--refine` and `vsd converge`. The error bars are tested against closed forms in `verification`.

use std::ops::ControlFlow::{Break, Continue};

use serde_json::json;
use vsdeck::{ConvergeOptions, Deck, ErrorKind, Event};

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, plates, read_csv, unit_grid,
};

/// Phi is sin(πx) times `volts` π²h² / (4 sin²(πh/2)) at the nodes, for cells of size h.
fn sine(cells: usize) -> String {
    unit_grid(&[cells])
        + GROUNDED
        + "Parameter volts = 1
        BackgroundChargeDensity { expression = volts*EPSILON0*pi^2*sin(pi*x) }
        Output middle = value_at(Phi, [0.5])\n"
}

fn middle_of_sine(cells: usize) -> f64 {
    let angle = std::f64::consts::FRAC_PI_2 / cells as f64;
    (angle / angle.sin()).powi(2)
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[test]
fn runs_sweeps_and_searches_take_a_refinement() {
    let scratch = Scratch::new();
    let run = scratch.run_with(sine(4), &["--refine", "2.4"]);
    assert_close(run.history()["middle"][0], middle_of_sine(10), 1e-9);
    scratch.vsd(&words("sweep deck.vsd --vary volts=1,2 --refine 2.4")).expect(0);
    let table = read_csv(&scratch.path("deck_sweep/sweep.csv"));
    assert_close(table["middle"][1], 2.0 * middle_of_sine(10), 1e-9);
    let search = "optimize deck.vsd --vary volts=0:2 --match middle=1 --refine 0.5 --json";
    let found = scratch.vsd(&words(search)).expect(0).json();
    assert_close(found["parameters"]["volts"].as_f64().unwrap(), 1.0 / middle_of_sine(2), 1e-4);
}

#[test]
fn a_capacitance_and_a_picture_take_a_refinement() {
    let scratch = Scratch::new();
    let wire =
        "Dirichlet wire { surface = sphere { center = [0.5, 0.5]; radius = 0.2 }; value = 1 }";
    let results = |cells, factor: &str| {
        scratch.write("deck.vsd", unit_grid(&[cells; 2]) + GROUNDED + wire);
        scratch.vsd(&["plot", "deck.vsd", "--out", "deck.png", "--refine", factor]).expect(0);
        let matrix = scratch.vsd(&["capacitance", "deck.vsd", "--json", "--refine", factor]);
        (matrix.expect(0).json(), std::fs::read(scratch.path("deck.png")).unwrap())
    };
    assert!(results(6, "3") == results(18, "1"));
}

#[test]
fn a_restart_needs_the_same_refinement() {
    let scratch = Scratch::new();
    let steps = "Parameter steps = 1\nBasicSettings { time_step = 1; number_of_steps = steps }";
    scratch.run_with(sine(4) + steps, &["--refine", "2"]);
    let restart = "run deck.vsd --out out --restart --set steps=2";
    assert!(scratch.vsd(&words(restart)).expect(1).stderr.contains("--refine 2"));
    scratch.vsd(&words(&format!("{restart} --refine 2"))).expect(0);

    let sweep = |factor| {
        let line = format!("sweep deck.vsd --vary volts=1,2 --restart --refine {factor}");
        scratch.vsd(&words(&line)).expect(0);
        read_csv(&scratch.path("deck_sweep/sweep.csv"))["middle"][0]
    };
    assert_close(sweep(1), middle_of_sine(4), 1e-9);
    assert_close(sweep(2), middle_of_sine(8), 1e-9);
}

#[test]
fn bad_options_are_refused() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", sine(4));
    for value in ["0", "-2", "nan", "inf", "2mm"] {
        for option in ["--refine", "--ratio", "--levels"] {
            let output = scratch.vsd(&["converge", "deck.vsd", option, value]).expect(2);
            assert!(output.stderr.contains(option), "{}", output.stderr);
        }
    }
    for options in ["--levels 2", "--levels 1000", "--ratio 1", "--refine 0.1"] {
        scratch.vsd(&words(&format!("converge deck.vsd {options}"))).expect(2);
    }
    assert_eq!(
        Deck::from_text(&sine(4), &[]).unwrap().refined(0.0).unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn a_study_follows_its_options_and_writes_nothing() {
    let scratch = Scratch::new();
    let found =
        scratch.converge(sine(4), &words("--refine 2 --ratio 1.5 --levels 4 --set volts=3"));
    assert_eq!(found["refine"], json!([2.0, 3.0, 4.5, 6.75]));
    assert_eq!(found["cells"], json!([[8], [12], [18], [27]]));
    let middle = &found["results"]["middle"];
    assert_close(middle["values"][2].as_f64().unwrap(), 3.0 * middle_of_sine(18), 1e-9);
    assert!(
        (middle["extrapolated"].as_f64().unwrap() - 3.0).abs() < middle["error"].as_f64().unwrap()
    );
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn the_order_follows_the_cells_that_rounding_gives() {
    let found = Scratch::new().converge(sine(10), &["--ratio", "1.35"]);
    assert_eq!(found["cells"], json!([[10], [14], [18]]));
    let middle = &found["results"]["middle"];
    assert_close(middle["order"].as_f64().unwrap(), 2.0, 0.01);
    assert_close(middle["extrapolated"].as_f64().unwrap(), 1.0, 1e-5);
}

#[test]
fn exact_zero_and_undefined_results_are_told_apart() {
    let scratch = Scratch::new();
    let outputs = "Output across = maximum(abs(ElectricField[1]))
        Output net = left.charge + right.charge
        Output nothing = 0
        Output undefined = sqrt(left.charge)";
    let found = scratch.converge(unit_grid(&[9, 7]) + &plates("1") + INSULATED + outputs, &[]);
    for (name, truth, size) in [
        ("across", 0.0, 1.0),
        ("net", 0.0, EPSILON0),
        ("nothing", 0.0, 1.0),
        ("right.charge", EPSILON0, EPSILON0),
        ("energy", EPSILON0 / 2.0, EPSILON0),
    ] {
        let result = &found["results"][name];
        let [limit, error] = ["extrapolated", "error"].map(|it| result[it].as_f64().unwrap());
        assert!(result["trend"] == "settled" && result["order"].is_null(), "{name}: {result}");
        assert!((limit - truth).abs() <= error && error < 1e-7 * size, "{name}: {result}");
    }
    let undefined = &found["results"]["undefined"];
    assert_eq!(undefined["values"], json!([null, null, null]));
    assert!(undefined["trend"] == "undefined" && undefined["error"].is_null());
}

/// Where two walls at different potentials meet, the charge grows as the logarithm of the cells.
#[test]
fn the_table_says_what_has_no_limit_and_what_it_leaves_out() {
    let scratch = Scratch::new();
    let rest = "Dirichlet lid { surface = upper_y; value = t }
        BasicSettings { time_step = 1; number_of_steps = 2 }
        Output middle = value_at(Phi, [0.5, 0.5])";
    scratch.write("deck.vsd", unit_grid(&[8, 8]) + GROUNDED + rest);
    let table = scratch.vsd(&["converge", "deck.vsd"]).expect(0).stdout;
    let row = |name| table.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("Cells").contains("32 × 32") && row("middle").contains("500.0000"), "{table}");
    assert!(row("lid.charge").ends_with("grows without bound") && table.contains("time step"));
}

/// The corners cut the cells differently on each grid, so that the field seems to settle on some.
#[test]
fn the_field_at_a_corner_is_never_given_a_limit() {
    let scratch = Scratch::new();
    for angle in [0.0, 0.2, 0.5, 0.9, 1.3] {
        let square =
            format!("rotate(box {{ lower = [-0.31, -0.31]; upper = [0.31, 0.31] }}, {angle})");
        let deck = format!(
            "Grid {{ lower = [-1, -1]; upper = [1, 1]; cells = [20, 20] }}\n{GROUNDED}
            Dirichlet {{ surface = translate({square}, [0.02, -0.03]); value = 1 }}
            Output margin = maximum(norm(ElectricField)) / 30"
        );
        let margin = &scratch.converge(deck, &["--ratio", "1.5"])["results"]["margin"];
        assert!(margin["trend"] == "unbounded" && margin["error"].is_null(), "{margin}");
    }
}

#[test]
fn the_largest_field_at_an_averaged_dielectric_gets_a_warning() {
    let scratch = Scratch::new();
    let rest = "Dielectric rod { shape = sphere { center = [0.5, 0.5]; radius = 0.3 }; relative_permittivity = 4 }
        Output stress = maximum(norm(ElectricField), rod)\n";
    for (method, is_warned) in [("averaged", true), ("sharp", false)] {
        let solver = format!("PoissonSolver {{ dielectric_surfaces = {method} }}");
        scratch.write("deck.vsd", unit_grid(&[10, 10]) + &plates("1") + INSULATED + rest + &solver);
        let output = scratch.vsd(&["converge", "deck.vsd"]).expect(0);
        assert_eq!(output.stderr.contains("warning"), is_warned, "{}", output.stderr);
    }
}

#[test]
fn a_warning_of_every_grid_is_shown_once() {
    let scratch = Scratch::new();
    let body = "union(sphere { center = [0.2, 0.5]; radius = 0.1 }, sphere { center = [0.61, 0.51]; radius = 0.003 })";
    let deck = format!("Dirichlet {{ surface = {body}; value = 1 }}");
    scratch.write("deck.vsd", unit_grid(&[10, 10]) + GROUNDED + &deck);
    let output = scratch.vsd(&["converge", "deck.vsd"]).expect(0);
    assert_eq!(output.stderr.matches("warning[").count(), 1, "{}", output.stderr);
}

#[test]
fn a_grid_that_cannot_fit_is_refused_before_any_is_solved() {
    let deck = Deck::from_text(&(unit_grid(&[20; 3]) + GROUNDED), &[]).unwrap();
    let mut options = ConvergeOptions::default();
    (options.levels, options.ratio) = (4, 10.0);
    let error = deck.converge(&options, |event| panic!("{event:?}")).unwrap_err().to_string();
    assert!(error.contains("of memory") && error.contains("--levels"), "{error}");
}

#[test]
fn a_study_tells_of_its_grids_and_can_be_cancelled() {
    let (deck, mut seen) = (Deck::from_text(&sine(4), &[]).unwrap(), Vec::new());
    let ended = deck.converge(&ConvergeOptions::default(), |event| {
        if let Event::LevelStarted { cells, .. } = event {
            seen.push(cells.to_owned());
        }
        if seen.len() == 2 { Break(()) } else { Continue(()) }
    });
    assert_eq!(ended.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(seen, ["4", "8"]);
}
