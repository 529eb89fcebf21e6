//! The potential and the field at the points of places.

use std::f64::consts::PI;

use super::*;
use crate::numerics::geometry::vector::{dot, length, subtract};
use crate::numerics::poisson::EPSILON0;

/// A slab across the first axis.
pub(super) fn slab(dimensions: usize, [from, to]: [f64; 2]) -> String {
    let rest = |at: &str| at.repeat(dimensions - 1);
    format!("box {{ lower = [{from}{}]; upper = [{to}{}] }}", rest(", 0"), rest(", 1"))
}

/// Layers between two flat conductors, any of which may be thinner than a cell.
pub(super) struct Stack {
    pub deck: String,
    /// The borders of the layers, from the conductor `low` at 0 V to `high` at 1 V.
    pub borders: Vec<f64>,
    pub permittivities: Vec<f64>,
}

impl Stack {
    pub(super) fn random(random: &mut fastrand::Rng, dimensions: usize) -> Self {
        let mut borders = vec![[0.0, 0.1, 0.137][random.usize(0..3)]];
        for _ in 0..random.usize(1..5) {
            let width = [0.013, 0.05, 0.1, 0.12, 0.2][random.usize(0..5)];
            let next: f64 = borders[borders.len() - 1] + width;
            borders.push(if random.bool() {
                (next * 1e3).round() / 1e3
            } else {
                (next * 10.0 - 1e-6).ceil() / 10.0
            });
        }
        let (first, last) = (borders[0], borders[borders.len() - 1]);
        let cells = [12, 3, 2];
        let mut deck = format!(
            "Grid {{ lower = {:?}; upper = {:?}; cells = {:?} }}\n{INSULATED}",
            &[0.0; 3][..dimensions],
            &[1.2, 1.0, 1.0][..dimensions],
            &cells[..dimensions]
        );
        let low = if first == 0.0 { "lower_x".into() } else { slab(dimensions, [0.05, first]) };
        let high = slab(dimensions, [last, last + [0.0, 0.02][random.usize(0..2)]]);
        deck += &format!(
            "Dirichlet low {{ surface = {low}; value = 0 }}\nDirichlet high {{ surface = {high}; value = 1 }}\n"
        );
        let permittivities: Vec<_> =
            borders[1..].iter().map(|_| [1.0, 2.5, 80.0][random.usize(0..3)]).collect();
        for (layer, (ends, value)) in borders.windows(2).zip(&permittivities).enumerate() {
            let shape = slab(dimensions, [ends[0], ends[1]]);
            deck += &format!(
                "Dielectric layer{layer} {{ shape = {shape}; relative_permittivity = {value} }}\n"
            );
        }
        Self { deck, borders, permittivities }
    }

    fn resistance_to(&self, x: f64) -> f64 {
        let layers = self.borders.windows(2).zip(&self.permittivities);
        layers.map(|(ends, value)| (x.clamp(ends[0], ends[1]) - ends[0]) / value).sum()
    }

    /// D over the permittivity of vacuum.
    pub(super) fn flux(&self) -> f64 {
        -1.0 / self.resistance_to(f64::INFINITY)
    }

    fn error(&self, layer: usize, it: &Reading) -> f64 {
        let field = [self.flux() / self.permittivities[layer], 0.0, 0.0];
        let errors = [
            length(subtract(it.e, field)) / field[0],
            it.d[0] / (EPSILON0 * self.flux()) - 1.0,
            it.phi + self.flux() * self.resistance_to(it.at[0]),
        ];
        length(errors)
    }
}

#[test]
fn flat_layers_are_exact_wherever_they_lie() {
    let mut random = fastrand::Rng::with_seed(2);
    for trial in 0..45 {
        let stack = Stack::random(&mut random, 1 + trial % 3);
        let (mut case, last) = (Case::solved(&stack.deck), stack.permittivities.len() - 1);
        let mut errors = Vec::new();
        for (layer, ends) in stack.borders.windows(2).enumerate() {
            let mut readings = case.over(&format!("layer{layer}"));
            assert_close(integral(&readings, |_| 1.0), ends[1] - ends[0], 1e-8);
            readings
                .extend([ends[0] + 1e-5, ends[1] - 1e-5].map(|x| case.at([x, 0.4, 1.0]).unwrap()));
            errors.push(maximum(&readings, |it| stack.error(layer, it)));
        }
        for (name, layer, normal) in [("low", 0, 1.0), ("high", last, -1.0)] {
            let mut readings = case.over(name);
            readings.retain(|it| it.normal[0] * normal > 0.0);
            assert_close(integral(&readings, |_| 1.0), 1.0, 1e-8);
            errors.push(maximum(&readings, |it| stack.error(layer, it)));
        }
        assert!(errors.iter().all(|&error| error < 1e-7), "{errors:?}\n{}", stack.deck);
    }
}

#[test]
fn a_point_on_a_surface_is_seen_from_outside_the_body() {
    for border in [0.5, 0.53] {
        for inside in [4.0, 0.25] {
            let deck = unit_grid(&[10, 4])
                + PLATES
                + INSULATED
                + &format!(
                    "Dielectric {{ shape = {}; relative_permittivity = {inside} }}",
                    slab(2, [0.0, border])
                );
            let mut case = Case::solved(&deck);
            let outside = -1.0 / (border / inside + 1.0 - border);
            assert_close(case.at([border, 0.5, 0.0]).unwrap().e[0], outside, 1e-9);
            assert_close(case.at([border - 1e-9, 0.3, 0.0]).unwrap().e[0], outside / inside, 1e-9);
            let nodes = case.at_nodes();
            let expected =
                |it: &Reading| if it.at[0] < border { outside / inside } else { outside };
            assert_close(maximum(&nodes, |it| (it.e[0] - expected(it)).abs()), 0.0, 1e-9);
            assert_close(maximum(&nodes, |it| (it.d[0] / EPSILON0 - outside).abs()), 0.0, 1e-9);
        }
    }
}

#[test]
fn a_conductor_holds_no_field_and_a_sheet_has_one_on_each_side() {
    for (from, to) in [(0.3, 0.3), (0.33, 0.33), (0.32, 0.35), (0.3, 0.57)] {
        let deck = unit_grid(&[10, 4])
            + PLATES
            + INSULATED
            + &format!("Dirichlet {{ surface = {}; value = 5 }}", slab(2, [from, to]));
        let mut case = Case::solved(&deck);
        let (below, above) = (-5.0 / from, 4.0 / (1.0 - to));
        let mut expected = vec![(from - 1e-9, below), (to, above), (to + 1e-3, above)];
        expected.extend([(from, below), (from + 0.01, 0.0)].into_iter().filter(|_| to > from));
        for (x, field) in expected {
            assert_close(case.at([x, 0.25, 0.0]).unwrap().e[0], field, 1e-9);
        }
        assert_eq!(case.at([from.midpoint(to), 0.4, 0.0]).unwrap().phi, 5.0);
        assert_eq!(maximum(&case.over(""), |it| it.phi), 5.0);
    }
}

#[test]
fn a_uniform_field_is_exact_beside_a_slanted_conductor_and_in_a_slanted_gap() {
    for gap in [0.3, 0.14, 0.03] {
        let deck = unit_grid(&[5, 5, 4])
            + &format!(
                "SpaceTimeFunction s = (2*x + 3*y + 6*z)/7 - 0.61
            Dirichlet low {{ surface = region {{ inside = s <= 0 }}; value = 0 }}
            Dirichlet high {{ surface = region {{ inside = s >= {gap} }}; value = {gap} }}
            Dirichlet {{ surface = other_faces; value = s }}"
            );
        let mut case = Case::solved(&deck);
        for place in ["", "low"] {
            let error =
                |it: &Reading| length(subtract(it.e, [-2.0, -3.0, -6.0].map(|it| it / 7.0)));
            assert_close(maximum(&case.over(place), error), 0.0, 1e-7);
        }
    }
}

#[test]
fn space_charge_and_steps_in_a_formula() {
    let deck = unit_grid(&[10])
        + "Dirichlet low { surface = box { lower = [0]; upper = [0.23] }; value = 0 }
        Dirichlet high { surface = upper_x; value = 0 }
        BackgroundChargeDensity { expression = EPSILON0 }";
    let mut case = Case::solved(&deck);
    assert_close(maximum(&case.over(""), |it| (it.e[0] - (it.at[0] - 0.615)).abs()), 0.0, 1e-9);

    let deck = unit_grid(&[10, 2])
        + PLATES
        + INSULATED
        + "PoissonSolver { relative_permittivity = 1 + 3*H(x - 0.45) }";
    let readings = Case::solved(&deck).over("");
    let flux = 1.0 / (0.45 + 0.55 / 4.0);
    assert_close(maximum(&readings, |it| (it.d[0] / EPSILON0 + flux).abs()), 0.0, 1e-9);
    assert_close(integral(&readings, |it| dot(it.d, it.e)), EPSILON0 * flux, 1e-9);
}

/// A charged ball of radius 0.25, or a wire in 2-D, whose walls carry its own potential.
fn ball(cells: usize, kind: &str) -> (Case, f64) {
    let (cells, settings, centre, potential, area) = match kind {
        "wire" => {
            (vec![cells; 2], "", "0.51, 0.477", "1 - ln(hypot(x - 0.51, y - 0.477)/0.25)", PI / 2.0)
        }
        "r-z" => (vec![cells; 2], CYLINDRICAL, "0.513, 0", "0.25/hypot(z - 0.513, r)", PI / 4.0),
        _ => (
            vec![cells; 3],
            "",
            "0.51, 0.477, 0.5",
            "0.25/hypot(hypot(x - 0.51, y - 0.477), z - 0.5)",
            PI / 4.0,
        ),
    };
    let deck = unit_grid(&cells)
        + settings
        + &format!(
            "Dirichlet {{ surface = other_faces; value = {potential} }}
        Dirichlet ball {{ surface = sphere {{ center = [{centre}]; radius = 0.25 }}; value = 1 }}"
        );
    (Case::solved(&deck), area)
}

#[test]
fn the_field_on_a_round_conductor_converges() {
    for (kind, cells, tolerance) in [
        ("wire", 40, 0.005),
        ("wire", 80, 0.003),
        ("r-z", 40, 0.008),
        ("r-z", 80, 0.005),
        ("3-D", 20, 0.04),
    ] {
        let (mut case, area) = ball(cells, kind);
        let readings = case.over("ball");
        assert_close(maximum(&readings, |it| (length(it.e) / 4.0 - 1.0).abs()), 0.0, tolerance);
        assert_close(
            integral(&readings, |it| dot(it.d, it.normal)),
            4.0 * EPSILON0 * area,
            tolerance,
        );
        assert_close(maximum(&case.over(""), |it| length(it.e)), 4.0, tolerance / 2.0 + 0.003);
    }
}

#[test]
fn the_field_in_a_round_dielectric_is_uniform() {
    for (inside, cells) in [(4.0, 40), (4.0, 80), (0.25, 40)] {
        let deck = unit_grid(&[cells; 2]) + &format!("Constant k = {inside}
            Dielectric rod {{ shape = sphere {{ center = [0.51, 0.477]; radius = 0.25 }}; relative_permittivity = k }}
            Dirichlet {{ surface = other_faces; value = (0.51 - x)*(1 - (k - 1)/(k + 1)*(0.25/hypot(x - 0.51, y - 0.477))^2) }}");
        let mut case = Case::solved(&deck);
        let (readings, field) = (case.over("rod"), 2.0 / (inside + 1.0));
        assert_close(integral(&readings, |it| it.e[0]), field * PI / 16.0, 0.4 / cells as f64);
        assert_close(maximum(&readings, |it| length(it.e)), field, 0.1);
        assert_close(
            maximum(&case.over("surface(rod)"), |it| length(it.e)),
            field * f64::max(inside, 1.0),
            4.0 / cells as f64,
        );
    }
}

#[test]
fn stencils_follow_a_permittivity_that_varies_with_time() {
    let deck = unit_grid(&[10, 2])
        + PLATES
        + INSULATED
        + "BasicSettings { time_step = 1; number_of_steps = 2 }\n"
        + &format!(
            "Dielectric {{ shape = {}; relative_permittivity = 1 + t }}",
            slab(2, [0.0, 0.53])
        );
    let mut case = Case::solved(&deck);
    let id = case.try_add("").unwrap();
    for inside in [1.0, 2.0, 3.0] {
        let flux = -EPSILON0 / (0.53 / inside + 0.47);
        case.step().read(id, FieldId::D, 0).into_iter().for_each(|it| assert_close(it, flux, 1e-9));
        case.stepper.advance().unwrap();
    }
}
