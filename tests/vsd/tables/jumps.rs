//! A repeated argument, through kernels, derivatives, regions and restarts.

use super::sample;
use crate::harness::{GROUNDED, Scratch, unit_grid};

const TABLE: &str = "Table w { filename = \"w.csv\" }\n";

/// A scratch folder whose `w.csv` is `2*a` below 0.5, and `5 - a` from there on.
fn with_jump() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("w.csv", "0,0\n0.5,1\n0.5,4.5\n2,3\n");
    scratch
}

#[test]
fn each_side_has_its_own_values_and_slope() {
    let scratch = with_jump();
    let value = |[_, y, _]: [f64; 3]| if y < 0.5 { 2.0 * y } else { 5.0 - y };
    assert!(sample(&scratch, TABLE, "w(y)").error(0, value) < 1e-14);
    let slope = |[_, y, _]: [f64; 3]| if y < 0.5 { 2.0 } else { -1.0 };
    assert!(sample(&scratch, TABLE, "derivative(w(y), y)").error(0, slope) < 1e-14);
}

#[test]
fn a_jump_can_be_the_surface_of_a_conductor() {
    let scratch = with_jump();
    let [mapped, written] = ["w(x) > 2", "x > 0.5"].map(|condition| {
        let region =
            format!("region {{ inside = {condition} and x < 0.8 and abs(y - 0.5) < 0.3 }}");
        let conductor = format!("Dirichlet {{ surface = {region}; value = 1 }}");
        scratch.run(format!("{}{GROUNDED}{TABLE}{conductor}", unit_grid(&[15, 15]))).field("Phi")
    });
    assert!(mapped.difference(&written) < 1e-8);
}

#[test]
fn a_restart_notices_that_the_sides_are_swapped() {
    let scratch = with_jump();
    let deck = |steps: u32| {
        format!(
            "BasicSettings {{ number_of_steps = {steps}; time_step = 1 }}\n{}{TABLE}\
             Dirichlet {{ surface = other_faces; value = w(x + t) }}",
            unit_grid(&[4])
        )
    };
    scratch.run(deck(1));
    scratch.write("w.csv", "2,3\n0.5,4.5\n0.5,1\n0,0\n");
    assert!(!scratch.run_with(deck(2), &["--restart"]).stderr.contains("W0801"));
    scratch.write("w.csv", "0,0\n0.5,4.5\n0.5,1\n2,3\n");
    assert!(scratch.run_with(deck(3), &["--restart"]).stderr.contains("W0801"));
}
