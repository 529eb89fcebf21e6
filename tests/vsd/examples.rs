//! The examples, each against its closed form. Those of shapes and particles are in `examples_shapes`,
//! and those that have an error bar are in `verification`.

use std::f64::consts::{E, PI, SQRT_2, TAU};

use crate::harness::{EPSILON0, Scratch, assert_close, elliptic_ratio, files_in, in_repository};

const ELEMENTARY_CHARGE: f64 = 1.602176634e-19;

#[test]
fn every_example_is_a_template_that_passes_its_checks_in_the_standard_style() {
    let scratch = Scratch::new();
    for path in files_in("examples", "vsd") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        scratch.vsd(&["new", name, "--template", name]).expect(0);
        assert_eq!(scratch.vsd(&["check", &format!("{name}.vsd")]).expect(0).stderr, "");
        scratch.vsd(&["fmt", "--check", &format!("{name}.vsd")]).expect(0);
    }
}

#[test]
fn starter() {
    let scratch = Scratch::new();
    let k = PI / 0.02;
    let exact = |[x, y, _]: [f64; 3]| 100.0 * (k * x).sin() * (k * y).sinh() / (k * 0.01).sinh();
    assert!(scratch.run_example("starter", &[]).field("Phi").error(0, exact) < 2e-5);
}

/// The slab's middle is far from its ends, so there it is nearly three layers in series.
#[test]
fn dielectric_slab() {
    let scratch = Scratch::new();
    let run = scratch.run_example("dielectric_slab", &[]);
    let (phi, field) = (run.dump("Phi", 1).values, run.dump("ElectricField", 1).values);
    assert_close(phi[[128, 64, 0]], 500.0, 1e-8);
    assert_close(field[[128, 0, 1]], -1000.0 / (0.006 + 0.004 / 4.0), 0.02);
}

#[test]
fn ion_sheath() {
    let scratch = Scratch::new();
    let run = scratch.run_example("ion_sheath", &[]);
    let density = 1e16 * ELEMENTARY_CHARGE;
    let thickness = (4000.0 * EPSILON0 / density).sqrt();
    let exact = |[x, ..]: [f64; 3]| -2000.0 * (1.0 - x / thickness).max(0.0).powi(2);
    assert!(run.field("Phi").error(0, exact) < 1e-8);
    assert_close(run.history()["wall.charge"][0], -density * thickness * 0.01, 1e-8);
}

#[test]
fn plasma_wave() {
    let scratch = Scratch::new();
    let run = scratch.run_example("plasma_wave", &["--set", "cells=24"]);
    let k = TAU / 0.01;
    let amplitude = -1e13 * ELEMENTARY_CHARGE / (3.0 * k * k * EPSILON0);
    assert!(run.dump("Phi", 1).error(0, |[x, y, z]| amplitude * (k * (x + y + z)).sin()) < 6e-3);
}

#[test]
fn rf_electrode() {
    let scratch = Scratch::new();
    let history = scratch.run_example("rf_electrode", &[]).history();
    let gap = EPSILON0 * PI * 0.075 * 0.075 / 0.005;
    let (in_series, omega) = (1.0 / (1.0 / gap + 1e10), TAU * 13.56e6);
    let lag = (omega * 50.0 * in_series).atan();
    let amplitude = 200.0 * in_series / gap * lag.cos();
    for (time, volts) in history["time"].iter().zip(&history["driven.potential"]).skip(100) {
        assert_close(volts / amplitude - (omega * time - lag).sin(), 0.0, 2e-3);
    }
}

/// By conformal mapping, C = 4 eps K(k) / K(k') with k = tanh(pi w / 2 b).
#[test]
fn stripline() {
    let exact = 4.0 * 2.1 * EPSILON0 * elliptic_ratio((PI * 0.4).tanh());
    let scratch = Scratch::new();
    let [coarse, fine] = ["cells=40", "cells=80"].map(|cells| {
        scratch.run_example("stripline", &["--set", cells]).history()["strip.charge"][0]
    });
    assert_close(fine, exact, 1e-2);
    assert_close(2.0 * fine - coarse, exact, 2e-4);
}

#[test]
fn ring_stack() {
    let scratch = Scratch::new();
    let outputs = scratch.run_example("ring_stack", &["--set", "n=5"]).summary["outputs"].clone();
    let uniform = 24e3 / 0.048;
    assert_close(outputs["drift_field"].as_f64().unwrap(), uniform, 1e-6);
    assert!(outputs["ripple"].as_f64().unwrap() < 5e-3);
    let on_a_row = 2.0 * uniform / (1.0 - (PI / 8.0).powi(2) / 3.0);
    assert_close(outputs["stress"].as_f64().unwrap(), on_a_row, 0.02);
}

#[test]
fn best_coaxial_line() {
    let scratch = Scratch::new();
    let deck = in_repository("examples/best_coaxial_line.vsd");
    let goal = ["--vary", "a=10mm:80mm", "--minimize", "stress", "--json", "--out", "out"];
    let found =
        scratch.vsd(&[&["optimize", deck.to_str().unwrap()], &goal[..]].concat()).expect(0).json();
    assert_close(found["parameters"]["a"].as_f64().unwrap(), 0.1 / E, 0.01);
    assert_close(found["outputs"]["stress"].as_f64().unwrap(), 400e3 * E / 0.1, 1e-3);
    assert_close(found["outputs"]["impedance"].as_f64().unwrap(), 59.958, 0.01);
}

#[test]
fn bushing() {
    let scratch = Scratch::new();
    let output = |graded: &str, name: &str| {
        scratch.run_example("bushing", &["--set", graded]).summary["outputs"][name]
            .as_f64()
            .unwrap()
    };
    assert_close(output("graded=true", "largest_share"), 1.0 / 6.0, 2e-3);
    assert_close(output("graded=true", "stress"), 100e3 / (6.0 * 0.02 * 1.25_f64.ln()), 2e-3);
    assert_close(output("graded=false", "stress"), 100e3 / (0.02 * 2.5_f64.ln()), 2e-3);
}

/// The theory has no gaps between the wires.
#[test]
fn surface_trap() {
    let scratch = Scratch::new();
    let run = scratch.run_example("surface_trap", &[]);
    let output = |name: &str| run.summary["outputs"][name].as_f64().unwrap();
    let (a, b, volts, drive) = (50e-6, 170e-6, 100.0, TAU * 40e6);
    let (height, charge_over_mass) = (f64::sqrt(a * b), ELEMENTARY_CHARGE / (40.0 * 1.660539e-27));
    let gradient = 4.0 * volts * (b - a) / (PI * height * (a + b).powi(2));
    let pseudopotential = |y: f64| {
        let field = 2.0 * volts / PI * (a / (y * y + a * a) - b / (y * y + b * b));
        charge_over_mass * (field / (2.0 * drive)).powi(2)
    };
    assert_close(output("height"), height, 2e-3);
    let secular = charge_over_mass * gradient / (SQRT_2 * drive);
    assert_close(output("secular_frequency"), secular / TAU, 5e-3);
    assert_close(output("depth"), pseudopotential((height * (a + b + height)).sqrt()), 5e-3);
    let above =
        |[x, y, _]: [f64; 3]| if x == 0.0 && y > height { pseudopotential(y) } else { f64::NAN };
    assert!(run.field("pseudopotential").error(0, above) < 0.01);
}
