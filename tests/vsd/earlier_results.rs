//! What becomes of the results that are in a folder when new ones are written there.

use crate::harness::{Scratch, plates, read_csv, unit_grid};

/// A deck that fails in step 1 if `volts` is 0.
fn stepping() -> String {
    let settings = "Parameter volts = 7\nBasicSettings { time_step = 1; number_of_steps = 2 }\n";
    unit_grid(&[4]) + &plates("if(t > 0, volts^2 / volts, volts)") + settings
}

fn volts(scratch: &Scratch, folder: &str) -> f64 {
    read_csv(&scratch.path(&format!("{folder}/deck_history.csv")))["right.potential"][0]
}

#[test]
fn earlier_results_move_aside_only_for_a_deck_that_passes_its_checks() {
    let scratch = Scratch::new();
    scratch.run(unit_grid(&[4]) + &plates("7"));
    scratch.write("out/notes.txt", "mine");
    scratch.write("deck.vsd", unit_grid(&[4]) + &plates("1/(x - 1)"));
    scratch.vsd(&["run", "deck.vsd", "--out", "out"]).expect(1);
    assert!(!scratch.path("out/previous").exists());
    scratch.run(unit_grid(&[4]) + &plates("8"));
    assert_eq!(read_csv(&scratch.path("out/previous/deck_history.csv"))["right.potential"], [7.0]);
    assert_eq!(scratch.read("out/notes.txt"), "mine");
}

#[test]
fn failed_runs_do_not_push_out_the_last_good_one() {
    let scratch = Scratch::new();
    scratch.run(stepping());
    for _ in 0..3 {
        scratch.vsd(&["run", "deck.vsd", "--out", "out", "--set", "volts=0"]).expect(1);
    }
    scratch.run_with(stepping(), &["--set", "volts=8"]);
    let folders = ["out", "out/previous", "out/previous/unfinished"];
    assert_eq!(folders.map(|folder| volts(&scratch, folder)), [8.0, 7.0, 0.0]);
    scratch.run(stepping());
    assert_eq!(volts(&scratch, "out/previous"), 8.0);
}

#[test]
fn pictures_and_exports_go_with_their_run() {
    let scratch = Scratch::new();
    scratch.run(stepping());
    for command in
        [["plot", "out/deck_Phi_1.h5"], ["plot", "out/deck_history.csv"], ["export", "out"]]
    {
        scratch.vsd(&command).expect(0);
    }
    scratch.run(stepping());
    for name in ["deck_Phi_1.png", "deck_history.png", "vtk", "vtk/deck.pvd", "vtk/deck_1.vti"] {
        let is_in = |folder| scratch.path(folder).join(name).exists();
        assert!(is_in("out/previous") && !is_in("out"), "{name}");
    }
    scratch.run(stepping());
    assert!(!scratch.path("out/previous/vtk").exists());
}

#[test]
fn an_earlier_sweep_moves_as_a_whole() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", stepping());
    let sweep = |values| scratch.vsd(&["sweep", "deck.vsd", "--out", "out", "--vary", values]);
    sweep("volts=1:4:4").expect(0);
    scratch.write("out/run_2/notes.txt", "mine");
    for _ in 0..2 {
        sweep("volts=0,9").expect(1);
    }
    assert!(
        !scratch.path("out/run_3").exists() && !scratch.path("out/run_2/deck_history.csv").exists()
    );
    assert_eq!(scratch.read("out/run_2/notes.txt"), "mine");
    assert_eq!(read_csv(&scratch.path("out/previous/sweep.csv"))["volts"], [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(["out/run_1", "out/previous/run_3"].map(|it| volts(&scratch, it)), [9.0, 4.0]);
}
