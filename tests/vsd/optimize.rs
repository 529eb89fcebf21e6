//! `vsd optimize`, against capacitors whose best values are known in closed form.

use std::collections::HashMap;
use std::f64::consts::{E, LN_2, PI};
use std::ops::ControlFlow::{Break, Continue};

use serde_json::Value;
use vsdeck::{Event, OptimizeOptions, SearchRange};

use crate::harness::{
    EPSILON0, INSULATED, Output, Scratch, assert_close, plates, read_csv, unit_grid,
};

/// A metre of coaxial line, with an outer radius of 1 m.
fn coaxial_line() -> String {
    let rest = "Parameter a = 0.2\nParameter U = 1
        BasicSettings { coordinate_system = cylindrical }
        Dirichlet inner { surface = box { lower = [0, 0]; upper = [1, a] }; value = U }
        Dirichlet { surface = upper_r; value = 0 }
        Output stress = inner.charge/(2*pi*a*EPSILON0)
        Output C = inner.charge/U\n";
    unit_grid(&[2, 200]) + INSULATED + rest
}

/// Parallel plates, for which the grid is exact.
fn capacitor(more: &str) -> String {
    let rest = "Parameter gap = 2 mm\nParameter U = 1 kV
        Grid { lower = [0]; upper = [gap]; cells = [4] }
        Output C: F = right.charge / U
        Output stress: V/m = right.charge / (EPSILON0 * 1 m^2)\n";
    plates("U") + rest + more + "\n"
}

struct Optimizer(Scratch);

impl Optimizer {
    fn of(deck: String) -> Self {
        let scratch = Scratch::new();
        scratch.write("deck.vsd", deck);
        Self(scratch)
    }

    /// `options` are separated by spaces, and an underscore stands for a space within one.
    fn call(&self, options: &str) -> Output {
        let options: Vec<_> = options.split(' ').map(|it| it.replace('_', " ")).collect();
        let command = ["optimize", "deck.vsd", "--out", "out"].into_iter();
        self.0.vsd(&command.chain(options.iter().map(String::as_str)).collect::<Vec<_>>())
    }

    #[track_caller]
    fn json(&self, options: &str, status: i32) -> Value {
        let found = self.call(&format!("{options} --json")).expect(status).json();
        assert_eq!(found["runs"], self.table()["optimize.run"].len());
        found
    }

    #[track_caller]
    fn converged(&self, options: &str) -> Value {
        let found = self.json(options, 0);
        assert_eq!(found["converged"], true, "{found}");
        found
    }

    fn table(&self) -> HashMap<String, Vec<f64>> {
        read_csv(&self.0.path("out/optimize.csv"))
    }
}

fn parameter(found: &Value, name: &str) -> f64 {
    found["parameters"][name].as_f64().unwrap()
}

#[test]
fn the_best_coaxial_line_is_found_and_can_be_run_again() {
    let line = Optimizer::of(coaxial_line());
    let found = line.converged("--vary a=0.05:0.9 --minimize stress");
    assert_close(parameter(&found, "a"), 1.0 / E, 0.01);
    assert_close(found["goal"].as_f64().unwrap(), E, 1e-3);
    assert!(found["runs"].as_u64().unwrap() < 25);
    let stress = found["outputs"]["stress"].as_f64().unwrap();
    assert_eq!(line.table()["stress"].iter().copied().fold(f64::MAX, f64::min), stress);
    let history = read_csv(&line.0.path("out/best/deck_history.csv"));
    assert!(history["stress"] == [stress] && history.keys().all(|name| !name.contains('(')));

    let text = line.call("--vary a=0.05:0.9 --minimize stress --set U=1").expect(0).stdout;
    let options = text.lines().last().unwrap().split(' ').skip_while(|&word| word != "--set");
    let again =
        line.0.vsd(&["run", "deck.vsd", "--json"].into_iter().chain(options).collect::<Vec<_>>());
    assert!(again.expect(0).json()["outputs"] == found["outputs"] && text.contains("--set U=1"));
    assert!(
        ["optimize.csv", "best/deck_Phi_0.h5"].iter().all(|it| line
            .0
            .path("out/previous")
            .join(it)
            .exists())
    );
}

#[test]
fn two_outputs_are_matched() {
    let capacitance = 2.0 * PI * EPSILON0 / LN_2;
    let options =
        format!("--vary a=0.05:0.9 --vary U=0.1:10 --match C={capacitance:e} --match stress=10");
    let found = Optimizer::of(coaxial_line()).converged(&options);
    assert_close(found["outputs"]["C"].as_f64().unwrap(), capacitance, 1e-6);
    assert_close(parameter(&found, "a"), 0.5, 1e-3);
    assert_close(parameter(&found, "U"), 5.0 * LN_2, 1e-3);
}

#[test]
fn conditions_are_formulas_with_units_and_parameters() {
    let plates = Optimizer::of(capacitor("Parameter least = 1.5 mm"));
    for (condition, gap) in [
        ("stress_<=_4_kV/mm", 0.25e-3),
        ("gap_>_2*least", 3e-3),
        ("1_nF_<_C_<_2_nF", EPSILON0 / 2e-9),
        ("not_(gap_<_1_mm_or_energy_>_1_mJ)", 0.5 * EPSILON0 * 1e9),
        ("gap_>_6_mm_or_(gap_>_4_mm_and_U_>_0)", 4e-3),
        ("right.charge_==_2_uC", EPSILON0 * 1e3 / 2e-6),
    ] {
        let found = plates
            .converged(&format!("--vary gap=0.1mm:9mm --maximize C --subject-to {condition}"));
        assert_close(parameter(&found, "gap"), gap, 1e-3);
        assert!(found["runs"].as_u64().unwrap() < 40, "{condition}: {found}");
        assert!(parameter(&found, "gap") >= gap || condition.contains("=="), "{condition}");
        assert!(plates.table()["optimize.allowed"].contains(&0.0));
    }
}

#[test]
fn a_range_over_decades_is_searched_in_all_of_them() {
    let goal = "--minimize gap/10um+10um/gap";
    let found = Optimizer::of(capacitor("")).converged(&format!("--vary gap=1m:1nm {goal}"));
    assert_close(parameter(&found, "gap"), 1e-5, 1e-3);
}

#[test]
fn asserts_failed_runs_and_nan_are_outside_the_allowed_region() {
    for edge in [
        "Assert { condition = gap > 3 mm; message = \"it would arc\" }\nOutput goal = C",
        "Output goal = C + 1e-9 pF * sqrt((gap - 3 mm) / 1 mm)",
        "BasicSettings { time_step = 1 s; number_of_steps = 1 }
         BackgroundChargeDensity { expression = 1e-30 C/m^3 * sqrt(gap / 1 m - 0.003 * t / 1 s) }
         Output goal = C",
    ] {
        // The deck's own value, where the search starts, is outside too.
        let plates = Optimizer::of(capacitor(edge));
        assert_close(
            parameter(&plates.converged("--vary gap=1mm:8mm --maximize goal"), "gap"),
            3e-3,
            1e-4,
        );
        let table = plates.table();
        assert!(table["optimize.failed"][0] == 1.0 && table["goal"][0].is_nan());
        let nothing = plates.json("--vary gap=1mm:2mm --maximize goal --max-runs 9", 3);
        assert!(nothing["converged"] == false && !plates.0.path("out/best").exists());
    }
}

#[test]
fn an_optimum_on_the_edge_of_an_assert_is_found_in_two_variables() {
    let edge = "Assert { condition = U / 1 kV + gap / 1 mm < 4; message = \"too large\" }";
    let found = Optimizer::of(capacitor(edge))
        .converged("--vary gap=1mm:3mm --vary U=0.5kV:5kV --maximize U*gap^2");
    assert_close(parameter(&found, "gap"), 8e-3 / 3.0, 1e-3);
    assert_close(parameter(&found, "U"), 4e3 / 3.0, 1e-3);
}

#[test]
fn the_last_step_is_judged() {
    let settings = "BasicSettings { time_step = 1 s; number_of_steps = 9; stop_when = t >= 3 s and energy > 0 }";
    let deck = capacitor(settings).replace("value = U", "value = U * t / 1 s");
    let found = Optimizer::of(deck).converged("--vary U=0:1kV --match right.potential=600V");
    assert_close(parameter(&found, "U"), 200.0, 1e-6);
}

#[test]
fn what_is_not_reached_is_not_called_converged() {
    let plates = Optimizer::of(capacitor(""));
    for (goal, status) in [
        ("--match C=1pF", 3),
        ("--maximize C --subject-to stress<1V/m", 3),
        ("--maximize C --max-runs 3", 0),
        ("--minimize U", 0),
    ] {
        let found = plates.json(&format!("--vary gap=1mm:5mm {goal}"), status);
        assert!(found["converged"] == false && found["found"] == (status == 0), "{found}");
    }
    let text = plates.call("--vary gap=1mm:5mm --maximize C").expect(0).stdout;
    assert!(text.contains("end of its range") && text.contains("--set gap=0.001m"), "{text}");
}

#[test]
fn mistakes_are_refused_before_any_run() {
    let plates =
        Optimizer::of(capacitor("Parameter n = 4\nParameter on = true").replace("[4]", "[n]"));
    for (options, words) in [
        ("--vary gap=1mm:2V --minimize C", "voltage"),
        ("--vary gap=1:2 --minimize C", "length"),
        ("--vary gap=1mm:1mm --minimize C", "different"),
        ("--vary gap=1mm:2mm:5 --minimize C", "gap=1mm:2mm"),
        ("--vary gapp=1mm:2mm --minimize C", "did you mean `gap`"),
        ("--vary gap=1mm:2mm --vary gap=1mm:3mm --minimize C", "twice"),
        ("--vary gap=1mm:2mm --vary U=0:gap*1kV/1mm --minimize C", "depends on another"),
        ("--vary n=2:9 --minimize C", "whole numbers"),
        ("--vary on=false:true --minimize C", "no number"),
        ("--vary gap=1mm:2mm", "one goal"),
        ("--vary gap=1mm:2mm --minimize C --match stress=1V/m", "one goal"),
        ("--vary gap=1mm:2mm --minimize stres", "did you mean `stress`"),
        ("--vary gap=1mm:2mm --minimize Phi", "space"),
        ("--vary gap=1mm:2mm --match C=1V", "voltage"),
        ("--vary gap=1mm:2mm --match C", "OUTPUT=VALUE"),
        ("--vary gap=1mm:2mm --minimize C --subject-to stress<4kV", "voltage"),
        ("--vary gap=1mm:2mm --minimize C --subject-to stress", "comparison"),
        ("--vary gap=1mm:2mm --minimize C --max-runs 0", "at least 1"),
    ] {
        let stderr = plates.call(options).expect(2).stderr;
        assert!(
            stderr.contains(words) && stderr.matches("error[").count() <= 1,
            "{options}: {stderr}"
        );
    }
    let wrong = Optimizer::of(capacitor("Constant c = 1 mm + 1 V"));
    wrong.call("--vary gap=1mm:2mm --minimize C").expect(1);
    assert!(!plates.0.path("out").exists() && !wrong.0.path("out").exists());
}

#[test]
fn a_cancelled_search_gives_the_best_so_far() {
    let Optimizer(scratch) = Optimizer::of(capacitor(""));
    let mut options = OptimizeOptions::default();
    options.vary = vec![SearchRange::new("gap", "1 mm", "5 mm")];
    (options.minimize, options.out) = (Some("C".into()), Some(scratch.path("out")));
    let watch = |event: Event| match event {
        Event::TrialEnded { trial: 1, .. } => Break(()),
        _ => Continue(()),
    };
    let best = vsdeck::optimize(scratch.path("deck.vsd"), &[], &options, watch).unwrap();
    assert!(best.was_cancelled && !best.converged && best.folder.is_none());
    assert_eq!((best.runs, &best.parameters[..]), (2, &[("gap".to_owned(), 3e-3)][..]));
    assert_eq!(read_csv(&best.table)["gap"], [2e-3, 3e-3]);
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_search_and_restart_a_sweep_together() {
    let plates =
        Optimizer::of(capacitor("Assert { condition = gap > 3 mm; message = \"it would arc\" }"));
    let on_two_ranks = |line: &str| {
        let output = std::process::Command::new("mpirun")
            .args(
                "--oversubscribe --allow-run-as-root --timeout 120 --mca btl self,vader -n 2"
                    .split(' '),
            )
            .arg(env!("CARGO_BIN_EXE_vsd"))
            .args(line.split(' '))
            .current_dir(plates.0.path(""))
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Output { status: output.status.code().unwrap(), stdout, stderr }.expect(0)
    };
    let output =
        on_two_ranks("optimize deck.vsd --out out --vary gap=1mm:9mm --match C=2nF --json");
    assert_close(parameter(&output.json(), "gap"), EPSILON0 / 2e-9, 1e-5);
    assert_eq!(output.json()["runs"], plates.table()["gap"].len());
    assert_eq!(output.stderr.matches("error[").count(), 1, "{}", output.stderr);

    on_two_ranks("sweep deck.vsd --out all --vary gap=4mm");
    assert!(
        on_two_ranks("sweep deck.vsd --out all --vary gap=4mm,5mm --restart")
            .stdout
            .contains("1 kept")
    );
    assert_close(read_csv(&plates.0.path("all/sweep.csv"))["C"][1], EPSILON0 / 5e-3, 1e-6);
}

#[test]
fn a_steep_output_is_matched_to_its_target_and_not_to_its_spread() {
    let scratch = Scratch::new();
    let deck = "Parameter U = 3\nGrid { lower = [0]; upper = [1]; cells = [2] }
        Dirichlet { surface = lower_x; value = 0 }
        Dirichlet anode { surface = upper_x; value = U }
        Output current = exp(-65/anode.potential)";
    scratch.write("deck.vsd", deck);
    let search = |range| {
        scratch.vsd(&[
            "optimize",
            "deck.vsd",
            "--vary",
            range,
            "--match",
            "current=1e-13",
            "--json",
        ])
    };
    let found = search("U=1:10").expect(0).json();
    assert_close(found["parameters"]["U"].as_f64().unwrap(), 5.0 / std::f64::consts::LN_10, 1e-4);
    assert_eq!(search("U=3.5:10").expect(3).json()["found"], false);
}
