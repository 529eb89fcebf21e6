//! Splits a closed surface into its parts: the closed surfaces that share only corners, edges or faces.
//!
//! Triangles that are alone on an edge belong together, and so make *patches*. A patch that is closed
//! is a part. The others meet where more than two triangles share an edge. Programs write one body
//! after another, so those are gathered in the file's order, and a part ends as soon as it is closed.

use rustc_hash::FxHashMap;

use super::repair::{edge_key, sorted};
use super::shells::connect;

/// One triangle's use of an edge.
#[derive(Clone, Copy)]
struct Side {
    edge: u64,
    triangle: u32,
    /// 1 or -1, for the way that the triangle runs along the edge.
    way: i32,
}

pub(super) struct Parts {
    /// For each triangle, the number of its part.
    pub numbers: Vec<usize>,
    /// For each part, whether its triangles all face outward or all inward.
    pub are_oriented: Vec<bool>,
    /// A triangle of a part that may be several bodies, whose overlap would then be left empty.
    pub doubtful: Option<usize>,
}

pub(super) fn split(triangles: &[[usize; 3]], shells: &[usize]) -> Parts {
    let sides = sides(triangles);
    let edges = || sides.chunk_by(|a, b| a.edge == b.edge);
    let pairs = edges().filter_map(|uses| <[Side; 2]>::try_from(uses).ok());
    let pairs: Vec<_> = pairs.map(|pair| pair.map(|side| side.triangle as usize)).collect();
    let patches = connect(triangles.len(), &pairs);
    let shared: Vec<Side> = edges().filter(|uses| uses.len() > 2).flatten().copied().collect();
    let shell_of = |side: &Side| shells[triangles[side.triangle as usize][0]];
    let mut oriented_shells = vec![true; shells.len()];
    for uses in edges() {
        oriented_shells[shell_of(&uses[0])] &= uses.iter().map(|it| it.way).sum::<i32>() == 0;
    }
    let owners = gather(&patches, shared, shell_of, &oriented_shells);
    let numbers: Vec<usize> = patches.iter().map(|&patch| owners[patch]).collect();

    let (are_oriented, mut is_suspect) = inspect(&sides, &numbers, owners.len());
    mark_interleaved(&numbers, &patches, &mut is_suspect);
    let is_doubtful = |&it: &usize| is_suspect[numbers[it]] && !are_oriented[numbers[it]];
    let doubtful = unpaired((0..triangles.len()).filter(is_doubtful), triangles, &numbers);
    Parts { numbers, are_oriented, doubtful }
}

/// Sorted by edge. A triangle that repeats a corner has none.
fn sides(triangles: &[[usize; 3]]) -> Vec<Side> {
    let mut sides = Vec::with_capacity(3 * triangles.len());
    for (triangle, &[a, b, c]) in
        (0..).zip(triangles).filter(|(_, [a, b, c])| a != b && b != c && a != c)
    {
        let side =
            |(a, b)| Side { edge: edge_key(a, b), triangle, way: if a < b { 1 } else { -1 } };
        sides.extend([(a, b), (b, c), (c, a)].map(side));
    }
    sides.sort_unstable_by_key(|side| side.edge);
    sides
}

/// For each patch, the first patch of its part. `shared` has the sides of the edges between patches.
fn gather(
    patches: &[usize],
    mut shared: Vec<Side>,
    shell_of: impl Fn(&Side) -> usize,
    oriented_shells: &[bool],
) -> Vec<usize> {
    let mut owners: Vec<usize> = (0..patches.iter().max().map_or(0, |last| last + 1)).collect();
    let place = |side: &Side| (shell_of(side), patches[side.triangle as usize]);
    shared.sort_by_key(place);
    for shell in shared.chunk_by(|a, b| place(a).0 == place(b).0) {
        // Where the triangles face one way, only a part that does too counts as closed.
        let is_oriented = oriented_shells[shell_of(&shell[0])];
        let (mut rim, mut first) = (Rim::of(&[], is_oriented), None);
        for sides in shell.chunk_by(|a, b| place(a) == place(b)) {
            if !Rim::of(sides, is_oriented).is_closed() {
                let patch = place(&sides[0]).1;
                owners[patch] = *first.get_or_insert(patch);
                rim.add(sides);
                first = first.filter(|_| !rim.is_closed());
            }
        }
    }
    owners
}

/// The edges at which some patches are open.
struct Rim {
    /// The sum of the ways along each edge, or else its parity.
    open: FxHashMap<u64, i32>,
    is_oriented: bool,
}

impl Rim {
    fn of(sides: &[Side], is_oriented: bool) -> Self {
        let mut rim = Self { open: FxHashMap::default(), is_oriented };
        rim.add(sides);
        rim
    }

    fn add(&mut self, sides: &[Side]) {
        for side in sides {
            let before = self.open.remove(&side.edge).unwrap_or(0);
            let now = if self.is_oriented { before + side.way } else { before ^ 1 };
            self.open.extend((now != 0).then_some((side.edge, now)));
        }
    }

    fn is_closed(&self) -> bool {
        self.open.is_empty()
    }
}

/// For each of `count` parts, whether it is oriented, and whether it uses an edge more than twice.
fn inspect(sides: &[Side], numbers: &[usize], count: usize) -> (Vec<bool>, Vec<bool>) {
    let mut are_oriented = vec![true; count];
    let mut are_tangled = vec![false; count];
    let mut uses = Vec::new();
    for edge in sides.chunk_by(|a, b| a.edge == b.edge) {
        uses.clear();
        uses.extend(edge.iter().map(|side| (numbers[side.triangle as usize], side.way)));
        uses.sort_unstable();
        for own in uses.chunk_by(|a, b| a.0 == b.0) {
            are_oriented[own[0].0] &= own.iter().map(|it| it.1).sum::<i32>() == 0;
            are_tangled[own[0].0] |= own.len() > 2;
        }
    }
    (are_oriented, are_tangled)
}

/// Marks the gathered parts that the file does not write one after another, since it was then chance
/// which patches they got.
fn mark_interleaved(numbers: &[usize], patches: &[usize], is_suspect: &mut [bool]) {
    let mut is_gathered = vec![false; is_suspect.len()];
    numbers.iter().zip(patches).for_each(|(&part, &patch)| is_gathered[part] |= part != patch);
    let mut order: Vec<usize> = numbers.iter().copied().filter(|&part| is_gathered[part]).collect();
    order.dedup();
    let mut is_seen = vec![false; is_suspect.len()];
    for part in order {
        is_suspect[part] |= std::mem::replace(&mut is_seen[part], true);
    }
}

/// One of some triangles that has no copy in its part. A part with none is a two-sided sheet.
fn unpaired(
    some: impl Iterator<Item = usize>,
    triangles: &[[usize; 3]],
    parts: &[usize],
) -> Option<usize> {
    let mut all: Vec<_> = some.map(|it| ((parts[it], sorted(triangles[it])), it)).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a.0 == b.0).find(|copies| copies.len() % 2 == 1).map(|copies| copies[0].1)
}
