//! Open faces against closed forms, with the walls close to the device.

use std::f64::consts::PI;

use crate::harness::{EPSILON0, Scratch, assert_close, unit_grid};

const OPEN: &str = "Open { surface = other_faces }\n";
const AROUND_A_BALL: &str = "BasicSettings { coordinate_system = cylindrical }
    Grid { lower = [-1.1, 0]; upper = [1.1, 1.1]; cells = [66, 33] }
    Open { surface = other_faces }
    Shape ball = sphere { center = [0, 0]; radius = 1 }\n";

/// Asserts the values of history columns at the last step, in units of ε₀, and that nothing warned.
#[track_caller]
fn assert_totals(deck: &str, expected: &[(&str, f64)], tolerance: f64) {
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    assert!(run.stderr.is_empty() && run.iterations() <= 25, "{}{}", run.stderr, run.summary);
    for &(column, value) in expected {
        assert_close(run.history()[column].last().unwrap() / EPSILON0, value, tolerance);
    }
}

#[test]
fn a_ball_has_its_capacitance_when_driven_floating_or_half_in_a_substrate() {
    let driven = format!("{AROUND_A_BALL}Dirichlet a {{ surface = ball; value = 1 + 4*t }}\n");
    let ramped = driven.replace("cylindrical", "cylindrical; time_step = 0.1; number_of_steps = 5");
    assert_totals(&ramped, &[("a.charge", 12.0 * PI), ("energy", 18.0 * PI)], 2e-4);
    let floating = "FloatingConductor a { surface = ball; charge = 4*pi*EPSILON0 }";
    assert_totals(&format!("{AROUND_A_BALL}{floating}"), &[("energy", 2.0 * PI)], 2e-4);
    let substrate = "Dielectric { shape = box { lower = [-1.1, 0]; upper = [0, 1.1] }; relative_permittivity = 9 }";
    assert_totals(&(driven + substrate), &[("a.charge", 20.0 * PI)], 2e-4);
}

#[test]
fn a_plane_that_goes_on_holds_the_whole_image_charge_at_any_potential() {
    let alpha = 2.0_f64.acosh();
    let series: f64 = (1..60).map(|n| (alpha * f64::from(n)).sinh().recip()).sum();
    let quarter = PI * alpha.sinh() * series;
    for level in [0, 5] {
        let deck = format!(
            "Grid {{ lower = [0, 0, 0]; upper = [1.2, 1.2, 3.2]; cells = [12, 12, 32] }}
            {OPEN}Symmetry {{ surface = [lower_x, lower_y] }}
            Dirichlet plane {{ surface = lower_z; value = {level} }}
            Dirichlet a {{ surface = sphere {{ center = [0, 0, 2]; radius = 1 }}; value = {level} + 1 }}"
        );
        let expected =
            [("a.charge", quarter), ("plane.charge", -quarter), ("energy", quarter / 2.0)];
        assert_totals(&deck, &expected, 2e-3);
    }
}

#[test]
fn in_two_dimensions_no_flux_is_lost_and_phi_is_zero_far_away() {
    let scratch = Scratch::new();
    let deck = format!(
        "Grid {{ lower = [-1.6, -0.6]; upper = [3, 0.6]; cells = [115, 30]; depth = 2 }}
        {OPEN}Constant q = 2*pi*EPSILON0/acosh(2)
        FloatingConductor a {{ surface = sphere {{ center = [-1, 0]; radius = 0.5 }}; charge = q }}
        FloatingConductor b {{ surface = sphere {{ center = [1, 0]; radius = 0.5 }}; charge = -q }}"
    );
    let history = scratch.run(&deck).history();
    assert_close(history["a.potential"][0], 0.5, 1e-3);
    assert_close(history["b.potential"][0], -0.5, 1e-3);
    scratch.refuses(deck.replace("-q", "q"), &["net charge"]);
}

#[test]
fn a_ripple_on_a_periodic_wall_dies_away() {
    let deck = format!(
        "BasicSettings {{ periodic_directions = [x] }}
        Grid {{ lower = [0, 0]; upper = [1, 1/16]; cells = [64, 4] }}
        {OPEN}Dirichlet {{ surface = lower_y; value = sin(2*pi*x) }}"
    );
    assert_totals(&deck, &[("energy", PI / 2.0)], 1e-3);
}

#[test]
fn an_endless_field_is_right_and_its_totals_count_the_grid() {
    let scratch = Scratch::new();
    for top in ["Dirichlet", "Neumann"] {
        let run = scratch.run(format!(
            "{}{OPEN}{top} {{ surface = upper_y; value = 1 }}
            Dirichlet plate {{ surface = lower_y; value = 0 }}",
            unit_grid(&[4, 5, 3])
        ));
        assert!(run.stderr.contains("W0671"), "{}", run.stderr);
        assert!(run.field("Phi").error(0, |[_, y, _]| y) < 1e-8);
        assert_close(run.history()["plate.charge"][0], -EPSILON0, 1e-8);
        assert_close(run.history()["energy"][0], EPSILON0 / 2.0, 1e-8);
    }
}

#[test]
fn a_face_with_no_free_space_beyond_it_is_refused() {
    let scratch = Scratch::new();
    scratch.refuses(unit_grid(&[4]) + OPEN, &["1-D"]);
    scratch.refuses(AROUND_A_BALL.replace("[-1.1, 0]", "[-1.1, 0.5]"), &["lower_r", "axis"]);
    let patch = "Dirichlet { surface = partial_lower_x { upper_y = 0.5 }; value = 0 }";
    scratch.refuses(unit_grid(&[4, 4]) + OPEN + patch, &["only a part", "lower_x"]);
}
