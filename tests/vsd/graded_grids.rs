//! Graded grids through the solvers, the particles and the files.

use hdf5::types::FixedAscii;

use crate::harness::{
    Dump, GROUNDED, INSULATED, Run, Scratch, assert_close, plates, read_csv, unit_grid,
};
use crate::pictures::vtk_array;

/// Phi = x² on cells that double, which the operator gets exactly.
const PARABOLA: &str = "Grid { nodes = [[0, 0.125, 0.25, 0.5, 1], [0, 0.25, 1]] }
    Dirichlet { surface = [lower_x, upper_x]; value = x^2 }
    Neumann { surface = other_faces; value = 0 }
    BackgroundChargeDensity { expression = -2 * EPSILON0 }
    ExternalField B { field_specification = function_defined { component_2 = 1 + x + 2*y } }\n";

const X_NODES: [f64; 5] = [0.0, 0.125, 0.25, 0.5, 1.0];

fn refine(lower: &str, upper: &str, cell_size: f64, growth: f64) -> String {
    let bounds = format!("lower = [{lower}]; upper = [{upper}]");
    format!("Refine {{ {bounds}; cell_size = {cell_size}; growth = {growth} }}\n")
}

fn point(at: &str, cell_size: f64, growth: f64) -> String {
    refine(at, at, cell_size, growth)
}

fn steps(count: usize) -> String {
    format!("BasicSettings {{ time_step = 0.1; number_of_steps = {count} }}\n")
}

fn particle(position: &str, velocity: &str) -> String {
    let start = format!("position = [{position}]; velocity = [{velocity}]");
    format!("Particles p {{ charge = 1; mass = 1; {start} }}\n")
}

fn last_of_track(run: &Run, column: &str) -> f64 {
    *read_csv(&run.path("p_tracks.csv"))[column].last().unwrap()
}

/// The operator is exact for these potentials on any cells, so all of the error is the solver's.
#[test]
fn cells_that_differ_by_ten_thousand_take_few_iterations() {
    let flat = unit_grid(&[20, 20]) + &point("0.3, 0.4", 5e-6, 1.3);
    let two_boxes = flat.clone() + &refine("0.8, 0", "0.8, 1", 1e-4, 1.3);
    let solid = unit_grid(&[8, 8, 8]) + &point("0.3, 0, 0", 1e-5, 2.0);
    let round = "BasicSettings { coordinate_system = cylindrical }\n".to_owned()
        + &unit_grid(&[20, 20])
        + &point("0.3, 0", 5e-6, 1.3);
    type Potential = fn([f64; 3]) -> f64;
    let cases: [(_, _, Potential); 4] = [
        (flat, "x^2 - y^2", |[x, y, _]| x * x - y * y),
        (two_boxes, "x*y", |[x, y, _]| x * y),
        (solid, "x*y + z", |[x, y, z]| x * y + z),
        (round, "2*z^2 - r^2", |[z, r, _]| 2.0 * z * z - r * r),
    ];
    for (grid, formula, potential) in cases {
        let scratch = Scratch::new();
        let run = scratch.run(grid + &GROUNDED.replace('0', formula));
        assert!(run.iterations() <= 25, "{} for {formula}", run.iterations());
        assert!(run.field("Phi").error(0, potential) < 1e-9, "{formula}");
    }
}

/// Thin cells meet huge ones here. Unchecked, GMRES stops with an error of a half.
#[test]
fn other_solvers_are_accurate_among_long_thin_cells() {
    let deck = "Grid { nodes = [
          [sinh(s)/10 for s in linspace(-13, 13, 41)], [sinh(s)/3e4 for s in linspace(-10, 10, 41)]
        ] }
        Dirichlet { surface = sphere { center = [0, 0.2]; radius = 0.1 }; value = 1 }
        Dirichlet { surface = [lower_x, upper_x]; value = 0 }
        Neumann { surface = other_faces; value = 0 }";
    let scratch = Scratch::new();
    let by_elimination = scratch.run(deck).field("Phi");
    for (choice, most_iterations) in [
        ("solver = superlu", 10),
        ("preconditioner = multigrid", 50),
        ("solver = gmres; preconditioner = multigrid { threshold = 1e-30 }", 1000),
    ] {
        let run = scratch.run(format!("{deck}\nPoissonSolver {{ {choice} }}"));
        assert!(run.field("Phi").difference(&by_elimination) < 2e-8, "{choice}");
        assert!(run.iterations() <= most_iterations, "{} with {choice}", run.iterations());
    }
}

#[test]
fn a_particle_falls_through_graded_cells_as_through_none() {
    let grid = unit_grid(&[4, 4]) + &point("0.3, 0.5", 1e-3, 1.3);
    let deck = steps(10) + &grid + &plates("-1") + INSULATED + &particle("0, 0.2, 0", "0, 0.5, 0");
    let scratch = Scratch::new();
    let run = scratch.run(deck);
    assert_close(last_of_track(&run, "x"), 0.5, 1e-8);
    assert_close(last_of_track(&run, "vx"), 1.0, 1e-8);
}

#[test]
fn a_long_step_is_judged_by_the_cells_that_it_crosses() {
    let grid = "Grid { nodes = [[0, 1 mm, 2 mm, 3 mm, 1.003 m]] }\n";
    let warnings =
        |from| Scratch::new().run(steps(1) + grid + GROUNDED + &particle(from, "5, 0, 0")).stderr;
    assert_eq!(warnings("0.1, 0, 0"), "");
    let warning = warnings("0, 0, 0");
    assert!(warning.contains("crosses 3.5 cells") && warning.contains("to 200 "), "{warning}");
}

#[test]
fn a_mirror_reflects_except_where_an_electrode_covers_it() {
    let walls = "Symmetry { surface = lower_y }\nOpen { surface = other_faces }
        Dirichlet pad { surface = partial_lower_y { lower_x = 0.7; upper_x = 1 }; value = 0 }\n";
    let scratch = Scratch::new();
    let fly = |x: f64, count| {
        let start = particle(&format!("{x}, 0.25, 0"), "0, -1, 0");
        let run = scratch.run(steps(count) + &unit_grid(&[10, 4]) + walls + &start);
        (last_of_track(&run, "y"), last_of_track(&run, "time"), run.summary["hits"]["p"].clone())
    };
    let (y, _, hits) = fly(0.5, 10);
    assert_close(y, 0.75, 1e-12);
    assert_eq!(hits["lower_y"], 0);
    for (x, face, when) in [(0.5, "upper_y", 1.25), (0.8, "lower_y", 0.25)] {
        let (_, time, hits) = fly(x, 20);
        assert_close(time, when, 1e-12);
        assert_eq!(hits[face], 1);
    }
}

#[test]
fn a_restart_needs_the_same_nodes_and_then_gives_the_same_bits() {
    let deck = |count, at| {
        let walls = "Symmetry { surface = other_faces }\n".to_owned() + &plates("-0.1*sin(t)");
        let grid = unit_grid(&[5, 5]) + &point(at, 0.02, 1.3);
        steps(count) + &grid + &walls + &particle("0.1, 0.5, 0", "0, 1.7, 0")
    };
    let (whole, parted) = (Scratch::new(), Scratch::new());
    whole.run(deck(12, "0.3, 0.4"));
    parted.run(deck(4, "0.3, 0.4"));
    for (at, options) in [("0.7, 0.4", &[][..]), ("0.3, 0.4", &["--refine", "2"])] {
        parted.write("deck.vsd", deck(12, at));
        let command = [&["run", "deck.vsd", "--out", "out", "--restart"], options].concat();
        let refused = parted.vsd(&command).expect(1);
        assert!(refused.stderr.contains("needs the same Grid, Refine"), "{}", refused.stderr);
    }
    parted.run_with(deck(12, "0.3, 0.4"), &["--restart"]);
    assert_eq!(parted.read("out/deck_p_tracks.csv"), whole.read("out/deck_p_tracks.csv"));
}

#[test]
fn only_a_graded_dump_is_rectilinear_and_both_kinds_serve_visit() {
    let uniform = unit_grid(&[4, 2]) + GROUNDED;
    for (deck, kind, format) in [(PARABOLA, "rectilinear", 2), (&uniform, "uniform", 1)] {
        let scratch = Scratch::new();
        let file = hdf5::File::open(scratch.run(deck).path("ElectricField_0.h5")).unwrap();
        let attribute = |group, name| file.group(group).unwrap().attr(name).unwrap();
        let text = |group, name| attribute(group, name).read_scalar::<FixedAscii<64>>().unwrap();
        assert_eq!(text("mesh", "vsKind"), kind);
        assert_eq!(text("vsVars", "ElectricField"), "{<ElectricField_x>, <ElectricField_y>}");
        assert_eq!(attribute("runInfo", "format").read_scalar::<i32>().unwrap(), format);
        let upper: Vec<f64> = attribute("limits", "vsUpperBounds").read_raw().unwrap();
        assert_eq!(upper, [1.0, 1.0, 0.0]);
        let nodes = file.dataset("mesh/axis0").and_then(|it| it.read_raw::<f64>()).ok();
        assert_eq!(nodes, (format == 2).then(|| X_NODES.to_vec()));
    }
}

#[test]
fn an_export_has_the_true_nodes_and_edge_values_at_them() {
    let scratch = Scratch::new();
    scratch.run(PARABOLA);
    scratch.vsd(&["export", "out"]).expect(0);
    assert!(scratch.read("out/vtk/deck.pvd").contains("deck_0.vtr"));
    let fields = scratch.read("out/vtk/deck_0.vtr");
    assert_eq!(vtk_array(&fields, "x"), X_NODES);
    let field = vtk_array(&fields, "ElectricField");
    (1..4).for_each(|node| assert_close(field[3 * node], -2.0 * X_NODES[node], 1e-9));
}

#[test]
fn a_field_passes_between_grids_by_position_and_never_by_a_false_index() {
    let scratch = Scratch::new();
    std::fs::copy(scratch.run(PARABOLA).path("B_0.h5"), scratch.path("b.h5")).unwrap();
    let importing = |grid: &str, keys: &str| {
        let file = format!("import_h5_file {{ filename = \"b.h5\"; {keys} }}");
        format!("{grid}\n{GROUNDED}ExternalField B {{ field_specification = {file} }}")
    };
    let same = PARABOLA.lines().next().unwrap();
    let other = "Grid { nodes = [[0, 0.5, 0.6, 0.7, 1], [0, 0.25, 1]] }";
    let by_position = "interpolate = true";
    for (grid, keys) in [(same, ""), (other, by_position), (&unit_grid(&[7, 3]), by_position)] {
        let run = scratch.run(importing(grid, keys));
        assert!(run.field("B").error(2, |[x, y, _]| 1.0 + x + 2.0 * y) < 1e-14);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
    scratch.refuses(importing(other, ""), &["E0703", "spaced otherwise along x", by_position]);
}

#[test]
fn a_sample_lies_on_the_graded_nodes() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", format!("{PARABOLA}SpaceTimeFunction f = x"));
    scratch.vsd(&["sample", "deck.vsd", "f", "--out", "f.h5"]).expect(0);
    let sample = Dump::read(&scratch.path("f.h5"), "f");
    assert_eq!(sample.axes[0], X_NODES);
    assert_eq!(sample.error(0, |[x, ..]| x), 0.0);
}

#[test]
fn a_picture_offers_a_window_on_cells_too_small_to_see() {
    let scratch = Scratch::new();
    scratch.run(unit_grid(&[5, 5]) + &point("0.3, 0.4", 1e-5, 1.5) + &plates("1") + INSULATED);
    for file in ["deck.vsd", "out/deck_Phi_0.h5"] {
        let note = scratch.vsd(&["plot", file, "--out", "p.png"]).expect(0).stderr;
        let (_, window) = note.trim_end().split_once("try --window ").unwrap();
        let zoomed = scratch.vsd(&["plot", file, "--out", "p.png", "--window", window]).expect(0);
        assert_eq!(zoomed.stderr, "");
    }
}
