//! `vsd sweep`, and going on with an interrupted one.

use std::ops::ControlFlow::{Break, Continue};

use vsdeck::{ErrorKind, Event, SweepOptions};

use crate::harness::{Output, Scratch, plates, read_csv, unit_grid};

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
