//! How a deck grades its grid: `Refine`, `nodes`, and what `--refine` does to them.

use crate::harness::{GROUNDED, Scratch, unit_grid};

const SOURCE: &str = "Dirichlet { surface = other_faces; value = sin(3*x) * exp(3*y) }\n";
const BY_HAND: &str = "Constant axis = [sinh(2*s)/sinh(2) for s in linspace(0, 1, 11)]
    Grid { nodes = [axis, axis] }\n";
const TWO_POINTS: &str = "Refine [i in range(2)] {
    lower = [0.3 + i/2, 1]; upper = [0.3 + i/2, 1]; cell_size = [0.01, 0.02]; growth = 1.4
}\n";

fn graded_decks() -> [String; 2] {
    [BY_HAND.to_owned() + SOURCE, unit_grid(&[6, 6]) + TWO_POINTS + SOURCE]
}

#[test]
fn phi_is_second_order_as_a_graded_grid_is_refined() {
    let scratch = Scratch::new();
    for deck in graded_decks() {
        let [coarse, fine] = ["1", "4"].map(|factor| {
            let phi = scratch.run_with(&deck, &["--refine", factor]).field("Phi");
            phi.error(0, |[x, y, _]| (3.0 * x).sin() * (3.0 * y).exp())
        });
        assert!(coarse < 0.01 && coarse / fine > 11.0, "{coarse} and {fine}");
    }
}

#[test]
fn a_deck_that_is_shown_refined_runs_to_the_same_bits() {
    let scratch = Scratch::new();
    for deck in graded_decks() {
        let refined = scratch.run_with(&deck, &["--refine", "1.7"]).field("Phi");
        let shown = scratch.vsd(&["show", "deck.vsd", "--refine", "1.7"]).expect(0).stdout;
        assert_eq!(scratch.run(&shown).field("Phi").values, refined.values, "{shown}");
    }
}

#[test]
fn each_mistake_gets_one_error() {
    let scratch = Scratch::new();
    for (keys, words) in [
        ("lower = [0.5]; upper = [0.4]; cell_size = 0.01", "cannot lie below"),
        ("lower = [2]; upper = [3]; cell_size = 0.01", "outside the grid"),
        ("lower = [0]; upper = [1]; cell_size = 1 nm", "graded cells"),
        ("lower = [1]; upper = [1]; cell_size = 1e-17", "too close together"),
        ("lower = [0]; upper = [0]; cell_size = 0.01; growth = 0.2", "above 1"),
        ("lower = [0]; upper = [0]; cell_size = 1 V", "voltage"),
    ] {
        scratch.refuses(unit_grid(&[10]) + GROUNDED + &format!("Refine {{ {keys} }}"), &[words]);
    }
    for (grid, words) in [
        ("Grid { nodes = [[0, 2, 1]] }", "must ascend"),
        ("Grid { nodes = [0, 1, 2] }", "a list for each axis"),
        ("Grid { nodes = [[0, 1, 2]]; cells = [2] }", "nodes"),
        (
            "Grid { nodes = [[0, 1]] }\nRefine { lower = [0]; upper = [0]; cell_size = 0.1 }",
            "nodes",
        ),
    ] {
        scratch.refuses(format!("{grid}\n{GROUNDED}"), &[words]);
    }
}
