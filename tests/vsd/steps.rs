//! Time steps: dumps, unmeasured steps, the clock, initial conditions and external fields.

use crate::harness::{GROUNDED, INSULATED, Scratch, assert_close, plates, unit_grid};

#[test]
fn dumps_come_at_the_first_step_at_intervals_and_at_the_last() {
    let scratch = Scratch::new();
    let settings =
        "BasicSettings { time_step = 2 us; number_of_steps = 7; steps_between_dumps = 3 }";
    let run = scratch.run(format!("{}{}{settings}", unit_grid(&[4]), plates("1 V * t / 2 us")));
    assert_eq!((&run.summary["steps"], &run.summary["dumps"]), (&7.into(), &4.into()));
    for (dump, step) in [(0, 0.0), (1, 3.0), (2, 6.0), (3, 7.0)] {
        assert!(run.dump("Phi", dump).error(0, |[x, ..]| step * x) < 1e-9);
    }
    assert_eq!(run.history()["time"][7], 14e-6);
}

#[test]
fn steps_without_a_row_change_no_other_row() {
    let deck = |stride: u64, output: &str| {
        format!(
            "{}{}BasicSettings {{ number_of_steps = 11; steps_between_history_rows = {stride} }}
             BackgroundChargeDensity {{ expression = EPSILON0*sin(x*t) }}
             Probe middle {{ field = nodalE; component = 0; position = [0.4] }}
             Output level = {output}",
            unit_grid(&[8]),
            plates("sin(t)")
        )
    };
    for output in ["mean(Phi) * right.charge", "time_mean(middle * energy)"] {
        let scratch = Scratch::new();
        let every = scratch.run(deck(1, output));
        let (all, peak) = (every.history(), &every.summary["largest_field"]);
        let thinned = scratch.run(deck(4, output));
        for (name, column) in thinned.history() {
            assert_eq!(column, [0, 4, 8, 11].map(|step| all[&name][step]), "{name}");
        }
        assert_eq!(&thinned.summary["largest_field"], peak);
    }
}

#[test]
fn the_phases_of_a_run_add_up_to_its_total() {
    let run = Scratch::new().run_example("mass_filter", &[]);
    let seconds = |name: &str| run.summary["seconds"][name].as_f64().unwrap();
    let phases = ["check", "compile", "evaluate", "setup", "solve", "measure", "push", "write"];
    assert!(phases.iter().all(|phase| seconds(phase) > 0.0), "{}", run.summary["seconds"]);
    let sum = phases.map(seconds).iter().sum::<f64>() + seconds("other");
    assert_close(sum / seconds("total"), 1.0, 1e-9);
}

#[test]
fn no_probe_may_take_the_name_of_a_column_that_every_history_has() {
    let scratch = Scratch::new();
    let deck = format!("{}{GROUNDED}", unit_grid(&[4]));
    let history = scratch.run(&deck).history();
    assert!(history.contains_key("energy"));
    for column in history.keys() {
        let probe = format!("Probe {column} {{ field = Phi; position = [0.5] }}");
        scratch.refuses(format!("{deck}{probe}"), &["a column of the history"]);
    }
}

#[test]
fn an_initial_condition_lasts_only_where_time_does_not_replace_it() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{GROUNDED}BasicSettings {{ number_of_steps = 3; dump_nodal_fields = true }}
         BackgroundChargeDensity still {{ expression = 0 }}
         BackgroundChargeDensity moving {{ expression = 2*EPSILON0*t }}
         InitialCondition {{ field = still; expression = 4*EPSILON0 }}
         InitialCondition {{ field = moving; expression = 20*EPSILON0 }}
         ExternalField B {{ field_specification = function_defined {{ component_0 = t }} }}
         ExternalField frozen {{
           field_specification = function_defined {{ component_0 = 1 + t; time_dependent = false }}
         }}
         InitialCondition {{ field = B; component = 1; expression = x }}",
        unit_grid(&[6])
    ));
    assert!(run.dump("Phi", 0).error(0, |[x, ..]| 12.0 * x * (1.0 - x)) < 1e-9);
    assert!(run.dump("Phi", 1).error(0, |[x, ..]| 5.0 * x * (1.0 - x)) < 1e-9);
    assert_eq!(run.field("nodalB").error(0, |_| 4.0), 0.0);
    assert_eq!(run.field("nodalB").error(1, |[x, ..]| x), 0.0);
}

#[test]
fn an_exact_first_iterate_needs_no_iteration() {
    let scratch = Scratch::new();
    let solver = "PoissonSolver { solver = cg; preconditioner = no_preconditioner }\n";
    let deck = format!("{}{}{INSULATED}{solver}", unit_grid(&[30, 30]), plates("2"));
    assert!(scratch.run(&deck).iterations() > 10);
    assert_eq!(
        scratch.run(deck + "InitialCondition { field = Phi; expression = 2*x }").iterations(),
        0
    );
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let deck = format!(
        "{}{GROUNDED}Shape ball = sphere {{ center = [0.4, 0.5, 0.5]; radius = 0.2 }}
         Shape floor = box {{ lower = [0, 0, 0]; upper = [1, 1, 0.21] }}
         Dirichlet e {{ surface = ball; value = 1 }}
         Dielectric {{ shape = floor; relative_permittivity = 3 + x }}
         BackgroundChargeDensity {{ expression = EPSILON0*rand() }}",
        unit_grid(&[44, 40, 42])
    );
    let [one, three] = ["1", "3"].map(|threads| {
        let scratch = Scratch::new();
        let run = scratch.run_with(&deck, &["--threads", threads]);
        (run.field("Phi").values, run.history(), run.summary["largest_field"].clone())
    });
    assert!(one == three);
}

#[test]
fn nodes_equal_the_literals_for_their_positions() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "Grid {{ lower = [-10 mm]; upper = [10 mm]; cells = [200] }}\n{GROUNDED}\
         BackgroundChargeDensity {{ expression = (abs(x) <= 3 mm) + (abs(x) < 0.7 mm) }}"
    ));
    let expected = (-100..=100_i32).map(|i| f64::from(i.abs() <= 30) + f64::from(i.abs() < 7));
    assert!(run.field("ChargeDensity").values.into_iter().eq(expected));
}

#[test]
fn edges_of_waveforms_that_lie_on_steps_fall_alike_in_every_period() {
    type Wave = fn(usize) -> f64;
    let waves: [(&str, Wave); 5] = [
        ("pulse_train(t, 1 MHz, 0.1)", |step| f64::from(step % 10 == 0)),
        ("pulse_train(t - 70.3 us, 1 MHz, 0.3)", |step| f64::from((step + 7) % 10 < 3)),
        ("square(t, 1 MHz)", |step| if step % 10 < 5 { 1.0 } else { -1.0 }),
        ("sawtooth(t, 1 MHz)", |step| ((step + 5) % 10) as f64 / 5.0 - 1.0),
        ("pulse(t - 1.1 us, 2.2 us)", |step| f64::from((11..33).contains(&step))),
    ];
    for (wave, expected) in waves {
        let scratch = Scratch::new();
        let run = scratch.run(format!(
            "Import waveforms\nBasicSettings {{ time_step = 100 ns; number_of_steps = 999 }}\n{}{}",
            unit_grid(&[2]),
            plates(wave)
        ));
        for (step, value) in run.history()["right.potential"].iter().enumerate() {
            assert!((value - expected(step)).abs() < 1e-12, "{wave} is {value} at step {step}");
        }
    }
}

#[test]
fn an_absolute_tolerance_holds_at_any_voltage() {
    let supplies = [
        ("1e6 * t", ""),
        ("supply", "ExternalCircuit supply { voltage = 1e6 * t; resistance = 0 }"),
    ];
    for (value, circuit) in supplies {
        let scratch = Scratch::new();
        let run = scratch.run(format!(
            "BasicSettings {{ time_step = 1; number_of_steps = 3 }}\n{}{}{INSULATED}{circuit}
             PoissonSolver {{ solver = cg {{ tolerance = 1e-3; convergence_metric = noscaled }} }}",
            unit_grid(&[100, 100]),
            plates(value)
        ));
        assert!(3e6 * run.field("Phi").error(0, |[x, ..]| 3e6 * x) < 0.1, "{value}");
    }
}

#[test]
fn terms_that_nearly_cancel_are_solved_for_together() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "BasicSettings {{ time_step = 0.25; number_of_steps = 8 }}\n{}
         Dirichlet {{ surface = other_faces; value = (x + 1e7 - 1e7*t/2) * (y - 1e7 + 1e7*t/2) }}
         PoissonSolver {{ solver = cg }}",
        unit_grid(&[64, 64])
    ));
    assert!(run.field("Phi").error(0, |[x, y, _]| x * y) < 1e-7);
}
