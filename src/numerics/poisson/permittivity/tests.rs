//! Averages against closed forms.

use std::sync::Arc;

use super::*;
use crate::numerics::geometry::{Shape, Solid};
use crate::numerics::grid::{Axis, CoordinateSystem, Grid, Index, IndexBox, Point};

/// A map of materials, with each material's permittivity as a function.
struct Scene {
    map: MaterialMap,
    materials: Vec<fn(Point) -> f64>,
}

impl Permittivities for Scene {
    fn constant(&self, _material: usize) -> Option<f64> {
        None
    }

    fn has_steps(&self, _material: usize) -> bool {
        false
    }

    fn fill(&self, material: usize, window: IndexBox, out: &mut [f64]) {
        let coordinates = self.map.sample_coordinates();
        let point = |index: Index| [0, 1, 2].map(|axis| coordinates[axis][index[axis]]);
        self.evaluate(material, &window.indices().map(point).collect::<Vec<_>>(), out);
    }

    fn at(&self, material: usize, point: Point) -> f64 {
        let mut value = [0.0];
        self.evaluate(material, &[point], &mut value);
        value[0]
    }

    fn is_constant_in(&self, _: usize, _: [Point; 2]) -> bool {
        false
    }

    fn evaluate(&self, material: usize, points: &[Point], out: &mut [f64]) {
        out.iter_mut().zip(points).for_each(|(value, &at)| *value = self.materials[material](at));
    }
}

impl Scene {
    /// The shapes are a dielectric for each material after the first, and then conductors.
    fn new(grid: &Grid, nodes: IndexBox, materials: &[fn(Point) -> f64], shapes: &[Shape]) -> Self {
        let solid = |shape| Arc::new(Solid::new(shape, grid, &|_| unreachable!()));
        let mut dielectrics: Vec<_> = shapes.iter().map(solid).collect();
        let conductors = dielectrics.split_off(materials.len() - 1);
        let map =
            MaterialMap::new(Arc::new(RayCaster::new(grid, &dielectrics, &conductors)), nodes);
        Self { map, materials: materials.to_vec() }
    }

    fn edges(&self) -> [Array; 3] {
        self.map.edges(self).unwrap()
    }
}

fn grid(dimensions: usize) -> Grid {
    Grid::new(CoordinateSystem::Cartesian, &vec![Axis::new(0.0, 1.0, 10); dimensions])
}

fn layer(axis: usize, from: f64, to: f64) -> Shape {
    let (mut lower, mut upper) = ([-1.0; 3], [2.0; 3]);
    (lower[axis], upper[axis]) = (from, to);
    Shape::Box { lower, upper }
}

#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!((actual / expected - 1.0).abs() < 1e-10, "{actual} is not {expected}");
}

#[test]
fn layers_are_exact_along_and_across_wherever_they_lie() {
    let layers = [(0.437, 0.81), (0.41, 0.42), (0.4, 0.65), (0.425, 0.575), (0.0, 0.03)];
    let graded = Axis::graded(vec![0.0, 0.05, 0.4, 0.415, 0.5, 0.8, 0.8001, 1.0]);
    for (dimensions, normal) in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
        let graded = Grid::new(CoordinateSystem::Cartesian, &vec![graded.clone(); dimensions]);
        let grids = [grid(dimensions), graded];
        for (grid, (from, to)) in grids.iter().flat_map(|grid| layers.map(|it| (grid, it))) {
            let shapes = [layer(normal, from, to)];
            let edges = Scene::new(grid, grid.nodes(), &[|_| 2.0, |_| 50.0], &shapes).edges();
            let share = |a: f64, b: f64| (b.min(to) - a.max(from)).max(0.0) / (b - a);
            for (axis, along) in edges.iter().enumerate().take(dimensions) {
                for node in grid.nodes().edges(axis).indices() {
                    let at = |by: f64| grid.axes[normal].at(node[normal] as f64 + by);
                    let expected = if axis == normal {
                        1.0 / (0.5 - 0.48 * share(at(0.0), at(1.0)))
                    } else {
                        2.0 + 48.0 * share(at(-0.5).max(0.0), at(0.5).min(1.0))
                    };
                    assert_close(along[node], expected);
                }
            }
        }
    }
}

#[test]
fn a_corner_is_in_series_along_and_then_in_parallel_across() {
    let grid = grid(2);
    let shapes = [Shape::Box { lower: [0.42, 0.51, 0.0], upper: [2.0, 2.0, 0.0] }];
    let edges = Scene::new(&grid, grid.nodes(), &[|_| 1.0, |_| 4.0], &shapes).edges();
    assert_close(edges[0][[4, 5, 0]], 0.6 + 0.4 / (0.2 + 0.8 / 4.0));
}

#[test]
fn the_later_dielectric_wins_and_a_hidden_value_is_never_an_error() {
    let grid = grid(1);
    let hidden = |[x, ..]: Point| if x < 0.43 { 3.0 } else { f64::NAN };
    let shapes = [layer(0, 0.0, 1.0), layer(0, 0.43, 1.0)];
    let [edges, ..] =
        Scene::new(&grid, grid.nodes(), &[|_| -1.0, hidden, |_| 7.0], &shapes).edges();
    assert_close(edges.values[4], 1.0 / (0.3 / 3.0 + 0.7 / 7.0));
    assert_eq!((edges.values[3], edges.values[10]), (3.0, 7.0));

    let scene = Scene::new(&grid, grid.nodes(), &[|_| 1.0, hidden], &shapes[..1]);
    let error = scene.map.edges(&scene).unwrap_err();
    assert!(error.material == 1 && (0.43..0.5).contains(&error.point[0]));
}

#[test]
fn conductors_carry_no_weight_and_each_side_of_a_foil_has_its_own_value() {
    let grid = grid(2);
    let substrate = Shape::Box { lower: [0.0, 0.0, 0.0], upper: [0.42, 0.52, 0.0] };
    let shapes = [substrate, layer(0, 0.42, 0.46)];
    let scene = Scene::new(&grid, grid.nodes(), &[|_| 1.0, |_| 9.0], &shapes);
    assert_close(scene.edges()[0][[4, 2, 0]], 0.6 / (0.2 / 9.0 + 0.4));
    let sides =
        [[0.0, 0.2], [0.6, 1.0]].map(|[from, to]| Segment { node: [4, 5, 0], axis: 0, from, to });
    let sides = scene.map.segments(&sides, &scene).unwrap();
    assert_close(sides[0], 0.7 * 9.0 + 0.3);
    assert_close(sides[1], 1.0);
}

#[test]
fn shells_are_weighted_by_their_radius() {
    let grid = Grid { system: CoordinateSystem::Cylindrical, ..grid(2) };
    let expected = |r: f64| 1.0 + 4.0 * (r * r - 0.15 * 0.15) / (0.25 * 0.25 - 0.15 * 0.15);
    let shaped = Scene::new(&grid, grid.nodes(), &[|_| 1.0, |_| 5.0], &[layer(1, 0.0, 0.23)]);
    assert_close(shaped.edges()[0][[3, 2, 0]], expected(0.23));
    let step = |[_, r, _]: Point| if r < 0.2 { 5.0 } else { 1.0 };
    assert_close(
        Scene::new(&grid, grid.nodes(), &[step], &[]).edges()[0][[3, 2, 0]],
        expected(0.2),
    );
}

#[test]
fn a_normal_is_true_where_cells_are_long_and_change_in_size() {
    let axes = [vec![0.0, 0.3, 0.3001, 1.0], vec![0.0, 0.4, 0.4002, 1.0]].map(Axis::graded);
    let grid = Grid::new(CoordinateSystem::Cartesian, &axes);
    let disc = Shape::Sphere { center: [0.0; 3], radius: 0.5 };
    let scene = Scene::new(&grid, grid.nodes(), &[|_| 1.0, |_| 4.0], &[disc]);
    let surfaces = Surfaces { ray_caster: &scene.map.ray_caster, values: &scene };
    for x in [0.1, 0.29999, 0.3, 0.30005, 0.45] {
        let point = [x, f64::sqrt(0.25 - x * x), 0.0];
        for axis in 0..2 {
            let normal = surfaces.normal(axis, grid.index_at(point));
            assert!((0..2).all(|it| (normal[it] - 2.0 * point[it]).abs() < 1e-4), "{normal:?}");
        }
    }
}

#[test]
fn no_edge_depends_on_the_box() {
    let grid = grid(3);
    let ball = |center, radius| Shape::Sphere { center, radius };
    let shapes = [ball([0.5, 0.4, 0.55], 0.37), ball([0.4; 3], 0.21)];
    let edges =
        |nodes| Scene::new(&grid, nodes, &[|[x, y, z]| 1.0 + x * y + z, |_| 8.0], &shapes).edges();
    let nodes = IndexBox { lower: [3, 0, 5], upper: [11, 5, 9] };
    let (whole, part) = (edges(grid.nodes()), edges(nodes));
    for axis in 0..3 {
        nodes
            .edges(axis)
            .indices()
            .for_each(|node| assert_close(part[axis][node], whole[axis][node]));
    }
}
