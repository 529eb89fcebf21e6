//! The field at curved, charged and sharp-edged surfaces, and what the summary says of it.

use crate::harness::{GROUNDED, INSULATED, Run, Scratch, assert_close, plates, unit_grid};
use crate::one_sided::{gathered_field, largest_field, slab};
use crate::sheets::{stl_text, surface};

const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";
const SHARP: &str = "PoissonSolver { dielectric_surfaces = sharp }\n";

fn output(run: &Run, name: &str) -> f64 {
    run.summary["outputs"][name].as_f64().unwrap()
}

fn largest(run: &Run) -> f64 {
    run.summary["largest_field"]["value"].as_f64().unwrap()
}

#[test]
fn the_field_on_a_ball_is_right_all_over_it_on_any_grid() {
    let half = |cells| format!("Grid {{ lower = [-15, 0]; upper = [15, 15]; cells = {cells} }}");
    let graded = "Grid { nodes = [[20*sinh(2*s)/sinh(2) for s in linspace(-1, 1, 71)], [20*sinh(2*s)/sinh(2) for s in linspace(0, 1, 36)]] }";
    for (grid, radius, tolerance) in [
        (half("[30, 15]"), 10.0, 0.007),
        (half("[30, 15]"), 10.13, 0.007),
        (half("[60, 30]"), 10.45, 0.004),
        (half("[30, 60]"), 10.2, 0.02),
        (half("[60, 120]"), 10.2, 0.01),
        (graded.into(), 10.2, 0.01),
    ] {
        let run = Scratch::new().run(format!(
            "{CYLINDRICAL}{grid}
            Dirichlet ball {{ surface = sphere {{ center = [0, 0]; radius = {radius} }}; value = 1 }}
            Dirichlet {{ surface = other_faces; value = {radius}/hypot(z, r) }}
            Output most = maximum(norm(ElectricField))
            Output least = minimum(norm(ElectricField), ball)"
        ));
        for found in [largest(&run), output(&run, "most"), output(&run, "least")] {
            assert_close(found, 1.0 / radius, tolerance);
        }
        assert_close(largest(&run), output(&run, "most"), 2e-3);
        assert_eq!(run.summary["largest_field"]["resolved"], true);
    }
}

#[test]
fn an_eighth_of_a_ball_has_the_field_of_the_whole() {
    for walls in ["Symmetry { surface = FACES }", "Neumann { surface = FACES; value = 0 }"] {
        let deck = walls.replace("FACES", "[lower_x, lower_y, lower_z]")
            + "\nGrid { lower = [0, 0, 0]; upper = [14, 14, 14]; cells = [14, 14, 14] }
            Dirichlet { surface = sphere { center = [0, 0, 0]; radius = 10.4 }; value = 1 }
            Dirichlet { surface = other_faces; value = 10.4/sqrt(x^2 + y^2 + z^2) }";
        assert_close(largest_field(&deck), 1.0 / 10.4, 0.007);
    }
}

#[test]
fn the_fit_knows_of_space_charge_and_of_a_graded_permittivity() {
    for (medium, potential, field) in [
        ("BackgroundChargeDensity { expression = -4*EPSILON0 }", "s^2 - 1 + 6*ln(s)", 8.0),
        ("PoissonSolver { relative_permittivity = max(s, 0.1) }", "1 - 1/s", 1.0),
    ] {
        let run = Scratch::new().run(format!(
            "Grid {{ lower = [-1.47, -1.5]; upper = [1.53, 1.5]; cells = [30, 30] }}
            SpaceTimeFunction s = hypot(x, y)
            {medium}
            Dirichlet wire {{ surface = sphere {{ center = [0, 0]; radius = 1 }}; value = 0 }}
            Dirichlet {{ surface = other_faces; value = {potential} }}
            Output most = maximum(norm(ElectricField), wire)
            Output least = minimum(norm(ElectricField), wire)"
        ));
        ["most", "least"].iter().for_each(|name| assert_close(output(&run, name), field, 0.008));
    }
}

#[test]
fn the_field_under_a_wire_is_right_however_narrow_the_gap() {
    for gap in [1.2, 0.9, 0.6, 0.3] {
        let run = Scratch::new().run(format!(
            "Grid {{ lower = [-20.42, 0]; upper = [19.58, 32]; cells = [40, 32] }}
            Constant height = 12 + {gap}
            Constant line = sqrt(height^2 - 12^2)
            Dirichlet wire {{ surface = sphere {{ center = [0, height]; radius = 12 }}; value = ln((height + line)/12) }}
            Dirichlet {{ surface = other_faces; value = ln(hypot(x, y + line)/hypot(x, y - line)) }}
            SpaceTimeFunction exact = 2*line/(hypot(x, y + line)*hypot(x, y - line))
            Output error = maximum(abs(norm(ElectricField)/exact - 1), wire)"
        ));
        assert!(output(&run, "error") < 0.1, "{gap}: {}", output(&run, "error"));
    }
}

#[test]
fn the_search_finds_the_worst_of_many_wires_at_its_worst_step() {
    let run = Scratch::new().run(format!(
        "BasicSettings {{ time_step = 1; number_of_steps = 4 }}
        Grid {{ lower = [0, 0]; upper = [160, 32]; cells = [160, 32] }}\n{GROUNDED}
        Dirichlet wire[i in range(6)] {{
          surface = sphere {{ center = [17 + 25.17*i, 16 + 0.13*i]; radius = 8 }}
          value = 1 + 0.3*sin(i + t)
        }}
        Output worst = time_maximum(maximum(norm(ElectricField)))"
    ));
    assert_close(largest(&run), output(&run, "worst"), 2e-3);
}

/// A ball, or in Cartesian coordinates a rod, of 40 cells to the radius in a unit field. Also gives
/// the field inside it.
fn bead(permittivity: f64, is_ball: bool) -> (String, f64) {
    let (settings, [along, across], power, lowest) =
        if is_ball { (CYLINDRICAL, ["z", "r"], 3.0, 0) } else { ("", ["x", "y"], 2.0, -46) };
    let (strength, cells) = ((permittivity - 1.0) / (permittivity + power - 1.0), 46 - lowest);
    let deck = format!(
        "{settings}{SHARP}Grid {{ lower = [-46, {lowest}]; upper = [46, 46]; cells = [92, {cells}] }}
        Dielectric bead {{ shape = sphere {{ center = [0, 0]; radius = 40.28 }}; relative_permittivity = {permittivity} }}
        Dirichlet {{ surface = other_faces; value = -{along}*(1 - {strength}*(40.28/hypot({along}, {across}))^{power}) }}\n"
    );
    (deck, 1.0 - strength)
}

#[test]
fn a_sharp_surface_has_each_part_of_the_field_on_each_side() {
    for permittivity in [9.8, 80.0, 1.0 / 80.0] {
        let (deck, inside) = bead(permittivity, true);
        let run = Scratch::new().run(
            deck + "Output inside = maximum(norm(ElectricField), bead)
            Output across = maximum(dot(ElectricField, normal), surface(bead))
            Output along = maximum(norm(cross(ElectricField, normal)), surface(bead))",
        );
        assert_close(output(&run, "inside"), inside, 0.007);
        assert_close(output(&run, "across"), permittivity * inside, 0.007);
        assert_close(output(&run, "along"), inside, 0.007);
        assert_close(largest(&run), inside * permittivity.max(1.0), 0.007);
    }
}

#[test]
fn a_particle_feels_the_field_on_its_own_side_of_a_sharp_surface() {
    for permittivity in [80.0, 0.1] {
        let (deck, inside) = bead(permittivity, false);
        let place = |number: i32| {
            let radius = 40.28 + [-0.7, -0.02, 0.02, 0.7][number as usize % 4];
            let (sine, cosine) = (0.13 * f64::from(number / 4)).sin_cos();
            [radius * cosine, radius * sine, 0.0]
        };
        let places: Vec<_> = (0..52).map(place).collect();
        for (&[x, y, _], found) in places.iter().zip(gathered_field(&deck, &places)) {
            let square = x * x + y * y;
            let dipole = (1.0 - inside) * (40.28 / square).powi(2);
            let (exact, largest) = match square < 40.28 * 40.28 {
                true => ([inside, 0.0], inside),
                false => (
                    [1.0 + dipole * (x * x - y * y), 2.0 * dipole * x * y],
                    inside * permittivity.max(1.0),
                ),
            };
            let error = (found[0] - exact[0]).hypot(found[1] - exact[1]);
            assert!(error < 0.007 * largest, "{found:?} is not {exact:?} at {x}, {y}");
        }
    }
}

#[test]
fn the_field_jumps_at_a_charged_surface_however_thin_the_layers() {
    for [a, b, c] in [
        [0.1, 0.5, 0.9],
        [0.1, 0.537, 0.9],
        [0.1, 0.56, 0.58],
        [0.52, 0.55, 0.58],
        [0.47, 0.5, 0.9],
    ] {
        for (dimensions, permittivity) in [(1, 1.0), (1, 4.0), (2, 1.0), (3, 4.0)] {
            let shape = |from, to| slab(dimensions, from, to);
            let deck = format!(
                "{}{INSULATED}Dirichlet {{ surface = {}; value = 0 }}\nDirichlet {{ surface = {}; value = 0 }}
                Dielectric {{ shape = {}; relative_permittivity = {permittivity} }}
                Shape sheet = {}
                SurfaceCharge {{ surface = sheet; density = EPSILON0 }}",
                unit_grid(&[10, 3, 2][..dimensions]),
                shape(0.0, a),
                shape(c, 1.0),
                shape(a, b),
                shape(b, b)
            );
            let peak = 1.0 / (permittivity / (b - a) + 1.0 / (c - b));
            assert_close(largest_field(&deck), peak / f64::min(b - a, c - b), 1e-6);
            let fields = gathered_field(&deck, &[[b - 1e-3, 0.4, 0.3], [b + 1e-3, 0.4, 0.3]]);
            assert_close(fields[0][0], -peak / (b - a), 1e-6);
            assert_close(fields[1][0], peak / (c - b), 1e-6);
        }
    }
}

#[test]
fn a_sheet_from_a_file_has_a_field_on_each_side() {
    let scratch = Scratch::new();
    scratch.write("s.stl", stl_text(&surface(1, |u, v| [0.43, u, v])));
    let run = scratch.run(
        unit_grid(&[10, 2, 2])
            + &plates("0")
            + INSULATED
            + "Dirichlet sheet { surface = stl { filename = \"s.stl\"; sheet = true }; value = 1 }
            Output least = minimum(norm(ElectricField), sheet)",
    );
    assert_close(largest(&run), 1.0 / 0.43, 1e-6);
    assert_close(output(&run, "least"), 1.0 / 0.57, 1e-6);
}

#[test]
fn an_open_face_has_a_normal_field() {
    let run = Scratch::new().run(format!(
        "{CYLINDRICAL}Grid {{ lower = [-1.5, 0]; upper = [1.5, 1.5]; cells = [60, 30] }}
        Open {{ surface = other_faces }}
        Dirichlet {{ surface = sphere {{ center = [0, 0]; radius = 1 }}; value = 1 }}
        Output at_wall = value_at(ElectricField[1], [0, 1.5])"
    ));
    assert_close(output(&run, "at_wall"), 1.0 / 2.25, 0.01);
    assert_close(largest(&run), 1.0, 0.01);
}

#[test]
fn a_probe_of_a_field_keeps_to_its_side_of_a_surface() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "{}{}Dielectric {{ shape = {}; relative_permittivity = 4 }}
        Field strength = norm(ElectricField)
        Probe below {{ field = strength; position = [0.52] }}
        Probe above {{ field = strength; position = [0.54] }}",
        unit_grid(&[10]),
        plates("1"),
        slab(1, 0.0, 0.53)
    ));
    let outside = 1.0 / (0.53 / 4.0 + 0.47);
    assert_close(run.history()["below"][0], outside / 4.0, 1e-7);
    assert_close(run.history()["above"][0], outside, 1e-7);
}

fn summary_text(deck: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", deck);
    scratch.vsd(&["run", "deck.vsd"]).expect(0).stdout
}

#[test]
fn the_summary_tells_a_corner_from_a_smooth_surface() {
    let square = unit_grid(&[20, 20]);
    let conductor =
        |shape: &str| format!("{square}{GROUNDED}Dirichlet {{ surface = {shape}; value = 1 }}");
    let dielectric = |shape: &str| {
        format!(
            "{square}{}{INSULATED}Dielectric {{ shape = {shape}; relative_permittivity = 4 }}",
            plates("1")
        )
    };
    let rod = |radius: f64| {
        format!(
            "{CYLINDRICAL}{square}{INSULATED}Dirichlet {{ surface = upper_r; value = 0 }}
            Dirichlet {{ surface = box {{ lower = [0, 0]; upper = [1, {radius}] }}; value = 1 }}"
        )
    };
    for (is_resolved, deck) in [
        (false, conductor("box { lower = [0.3, 0.3]; upper = [0.6, 0.6] }")),
        (false, conductor("box { lower = [0.32, 0.31]; upper = [0.64, 0.63] }")),
        (false, conductor("box { lower = [0.32, 0.52]; upper = [0.63, 0.52] }")),
        (false, conductor("box { lower = [0.5, 0.5]; upper = [0.5, 0.5] }")),
        (false, conductor("sphere { center = [0.51, 0.5]; radius = 0.14 }")),
        (true, conductor("sphere { center = [0.51, 0.5]; radius = 0.16 }")),
        (false, rod(0.14)),
        (true, rod(0.16)),
        (false, dielectric("box { lower = [0.3, 0.3]; upper = [0.6, 0.6] }")),
        (false, dielectric("region { inside = y < 0.3 + x/2 }")),
        (true, dielectric("box { lower = [0, 0]; upper = [1, 0.53] }")),
        (true, dielectric("sphere { center = [0.5, 0.5]; radius = 0.25 }")),
        (false, format!("{square}{GROUNDED}Dirichlet {{ surface = upper_y; value = 1 }}")),
        (true, format!("{square}{GROUNDED}Dirichlet {{ surface = upper_y; value = x^2*(1 - x) }}")),
    ] {
        assert_eq!(summary_text(&deck).contains("not resolved"), !is_resolved, "{deck}");
    }
}

#[test]
fn the_summary_notes_mirrors_and_curved_dielectrics() {
    let walls = unit_grid(&[10, 10]) + &plates("1");
    let with = |shape: &str| {
        format!("{walls}{INSULATED}Dielectric {{ shape = {shape}; relative_permittivity = 4 }}\n")
    };
    let round = with("sphere { center = [0.5, 0.5]; radius = 0.33 }");
    assert!(summary_text(&round).contains("dielectric_surfaces = sharp"));
    for plain in [round + SHARP, with("box { lower = [0.2, 0.33]; upper = [0.67, 0.7] }")] {
        assert!(!summary_text(&plain).contains("Notes"), "{plain}");
    }
    let mirrored = summary_text(&format!("{walls}{INSULATED}Symmetry {{ surface = lower_y }}"));
    assert!(mirrored.contains("modelled part") && mirrored.contains("lower_y"), "{mirrored}");
}
