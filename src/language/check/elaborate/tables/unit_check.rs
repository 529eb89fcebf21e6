//! Warns where the header of a text file names a unit that the deck does not use, or the deck
//! converts cells that have units of their own.

use super::column_units::{NamedUnit, Scale};
use super::text_file::{TableWithFile, is_near};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::diagnostic::wording::listed;
use crate::language::check::elaborate::values::record::Entry;
use crate::language::schema::tables::{ARGUMENT_UNIT, VALUE_UNIT};
use crate::language::wording::quote;

/// The position of a chosen column, and the unit that the header gives for it.
type ColumnUnit<'a> = (usize, &'a NamedUnit);

impl TableWithFile<'_> {
    pub fn unit_warning(&self) -> Option<Diagnostic> {
        let positions = 0..self.columns.len();
        let units: Vec<_> = positions.map(|at| self.named_unit(at)).collect();
        let named = units.iter().enumerate().filter_map(|(at, unit)| Some((at, unit.as_ref()?)));
        let unused: Vec<_> = named.filter(|&(at, unit)| !self.uses(at, unit)).collect();
        unused.first()?;
        let text = self.complaint(&unused);
        let mut warning = self.source.about(files::UNUSED_UNIT, &text);
        let (sized, of_no_size): (Vec<_>, Vec<_>) =
            unused.into_iter().partition(|(_, unit)| unit.scale.is_some());
        if !sized.is_empty() {
            warning = self.offer(warning, &self.keys(&sized, &units), &[ARGUMENT_UNIT, VALUE_UNIT]);
        }
        if let Some(&(at, _)) = of_no_size.first() {
            let key = if at == self.arity() { VALUE_UNIT.name } else { ARGUMENT_UNIT.name };
            warning = warning.hint(format!(
                "say what 1 stands for with `{key}`, or write `{key} = 1` and convert in the formula"
            ));
        }
        Some(warning)
    }

    /// What follows the file's name in the warning.
    fn complaint(&self, unused: &[ColumnUnit]) -> String {
        let columns = |same: &[ColumnUnit]| {
            let noun = if same.len() == 1 { "column" } else { "columns" };
            format!("{noun} {}", listed(same.iter().map(|&(at, _)| self.columns[at].to_string())))
        };
        let clause = |same: &[ColumnUnit]| {
            let verb = if same.len() == 1 { "is" } else { "are" };
            format!("{} {verb} in `{}`", columns(same), same[0].1.word)
        };
        let (in_cells, in_header): (Vec<_>, Vec<_>) =
            unused.iter().partition(|&&(at, _)| self.table.cell_units[at].is_some());
        let mut parts = Vec::new();
        if !in_header.is_empty() {
            let clauses =
                listed(in_header.chunk_by(|a: &ColumnUnit, b| a.1.word == b.1.word).map(clause));
            parts.push(format!("says that {clauses}, which the deck does not use"));
        }
        if !in_cells.is_empty() {
            let columns = columns(&in_cells);
            parts.push(format!("has units in the cells of {columns}, which the deck scales again"));
        }
        parts.join("; it also ")
    }

    /// The unit that the file gives for the numbers read from the column at this position.
    pub fn named_unit(&self, position: usize) -> Option<NamedUnit> {
        let above = || NamedUnit::of_column(&self.table.header, position, position == self.arity());
        self.table.cell_units[position].and_then(NamedUnit::si).or_else(above)
    }

    /// How many columns hold arguments.
    fn arity(&self) -> usize {
        self.columns.len() - 1
    }

    fn given(&self, position: usize) -> Option<&Entry> {
        self.source.given_unit(position, self.arity())
    }

    /// The keys that would use the `unused` units. `units` has the header's for every column.
    fn keys(&self, unused: &[ColumnUnit], units: &[Option<NamedUnit>]) -> String {
        let wanted = |at: usize| match units[at].as_ref().and_then(|it| it.scale.as_ref()) {
            Some(scale) => &*scale.text,
            None => self.given(at).map_or("1", |entry| quote(self.sources, entry.span)),
        };
        let (arity, mut keys) = (self.arity(), Vec::new());
        if unused.iter().any(|&(at, _)| at < arity) {
            let each: Vec<_> = (0..arity).map(wanted).collect();
            keys.push(match each.iter().all(|unit| *unit == each[0]) {
                true => format!("{} = {}", ARGUMENT_UNIT.name, each[0]),
                false => format!("{} = [{}]", ARGUMENT_UNIT.name, each.join(", ")),
            });
        }
        if unused.iter().any(|&(at, _)| at == arity) {
            keys.push(format!("{} = {}", VALUE_UNIT.name, wanted(arity)));
        }
        keys.join("; ")
    }

    /// Whether the key for this column, or its absence, agrees with the file. A bare 1 takes the
    /// numbers as they are, and under a header `10 kV` or `1000 V` holds a gain.
    fn uses(&self, position: usize, named: &NamedUnit) -> bool {
        let given = self.given(position);
        let Some(Scale { unit, .. }) = &named.scale else { return given.is_some() };
        let is_si = is_near(unit.size, 1.0, 1e-9);
        let Some(entry) = given else { return is_si };
        let Some(size) = entry.number() else { return true };
        if self.table.cell_units[position].is_some() {
            return size.abs() == 1.0;
        }
        let stated = entry.operand().and_then(|it| it.dimension.stated());
        let written = self.sources.snippet(entry.span).trim_matches(['[', ']']);
        if is_si {
            let is_prefixed = written.strip_prefix('1').and_then(NamedUnit::parse).is_some();
            return !(is_prefixed && stated == Some(unit.dimension)) || size == 1.0;
        }
        let symbol = written.trim_start_matches(|c: char| c.is_ascii_digit() || "+-. ".contains(c));
        let has_gain = NamedUnit::parse(symbol).and_then(|it| it.scale);
        let has_gain = has_gain.is_some_and(|it| is_near(it.unit.size, unit.size, 1e-6));
        // Scaled by a name or a formula, it is the user's own choice unless it is off by decades.
        let decades = (size / unit.size).abs().log10();
        let is_scaled =
            NamedUnit::parse(symbol).is_none() && (decades - decades.round()).abs() > 1e-6;
        let is_sized = decades.abs() < 1e-6 || has_gain || is_scaled;
        written == "1" || (is_sized && stated.is_none_or(|it| it == unit.dimension || it.is_none()))
    }
}
