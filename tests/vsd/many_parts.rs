//! Devices of very many parts.

use crate::harness::{Dump, EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, plates};

const RINGS: usize = 40;

fn stack(ring: impl Fn(usize) -> String) -> Vec<String> {
    (0..RINGS).map(ring).collect()
}

fn electrode(surface: &str) -> String {
    format!("Dirichlet {{ surface = {surface}; value = 1 }}\n")
}

fn potential(grid: &str, conductors: &str) -> Dump {
    Scratch::new().run(format!("{grid}\n{GROUNDED}{conductors}")).field("Phi")
}

const R_AND_Z: &str = "BasicSettings { coordinate_system = cylindrical }
    Grid { lower = [-1, 0]; upper = [40, 3]; cells = [164, 12] }";

fn wire(z: usize) -> String {
    format!("sphere {{ center = [{z}, 1.5]; radius = 0.31 }}")
}

#[test]
fn a_stack_is_the_same_as_a_union_a_list_or_separate_blocks() {
    let in_3d = |z: usize| match z % 3 {
        0 => format!(
            "torus {{ center = [0, 0, {z}]; axis = [0, 0.1, 1]; major_radius = 1.9; minor_radius = 0.2 }}"
        ),
        1 => format!(
            "pipe {{ start = [0, 0, {z}]; end = [0, 0, {z}.25]; inner_radius = 1; outer_radius = 2 }}"
        ),
        _ => format!("cylinder {{ start = [0, 0, {z}]; end = [0.01, 0, {z}.1]; radius = 2.2 }}"),
    };
    let box_grid = "Grid { lower = [-3, -3, -1]; upper = [3, 3, 40]; cells = [6, 6, 164] }";
    for (grid, rings) in [(R_AND_Z, stack(wire)), (box_grid, stack(in_3d))] {
        let separate =
            potential(grid, &rings.iter().map(|ring| electrode(ring)).collect::<String>());
        let all = rings.join(", ");
        for surface in [format!("union({all})"), format!("[{all}]")] {
            assert!(potential(grid, &electrode(&surface)).difference(&separate) < 1e-12);
        }
    }
}

#[test]
fn moved_and_turned_regions_are_cut_as_the_shapes_they_describe() {
    let shapes = stack(|z| match z % 2 {
        0 => wire(z),
        _ => format!("box {{ lower = [{z} - 0.1, 1.4]; upper = [{z} + 0.1, 9] }}"),
    });
    let regions = stack(|z| {
        let inside = match z % 2 {
            0 => "region { inside = hypot(z, r) < 0.31 }",
            _ => "rotate(region { inside = abs(r) < 0.1 and z > -0.1 }, 90 deg)",
        };
        format!("translate({inside}, [{z}, 1.5])")
    });
    let [shapes, regions] = [shapes, regions]
        .map(|parts| potential(R_AND_Z, &electrode(&format!("union({})", parts.join(", ")))));
    assert!(regions.difference(&shapes) < 1e-8);
}

#[test]
fn a_plate_with_many_holes_is_the_same_however_they_are_taken_out() {
    let (plate, holes) = ("box { lower = [-0.5, 1.3]; upper = [39.5, 1.75] }", stack(wire));
    let between = stack(|z| {
        let part = format!("box {{ lower = [{z} - 0.5, 1.3]; upper = [{z} + 0.5, 1.75] }}");
        format!("difference({part}, {})", wire(z))
    });
    let expected = potential(R_AND_Z, &electrode(&format!("[{}]", between.join(", "))));
    let chain =
        holes.iter().fold(plate.to_owned(), |rest, hole| format!("difference({rest}, {hole})"));
    let outsides = format!("intersection({plate}, complement({}))", holes.join("), complement("));
    for surface in [chain, outsides] {
        assert!(potential(R_AND_Z, &electrode(&surface)).difference(&expected) < 1e-12);
    }
}

#[test]
fn a_thousand_layers_are_capacitors_in_series() {
    let permittivity = |layer: u32| f64::from(1 + layer % 7);
    let layers = (0..1000).map(|layer| {
        let shape = format!("box {{ lower = [{layer}, 0]; upper = [{layer} + 1, 1] }}");
        format!(
            "Dielectric {{ shape = {shape}; relative_permittivity = {} }}\n",
            permittivity(layer)
        )
    });
    let grid = "Grid { lower = [0, 0]; upper = [1000, 1]; cells = [701, 2] }\n";
    let scratch = Scratch::new();
    let run =
        scratch.run(format!("{grid}{INSULATED}{}{}", plates("1"), layers.collect::<String>()));
    let elastance: f64 = (0..1000).map(|layer| 1.0 / permittivity(layer)).sum();
    assert_close(run.history()["right.charge"][0], EPSILON0 / elastance, 1e-6);
}

#[test]
fn only_the_wire_that_does_not_come_back_across_a_periodic_face_is_warned_of() {
    let wire = |x: usize, y: usize| format!("sphere {{ center = [{x}, {y}]; radius = 0.31 }}");
    let wires = stack(|x| match x {
        17 => electrode(&wire(x, 0)),
        _ => electrode(&format!("[{}, {}]", wire(x, 0), wire(x, 3))),
    });
    let grid = "BasicSettings { periodic_directions = [y] }
        Grid { lower = [-1, 0]; upper = [40, 3]; cells = [164, 12] }\n";
    let found = Scratch::new().check(format!("{grid}{GROUNDED}{}", wires.concat()));
    assert!(found.len() == 1 && found[0].to_string().contains("lower_y"), "{found:#?}");
}

#[test]
fn messages_about_an_indexed_block_name_the_instance_and_come_once() {
    let deck = |center: &str| {
        let ring = format!("sphere {{ center = {center}; radius = 0.31 }}");
        format!(
            "{R_AND_Z}\n{GROUNDED}Dirichlet rings[i in range(30)] {{ surface = {ring}; value = i + 1 }}"
        )
    };
    let scratch = Scratch::new();
    scratch.refuses(deck("[min(i, 7.5), 1.5]"), &["overlap", "`rings[8]` meets `rings[7]`"]);
    let found = scratch.check(deck("[i, if(i < 4, 1.5, 2.9)]"));
    let says = |words| found[0].to_string().contains(words);
    assert!(found.len() == 1 && says("`rings[4]` touches") && says("26 times"), "{found:#?}");
}
