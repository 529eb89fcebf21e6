//! Runs under `mpirun`, on ranks of this machine, against the same run in one process.

use std::process::Command;

use crate::harness::{
    GROUNDED, INSULATED, Output, Run, Scratch, assert_close, largest, plates, read_csv, unit_grid,
};

const STEPS: &str = "number_of_steps = 2; time_step = 0.1; dump_nodal_fields = true";

fn mpirun(scratch: &Scratch, ranks: usize, options: &[&str]) -> Output {
    let output = Command::new("mpirun")
        .args(["--oversubscribe", "--allow-run-as-root", "--timeout", "120"])
        .args(["--mca", "btl", "self,vader", "-n", &ranks.to_string()])
        .args([env!("CARGO_BIN_EXE_vsd"), "run", "deck.vsd", "--out", "ranks", "--json"])
        .args(options)
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Output { status: output.status.code().unwrap(), stdout, stderr }
}

#[track_caller]
fn run_on(scratch: &Scratch, ranks: usize, options: &[&str]) -> Run {
    let output = mpirun(scratch, ranks, options).expect(0);
    let (folder, stem) = (scratch.path("ranks"), "deck".to_owned());
    Run { folder, stem, summary: output.json(), stderr: output.stderr }
}

#[track_caller]
fn assert_same(parallel: &Run, serial: &Run, tables: &[&str]) {
    for (field, tolerance) in
        [("Phi", 1e-7), ("ElectricField", 1e-6), ("nodalE", 1e-6), ("nodalB", 0.0)]
    {
        let difference = parallel.field(field).difference(&serial.field(field));
        assert!(difference <= tolerance, "{field} differs by {difference:e}");
    }
    for table in ["history.csv"].iter().chain(tables) {
        let found = read_csv(&parallel.path(table));
        for (name, expected) in read_csv(&serial.path(table)) {
            let size = largest(&expected);
            let mut pairs = found[&name].iter().zip(&expected);
            assert_eq!(found[&name].len(), expected.len());
            assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-6 * size), "{name} of {table}");
        }
    }
}

/// Runs a deck on 2, 3 and 4 ranks, where the solver's description must contain `method`.
#[track_caller]
fn assert_ranks_agree(scratch: &Scratch, deck: &str, method: &str, tables: &[&str]) {
    let serial = scratch.run(deck);
    for ranks in [2, 3, 4] {
        let parallel = run_on(scratch, ranks, &[]);
        let solver = parallel.summary["solver"].as_str().unwrap();
        assert!(solver.contains("hypre") && solver.contains(method), "{solver}");
        assert_same(&parallel, &serial, tables);
        let [found, expected] =
            [&parallel, &serial].map(|it| it.summary["largest_field"]["value"].as_f64().unwrap());
        assert_close(found, expected, 1e-6);
        assert_eq!(
            parallel.stderr.matches("warning[").count(),
            serial.stderr.matches("warning[").count()
        );
    }
}

#[test]
fn conductors_circuits_and_probes_in_three_dimensions() {
    let deck = format!(
        "BasicSettings {{ {STEPS} }}\n{}{GROUNDED}\
         Shape rod = cylinder {{ start = [0.2, 0.3, 0.3]; end = [0.8, 0.4, 0.3]; radius = 0.13 }}\n\
         Shape plate = box {{ lower = [0.2500001, 0.2, 0.7]; upper = [0.7, 0.8, 0.7] }}\n\
         ExternalCircuit supply {{ voltage = 2 + sin(9*t); resistance = 0.1 / EPSILON0 }}\n\
         Dirichlet drive {{ surface = rod; value = supply }}\n\
         FloatingConductor screen {{ surface = plate; charge = EPSILON0 }}\n\
         Probe in_halo {{ field = nodalE; component = 2; position = [0.5, 0.5, 0.55] }}",
        unit_grid(&[16, 13, 11]),
    );
    assert_ranks_agree(&Scratch::new(), &deck, "PFMG", &[]);
}

#[test]
fn a_singular_periodic_deck_with_random_charge() {
    let deck = format!(
        "BasicSettings {{ {STEPS}; periodic_directions = [x, y, z] }}\n{}\
         BackgroundChargeDensity {{ expression = EPSILON0 * rand() }}\n\
         PoissonSolver {{ neutralizing_background = true }}",
        unit_grid(&[13, 2, 1]),
    );
    assert_ranks_agree(&Scratch::new(), &deck, "BoomerAMG", &[]);
}

#[test]
fn a_dielectric_around_an_axis() {
    let deck = format!(
        "BasicSettings {{ {STEPS}; coordinate_system = cylindrical }}\n{}{INSULATED}\
         Dirichlet cap {{ surface = upper_z; value = 1e-18 * (1 + r) }}\n\
         Dirichlet can {{ surface = partial_upper_r {{ upper_z = 0.4 }}; value = 0 }}\n\
         Shape bead = sphere {{ center = [0.5, 0]; radius = 0.3 }}\n\
         Dielectric {{ shape = bead; relative_permittivity = 1000 }}",
        unit_grid(&[12, 31]),
    );
    assert_ranks_agree(&Scratch::new(), &deck, "BoomerAMG", &[]);
}

#[test]
fn sharp_surfaces_across_ranks_walls_and_a_periodic_face() {
    let deck = format!(
        "BasicSettings {{ {STEPS}; periodic_directions = [y] }}\n{}{}{INSULATED}\
         Neumann {{ surface = upper_z; value = 0.3 }}\n\
         PoissonSolver {{ dielectric_surfaces = sharp }}\n\
         Shape bead = sphere {{ center = [0.3, 0.2, 0.7]; radius = 0.42 }}\n\
         Dielectric {{ shape = union(bead, translate(bead, [0, 1, 0])); relative_permittivity = 80 }}",
        unit_grid(&[12, 13, 11]),
        plates("1"),
    );
    assert_ranks_agree(&Scratch::new(), &deck, "BiCGStab with", &[]);
}

#[test]
fn a_charged_sharp_rod_and_a_sheet_in_open_space() {
    let deck = format!(
        "BasicSettings {{ {STEPS} }}\n{}
         Symmetry {{ surface = lower_z }}
         Open {{ surface = other_faces }}
         PoissonSolver {{ dielectric_surfaces = sharp }}
         Dielectric rod {{ relative_permittivity = 9
         shape = cylinder {{ start = [0.55, 0.47, -1]; end = [0.55, 0.47, 2]; radius = 0.33 }} }}
         SurfaceCharge {{ surface = rod; density = EPSILON0 * (1 - z) }}
         Dirichlet pad {{ surface = box {{ lower = [0.13, 0.2, 0]; upper = [0.13, 0.8, 0.6] }}; value = 1 }}",
        unit_grid(&[11, 10, 3]),
    );
    assert_ranks_agree(&Scratch::new(), &deck, "BiCGStab with", &[]);
}

#[test]
fn a_plasma_around_touching_conductors_restarts_on_cells_that_differ_by_ten_thousand() {
    let deck = "Parameter n = 2
        BasicSettings { number_of_steps = n; time_step = 0.1; dump_nodal_fields = true
        coordinate_system = cylindrical }
        Grid { lower = [-1, 0]; upper = [1, 1]; cells = [8, 4] }
        Refine { lower = [-0.1 mm, 0]; upper = [0.1 mm, 0.1 mm]; cell_size = 0.02 mm; growth = 1.5 }
        Dirichlet { surface = other_faces; value = 0 }
        Dirichlet tip { surface = sphere { center = [0, 0]; radius = 0.09 mm }; value = 3 + t }
        Dirichlet stem { surface = box { lower = [-0.5, 0]; upper = [0, 0.05 mm] }; value = 3 + t }
        BackgroundChargeDensity { expression = 100 * EPSILON0 * (1 - exp(Phi)) }";
    let scratch = Scratch::new();
    assert_ranks_agree(&scratch, deck, "BoomerAMG", &[]);
    run_on(&scratch, 3, &["--set", "n=1"]);
    assert_same(&run_on(&scratch, 2, &["--restart"]), &scratch.run(deck), &[]);
}

/// Ions whose orbits in an imported magnetic field cross every rank's box.
fn gyrating(scratch: &Scratch) -> String {
    let field =
        "ExternalField B { field_specification = function_defined { component_2 = 2 + x } }";
    let magnet = scratch.run(unit_grid(&[3, 3]) + GROUNDED + field);
    std::fs::copy(magnet.path("B_0.h5"), scratch.path("b.h5")).unwrap();
    format!(
        "Parameter n = 40\n\
         BasicSettings {{ number_of_steps = n; time_step = 0.05; steps_between_dumps = 10\n\
         dump_nodal_fields = true }}\n{}{INSULATED}{}\
         ExternalField {{ field_specification =\n\
         import_h5_file {{ filename = \"b.h5\"; interpolate = true }} }}\n\
         Particles ion {{ charge = 1; mass = 1; count = 7\n\
         position = [0.2, 0.4 + 0.2*rand(), 0]; velocity = [0, 0.7, 0.1] }}",
        unit_grid(&[14, 9]),
        plates("0.1 * t"),
    )
}

#[test]
fn particles_cross_between_ranks() {
    let scratch = Scratch::new();
    assert_ranks_agree(&scratch, &gyrating(&scratch), "PFMG", &["ion_tracks.csv"]);
}

/// On a square grid, four ranks meet at its middle.
#[test]
fn four_ranks_meet_at_a_corner_in_a_conductor_a_void_or_a_beam() {
    let around_the_middle = [
        "FloatingConductor metal { surface = sphere { center = [0.52, 0.5]; radius = 0.02 }; charge = EPSILON0 }",
        "Dielectric { shape = box { lower = [0.48, 0.2]; upper = [0.53, 0.5] }; relative_permittivity = 1 }",
        "Dielectric { shape = sphere { center = [0.5, 0.7]; radius = 0.2 }; relative_permittivity = 1 }",
        "Dirichlet { surface = box { lower = [0.8, 0.8]; upper = [0.9, 1] }; value = 3 }",
    ];
    for block in around_the_middle {
        let deck = format!(
            "BasicSettings {{ number_of_steps = 20; time_step = 0.02; dump_nodal_fields = true }}\n{}{block}
             Dirichlet {{ surface = other_faces; value = x + y*y }}
             PoissonSolver {{ relative_permittivity = 3 }}
             Probe d {{ field = D; component = 1; position = [0.5, 0.5] }}
             Particles ion {{ charge = 0.1; mass = 1; count = 9; velocity = [1, 1, 0]
             position = [0.3 + 0.05*rand(), 0.3 + 0.05*rand(), 0] }}",
            unit_grid(&[12, 12])
        );
        assert_ranks_agree(&Scratch::new(), &deck, "", &["ion_tracks.csv"]);
    }
}

#[test]
fn a_restart_may_use_another_number_of_ranks() {
    let scratch = Scratch::new();
    let serial = scratch.run(gyrating(&scratch));
    run_on(&scratch, 3, &["--set", "n=20"]);
    assert_same(&run_on(&scratch, 2, &["--restart"]), &serial, &["ion_tracks.csv"]);
}

/// A deck with every kind of site, each with a reduction over time, for `n` steps.
fn asking_for_results() -> String {
    format!(
        "Parameter n = 8
         BasicSettings {{ number_of_steps = n; time_step = 0.1; dump_nodal_fields = true
         periodic_directions = [y]; steps_between_history_rows = 3; stop_when = t > 0.65 s }}\n{}{}
         Dirichlet wire {{ surface = sphere {{ center = [0.45, 0.4]; radius = 0.15 }}; value = -t }}
         Dielectric glass {{ shape = box {{ lower = [0.7, 0.2]; upper = [0.9, 0.7] }}; relative_permittivity = 3 }}
         Field square = time_mean(dot(ElectricField, ElectricField))
         Probe in_halo {{ field = square; position = [0.5, 0.97] }}
         Output stress = maximum(time_maximum(norm(ElectricField)), wire)
         Output inside = deviation(time_mean(Phi), glass)
         Output stored = integral(time_integral(dot(D, ElectricField)))
         Output point = value_at(time_mean(Phi), [0.5, 0.75])
         Output pull = time_mean(wire.force[0])",
        unit_grid(&[14, 12]),
        plates("1 + t"),
    )
}

#[test]
fn outputs_and_fields_restart_on_another_number_of_ranks() {
    let scratch = Scratch::new();
    let serial = scratch.run(asking_for_results());
    run_on(&scratch, 3, &["--set", "n=4"]);
    let parallel = run_on(&scratch, 4, &["--restart"]);
    assert_same(&parallel, &serial, &[]);
    assert!(parallel.field("square").difference(&serial.field("square")) < 1e-6);
    assert_eq!(parallel.summary["steps"], 7);
    scratch.write("deck.vsd", asking_for_results().replace("force[0]", "force[1]"));
    let stderr = mpirun(&scratch, 2, &["--restart"]).expect(1).stderr;
    assert_eq!(stderr.matches("`time_mean` in Output `pull`").count(), 1, "{stderr}");
}

fn solving_with(options: &str) -> String {
    let walls = "Dirichlet { surface = other_faces; value = exp(x) * sin(3*y) }";
    format!(
        "BasicSettings {{ {STEPS} }}\n{}{walls}\nPoissonSolver {{ {options} }}",
        unit_grid(&[20, 17])
    )
}

#[test]
fn solver_options_are_followed_or_named_once() {
    let cases = [
        ("solver = tfqmr; preconditioner = no_preconditioner", "BiCGStab", "`tfqmr`"),
        ("preconditioner = multigrid { when_to_smooth = before }", "GMRES", "one-sided"),
        ("solver = cg { tolerance = 1e-30 }", "PFMG", "rounding stopped"),
    ];
    for (options, method, warning) in cases {
        let scratch = Scratch::new();
        let serial = scratch.run(solving_with(options));
        let parallel = run_on(&scratch, 2, &[]);
        assert!(parallel.summary["solver"].as_str().unwrap().contains(method));
        assert_eq!(parallel.stderr.matches(warning).count(), 1, "{}", parallel.stderr);
        assert_same(&parallel, &serial, &[]);
    }
}

#[test]
fn hidden_layers_always_get_a_multigrid() {
    let wires = format!(
        "BasicSettings {{ {STEPS} }}\n{}Open {{ surface = other_faces }}
         Dirichlet a {{ surface = sphere {{ center = [0.25, 0.5]; radius = 0.13 }}; value = 1 }}
         Dirichlet b {{ surface = sphere {{ center = [0.75, 0.5]; radius = 0.13 }}; value = 0 }}\n",
        unit_grid(&[16, 8]),
    );
    let scratch = Scratch::new();
    let serial = scratch.run(&wires);
    let options = "PoissonSolver { solver = bicgstab; preconditioner = no_preconditioner }";
    scratch.write("deck.vsd", wires + options);
    let parallel = run_on(&scratch, 2, &[]);
    assert_eq!(parallel.stderr.matches("BoomerAMG is used").count(), 1, "{}", parallel.stderr);
    assert!(parallel.iterations() < 200, "{}", parallel.iterations());
    assert_same(&parallel, &serial, &[]);
}

#[test]
fn an_error_ends_every_rank_with_one_message() {
    let corner = "\nBackgroundChargeDensity { expression = log(1.95 - x - y) }";
    let cases = [
        (solving_with("") + corner, 1, "deck.vsd:5"),
        (solving_with("solver = cg { max_iterations = 2 }"), 3, "error["),
        (unit_grid(&[2000; 3]) + GROUNDED, 1, "error["),
    ];
    for (deck, status, message) in cases {
        let scratch = Scratch::new();
        scratch.write("deck.vsd", deck);
        let stderr = mpirun(&scratch, 3, &[]).expect(status).stderr;
        assert_eq!(stderr.matches(message).count(), 1, "{stderr}");
    }
}
