//! Orbits against closed forms.

use std::sync::Arc;

use super::*;
use crate::numerics::geometry::vector::{length, subtract};
use crate::numerics::geometry::{Shape, Solid, cut};
use crate::numerics::grid::{Array, Axis, CoordinateSystem, Face, Grid, IndexBox, Point, Side};
use crate::numerics::poisson::Values;

type FieldFunction = fn(Point) -> Point;

const NONE: FieldFunction = |_| [0.0; 3];

/// Particles with a charge over mass of 1, in static fields.
struct Experiment {
    domain: Arc<ParticleDomain>,
    particles: ParticleArray,
    arrays: ([Array; 3], [Values; 3]),
}

impl Experiment {
    fn new(
        grid: &Grid,
        nodes: IndexBox,
        shapes: &[Shape],
        fields: [FieldFunction; 2],
        step: f64,
    ) -> Self {
        Self::with_mirrors(grid, nodes, shapes, fields, step, &[])
    }

    fn with_mirrors(
        grid: &Grid,
        nodes: IndexBox,
        shapes: &[Shape],
        fields: [FieldFunction; 2],
        step: f64,
        mirrors: &[Face],
    ) -> Self {
        let solid = |shape| Arc::new(Solid::new(shape, grid, &|_| unreachable!()));
        let solids: Vec<_> = shapes.iter().map(solid).collect();
        let all: Vec<&Solid> = solids.iter().map(Arc::as_ref).collect();
        let cuts = cut(&all, grid, ParticleDomain::surroundings(grid, nodes));
        let domain = ParticleDomain::new(grid, nodes, (0..).zip(solids).collect(), cuts);
        let mirrors = mirrors.iter().map(|&face| Mirror { face, covered: Vec::new() });
        let domain = Arc::new(domain.with_mirrors(mirrors.collect()));
        let [electric, magnetic] = fields.map(|field| {
            [0, 1, 2].map(|axis| Array::from_fn(nodes, |node| field(grid.position(node))[axis]))
        });
        let arrays = (electric, magnetic.map(|array| array.values.into()));
        Self { particles: ParticleArray::new(domain.clone(), 1.0, step), domain, arrays }
    }

    fn launch(&mut self, position: Point, velocity: Point) {
        self.particles.add(0, self.domain.admit(position).unwrap(), velocity);
        self.particles.launch(fields(&self.arrays)).unwrap();
    }

    fn kick(&mut self) {
        self.particles.kick(fields(&self.arrays)).unwrap();
    }

    fn fly(mut self, position: Point, velocity: Point, steps: usize) -> ParticleState {
        self.launch(position, velocity);
        for _ in 0..steps {
            assert!(self.particles.drift().leavers.is_empty());
            self.kick();
        }
        self.particles.report_all(fields(&self.arrays))[0]
    }
}

fn fields((electric, magnetic): &([Array; 3], [Values; 3])) -> GatheredFields<'_> {
    let electric = ElectricNodes::Arrays(electric);
    GatheredFields { electric, magnetic: Some(magnetic), dielectrics: None }
}

fn cube(dimensions: usize, size: f64) -> Grid {
    Grid::new(CoordinateSystem::Cartesian, &vec![Axis::new(-size, size, 20); dimensions])
}

fn cylinder(inner_radius: f64) -> Grid {
    let axes = [Axis::new(-1.0, 1.0, 20), Axis::new(inner_radius, 1.0, 20)];
    Grid::new(CoordinateSystem::Cylindrical, &axes)
}

/// The same box, with cells that grow from its lower faces by a factor of 10⁴.
fn graded(mut grid: Grid) -> Grid {
    for axis in &mut grid.axes[..grid.dimensions] {
        let node = |i| axis.lower + axis.length() * (1.63_f64.powi(i) - 1.0) / 1.63_f64.powi(20);
        let nodes = (0..20).map(node).chain([axis.upper]).collect();
        *axis = Axis::graded(nodes).with_periodic(axis.periodic);
    }
    grid
}

/// An experiment in which all walls are mirrors.
fn mirrored(grid: &Grid, shapes: &[Shape], fields: [FieldFunction; 2], step: f64) -> Experiment {
    let walls: Vec<Face> = grid.walls().collect();
    Experiment::with_mirrors(grid, grid.nodes(), shapes, fields, step, &walls)
}

fn experiment(grid: &Grid, shapes: &[Shape], fields: [FieldFunction; 2], step: f64) -> Experiment {
    Experiment::new(grid, grid.nodes(), shapes, fields, step)
}

fn sheet(x: f64) -> Shape {
    Shape::Box { lower: [x, -9.0, -9.0], upper: [x, 9.0, 9.0] }
}

#[track_caller]
fn assert_near(actual: Point, expected: Point, tolerance: f64) {
    assert!(length(subtract(actual, expected)) <= tolerance, "{actual:?} is not {expected:?}");
}

#[test]
fn position_and_velocity_in_a_trap_are_second_order_on_every_kind_of_grid() {
    // The radial frequencies are 2 and 1, and the axial one is 2.
    let cartesian: [FieldFunction; 2] =
        [|[x, y, z]| [2.0 * x, 2.0 * y, -4.0 * z], |_| [0.0, 0.0, 3.0]];
    let cylindrical: [FieldFunction; 2] =
        [|[z, r, _]| [-4.0 * z, 2.0 * r, 0.0], |_| [3.0, 0.0, 0.0]];
    let ((s1, c1), (s2, c2)) = (1_f64.sin_cos(), 2_f64.sin_cos());
    let position = [0.4 * c1 - 0.2 * c2, 0.2 * s2 - 0.4 * s1, 0.5 * c2];
    let velocity = [0.4 * (s2 - s1), 0.4 * (c2 - c1), -s2];
    let uniform = [(cube(3, 1.0), cartesian), (cylinder(0.0), cylindrical)];
    for (grid, fields) in
        uniform.clone().map(|(grid, it)| (graded(grid), it)).into_iter().chain(uniform)
    {
        let [coarse, fine] = [50, 100].map(|steps| {
            let end = experiment(&grid, &[], fields, 1.0 / steps as f64).fly(
                [0.2, 0.0, 0.5],
                [0.0; 3],
                steps,
            );
            [subtract(end.position, position), subtract(end.velocity, velocity)].map(length)
        });
        assert!((0..2).all(|i| fine[i] < 1e-4 && (3.9..4.1).contains(&(coarse[i] / fine[i]))));
    }
}

#[test]
fn fast_particles_obey_relativity() {
    let (grid, c) = (cube(1, 2e9), LIGHTSPEED);
    let pushed = experiment(&grid, &[], [|_| [LIGHTSPEED, 0.0, 0.0], NONE], 0.01)
        .fly([0.0; 3], [0.0; 3], 300);
    assert_near(pushed.velocity, [3.0 * c / 10_f64.sqrt(), 0.0, 0.0], 1e-12 * c);
    assert_near(pushed.position, [c * (10_f64.sqrt() - 1.0), 0.0, 0.0], 1e-5 * c);

    let bent = experiment(&grid, &[], [NONE, |_| [0.0, 0.0, 1.0]], 0.01).fly(
        [0.0; 3],
        [0.8 * c, 0.0, 0.0],
        100,
    );
    assert_near(bent.velocity, [0.8 * c * 0.6_f64.cos(), -0.8 * c * 0.6_f64.sin(), 0.0], 1e-5 * c);
    assert!((length(bent.velocity) / c - 0.8).abs() < 1e-14);
}

#[test]
fn a_particle_stops_on_the_surface_with_the_speed_that_it_has_gained() {
    let field: [FieldFunction; 2] = [|_| [1.0, 0.0, 0.0], NONE];
    let sheets = [sheet(-0.27), sheet(0.53)];
    let end = experiment(&cube(2, 1.0), &sheets, field, 0.01).fly([-0.27, 0.1, 5.0], [0.0; 3], 200);
    assert_eq!(end.stopped_by, Some(Obstacle::Conductor(1)));
    assert_near(end.position, [0.53, 0.1, 5.0], 1e-12);
    assert_near(end.velocity, [1.6_f64.sqrt(), 0.0, 0.0], 2e-5);

    let end = experiment(&cube(2, 1.0), &[], [NONE; 2], 0.7).fly([0.0; 3], [0.5, -1.0, 0.0], 3);
    assert_eq!(end.stopped_by, Some(Obstacle::Wall(Face { axis: 1, side: Side::Lower })));
    assert_near(end.position, [0.5, -1.0, 0.0], 1e-12);
}

#[test]
fn a_long_move_past_the_axis_meets_the_wire_or_wall_on_its_way() {
    let wire = [Shape::Box { lower: [-2.0, 0.0, 0.0], upper: [2.0, 0.25, 0.0] }];
    for (grid, shapes) in
        [(cylinder(0.0), &wire[..]), (cylinder(0.25), &[]), (graded(cylinder(0.25)), &[])]
    {
        let fly =
            |y| experiment(&grid, shapes, [NONE; 2], 1.0).fly([-0.7, y, 0.0], [1.5, 0.0, 0.0], 1);
        assert_near(fly(0.15).position, [-0.2, 0.15, 0.0], 1e-4);
        assert_eq!(fly(0.251).stopped_by, None);
    }
}

#[test]
fn a_particle_wraps_and_meets_what_lies_past_the_periodic_face() {
    let mut grid = cube(1, 1.0);
    grid.axes[0].periodic = true;
    for grid in [graded(grid.clone()), grid] {
        let free = experiment(&grid, &[], [NONE; 2], 1.0).fly([0.5, 0.0, 0.0], [-4.3, 1.0, 0.0], 7);
        assert_near(free.position, [0.4, 7.0, 0.0], 1e-12);
        let end = experiment(&grid, &[sheet(-0.98)], [NONE; 2], 1.0).fly(
            [0.9, 0.0, 0.0],
            [0.3, 0.3, 0.0],
            1,
        );
        assert_near(end.position, [-0.98, 0.12, 0.0], 1e-12);
    }
}

#[test]
fn only_starts_in_the_open_or_on_a_surface_are_admitted() {
    let ball = [Shape::Sphere { center: [0.0; 3], radius: 0.5 }];
    let domain = experiment(&cube(3, 1.0), &ball, [NONE; 2], 1.0).domain;
    assert_eq!(domain.admit([0.3, 0.39, 0.0]), Err(Misplaced::InConductor(0)));
    assert_eq!(domain.admit([0.0, 0.0, 1.01]), Err(Misplaced::OutsideGrid));
    assert!(domain.admit([0.3, 0.4, 0.0]).is_ok() && domain.admit([1.0, -1.0, 0.0]).is_ok());
}

#[test]
fn an_orbit_is_the_same_when_it_passes_between_boxes() {
    pass_between_boxes(cube(2, 1.0), 10);
    pass_between_boxes(graded(cube(2, 1.0)), 19);
}

fn pass_between_boxes(grid: Grid, shared_node: usize) {
    let field: [FieldFunction; 2] =
        [|[x, y, _]| [-x, -2.0 * y, 0.0], |[x, ..]| [0.0, 0.0, 1.0 + x]];
    let (position, velocity) = ([0.5, 0.2, 0.0], [0.0, 0.3, 0.1]);
    let mut boxes = [0..shared_node + 1, shared_node..21]
        .map(|x| Experiment::new(&grid, grid.nodes().with_range(0, x), &[], field, 0.05));
    boxes.iter_mut().for_each(|experiment| experiment.launch(position, velocity));
    let mut passed = 0;
    for _ in 0..300 {
        let leavers = boxes.iter_mut().flat_map(|experiment| experiment.particles.drift().leavers);
        let records: Vec<ParticleRecord> = leavers.map(|(_, record)| record).collect();
        passed += records.len();
        for experiment in &mut boxes {
            experiment.particles.adopt(&records);
            experiment.kick();
        }
    }
    let ends: Vec<_> =
        boxes.iter().flat_map(|it| it.particles.report_all(fields(&it.arrays))).collect();
    assert!(ends.len() == 1 && passed >= 2);
    let alone = experiment(&grid, &[], field, 0.05).fly(position, velocity, 300);
    assert_near(ends[0].position, alone.position, 1e-13);
}

#[test]
fn a_move_is_measured_in_the_cells_that_it_crosses() {
    let grid = graded(cube(1, 1.0));
    let at = |index| [grid.axes[0].at(index), 0.0, 0.0];
    for (from, to, cells) in [(19.2, 19.9, 0.7), (12.5, 2.0, 10.5), (3.0, -1e4, 3.0)] {
        let mut experiment = experiment(&grid, &[], [NONE; 2], 1.0);
        experiment.launch(at(from), subtract(at(to), at(from)));
        assert!((experiment.particles.drift().longest.cells - cells).abs() < 1e-9);
    }
}

#[test]
fn a_thin_wire_among_tiny_cells_stops_a_move_between_large_ones() {
    let wire = [Shape::Box { lower: [-2.0, 0.0, 0.0], upper: [2.0, 2e-4, 0.0] }];
    let grid = graded(cylinder(0.0));
    let fly = |y| experiment(&grid, &wire, [NONE; 2], 1.0).fly([-0.3, y, 0.0], [0.59, 0.0, 0.0], 1);
    assert_near(fly(1.2e-4).position, [-1.6e-4, 1.2e-4, 0.0], 1e-6);
    assert_eq!(fly(2.01e-4).stopped_by, None);
}

#[test]
fn mirrors_fold_a_move_as_often_as_it_takes() {
    for grid in [cube(3, 1.0), graded(cube(3, 1.0))] {
        let fly = |velocity| mirrored(&grid, &[], [NONE; 2], 1.0).fly([0.0; 3], velocity, 1);
        let end = fly([1.25, -3.5, 41.5]);
        assert_near(end.position, [0.75, 0.5, 0.5], 1e-12);
        assert_near(end.velocity, [-1.25, -3.5, -41.5], 1e-12);
        let from_corner = fly([1.5; 3]);
        assert_near(from_corner.position, [0.5; 3], 1e-14);
        assert_near(from_corner.velocity, [-1.5; 3], 1e-14);
    }
}

#[test]
fn an_orbit_at_a_mirror_is_the_image_of_the_whole_one_up_to_its_impact() {
    let field: [FieldFunction; 2] = [|[_, y, _]| [0.1, -y, 0.0], NONE];
    let axes = [Axis::new(-1.0, 1.0, 20), Axis::new(0.0, 1.0, 10)];
    let half = Grid::new(CoordinateSystem::Cartesian, &axes);
    // It crosses y = 0 at t = 1.555, and meets the first sheet later in the same step.
    for (x, steps) in [(0.1257, 8), (0.9, 15), (0.9, 30)] {
        let [whole, folded] = [
            experiment(&cube(2, 1.0), &[sheet(x)], field, 0.2),
            mirrored(&half, &[sheet(x)], field, 0.2),
        ]
        .map(|experiment| experiment.fly([0.0, 0.5, 0.0], [0.0; 3], steps));
        let image = |[x, y, z]: Point| [x, -y, z];
        assert_eq!(folded.stopped_by, whole.stopped_by);
        assert_near(folded.position, image(whole.position), 1e-13);
        assert_near(folded.velocity, image(whole.velocity), 1e-13);
    }
}

#[test]
fn a_sheet_on_a_mirror_stops_what_arrives_but_not_what_starts_there() {
    let fly = |x, speed| {
        mirrored(&cube(2, 1.0), &[sheet(1.0)], [NONE; 2], 1.0).fly(
            [x, 0.0, 0.0],
            [speed, 0.1, 0.0],
            1,
        )
    };
    assert_eq!(fly(0.7, 0.7).stopped_by, Some(Obstacle::Conductor(0)));
    assert_near(fly(1.0, -0.5).position, [0.5, 0.1, 0.0], 1e-14);
}

#[test]
fn cylinders_reflect_as_their_tangent_planes_do() {
    let fly = |inner, position, velocity| {
        mirrored(&cylinder(inner), &[], [NONE; 2], 1.0).fly(position, velocity, 1)
    };
    // Once round an inscribed square, and once off the end.
    let around = fly(0.0, [0.5, 0.5, 0.0], [-4.0, 4.0, 1.5]);
    assert_near(around.position, [0.5, 0.5, 0.5], 1e-13);
    assert_near(around.velocity, [-4.0, 4.0, -1.5], 1e-13);

    let glancing = fly(0.5, [-0.9, 0.3, 0.0], [0.75, 0.0, 0.0]);
    assert_near(glancing.position, [-0.47, 0.54, 0.0], 1e-14);
    assert_near(glancing.velocity, [-0.21, 0.72, 0.0], 1e-14);

    let (sine, cosine) = 0.5_f64.sin_cos();
    let gliding = fly(0.0, [1.0, 0.0, 0.0], [0.0, 0.5, 0.3]);
    assert_near(gliding.position, [cosine, sine, 0.3], 1e-5);
    assert_near(gliding.velocity, [-0.5 * sine, 0.5 * cosine, 0.3], 1e-5);
}
