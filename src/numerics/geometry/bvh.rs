//! A bounding volume hierarchy: boxes around items, to find the few that a line may meet.

use smallvec::{SmallVec, smallvec};

use super::vector::{longest_axis, subtract};
use super::{Bounds, Line};

const LEAF_ITEMS: usize = 4;

/// A binary tree that splits its items at the median. The children of box `i` are `2i + 1` and `2i
/// + 2`, so no links are stored.
pub(super) struct Bvh<T> {
    items: Vec<T>,
    boxes: Vec<Bounds>,
}

impl<T> Bvh<T> {
    pub(super) fn new(mut items: Vec<T>, bounds_of: impl Fn(&T) -> Bounds) -> Self {
        let leaves = items.len().div_ceil(LEAF_ITEMS).next_power_of_two();
        let mut boxes = vec![Bounds::NONE; 2 * leaves - 1];
        split(&mut items, 0, &mut boxes, &bounds_of);
        Self { items, boxes }
    }

    pub(super) fn items(&self) -> &[T] {
        &self.items
    }

    /// The items' bounds must stay as they are.
    pub(super) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.boxes[0]
    }

    /// Calls `visit` on every item within `margin` of the line, and perhaps on others.
    pub(super) fn visit_near<'a>(&'a self, line: &Line, margin: f64, visit: impl FnMut(&'a T)) {
        self.visit_where(|bounds| bounds.grown(margin).meets(line), visit);
    }

    /// Calls `visit` on every item whose bounds pass `test`, and perhaps on others. A box must pass
    /// if one that it holds does.
    pub(super) fn visit_where<'a>(
        &'a self,
        test: impl Fn(&Bounds) -> bool,
        mut visit: impl FnMut(&'a T),
    ) {
        let mut waiting: SmallVec<[_; 32]> = smallvec![(0, self.items.as_slice())];
        while let Some((branch, items)) = waiting.pop() {
            if !test(&self.boxes[branch]) {
                continue;
            }
            if items.len() <= LEAF_ITEMS {
                items.iter().for_each(&mut visit);
            } else {
                let (low, high) = items.split_at(items.len() / 2);
                waiting.extend([(2 * branch + 1, low), (2 * branch + 2, high)]);
            }
        }
    }
}

fn split<T>(
    items: &mut [T],
    branch: usize,
    boxes: &mut [Bounds],
    bounds_of: &impl Fn(&T) -> Bounds,
) {
    if items.len() <= LEAF_ITEMS {
        boxes[branch] = items.iter().map(bounds_of).fold(Bounds::NONE, Bounds::union);
        return;
    }
    let twice_centre = |item: &T| {
        let Bounds { lower, upper } = bounds_of(item);
        let finite = |end: f64| Some(end).filter(|end| end.is_finite());
        // An item that has no end on one side is placed by its other end.
        [0, 1, 2].map(|axis| match (finite(lower[axis]), finite(upper[axis])) {
            (Some(lower), Some(upper)) => lower + upper,
            (lower, upper) => 2.0 * lower.or(upper).unwrap_or(0.0),
        })
    };
    let spread = Bounds::around(items.iter().map(twice_centre));
    let axis = longest_axis(subtract(spread.upper, spread.lower));
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| {
        twice_centre(a)[axis].total_cmp(&twice_centre(b)[axis])
    });
    let (low, high) = items.split_at_mut(half);
    split(low, 2 * branch + 1, boxes, bounds_of);
    split(high, 2 * branch + 2, boxes, bounds_of);
    boxes[branch] = boxes[2 * branch + 1].union(boxes[2 * branch + 2]);
}
