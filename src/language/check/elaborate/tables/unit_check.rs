//! Warns where the header of a text file names a unit that the deck does not use.

use super::column_units::{NamedUnit, Scale};
use super::text_file::{TableWithFile, is_near};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::language::check::elaborate::values::record::Entry;
use crate::language::schema::tables::{ARGUMENT_UNIT, VALUE_UNIT};
use crate::language::wording::{listed, quote};

/// The position of a chosen column, and the unit that the header gives for it.
type ColumnUnit<'a> = (usize, &'a NamedUnit);

impl TableWithFile<'_> {
    pub fn unit_warning(&self) -> Option<Diagnostic> {
        let positions = 0..self.columns.len();
        let units: Vec<_> = positions.map(|at| NamedUnit::of_column(self.table, at)).collect();
        let named = units.iter().enumerate().filter_map(|(at, unit)| Some((at, unit.as_ref()?)));
        let unused: Vec<_> = named.filter(|&(at, unit)| !self.uses(self.given(at), unit)).collect();
        unused.first()?;
        let clause = |same: &[ColumnUnit]| {
            let columns = listed(same.iter().map(|&(at, _)| self.columns[at].to_string()));
            let (noun, verb) = if same.len() == 1 { ("column", "is") } else { ("columns", "are") };
            format!("{noun} {columns} {verb} in `{}`", same[0].1.word)
        };
        let clauses = listed(unused.chunk_by(|a, b| a.1.word == b.1.word).map(clause));
        let text = format!("says that {clauses}, which the deck does not use");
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

    /// How many columns hold arguments.
    fn arity(&self) -> usize {
        self.columns.len() - 1
    }

    /// The unit that the deck gives for the column at this position.
    fn given(&self, position: usize) -> Option<&Entry> {
        if position == self.arity() {
            return self.source.record.get(&VALUE_UNIT);
        }
        match self.source.record.get(&ARGUMENT_UNIT)?.list()? {
            [only] => Some(only),
            units => units.get(position),
        }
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

    /// Whether this key, or its absence, agrees with the header. A bare 1 takes the numbers as they
    /// are, and `10 kV` or `1000 V` holds a gain.
    fn uses(&self, given: Option<&Entry>, named: &NamedUnit) -> bool {
        let Some(Scale { unit, .. }) = &named.scale else { return given.is_some() };
        let is_si = is_near(unit.size, 1.0, 1e-9);
        let Some(entry) = given else { return is_si };
        let Some(size) = entry.number() else { return true };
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
