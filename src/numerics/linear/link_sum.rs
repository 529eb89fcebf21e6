//! The loop over the links of a stencil, which its product and its kin share.

use std::array::from_fn;
use std::ops::Range;

use super::Stencil;
use super::precision::Real;
use super::stencil::adjacent;

/// At each node, the sum of `conductance * term(x there, x at the other end)` over its ground and
/// its links to the next nodes, and with `BACKWARDS` over those to the nodes before too.
#[derive(Clone, Copy)]
pub(super) struct LinkSum<Term, Finish, const BACKWARDS: bool> {
    pub term: Term,
    /// Gives a node's output from its old value and its sum.
    pub finish: Finish,
}

/// All that the sums over one row read.
struct RowView<'a, X, const D: usize> {
    /// With the row's own `x`.
    ground: Side<'a, X>,
    along: &'a [f64],
    /// For each other axis, the rows before and after.
    across: [[Side<'a, X>; 2]; D],
}

/// A conductance for each node of a row, and a value of `x`.
#[derive(Clone, Copy)]
struct Side<'a, X> {
    links: &'a [f64],
    x: &'a [X],
}

impl<X> Side<'_, X> {
    #[inline(always)]
    fn cut(&self, [first_link, first_x]: [usize; 2], len: usize) -> Self {
        Self { links: &self.links[first_link..][..len], x: &self.x[first_x..][..len] }
    }
}

impl<Term, Finish, const BACKWARDS: bool> LinkSum<Term, Finish, BACKWARDS>
where
    Term: Fn(f64, f64) -> f64 + Copy,
    Finish: Fn(f64, f64) -> f64 + Copy,
{
    /// `out` is for the nodes of `range`.
    #[inline(always)]
    pub(super) fn over<X: Real>(
        self,
        stencil: &Stencil,
        range: Range<usize>,
        x: &[X],
        out: &mut [f64],
    ) {
        let mut axes = stencil.axes();
        match (axes.next(), axes.next(), axes.next()) {
            (Some(a), Some(b), Some(c)) => {
                self.over_rows(stencil, ([a, b], c), range.start, x, out)
            }
            (Some(a), Some(b), None) => self.over_rows(stencil, ([a], b), range.start, x, out),
            (Some(a), None, _) => self.over_rows(stencil, ([], a), range.start, x, out),
            (None, ..) => {
                out[0] = (self.finish)(out[0], stencil.ground[0] * (self.term)(x[0].widen(), 0.0))
            }
        }
    }

    /// Works through rows, which run `along` one axis and lie side by side `across` the others.
    #[inline(always)]
    fn over_rows<X: Real, const D: usize>(
        self,
        Stencil { shape, links, ground, .. }: &Stencil,
        (across, along): ([usize; D], usize),
        start: usize,
        x: &[X],
        mut out: &mut [f64],
    ) {
        let (len, counts) = (shape[along], across.map(|axis| shape[axis]));
        let strides: [usize; D] = from_fn(|d| counts[d + 1..].iter().product());
        let (mut row, mut first) = (start / len, start % len);
        let mut position: [usize; D] = from_fn(|d| row / strides[d] % counts[d]);
        while let Some(part) = out.split_off_mut(..out.len().min(len - first))
            && !part.is_empty()
        {
            let side = |links, x_row: usize| Side { links, x: &x[x_row * len..][..len] };
            let ground = side(&ground.row(row)[..len], row);
            let mut view =
                RowView { ground, along: &links[along].row(row)[..len], across: [[ground; 2]; D] };
            for d in 0..D {
                let [before, after] = adjacent(row, strides[d], position[d], counts[d]);
                let links = &links[across[d]];
                view.across[d] =
                    [side(&links.row(before)[..len], before), side(&links.row(row)[..len], after)];
            }
            self.over_row(&view, first, part);

            (row, first) = (row + 1, 0);
            for d in (0..D).rev() {
                position[d] += 1;
                if position[d] < counts[d] {
                    break;
                }
                position[d] = 0;
            }
        }
    }

    /// From the column `first` on. The neighbours of a row's two ends wrap around.
    #[inline(always)]
    fn over_row<X: Real, const D: usize>(self, row: &RowView<X, D>, first: usize, out: &mut [f64]) {
        let (last, end) = (row.along.len() - 1, first + out.len());
        let Range { start: from, end: to } = first.max(1)..end.min(last);
        if first == 0 {
            self.over_run(row, [last, 0, 1], &mut out[..1]);
        }
        self.over_run(row, [from - 1, from, from + 1], &mut out[from - first..to - first]);
        if end > last {
            self.over_run(row, [last - 1, last, 0], &mut out[last - first..][..1]);
        }
    }

    /// For consecutive nodes from the column `first` on, whose neighbours along the row start at
    /// the columns `before` and `after`. Cutting every slice to one length frees the loop of bounds
    /// checks.
    #[inline(always)]
    fn over_run<X: Real, const D: usize>(
        self,
        row: &RowView<X, D>,
        [before, first, after]: [usize; 3],
        out: &mut [f64],
    ) {
        let (Self { term, finish }, len) = (self, out.len());
        let own = row.ground.cut([first; 2], len);
        let along = Side { links: row.along, ..row.ground };
        let along = [along.cut([before; 2], len), along.cut([first, after], len)];
        let mut across = row.across;
        for [before, after] in &mut across {
            (*before, *after) = (before.cut([first; 2], len), after.cut([first; 2], len));
        }
        for (node, out) in out.iter_mut().enumerate() {
            let value = own.x[node].widen();
            let flux = |side: &Side<X>| side.links[node] * term(value, side.x[node].widen());
            let both = |[before, after]: &[Side<X>; 2]| {
                if BACKWARDS { flux(before) + flux(after) } else { flux(after) }
            };
            let mut sum = own.links[node] * term(value, 0.0);
            for sides in &across {
                sum += both(sides);
            }
            *out = finish(*out, sum + both(&along));
        }
    }
}
