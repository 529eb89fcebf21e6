//! STL surfaces as conductors of no thickness.

use crate::harness::{EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, unit_grid};

pub type Triangle = [[f64; 3]; 3];

pub fn stl_text(triangles: &[Triangle]) -> String {
    let facet = |triangle: &Triangle| {
        let corners = triangle.map(|[x, y, z]| format!("vertex {x:e} {y:e} {z:e}\n")).concat();
        format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
    };
    format!("solid\n{}endsolid\n", triangles.iter().map(facet).collect::<String>())
}

/// The image of the unit square, in `n` by `n` pairs of triangles that are wound opposite ways.
pub fn surface(n: u32, point: impl Fn(f64, f64) -> [f64; 3]) -> Vec<Triangle> {
    let at = |i, j| point(f64::from(i) / f64::from(n), f64::from(j) / f64::from(n));
    let pair = |square: u32| {
        let (i, j) = (square / n, square % n);
        [[at(i, j), at(i + 1, j), at(i + 1, j + 1)], [at(i, j), at(i, j + 1), at(i + 1, j + 1)]]
    };
    (0..n * n).flat_map(pair).collect()
}

const SHEET: &str = "stl { filename = \"s.stl\"; sheet = true }";

#[test]
fn a_flat_sheet_is_the_same_as_a_box_of_no_thickness() {
    let scratch = Scratch::new();
    // In a plane of nodes, between two, and on a wall.
    for z in [0.5, 0.43, 0.0] {
        scratch.write("s.stl", stl_text(&surface(3, |u, v| [0.25 + 0.41 * u, 0.3 + 0.45 * v, z])));
        let drawn = format!("box {{ lower = [0.25, 0.3, {z}]; upper = [0.66, 0.75, {z}] }}");
        let [meshed, drawn] = [SHEET, &drawn].map(|shape| {
            let run = scratch.run(
                unit_grid(&[8; 3])
                    + INSULATED
                    + &format!(
                        "Dirichlet {{ surface = upper_z; value = 0 }}
                        Shape hole = sphere {{ center = [0.3, 0.3, {z}]; radius = 0.15 }}
                        Shape turned = translate(rotate({shape}, 0.2), [0.1, 0, 0])
                        Dirichlet pad {{ surface = difference(turned, hole); value = 1 }}
                        Output area = integral(1, pad); Output pull = pad.force[2]"
                    ),
            );
            (run.field("Phi"), run.history())
        });
        assert!(meshed.0.difference(&drawn.0) < 1e-7);
        for column in ["pad.charge", "area", "pull"] {
            assert_close(meshed.1[column][0], drawn.1[column][0], 1e-6);
        }
    }
}

#[test]
fn no_field_or_particle_passes_through_the_flaws_of_a_sheet() {
    // A coarse half meets a fine one in T-junctions, and every corner has a rounding of its own.
    let mut random = fastrand::Rng::with_seed(1);
    let half = |n, from: f64| surface(n, |u, v| [from + 0.625 * u, 1.25 * v - 0.125, 0.45]);
    let mut triangles = [half(1, -0.125), half(10, 0.5)].concat();
    for at in triangles.as_flattened_mut().as_flattened_mut() {
        *at += 4e-7 * (random.f64() - 0.5);
    }
    triangles.extend([triangles[0], triangles[7], [[0.5, 0.5, 0.25]; 3]]);
    let scratch = Scratch::new();
    scratch.write("s.stl", stl_text(&triangles));
    let run = scratch.run(
        unit_grid(&[8; 3])
            + INSULATED
            + &format!(
                "BasicSettings {{ time_step = 0.1; number_of_steps = 3 }}
                Dirichlet below {{ surface = lower_z; value = 1 }}
                Dirichlet above {{ surface = upper_z; value = 0 }}
                Dirichlet screen {{ surface = {SHEET}; value = 0 }}
                Particles p {{
                  charge = 1e-20; mass = 1; count = 50
                  position = [0.5, rand(), 0.3]; velocity = [0, 0, 1]
                }}"
            ),
    );
    assert_close(run.history()["below.charge"][0], EPSILON0 / 0.45, 1e-7);
    assert!(run.history()["above.charge"][0].abs() < 1e-7 * EPSILON0);
    assert_eq!(run.summary["hits"]["p"]["screen"], 50, "{}", run.summary);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn a_curved_sheet_has_the_capacitance_of_a_coaxial_line() {
    let around = |u: f64, v: f64| {
        let (sine, cosine) = (std::f64::consts::TAU * u).sin_cos();
        [0.3 * cosine, 0.3 * sine, 3.0 * v - 1.0]
    };
    let strips = (0..200).flat_map(|i| surface(1, |u, v| around((f64::from(i) + u) / 200.0, v)));
    let scratch = Scratch::new();
    scratch.write("s.stl", stl_text(&strips.collect::<Vec<_>>()));
    for grid in [
        "lower = [-1, -1, 0]; upper = [1, 1, 1]; cells = [40, 40, 2]",
        "lower = [-1, -1]; upper = [1, 1]; cells = [40, 40]",
    ] {
        let run = scratch.run(format!(
            "Grid {{ {grid} }}\n{INSULATED}
            Dirichlet {{ surface = region {{ inside = hypot(x, y) > 0.9 }}; value = 0 }}
            Dirichlet tube {{ surface = {SHEET}; value = 1 }}"
        ));
        let exact = std::f64::consts::TAU * EPSILON0 / 3_f64.ln();
        assert_close(run.history()["tube.charge"][0], exact, 2e-3);
    }
}

#[test]
fn what_needs_an_inside_refuses_a_sheet() {
    let scratch = Scratch::new();
    scratch.write("s.stl", stl_text(&surface(1, |u, v| [u / 2.0, v / 2.0, 0.4])));
    scratch.write("line.stl", stl_text(&surface(1, |u, _| [u, u, 0.5])));
    let start = unit_grid(&[4; 3]) + GROUNDED + &format!("Shape s = {SHEET}\n");
    let ball = "sphere { center = [0.5, 0.5, 0.5]; radius = 0.3 }";
    let conductor = |shape: &str| format!("Dirichlet {{ surface = {shape}; value = 0 }}");
    for (rest, words) in [
        (
            format!("Dielectric {{ shape = union(s, {ball}); relative_permittivity = 2 }}"),
            "no volume",
        ),
        (conductor(&format!("difference({ball}, rotate(s, 1))")), "no inside"),
        (conductor("complement(s)"), "no inside"),
        ("Output v = integral(1, s)".into(), "no volume"),
        (conductor("stl { filename = \"s.stl\" }"), "sheet = true"),
        (conductor("stl { filename = \"line.stl\"; sheet = true }"), "no area"),
    ] {
        scratch.refuses(start.clone() + &rest, &[words]);
    }
}
