//! Charges, floating conductors, circuits and capacitance.

use std::f64::consts::TAU;

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, largest, plates, unit_grid,
};

fn slab(name: &str, lower: f64, upper: f64) -> String {
    format!("Shape {name} = box {{ lower = [{lower:?}]; upper = [{upper:?}] }}\n")
}

#[test]
fn a_flat_conductor_is_exact_with_space_charge_wherever_it_lies() {
    let scratch = Scratch::new();
    for face in [0.5, 0.5 + 3e-7, 0.5 + 1e-5, 0.5 - 1e-5, 0.563] {
        let run = scratch.run(format!(
            "{}{}{GROUNDED}Dirichlet block {{ surface = metal; value = 1 }}
             BackgroundChargeDensity {{ expression = 2*EPSILON0 }}
             BasicSettings {{ dump_nodal_fields = true }}",
            unit_grid(&[8]),
            slab("metal", face, 2.0)
        ));
        let in_gap = |x: f64, value: f64| if x < face - 1e-6 { value } else { f64::NAN };
        let phi = |[x, ..]: [f64; 3]| in_gap(x, x / face + x * (face - x));
        assert!(run.field("Phi").error(0, phi) < 1e-8);
        assert!(
            run.field("nodalE").error(0, |[x, ..]| in_gap(x, 2.0 * x - face - 1.0 / face)) < 1e-7
        );
        assert_close(run.history()["block.charge"][0], EPSILON0 * (1.0 / face - face), 1e-7);
    }
}

#[test]
fn a_gap_narrower_than_a_cell_keeps_its_capacitance() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{}{}Dirichlet {{ surface = a; value = 0 }}\nDirichlet high {{ surface = b; value = 1 }}",
        unit_grid(&[10]),
        slab("a", 0.0, 0.52),
        slab("b", 0.56, 1.0)
    ));
    assert_close(run.history()["high.charge"][0], 25.0 * EPSILON0, 1e-9);
    assert_close(run.history()["energy"][0], 12.5 * EPSILON0, 1e-9);
}

#[test]
fn induced_charges_sum_to_the_space_charge() {
    let scratch = Scratch::new();
    let history = scratch
        .run(format!(
            "{}Dirichlet can {{ surface = other_faces; value = x*y }}
             Shape ball = sphere {{ center = [0.4, 0.5, 0.55]; radius = 0.25 }}
             Dirichlet core {{ surface = ball; value = 3 }}
             BackgroundChargeDensity {{ expression = 1 nC/m^3 }}",
            unit_grid(&[24, 24, 24])
        ))
        .history();
    let open_volume = 1.0 - 2.0 / 3.0 * TAU * 0.25_f64.powi(3);
    assert_close(history["can.charge"][0] + history["core.charge"][0], -1e-9 * open_volume, 1e-3);
    assert!(!history.contains_key("can.potential"));
}

#[test]
fn floating_conductors_hold_their_charges() {
    let scratch = Scratch::new();
    let islands = format!(
        "{}{}{}FloatingConductor one {{ surface = a; charge = 5*EPSILON0 }}\n",
        unit_grid(&[20]),
        slab("a", 0.2, 0.33),
        slab("b", 0.58, 0.9)
    );
    let grounded = scratch
        .run(format!("{islands}{GROUNDED}FloatingConductor two {{ surface = b }}"))
        .history();
    assert_close(grounded["one.potential"][0], 5.0 / (1.0 / 0.2 + 1.0 / 0.35), 1e-8);
    assert_close(grounded["two.potential"][0], grounded["one.potential"][0] * 0.1 / 0.35, 1e-8);

    let opposite = "FloatingConductor two { surface = b; charge = -5*EPSILON0 }";
    let adrift = scratch.run(format!("{islands}{INSULATED}{opposite}")).history();
    assert_close(adrift["one.potential"][0] - adrift["two.potential"][0], 1.25, 1e-8);
    assert_close(adrift["one.potential"][0], 1.25 * (1.0 - 0.455), 5e-3);
}

/// The potentials of a plate of 1 F that is connected to a circuit with these keys.
fn plate_potentials(keys: &str, time_step: f64, steps: usize, permittivity: &str) -> Vec<f64> {
    let deck = format!(
        "Grid {{ lower = [0]; upper = [1]; cells = [4]; area = 1 m / EPSILON0 * 1 F }}
         {}ExternalCircuit supply {{ {keys} }}
         BasicSettings {{ time_step = {time_step}; number_of_steps = {steps} }}
         PoissonSolver {{ relative_permittivity = {permittivity} }}",
        plates("supply")
    );
    Scratch::new().run(deck).history().remove("right.potential").unwrap()
}

/// The ratio of the largest errors with steps of 0.1 and 0.05, and the smaller error.
fn converge(keys: &str, permittivity: &str, exact: impl Fn(f64) -> f64) -> (f64, f64) {
    let [coarse, fine] = [(0.1, 40), (0.05, 80)].map(|(time_step, steps)| {
        let potentials =
            plate_potentials(keys, time_step, steps, permittivity).into_iter().zip(0..);
        let errors =
            potentials.map(|(volts, step)| (volts - exact(f64::from(step) * time_step)).abs());
        largest(&errors.collect::<Vec<_>>())
    });
    (coarse / fine, fine)
}

#[test]
fn circuits_are_second_order() {
    let ringing = |t: f64| {
        let omega = 0.75_f64.sqrt();
        1.0 - (-t / 2.0).exp() * ((omega * t).cos() + (omega * t).sin() / (2.0 * omega))
    };
    let driven = |t: f64| (t.sin() - t.cos() + (-t).exp()) / 2.0;
    for (ratio, error) in [
        converge("voltage = sin(t); resistance = 1", "1", driven),
        converge("voltage = 1; resistance = 1; inductance = 1", "1", ringing),
        converge("voltage = 1; resistance = 2; capacitance = 1", "1", |t| 0.5 - 0.5 * (-t).exp()),
        converge("voltage = 0; resistance = 1; initial_potential = 1", "1 + t", |t| {
            (1.0 + t).powi(-2)
        }),
    ] {
        assert!(ratio > 3.5 && error < 2e-3, "errors fall {ratio} times, to {error}");
    }
}

#[test]
fn a_circuit_needs_no_resistor() {
    let (ratio, error) = converge("voltage = 1; inductance = 1", "1", |t| 1.0 - t.cos());
    assert!(ratio > 3.5 && error < 2e-3, "errors fall {ratio} times, to {error}");
    for (keys, share) in [("voltage = t", 1.0), ("voltage = t; capacitance = 3", 0.75)] {
        assert_close(plate_potentials(keys, 0.5, 4, "1")[4], 2.0 * share, 1e-9);
    }
    let idle =
        format!("{}{}ExternalCircuit supply {{ voltage = 1 }}", unit_grid(&[4]), plates("supply"));
    assert_eq!(Scratch::new().check(idle)[0]["code"], "W0303");
}

#[test]
fn a_long_step_does_not_ring() {
    for time_step in [1.0, 3.0, 30.0, 1e6] {
        let potentials = plate_potentials("voltage = 1; resistance = 1", time_step, 12, "1");
        assert!(
            potentials.windows(2).all(|pair| pair[0] <= pair[1] + 1e-9 && pair[1] <= 1.0 + 1e-9)
        );
        assert_close(potentials[12], 1.0, 1e-4);
    }
}

#[test]
fn circuits_and_floating_conductors_couple_through_the_field() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{}FloatingConductor middle {{ surface = metal }}
         Dirichlet a {{ surface = lower_x; value = sink }}
         Dirichlet b {{ surface = upper_x; value = source }}
         ExternalCircuit sink {{ voltage = 0; resistance = 0.125/EPSILON0 }}
         ExternalCircuit source {{ voltage = 4; resistance = 0.375/EPSILON0 }}
         BasicSettings {{ time_step = 0.02; number_of_steps = 50 }}",
        unit_grid(&[10]),
        slab("metal", 0.25, 0.75)
    ));
    let (history, decay) = (run.history(), (-1.0_f64).exp());
    assert_close(history["a.potential"][50], decay, 2e-2);
    assert_close(history["b.charge"][50], 8.0 * EPSILON0 * (1.0 - decay), 1e-4);
    assert_close(history["middle.charge"][50] / EPSILON0, 0.0, 1e-7);
}

#[test]
fn the_maxwell_matrix_of_slabs_in_a_row() {
    let scratch = Scratch::new();
    scratch.write(
        "deck.vsd",
        format!(
            "{}{}{}Dirichlet {{ surface = lower_x; value = 9 }}
             Dirichlet p {{ surface = a; value = 0 }}\nFloatingConductor q {{ surface = b }}
             Dirichlet wall {{ surface = upper_x; value = t }}",
            unit_grid(&[16]),
            slab("a", 0.25, 0.3),
            slab("b", 0.8, 0.9)
        ),
    );
    let found = scratch.vsd(&["capacitance", "deck.vsd", "--json"]).expect(0).json();
    assert_eq!(found["electrodes"], serde_json::json!(["p", "q", "wall"]));
    let expected = [[6.0, -2.0, 0.0], [-2.0, 12.0, -10.0], [0.0, -10.0, 10.0]];
    for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
        assert_close(found["maxwell"][i][j].as_f64().unwrap() / EPSILON0, expected[i][j], 1e-8);
    }
    assert!(scratch.vsd(&["capacitance", "deck.vsd"]).expect(0).stdout.contains("53.125127"));
}

#[test]
fn probes_interpolate_each_field_from_its_own_grid_points() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}Dirichlet {{ surface = other_faces; value = x^2 - y^2 + 3*x*y }}
         ExternalField B {{ field_specification = function_defined {{ component_2 = x + y*t }} }}
         BasicSettings {{ number_of_steps = 2 }}
         Probe on_edge {{ field = ElectricField; position = [0.02, 0.33] }}
         Probe on_node {{ field = nodalE; component = 1; position = [1, 0.61] }}
         Probe magnet {{ field = nodalB; component = 2; position = [0.3, 0.45] }}",
        unit_grid(&[8, 6])
    ));
    let history = run.history();
    assert_close(history["on_edge"][2], -(0.04 + 0.99), 1e-8);
    assert_close(history["on_node"][2], 1.22 - 3.0, 1e-8);
    assert_close(history["magnet"][2], 1.2, 1e-12);
    assert_close(run.summary["largest_field"]["value"].as_f64().unwrap(), 26.0_f64.sqrt(), 1e-8);
    assert_eq!(run.summary["largest_field"]["position"], serde_json::json!([1.0, 1.0]));
}
