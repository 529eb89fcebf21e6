//! Boxes that share corners, edges and faces, against the cells that they cover.

use super::{Mesh, Triangle};
use crate::numerics::geometry::{Bounds, Line};
use crate::numerics::grid::{IndexBox, Point};

/// The triangles all face outward.
fn outward(Bounds { lower, upper }: Bounds) -> Vec<Triangle> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| [lower, upper][bits >> axis & 1][axis]);
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let halves = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    halves.map(|triangle| triangle.map(corner)).collect()
}

fn turned([a, b, c]: Triangle) -> Triangle {
    [a, c, b]
}

/// Whether the mesh holds the middles of just those unit cells that `expected` does.
fn agrees(mesh: &Mesh, expected: impl Fn(Point) -> bool) -> bool {
    IndexBox::of_shape([3; 3]).indices().all(|cell| {
        let origin = cell.map(|index| index as f64 + 0.5);
        let line = Line { origin, direction: [0.0, 1.0, 0.0], range: [0.0; 2], cell: 1.0 };
        mesh.spans(&line, 1e-9).within([0.0; 2]).is_empty() != expected(origin)
    })
}

fn holds(bounds: &Bounds, point: Point) -> bool {
    bounds.holds(&Bounds::around([point]))
}

/// Two to four boxes with whole coordinates from 0 to 3, none of which lies within another.
fn random_boxes(random: &mut fastrand::Rng) -> Vec<Bounds> {
    let mut boxes: Vec<Bounds> = Vec::new();
    for _ in 0..4 {
        let lower = [(); 3].map(|()| random.u8(0..3).saturating_sub(random.u8(0..2)));
        let upper = lower.map(|lower| f64::from(random.u8(lower + 1..=3)));
        let new = Bounds { lower: lower.map(f64::from), upper };
        if !boxes.iter().any(|old| old.holds(&new) || new.holds(old)) {
            boxes.push(new);
        }
    }
    boxes
}

#[test]
fn bodies_that_touch_and_overlap_are_joined_however_they_face() {
    let mut random = fastrand::Rng::with_seed(1);
    for trial in 0..600 {
        let boxes = random_boxes(&mut random);
        let triangles = boxes.iter().copied().flat_map(outward);
        let face = |it| if trial % 2 == 1 && random.bool() { turned(it) } else { it };
        let mesh = Mesh::new(&triangles.map(face).collect::<Vec<_>>()).unwrap();
        assert!(agrees(&mesh, |point| boxes.iter().any(|it| holds(it, point))), "{boxes:?}");
        assert_eq!(mesh.doubt(), None, "{boxes:?}");
    }
}

#[test]
fn shuffled_bodies_are_joined_or_else_in_doubt() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut doubts = [0, 0];
    for trial in 0..2000 {
        let boxes = random_boxes(&mut random);
        let triangles = boxes.iter().copied().flat_map(outward);
        let face = |it| if trial % 2 == 1 && random.bool() { turned(it) } else { it };
        let mut triangles: Vec<_> = triangles.map(face).collect();
        random.shuffle(&mut triangles);
        let mesh = Mesh::new(&triangles).unwrap();
        let is_joined = agrees(&mesh, |point| boxes.iter().any(|it| holds(it, point)));
        assert!(is_joined || trial % 2 == 1 && mesh.doubt().is_some(), "{trial}: {boxes:?}");
        doubts[trial % 2] += usize::from(mesh.doubt().is_some());
    }
    assert!(doubts[0] < 20 && doubts[1] < 300, "{doubts:?}");
}

#[test]
fn a_surface_that_touches_a_body_from_inside_is_a_cavity_if_it_faces_inward() {
    let body = Bounds { lower: [0.0; 3], upper: [3.0; 3] };
    for upper in [[2.0; 3], [2.0, 2.0, 3.0], [2.0, 3.0, 3.0]] {
        let inner = Bounds { lower: [0.0; 3], upper };
        let with = |face: &dyn Fn((usize, Triangle)) -> Triangle| {
            let triangles = outward(inner).into_iter().enumerate().map(face);
            Mesh::new(&triangles.chain(outward(body)).collect::<Vec<_>>()).unwrap()
        };
        let cavity = with(&|(_, it)| turned(it));
        assert!(agrees(&cavity, |point| !holds(&inner, point)) && cavity.doubt().is_none());
        let buried = with(&|(_, it)| it);
        assert!(agrees(&buried, |_| true) && buried.doubt().is_some());
        let unclear = with(&|(number, it)| if number < 5 { turned(it) } else { it });
        assert!(agrees(&unclear, |point| !holds(&inner, point)) && unclear.doubt().is_some());
    }
}

#[test]
fn the_surface_of_any_set_of_cells_holds_just_those() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let mut cells: Vec<_> = IndexBox::of_shape([3; 3]).indices().collect();
        cells.retain(|_| random.f64() < 0.7);
        let is_filled = |point: Point| cells.iter().any(|it| it.map(|i| i as f64 + 0.5) == point);
        let exposed = |cell: &[usize; 3]| {
            let lower = cell.map(|index| index as f64);
            let mut triangles = outward(Bounds { lower, upper: lower.map(|at| at + 1.0) });
            triangles.retain(|&triangle| {
                let middle = Bounds::around(triangle).at([0.5; 3]);
                !is_filled([0, 1, 2].map(|axis| 2.0 * middle[axis] - lower[axis] - 0.5))
            });
            triangles
        };
        let mesh = Mesh::new(&cells.iter().flat_map(exposed).collect::<Vec<_>>()).unwrap();
        assert!(agrees(&mesh, is_filled) && mesh.doubt().is_none(), "{cells:?}");
    }
}

#[test]
fn a_pin_through_two_plates_that_abut_is_no_cavity() {
    let boxes =
        [([0.0; 3], [3.0, 1.0, 3.0]), ([0.0, 1.0, 0.0], [3.0; 3]), ([1.0, 0.2, 1.0], [2.0; 3])];
    let triangles = boxes.map(|(lower, upper)| outward(Bounds { lower, upper })).concat();
    assert!(agrees(&Mesh::new(&triangles).unwrap(), |_| true));
}
