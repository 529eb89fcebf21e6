//! Conductors that touch or overlap at one potential.

use std::f64::consts::PI;

use crate::harness::{EPSILON0, GROUNDED, INSULATED, Scratch, assert_close, plates, unit_grid};

fn slab(name: &str, [from, to]: [f64; 2], value: &str) -> String {
    format!(
        "Dirichlet {name} {{ surface = box {{ lower = [{from}]; upper = [{to}] }}; value = {value} }}\n"
    )
}

#[test]
fn each_slab_has_the_charge_of_the_face_that_it_exposes() {
    let scratch = Scratch::new();
    for (a, b) in [
        ([0.2, 0.5], [0.5, 0.6]),
        ([0.23, 0.55], [0.55, 0.57]),
        ([0.21, 0.66], [0.24, 0.68]),
        ([0.51, 0.53], [0.52, 0.58]),
        ([0.2, 0.4], [0.3, 0.7]),
    ] {
        let blocks = [
            slab("a", a, "1.1 kV"),
            slab("b", b, "1100"),
            slab("buried", [b[0] + 0.01; 2], "1100"),
        ];
        for order in [[0, 1, 2], [2, 1, 0]] {
            let deck = unit_grid(&[10]) + &plates("0") + &order.map(|it| &*blocks[it]).concat();
            let history = scratch.run(deck).history();
            assert_close(history["a.charge"][0], 1100.0 * EPSILON0 / a[0], 1e-7);
            assert_close(history["b.charge"][0], 1100.0 * EPSILON0 / (1.0 - b[1]), 1e-7);
            assert_eq!(history["buried.charge"][0], 0.0);
        }
    }
}

#[test]
fn a_guarded_plate_has_the_charge_and_force_of_its_own_area() {
    let scratch = Scratch::new();
    for (height, radius) in [(0.25, 0.5), (0.3, 0.43)] {
        let run = scratch.run(
            unit_grid(&[8, 8])
                + INSULATED
                + &format!(
                    "BasicSettings {{ coordinate_system = cylindrical }}
                    Dirichlet {{ surface = upper_z; value = 0 }}
                    Dirichlet disc {{ surface = box {{ lower = [0, 0]; upper = [{height}, {radius}] }}; value = 1 }}
                    Dirichlet guard {{ surface = box {{ lower = [0, {radius}]; upper = [{height}, 1] }}; value = 1 }}
                    Output area = integral(1, disc); Output pull = disc.force[0]"
                ),
        );
        let (history, area, field) = (run.history(), PI * radius * radius, 1.0 / (1.0 - height));
        assert_close(history["disc.charge"][0], EPSILON0 * field * area, 1e-7);
        assert_close(history["guard.charge"][0], EPSILON0 * field * (PI - area), 1e-7);
        assert_close(history["area"][0], area, 1e-6);
        assert_close(history["pull"][0], EPSILON0 * field * field * area / 2.0, 1e-6);
    }
}

#[test]
fn sheets_that_abut_between_the_grid_lines_divide_their_charge_by_area() {
    let scratch = Scratch::new();
    let run = scratch.run(
        unit_grid(&[5, 5])
            + &plates("0")
            + INSULATED
            + "Dirichlet a { surface = box { lower = [0.33, 0]; upper = [0.33, 0.71] }; value = 1 }
            Dirichlet b { surface = box { lower = [0.33, 0.71]; upper = [0.33, 1] }; value = 1 }",
    );
    assert_close(run.history()["b.charge"][0], 0.29 * EPSILON0 / (0.33 * 0.67), 1e-6);
}

#[test]
fn the_tiles_of_an_indexed_block_divide_a_periodic_plate_by_area() {
    let scratch = Scratch::new();
    let run = scratch.run(
        unit_grid(&[5, 6, 4])
            + "BasicSettings { periodic_directions = [x, y] }
            BackgroundChargeDensity { expression = EPSILON0 }
            Dirichlet { surface = other_faces; value = 0 }
            Parameter xs = [0, 0.33, 1]; Parameter ys = [0, 0.5, 1]
            Dirichlet tiles[i in range(2), j in range(2)] {
              surface = box { lower = [xs[i], ys[j], 0.4]; upper = [xs[i + 1], ys[j + 1], 0.45] }
              value = 1
            }",
    );
    let density = EPSILON0 * (1.0 / 0.4 + 1.0 / 0.55 - 0.95 / 2.0);
    for (tile, area) in [("[0][0]", 0.165), ("[0][1]", 0.165), ("[1][0]", 0.335), ("[1][1]", 0.335)]
    {
        assert_close(run.history()[&format!("tiles{tile}.charge")][0], density * area, 1e-6);
    }
}

#[test]
fn the_cap_of_a_sphere_has_the_charge_of_its_solid_angle() {
    let scratch = Scratch::new();
    let run = scratch.run(
        "BasicSettings { coordinate_system = cylindrical }
        Grid { lower = [-1, 0]; upper = [1, 1]; cells = [80, 40] }
        Shape ball = sphere { center = [0, 0]; radius = 0.5 }
        Dirichlet { surface = other_faces; value = 0.5 / hypot(z, r) }
        Dirichlet rest { surface = ball; value = 1 }
        Dirichlet cap { surface = intersection(ball, region { inside = z > 0.21 }); value = 1 }",
    );
    let whole = 2.0 * PI * EPSILON0;
    assert_close(run.history()["cap.charge"][0], 0.29 * whole, 3e-3);
    assert_close(run.history()["rest.charge"][0], 0.71 * whole, 3e-3);
}

#[test]
fn conductors_whose_potentials_may_differ_must_not_touch() {
    let (scratch, start) = (Scratch::new(), unit_grid(&[10]) + GROUNDED);
    let start = start + &slab("a", [0.2, 0.5], "1");
    for other in [
        slab("b", [0.5, 0.6], "1 + t"),
        slab("b", [0.33, 0.36], "2"),
        "FloatingConductor b { surface = box { lower = [0.5]; upper = [0.6] } }".into(),
    ] {
        scratch.refuses(start.clone() + &other, &["overlap", "same formula"]);
    }
    scratch.write("deck.vsd", start + &slab("", [0.5, 0.6], "1"));
    let refusal = scratch.vsd(&["capacitance", "deck.vsd"]).expect(1).stderr;
    assert!(refusal.contains("two conductors touch"), "{refusal}");
}

#[test]
fn a_capacitance_warns_of_an_electrode_on_a_wall_whatever_their_values() {
    let scratch = Scratch::new();
    let post =
        "Dirichlet post { surface = box { lower = [0.4, 0]; upper = [0.6, 0.5] }; value = 0 }";
    assert!(scratch.check(unit_grid(&[10, 10]) + GROUNDED + post).is_empty());
    assert!(scratch.vsd(&["capacitance", "deck.vsd"]).expect(0).stderr.contains("W0601"));
}
