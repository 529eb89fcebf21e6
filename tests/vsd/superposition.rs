//! Steps that are sums of stored solutions, against a solve at each step and against closed forms.

use std::collections::HashMap;

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Run, Scratch, assert_close, largest, plates, read_csv, unit_grid,
};

/// It is 0 throughout, but does not separate, so every step of a deck that has it is solved.
const INSEPARABLE: &str = "BackgroundChargeDensity { expression = H(rand() - 2) }";

fn is_summed(run: &Run) -> bool {
    run.summary["solver"].as_str().unwrap().contains("a sum of stored solutions")
}

fn peak(run: &Run) -> (f64, u64) {
    let found = &run.summary["largest_field"];
    (found["value"].as_f64().unwrap(), found["step"].as_u64().unwrap())
}

fn assert_same_columns(summed: &HashMap<String, Vec<f64>>, solved: &HashMap<String, Vec<f64>>) {
    for (name, expected) in solved {
        let errors: Vec<_> = summed[name].iter().zip(expected).map(|(a, b)| a - b).collect();
        assert_eq!(summed[name].len(), expected.len(), "{name}");
        assert!(largest(&errors) <= 1e-6 * largest(expected), "{name}: {errors:?}");
    }
}

/// Compares the history, any tracks, the largest field, and the last dump of each of `fields`.
fn assert_sums_equal_solves(deck: &str, fields: &[&str]) {
    let (one, other) = (Scratch::new(), Scratch::new());
    let (summed, solved) = (one.run(deck), other.run(format!("{deck}\n{INSEPARABLE}")));
    assert!(is_summed(&summed) && !is_summed(&solved));
    assert_same_columns(&summed.history(), &solved.history());
    if deck.contains("Particles ion") {
        let [summed, solved] = [&summed, &solved].map(|run| read_csv(&run.path("ion_tracks.csv")));
        assert_same_columns(&summed, &solved);
    }
    for field in fields {
        assert!(summed.field(field).difference(&solved.field(field)) < 1e-6, "{field}");
    }
    // Beside surfaces, the two searches may end in different cells.
    assert_close(peak(&summed).0 / peak(&solved).0, 1.0, 3e-3);
    assert_eq!(peak(&summed).1, peak(&solved).1);
}

#[test]
fn every_kind_of_source_and_result_in_two_dimensions() {
    for (surfaces, ions) in [("averaged", 1), ("sharp", 1), ("sharp", 30)] {
        let deck = format!(
            "{}{INSULATED}PoissonSolver {{ dielectric_surfaces = {surfaces} }}
             BasicSettings {{ time_step = 0.1; number_of_steps = 20; dump_nodal_fields = true }}
             Dirichlet rod {{ surface = sphere {{ center = [0.7, 0.3]; radius = 0.15 }}; value = 2 + sin(3*t) }}
             Dirichlet wave {{ surface = lower_x; value = cos(4*y - t) }}
             Neumann {{ surface = upper_y; value = t*x }}
             ExternalCircuit supply {{ voltage = sin(2*t); resistance = 0.1 / EPSILON0 }}
             Dirichlet fed {{ surface = sphere {{ center = [0.8, 0.8]; radius = 0.1 }}; value = supply }}
             FloatingConductor loose {{ surface = sphere {{ center = [0.3, 0.15]; radius = 0.08 }}; charge = EPSILON0 }}
             Dielectric bead {{ shape = sphere {{ center = [0.33, 0.6]; radius = 0.2 }}; relative_permittivity = 4 }}
             SurfaceCharge {{ surface = bead; density = EPSILON0*(y + cos(t)) }}
             BackgroundChargeDensity cloud {{ expression = EPSILON0*(y + x*t) }}
             BackgroundChargeDensity {{ expression = EPSILON0*sin(t) }}
             ExternalField B {{ field_specification = function_defined {{ component_2 = t + x }} }}
             Particles ion {{ count = {ions}; charge = 0.02; mass = 1; position = [0.1, 0.6, 0]; velocity = [0.1, 0, 0] }}
             Probe probes[name in range(2)] {{ field = nodalE; component = name; position = [0.56, 0.3] }}
             Probe flux {{ field = D; component = 1; position = [0.3, 0.7] }}
             Probe part {{ field = cloud; position = [0.3, 0.7] }}
             Probe magnet {{ field = nodalB; component = 2; position = [0.3, 0.7] }}
             Probe inverse {{ field = invEps; component = 0; position = [0.3, 0.7] }}
             Output stress = maximum(norm(ElectricField), rod)
             Output level = time_mean(mean(Phi * cloud * B[2]))
             Output pull = rod.force[0]",
            unit_grid(&[24, 20])
        );
        assert_sums_equal_solves(&deck, &["Phi", "nodalE", "ChargeDensity"]);
    }
}

#[test]
fn two_drives_in_open_space_and_around_an_axis() {
    for (cells, system, walls) in [
        (&[12, 12, 12][..], "cartesian", "Open { surface = other_faces }"),
        (&[20, 20], "cylindrical", "Open { surface = other_faces }"),
        (&[20, 20], "cylindrical", GROUNDED),
    ] {
        let ball = |along: f64| {
            let centre = [along, if cells.len() == 2 { 0.0 } else { 0.5 }, 0.5];
            format!("sphere {{ center = {:?}; radius = 0.17 }}", &centre[..cells.len()])
        };
        let deck = format!(
            "{}{walls}
             BasicSettings {{ coordinate_system = {system}; time_step = 0.3; number_of_steps = 12 }}
             Dirichlet a {{ surface = {}; value = sin(t) }}
             Dirichlet b {{ surface = {}; value = 2*cos(2.7*t + 1) }}
             Output pull = a.force[0]
             Particles ion {{ charge = 1e-3; mass = 1; position = [0.5, 0.1, 0.5]; velocity = [0.01, 0.01, 0.01] }}",
            unit_grid(cells),
            ball(0.28),
            ball(0.73)
        );
        assert_sums_equal_solves(&deck, &["Phi"]);
    }
}

#[test]
fn the_largest_field_between_two_driven_plates_is_that_of_their_largest_difference() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{INSULATED}BasicSettings {{ time_step = 0.01; number_of_steps = 3000; steps_between_dumps = 1300 }}
         Dirichlet {{ surface = lower_x; value = 3*sin(t) }}
         Dirichlet {{ surface = upper_x; value = 2*sin(1.1*t) }}",
        unit_grid(&[30, 30])
    ));
    let time = |step: u32| f64::from(step) / 100.0;
    let field = |step| (3.0 * time(step).sin() - 2.0 * (1.1 * time(step)).sin()).abs();
    let step = (0..=3000).max_by(|&a, &b| field(a).total_cmp(&field(b))).unwrap();
    assert_close(peak(&run).0, field(step), 1e-8);
    assert_eq!(peak(&run).1, u64::from(step));
}

#[test]
fn many_electrodes_with_their_own_offsets_and_phases_share_three_solutions() {
    let deck = |steps: u64| {
        format!(
            "{}{GROUNDED}BasicSettings {{ time_step = 0.2; number_of_steps = {steps} }}
             Dirichlet rings[i in range(8)] {{
               surface = sphere {{ center = [0.15 + 0.1*i, 0.5]; radius = 0.03 }}
               value = i + 5*cos(t + i*PI/4)
             }}",
            unit_grid(&[40, 12])
        )
    };
    // With fewer steps than solutions, each step would be solved.
    assert_sums_equal_solves(&deck(3), &["Phi"]);
    assert!(!is_summed(&Scratch::new().run(deck(2))));
}

#[test]
fn a_step_whose_terms_cancel_is_solved() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{}BasicSettings {{ number_of_steps = 6 }}",
        unit_grid(&[4]),
        plates("x*(3 + 1e-12) - x^2*t")
    ));
    assert!(is_summed(&run));
    let history = run.history();
    for (step, (charge, energy)) in
        history["right.charge"].iter().zip(&history["energy"]).enumerate()
    {
        let volts = 3.0 + 1e-12 - step as f64;
        assert_close(charge / (EPSILON0 * volts), 1.0, 1e-9);
        assert_close(energy / (0.5 * EPSILON0 * volts * volts), 1.0, 1e-9);
    }
    assert_eq!(peak(&run).1, 0);
}

#[test]
fn a_masked_factor_does_not_spoil_the_basis() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{}BasicSettings {{ number_of_steps = 6 }}
         BackgroundChargeDensity {{ expression = H(x - 2)*sqrt(t - 3) }}",
        unit_grid(&[4]),
        plates("t")
    ));
    for (step, charge) in run.history()["right.charge"].iter().enumerate() {
        assert_close(charge / EPSILON0, step as f64, 1e-9);
    }
}

#[test]
fn a_drive_that_stops_being_finite_is_an_error_at_that_step() {
    for value in ["2*ln(3 - t)", "0*ln(3 - t)"] {
        let scratch = Scratch::new();
        let settings = "BasicSettings { number_of_steps = 6 }";
        scratch.write("deck.vsd", format!("{}{}{settings}", unit_grid(&[4]), plates(value)));
        let stderr = scratch.vsd(&["run", "deck.vsd"]).expect(1).stderr;
        assert!(stderr.contains("t = 3 s"), "{stderr}");
    }
}
