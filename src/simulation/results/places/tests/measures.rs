//! Volumes, areas and normals.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::numerics::geometry::vector::{dot, length, subtract};

/// The volume and the area of a shape in an empty grid.
fn sizes(cells: &[usize], settings: &str, shape: &str) -> [f64; 2] {
    let deck = unit_grid(cells) + settings + GROUNDED + &with_shape(shape);
    let mut case = Case::prepared(&deck, Ranks::alone());
    ["shape", "surface(shape)"].map(|place| case.size(place))
}

#[track_caller]
fn assert_sizes(found: [f64; 2], expected: [f64; 2], tolerance: f64) {
    assert_close(found[0], expected[0], tolerance);
    assert_close(found[1], expected[1], tolerance);
}

#[test]
fn boxes_along_the_axes_are_exact_wherever_they_lie() {
    let mut random = fastrand::Rng::with_seed(1);
    for trial in 0..12 {
        let dimensions = 1 + trial % 3;
        let mut coordinate = |from: f64| match random.bool() {
            true => from + 0.1 * f64::from(random.u8(0..4)),
            false => from + 0.35 * random.f64(),
        };
        let [lower, upper]: [Vec<_>; 2] =
            [0.1, 0.5].map(|it| (0..dimensions).map(|_| coordinate(it)).collect());
        let widths: Vec<f64> = lower.iter().zip(&upper).map(|(from, to)| to - from).collect();
        let volume: f64 = widths.iter().product();
        let area = widths.iter().map(|width| 2.0 * volume / width).sum();
        let shape = format!("box {{ lower = {lower:?}; upper = {upper:?} }}");
        assert_sizes(sizes(&vec![10; dimensions], "", &shape), [volume, area], 1e-8);
    }
}

#[test]
fn round_bodies_converge_at_second_order() {
    let centre = "[0.51, 0.48, 0.503]";
    let sphere = [4.0 / 3.0 * PI * 0.027, 4.0 * PI * 0.09];
    let bodies = [
        (format!("sphere {{ center = {centre}; radius = 0.3 }}"), sphere),
        ("sphere { center = [0.5, 0.5, 0.5]; radius = 0.3 }".into(), sphere),
        (
            "cylinder { start = [0.51, 0.48, 0.13]; end = [0.51, 0.48, 0.82]; radius = 0.3 }"
                .into(),
            [PI * 0.09 * 0.69, TAU * 0.3 * 0.99],
        ),
        (
            format!(
                "torus {{ center = {centre}; axis = [1, 2, 5]; major_radius = 0.28; minor_radius = 0.15 }}"
            ),
            [TAU * 0.28 * PI * 0.0225, TAU * TAU * 0.28 * 0.15],
        ),
    ];
    for (shape, expected) in bodies {
        for cells in [8, 16] {
            assert_sizes(sizes(&[cells; 3], "", &shape), expected, 0.1 / (cells * cells) as f64);
        }
    }
}

#[test]
fn creases_cost_little() {
    let turned = "translate(rotate(box { lower = [-0.2, -0.25, -0.15]; upper = [0.2, 0.25, 0.15] }, 0.7, [1, 2, 3]), [0.5, 0.5, 0.5])";
    // Two spheres of radius 0.25, which each lose a cap of height 0.1.
    let pair = "union(sphere { center = [0.38, 0.41, 0.5]; radius = 0.25 }, sphere { center = [0.62, 0.59, 0.5]; radius = 0.25 })";
    let of_pair = [2.0 * PI * (4.0 * 0.25_f64.powi(3) - 0.01 * 0.65) / 3.0, 2.0 * TAU * 0.25 * 0.4];
    for cells in [8, 16] {
        let tolerance = 0.6 / (cells * cells) as f64;
        assert_sizes(sizes(&[cells; 3], "", turned), [0.06, 0.94], tolerance);
        assert_sizes(sizes(&[cells; 3], "", pair), of_pair, tolerance);
    }
    let triangle = "polygon { points = [[0.13, 0.12], [0.93, 0.12], [0.13, 0.72]] }";
    assert_sizes(sizes(&[10, 13], "", triangle), [0.24, 2.4], 1e-4);
}

#[test]
fn a_region_and_a_ring_in_r_z() {
    let ring = [TAU * 0.6 * PI * 0.04, TAU * TAU * 0.6 * 0.2];
    let region = "region { inside = hypot(z - 0.47, r - 0.6) < 0.2 }";
    assert_sizes(sizes(&[20, 20], CYLINDRICAL, region), ring, 1e-4);
    let ball = "sphere { center = [0.5, 0]; radius = 0.3 }";
    assert_sizes(sizes(&[20, 20], CYLINDRICAL, ball), [0.036 * PI, 0.36 * PI], 1e-5);
    let rod = "box { lower = [0.2, 0]; upper = [0.73, 0.26] }";
    assert_sizes(sizes(&[10, 10], CYLINDRICAL, rod), [PI * 0.0676 * 0.53, TAU * 0.26 * 0.79], 1e-8);
}

#[test]
fn a_body_smaller_than_a_cell_is_found() {
    let ball = "sphere { center = [0.55, 0.54, 0.56]; radius = 0.01 }";
    assert_sizes(sizes(&[10; 3], "", ball), [4e-6 / 3.0 * PI, 4e-4 * PI], 1e-3);
    let wire = "cylinder { start = [0.55, 0.54, 0.2]; end = [0.55, 0.54, 0.8]; radius = 0.01 }";
    assert_sizes(sizes(&[10; 3], "", wire), [6e-5 * PI, TAU * 0.01 * 0.61], 1e-3);
}

#[test]
fn a_speck_at_the_centre_of_a_cell_does_not_stand_for_the_cell() {
    let shape = "union(box { lower = [0.1, 0.1]; upper = [0.5, 0.5] }, sphere { center = [0.75, 0.75]; radius = 0.001 })";
    assert_close(sizes(&[10, 10], "", shape)[0], 0.16, 1e-4);
}

#[test]
fn normals_point_out_of_a_body_and_from_a_face_into_the_grid() {
    let deck = unit_grid(&[12, 9, 10])
        + GROUNDED
        + "Dirichlet ball { surface = sphere { center = [0.5, 0.45, 0.52]; radius = 0.3 }; value = 1 }";
    let mut case = Case::solved(&deck);
    let error = |it: &Reading| {
        length(subtract(subtract(it.at, [0.5, 0.45, 0.52]).map(|at| at / 0.3), it.normal))
    };
    assert_close(maximum(&case.over("ball"), error), 0.0, 1e-3);
    assert_close(
        integral(&case.over("upper_y"), |it| dot(it.normal, [3.0, 1.0, 5.0])),
        -1.0,
        1e-12,
    );
}

#[test]
fn a_sheet_has_two_sides() {
    for at in [0.5, 0.53] {
        let sheet = format!("box {{ lower = [{at}, 0.2, 0.33]; upper = [{at}, 0.77, 0.6] }}");
        let deck = unit_grid(&[10; 3])
            + GROUNDED
            + &format!("Dirichlet sheet {{ surface = {sheet}; value = 1 }}");
        let readings = Case::solved(&deck).over("sheet");
        assert_close(integral(&readings, |_| 1.0), 2.0 * 0.57 * 0.27, 1e-8);
        assert_close(integral(&readings, |it| it.normal[0]), 0.0, 1e-8);
    }
    let slanted =
        "translate(rotate(box { lower = [-0.3, 0]; upper = [0.3, 0] }, 0.4), [0.5, 0.52])";
    let deck = unit_grid(&[10; 2])
        + GROUNDED
        + &format!("Dirichlet sheet {{ surface = {slanted}; value = 1 }}");
    assert_close(Case::solved(&deck).size("sheet"), 1.2, 1e-3);
}

#[test]
fn what_conductors_and_later_dielectrics_cover_does_not_count() {
    let deck = unit_grid(&[10, 10]) + "Dirichlet walls { surface = other_faces; value = 0 }
        Dirichlet post { surface = box { lower = [0.42, 0]; upper = [0.6, 0.65] }; value = 0 }
        Dielectric glass { shape = box { lower = [0, 0]; upper = [1, 0.33] }; relative_permittivity = 4 }
        Dielectric void { shape = box { lower = [0.1, 0.1]; upper = [0.25, 0.2] }; relative_permittivity = 1 }";
    let mut case = Case::solved(&deck);
    for (place, size) in [
        ("", 1.0 - 0.18 * 0.65),
        ("glass", 0.82 * 0.33 - 0.015),
        ("surface(glass)", 0.82 + 0.5),
        ("post", 1.3 + 0.18),
        ("lower_y", 0.82),
        ("walls", 3.82),
    ] {
        assert_close(case.size(place), size, 1e-8);
    }
}

#[test]
fn a_patch_has_the_area_that_the_deck_gives_it() {
    let deck = unit_grid(&[4, 10, 5]) + INSULATED + "Dirichlet rest { surface = lower_x; value = 0 }
        Dirichlet patch { surface = partial_lower_x { lower_y = 0.3; upper_y = 0.6; lower_z = 0.4 }; value = 1 }";
    let mut case = Case::solved(&deck);
    assert_close(case.size("patch"), 0.18, 1e-12);
    assert_close(case.size("rest"), 0.82, 1e-12);
}

#[test]
fn a_periodic_face_is_a_surface_only_where_the_two_ends_differ() {
    let periodic = "BasicSettings { periodic_directions = [x] }\n";
    let half = "box { lower = [0, 0.2]; upper = [0.3, 0.65] }";
    assert_sizes(sizes(&[20, 10], periodic, half), [0.135, 1.5], 1e-8);
    let band = "box { lower = [0, 0.2]; upper = [1, 0.65] }";
    assert_sizes(sizes(&[20, 10], periodic, band), [0.45, 2.0], 1e-8);
}

#[test]
fn extremes_reach_the_corners_of_a_place() {
    let deck = unit_grid(&[10; 3])
        + GROUNDED
        + &with_shape("box { lower = [0.2, 0.13, 0.3]; upper = [0.77, 0.6, 0.81] }");
    let mut case = Case::solved(&deck);
    for place in ["shape", "surface(shape)"] {
        assert_close(maximum(&case.over(place), |it| it.at.iter().sum()), 2.18, 1e-6);
    }
}

#[test]
fn an_empty_place_is_refused() {
    let ball = "sphere { center = [0.5, 0.5]; radius = 0.2 }";
    let start =
        unit_grid(&[10, 10]) + GROUNDED + &format!("Dirichlet {{ surface = {ball}; value = 1 }}\n");
    for (shape, place) in [
        (ball, "shape"),
        ("sphere { center = [0.5, 0.5]; radius = 0.1 }", "surface(shape)"),
        ("sphere { center = [5, 5]; radius = 0.1 }", "shape"),
        ("box { lower = [0, 0]; upper = [1, 1] }", "surface(shape)"),
        ("box { lower = [0.1, 0]; upper = [0.1, 1] }", "shape"),
    ] {
        let error =
            Case::prepared(&(start.clone() + &with_shape(shape)), Ranks::alone()).try_add(place);
        assert_eq!(error.unwrap_err().into_diagnostics()[0].code.id, "E0607", "{shape}");
    }
}
