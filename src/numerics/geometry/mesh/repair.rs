//! Checks that triangles enclose a volume, and repairs the flaws that exporters leave.
//!
//! A surface is closed when each edge belongs to an even number of triangles.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facet::Triangle;
use crate::numerics::geometry::bvh::Bvh;
use crate::numerics::geometry::vector::{across, dot, length, subtract, unit};
use crate::numerics::geometry::{Bounds, Line};
use crate::numerics::grid::{IndexBox, Point};

/// Corners closer than this fraction of the largest coordinate differ only by rounding, to single
/// precision or to the six digits of a text file.
pub(super) const WELD_TOLERANCE: f64 = 2e-6;

/// Where a surface is open.
#[derive(Debug)]
pub(crate) struct Hole {
    /// One edge of its rim.
    pub edge: [Point; 2],
    /// How many edges lack a neighbour in all.
    pub edges: usize,
}

type Edge = [usize; 2];

pub(super) struct IndexedMesh {
    pub corners: Vec<Point>,
    pub triangles: Vec<[usize; 3]>,
    weld_distance: f64,
}

/// The triangles keep their order and the turn of their corners. Those that fill cracks come last.
pub(super) fn sealed(triangles: &[Triangle]) -> Result<IndexedMesh, Hole> {
    let mut surface = IndexedMesh::new(triangles);
    let mut open = surface.open_edges();
    for repair in [IndexedMesh::weld, IndexedMesh::fill_t_junctions, IndexedMesh::drop_duplicates] {
        if !open.is_empty() {
            repair(&mut surface, &open);
            open = surface.open_edges();
        }
    }
    match open.first() {
        Some(edge) => Err(Hole { edge: edge.map(|it| surface.corners[it]), edges: open.len() }),
        None => Ok(surface),
    }
}

/// An edge as one number, whichever way it runs. No file has 2^32 corners.
pub(super) fn edge_key(a: usize, b: usize) -> u64 {
    (a.min(b) as u64) << 32 | a.max(b) as u64
}

/// A triangle's corners in increasing order, which its copies share.
pub(super) fn sorted(mut triangle: [usize; 3]) -> [usize; 3] {
    triangle.sort_unstable();
    triangle
}

impl IndexedMesh {
    pub(super) fn new(triangles: &[Triangle]) -> Self {
        let mut corners = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut number = |corner: Point| {
            // Adding zero makes -0 into 0.
            *numbers.entry(corner.map(|at| (at + 0.0).to_bits())).or_insert_with(|| {
                corners.push(corner);
                corners.len() - 1
            })
        };
        let triangles = triangles.iter().map(|triangle| triangle.map(&mut number)).collect();
        let size = corners.as_flattened().iter().fold(0.0, |size: f64, at| size.max(at.abs()));
        Self { corners, triangles, weld_distance: WELD_TOLERANCE * size }
    }

    pub(super) fn open_edges(&self) -> Vec<Edge> {
        let sides = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<u64> =
            sides.filter(|[a, b]| a != b).map(|[a, b]| edge_key(a, b)).collect();
        edges.sort_unstable();
        let open = edges.chunk_by(|a, b| a == b).filter(|uses| uses.len() % 2 == 1);
        open.map(|uses| [(uses[0] >> 32) as usize, uses[0] as u32 as usize]).collect()
    }

    /// Joins the ends of open edges that nearly coincide, as where a surface of revolution closes.
    pub(super) fn weld(&mut self, open: &[Edge]) {
        let mut kept: FxHashMap<[i64; 3], usize> = FxHashMap::default();
        let mut renumbered: Vec<usize> = (0..self.corners.len()).collect();
        for corner in ends(open) {
            let bin = self.corners[corner].map(|at| (at / self.weld_distance).round() as i64);
            let nearby = IndexBox::of_shape([3; 3]).indices().find_map(|step| {
                kept.get(&[0, 1, 2].map(|axis| bin[axis].wrapping_add(step[axis] as i64 - 1)))
            });
            match nearby {
                Some(&nearby) => renumbered[corner] = nearby,
                None => _ = kept.insert(bin, corner),
            }
        }
        for corner in self.triangles.as_flattened_mut() {
            *corner = renumbered[*corner];
        }
    }

    /// Closes T-junctions, where one long edge faces several short ones, with triangles of almost
    /// no area.
    pub(super) fn fill_t_junctions(&mut self, open: &[Edge]) {
        let open_ends = Bvh::new(ends(open), |&corner| Bounds::around([self.corners[corner]]));
        for &[from, to] in open {
            let edge = subtract(self.corners[to], self.corners[from]);
            let (direction, edge_length) = (unit(edge), length(edge));
            let on_edge = |&corner: &usize| {
                let offset = subtract(self.corners[corner], self.corners[from]);
                let along = dot(offset, direction);
                let between = corner != to && along > 0.0 && along < edge_length;
                (between && length(across(offset, direction)) <= self.weld_distance)
                    .then_some((along, corner))
            };
            let (origin, range) = (self.corners[from], [0.0, edge_length]);
            let (line, mut splits) =
                (Line { origin, direction, range, cell: edge_length }, Vec::new());
            open_ends
                .visit_near(&line, self.weld_distance, |corner| splits.extend(on_edge(corner)));
            splits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            splits.push((edge_length, to));
            self.triangles.extend(splits.windows(2).map(|pair| [from, pair[0].1, pair[1].1]));
        }
    }

    /// Keeps one copy of each triangle that was written more than once beside an open edge.
    fn drop_duplicates(&mut self, open: &[Edge]) {
        let mut seen = FxHashSet::default();
        self.triangles.retain(|triangle| {
            let [a, b, c] = sorted(*triangle);
            let at_rim = [[a, b], [b, c], [a, c]].iter().any(|it| open.binary_search(it).is_ok());
            !at_rim || seen.insert([a, b, c])
        });
    }

    /// Removes copies of a shell that was written an even number of times, which by the even-odd
    /// rule would enclose nothing. If that leaves the shell open, it is a two-sided sheet, and
    /// stays as it was.
    pub(super) fn drop_copied_shells(&mut self, shells: &[usize]) {
        let mut all: Vec<_> = self.triangles.iter().map(|&it| sorted(it)).zip(0..).collect();
        all.sort_unstable();
        let alike =
            || all.chunk_by(|a, b| a.0 == b.0).map(|copies| (shells[copies[0].0[0]], copies));
        let mut halvings = vec![u32::MAX; shells.len()];
        for (shell, copies) in alike() {
            halvings[shell] = halvings[shell].min(copies.len().trailing_zeros());
        }
        if alike().all(|(shell, _)| halvings[shell] == 0) {
            return;
        }
        let written = std::mem::take(&mut self.triangles);
        let thinned = |halvings: &[u32]| {
            let kept =
                alike().flat_map(|(shell, copies)| &copies[..copies.len() >> halvings[shell]]);
            let mut kept: Vec<usize> = kept.map(|&(_, number)| number).collect();
            kept.sort_unstable();
            kept.into_iter().map(|number| written[number]).collect()
        };
        self.triangles = thinned(&halvings);
        self.open_edges().iter().for_each(|edge| halvings[shells[edge[0]]] = 0);
        self.triangles = thinned(&halvings);
    }
}

fn ends(edges: &[Edge]) -> Vec<usize> {
    let mut ends = edges.as_flattened().to_vec();
    ends.sort_unstable();
    ends.dedup();
    ends
}
