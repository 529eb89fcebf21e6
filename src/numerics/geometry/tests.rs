//! Solids against the conditions that define them, and cuts against closed forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use super::cut::EdgeIntersection;
use super::mesh::Triangle;
use super::vector::{across, dot, length, subtract, unit};
use super::*;
use crate::numerics::grid::{Axis, CoordinateSystem, Grid, IndexBox, Point, SNAP};

fn grid(cells: &[usize]) -> Grid {
    let axes: Vec<_> = cells.iter().map(|&cells| Axis::new(0.0, 1.0, cells)).collect();
    Grid::new(CoordinateSystem::Cartesian, &axes)
}

fn block(lower: Point, upper: Point) -> Arc<Shape> {
    Arc::new(Shape::Box { lower, upper })
}

fn solid(shape: &Shape, grid: &Grid) -> Solid {
    Solid::new(shape, grid, &|_| unreachable!())
}

fn supplied(supplied: Supplied, grid: &Grid) -> Solid {
    Solid::new(&Shape::Supplied(0), grid, &|_| supplied.clone())
}

fn meshed(triangles: &[Triangle], grid: &Grid) -> Solid {
    supplied(Supplied::Mesh(Arc::new(Mesh::new(triangles).unwrap())), grid)
}

fn cuts(solid: &Solid, grid: &Grid) -> Cuts {
    cut(&[solid], grid, grid.nodes())
}

#[track_caller]
fn assert_same_cuts(one: &Solid, other: &Solid, grid: &Grid) {
    let (one, other) = (cuts(one, grid), cuts(other, grid));
    assert_eq!(one.inside, other.inside);
    assert_eq!(one.edges.len(), other.edges.len());
    for (a, b) in one.edges.iter().zip(&other.edges) {
        assert_eq!((a.node, a.axis), (b.node, b.axis));
        assert!((a.first - b.first).abs() + (a.last - b.last).abs() < 1e-9, "{a:?} {b:?}");
    }
}

/// Checks spans on random lines against a function that is negative inside and 0 on the surface.
#[track_caller]
fn assert_follows(solid: &Solid, dimensions: usize, level: impl Fn(Point) -> f64) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut crossings = 0;
    for trial in 0..600 {
        let mut point =
            |shift: f64| [0, 1, 2].map(|i| f64::from(i < dimensions) * (random.f64() - shift));
        let (origin, slanted) = (point(0.0), unit(point(0.5)));
        let straight = [0, 1, 2].map(|axis| f64::from(axis == trial / 2 % dimensions));
        let direction = [slanted, straight][trial % 2];
        let line = Line { origin, direction, range: [-2.0, 2.0], cell: 0.1 };
        let spans: Vec<_> = solid.spans(&line).into_iter().collect();
        for &end in spans.as_flattened().iter().filter(|end| end.abs() < 2.0) {
            assert!(level(line.at(end)).abs() < 1e-10, "{line:?} at {end}");
            crossings += 1;
        }
        for t in (-100..100).map(|step| f64::from(step) / 100.0) {
            let inside = spans.iter().any(|&[from, to]| (from..=to).contains(&t));
            assert_eq!(inside, level(line.at(t)) <= 0.0, "{line:?} at {t}");
        }
    }
    assert!(crossings > 100);
}

#[test]
fn round_primitives_follow_their_definitions() {
    let grid = grid(&[8; 3]);
    let (center, radius) = ([0.4, 0.5, 0.6], 0.3);
    let ball = solid(&Shape::Sphere { center, radius }, &grid);
    assert_follows(&ball, 3, |point| length(subtract(point, center)) - radius);

    let start = [0.3, 0.4, 0.2];
    for end in [[0.7, 0.5, 0.9], [0.3, 0.4, 0.5]] {
        let (axis, height) = (unit(subtract(end, start)), length(subtract(end, start)));
        let polar = |point| {
            let offset = subtract(point, start);
            (dot(offset, axis), length(across(offset, axis)))
        };
        let tube = |bore: f64, first: f64, last: f64| {
            move |point| {
                let (z, r) = polar(point);
                (r - first - (last - first) * z / height).max(bore - r).max(-z).max(z - height)
            }
        };
        let shape = Shape::Cylinder { start, end, radius };
        assert_follows(&solid(&shape, &grid), 3, tube(-1.0, radius, radius));
        let shape = Shape::Pipe { start, end, inner_radius: 0.2, outer_radius: 0.4 };
        assert_follows(&solid(&shape, &grid), 3, tube(0.2, 0.4, 0.4));
        for (start_radius, end_radius) in [(0.5, 0.0), (0.1, 0.4)] {
            let shape = Shape::Cone { start, end, start_radius, end_radius };
            assert_follows(&solid(&shape, &grid), 3, tube(-1.0, start_radius, end_radius));
        }
        for (major_radius, minor_radius) in [(0.4, 0.12), (0.2, 0.3)] {
            let shape = Shape::Torus { center: start, axis, major_radius, minor_radius };
            assert_follows(&solid(&shape, &grid), 3, |point| {
                let (z, r) = polar(point);
                z.hypot(r - major_radius) - minor_radius
            });
        }
    }
}

#[test]
fn rotation_is_anticlockwise_and_the_outer_motion_comes_last() {
    let bar = block([0.0, -0.1, 0.0], [0.6, 0.1, 0.0]);
    let turned = Arc::new(Shape::Rotate { shape: bar, angle: 0.5, axis: [0.0, 0.0, 1.0] });
    let moved = Shape::Translate { shape: turned, offset: [0.2, 0.3, 0.0] };
    assert_follows(&solid(&moved, &grid(&[8, 8])), 2, |[x, y, _]| {
        let (x, y, (sine, cosine)) = (x - 0.2, y - 0.3, 0.5_f64.sin_cos());
        ((x * cosine + y * sine - 0.3).abs() - 0.3).max((y * cosine - x * sine).abs() - 0.1)
    });
}

#[test]
fn an_l_on_grid_lines_is_the_same_however_it_is_written() {
    let grid = grid(&[10, 10]);
    let flat = |[a, b, c, d]: [f64; 4]| block([a, b, 0.0], [c, d, 0.0]);
    let union = Shape::Union(vec![flat([0.1, 0.3, 0.7, 0.55]), flat([0.1, 0.55, 0.3, 0.9])]);
    let expected = solid(&union, &grid);
    assert_eq!(cuts(&expected, &grid).inside.values.iter().filter(|&&it| it).count(), 21 + 12);

    let points = vec![[0.1, 0.3], [0.7, 0.3], [0.7, 0.55], [0.3, 0.55], [0.3, 0.9], [0.1, 0.9]];
    let turned = points.iter().map(|&[x, y]| [y, -x]).collect();
    let shape = Arc::new(Shape::Polygon { points: turned });
    for shape in [
        Shape::Polygon { points },
        Shape::Rotate { shape, angle: FRAC_PI_2, axis: [0.0, 0.0, 2.0] },
        Shape::Difference(flat([0.1, 0.3, 0.7, 0.9]), flat([0.1 + 0.2, 0.55, 0.7, 0.9])),
        Shape::Complement(Arc::new(Shape::Complement(Arc::new(union)))),
    ] {
        assert_same_cuts(&solid(&shape, &grid), &expected, &grid);
    }
    let condition =
        |[x, y, _]: Point| x > 0.1 && y > 0.3 && (x < 0.7 && y < 0.55 || x < 0.3 && y < 0.9);
    assert_same_cuts(&supplied(Supplied::Region(Arc::new(condition)), &grid), &expected, &grid);
}

impl<F: Fn(Point) -> bool + Send + Sync> Region for F {
    fn may_be_undefined(&self, _: &Bounds) -> bool {
        false
    }

    fn evaluate(&self, points: &[Point], out: &mut [f64]) {
        out.iter_mut().zip(points).for_each(|(value, &point)| *value = f64::from(self(point)));
    }

    fn classify(&self, _: &Bounds) -> Option<bool> {
        None
    }
}

#[test]
fn a_complement_has_the_surface_but_no_wall_where_two_parts_abut() {
    let grid = grid(&[10]);
    let slab = |from, to| block([from, 0.0, 0.0], [to, 0.0, 0.0]);
    let gap = Arc::new(Shape::Union(vec![slab(0.2, 0.45), slab(0.45, 0.7)]));
    let found = cuts(&solid(&Shape::Complement(gap), &grid), &grid);
    let inside: Vec<_> = (0..=10).filter(|&node| found.inside.values[node]).collect();
    assert_eq!((inside, found.edges), (vec![0, 1, 2, 7, 8, 9, 10], vec![]));
}

#[test]
fn sheets_cut_their_edge_and_a_node_within_a_millionth_of_a_cell_belongs() {
    let grid = grid(&[10]);
    let sheet = |at| solid(&block([at, 0.0, 0.0], [at, 0.0, 0.0]), &grid);
    let found = cut(&[&sheet(0.52), &sheet(0.57), &sheet(1.5)], &grid, grid.nodes());
    let [EdgeIntersection { node: [5, 0, 0], first, last, .. }] = found.edges[..] else { panic!() };
    assert!((first - 0.2).abs() + (last - 0.7).abs() < 1e-12);
    assert_eq!(found.touched, [true, true, false]);
    assert!(cuts(&sheet(0.5 + 0.9e-7), &grid).inside.values[5]);
    assert!(!cuts(&sheet(0.5 + 1.1e-7), &grid).inside.values[5]);
}

#[test]
fn cuts_do_not_depend_on_the_box() {
    let grid = grid(&[9, 10, 11]);
    let ball = Arc::new(Shape::Sphere { center: [0.5; 3], radius: 0.3 });
    let solid = solid(&Shape::Difference(block([0.1; 3], [0.8; 3]), ball), &grid);
    let nodes = IndexBox { lower: [2, 5, 3], upper: [6, 11, 8] };
    let (mut whole, part) = (cuts(&solid, &grid), cut(&[&solid], &grid, nodes));
    whole.edges.retain(|edge| nodes.edges(edge.axis).contains(edge.node));
    assert!(nodes.indices().all(|node| whole.inside[node] == part.inside[node]));
    assert!(whole.edges == part.edges && part.edges.len() > 20);
}

#[test]
fn deep_shapes_need_no_stack() {
    let grid = grid(&[4]);
    let mut chain = vec![block([0.3, 0.0, 0.0], [0.6, 0.0, 0.0])];
    for level in 0..30_000 {
        chain.push(Arc::new(Shape::Union(vec![chain[level].clone()])));
    }
    assert_eq!(cuts(&solid(&chain[30_000], &grid), &grid).edges.len(), 2);
    while chain.pop().is_some() {}
}

/// The faces of a box. Half of the triangles face inward.
fn box_triangles(lower: Point, upper: Point) -> Vec<Triangle> {
    let corners = Bounds { lower, upper }.corners();
    let faces =
        [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let halves = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [d, c, a]]);
    halves.map(|triangle| triangle.map(|corner| corners[corner])).collect()
}

#[test]
fn lines_through_the_edges_corners_and_faces_of_a_mesh_are_counted_once() {
    let grid = grid(&[10; 3]);
    let (lower, upper) = ([0.2; 3], [0.7, 0.7, 0.75]);
    let expected = solid(&block(lower, upper), &grid);
    assert_same_cuts(&meshed(&box_triangles(lower, upper), &grid), &expected, &grid);
    let halves = [box_triangles(lower, [0.45, 0.7, 0.75]), box_triangles([0.45, 0.2, 0.2], upper)];
    assert_same_cuts(&meshed(&halves.concat(), &grid), &expected, &grid);

    let tips =
        |axis| [0.1, 0.9].map(|at| [0, 1, 2].map(|other| if other == axis { at } else { 0.5 }));
    let faces = (0..8).map(|face| [0, 1, 2].map(|axis| tips(axis)[face >> axis & 1]));
    let octahedron = meshed(&faces.collect::<Vec<_>>(), &grid);
    assert_follows(&octahedron, 3, |point| {
        point.iter().map(|at| (at - 0.5).abs()).sum::<f64>() - 0.4
    });
    let inside = cuts(&octahedron, &grid).inside;
    for node in grid.nodes().indices() {
        assert_eq!(inside[node], node.iter().map(|index| index.abs_diff(5)).sum::<usize>() <= 4);
    }
}

#[test]
fn gaps_t_junctions_and_duplicates_are_repaired_but_a_hole_is_reported() {
    let on_sphere = |i: u32, j: u32| {
        let (polar, around) = (PI * f64::from(i) / 8.0, TAU * f64::from(j) / 8.0);
        [polar.sin() * around.cos(), polar.sin() * around.sin(), polar.cos()]
    };
    let quads = (0..64).map(|quad| (quad / 8, quad % 8)).flat_map(|(i, j)| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(k, l)| on_sphere(i + k, j + l));
        [[a, b, c], [a, c, d]]
    });
    assert!(Mesh::new(&quads.collect::<Vec<_>>()).is_ok());

    let grid = grid(&[10; 3]);
    let mut triangles = box_triangles([0.2; 3], [0.75; 3]);
    let [a, b, c] = triangles.remove(0);
    let Err(hole) = Mesh::new(&triangles) else { panic!() };
    assert!(hole.edges == 3 && hole.edge.iter().all(|end| [a, b, c].contains(end)));
    let middle = [0, 1, 2].map(|axis| a[axis].midpoint(c[axis]));
    triangles.extend([[a, b, middle], [middle, b, c], triangles[7]]);
    assert_same_cuts(&meshed(&triangles, &grid), &solid(&block([0.2; 3], [0.75; 3]), &grid), &grid);
}

#[test]
fn bodies_in_one_mesh_are_joined_and_a_shell_within_one_is_a_cavity() {
    let grid = grid(&[10; 3]);
    let bounds = [
        ([0.1; 3], [0.7; 3]),
        ([0.2; 3], [0.55; 3]),
        ([0.3; 3], [0.42; 3]),
        ([0.6, 0.1, 0.33], [0.9, 0.5, 0.6]),
    ];
    let triangles = bounds.map(|(lower, upper)| box_triangles(lower, upper)).concat();
    let [body, cavity, island, arm] = bounds.map(|(lower, upper)| block(lower, upper));
    let expected = Shape::Union(vec![Arc::new(Shape::Difference(body, cavity)), island, arm]);
    assert_same_cuts(&meshed(&triangles, &grid), &solid(&expected, &grid), &grid);
}

#[test]
fn a_body_that_is_written_twice_is_still_solid() {
    let (grid, [lower, upper]) = (grid(&[10; 3]), [[0.23; 3], [0.61; 3]]);
    let once = box_triangles(lower, upper);
    for copies in [2, 4] {
        let twice = meshed(&once.repeat(copies), &grid);
        assert_same_cuts(&twice, &solid(&block(lower, upper), &grid), &grid);
    }
}

#[test]
fn a_bar_with_both_ends_in_another_body_is_no_cavity() {
    // Two blocks that share a corner are one shell.
    let mut triangles = box_triangles([0.05; 3], [0.55, 0.55, 0.95]);
    triangles.extend(box_triangles([0.55, 0.55, 0.05], [0.95; 3]));
    let slanted = |[x, y, z]: Point| if y > 0.0 { [x + 0.4, 0.67, z] } else { [x, 0.27, z] };
    let bar = box_triangles([0.42, 0.0, 0.33], [0.48, 1.0, 0.47]);
    triangles.extend(bar.into_iter().map(|corners| corners.map(slanted)));
    let grid = grid(&[20; 3]);
    let inside = cuts(&meshed(&triangles, &grid), &grid).inside;
    // The first is in the bar alone, and the second where it enters a block.
    assert!(inside[[13, 9, 8]] && inside[[10, 6, 8]] && !inside[[17, 4, 8]]);
}

/// Cells that double from 1e-6 at the middle, where the grid has a node.
fn graded_axis() -> Axis {
    let outwards = (0..20).map(|power| 1e-6 * 2_f64.powi(power));
    let inwards = outwards.clone().rev().map(|distance| -distance);
    Axis::graded(inwards.chain([0.0]).chain(outwards).map(|offset| 0.5 + offset).collect())
}

#[test]
fn a_graded_grid_is_cut_by_its_local_cells() {
    for periodic in [false, true] {
        let axis = graded_axis().with_periodic(periodic);
        let grid = Grid::new(CoordinateSystem::Cartesian, &[axis.clone(), axis]);
        let (center, radius) = ([0.5 + 1e-6, 0.5 - 3e-6, 0.0], 2.3e-5);
        let disc = solid(&Shape::Sphere { center, radius }, &grid);
        // No interval arithmetic helps this region, so only fine enough samples find it.
        let condition = move |point| length(subtract(point, center)) < radius;
        let region = supplied(Supplied::Region(Arc::new(condition)), &grid);
        for solid in [disc, region] {
            let found = cut(&[&solid], &grid, solid.bounds().nodes_near(&grid));
            let held = found.inside.region.indices().filter(|&node| found.inside[node]);
            assert!(held.eq(grid.nodes().indices().filter(|&node| condition(grid.position(node)))));
            assert_eq!(found.edges.len(), 44);
            for EdgeIntersection { node, axis, first, last } in found.edges {
                let point = grid.point_on_edge(axis, node, if first > 0.0 { first } else { last });
                // A solid is grown by a margin, which stays below the smallest cell's snap.
                let miss = (length(subtract(point, center)) - radius).abs();
                assert!(miss < SNAP * grid.axes[axis].smallest_cell());
            }
        }
    }
}

#[test]
fn the_faces_of_a_box_as_a_sheet_are_met_where_its_surface_is() {
    let (grid, [lower, upper]) = (grid(&[10; 3]), [[0.2; 3], [0.7, 0.6, 0.75]]);
    let turned = |shape| Shape::Rotate { shape, angle: 0.3, axis: [1.0, 2.0, 3.0] };
    let mesh = Supplied::Mesh(Arc::new(Mesh::sheet(&box_triangles(lower, upper)).unwrap()));
    let sheet = Solid::new(&turned(Arc::new(Shape::Supplied(0))), &grid, &|_| mesh.clone());
    let filled = solid(&turned(block(lower, upper)), &grid);
    let mut random = fastrand::Rng::with_seed(1);
    let mut crossings = 0;
    for _ in 0..500 {
        let [origin, towards] = [(); 2].map(|()| [(); 3].map(|()| random.f64()));
        let direction = unit(subtract(towards, origin));
        let line = Line { origin, direction, range: [-2.0, 2.0], cell: 0.1 };
        let expected: Vec<_> = filled.spans(&line).into_iter().flatten().collect();
        let found: Vec<_> = sheet.spans(&line).into_iter().collect();
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(expected).all(|(span, t)| span.iter().all(|it| (it - t).abs() < 1e-9))
        );
        crossings += found.len();
    }
    assert!(crossings > 200);
}

#[test]
fn a_shell_is_unseen_unless_it_is_a_cavity_or_buried() {
    let grid = grid(&[10; 3]);
    let speck = |[x, y, z]: Point| box_triangles([x, y, z], [x + 0.04, y + 0.04, z + 0.04]);
    let specks = [[0.73; 3], [0.23; 3], [0.41, 0.33, 0.33], [1.23; 3]].map(speck).concat();
    let bodies = [box_triangles([0.1; 3], [0.43; 3]), box_triangles([0.42, 0.2, 0.2], [0.6; 3])];
    let found =
        unseen_parts(&[Arc::new(meshed(&[specks, bodies.concat()].concat(), &grid))], &grid);
    assert!(matches!(found[0][..], [at] if length(subtract(at, [0.75; 3])) < 1e-9), "{found:?}");
}
