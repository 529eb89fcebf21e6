//! `dielectric_surfaces = sharp`, against closed forms.

use std::f64::consts::TAU;

use crate::harness::{EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, plates, unit_grid};

const SHARP: &str = "PoissonSolver { dielectric_surfaces = sharp }\n";

fn solver(keys: &str) -> String {
    format!("PoissonSolver {{ dielectric_surfaces = sharp; {keys} }}\n")
}

fn ball(center: &[f64], radius: f64) -> String {
    format!("sphere {{ center = {center:?}; radius = {radius} }}")
}

fn dielectric(shape: &str, permittivity: impl std::fmt::Display) -> String {
    format!("Dielectric {{ shape = {shape}; relative_permittivity = {permittivity} }}\n")
}

#[test]
fn a_slanted_plane_is_exact() {
    let planes = [
        (&[9, 7][..], [0.6, 0.8, 0.0], 0.67),
        (&[8, 8], [1.0, 1.0, 0.0], 0.875),
        (&[4, 90], [1.0, -0.5, 0.0], 0.2),
        (&[6, 5, 7], [0.48, 0.6, 0.64], 0.9),
    ];
    for (cells, [a, b, c], offset) in planes {
        for permittivity in [4.0, 1e4] {
            let depth = if cells.len() == 3 { "z" } else { "0" };
            let height = format!("({a}*x + {b}*y + {c}*{depth} - {offset})");
            let deck = unit_grid(cells)
                + SHARP
                + &dielectric(&format!("region {{ inside = {height} > 0 }}"), permittivity)
                + &format!(
                    "Dirichlet {{ surface = other_faces; value = {b}*x - {a}*y + min({height}, {height}/{permittivity}) }}"
                );
            let error = Scratch::new().run(deck).field("Phi").error(0, |[x, y, z]| {
                let height = a * x + b * y + c * z - offset;
                b * x - a * y + height.min(height / permittivity)
            });
            assert!(error < 1e-6, "{cells:?} at {permittivity}: {error:e}");
        }
    }
}

/// The error in Phi, and the iterations, for a disc or a sphere in a field along the first axis.
fn ball_error(settings: &str, cells: &[usize], center: [f64; 3], permittivity: f64) -> (f64, u64) {
    const RADIUS: f64 = 0.31;
    let is_cylindrical = !settings.is_empty();
    let names = if is_cylindrical { &["z", "r"][..] } else { &["x", "y", "z"][..cells.len()] };
    let power = if is_cylindrical { 3.0 } else { cells.len() as f64 };
    let strength = (permittivity - 1.0) / (permittivity + power - 1.0);
    let offsets: Vec<_> =
        names.iter().zip(center).map(|(name, at)| format!("({name} - {at})")).collect();
    let (along, distance) = (&offsets[0], format!("sqrt({}^2)", offsets.join("^2 + ")));
    let deck = unit_grid(cells)
        + settings
        + SHARP
        + &dielectric(&ball(&center[..cells.len()], RADIUS), permittivity)
        + &format!(
            "Dirichlet {{ surface = other_faces; value = {along}*({strength}*({RADIUS}/max({distance}, {RADIUS}))^{power} - 1) }}"
        );
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    let error = run.field("Phi").error(0, |point| {
        let distance = (0..3).map(|axis| (point[axis] - center[axis]).powi(2)).sum::<f64>().sqrt();
        (point[0] - center[0]) * (strength * (RADIUS / distance.max(RADIUS)).powf(power) - 1.0)
    });
    (error, run.iterations())
}

#[test]
fn a_disc_and_a_sphere_are_second_order_in_few_iterations_at_any_contrast() {
    let cylindrical = "BasicSettings { coordinate_system = cylindrical }\n";
    for (settings, center) in [("", [0.503, 0.48, 0.0]), (cylindrical, [0.503, 0.0, 0.0])] {
        for permittivity in [4.0, 1e4, 1e-4] {
            let [(coarse, _), (fine, iterations)] =
                [40, 160].map(|cells| ball_error(settings, &[cells; 2], center, permittivity));
            assert!(coarse / fine > 9.0 && fine < 1e-3, "{permittivity}: {coarse:e}, {fine:e}");
            assert!(iterations <= 12, "{iterations} iterations at {permittivity}");
        }
    }
    let [coarse, fine] = [12, 24].map(|n| ball_error("", &[n; 3], [0.503, 0.48, 0.51], 80.0).0);
    assert!(coarse / fine > 2.8 && fine < 5e-3, "{coarse:e}, {fine:e}");
}

#[test]
fn a_slanted_plane_is_exact_where_it_passes_into_a_conductor() {
    let along = "(0.8*x - 0.6*y - 0.03)";
    for permittivity in [4.0, 1e4] {
        let deck = unit_grid(&[17, 14])
            + SHARP
            + &dielectric("region { inside = 0.6*x + 0.8*y > 0.67 }", permittivity)
            + &format!(
                "Dirichlet {{ surface = region {{ inside = {along} < 0 }}; value = 0 }}
                 Dirichlet {{ surface = other_faces; value = max({along}, 0) }}"
            );
        let exact = |[x, y, _]: [f64; 3]| (0.8 * x - 0.6 * y - 0.03).max(0.0);
        let error = Scratch::new().run(deck).field("Phi").error(0, exact);
        assert!(error < 1e-6, "{permittivity}: {error:e}");
    }
}

#[test]
fn a_charged_sphere_is_second_order_and_keeps_its_charge() {
    let errors = |cells: usize| {
        let deck = format!(
            "BasicSettings {{ coordinate_system = cylindrical }}\n{}{SHARP}
             Dielectric bead {{ shape = {}; relative_permittivity = 4 }}
             SurfaceCharge {{ surface = bead; density = EPSILON0 }}
             Dirichlet shield {{ surface = complement({}); value = 0 }}\n{INSULATED}",
            unit_grid(&[cells; 2]),
            ball(&[0.503, 0.0], 0.3),
            ball(&[0.503, 0.0], 0.47),
        );
        let scratch = Scratch::new();
        let (run, charge) = (scratch.run(deck), 2.0 * TAU * 0.09 * EPSILON0);
        let phi = |distance: f64| 0.09 * (1.0 / distance.clamp(0.3, 0.47) - 1.0 / 0.47);
        assert_close(run.history()["shield.charge"][0], -charge, 1e-4);
        let energy = 2.0 * run.history()["energy"][0] / (charge * phi(0.3)) - 1.0;
        [run.field("Phi").error(0, |[z, r, _]| phi(r.hypot(z - 0.503))), energy.abs()]
    };
    let [coarse, fine] = [20, 80].map(errors);
    assert!(coarse[0] / fine[0] > 9.0 && fine[1] < 1e-3, "{coarse:?}, {fine:?}");
}

#[test]
fn a_rod_goes_on_beyond_open_faces() {
    let walls = "Dirichlet { surface = other_faces; value = x*x - y }\n";
    let rod = "cylinder { start = [0.5, 0.48, -1]; end = [0.5, 0.48, 2]; radius = 0.33 }";
    let scratch = Scratch::new();
    let section = unit_grid(&[10, 10]) + walls + SHARP + &dielectric(&ball(&[0.5, 0.48], 0.33), 80);
    let section = scratch.run(section).field("Phi").values;
    let open = "Open { surface = [lower_z, upper_z] }\n";
    let long = unit_grid(&[10, 10, 2]) + open + walls + SHARP + &dielectric(rod, 80);
    let long = scratch.run(long).field("Phi").values;
    let lines = section.iter().flat_map(|expected| [expected; 3]);
    let errors = long.iter().zip(lines).map(|(found, expected)| (found - expected).abs());
    let error = errors.fold(0.0, f64::max);
    assert!(error < 1e-6, "{error:e}");
}

/// A cable whose core has a sleeve. `core` is the kind and the value of its condition.
fn cable(cells: usize, [kind, value]: [&str; 2], permittivity: &str) -> String {
    let circle = |radius| ball(&[0.5, 0.503], radius);
    unit_grid(&[cells; 2])
        + INSULATED
        + &dielectric(&circle(0.3), permittivity)
        + &format!("{kind} core {{ surface = {}; {value} }}\n", circle(0.12))
        + &format!("Dirichlet shield {{ surface = complement({}); value = 0 }}\n", circle(0.47))
}

fn cable_capacitance(permittivity: f64) -> f64 {
    TAU * EPSILON0 / (f64::ln(0.3 / 0.12) / permittivity + f64::ln(0.47 / 0.3))
}

#[test]
fn charges_and_energy_are_second_order_and_obey_gauss() {
    let error = |cells| {
        let history =
            Scratch::new().run(cable(cells, ["Dirichlet", "value = 1"], "9") + SHARP).history();
        let charge = history["core.charge"][0];
        assert_close(-history["shield.charge"][0], charge, 1e-8);
        assert_close(2.0 * history["energy"][0], charge, 1e-8);
        (charge / cable_capacitance(9.0) - 1.0).abs()
    };
    let [coarse, fine] = [25, 100].map(error);
    assert!(coarse / fine > 9.0 && fine < 2e-4, "{coarse:e}, {fine:e}");
}

#[test]
fn a_floating_core_follows_a_permittivity_that_varies_in_time() {
    let deck = cable(50, ["FloatingConductor", "charge = EPSILON0"], "1 + 20*t")
        + SHARP
        + "BasicSettings { number_of_steps = 2; time_step = 1 }";
    let history = Scratch::new().run(deck).history();
    for (&potential, permittivity) in history["core.potential"].iter().zip([1.0, 21.0, 41.0]) {
        assert_close(potential, EPSILON0 / cable_capacitance(permittivity), 1e-3);
    }
}

#[test]
fn gauss_holds_where_a_surface_meets_the_walls() {
    let deck = unit_grid(&[20, 20])
        + &plates("1")
        + INSULATED
        + SHARP
        + &dielectric(&ball(&[0.1, 0.2], 0.55), 30);
    let history = Scratch::new().run(deck).history();
    assert_close(-history["left.charge"][0], history["right.charge"][0], 1e-8);
    assert_close(2.0 * history["energy"][0], history["right.charge"][0], 1e-8);
}

#[test]
fn a_rod_along_the_field_is_exact_up_to_a_wall_of_given_flux() {
    let rod = "cylinder { start = [-1, 0.5, 0.48]; end = [2, 0.5, 0.48]; radius = 0.33 }";
    let deck = unit_grid(&[3, 14, 14])
        + INSULATED
        + SHARP
        + &dielectric(rod, 100)
        + "Dirichlet end { surface = lower_x; value = 0 }\nNeumann { surface = upper_x; value = 1 }";
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    let error = run.field("Phi").error(0, |[x, ..]| x);
    assert!(error < 1e-6, "{error:e}");
    let area = TAU / 2.0 * 0.33 * 0.33;
    assert_close(run.history()["end.charge"][0], -EPSILON0 * (1.0 + 99.0 * area), 5e-3);
}

#[test]
fn boxes_along_the_axes_stay_averaged() {
    let deck = unit_grid(&[12, 10])
        + &plates("1")
        + INSULATED
        + &dielectric("box { lower = [0.23, -1]; upper = [0.5, 0.57] }", 9)
        + &dielectric("box { lower = [0.4, 0.3]; upper = [0.8, 0.32] }", 3);
    let [sharp, averaged] =
        [SHARP, ""].map(|it| Scratch::new().run(deck.clone() + it).field("Phi"));
    assert_eq!(sharp.values, averaged.values);
}

#[test]
fn a_mirror_and_a_periodic_face_change_nothing() {
    let energy = |grid: String, walls: &str, centers: &[f64]| {
        let balls: String =
            centers.iter().map(|&y| dielectric(&ball(&[0.47, y], 0.3), 12)).collect();
        Scratch::new().run(grid + &plates("1") + walls + SHARP + &balls).history()["energy"][0]
    };
    let (grid, periodic) =
        (|| unit_grid(&[20, 20]), "BasicSettings { periodic_directions = [y] }\n");
    let whole = energy(grid(), INSULATED, &[0.5]);
    let half = "Grid { lower = [0, 0]; upper = [1, 0.5]; cells = [20, 10] }\n";
    assert_close(2.0 * energy(half.into(), INSULATED, &[0.5]), whole, 1e-6);
    assert_close(energy(grid(), periodic, &[0.15, 1.15]), whole, 1e-6);
    assert_close(energy(grid(), periodic, &[-0.3, 0.7]), whole, 1e-6);
}

#[test]
fn every_solver_but_conjugate_gradients_agrees_with_or_without_a_ground() {
    let charge = "BackgroundChargeDensity { expression = EPSILON0*cos(pi*x) }\n";
    let scratch = Scratch::new();
    for walls in [GROUNDED, INSULATED] {
        let deck = unit_grid(&[24, 20]) + walls + charge + &dielectric(&ball(&[0.4, 0.5], 0.3), 80);
        let expected = scratch.run(deck.clone() + SHARP).field("Phi");
        for keys in [
            "solver = superlu",
            "solver = gmres",
            "solver = cgs; preconditioner = multigrid",
            "solver = tfqmr",
            "solver = bicgstab; preconditioner = no_preconditioner",
        ] {
            let difference =
                scratch.run(deck.clone() + &solver(keys)).field("Phi").difference(&expected);
            assert!(difference < 1e-7, "{keys}: {difference:e}");
        }
        scratch.refuses(deck + &solver("solver = cg"), &["sharp", "bicgstab", "gmres"]);
    }
}

#[test]
fn earlier_solutions_give_the_first_guess() {
    // With no ground, each step is solved. All the solutions are multiples of the first.
    let deck = unit_grid(&[24, 20])
        + INSULATED
        + SHARP
        + &dielectric(&ball(&[0.4, 0.5], 0.3), 80)
        + "BackgroundChargeDensity { expression = EPSILON0*cos(pi*x)*cos(t) }\n";
    let [one, many] = [0, 10].map(|steps| {
        let settings = format!("BasicSettings {{ number_of_steps = {steps}; time_step = 0.1 }}");
        Scratch::new().run(deck.clone() + &settings).iterations()
    });
    assert!(many < 2 * one, "{one}, {many}");
}
