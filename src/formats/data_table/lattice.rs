//! Arranges rows, which may come in any order, on the rectilinear grid of their arguments.

use super::error::TableError;
use crate::diagnostic::wording::shape_text;

/// Coordinates that are this close, as a part of their axis, may be one that was rounded in two
/// ways. That allows for single precision.
const ROUNDING: f64 = 1e-6;

/// At least one value. All numbers are finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DataTable {
    /// The coordinates of each argument, which increase strictly. A lone column has no argument.
    pub axes: Vec<Vec<f64>>,
    /// One for each combination of coordinates, the last argument changing fastest.
    pub values: Vec<f64>,
}

pub(super) struct DataRow {
    pub line: usize,
    /// 0 for those that the table lacks.
    pub arguments: [f64; 3],
    pub value: f64,
}

/// Coordinates are merged only if the rows fill no grid as they are, since a logarithmic axis has
/// distinct ones that are very close.
pub(super) fn arrange(rows: &[DataRow], arity: usize) -> Result<DataTable, TableError> {
    let exact = Lattice::of(rows, arity, 0.0);
    exact.table().or_else(|error| {
        let merged = Lattice::of(rows, arity, ROUNDING);
        if merged.repeated_point().is_some() { Err(error) } else { merged.table() }
    })
}

struct Lattice<'a> {
    axes: Vec<Vec<f64>>,
    /// Each row with the indices of its arguments, sorted by those and then by line.
    points: Vec<([usize; 3], &'a DataRow)>,
}

impl<'a> Lattice<'a> {
    fn of(rows: &'a [DataRow], arity: usize, tolerance: f64) -> Self {
        let axes: Vec<_> = (0..arity).map(|axis| coordinates(rows, axis, tolerance)).collect();
        let index = |row: &DataRow, axis: usize| {
            let Some(along) = axes.get(axis) else { return 0 };
            along.partition_point(|&at| at <= row.arguments[axis]) - 1
        };
        let mut points: Vec<_> =
            rows.iter().map(|row| ([0, 1, 2].map(|axis| index(row, axis)), row)).collect();
        points.sort_by_key(|&(index, _)| index);
        Self { axes, points }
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
fn coordinates(rows: &[DataRow], axis: usize, tolerance: f64) -> Vec<f64> {
    // Adding 0 turns -0 into 0.
    let mut along: Vec<f64> = rows.iter().map(|row| row.arguments[axis] + 0.0).collect();
    along.sort_unstable_by(f64::total_cmp);
    let margin = tolerance * along[along.len() - 1] - tolerance * along[0];
    along.dedup_by(|next, kept| *next - *kept <= margin);
    along.shrink_to_fit();
    along
}
