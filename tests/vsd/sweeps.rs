//! `vsd sweep`, and going on with an interrupted one.

use std::ops::ControlFlow::{Break, Continue};

use vsdeck::{ErrorKind, Event, SweepOptions};

use crate::harness::{EPSILON0, Output, Scratch, assert_close, plates, read_csv, unit_grid};

fn with_deck() -> Scratch {
    let scratch = Scratch::new();
    let rest = "Parameter volts = 1\nParameter gain = 1\nTable w { filename = \"w.csv\" }\n\
                BasicSettings { time_step = 1; number_of_steps = 4 }\n";
    scratch.write("deck.vsd", unit_grid(&[4]) + &plates("gain * volts * w(t)") + rest);
    scratch.write("w.csv", "0,1\n4,3\n");
    scratch
}

fn sweep(scratch: &Scratch, out: &str, values: &str, options: &[&str]) -> Output {
    scratch.vsd(&[&["sweep", "deck.vsd", "--out", out, "--vary", values], options].concat())
}

/// The runs that a sweep says it has started.
fn started(output: &Output) -> Vec<&str> {
    output.stderr.lines().filter_map(|line| line.strip_prefix("run_")?.split(' ').next()).collect()
}

/// Sweeps into `out`, and cancels at step 2 of this run.
fn interrupt(scratch: &Scratch, values: &str, restart: bool, at_run: usize) {
    let mut options = SweepOptions::default();
    (options.out, options.restart) = (Some(scratch.path("out")), restart);
    options.vary = vec![values.parse().unwrap()];
    let mut current = None;
    let watch = |event: Event| {
        match event {
            Event::RunStarted { run, .. } => current = Some(run),
            Event::Step { step: 2, .. } if current == Some(at_run) => return Break(()),
            _ => {}
        }
        Continue(())
    };
    let error = vsdeck::sweep(scratch.path("deck.vsd"), &[], &options, watch).unwrap_err();
    assert!(error.kind() == ErrorKind::Cancelled && error.to_string().contains("--restart"));
}

#[test]
fn a_restart_runs_only_the_rest_and_gives_the_table_of_an_unbroken_sweep() {
    let (scratch, values) = (with_deck(), "volts=1:4:4");
    sweep(&scratch, "whole", values, &[]).expect(0);
    interrupt(&scratch, values, false, 1);
    scratch.write("deck.vsd", scratch.read("deck.vsd") + "# A comment is no change.\n");
    let output = sweep(&scratch, "out", values, &["--restart"]).expect(0);
    assert_eq!(started(&output), ["1", "2", "3"]);
    assert!(output.stdout.contains("1 kept") && !output.stderr.contains("warning"));
    // The run that was stopped went on from its dump at step 2.
    assert!(scratch.path("out/run_1/deck_2.restart").exists());
    for _ in 0..2 {
        for file in ["sweep.csv", "run_1/deck_history.csv"] {
            assert_eq!(
                scratch.read(&format!("out/{file}")),
                scratch.read(&format!("whole/{file}"))
            );
        }
        assert!(started(&sweep(&scratch, "out", values, &["--restart"]).expect(0)).is_empty());
    }
}

#[test]
fn a_restart_redoes_what_a_change_has_made_stale() {
    let scratch = with_deck();
    let restart = |values, options: &[&str], expected: &[&str]| {
        let output = sweep(&scratch, "out", values, &[options, &["--restart"]].concat()).expect(0);
        assert_eq!(started(&output), expected);
        sweep(&scratch, "whole", values, options).expect(0);
        assert_eq!(scratch.read("out/sweep.csv"), scratch.read("whole/sweep.csv"));
        output.stderr
    };
    assert!(!restart("volts=1,2", &[], &["0", "1"]).contains("warning"));
    assert!(!restart("volts=1,2,3", &[], &["2"]).contains("warning"));
    assert!(restart("volts=1,5", &[], &["1"]).contains("set_aside/2"));
    let aside = read_csv(&scratch.path("out/set_aside/2/run_2/deck_history.csv"));
    assert!(aside["right.potential"][0] == 3.0 && !scratch.path("out/run_2").exists());

    scratch.write("w.csv", "0,1\n4,7\n");
    restart("volts=1,5", &[], &["0", "1"]);
    for (old, new) in [("cells = [4]", "cells = [5]"), ("steps = 4", "steps = 3")] {
        scratch.write("deck.vsd", scratch.read("deck.vsd").replace(old, new));
        restart("volts=1,5", &[], &["0", "1"]);
    }
    scratch.write("out/run_0/sweep.json", "{\"finger");
    restart("volts=1,5", &[], &["0"]);
    restart("volts=1,5", &["--set", "gain=2"], &["0", "1"]);
}

#[test]
fn a_restart_tries_failed_runs_again() {
    let (scratch, values) = (with_deck(), "volts=1,0,2");
    let failing = scratch.read("deck.vsd").replace("w(t)", "if(t > 2, volts / volts, t)");
    scratch.write("deck.vsd", failing);
    sweep(&scratch, "out", values, &[]).expect(1);
    assert_eq!(started(&sweep(&scratch, "out", values, &["--restart"]).expect(1)), ["1"]);
    assert_eq!(read_csv(&scratch.path("out/sweep.csv"))["sweep.failed"], [0.0, 1.0, 0.0]);
}

#[test]
fn an_interrupted_restart_keeps_the_rows_of_later_runs() {
    let (scratch, values) = (with_deck(), "volts=1:3:3");
    sweep(&scratch, "out", values, &[]).expect(0);
    std::fs::remove_dir_all(scratch.path("out/run_0")).unwrap();
    interrupt(&scratch, values, true, 0);
    assert_eq!(read_csv(&scratch.path("out/sweep.csv"))["sweep.failed"], [1.0, 0.0, 0.0]);
}

#[test]
fn outputs_reach_the_table_when_a_parameter_changes_the_columns() {
    let scratch = Scratch::new();
    let foils = "Parameter n = 1
        FloatingConductor foil[i in range(n)] {
            surface = box { lower = [0.2*i + 0.2]; upper = [0.2*i + 0.3] }
        }
        Output C = right.charge / 1 V\n";
    scratch.write("deck.vsd", unit_grid(&[20]) + &plates("1") + foils);
    sweep(&scratch, "out", "n=1,3,0", &[]).expect(0);
    let first = scratch.read("out/sweep.csv");
    let table = read_csv(&scratch.path("out/sweep.csv"));
    for (n, &capacitance) in table["n"].iter().zip(&table["C"]) {
        assert_close(capacitance, EPSILON0 / (1.0 - 0.1 * n), 1e-7);
    }
    let last_foil = &table["foil[2].potential"];
    assert!(last_foil[0].is_nan() && last_foil[2].is_nan());
    assert_close(last_foil[1], 4.0 / 7.0, 1e-7);
    assert!(started(&sweep(&scratch, "out", "n=1,3,0", &["--restart"]).expect(0)).is_empty());
    assert_eq!(scratch.read("out/sweep.csv"), first);
}

#[test]
fn a_restart_sees_a_change_that_only_an_output_uses() {
    let scratch = with_deck();
    let more = "Table v { filename = \"v.csv\" }\nOutput scaled = 2 * v(t) * energy\n";
    scratch.write("deck.vsd", scratch.read("deck.vsd") + more);
    scratch.write("v.csv", "0,1\n4,3\n");
    let restart = || started(&sweep(&scratch, "out", "volts=1", &["--restart"]).expect(0)).len();
    assert_eq!([restart(), restart()], [1, 0]);
    scratch.write("v.csv", "0,1\n4,5\n");
    assert_eq!(restart(), 1);
    scratch.write("deck.vsd", scratch.read("deck.vsd").replace("2 * v", "3 * v"));
    assert_eq!(restart(), 1);
}
