//! Outputs and Fields in histories, summaries, dumps and restarts.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use serde_json::{Value, json};
use vsdeck::{Deck, Event, RunOptions};

use crate::harness::{EPSILON0, INSULATED, Run, Scratch, assert_close, plates, unit_grid};

fn output(run: &Run, name: &str) -> f64 {
    run.summary["outputs"][name].as_f64().unwrap()
}

/// Plates a metre apart with `Phi = 3 x sin(2 pi t)` between them, for `n` steps of 1/40 s.
fn alternating(settings: &str, results: &str) -> String {
    format!(
        "Parameter n = 40\nBasicSettings {{ time_step = 1/40; number_of_steps = n; {settings} }}
         {}{}{INSULATED}{results}",
        unit_grid(&[8, 4]),
        plates("3 * sin(2*pi*t)")
    )
}

#[test]
fn outputs_follow_the_probes_and_use_one_another() {
    let results = "Output twice = 2 * level\nOutput level = middle\n\
                   Probe middle { position = [0.5, 0.5] }\n\
                   Output C = 2 * energy / right.potential^2\nOutput late = t + 1 s";
    let scratch = Scratch::new();
    let run = scratch.run_with(alternating("", results), &["--set", "n=5"]);
    let table = scratch.read("out/deck_history.csv");
    assert!(table.lines().next().unwrap().ends_with(",middle,twice,level,C,late"), "{table}");
    let history = run.history();
    for (step, &time) in history["time"].iter().enumerate().skip(1) {
        assert_close(history["twice"][step], 3.0 * (TAU * time).sin(), 1e-8);
        assert_close(history["C"][step], EPSILON0, 1e-8);
        assert_close(history["late"][step], time + 1.0, 1e-15);
    }
    assert_eq!(output(&run, "twice"), history["twice"][5]);
}

#[test]
fn what_is_not_finite_is_nan_and_does_not_stop_the_run() {
    let results = "Output pole = 1 V / right.potential\nOutput never = ln(-energy / 1 J - 1)\n\
                   Output partly = maximum(sqrt(x / 1 m - 0.5))\nField root = sqrt(x / 1 m - 0.5)\n\
                   Probe edge { field = root; position = [0.5, 0.5] }";
    let scratch = Scratch::new();
    let run = scratch.run_with(alternating("stop_when = never > 0", results), &["--set", "n=10"]);
    let history = run.history();
    assert!(history["pole"][0].is_nan() && !scratch.read("out/deck_history.csv").contains("inf"));
    assert_close(output(&run, "pole"), 1.0 / 3.0, 1e-12);
    assert_eq!(
        [&run.summary["outputs"]["never"], &run.summary["outputs"]["partly"]],
        [&Value::Null; 2]
    );
    assert_eq!(history["edge"][10], 0.0);
    assert!(run.field("root").nodes().all(|([x, ..], value)| value[0].is_nan() == (x < 0.5)));
    scratch.vsd(&["export", "out"]).expect(0);
}

#[test]
fn reductions_nest() {
    let results = "Output spread = sqrt(mean((Phi - mean(Phi))^2)) - deviation(Phi)\n\
                   Output above = maximum(Phi - value_at(Phi, [0.3, 0.2]))\n\
                   Output here = value_at(Phi / maximum(Phi), [0.3, 0.2])\n\
                   Output peak = time_maximum(maximum(Phi))\n\
                   Output wall = mean(time_maximum(dot(ElectricField, normal)), right)";
    let run = Scratch::new().run_with(alternating("", results), &["--set", "n=15"]);
    let volts = 3.0 * (TAU * 15.0 / 40.0).sin();
    for (name, expected) in
        [("spread", 0.0), ("above", 0.7 * volts), ("here", 0.3), ("peak", 3.0), ("wall", 3.0)]
    {
        assert_close(output(&run, name), expected, 1e-8);
    }
}

#[test]
fn integrals_over_time_converge_at_second_order_from_a_start_between_steps() {
    let error = |steps: u32| {
        let deck = format!(
            "BasicSettings {{ time_step = 0.4 / {steps}; number_of_steps = {steps} }}\n{}{}
             Output area = time_integral(right.potential, 0.4 s / 3)",
            unit_grid(&[2]),
            plates("exp(t)")
        );
        output(&Scratch::new().run(deck), "area") - (0.4_f64.exp() - (0.4_f64 / 3.0).exp())
    };
    assert_close(error(16) / error(64), 16.0, 0.05);
}

#[test]
fn a_static_field_is_still_seen_at_every_step() {
    let deck = format!(
        "BasicSettings {{ time_step = 0.5; number_of_steps = 4 }}\n{}{}
         Output dose = time_integral(mean(Phi))\nOutput moving = mean(Phi * t)
         Field exposure = time_integral(Phi)",
        unit_grid(&[4]),
        plates("2")
    );
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    for name in ["dose", "moving"] {
        (0..5).for_each(|step| assert_close(run.history()[name][step], 0.5 * step as f64, 1e-9));
    }
    assert!(run.field("exposure").error(0, |[x, ..]| 4.0 * x) < 1e-9);
}

#[test]
fn fields_are_dumped_probed_and_exported() {
    let results = "Field flow = [Phi, 2 * Phi, y * 1 V/m]\nField square = time_mean(Phi^2)\n\
                   Probe p { field = flow; component = 2; position = [0.3, 0.6] }\n\
                   Probe q { field = square; position = [0.3, 0.6] }\n\
                   Field scaled = square / q\nOutput twice = 2 * q";
    let scratch = Scratch::new();
    let run = scratch.run(alternating("steps_between_dumps = 10", results));
    assert!(run.dump("flow", 1).error(1, |[x, ..]| 6.0 * x) < 1e-8);
    assert!(run.field("square").error(0, |[x, ..]| 4.5 * x * x) < 1e-8);
    // A Probe interpolates between the nodes at x = 0.25 and 0.375.
    let between = 0.6 * 0.25_f64.powi(2) + 0.4 * 0.375_f64.powi(2);
    assert_close(run.history()["p"][7], 0.6, 1e-14);
    assert_close(output(&run, "twice"), 9.0 * between, 1e-8);
    assert!(run.field("scaled").error(0, |[x, ..]| x * x / between) < 1e-8);
    scratch.vsd(&["export", "out"]).expect(0);
    assert!(scratch.read("out/vtk/deck_4.vti").contains(r#"Name="flow" NumberOfComponents="3""#));
}

#[test]
fn the_summary_gives_units_and_the_positions_of_extremes() {
    let deck = format!(
        "{}Dirichlet {{ surface = other_faces; value = 2 kV * (x - 2*y) / 1 m }}
         Output top = maximum(Phi)\nOutput average = mean(Phi)
         Output lowest = min([minimum(Phi, lower_y), minimum(Phi, upper_x), 5 V])",
        unit_grid(&[4, 4])
    );
    let scratch = Scratch::new();
    let positions = json!({ "top": [1.0, 0.0], "lowest": [1.0, 1.0] });
    assert_eq!(scratch.run(deck).summary["output_positions"], positions);
    let text = scratch.vsd(&["run", "deck.vsd"]).expect(0).stdout;
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("Outputs top 2 kV at x = 1 m, y = 0 m average -1 kV lowest"), "{text}");
}

#[test]
fn products_of_units_read_as_they_are_usually_written() {
    let units = "N/m N*s J*s C*m T*m C^2 T^2 V^2 V^2*s V^2*m V^2/m V^2/m^2 V^2*s/m^2".split(' ');
    let outputs = units.clone().enumerate().map(|(at, unit)| format!("Output o{at} = 2 {unit}\n"));
    let scratch = Scratch::new();
    scratch.write("deck.vsd", unit_grid(&[2]) + &plates("1") + &outputs.collect::<String>());
    let text = scratch.vsd(&["run", "deck.vsd"]).expect(0).stdout;
    units.for_each(|unit| assert!(text.contains(&format!(" 2 {unit}\n")), "{unit}: {text}"));
}

#[test]
fn indexed_names_reach_every_file_and_the_summary_stays_short() {
    let deck = format!(
        "Parameter n = 1\nBasicSettings {{ time_step = 1; number_of_steps = n }}\n{}{}
         Dirichlet foil[i in range(60)] {{ surface = box {{ lower = [(i + 1)/64]; upper = [(i + 1)/64] }}; value = i }}
         ExternalCircuit supply[i in range(1)] {{ voltage = 1; resistance = 1e9 }}
         Dirichlet fed[i in range(1)] {{ surface = box {{ lower = [62/64]; upper = [62/64] }}; value = supply[i] }}
         BackgroundChargeDensity rho[i in range(2), j in range(2)] {{ expression = 0 }}
         Particles ions[i in range(2)] {{ charge = 1e-9; mass = 1; position = [0.01, 0, 0]; velocity = [0, 0, 0] }}
         Output top = time_maximum(foil[59].potential)",
        unit_grid(&[128]),
        plates("0")
    );
    let scratch = Scratch::new();
    scratch.run(&deck);
    let run = scratch.run_with(&deck, &["--restart", "--set", "n=2"]);
    assert_eq!((run.stderr.as_str(), output(&run, "top")), ("", 59.0));
    assert_eq!(run.history()["foil[2].potential"], [2.0; 3]);
    assert_eq!(run.summary["electrodes"]["foil[7]"]["potential"], 7.0);
    assert_eq!(run.field("rho[1][0]").values.len(), 129);
    assert!(run.path("ions[1]_tracks.csv").exists());
    scratch.vsd(&["export", "out"]).expect(0);
    assert!(scratch.path("out/vtk/deck_ions[1]_2.vtp").exists());
    let text = scratch.vsd(&["run", "deck.vsd"]).expect(0).stdout;
    assert!(text.lines().count() < 25 && text.contains("53 more"), "{text}");
}

#[test]
fn the_instances_of_a_block_share_one_warning() {
    let teeth = "Dirichlet [i in range(5)] { value = 1 + i
                 surface = box { lower = [0, (2*i + 1)/12]; upper = [0.3, (2*i + 2)/12] } }";
    let found = Scratch::new().check(unit_grid(&[12, 24]) + &plates("0") + INSULATED + teeth);
    assert!(found.len() == 1 && found[0].to_string().contains("5 times"), "{found:#?}");
}

#[test]
fn stop_when_ends_the_run_with_a_dump_from_which_another_condition_goes_on() {
    let settings = "stop_when = right.potential < limit; steps_between_history_rows = 10";
    let deck = alternating(settings, "Parameter limit = -1 V");
    let scratch = Scratch::new();
    for options in [&[][..], &["--restart"]] {
        let run = scratch.run_with(&deck, options);
        assert_eq!(run.history()["step"], [0.0, 10.0, 20.0, 23.0]);
        assert_eq!([&run.summary["steps"], &run.summary["dumps"]], [23, 2]);
        assert_eq!(run.summary["met_stop_condition"], true);
        assert_close(run.field("Phi").values[[8, 0, 0]], 3.0 * (TAU * 23.0 / 40.0).sin(), 1e-12);
    }
    let run = scratch.run_with(&deck, &["--restart", "--set", "limit=-5V"]);
    assert_eq!(run.history()["step"], [0.0, 10.0, 20.0, 30.0, 40.0]);
    assert_eq!((&run.summary["met_stop_condition"], run.stderr.as_str()), (&json!(false), ""));
    assert_eq!(scratch.run_with(&deck, &["--set", "limit=1V"]).summary["steps"], 0);
    assert!(scratch.vsd(&["run", "deck.vsd"]).stdout.contains("ended by `stop_when`"));
}

const OVER_TIME: &str = "Field square = time_mean(dot(ElectricField, ElectricField), 0.11 s)
    Probe q { field = square; position = [0.3, 0.6] }
    Output top = time_maximum(right.potential)
    Output late = time_minimum(energy, 0.7 s)
    Output nested = time_integral(time_mean(right.charge))
    Output wall = integral(time_mean(Phi^2 * y), upper_y)";

#[test]
fn a_run_in_pieces_gives_the_files_of_a_whole_one() {
    let deck = alternating("steps_between_history_rows = 6", OVER_TIME);
    let (whole, parted) = (Scratch::new(), Scratch::new());
    let expected = whole.run(&deck);
    assert_close(output(&expected, "top"), 3.0, 1e-15);
    parted.run_with(&deck, &["--set", "n=0"]);
    for steps in [4, 5, 12, 28, 29, 40] {
        let run = parted.run_with(&deck, &["--restart", "--set", &format!("n={steps}")]);
        assert_eq!(
            (*run.history()["step"].last().unwrap(), run.stderr.as_str()),
            (f64::from(steps), "")
        );
    }
    assert_eq!(parted.read("out/deck_history.csv"), whole.read("out/deck_history.csv"));
    let run = parted.run_with(&deck, &["--restart"]);
    assert_eq!(run.field("square").values, expected.field("square").values);
    assert_eq!(run.summary["outputs"], expected.summary["outputs"]);
}

#[test]
fn a_cancelled_run_restarts_to_the_same_history() {
    let text = alternating("steps_between_history_rows = 6", OVER_TIME);
    let (whole, parted) = (Scratch::new(), Scratch::new());
    whole.run(&text);
    let mut options = RunOptions::default();
    options.out = Some(parted.path("out"));
    let cancel = |event: Event| match event {
        Event::Step { step: 17, .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let run = Deck::from_text(&text, &[]).unwrap().run(&options, cancel).unwrap();
    assert!(run.summary.was_cancelled && !run.summary.met_stop_condition);
    assert_eq!(Some(run.summary.outputs[0].value), run.simulation.history("top"));
    assert_eq!(run.simulation.field("square").unwrap().shape, [9, 5, 1]);
    assert_eq!(parted.run_with(&text, &["--restart"]).stderr, "");
    assert_eq!(parted.read("out/deck_history.csv"), whole.read("out/deck_history.csv"));
}

#[test]
fn a_restart_refuses_a_reduction_over_time_that_lacks_its_past() {
    let deck = alternating("", OVER_TIME);
    let scratch = Scratch::new();
    scratch.run_with(&deck, &["--set", "n=20"]);
    let history = scratch.read("out/deck_history.csv");
    for (from, to, culprit) in [
        ("(right.potential)", "(left.potential)", "`time_maximum` in Output `top`"),
        ("0.11 s", "0.12 s", "`time_mean` in Field `square`"),
        ("0.7 s", "0.4 s", "`time_minimum` in Output `late`"),
        (", upper_y", ", lower_y", "`time_mean` in Output `wall`"),
        ("Probe q", "Field new = time_mean(Phi)\nProbe q", "in Field `new`"),
    ] {
        scratch.write("deck.vsd", deck.replace(from, to));
        let stderr =
            scratch.vsd(&["run", "deck.vsd", "--out", "out", "--restart"]).expect(1).stderr;
        assert!(stderr.contains(culprit) && stderr.contains("`start` of 500 ms"), "{stderr}");
        assert_eq!(scratch.read("out/deck_history.csv"), history);
    }
    // The readings of this Field come first, and so renumber all the others.
    let grown = deck.replace("Field square", "Field new = time_mean(Phi^2, 0.5 s)\nField square");
    let run = scratch.run_with(grown, &["--restart"]);
    assert!(run.field("new").error(0, |[x, ..]| 4.5 * x * x) < 1e-8);
    assert_close(output(&run, "top"), 3.0, 1e-15);
}

#[test]
fn outputs_have_the_same_bits_on_any_number_of_threads() {
    let deck = format!(
        "{}Dirichlet {{ surface = other_faces; value = 0 }}
         Output sum = integral(sin(1e3 * x * y))\nOutput spread = deviation(x^y)",
        unit_grid(&[150, 150])
    );
    let [one, three] =
        ["1", "3"].map(|it| Scratch::new().run_with(&deck, &["--threads", it]).summary);
    assert!(one["outputs"]["sum"].is_f64());
    assert_eq!(one["outputs"], three["outputs"]);
}

#[test]
fn each_field_over_time_adds_to_the_memory_that_is_asked_for() {
    let terabytes = |results: &str| {
        let deck = unit_grid(&[3999; 3]) + "Dirichlet { surface = other_faces; value = 0 }\n";
        let message = Scratch::new().check(deck + results)[0]["message"].to_string();
        message.split(' ').find_map(|word| word.parse::<f64>().ok()).unwrap()
    };
    // Its state alone is one number at each of 64e9 nodes.
    assert!(terabytes("Field a = time_mean(Phi)") > terabytes("Field a = Phi") + 0.5);
    assert!(terabytes("Output a = mean(Phi)") > terabytes("Output a = energy") + 0.5);
}
