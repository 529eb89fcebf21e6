//! The forces on electrodes.

use std::f64::consts::{PI, TAU};

use super::fields::{Stack, slab};
use super::*;
use crate::numerics::poisson::EPSILON0;

#[test]
fn the_pull_across_flat_layers_is_exact() {
    let mut random = fastrand::Rng::with_seed(3);
    for trial in 0..60 {
        let stack = Stack::random(&mut random, 1 + trial % 3);
        let mut case = Case::solved(&stack.deck);
        let pull = EPSILON0 * stack.flux().powi(2) / 2.0;
        let (on_low, on_high) = (case.force("low"), case.force("high"));
        assert_close(on_low[0], pull / stack.permittivities[0], 1e-8);
        assert_close(
            on_high[0],
            -pull / stack.permittivities[stack.permittivities.len() - 1],
            1e-8,
        );
        assert_close(on_high[1].hypot(on_high[2]) / pull, 0.0, 1e-8);
    }
}

#[test]
fn space_charge_beside_a_flat_electrode_is_exact() {
    for (from, to) in [(0.0, 0.23), (0.0, 0.3), (0.26, 0.26), (0.3, 0.3), (0.22, 0.26)] {
        let deck = unit_grid(&[10, 3])
            + INSULATED
            + &format!(
                "Dirichlet {{ surface = lower_x; value = 0 }}
            Dirichlet plate {{ surface = {}; value = 0 }}
            Dirichlet high {{ surface = upper_x; value = 0 }}
            BackgroundChargeDensity {{ expression = EPSILON0 }}",
                slab(2, [from, to])
            );
        let mut case = Case::solved(&deck);
        let pull = |gap: f64| EPSILON0 * gap * gap / 8.0;
        assert_close(case.force("plate")[0], pull(1.0 - to) - pull(from), 1e-8);
        assert_close(case.force("high")[0], -pull(1.0 - to), 1e-8);
    }
}

#[test]
fn a_graded_permittivity_is_second_order() {
    for cells in [10, 40] {
        let deck = unit_grid(&[cells])
            + "Dirichlet low { surface = box { lower = [0]; upper = [0.23] }; value = 0 }
            Dirichlet high { surface = upper_x; value = 1 }
            PoissonSolver { relative_permittivity = 1 + x }";
        let (mut case, tolerance) = (Case::solved(&deck), 0.3 / (cells * cells) as f64);
        let pull = EPSILON0 / (2.0 / 1.23_f64).ln().powi(2) / 2.0;
        assert_close(case.force("low")[0], pull / 1.23, tolerance);
        assert_close(case.force("high")[0], -pull / 2.0, tolerance);
    }
}

/// A wire of radius 0.2 above the plane y = 0, and its true force.
fn wire(cells: usize, height: f64, more: &str) -> (Case, f64) {
    let (line, arg) = ((height * height - 0.04).sqrt(), (height / 0.2).acosh());
    let deck = unit_grid(&[cells; 2]) + more + &format!("
        Dirichlet wire {{ surface = sphere {{ center = [0.507, {height}]; radius = 0.2 }}; value = 1 }}
        Dirichlet {{ surface = other_faces; value = ln(hypot(x - 0.507, y + {line})/hypot(x - 0.507, y - {line}))/{arg} }}");
    (Case::solved(&deck), -PI * EPSILON0 / (arg * arg * line))
}

#[test]
fn a_wire_is_drawn_to_a_plane() {
    for cells in [20, 40, 80] {
        let (mut case, pull) = wire(cells, 0.5, "");
        let force = case.force("wire");
        assert_close(force[1], pull, 0.6 / (cells * cells) as f64);
        assert_close(force[0] / pull, 0.0, 0.6 / (cells * cells) as f64);
    }
    let (mut case, pull) = wire(40, 0.5, "PoissonSolver { relative_permittivity = 3 }");
    assert_close(case.force("wire")[1], 3.0 * pull, 4e-4);
    for (gap_in_cells, tolerance) in
        [(3.0, 0.002), (1.5, 0.002), (0.8, 0.007), (0.5, 0.005), (0.3, 0.005)]
    {
        let (mut case, pull) = wire(60, 0.2 + gap_in_cells / 60.0, "");
        assert_close(case.force("wire")[1], pull, tolerance);
    }
}

#[test]
fn a_charged_ball_feels_a_uniform_field_along_the_axis_only() {
    for cells in [20, 40, 80] {
        let deck = unit_grid(&[cells; 2])
            + CYLINDRICAL
            + "SpaceTimeFunction s = hypot(z - 0.513, r)
            Dirichlet ball { surface = sphere { center = [0.513, 0]; radius = 0.25 }; value = 1 }
            Dirichlet { surface = other_faces; value = 0.25/s - (z - 0.513)*(1 - (0.25/s)^3) }";
        let force = Case::solved(&deck).force("ball");
        assert_close(force[0], PI * EPSILON0, 0.3 / (cells * cells) as f64);
        assert_eq!(force[1..], [0.0; 2]);
    }
}

#[test]
fn a_wire_in_space_charge_feels_only_its_own_charge() {
    for cells in [20, 40, 80] {
        // The radial field at the wire is 1, and a uniform field of 1 doubles on its surface.
        let deck = unit_grid(&[cells; 2]) + "SpaceTimeFunction s = hypot(x - 0.51, y - 0.477)
            Dirichlet wire { surface = sphere { center = [0.51, 0.477]; radius = 0.25 }; value = 0 }
            BackgroundChargeDensity { expression = 8*EPSILON0 }
            Dirichlet { surface = other_faces; value = 2*(1/16 - s^2) - (x - 0.51)*(1 - (0.25/s)^2) }";
        assert_close(
            Case::solved(&deck).force("wire")[0],
            TAU * 0.25 * EPSILON0,
            5.0 / (cells * cells) as f64,
        );
    }
}

/// A plate that is partly inserted between two others is drawn in by the difference between the
/// energies per length on the two sides of its edge.
#[test]
fn the_force_does_not_jump_as_a_sharp_edge_moves_through_a_cell() {
    for (bottom, top, substrate) in [
        (0.5, 0.5, 1.0),
        (0.47, 0.47, 1.0),
        (0.4, 0.63, 1.0),
        (0.5, 0.5, 4.0),
        (0.47, 0.47, 4.0),
        (0.5, 0.63, 4.0),
        (0.47, 0.6, 4.0),
        (0.43, 0.64, 4.0),
        (0.43, 0.46, 4.0),
        (0.06, 0.06, 1.0),
        (0.06, 0.3, 1.0),
    ] {
        for step in 0..3 {
            let deck = format!("Grid {{ lower = [-4, 0]; upper = [4, 1]; cells = [80, 10] }}\n{INSULATED}
                Dirichlet {{ surface = [lower_y, upper_y]; value = 0 }}
                Dielectric {{ shape = box {{ lower = [-4, 0]; upper = [4, {bottom}] }}; relative_permittivity = {substrate} }}
                Dirichlet plate {{ surface = box {{ lower = [-4, {bottom}]; upper = [{}, {top}] }}; value = 1 }}", 0.037 * f64::from(step));
            let pull = EPSILON0 * (substrate / bottom + 1.0 / (1.0 - top)) / 2.0;
            assert_close(Case::solved(&deck).force("plate")[0], pull, 1e-6);
        }
    }
}

#[test]
fn half_a_body_on_a_mirror_feels_half_the_stress() {
    // The upper half of a wire with a field of 4 on its surface, and so a pressure of 8 ε0.
    let deck = unit_grid(&[60, 60])
        + "Neumann { surface = lower_y; value = 0 }
        Dirichlet wire { surface = sphere { center = [0.51, 0]; radius = 0.25 }; value = 1 }
        Dirichlet { surface = other_faces; value = 1 - ln(hypot(x - 0.51, y)/0.25) }";
    assert_close(Case::solved(&deck).force("wire")[1], 4.0 * EPSILON0, 1e-3);
}

#[test]
fn a_resistive_wall_feels_the_tangential_field_too() {
    let deck = unit_grid(&[6, 5])
        + "Dirichlet wall { surface = lower_x; value = -4*y }
        Dirichlet { surface = other_faces; value = -3*x - 4*y }";
    let force = Case::solved(&deck).force("wall");
    assert_close(force[0], EPSILON0 * (9.0 - 16.0) / 2.0, 1e-9);
    assert_close(force[1], EPSILON0 * 12.0, 1e-9);
}
