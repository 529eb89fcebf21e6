//! The points and their values do not depend on the ranks, or on where a periodic axis is joined.

use std::collections::BTreeMap;

use super::*;
use crate::numerics::geometry::vector::{length, subtract};
use crate::numerics::parallel::threads::on_ranks;
use crate::numerics::poisson::EPSILON0;
use crate::simulation::results::field_record::FieldRecord;

const PLACES: [&str; 7] = ["", "ball", "sheet", "glass", "surface(glass)", "wall", "upper_y"];

fn device(cells: &[usize]) -> String {
    let depth = |at: &'static str| if cells.len() == 3 { at } else { "" };
    let [middle, low, high] = [", 0.5", ", 0.25", ", 0.8"].map(depth);
    unit_grid(cells) + GROUNDED + &format!("BasicSettings {{ periodic_directions = [x] }}
        BackgroundChargeDensity {{ expression = 3*EPSILON0*y }}
        Dirichlet wall {{ surface = lower_y; value = 0.3 }}
        Dirichlet ball {{ surface = sphere {{ center = [0.45, 0.62{middle}]; radius = 0.21 }}; value = 1 }}
        Dirichlet sheet {{ surface = box {{ lower = [0, 0.25{low}]; upper = [0.5, 0.25{high}] }}; value = -1 }}
        Dielectric glass {{ shape = box {{ lower = [0.5, 0{low}]; upper = [1, 0.53{high}] }}; relative_permittivity = 3 }}")
}

/// Each set of readings, and the forces.
fn everything(case: &mut Case) -> (Vec<Vec<Reading>>, [Point; 3]) {
    let mut sets: Vec<_> = PLACES.map(|place| case.over(place)).into();
    sets.push(case.at_nodes());
    sets.extend(
        [[0.5, 0.25, 0.5], [1.0, 0.5, 0.5], [0.0, 0.3, 0.5]]
            .map(|at| case.at(at).into_iter().collect()),
    );
    (sets, ["ball", "sheet", "wall"].map(|name| case.force(name)))
}

#[test]
fn ranks_change_nothing() {
    for (cells, size) in [(&[12, 12][..], 4), (&[12, 12], 6), (&[6, 12], 9), (&[8, 8, 8], 8)] {
        let deck = device(cells);
        let mut alone = Case::solved(&deck);
        let (sets, forces) = everything(&mut alone);
        let phi = &alone.stepper.electric.solution().potential.nodes;
        let parts = on_ranks(size, |ranks| {
            let mut case = Case::prepared(&deck, ranks);
            case.stepper.electric.adopt(phi);
            everything(&mut case)
        });
        for (set, readings) in sets.iter().enumerate() {
            let mut waiting: BTreeMap<_, _> = readings.iter().map(|it| (it.number, *it)).collect();
            assert_eq!(waiting.len(), readings.len());
            for found in parts.iter().flat_map(|(sets, _)| &sets[set]) {
                let expected = waiting.get_mut(&found.number).unwrap();
                expected.weight -= found.weight;
                let errors = [
                    length(subtract(found.at, expected.at)) + (found.phi - expected.phi).abs(),
                    length(subtract(found.e, expected.e)),
                    length(subtract(found.d, expected.d)) / EPSILON0,
                ];
                assert!(length(errors) < 1e-9, "set {set}: {found:?} is not {expected:?}");
            }
            assert!(waiting.values().all(|it| it.weight.abs() < 1e-14), "set {set}");
        }
        for (found, expected) in parts[0].1.into_iter().zip(forces) {
            assert_close(length(subtract(found, expected)) / length(expected), 0.0, 1e-10);
        }
    }
}

/// The largest field, and that in each part of the device.
fn peaks(case: &mut Case) -> Vec<f64> {
    let (instant, ranks) = (case.stepper.instant(), case.stepper.context.ranks().clone());
    let Stepper { context, electric, one_sided, .. } = &mut case.stepper;
    let mut record = FieldRecord::new(&context.model.grid);
    record.add_step(one_sided, electric, instant);
    record.settle(one_sided, electric, instant);
    let within = ["bead", "surface(bead)", "film"]
        .map(|place| maximum(&case.over(place), |it| length(it.e)));
    within.map(|it| ranks.max(it)).into_iter().chain([record.peak().strength]).collect()
}

#[test]
fn ranks_agree_at_sharp_and_charged_surfaces() {
    let deck = unit_grid(&[24, 24])
        + PLATES
        + INSULATED
        + "PoissonSolver { dielectric_surfaces = sharp }
        BackgroundChargeDensity { expression = 3*EPSILON0*y }
        Dielectric bead { shape = sphere { center = [0.33, 0.45]; radius = 0.21 }; relative_permittivity = 9 }
        Dielectric film { shape = box { lower = [0.755, 0]; upper = [0.77, 1] }; relative_permittivity = 2 }
        SurfaceCharge { surface = film; density = EPSILON0*y }";
    let mut alone = Case::solved(&deck);
    let expected = peaks(&mut alone);
    let phi = &alone.stepper.electric.solution().potential.nodes;
    for found in on_ranks(16, |ranks| {
        let mut case = Case::prepared(&deck, ranks);
        case.stepper.electric.adopt(phi);
        peaks(&mut case)
    }) {
        found.into_iter().zip(&expected).for_each(|(found, &it)| assert_close(found, it, 1e-9));
    }
}

#[test]
fn a_body_across_a_periodic_face_is_like_any_other() {
    let [within, across] = [0.53, 0.03].map(|x| {
        let ball = format!("sphere {{ center = [{x}, 0.4]; radius = 0.21 }}");
        let deck = unit_grid(&[20, 20])
            + GROUNDED
            + &format!(
                "BasicSettings {{ periodic_directions = [x] }}
            Dirichlet ball {{ surface = union({ball}, translate({ball}, [1, 0])); value = 1 }}"
            );
        let mut case = Case::solved(&deck);
        let readings = case.over("ball");
        [
            integral(&readings, |it| length(it.e)),
            maximum(&readings, |it| length(it.e)),
            case.force("ball")[1],
        ]
    });
    within.into_iter().zip(across).for_each(|(one, other)| assert_close(one, other, 1e-6));
}

#[test]
fn ranks_count_the_line_where_a_conductor_meets_an_interface_once() {
    let deck = unit_grid(&[12, 12])
        + GROUNDED
        + "
        Dielectric { shape = box { lower = [0, 0]; upper = [1, 0.47] }; relative_permittivity = 4 }
        Dirichlet strip { surface = box { lower = [0.27, 0.47]; upper = [0.52, 0.7] }; value = 1 }";
    let mut alone = Case::solved(&deck);
    let force = alone.force("strip");
    let phi = &alone.stepper.electric.solution().potential.nodes;
    for found in on_ranks(16, |ranks| {
        let mut case = Case::prepared(&deck, ranks);
        case.stepper.electric.adopt(phi);
        case.force("strip")
    }) {
        assert_close(length(subtract(found, force)) / length(force), 0.0, 1e-10);
    }
}
