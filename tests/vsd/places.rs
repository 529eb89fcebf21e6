//! Reductions over volumes and surfaces, and forces, against closed forms.
//! Those on curved bodies are in `verification`.

use std::f64::consts::PI;

use crate::harness::{
    EPSILON0, GROUNDED, INSULATED, Run, Scratch, assert_close, plates, unit_grid,
};

fn output(run: &Run, name: &str) -> f64 {
    run.summary["outputs"][name].as_f64().unwrap()
}

#[test]
fn every_reduction_is_exact_in_a_layered_capacitor() {
    for border in [0.5, 0.537] {
        let deck = format!(
            "Grid {{ lower = [0, 0]; upper = [1, 2]; cells = [10, 4]; depth = 3 }}\n{}{INSULATED}
            Dielectric glass {{ shape = box {{ lower = [0, 0]; upper = [{border}, 2] }}; relative_permittivity = 4 }}
            Output inside = maximum(norm(ElectricField), glass)
            Output outside = minimum(norm(ElectricField), surface(glass))
            Output volume = integral(1, glass)
            Output flux = integral(dot(D, normal), right)
            Output stored = integral(dot(D, ElectricField)/2)
            Output middle = value_at(Phi, [0.75, 1])
            Output spread = deviation(norm(ElectricField))
            Output pull = left.force[0]",
            plates("1")
        );
        let (run, field) = (Scratch::new().run(deck), 1.0 / (1.0 - 0.75 * border));
        for (name, expected) in [
            ("inside", field / 4.0),
            ("outside", field),
            ("volume", 6.0 * border),
            ("flux", 6.0 * EPSILON0 * field),
            ("stored", 3.0 * EPSILON0 * field),
            ("middle", 1.0 - 0.25 * field),
            ("spread", 0.75 * field * (border * (1.0 - border)).sqrt()),
            ("pull", 0.75 * EPSILON0 * field * field),
        ] {
            assert_close(output(&run, name), expected, 1e-7);
        }
    }
}

#[test]
fn a_formula_that_is_infinite_on_the_axis_may_have_an_integral() {
    let deck = unit_grid(&[3, 40])
        + "BasicSettings { coordinate_system = cylindrical }
        Dirichlet { surface = other_faces; value = z }
        Output volume = integral(1)
        Output nearest = minimum(r)
        Output within = integral(1/r)
        Output on_end = integral(1/r, upper_z)";
    let run = Scratch::new().run(deck);
    assert_close(output(&run, "volume"), PI, 1e-12);
    assert_eq!(output(&run, "nearest"), 0.0);
    assert_close(output(&run, "within"), 2.0 * PI, 1e-4);
    assert_close(output(&run, "on_end"), 2.0 * PI, 1e-4);
}

/// A binary STL file. Its numbers have single precision.
fn stl(triangles: impl Iterator<Item = [[f32; 3]; 3]> + Clone) -> Vec<u8> {
    let mut bytes = vec![0; 80];
    bytes.extend((triangles.clone().count() as u32).to_le_bytes());
    for corners in triangles {
        bytes.extend([0; 12]);
        bytes.extend(corners.as_flattened().iter().flat_map(|at| at.to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

#[test]
fn an_stl_file_has_its_volume_and_its_area() {
    let centre = [0.51, 0.48, 0.503];
    let face = |octant: usize| {
        let corner = |axis: usize| {
            let mut corner = centre;
            corner[axis] += [0.4, -0.4][octant >> axis & 1];
            corner
        };
        [0, 1, 2].map(corner)
    };
    let scratch = Scratch::new();
    scratch.write("octahedron.stl", stl((0..8).map(face)));
    let run = scratch.run(
        unit_grid(&[8; 3])
            + GROUNDED
            + "Shape part = stl { filename = \"octahedron.stl\" }
        Output volume = integral(1, part)
        Output area = integral(1, surface(part))",
    );
    assert_close(output(&run, "volume"), 4.0 / 3.0 * 0.064, 1e-3);
    assert_close(output(&run, "area"), 4.0 * 3_f64.sqrt() * 0.16, 5e-3);
}

/// As in single precision, the surfaces miss their grid lines by far more than rounding.
#[test]
fn a_surface_that_almost_lies_on_a_grid_line_keeps_its_two_sides() {
    for miss in [-4e-8, 4e-8, -3e-7, 3e-7] {
        let run = Scratch::new().run(format!("{}{INSULATED}Constant miss = {miss}
            Dirichlet low {{ surface = box {{ lower = [0, 0]; upper = [0.2 + miss, 1] }}; value = 0 }}
            Dirichlet high {{ surface = box {{ lower = [0.8 + miss, 0]; upper = [0.8 + miss, 1] }}; value = 1 }}
            Dielectric glass {{ shape = box {{ lower = [0, 0]; upper = [0.6 + miss, 1] }}; relative_permittivity = 4 }}
            Output most = maximum(norm(ElectricField), glass)
            Output least = minimum(norm(ElectricField), glass)
            Output outside = minimum(norm(ElectricField), surface(glass))
            Output on_low = minimum(norm(ElectricField), low)
            Output flux = integral(dot(D, normal), high)/EPSILON0", unit_grid(&[10, 3])));
        for (name, expected) in
            [("most", 0.25), ("least", 0.25), ("outside", 1.0), ("on_low", 0.25), ("flux", 1.0)]
        {
            assert_close(output(&run, name), expected / 0.3, 1e-4);
        }
    }
}

#[test]
fn an_empty_place_is_found_before_the_run() {
    let deck = unit_grid(&[10, 10])
        + GROUNDED
        + "Shape ball = sphere { center = [0.5, 0.5]; radius = 0.2 }
        Dirichlet { surface = ball; value = 1 }
        Output stress = maximum(norm(ElectricField), ball)";
    Scratch::new().refuses(deck, &["E0607", "surface(ball)"]);
}

#[test]
fn an_unphysical_permittivity_names_its_instance() {
    let deck = unit_grid(&[10])
        + GROUNDED
        + "Dielectric layer[i in range(3)] {
        shape = box { lower = [i/3]; upper = [(i + 1)/3] }; relative_permittivity = 0.75 - x }";
    Scratch::new().refuses(deck, &["E0606", "`layer[2]`"]);
}

#[test]
fn the_axis_has_a_mean_but_no_integral() {
    let deck = "BasicSettings { coordinate_system = cylindrical }
        Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }
        Dirichlet { surface = other_faces; value = 0 }
        Dirichlet { surface = box { lower = [0.7, 0]; upper = [1, 1] }; value = 0 }\n";
    let scratch = Scratch::new();
    let run = scratch.run(format!("{deck}Output middle = mean(z, lower_r)"));
    assert_close(run.summary["outputs"]["middle"].as_f64().unwrap(), 0.35, 1e-6);
    scratch.refuses(format!("{deck}Output a = integral(z, lower_r)"), &["mean(f, lower_r)"]);
}

#[test]
fn a_circle_that_touches_grid_lines_keeps_its_whole_length() {
    let scratch = Scratch::new();
    for radius in [10, 20, 32, 97] {
        let deck = format!(
            "Grid {{ lower = [-100, -100]; upper = [100, 100]; cells = [200, 200] }}
             Dirichlet {{ surface = other_faces; value = 0 }}
             Output length = integral(1, surface(sphere {{ center = [0, 0]; radius = {radius} }}))"
        );
        let length = scratch.run(deck).summary["outputs"]["length"].as_f64().unwrap();
        assert_close(length, std::f64::consts::TAU * f64::from(radius), 1e-6);
    }
}
