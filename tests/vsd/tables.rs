//! Tables of several arguments, from text and from HDF5.

mod cell_units;
mod headers;
mod jumps;

use ndarray::Array3;

use crate::harness::{Dump, GROUNDED, Scratch, assert_close, unit_grid};
use crate::imports::{add_mesh, add_variable, field, on_mesh, sampled, set, set_text, with_file};

/// A scratch folder whose `m.csv` has `a*b*c + a - 2*c` on an uneven grid, in a shuffled order.
fn with_map() -> Scratch {
    let mut rows = Vec::new();
    for a in [0.0, 100.0, 1000.0] {
        for b in [-1.0, 0.5, 2.0, 3.0] {
            rows.extend([0.0, 4.0].map(|c| format!("{},{a},{b},{c}\n", a * b * c + a - 2.0 * c)));
        }
    }
    fastrand::Rng::with_seed(1).shuffle(&mut rows);
    let scratch = Scratch::new();
    scratch.write("m.csv", format!("U,a,b,c\n{}", rows.concat()));
    scratch
}

const MAP: &str = "Table m { filename = \"m.csv\"; columns = [1, 2, 3, 0]
    argument_unit = [1 mm, 1 m, 1 ns]; value_unit = 1 mV }\n";

/// The formula at the nodes of the unit square, from its kernel.
#[track_caller]
fn sample(scratch: &Scratch, tables: &str, formula: &str) -> Dump {
    let deck =
        format!("{}{GROUNDED}{tables}\nSpaceTimeFunction f = {formula}", unit_grid(&[7, 20]));
    scratch.write("deck.vsd", deck);
    let output = scratch.vsd(&["sample", "deck.vsd", "f", "--out", "f.h5"]).expect(0);
    assert!(!output.stderr.contains("warning"), "{}", output.stderr);
    let dump = Dump::read(&scratch.path("f.h5"), "f");
    std::fs::remove_file(scratch.path("f.h5")).unwrap();
    dump
}

#[track_caller]
fn constant(scratch: &Scratch, tables: &str, formula: &str) -> f64 {
    sample(scratch, tables, formula).values[[0, 0, 0]]
}

fn from_hdf5(keys: &str) -> String {
    format!("Table m {{ filename = \"b.h5\"; {keys} }}\n")
}

#[test]
fn a_text_map_is_multilinear_inside_and_held_outside() {
    let scratch = with_map();
    let expected = |[x, y, _]: [f64; 3]| {
        let (a, b) = (1e3 * (2.0 * x).min(1.0), (6.0 * y - 2.0).clamp(-1.0, 3.0));
        1e-3 * (3.0 * a * b + a - 6.0)
    };
    assert!(sample(&scratch, MAP, "m(2*x, 6*y - 2 m, 3 ns)").error(0, expected) < 1e-14);
    let mixed = sample(&scratch, MAP, "derivative(derivative(m(x/2, 2*y, 3 ns), x), y)");
    assert!(mixed.error(0, |_| 3.0) < 1e-12);
    let chained = sample(&scratch, MAP, "derivative(m(x/2, x, 3 ns), x)");
    assert!(chained.error(0, |[x, ..]| 3.0 * x + 0.5) < 1e-12);
}

#[test]
fn a_map_can_draw_a_conductor() {
    let scratch = with_map();
    let deck = |condition: &str| {
        let conductor = format!("region {{ inside = {condition} and x < 0.9 and y < 0.8 }}");
        format!(
            "{}{GROUNDED}{MAP}Dirichlet e {{ surface = {conductor}; value = 1 }}",
            unit_grid(&[16, 16])
        )
    };
    let [mapped, written] = ["m(x, y, 4 ns) > 1.5 V", "4*x*y + x - 0.008 > 1.5"]
        .map(|condition| scratch.run(deck(condition)).field("Phi"));
    assert!(mapped.difference(&written) < 1e-8);
}

#[test]
fn samples_are_spaced_by_the_step() {
    let scratch = Scratch::new();
    scratch.write("w.csv", "n,U\n7,0\n8,4\n9,2\n");
    let table = |keys| format!("Table w {{ filename = \"w.csv\"; columns = [1]; {keys} }}\n");
    assert_close(constant(&scratch, &table("argument_step = 2 ns"), "w(3 ns)"), 3.0, 1e-14);
    let shifted = table("argument_step = 2 ns; argument_start = -1 ns");
    assert_close(constant(&scratch, &shifted, "w(0)"), 2.0, 1e-14);
    scratch.refuses(shifted + "Constant a = w(1 m)", &["a time"]);
    scratch.refuses(table("argument_step = 1 ns; argument_start = 1 m"), &["argument_start"]);
    scratch.refuses(table("argument_step = 1 ns; argument_unit = 1 ns"), &["argument_unit"]);
    scratch.refuses(table(""), &["argument_step"]);
}

#[test]
fn each_mistake_with_a_text_map_is_one_error() {
    let scratch = with_map();
    for (keys, call, words) in [
        ("columns = [1, 2, 3, 0]", "m(1, 2)", "takes 3 arguments"),
        ("", "m(1, 2, 3)", "for a map"),
        ("columns = [1, 2, 0]", "m(1, 2)", "is already given on line"),
        ("columns = [1, 1, 0]", "m(1, 2)", "two arguments"),
        ("columns = [1, 2, 3, 0, 0]", "m(1, 2)", "at most 4"),
        ("columns = [1, 2, 3, 0]; argument_unit = [1 m, 1 s]", "m(1, 2, 3)", "has 2 entries"),
        ("columns = [1, 2, 3, 0]; argument_unit = 1 mm", "m(1, 2, 3 s)", "a length"),
        ("columns = [1, 2, 3, 0]; argument_unit = [1 m, 1 s, 1]", "m(1, 2 m, 3)", "a time"),
        ("columns = [1, 2, 3, 0]; argument_step = 1", "m(1, 2, 3)", "argument_step"),
        ("columns = [1, 2, 3, 0]; component = 1", "m(1, 2, 3)", "HDF5"),
    ] {
        let deck = format!("Table m {{ filename = \"m.csv\"; {keys} }}\nConstant a = {call}");
        scratch.refuses(deck, &[words]);
    }
}

#[test]
fn values_on_nodes_cells_edges_and_faces_keep_their_positions() {
    let staggered = |is_centred: fn(usize, usize) -> bool| {
        Array3::from_shape_fn([6, 4, 3], |(i, j, component)| {
            let shift = |axis| if is_centred(axis, component) { 0.5 } else { 0.0 };
            field(component, [(i as f64 + shift(0)) / 5.0, (j as f64 + shift(1)) / 3.0])
        })
    };
    for (centering, values) in [
        ("nodal", on_mesh(false, 3)),
        ("zonal", on_mesh(true, 3)),
        ("edge", staggered(|axis, component| axis == component)),
        ("face", staggered(|axis, component| axis != component)),
    ] {
        let scratch = with_file(|file| {
            add_mesh(file, [5, 3], 1.0);
            let variable = add_variable(file, "B", values.view().reversed_axes());
            set_text(&variable, "vsIndexOrder", "compMajorF");
            set_text(&variable, "vsCentering", centering);
        });
        for component in 0..3 {
            let table = from_hdf5(&format!("component = {component}"));
            let expected = |[x, y, _]: [f64; 3]| field(component, [x, (2.0 * y).min(1.0)]);
            let error = sample(&scratch, &table, "m(x, 2*y)").error(0, expected);
            assert!(error < 1e-13, "{centering} {component}: {error:e}");
        }
    }
}

#[test]
fn a_rectilinear_mesh_in_millimetres_and_gauss_is_converted() {
    let (x, y) = ([0.0, 100.0, 1000.0], [0.0, 700.0, 900.0, 1000.0]);
    let scratch = with_file(|file| {
        let mesh = file.create_group("lattice").unwrap();
        set_text(&mesh, "vsKind", "rectilinear");
        mesh.new_dataset_builder().with_data(&x).create("axis0").unwrap();
        mesh.new_dataset_builder().with_data(&y).create("axis1").unwrap();
        set_text(&add_variable(file, "B", sampled(&x, &y, 1).view()), "units", "Gauss");
    });
    let expected = |[x, y, _]: [f64; 3]| 1e-4 * field(0, [1e3 * x, 1e3 * y]);
    for keys in ["argument_unit = 1 mm", "argument_unit = 1 mm; value_unit = 1 G"] {
        assert!(sample(&scratch, &from_hdf5(keys), "m(x, y)").error(0, expected) < 1e-13);
    }
    scratch.refuses(from_hdf5("") + "Constant a = m(0, 0) + 1 V", &["magnetic"]);
    for unit in ["1 T", "1e-4 V"] {
        assert_eq!(scratch.check(from_hdf5(&format!("value_unit = {unit}")))[0]["code"], "W0702");
    }
}

#[test]
fn each_mistake_with_an_hdf5_map_is_one_error() {
    let mut values = on_mesh(false, 3);
    values[[2, 1, 2]] = f64::NAN;
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        set(&add_variable(file, "B", values.view()), "vsNodeOffset", &[0.5, 0.0]);
    });
    for (keys, call, words) in [
        ("", "m(0, 0)", "3 components"),
        ("component = 3", "m(0, 0)", "no component 3"),
        ("component = 2", "m(0, 0)", "[2, 1]"),
        ("component = 0", "m(0, 0, 0)", "takes 2 arguments"),
        ("dataset = \"E\"", "m(0, 0)", "no variable `E`"),
        ("columns = [0, 1, 2]", "m(0, 0)", "text file"),
    ] {
        scratch.refuses(format!("{}Constant a = {call}", from_hdf5(keys)), &[words]);
    }
    assert_eq!(scratch.check(from_hdf5("component = 0"))[0]["code"], "W0701");
    with_file(|file| set_text(file, "openPMD", "1.1.0")).refuses(from_hdf5(""), &["openPMD"]);
}

#[test]
fn an_earlier_run_in_r_and_z_gives_the_walls_of_a_box() {
    let scratch = Scratch::new();
    let coarse = scratch.run(format!(
        "BasicSettings {{ coordinate_system = cylindrical }}\n{}\
         Dirichlet {{ surface = other_faces; value = 2*z^2 - r^2 }}",
        unit_grid(&[16, 16])
    ));
    for name in ["Phi", "ElectricField"] {
        std::fs::rename(coarse.path(&format!("{name}_0.h5")), scratch.path(name)).unwrap();
    }
    let radial = "Table Er { filename = \"ElectricField\"; component = 1 }";
    assert!(sample(&scratch, radial, "Er(x, y)").error(0, |[_, r, _]| 2.0 * r) < 1e-6);
    let deck = "Grid { lower = [-0.5, -0.5, 0]; upper = [0.5, 0.5, 1]; cells = [6, 6, 6] }
        Table coarse { filename = \"Phi\" }
        Dirichlet { surface = other_faces; value = coarse(z, hypot(x, y)) }";
    scratch.write("deck.vsd", deck);
    let shown = scratch.vsd(&["show", "deck.vsd"]).expect(0).stdout;
    // Linear interpolation of this potential errs by at most h^2/2, and its largest value is 2.
    let error = scratch.run(shown).field("Phi").error(0, |[x, y, z]| 2.0 * z * z - x * x - y * y);
    assert!(error < 0.25 / 256.0, "{error:e}");
}

#[test]
fn edge_values_are_joined_across_a_periodic_axis() {
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        set(&file.group("lattice").unwrap(), "periodic", &[1, 0]);
        let values = Array3::from_shape_fn([6, 4, 3], |(i, ..)| [1.0, 9.0, 9.0, 9.0, 3.0][i % 5]);
        set_text(&add_variable(file, "E", values.view()), "vsCentering", "edge");
    });
    let ends = constant(&scratch, &from_hdf5("component = 0"), "m(0, 0) + 10 * m(1, 0)");
    assert_close(ends, 22.0, 1e-14);
}

#[test]
fn a_restart_notices_a_changed_value_but_not_a_changed_order() {
    let scratch = with_map();
    let deck = |steps: u32| {
        format!(
            "BasicSettings {{ number_of_steps = {steps}; time_step = 1 ns }}\n{}{MAP}\
             Dirichlet {{ surface = other_faces; value = m(x, y, t) }}",
            unit_grid(&[4, 4])
        )
    };
    scratch.run(deck(1));
    let text = scratch.read("m.csv");
    scratch.write(
        "m.csv",
        text.lines().skip(1).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>().join("\n"),
    );
    assert!(!scratch.run_with(deck(2), &["--restart"]).stderr.contains("W0801"));
    scratch.write("m.csv", text.replace("-8,0,3,4", "-9,0,3,4"));
    assert!(scratch.run_with(deck(3), &["--restart"]).stderr.contains("W0801"));
}
