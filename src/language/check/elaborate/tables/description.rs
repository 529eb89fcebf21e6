//! Says what was read from a Table's file, for the editor and for `vsd check --verbose`.

use super::column_units::NamedUnit;
use super::source::TableSource;
use crate::compiler::expr::LookupTable;
use crate::diagnostic::wording::{counted, shape_text};
use crate::formats::data_table::TextTable;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::schema::tables::COMPONENT;

/// Where in its file a table's numbers are.
#[derive(Default)]
pub(super) struct Origin {
    /// Such as "3 rows on lines 2 to 4 of `w.csv`".
    place: String,
    /// Such as "column 1 (`U`)", for each argument and then the value; or none.
    columns: Vec<String>,
}

impl Origin {
    pub fn of_text(source: &TableSource, table: &TextTable, columns: &[usize]) -> Self {
        let lines = match (table.lines.start(), table.lines.end()) {
            (first, last) if first == last => format!("line {first}"),
            (first, last) => format!("lines {first} to {last}"),
        };
        let place =
            format!("{} on {lines} of `{}`", counted(table.rows, "row"), source.path.display());
        let column = |(position, column)| match column_name(table, position) {
            Some(name) => format!("column {column} (`{name}`)"),
            None => format!("column {column}"),
        };
        let step = (columns.len() == 1).then(|| "evenly spaced".to_owned());
        Self {
            place,
            columns: step.into_iter().chain(columns.iter().enumerate().map(column)).collect(),
        }
    }

    /// `dataset` is the variable's path in the file.
    pub fn of_hdf5(source: &TableSource, dataset: &str) -> Self {
        let component = source.record.count(&COMPONENT).map(|it| format!("component {it} of "));
        let dataset = dataset.trim_start_matches('/');
        let place =
            format!("{}`{dataset}` in `{}`", component.unwrap_or_default(), source.path.display());
        Self { place, ..Self::default() }
    }

    /// One line, in the deck's units. `dimensions` holds each argument's and then the value's.
    pub fn describe(&self, table: &LookupTable, dimensions: &[InferredDimension]) -> String {
        let axes: Vec<_> = (0..table.arity()).map(|at| table.coordinates(at)).collect();
        let mut text = self.place.clone();
        if axes.len() > 1 || self.columns.is_empty() {
            let shape: Vec<_> = axes.iter().map(|along| along.len()).collect();
            text += &format!(", with {} points", shape_text(&shape));
        }
        let names = match axes.len() {
            1 => &["argument"][..],
            arity => &["argument a", "argument b", "argument c"][..arity],
        };
        let ranges = axes.iter().map(|along| [along[0], along[along.len() - 1]]);
        let parts = names.iter().zip(ranges).chain([(&"value", table.extremes())]);
        for (position, (name, range)) in parts.enumerate() {
            let column = self.columns.get(position).map(|it| format!(" {it},")).unwrap_or_default();
            let [from, to] = range.map(|end| dimensions[position].show(end));
            text += &format!("; {name}:{column} from {from} to {to}");
        }
        if table.jumps() > 0 {
            text += &format!("; {}", counted(table.jumps(), "jump"));
        }
        text
    }
}

/// A row of units is joined to the names above it.
fn column_name(table: &TextTable, position: usize) -> Option<String> {
    let cells = table.header.headings.iter().map(|row| &*row[position]);
    let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
    let with_unit = cells.windows(2).find_map(|pair| {
        let unit = pair[0].trim_matches(['(', ')', '[', ']']);
        NamedUnit::parse(unit).map(|_| format!("{} ({unit})", pair[1]))
    });
    let name = with_unit.or_else(|| Some(cells.first()?.to_string()))?;
    Some(name.replace(|c: char| c == '`' || c.is_control(), " "))
}
