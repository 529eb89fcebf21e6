//! Densities that depend on the potential, against closed forms.

use std::f64::consts::PI;

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Run, Scratch, assert_close, largest, unit_grid,
};

/// In units in which the Debye length is 1.
fn density(formula: &str) -> String {
    format!("BackgroundChargeDensity plasma {{ expression = EPSILON0 * ({formula}) }}\n")
}

/// A 1-D grid with the electrode `wall` at 0.
fn line(cells: usize, length: f64, wall: &str) -> String {
    format!(
        "Grid {{ lower = [0]; upper = [{length}]; cells = [{cells}] }}
        Dirichlet wall {{ surface = lower_x; value = {wall} }}\n"
    )
}

/// Over the permittivity of vacuum, at the last step.
fn charge(run: &Run) -> f64 {
    run.summary["electrodes"]["wall"]["charge"].as_f64().unwrap() / EPSILON0
}

fn newton_steps(run: &Run) -> u64 {
    run.summary["newton_steps"].as_u64().unwrap()
}

#[test]
fn the_double_layer_of_gouy_and_chapman_is_second_order_on_graded_cells() {
    let scratch = Scratch::new();
    let errors = |cells: usize| {
        let run = scratch.run(format!(
            "Grid {{ nodes = [[24 * sinh(5*s) / sinh(5) for s in linspace(0, 1, {})]] }}
            Dirichlet wall {{ surface = lower_x; value = 4 }}\n{GROUNDED}{}",
            cells + 1,
            density("-sinh(Phi)")
        ));
        let phi = |[x, ..]: [f64; 3]| 4.0 * (1_f64.tanh() * (-x).exp()).atanh();
        assert!(run.field("plasma").error(0, |at| -EPSILON0 * phi(at).sinh()) < 1e-3);
        [run.field("Phi").error(0, phi), (charge(&run) / (2.0 * 2_f64.sinh()) - 1.0).abs()]
    };
    for (coarse, fine) in errors(100).into_iter().zip(errors(400)) {
        assert!(fine < 2e-4 && coarse / fine > 14.0, "{coarse:e}, {fine:e}");
    }
}

#[test]
fn a_wall_at_a_hundred_times_the_temperature_converges_from_zero() {
    let scratch = Scratch::new();
    for wall in ["-100", "100"] {
        let run = scratch.run(line(200, 40.0, wall) + INSULATED + &density("1 - exp(Phi)"));
        let phi = run.field("Phi").values.into_raw_vec_and_offset().0;
        let residual = |it: &[f64]| (it[0] - 2.0 * it[1] + it[2]) / 0.04 - it[1].exp_m1();
        assert!(largest(&phi.windows(3).map(residual).collect::<Vec<_>>()) < 1e-4, "{wall}");
        assert!(newton_steps(&run) <= 16, "{wall}");
        // The electrons lie within 1e-21 Debye lengths of the positive wall.
        assert_eq!(run.stderr.contains("W0652"), wall == "100");
    }
}

#[test]
fn a_thick_cell_is_noticed_however_little_of_it_lies_outside_the_electrode() {
    let wall = "Dirichlet { surface = box { lower = [0]; upper = [0.2999] }; value = 1 }\n";
    let scratch = Scratch::new();
    let run = scratch.run(unit_grid(&[10]) + wall + INSULATED + &density("-400 * Phi"));
    assert!(run.stderr.contains("is 2.00 screening lengths long"), "{}", run.stderr);
}

#[test]
fn a_linear_density_takes_one_step_with_every_solver() {
    let scratch = Scratch::new();
    for solver in ["automatic", "superlu", "bicgstab", "gmres; preconditioner = multigrid"] {
        let run = scratch.run(format!(
            "BasicSettings {{ coordinate_system = cylindrical }}
            Grid {{ lower = [0, 0]; upper = [2, 2]; cells = [50, 50] }}
            Dirichlet wall {{ surface = sphere {{ center = [0, 0]; radius = 1 }}; value = 1 }}
            Symmetry {{ surface = lower_z }}
            Dirichlet {{ surface = other_faces; value = exp(1 - hypot(z, r)) / hypot(z, r) }}
            PoissonSolver {{ solver = {solver} }}\n{}",
            density("-Phi")
        ));
        assert_eq!(newton_steps(&run), 1, "{solver}");
        // Half of a sphere with the charge 4 pi a (1 + a / debye).
        assert_close(charge(&run), 4.0 * PI, 2e-3);
    }
}

/// The volume beside a curved surface is counted once, however the surface lies between the nodes.
#[test]
fn a_screened_sphere_has_its_charge_on_a_coarse_grid() {
    let scratch = Scratch::new();
    for radius in [1.0, 1.04, 1.11] {
        let run = scratch.run(format!(
            "BasicSettings {{ coordinate_system = cylindrical }}
            Grid {{ lower = [-4, 0]; upper = [4, 4]; cells = [48, 24] }}
            Dirichlet wall {{ surface = sphere {{ center = [0, 0]; radius = {radius} }}; value = 1 }}
            {GROUNDED}{}",
            density("-4 * Phi")
        ));
        assert_close(charge(&run), 4.0 * PI * radius * (1.0 + 2.0 * radius), 5e-3);
    }
}

/// The sphere is screened up to r = 2, and beyond that lies in free space.
#[test]
fn nothing_screens_beyond_an_open_face() {
    let scratch = Scratch::new();
    let run = scratch.run(
        "BasicSettings { coordinate_system = cylindrical }
        Grid { lower = [0, 0]; upper = [2.1, 2.1]; cells = [60, 60] }
        Dirichlet wall { surface = sphere { center = [0, 0]; radius = 1 }; value = 1 }
        Symmetry { surface = lower_z }
        Open { surface = other_faces }\n"
            .to_owned()
            + &density("-Phi * H(2 - hypot(z, r))"),
    );
    assert_eq!(newton_steps(&run), 1);
    // In the plasma, r Phi is a multiple of cosh(2 - r).
    assert_close(charge(&run), 2.0 * PI * (1.0 + 1_f64.tanh()), 2e-3);
}

#[test]
fn a_density_fixes_the_level_of_a_junction_with_no_electrode() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "Grid {{ lower = [-1 um]; upper = [1 um]; cells = [400] }}\n{INSULATED}
        PoissonSolver {{ relative_permittivity = 11.7 }}
        BackgroundChargeDensity {{ expression = ELEMCHARGE * 1e23 m^-3 * sign(x) }}
        BackgroundChargeDensity {{ expression = -ELEMCHARGE * 2e16 m^-3 * sinh(Phi / 25 mV) }}"
    ));
    let (phi, neutral) = (run.field("Phi").values, 0.025 * 5e6_f64.asinh());
    assert_close(phi[[0, 0]], -neutral, 1e-9);
    assert_close(phi[[400, 0]], neutral, 1e-9);
}

#[test]
fn a_step_gives_a_depletion_layer_and_outputs_see_its_charge() {
    let output = "Output total = integral(ChargeDensity) / EPSILON0\n";
    let scratch = Scratch::new();
    let run = scratch.run(line(200, 1.0, "-1") + INSULATED + output + &density("10 * H(-Phi)"));
    let width = 0.2_f64.sqrt();
    assert!(run.field("Phi").error(0, |[x, ..]| -(1.0 - x / width).max(0.0).powi(2)) < 1e-4);
    assert_close(charge(&run), -10.0 * width, 1e-4);
    assert_close(run.summary["outputs"]["total"].as_f64().unwrap(), 10.0 * width, 1e-4);
}

#[test]
fn a_floating_conductor_and_a_surface_charge_take_the_potential_of_grahame() {
    let scratch = Scratch::new();
    let start = format!("Grid {{ lower = [0]; upper = [12]; cells = [1200] }}\n{INSULATED}");
    for source in [
        "FloatingConductor grain { surface = lower_x; charge = 3 * EPSILON0 }",
        "FloatingConductor grain { surface = box { lower = [0]; upper = [0.503] }; charge = 3 * EPSILON0 }",
        "SurfaceCharge { surface = box { lower = [0]; upper = [0] }; density = 3 * EPSILON0 }",
    ] {
        let run = scratch.run(start.clone() + &density("-sinh(Phi)") + source);
        assert_close(run.field("Phi").values[[0, 0]], 2.0 * 1.5_f64.asinh(), 1e-4);
    }
}

/// The charge q of a double layer obeys dq/dt = V - 2 asinh(q / 2). V is chosen so that q = t^2.
#[test]
fn a_circuit_charges_a_double_layer_across_a_restart() {
    let deck = "Parameter steps = 20
        BasicSettings { time_step = 0.1; number_of_steps = steps }
        ExternalCircuit supply { voltage = 2*t + 2*asinh(t^2 / 2); resistance = 1 / EPSILON0 }\n"
        .to_owned()
        + &line(500, 10.0, "supply")
        + GROUNDED
        + &density("-sinh(Phi)");
    let (whole, parted) = (Scratch::new(), Scratch::new());
    let expected = whole.run(&deck);
    assert_close(charge(&expected), 4.0, 2e-3);
    parted.run_with(&deck, &["--set", "steps=7"]);
    let resumed = parted.run_with(&deck, &["--restart"]);
    assert!(resumed.field("ChargeDensity").difference(&expected.field("ChargeDensity")) < 1e-7);
    assert!(!resumed.stderr.contains("warning"), "{}", resumed.stderr);
}

#[test]
fn the_capacitance_is_the_slope_of_the_charge() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", line(1200, 12.0, "2") + INSULATED + &density("-sinh(Phi)"));
    let found = scratch.vsd(&["capacitance", "deck.vsd", "--json"]).expect(0);
    assert_close(found.json()["maxwell"][0][0].as_f64().unwrap(), EPSILON0 * 1_f64.cosh(), 1e-4);
    assert_eq!(found.json()["differential"], true);
    assert_eq!(found.stderr, "");
    scratch.write("deck.vsd", line(10, 1.0, "2") + GROUNDED + &density("Phi"));
    let refusal = scratch.vsd(&["capacitance", "deck.vsd"]).expect(1).stderr;
    assert!(refusal.contains("E0653") && refusal.contains("rises"), "{refusal}");
}

#[test]
fn a_rising_density_converges_to_its_stable_solution() {
    let scratch = Scratch::new();
    let run = scratch.run(line(200, 1.0, "1") + GROUNDED + &density("4 * Phi"));
    assert!(run.field("Phi").error(0, |[x, ..]| (2.0 * (1.0 - x)).sin() / 2_f64.sin()) < 1e-4);
}

#[test]
fn a_density_with_no_solution_is_an_error_at_its_formula() {
    let scratch = Scratch::new();
    for (walls, formula, status, words) in [
        (GROUNDED, "3.6 * exp(Phi)", 3, "check its signs"),
        (INSULATED, "-exp(Phi)", 3, "make the total charge 0"),
        (INSULATED, "1 + exp(-Phi)", 3, "make the total charge 0"),
        (GROUNDED, "sqrt(-1 - Phi^2)", 1, "NaN"),
        ("Dirichlet { surface = other_faces; value = 1000 }\n", "-exp(Phi)", 1, "infinite"),
    ] {
        scratch.write("deck.vsd", unit_grid(&[50]) + walls + &density(formula));
        let error = scratch.vsd(&["run", "deck.vsd"]).expect(status).stderr;
        assert!(error.contains("deck.vsd:3:") && error.contains(words), "{error}");
    }
    scratch.refuses(unit_grid(&[4]) + GROUNDED + &density("Phi - mean(Phi)"), &["E0118", "`mean`"]);
}

/// The ions' density rises with Phi, and has no value above the potential that stops them.
#[test]
fn the_example_of_a_sheath_has_the_field_of_its_first_integral() {
    let scratch = Scratch::new();
    let debye = (EPSILON0 * 3.0 / (1.602176634e-19 * 1e16)).sqrt();
    for (mach, settings) in [(1.2, "mach=1.2"), (1.0, "mach=1"), (1.2, "wall_potential=-100V")] {
        let run = scratch.run_example("boltzmann_sheath", &["--set", settings]);
        let u = run.history()["wall.potential"][0] / 3.0;
        let integral = mach * mach * ((1.0 - 2.0 * u / (mach * mach)).sqrt() - 1.0) + u.exp_m1();
        let in_debye_units = (2.0 * integral).sqrt();
        let output = |name: &str| run.summary["outputs"][name].as_f64().unwrap();
        assert_close(output("wall_field"), in_debye_units * 3.0 / debye, 3e-4);
        assert_close(output("thickness"), in_debye_units * debye, 3e-4);
        assert!(newton_steps(&run) <= 20, "{settings}");
    }
}
