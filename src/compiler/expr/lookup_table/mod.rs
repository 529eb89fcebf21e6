//! A function of one to three arguments, given by its values on a rectilinear grid. It is
//! multilinear inside the grid, and constant beyond the ends of each [`axis`].
//!
//! Where a coordinate stands twice the value jumps, and at the jump it is that of the upper side.

mod axis;
#[cfg(test)]
mod tests;

pub(crate) use axis::TablePosition;

use axis::TableAxis;

/// A box with more of a map's points than this is bounded by the extremes of the whole map.
const MAX_POINTS_BOUNDED: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LookupTable {
    name: String,
    axes: Vec<TableAxis>,
    /// The last argument changes fastest.
    values: Vec<f64>,
    extremes: [f64; 2],
    jumps: usize,
}

/// The arguments in which a table is differentiated. Its second derivative in any one is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Differentiated(pub [bool; 3]);

impl LookupTable {
    /// A table in SI, from the increasing coordinates of each argument and the values at their
    /// combinations, the last argument changing fastest.
    ///
    /// # Panics
    /// Unless there are one to three axes, none of them empty, and a value for each point.
    pub(crate) fn new(name: &str, coordinates: Vec<Vec<f64>>, values: Vec<f64>) -> Self {
        let points: usize = coordinates.iter().map(Vec::len).product();
        assert!((1..=3).contains(&coordinates.len()) && points > 0 && points == values.len());
        let pairs = coordinates.iter().flat_map(|along| along.windows(2));
        let jumps = pairs.filter(|pair| pair[0] == pair[1]).count();
        let mut stride = points;
        let axes = coordinates.into_iter().map(|along| {
            stride /= along.len();
            TableAxis::new(along, stride)
        });
        Self {
            name: name.to_owned(),
            axes: axes.collect(),
            extremes: extremes(values.iter().copied()),
            values,
            jumps,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn arity(&self) -> usize {
        self.axes.len()
    }

    pub(crate) fn coordinates(&self, argument: usize) -> &[f64] {
        self.axes[argument].coordinates()
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// The least value and the greatest.
    pub(crate) fn extremes(&self) -> [f64; 2] {
        self.extremes
    }

    /// How many coordinates stand twice.
    pub(crate) fn jumps(&self) -> usize {
        self.jumps
    }

    /// Arguments that the table does not take are ignored.
    pub(crate) fn value(&self, arguments: [f64; 3]) -> f64 {
        self.derivative(arguments, Differentiated::default())
    }

    /// On a line of the grid, this is the derivative in the cell that starts there. A jump adds
    /// nothing to it.
    pub(crate) fn derivative(&self, arguments: [f64; 3], differentiated: Differentiated) -> f64 {
        let mut positions = [TablePosition::default(); 3];
        for (number, axis) in self.axes.iter().enumerate() {
            let Some(position) = axis.locate(arguments[number]) else { return f64::NAN };
            positions[number] = position;
        }
        self.combine(positions, differentiated)
    }

    /// Where a value of one argument lies among its coordinates; `None` for NaN.
    #[inline(always)]
    pub(crate) fn locate(&self, argument: usize, value: f64) -> Option<TablePosition> {
        self.axes[argument].locate(value)
    }

    /// The value where each argument has been located. Those that it lacks have the default.
    #[inline(always)]
    pub(crate) fn interpolate(&self, positions: [TablePosition; 3]) -> f64 {
        self.combine(positions, Differentiated::default())
    }

    #[inline(always)]
    fn combine(
        &self,
        [a, b, c]: [TablePosition; 3],
        Differentiated(is_slope): Differentiated,
    ) -> f64 {
        let on_line = |start| c.combine(start, is_slope[2], |at| self.values[at]);
        let on_plane = |start| b.combine(start, is_slope[1], on_line);
        a.combine(0, is_slope[0], on_plane)
    }

    /// Bounds on the values in a box of arguments. A multilinear function has its extremes at the
    /// corners of the cells that the box cuts out, so these are the closest bounds, unless the
    /// box holds a large part of a map.
    pub(crate) fn bounds(&self, arguments: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
        let corners = [0, 1, 2].map(|number| match self.axes.get(number) {
            Some(axis) => axis.corners(arguments(number)),
            None => axis::Corners::default(),
        });
        let count = corners.iter().map(axis::Corners::len).product::<usize>();
        if self.arity() > 1 && count > MAX_POINTS_BOUNDED {
            return self.extremes;
        }
        let [xs, ys, zs] = &corners;
        let lines = xs.positions().flat_map(|x| ys.positions().map(move |y| (x, y)));
        extremes(lines.flat_map(|(x, y)| zs.positions().map(move |z| self.interpolate([x, y, z]))))
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    values.fold(none, |[least, greatest], value| [least.min(value), greatest.max(value)])
}
