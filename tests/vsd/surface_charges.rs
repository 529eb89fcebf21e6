//! Charge on surfaces, against closed forms.

use std::f64::consts::PI;

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Run, Scratch, assert_close, plates, unit_grid,
};

const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";

/// A sheet across x, of `density` times the permittivity of vacuum.
fn sheet(at: f64, dimensions: usize, density: &str) -> String {
    let [lower, upper] = [-1.0, 2.0].map(|end| [&[at][..], &vec![end; dimensions - 1]].concat());
    format!(
        "SurfaceCharge {{ surface = box {{ lower = {lower:?}; upper = {upper:?} }}
                         density = EPSILON0 * ({density}) }}\n"
    )
}

/// Over the permittivity of vacuum, at the last step.
fn charge(run: &Run, electrode: &str) -> f64 {
    run.summary["electrodes"][electrode]["charge"].as_f64().unwrap() / EPSILON0
}

fn energy(run: &Run) -> f64 {
    run.summary["energy"].as_f64().unwrap() / EPSILON0
}

#[test]
fn a_charged_barrier_is_exact_wherever_it_lies() {
    let scratch = Scratch::new();
    for (at, cells) in [(0.5, &[10][..]), (0.537, &[10]), (0.02, &[10]), (0.961, &[10, 3, 2])] {
        let rest = if cells.len() == 1 { ["", ""] } else { [", -1, -1", ", 2, 2"] };
        let walls = if cells.len() == 1 { "" } else { INSULATED };
        let run = scratch.run(format!(
            "{}{}{walls}
            Dielectric glass {{
                shape = box {{ lower = [0{}]; upper = [{at}{}] }}; relative_permittivity = 4
            }}
            SurfaceCharge {{ surface = glass; density = EPSILON0 }}",
            unit_grid(cells),
            plates("0"),
            rest[0],
            rest[1]
        ));
        let peak = 1.0 / (4.0 / at + 1.0 / (1.0 - at));
        let phi = |[x, ..]: [f64; 3]| peak * (x / at).min((1.0 - x) / (1.0 - at));
        assert!(run.field("Phi").error(0, phi) < 1e-8, "at {at}");
        assert_close(charge(&run, "left"), -4.0 * peak / at, 1e-8);
        assert_close(charge(&run, "right"), -peak / (1.0 - at), 1e-8);
        assert_close(energy(&run), peak / 2.0, 1e-8);
    }
}

#[test]
fn sheets_may_share_a_cell_with_each_other_and_with_a_conductor() {
    let plate = "Dirichlet plate { surface = box { lower = [0.58]; upper = [0.58] }; value = 0 }\n";
    let sheets = sheet(0.52, 1, "1") + &sheet(0.55, 1, "-3");
    let run = Scratch::new().run(unit_grid(&[10]) + &plates("0") + plate + &sheets);
    let green = |a: f64, b: f64| a * (0.58 - b) / 0.58;
    assert_close(charge(&run, "plate"), -(0.52 - 3.0 * 0.55) / 0.58, 1e-9);
    assert_close(charge(&run, "left"), -(0.06 - 3.0 * 0.03) / 0.58, 1e-9);
    assert_close(charge(&run, "right"), 0.0, 1e-12);
    let twice = green(0.52, 0.52) - 6.0 * green(0.52, 0.55) + 9.0 * green(0.55, 0.55);
    assert_close(energy(&run), twice / 2.0, 1e-9);
}

#[test]
fn the_total_is_right_on_a_coarse_grid() {
    let scratch = Scratch::new();
    let total = |deck: String, shape: &str| {
        let block = format!("SurfaceCharge {{ surface = {shape}; density = EPSILON0 }}");
        -charge(
            &scratch.run(deck + "Dirichlet can { surface = other_faces; value = 0 }\n" + &block),
            "can",
        )
    };
    let ball = |center, radius| format!("sphere {{ center = {center}; radius = {radius} }}");
    assert_close(total(unit_grid(&[7, 5]), &ball("[0.45, 0.52]", 0.3)), 0.6 * PI, 5e-4);
    assert_close(total(unit_grid(&[7, 5]), &ball("[0.47, 0.52]", 0.01)), 0.02 * PI, 5e-4);
    assert_close(total(unit_grid(&[6, 5, 4]), &ball("[0.45, 0.52, 0.5]", 0.3)), 0.36 * PI, 2e-3);
    let about_axis = CYLINDRICAL.to_owned() + &unit_grid(&[7, 5]);
    assert_close(total(about_axis, &ball("[0.45, 0]", 0.3)), 0.36 * PI, 5e-4);
    // Half lies outside the grid, and a conductor holds half of the rest.
    let half = "Dirichlet { surface = box { lower = [0, 0]; upper = [0.45, 1] }; value = 0 }\n";
    let deck = unit_grid(&[7, 5]) + &half.replace("Dirichlet", "Dirichlet block");
    let run = scratch.run(format!(
        "{deck}{INSULATED}SurfaceCharge {{ surface = {}; density = EPSILON0 }}",
        ball("[0.45, 0]", 0.3)
    ));
    assert_close(charge(&run, "block"), -0.15 * PI, 5e-4);
}

#[test]
fn a_charged_disc_is_exact_up_to_the_axis() {
    let walls = plates("0").replace("_x", "_z") + INSULATED;
    let deck = CYLINDRICAL.to_owned() + &unit_grid(&[8, 5]) + &walls + &sheet(0.3, 2, "1");
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    assert!(run.field("Phi").error(0, |[z, ..]| (0.7 * z).min(0.3 * (1.0 - z))) < 1e-8);
    assert_close(energy(&run), 0.105 * PI, 1e-8);
}

#[test]
fn a_wave_of_charge_converges_at_second_order_by_superposition() {
    let scratch = Scratch::new();
    let error = |cells| {
        let run = scratch.run(
            "BasicSettings { time_step = 0.1; number_of_steps = 4; periodic_directions = [y] }\n"
                .to_owned()
                + &unit_grid(&[cells, cells])
                + GROUNDED
                + &sheet(1.0 / 3.0, 2, "cos(2*pi*y - t)"),
        );
        assert!(run.summary["solver"].as_str().unwrap().contains("a sum of stored solutions"));
        let (k, at) = (2.0 * PI, 1.0 / 3.0);
        run.field("Phi").error(0, |[x, y, _]| {
            let across = (k * x.min(at)).sinh() * (k * (1.0 - x.max(at))).sinh();
            across / (k * k.sinh()) * (k * y - 0.4).cos()
        })
    };
    let (coarse, fine) = (error(16), error(64));
    assert!(fine < 2e-3 && coarse / fine > 13.0, "{coarse:e}, {fine:e}");
}

#[test]
fn the_shares_follow_a_permittivity_that_varies_with_time() {
    let run = Scratch::new().run(format!(
        "BasicSettings {{ time_step = 1; number_of_steps = 3 }}\n{}{}
        Dielectric glass {{ shape = box {{ lower = [0]; upper = [0.53] }}; relative_permittivity = 1 + t }}
        SurfaceCharge {{ surface = glass; density = EPSILON0 }}",
        unit_grid(&[10]),
        plates("0")
    ));
    assert_close(charge(&run, "right"), -1.0 / (4.0 * 0.47 / 0.53 + 1.0), 1e-9);
}

#[test]
fn a_sheet_counts_once_on_a_wall_and_on_a_periodic_face() {
    let scratch = Scratch::new();
    let ground = "Dirichlet right { surface = upper_x; value = 0 }\n";
    let run = scratch.run(unit_grid(&[4, 3]) + ground + INSULATED + &sheet(0.0, 2, "1"));
    assert!(run.field("Phi").error(0, |[x, ..]| 1.0 - x) < 1e-9);

    let ring = "BasicSettings { periodic_directions = [x] }\n".to_owned() + &unit_grid(&[10]);
    let run = scratch.run(ring.clone() + &sheet(0.0, 1, "1") + &sheet(0.25, 1, "-1"));
    assert_close(energy(&run), 0.25 * 0.75 / 2.0, 1e-9);
    assert_eq!(run.stderr, "");
    scratch.refuses(ring + &sheet(0.25, 1, "1"), &["E0404"]);
}

#[test]
fn indexed_blocks_charge_indexed_dielectrics_beside_a_floating_conductor() {
    let run = Scratch::new().run(format!(
        "{}Dirichlet left {{ surface = lower_x; value = 0 }}
        FloatingConductor right {{ surface = upper_x; charge = EPSILON0 }}
        Dielectric layers[i in range(3)] {{
            shape = box {{ lower = [0.13 + 0.37*i]; upper = [0.22 + 0.37*i] }}; relative_permittivity = 1
        }}
        SurfaceCharge faces[i in range(3)] {{ surface = layers[i]; density = EPSILON0*x; enabled = i != 1 }}",
        unit_grid(&[10])
    ));
    let faces = [0.13, 0.22, 0.87, 0.96];
    assert_close(charge(&run, "left"), -1.0 - faces.iter().sum::<f64>(), 1e-9);
    let potential = run.summary["electrodes"]["right"]["potential"].as_f64().unwrap();
    assert_close(potential, 1.0 + faces.iter().map(|x| x * x).sum::<f64>(), 1e-9);
}

#[test]
fn a_surface_that_can_carry_nothing_is_refused() {
    let (scratch, deck) = (Scratch::new(), unit_grid(&[10]) + &plates("0"));
    let metal =
        "Shape s = box { lower = [0.3]; upper = [0.45] }\nDirichlet m { surface = s; value = 1 }\n";
    let on =
        |surface| format!("{deck}{metal}SurfaceCharge {{ surface = {surface}; density = 1e-9 }}");
    scratch.refuses(on("s"), &["E0650"]);
    scratch.refuses(on("m"), &["a Shape, or the name of a Dielectric"]);
    scratch.refuses(on("lower_x"), &["a Shape, or the name of a Dielectric"]);
    scratch.refuses(deck.clone() + &sheet(0.0, 1, "1"), &["E0650"]);
    scratch.refuses(deck.clone() + &sheet(0.2, 1, "sqrt(x - 0.5)"), &["E0401"]);
    scratch.refuses(deck + &sheet(0.2, 1, "Phi"), &["cannot use a result"]);
}

#[test]
fn a_mirror_takes_half_of_a_sheet_that_lies_in_it() {
    let walls =
        "Symmetry { surface = lower_x }\nDirichlet right { surface = upper_x; value = 0 }\n";
    let run = Scratch::new().run(unit_grid(&[4]) + walls + &sheet(0.0, 1, "1"));
    assert_close(charge(&run, "right"), -0.5, 1e-9);
}

#[test]
fn graded_cells_keep_a_sheet_exact_and_a_total_right() {
    let scratch = Scratch::new();
    let nodes = "[0, 0.01, 0.03, 0.1, 0.3, 0.35, 0.6, 1]";
    let run = scratch
        .run(format!("Grid {{ nodes = [{nodes}] }}\n") + &plates("0") + &sheet(0.22, 1, "1"));
    assert!(run.field("Phi").error(0, |[x, ..]| (0.78 * x).min(0.22 * (1.0 - x))) < 1e-9);
    assert_close(energy(&run), 0.22 * 0.78 / 2.0, 1e-9);
    let run = scratch.run(format!(
        "{CYLINDRICAL}Grid {{ nodes = [{nodes}, {nodes}] }}
        Dirichlet can {{ surface = other_faces; value = 0 }}
        SurfaceCharge {{ surface = sphere {{ center = [0.45, 0]; radius = 0.41 }}; density = EPSILON0 }}"
    ));
    assert_close(charge(&run, "can"), -4.0 * PI * 0.41 * 0.41, 1e-3);
}

#[test]
fn wires_specks_and_rims_between_the_grid_lines_have_their_whole_charge() {
    let scratch = Scratch::new();
    let deck = |cells: &[usize], shape: &str| {
        format!(
            "{}Dirichlet can {{ surface = other_faces; value = 0 }}
            Function speck(at) = sphere {{ center = [at, at, at]; radius = 1e-3 }}
            SurfaceCharge {{ surface = {shape}; density = EPSILON0 }}",
            unit_grid(cells)
        )
    };
    let wire = |end: &str, radius: f64| {
        format!("cylinder {{ start = [0.3, 0.31, 0.33]; end = {end}; radius = {radius} }}")
    };
    let diagonal =
        "translate(rotate(box { lower = [-0.2, 0]; upper = [0.2, 0] }, 45 deg), [0.5, 0.5])";
    for (cells, shape, area) in [
        (&[10, 10][..], diagonal, 0.4),
        (&[5; 3], "union(speck(0.25), speck(0.7))", 8e-6 * PI),
        (&[5; 3], "box { lower = [0.2, 0.2, 0.51]; upper = [0.7, 0.7, 0.52] }", 0.52),
        (&[5; 3], &wire("[0.8, 0.31, 0.33]", 5e-4), 5.005e-4 * PI),
        (&[5; 3], &wire("[0.6, 0.71, 0.33]", 0.01), 0.0102 * PI),
    ] {
        assert_close(charge(&scratch.run(deck(cells, shape)), "can"), -area, 2e-3);
    }
    scratch.refuses(deck(&[5; 3], &wire("[0.8, 0.31, 0.33]", 1e-4)), &["E0650", "too thin"]);
    scratch.refuses(deck(&[5; 3], &wire("[0.6, 0.71, 0.33]", 1e-9)), &["E0650", "too thin"]);
}
