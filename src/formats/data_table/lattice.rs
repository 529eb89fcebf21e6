//! Arranges rows, which may come in any order, on the rectilinear grid of their arguments.

use super::error::TableError;
use super::rows::Row;
use crate::diagnostic::wording::shape_text;

/// Coordinates that are this close, as a part of their axis, may be one that was rounded in two
/// ways. That allows for single precision.
const ROUNDING: f64 = 1e-6;

/// At least one value. All numbers are finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DataTable {
    /// The coordinates of each argument, which increase. One that stands twice is a jump.
    pub axes: Vec<Vec<f64>>,
    /// One for each combination of coordinates, the last argument changing fastest.
    pub values: Vec<f64>,
}

impl DataTable {
    /// How many coordinates stand twice.
    pub(crate) fn jumps(&self) -> usize {
        self.axes.iter().flat_map(|along| along.windows(2)).filter(|it| it[0] == it[1]).count()
    }

    /// Interpolates the values that are NaN: along the last argument, and where a whole line has
    /// none, along the one before. Beyond the last value of a line, that value is held.
    fn fill_gaps(&mut self) {
        let mut stride = 1;
        for along in self.axes.iter().rev() {
            let starts = (0..self.values.len()).filter(|start| start / stride % along.len() == 0);
            for start in starts {
                fill_line(along, |at| start + at * stride, &mut self.values);
            }
            stride *= along.len();
        }
    }
}

/// `position` tells where the value at each coordinate is among `values`.
fn fill_line(along: &[f64], position: impl Fn(usize) -> usize, values: &mut [f64]) {
    let (known, gaps): (Vec<_>, Vec<_>) =
        (0..along.len()).partition(|&at| !values[position(at)].is_nan());
    for at in gaps.into_iter().filter(|_| !known.is_empty()) {
        let next = known.partition_point(|&other| other < at);
        let [a, b] = [next.saturating_sub(1), next.min(known.len() - 1)].map(|it| known[it]);
        let width = along[b] - along[a];
        let fraction = if width > 0.0 { (along[at] - along[a]) / width } else { 0.0 };
        values[position(at)] =
            (1.0 - fraction) * values[position(a)] + fraction * values[position(b)];
    }
}

/// Coordinates are merged only if the rows fill no grid as they are, since a logarithmic axis has
/// distinct ones that are very close. Some row must have a value.
pub(super) fn arrange(rows: &[&Row], arity: usize) -> Result<DataTable, TableError> {
    let exact = Lattice::of(rows, arity, 0.0);
    let mut table = exact.table().or_else(|error| {
        if let Some(table) = (0..arity).find_map(|axis| exact.with_jumps(axis)?.table().ok()) {
            return Ok(table);
        }
        let merged = Lattice::of(rows, arity, ROUNDING);
        if merged.repeated_point().is_some() { Err(error) } else { merged.table() }
    })?;
    if table.values.iter().any(|value| value.is_nan()) {
        table.fill_gaps();
    }
    Ok(table)
}

struct Lattice<'a> {
    axes: Vec<Vec<f64>>,
    /// Each row with the indices of its arguments, sorted by those and then by line.
    points: Vec<([usize; 3], &'a Row)>,
}

impl<'a> Lattice<'a> {
    fn of(rows: &[&'a Row], arity: usize, tolerance: f64) -> Self {
        let axes: Vec<_> = (0..arity).map(|axis| coordinates(rows, axis, tolerance)).collect();
        let index = |row: &Row, axis: usize| {
            let Some(along) = axes.get(axis) else { return 0 };
            along.partition_point(|&at| at <= row.arguments[axis]) - 1
        };
        let mut points: Vec<_> =
            rows.iter().map(|&row| ([0, 1, 2].map(|axis| index(row, axis)), row)).collect();
        points.sort_by_key(|&(index, _)| index);
        Self { axes, points }
    }

    /// The lattice in which some coordinates of this argument stand twice, for a jump. Only the
    /// order of the rows tells its sides apart, so they must be sorted along each line of the grid.
    fn with_jumps(&self, axis: usize) -> Option<Self> {
        let line_of = |&(mut index, _): &([usize; 3], &Row)| {
            index[axis] = 0;
            index
        };
        let mut points = self.points.clone();
        points.sort_by_key(|point| (line_of(point), point.1.line));
        let mut common: Option<Vec<usize>> = None;
        for line in points.chunk_by_mut(|a, b| line_of(a) == line_of(b)) {
            if !line.is_sorted_by_key(|(index, _)| index[axis]) {
                line.reverse();
            }
            let indices: Vec<_> = line.iter().map(|(index, _)| index[axis]).collect();
            (*common.get_or_insert_with(|| indices.clone()) == indices).then_some(())?;
            line.iter_mut().enumerate().for_each(|(at, (index, _))| index[axis] = at);
        }
        let indices = common.filter(|indices| indices.is_sorted())?;
        // If every point stands twice, an argument's column was left out.
        let has_jumps = indices.windows(3).all(|three| three[0] < three[2])
            && indices.len() < 2 * self.axes[axis].len();
        let mut axes = self.axes.clone();
        axes[axis] = indices.iter().map(|&at| self.axes[axis][at]).collect();
        points.sort_by_key(|&(index, _)| index);
        has_jumps.then_some(Self { axes, points })
    }

    fn table(&self) -> Result<DataTable, TableError> {
        if let Some(error) = self.repeated_point().or_else(|| self.missing_point()) {
            return Err(error);
        }
        let values = self.points.iter().map(|(_, row)| row.value).collect();
        Ok(DataTable { axes: self.axes.clone(), values })
    }

    fn repeated_point(&self) -> Option<TableError> {
        let pairs = self.points.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let pair = pairs.min_by_key(|pair| pair[1].1.line)?;
        let (point, first) = (self.point_text(pair[0].0), pair[0].1.line);
        let message = format!("the point {point} is already given on line {first}");
        let hint = "give each point once, and list every argument's column in `columns`";
        Some(TableError::at(pair[1].1.line, message).hint(hint))
    }

    /// Scattered rows span a huge grid, so this stops at the first gap.
    fn missing_point(&self) -> Option<TableError> {
        let [a, b, c] = [0, 1, 2].map(|axis| self.axes.get(axis).map_or(1, Vec::len));
        let expected = (0..).map(|number| [number / c / b, number / c % b, number % c]);
        let mut given = self.points.iter().map(|&(index, _)| index);
        let missing =
            expected.take_while(|index| index[0] < a).find(|&index| given.next() != Some(index))?;
        let counts: Vec<_> = self.axes.iter().map(|along| along.len()).collect();
        let hint = format!(
            "the rows must fill a grid: their arguments take {} values, but there are {} rows",
            shape_text(&counts),
            self.points.len()
        );
        let message = format!("no row gives the point {}", self.point_text(missing));
        Some(TableError::whole_file(message).hint(&hint))
    }

    fn point_text(&self, index: [usize; 3]) -> String {
        let written = |(along, at): (&Vec<f64>, usize)| {
            format!("{:?}", along[at]).trim_end_matches(".0").to_owned()
        };
        format!("({})", self.axes.iter().zip(index).map(written).collect::<Vec<_>>().join(", "))
    }
}

/// The distinct values of one argument. Of those that are merged, the least stays.
fn coordinates(rows: &[&Row], axis: usize, tolerance: f64) -> Vec<f64> {
    // Adding 0 turns -0 into 0.
    let mut along: Vec<f64> = rows.iter().map(|row| row.arguments[axis] + 0.0).collect();
    along.sort_unstable_by(f64::total_cmp);
    let margin = tolerance * along[along.len() - 1] - tolerance * along[0];
    along.dedup_by(|next, kept| *next - *kept <= margin);
    along.shrink_to_fit();
    along
}
