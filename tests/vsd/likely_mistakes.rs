//! Warnings about decks that run but are probably not meant, beside correct decks that resemble them.

use crate::harness::{GROUNDED, INSULATED, Scratch, plates, unit_grid};
use crate::sheets::{stl_text, surface};

/// Runs each case appended to `start`. A case marked `true` must get this warning and no other, and
/// one marked `false` must get none.
#[track_caller]
fn assert_warns(code: &str, start: &str, cases: &[(bool, &str)]) {
    for &(is_mistake, case) in cases {
        let stderr = Scratch::new().run(format!("{start}\n{case}")).stderr;
        let counts = [stderr.matches("warning[").count(), stderr.matches(code).count()];
        assert_eq!(counts, [usize::from(is_mistake); 2], "{case}\n{stderr}");
    }
}

#[test]
fn a_conductor_on_a_wall_of_another_potential() {
    let start = unit_grid(&[10, 10])
        + "BasicSettings { time_step = 1; number_of_steps = 2 }
           Shape post = box { lower = [0.42, 0]; upper = [0.6, 0.5] }
           Shape slab = box { lower = [0, 0]; upper = [1, 0.2] }\n";
    assert_warns(
        "W0601",
        &(start.clone() + GROUNDED),
        &[
            (true, "FloatingConductor metal { surface = post }"),
            (true, "Dirichlet { surface = post; value = t }"),
            (false, "Dirichlet { surface = post; value = 0 * x }"),
            (false, "Dirichlet { surface = [post, lower_y]; value = 1 }"),
            (
                false,
                "Dirichlet { surface = post; value = 1 }
                 Neumann { surface = partial_lower_y { lower_x = 0.4; upper_x = 0.7 }; value = 0 }",
            ),
        ],
    );
    assert_warns(
        "W0601",
        &(start + "Dirichlet { surface = slab; value = 1 }\n"),
        &[
            (true, &format!("{INSULATED}Dirichlet {{ surface = lower_y; value = 0 }}")),
            (false, &format!("{INSULATED}Dirichlet {{ surface = upper_y; value = 0 }}")),
            (false, "Dirichlet { surface = other_faces; value = (1 - y) / 0.8 }"),
        ],
    );
}

#[test]
fn shapes_and_values_at_a_periodic_boundary() {
    let start = unit_grid(&[10, 10])
        + GROUNDED
        + "BasicSettings { periodic_directions = [x]; time_step = 0.1; number_of_steps = 2 }
           Shape wire = sphere { center = [1, 0.5]; radius = 0.2 }
           Shape plate = box { lower = [-1, 0.4]; upper = [2, 0.6] }";
    assert_warns(
        "W0603",
        &start,
        &[
            (true, "FloatingConductor metal { surface = wire }"),
            (true, "Dielectric { shape = wire; relative_permittivity = 2 }"),
            (false, "Dirichlet { surface = [wire, translate(wire, [-1, 0])]; value = 1 }"),
            (false, "Dirichlet { surface = translate(wire, [-0.2, 0]); value = 1 }"),
            (false, "Dirichlet { surface = plate; value = 1 }"),
            (
                false,
                "Dirichlet { surface = region { inside = abs(y - 0.5 - sin(2*pi*x)/5) < 0.1 }; value = 1 }",
            ),
        ],
    );
    assert_warns(
        "W0604",
        &start,
        &[
            (true, "Dirichlet { surface = plate; value = x * t }"),
            (true, "Neumann { surface = lower_y; value = x }"),
            (true, "BackgroundChargeDensity { expression = 1e-9 * sin(7*x) * H(y - 0.5) }"),
            (false, "BackgroundChargeDensity { expression = 1e-9 * exp(-(x - 0.4)^2 / 0.02) }"),
            (false, "Dirichlet { surface = upper_y; value = sin(20*pi*x - t) }"),
            (false, "PoissonSolver { relative_permittivity = 1 + H(x - 0.5) }"),
        ],
    );
}

#[test]
fn a_density_thinner_than_a_cell() {
    let densities = [
        (true, "H(x - 0.51) * H(0.511 - x)"),
        (true, "-(abs(y - 0.5) < 5e-4)"),
        (true, "1 + 50 * exp(-((x - 0.313) / 1 mm)^2)"),
        (true, "(0.3 < hypot(x - 0.5, y - 0.5) < 0.301)"),
        (true, "H(0.001 - x)"),
        (true, "H(t - 0.5) * (abs(x + y - 0.777) < 1e-4)"),
        (false, "(abs(x - 0.5) < 0.025)"),
        (false, "(hypot(x - 0.5, y - 0.5) <= 0.25)"),
        (false, "exp(-((x - 0.313) / 0.05)^2)"),
        (false, "exp(-x / 0.06) + sin(30*y)"),
        (false, "H(x - 0.5) * H(y - 0.5) * x * y"),
        (false, "H(hypot(x - 0.2, y - 0.2) - 1e-3) / (1e-3 + hypot(x - 0.2, y - 0.2))"),
    ];
    let start = unit_grid(&[20, 20])
        + GROUNDED
        + "BasicSettings { time_step = 1; number_of_steps = 1 }
           Dirichlet { surface = sphere { center = [0.2, 0.2]; radius = 0.1 }; value = 0 }";
    for (is_thin, density) in densities {
        let block = format!("BackgroundChargeDensity {{ expression = 1e-9 * ({density}) }}");
        assert_warns("W0407", &start, &[(is_thin, &block)]);
    }
}

#[test]
fn steps_with_no_time_step() {
    let start = unit_grid(&[4]) + GROUNDED + "BasicSettings { number_of_steps = 2 }";
    let field = "ExternalField { field_specification = function_defined { component_0 = t";
    assert_warns(
        "W0305",
        &start,
        &[
            (true, "PoissonSolver { relative_permittivity = 1 + t }"),
            (
                true,
                "Particles p { charge = 1; mass = 1; position = [0.5, 0, 0]; velocity = [0, 0, 0] }",
            ),
            (true, &format!("{field} }} }}")),
            (false, "BackgroundChargeDensity { expression = 1e-9 * rand() }"),
        ],
    );
    assert_warns("W0302", &start, &[(true, &format!("{field}; time_dependent = false }} }}"))]);
}

#[test]
fn a_resonance_counts_floating_conductors_and_the_blocking_capacitor() {
    // The plates have 1 F, or 2 F with the slab between them, so 1 H rings every 6.3 s or 8.9 s.
    let start = "Grid { lower = [0]; upper = [1]; cells = [10]; area = 1 F * 1 m / EPSILON0 }
                 BasicSettings { time_step = 0.4; number_of_steps = 2 }\n"
        .to_owned()
        + &plates("c");
    let circuit =
        |keys: &str| format!("ExternalCircuit c {{ voltage = 1; inductance = 1; {keys} }}\n");
    let slab = "FloatingConductor metal { surface = box { lower = [0.4]; upper = [0.9] } }";
    assert_warns(
        "W0410",
        &start,
        &[
            (true, &circuit("resistance = 0.5")),
            (false, &circuit("resistance = 2")),
            (false, &(circuit("resistance = 0") + slab)),
            (true, &(circuit("resistance = 0; capacitance = 4") + slab)),
        ],
    );
}

#[test]
fn a_sigma_of_zero_counts_only_as_a_literal() {
    assert_warns(
        "W0104",
        &(unit_grid(&[4]) + GROUNDED + "Parameter cold = 0"),
        &[
            (true, "SpaceTimeFunction v = gauss(0 m/s, 1 km/s)"),
            (false, "SpaceTimeFunction v = gauss(cold, 1 km/s)"),
        ],
    );
}

#[test]
fn a_part_of_a_conductor_between_the_grid_lines() {
    let start = unit_grid(&[10, 10])
        + "Neumann { surface = other_faces; value = 0 }
           Shape rod = sphere { center = [0.3, 0.5]; radius = 0.15 }
           Shape speck = sphere { center = [0.65, 0.55]; radius = 0.03 }
           Shape around = box { lower = [0.6, 0.5]; upper = [0.7, 0.6] }
           Shape right = box { lower = [0.5, 0.2]; upper = [0.8, 0.8] }
           Dirichlet { surface = metal; value = 1 }
           Shape metal = ";
    for (is_mistake, shape) in [
        (true, "union(rod, speck)"),
        (true, "union(speck, speck, rod)"),
        (true, "translate(union(rod, rotate(union([speck for i in range(3)]), 0.01)), [0.1, 0])"),
        (true, "union(rod, intersection(right, speck))"),
        (true, "difference(union(rod, speck), translate(speck, [0.02, 0]))"),
        (true, "difference(right, difference(translate(rod, [0.35, 0]), speck))"),
        (true, "union(rod, region { inside = hypot(x - 0.65, y - 0.55) < 1e-4 })"),
        (true, "union(rod, translate(speck, [-0.2, 0]))"),
        (false, "union(rod, translate(speck, [-0.3, 0]))"),
        (false, "union(rod, translate(speck, [0.05, 0]))"),
        (false, "union(rod, translate(speck, [0.39, 0]), translate(speck, [5, 0]))"),
        (false, "union(rod, box { lower = [1, 0.52]; upper = [2, 0.58] })"),
        (false, "union(rod, sphere { center = [0.65, 0.55, 0.1]; radius = 0.03 })"),
        (false, "union(around, box { lower = [0.62, 0.52]; upper = [0.68, 0.6] }, speck)"),
        (false, "difference(union(rod, speck), speck)"),
        (false, "difference(right, union(speck, rod))"),
    ] {
        let found = Scratch::new().check(start.clone() + shape);
        let warns =
            |it: &serde_json::Value| it["code"] == "W0421" && it.to_string().contains("Refine");
        assert!(
            found.len() == usize::from(is_mistake) && found.iter().all(warns),
            "{shape}: {found:#?}"
        );
    }
}

#[test]
fn thin_parts_and_the_shells_of_a_mesh_between_the_grid_lines() {
    let scratch = Scratch::new();
    let pad = |x: f64, size: f64| surface(2, |u, v| [x + size * u, 0.3 + size * v, 0.4]);
    let pads = [pad(0.1, 0.3), pad(0.55, 0.1), pad(0.8, 0.1), pad(1.3, 0.1)].concat();
    scratch.write("pads.stl", stl_text(&pads));
    let ball = "sphere { center = [0.25, 0.25, 0.25]; radius = 0.1 }";
    let ring = "torus { center = [0.6, 0.62, 0.57]; axis = [1, 2, 3]; major_radius = 0.2; minor_radius = 1e-5 }";
    let whisker = "cylinder { start = [0.27, 0.28, 0.26]; end = [0.6, 2, 0.7]; radius = 1e-5 }";
    for (shape, words) in [
        ("stl { filename = \"pads.stl\"; sheet = true }".to_owned(), "2 parts"),
        (format!("union({ball}, {ring})"), "a part"),
        (format!("union({ball}, {whisker})"), "a part"),
    ] {
        let deck = format!("{GROUNDED}Dirichlet {{ surface = {shape}; value = 1 }}");
        let found = scratch.check(unit_grid(&[4; 3]) + &deck);
        assert!(found.len() == 1 && found[0].to_string().contains(words), "{shape}: {found:#?}");
    }
}
