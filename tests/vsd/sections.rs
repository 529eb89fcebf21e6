//! 3-D shapes on 2-D grids, against their sections as drawn in the plane.

use crate::harness::{GROUNDED, Scratch, assert_close, in_repository};

const CARTESIAN: &str = "Grid { lower = [-1, -1]; upper = [1, 1]; cells = [20, 20] }\n";
const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }
    Grid { lower = [-1, 0]; upper = [1, 1]; cells = [20, 10] }\n";
/// From -0.25 to 0.25 along each axis.
const CUBE: &str = "stl { filename = \"cube.stl\"; scale = 5 cm }";

fn deck(grid: &str, shape: &str) -> String {
    format!(
        "{grid}{GROUNDED}Dirichlet e {{ surface = {shape}; value = 1 }}
        Output area = integral(1, e); Output facing = integral(abs(normal[0]), e)"
    )
}

fn with_cube() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("cube.stl", std::fs::read(in_repository("examples/stl_electrode.stl")).unwrap());
    scratch
}

#[track_caller]
fn assert_sections(grid: &str, pairs: &[(&str, &str)]) {
    let scratch = with_cube();
    for (solid, section) in pairs {
        let [found, expected] = [solid, section].map(|shape| {
            let run = scratch.run(deck(grid, &shape.replace("CUBE", CUBE)));
            assert!(!run.stderr.contains("warning"), "{}", run.stderr);
            (run.field("Phi"), run.history())
        });
        assert!(found.0.difference(&expected.0) < 1e-7, "{solid}");
        for column in ["area", "facing"] {
            assert_close(found.1[column][0], expected.1[column][0], 1e-4);
        }
    }
}

#[test]
fn a_cartesian_grid_takes_the_section_at_z_zero() {
    let disc = "sphere { center = [0.13, 0]; radius = 0.4 }";
    assert_sections(
        CARTESIAN,
        &[
            ("sphere { center = [0.13, 0, 0.3]; radius = 0.5 }", disc),
            ("cylinder { start = [0.13, 0, 0]; end = [0.13, 0, 1]; radius = 0.4 }", disc),
            ("translate(region { inside = x^2 + y^2 + z^2 < 0.25 }, [0.13, 0, 0.3])", disc),
            (
                "rotate(cone { start = [0.13, -1, 0]; end = [0.13, 1, 0]; start_radius = 0; end_radius = 0.8 },
                        90 deg, [1, 0, 0])",
                disc,
            ),
            (
                "union(translate(CUBE, [0.3, 0, 0.25]), sphere { center = [-0.5, 0]; radius = 0.2 })",
                "union(box { lower = [0.05, -0.25]; upper = [0.55, 0.25] }, sphere { center = [-0.5, 0]; radius = 0.2 })",
            ),
            (
                "rotate(translate(difference(CUBE, box { lower = [0, 0, 0]; upper = [1, 1, 1] }), [0.1, 0.2]), 0.4)",
                "rotate(polygon { points = [[-0.15, -0.05], [0.35, -0.05], [0.35, 0.2], [0.1, 0.2], [0.1, 0.45], [-0.15, 0.45]] }, 0.4)",
            ),
        ],
    );
}

#[test]
fn a_cylindrical_grid_takes_the_section_through_its_axis_at_positive_x() {
    assert_sections(
        CYLINDRICAL,
        &[
            (
                "torus { center = [0, 0, 0.13]; axis = [0, 0, 1]; major_radius = 0.5; minor_radius = 0.22 }",
                "sphere { center = [0.13, 0.5]; radius = 0.22 }",
            ),
            (
                "pipe { start = [0, 0, -0.3]; end = [0, 0, 0.44]; inner_radius = 0.2; outer_radius = 0.53 }",
                "box { lower = [-0.3, 0.2]; upper = [0.44, 0.53] }",
            ),
            (
                "rotate(translate(CUBE, [0, -0.1, 0.3]), 90 deg)",
                "box { lower = [0.05, 0]; upper = [0.55, 0.35] }",
            ),
            ("translate(CUBE, [0.3, 0.4])", "box { lower = [0.05, 0.4]; upper = [0.55, 0.65] }"),
            (
                "difference(sphere { center = [0, 0]; radius = 0.5 }, cylinder { start = [0, 0, -1]; end = [0, 0, 1]; radius = 0.23 })",
                "difference(sphere { center = [0, 0]; radius = 0.5 }, box { lower = [-1, 0]; upper = [1, 0.23] })",
            ),
        ],
    );
}

#[test]
fn a_shape_must_meet_the_plane_and_only_a_3d_one_can_leave_it() {
    let scratch = with_cube();
    let disc = "sphere { center = [0, 0]; radius = 0.5 }";
    for (grid, shape, words) in [
        (CARTESIAN, format!("translate({CUBE}, [0, 0, 1])"), ["z = 0", "z = 750 mm"]),
        (CYLINDRICAL, format!("translate({CUBE}, [0, -1, 0])"), ["y = 0", "y = -750 mm"]),
        (CYLINDRICAL, format!("translate({CUBE}, [-1, 0, 0])"), ["x >= 0", "x = -750 mm"]),
        (CARTESIAN, format!("translate(union({CUBE}, {disc}), [0, 0, 1])"), ["2 entries", "3-D"]),
        (CARTESIAN, format!("rotate({disc}, 1, [1, 0, 0])"), ["in the plane", "3-D"]),
        (CARTESIAN, "box { lower = [0, 0]; upper = [1, 1, 1] }".into(), ["`lower`", "3 entries"]),
        (
            CYLINDRICAL,
            "cylinder { start = [0, 0]; end = [1, 0]; radius = 1 }".into(),
            ["`start`", "`box`"],
        ),
    ] {
        scratch.refuses(deck(grid, &shape), &words);
    }
}
