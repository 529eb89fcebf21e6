//! The largest field and the force on a particle, which never mix the two sides of a surface.

use crate::harness::{GROUNDED, INSULATED, Scratch, assert_close, plates, unit_grid};
use crate::particles::tracks;

pub fn largest_field(deck: &str) -> f64 {
    Scratch::new().run(deck).summary["largest_field"]["value"].as_f64().unwrap()
}

/// The field gathered to a particle at rest at each of these places.
pub fn gathered_field(deck: &str, places: &[[f64; 3]]) -> Vec<[f64; 3]> {
    let particle = |(number, place)| {
        format!(
            "\nParticles p{number} {{ charge = 1; mass = 1; position = {place:?}; velocity = [0, 0, 0] }}"
        )
    };
    let particles: String = places.iter().enumerate().map(particle).collect();
    let deck = match deck.split_once("BasicSettings {") {
        Some((before, after)) => format!("{before}BasicSettings {{ {STEP}; {after}"),
        None => format!("{deck}\nBasicSettings {{ {STEP} }}"),
    };
    let scratch = Scratch::new();
    let run = scratch.run(deck + &particles);
    let field =
        |number| ["vx", "vy", "vz"].map(|v| tracks(&run, &format!("p{number}"))[v][1] / 1e-7);
    (0..places.len()).map(field).collect()
}

const STEP: &str = "time_step = 1e-7; number_of_steps = 1";

/// A box from `from` to `to` along x, which spans the other axes.
pub fn slab(dimensions: usize, from: f64, to: f64) -> String {
    let [lower, upper] = [[from, 0.0, 0.0], [to, 1.0, 1.0]];
    format!("box {{ lower = {:?}; upper = {:?} }}", &lower[..dimensions], &upper[..dimensions])
}

/// A layer of vacuum in a permittivity of 10 between plates, as a shape and as a formula.
fn voids(dimensions: usize, from: f64, to: f64) -> [String; 2] {
    let walls = unit_grid(&[10, 3, 2][..dimensions])
        + &plates("-1")
        + if dimensions > 1 { INSULATED } else { "" };
    let shape = slab(dimensions, from, to);
    [
        format!(
            "{walls}PoissonSolver {{ relative_permittivity = 10 }}\nDielectric {{ shape = {shape}; relative_permittivity = 1 }}"
        ),
        format!(
            "{walls}PoissonSolver {{ relative_permittivity = 10 - 9 * H(x - {from}) * H({to} - x) }}"
        ),
    ]
}

#[test]
fn a_flat_void_has_its_exact_field_wherever_it_lies() {
    let on_half_cells = [(0.5, 0.6), (0.4, 0.45), (0.45, 0.55), (0.0, 0.05), (0.25, 0.7)];
    for (from, to) in on_half_cells.into_iter().chain([(0.43, 0.45), (0.48, 0.53), (0.97, 1.0)]) {
        let exact = 1.0 / (to - from + (1.0 - to + from) / 10.0);
        // The operator samples a formula at the centres of the half cells.
        let forms = if on_half_cells.contains(&(from, to)) { 2 } else { 1 };
        for deck in
            (1..=3).flat_map(|dimensions| voids(dimensions, from, to).into_iter().take(forms))
        {
            assert_close(largest_field(&deck), exact, 1e-6);
            let places = [from + 1e-3, to - 1e-3, from - 1e-3, to + 1e-3];
            let places: Vec<_> = places
                .into_iter()
                .filter(|x| (0.0..1.0).contains(x))
                .map(|x| [x, 0.4, 0.3])
                .collect();
            for ([x, ..], [field, ..]) in places.iter().zip(gathered_field(&deck, &places)) {
                assert_close(
                    field,
                    if (from..to).contains(x) { exact } else { exact / 10.0 },
                    1e-6,
                );
            }
        }
    }
}

#[test]
fn a_field_along_a_layer_is_the_same_inside_it() {
    for (from, to) in [(0.43, 0.45), (0.48, 0.53)] {
        let deck = format!(
            "{}Dirichlet {{ surface = other_faces; value = -y }}\nPoissonSolver {{ relative_permittivity = 10 }}
             Dielectric {{ shape = {}; relative_permittivity = 1 }}",
            unit_grid(&[10, 10]),
            slab(2, from, to)
        );
        assert_close(largest_field(&deck), 1.0, 1e-6);
        let [across, along, _] = gathered_field(&deck, &[[from + 0.01, 0.33, 0.0]])[0];
        assert!(across.abs() < 1e-6 && (along - 1.0).abs() < 1e-6, "{across} {along}");
    }
}

#[test]
fn a_dielectric_that_ends_on_a_periodic_boundary_has_two_sides_there() {
    let deck = format!(
        "BasicSettings {{ periodic_directions = [x] }}\n{}
         Dirichlet {{ surface = {}; value = 1 }}\nDirichlet {{ surface = {}; value = 0 }}
         Dielectric {{ shape = {}; relative_permittivity = 4 }}",
        unit_grid(&[10]),
        slab(1, 0.6, 0.9),
        slab(1, 0.1, 0.3),
        slab(1, 0.0, 0.1)
    );
    assert_close(largest_field(&deck), 8.0, 1e-6);
    let fields = gathered_field(&deck, &[[0.999, 0.0, 0.0], [0.001, 0.0, 0.0]]);
    assert_close(fields[0][0], 8.0, 1e-6);
    assert_close(fields[1][0], 2.0, 1e-6);
}

#[test]
fn a_round_dielectric_has_about_its_true_largest_field() {
    // At a disc, the largest field is 2 ε / (ε + 1) times the applied one, on the side of the lower
    // permittivity. Averaging the permittivity on each edge overestimates it in a void, and more so
    // at a higher contrast. It must never come out much too low.
    for (inside, outside, most) in
        [(10.0, 1.0, 1.01), (2.0, 1.0, 1.01), (1.0, 10.0, 1.08), (1.0, 80.0, 1.3)]
    {
        let strength = (inside - outside) / (inside + outside);
        let deck = format!(
            "Grid {{ lower = [-1, -1]; upper = [1, 1]; cells = [120, 120] }}
             Dirichlet {{ surface = other_faces; value = -x * (1 - {strength} * 0.33^2 / (x^2 + y^2)) }}
             PoissonSolver {{ relative_permittivity = {outside} }}
             Dielectric {{ shape = sphere {{ center = [0, 0]; radius = 0.33 }}; relative_permittivity = {inside} }}"
        );
        let ratio = largest_field(&deck) / (1.0 + f64::abs(strength));
        assert!((0.97..most).contains(&ratio), "{inside} in {outside}: {ratio}");
    }
}

#[test]
fn a_gap_between_conductors_has_its_field_with_or_without_a_node() {
    for [a, b, c, d] in [[0.0, 0.42, 0.47, 1.0], [0.4, 0.4, 0.5, 0.5], [0.0, 0.4, 0.47, 1.0]] {
        let deck = format!(
            "{}{INSULATED}Dirichlet {{ surface = {}; value = 1 }}\nDirichlet {{ surface = {}; value = 0 }}",
            unit_grid(&[10]),
            slab(1, a, b),
            slab(1, c, d)
        );
        assert_close(largest_field(&deck), 1.0 / (c - b), 1e-6);
    }
    let slanted = format!(
        "{}Dirichlet {{ surface = region {{ inside = 0.6*x + 0.8*y < 0.645 }}; value = 1 }}
         Dirichlet {{ surface = region {{ inside = 0.6*x + 0.8*y > 0.655 }}; value = 0 }}\n{INSULATED}",
        unit_grid(&[10, 10])
    );
    assert_close(largest_field(&slanted), 100.0, 1e-4);
}

#[test]
fn a_particle_leaves_a_cathode_at_a_periodic_boundary_with_the_right_energy() {
    let cathodes = [
        (0.0, 0.0, 1e-8),
        (1.0, 1.0, 1e-8),
        (0.0, 0.0, 1.0 - 1e-8),
        (0.0, 0.2, 0.0),
        (0.8, 1.0, 1.0),
    ];
    for (from, to, start) in cathodes {
        let scratch = Scratch::new();
        let run = scratch.run(format!(
            "BasicSettings {{ time_step = 1e-3; number_of_steps = 1000; periodic_directions = [x] }}\n{}
             Dirichlet {{ surface = {}; value = 2 }}\nDirichlet {{ surface = {}; value = 0 }}
             Particles p {{ charge = 1; mass = 1; position = [{start}, 0, 0]; velocity = [0, 0, 0] }}",
            unit_grid(&[20]),
            slab(1, from, to),
            slab(1, 0.4, 0.5)
        ));
        assert_close(tracks(&run, "p")["vx"].last().unwrap().abs(), 2.0, 1e-6);
        let hits = &run.summary["hits"]["p"];
        assert_eq!((&hits["box"], &hits["box (2)"]), (&0.into(), &1.into()));
    }
}

#[test]
fn a_track_ends_at_the_time_of_its_impact() {
    let scratch = Scratch::new();
    let run = scratch.run(format!(
        "BasicSettings {{ time_step = 0.1; number_of_steps = 9 }}\n{}{GROUNDED}
         Particles p {{ charge = 1; mass = 1; position = [0.47, 0, 0]; velocity = [1, 0, 0] }}",
        unit_grid(&[10])
    ));
    assert_eq!(tracks(&run, "p")["step"].last(), Some(&6.0));
    assert_close(tracks(&run, "p")["time"][6], 0.53, 1e-12);
}

/// The fine cells of a Refine reach through the whole grid, and so across any other body.
#[test]
fn a_strip_of_very_flat_cells_may_cross_or_graze_a_surface() {
    for at in [0.3, 1.0] {
        let grid = format!(
            "Grid {{ lower = [-1.5, -1.5]; upper = [1.5, 1.5]; cells = [61, 61] }}
            Refine {{ lower = [{at}, 1.5]; upper = [{at}, 1.5]; cell_size = [5e-6, 1]; growth = 1.2 }}
            Shape rod = sphere {{ center = [0, 0]; radius = 1 }}\n"
        );
        let conductor = "Dirichlet { surface = rod; value = 1 }
            Dirichlet { surface = other_faces; value = 1 - ln(hypot(x, y)) }";
        let dielectric = "Dielectric { shape = rod; relative_permittivity = 4 }
            PoissonSolver { dielectric_surfaces = sharp }
            Dirichlet { surface = other_faces; value = (0.8*x + 0.6*y) * (0.6/(x^2 + y^2) - 1) }";
        for (body, exact) in [(conductor, 1.0), (dielectric, 1.6)] {
            let run = Scratch::new()
                .run(format!("{grid}{body}\nOutput most = maximum(norm(ElectricField))"));
            assert_close(run.summary["outputs"]["most"].as_f64().unwrap(), exact, 0.01);
        }
    }
}
