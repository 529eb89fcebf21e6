//! Looking at a formula before running: ranges in `vsd eval`, and what `vsd sample` says and writes.

use crate::harness::{Scratch, assert_close, read_csv, unit_grid};

fn table(expression: &str, at: &str) -> String {
    Scratch::new().vsd(&["eval", expression, "--at", at]).expect(0).stdout
}

#[test]
fn a_range_gives_a_table_in_si() {
    assert_eq!(table("2 kV * t / 1 s", "t=0:500ms:3"), "t,value\n0,0\n0.25,500\n0.5,1000\n");
    assert_eq!(table("x > 0.15", "x=0.3:0.1:3"), "x,value\n0.3,1\n0.2,1\n0.1,0\n");
    assert_eq!(table("[x, 2*x]", "x=1:2:2"), "x,value[0],value[1]\n1,1,2\n2,2,4\n");
}

#[test]
fn the_last_range_changes_fastest_and_single_values_hold() {
    let expected = "t,x,value\n1,0,105\n1,1,115\n2,0,205\n2,1,215\n";
    assert_eq!(table("100*t + 10*x + y", "t=1:2:2,y=5,x=0:1:2"), expected);
}

#[test]
fn a_range_may_use_the_decks_names_and_coordinates() {
    let scratch = Scratch::new();
    let settings = "BasicSettings { coordinate_system = cylindrical }\n";
    scratch.write("deck.vsd", format!("Parameter R = 2 mm\nConstant n = 3\n{settings}"));
    let output = scratch.vsd(&["eval", "r/R", "--deck", "deck.vsd", "--at", "r=0:R:n"]).expect(0);
    assert_eq!(output.stdout, "r,value\n0,0\n0.001,0.5\n0.002,1\n");
}

#[test]
fn a_pole_keeps_its_row_and_is_named() {
    let output = Scratch::new().vsd(&["eval", "t/t", "--at", "t=-1:1:3"]).expect(0);
    assert_eq!(output.stdout, "t,value\n-1,1\n0,NaN\n1,1\n");
    assert!(output.stderr.contains("1 row, first at t = 0 s"), "{}", output.stderr);
}

#[test]
fn a_wrong_range_is_wrong_usage() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", unit_grid(&[4]));
    for (at, words) in [
        ("t=0:1us", "FIRST:LAST:COUNT"),
        ("t=0::5", "FIRST:LAST:COUNT"),
        ("t=0:1mm:5", "length"),
        ("t=0:1us:1", "from 2"),
        ("t=0:1us:2.5", "whole"),
        ("t=0:1:1e6,x=0:1:1e6", "at most"),
        ("y=0:1:5", "no y"),
    ] {
        let output = scratch.vsd(&["eval", "t", "--deck", "deck.vsd", "--at", at]).expect(2);
        assert!(output.stderr.contains(words), "{at}: {}", output.stderr);
    }
}

fn with_ramp() -> Scratch {
    let scratch = Scratch::new();
    let rest = "BasicSettings { time_step = 2 ms }\nSpaceTimeFunction f = x + 10*y + 1000*t";
    scratch.write("deck.vsd", unit_grid(&[2, 4]) + rest);
    scratch
}

#[test]
fn a_sample_says_which_step_it_describes() {
    let (scratch, command) = (with_ramp(), ["sample", "deck.vsd", "f", "--steps", "3"]);
    assert!(scratch.vsd(&command).expect(0).stdout.starts_with("At step 3, t = 6 ms, f lies"));
    let found = scratch.vsd(&[&command[..], &["--json", "--time", "4ms"]].concat()).json();
    assert!(found["step"] == 5 && found["time"] == 0.01 && found["min"] == 10.0, "{found}");
}

#[test]
fn a_sample_is_written_in_the_format_of_its_name() {
    let scratch = with_ramp();
    let sample = |out| scratch.vsd(&["sample", "deck.vsd", "f", "--steps", "1", "--out", out]);
    sample("w.csv").expect(0);
    let table = read_csv(&scratch.path("w.csv"));
    assert_eq!(table["f"].len(), 15);
    for ((x, y), &f) in table["x"].iter().zip(&table["y"]).zip(&table["f"]) {
        assert_close(f, x + 10.0 * y + 2.0, 1e-14);
    }
    scratch.write("measured.csv", "mine");
    sample("measured.csv").expect(2);
    sample("w.txt").expect(2);
    assert!(scratch.read("measured.csv") == "mine" && !scratch.path("w.txt").exists());
}
