//! Decides from all the numbers of the data what one alone leaves open: whether `1,234` has a
//! decimal comma, whether `M` is milli or mega, and whether `T` is tera or the tesla.

use super::cell_units::ColumnSuffixes;
use super::cells::{Separator, cell};
use super::error::{Doubt, DoubtKind, TableError, Witness};
use super::number::{Marks, Notation, Numeral};
use super::rows::{Row, Sheet};
use super::suffix::{Dimension, Unit};

/// What the chosen columns show. Of each pair, the first is for the point and the second for the
/// comma.
#[derive(Default)]
pub(super) struct Evidence {
    decimal: [Option<Witness>; 2],
    /// Numbers such as `1,234`.
    either: [Option<Witness>; 2],
    /// Whether a number has both marks.
    marks_thousands: bool,
    /// Whether a column that is not chosen has this decimal mark.
    elsewhere: [bool; 2],
    spaced: Option<Witness>,
    /// Arguments with a plus and a scale factor, and with no sign at all.
    relative: Option<Witness>,
    has_unsigned_argument: bool,
    has_small_m: bool,
    has_meg: bool,
    /// One for each chosen column.
    suffixes: Vec<ColumnSuffixes>,
}

/// How one of the chosen columns is read.
pub(super) struct Decision {
    pub notation: Notation,
    /// The dimension of the units in its cells.
    pub cell_unit: Option<Dimension>,
}

const MARKS: [(char, &str); 2] = [('.', "point"), (',', "comma")];

impl Evidence {
    pub fn gather(sheet: Sheet, rows: &[Row]) -> Self {
        let suffixes = sheet.columns.iter().map(|_| ColumnSuffixes::default()).collect();
        let mut found = Self { suffixes, ..Self::default() };
        let complete = || rows.iter().filter(|row| row.is_complete());
        // Most files have nothing to decide.
        let is_plain = |row: &Row| row.is_plain && sheet.separator != Separator::Semicolon;
        if complete().all(is_plain) {
            return found;
        }
        for row in complete() {
            let cells = sheet.cells(row.line);
            for (position, &column) in sheet.columns.iter().enumerate() {
                let cell = cell(&cells, column);
                if let Some(numeral) = Numeral::of(cell, sheet.file.units) {
                    found.note(row.line, position, cell, &numeral);
                }
            }
            let others = cells.iter().enumerate().filter(|(at, _)| !sheet.columns.contains(at));
            for numeral in others.filter_map(|(_, cell)| Numeral::of(cell, |_| None)) {
                if let Marks::Decimal(mark) = numeral.marks {
                    found.elsewhere[usize::from(mark == ',')] = true;
                }
            }
        }
        found
    }

    fn note(&mut self, line: usize, position: usize, cell: &str, numeral: &Numeral) {
        let note = |first: &mut Option<Witness>| Witness::note(first, line, cell);
        let meaning = numeral.suffix.likeliest;
        let factor = meaning.factor();
        match numeral.marks {
            Marks::None => {}
            Marks::Either(mark) => note(&mut self.either[usize::from(mark == ',')]),
            Marks::Decimal(mark) | Marks::Both(mark) => {
                note(&mut self.decimal[usize::from(mark == ',')]);
            }
        }
        self.marks_thousands |= matches!(numeral.marks, Marks::Both(_));
        if numeral.whole.contains(' ') {
            note(&mut self.spaced);
        }
        if position + 1 < self.suffixes.len() {
            self.has_unsigned_argument |= cell.starts_with(|c: char| c.is_ascii_digit());
            if cell.starts_with('+') && !factor.is_empty() {
                note(&mut self.relative);
            }
        }
        self.has_small_m |= factor == "m" || (factor, meaning.dimension()) == ("M", Some("Hz"));
        self.has_meg |= factor.eq_ignore_ascii_case("meg");
        self.suffixes[position].note(line, cell, numeral.suffix);
    }

    /// `stated` gives the unit that the header or the deck states for the column at a position.
    pub fn decide(
        &self,
        separator: Separator,
        stated: impl Fn(usize) -> Option<Unit>,
        doubts: &mut Vec<Doubt>,
    ) -> Result<Vec<Decision>, TableError> {
        if let (Some(Witness { line, cell }), true) = (&self.relative, self.has_unsigned_argument) {
            let message = format!("to SPICE, `{cell}` is a time after that of the row before");
            return Err(
                TableError::at(*line, message).hint("write each argument in full, with no `+`")
            );
        }
        let thousands = self.thousands_mark(separator)?;
        let has_mega_m = self.suffixes.iter().any(|it| it.capital_m.is_some())
            && self.has_small_m
            && !self.has_meg;
        let mut doubt = |witness: &Option<Witness>, what: &str, meaning: &str, hint: &str| {
            if let Some(Witness { line, cell }) = witness {
                let message =
                    format!("on line {line}, the {what} in `{cell}` is taken to {meaning}");
                doubts.push(Doubt::new(DoubtKind::Guess, message, hint));
            }
        };
        let hint = "save the numbers with no marks between thousands";
        if let Some(mark) = thousands.filter(|_| !self.marks_thousands) {
            doubt(&self.either[mark], MARKS[mark].1, "mark thousands", hint);
        }
        if separator != Separator::Semicolon {
            doubt(&self.spaced, "space", "mark thousands", hint);
        }
        let stated: Vec<_> = (self.suffixes.iter().enumerate())
            .map(|(position, column)| column.has_any.then(|| stated(position)).flatten())
            .collect();
        // Under `U (MV)`, there is no doubt about `M`.
        let is_in_mega = |unit: &Option<Unit>| unit.is_some_and(|unit| unit.size == 1e6);
        let columns = || self.suffixes.iter().zip(&stated);
        let mut open = columns().filter(|(_, stated)| !is_in_mega(stated));
        if !self.has_meg {
            let meaning = if has_mega_m { "be mega" } else { "be milli, as in SPICE" };
            let capital_m = open.find_map(|(column, _)| column.capital_m.clone());
            doubt(&capital_m, "`M`", meaning, "write `m` for milli and `Meg` for mega");
        }
        let is_spice = self.suffixes.iter().any(|column| column.has_factor);
        let decide = |(column, stated): (&ColumnSuffixes, &Option<Unit>)| {
            let (dimension, cell_unit) = column.decide(*stated, is_spice, doubts)?;
            let thousands_mark = thousands.map(|mark| MARKS[mark].0);
            let has_mega_m = has_mega_m || is_in_mega(stated);
            Ok(Decision { notation: Notation { thousands_mark, has_mega_m, dimension }, cell_unit })
        };
        columns().map(decide).collect()
    }

    /// The position in [`MARKS`] of the mark that stands between thousands where it may be either.
    fn thousands_mark(&self, separator: Separator) -> Result<Option<usize>, TableError> {
        let hint = "save the numbers with one decimal mark, and no marks between thousands";
        let open = |mark: usize, Witness { line, cell }: &Witness| {
            let name = MARKS[mark].1;
            let message = format!("the {name} in `{cell}` may be decimal or may mark thousands");
            Err(TableError::at(*line, message).hint(hint))
        };
        let usual = usize::from(separator == Separator::Semicolon);
        match &self.decimal {
            [Some(point), Some(comma)] => {
                let message = format!(
                    "`{}` has a decimal comma, but `{}` on line {} has a decimal point",
                    comma.cell, point.cell, point.line
                );
                Err(TableError::at(comma.line, message).hint(hint))
            }
            [Some(_), None] => Ok(self.either[1].as_ref().map(|_| 1)),
            [None, Some(_)] => Ok(self.either[0].as_ref().map(|_| 0)),
            [None, None] => match (&self.either[usual], &self.either[1 - usual]) {
                (None, Some(_)) if self.elsewhere[1 - usual] && !self.elsewhere[usual] => Ok(None),
                (_, Some(witness)) => open(1 - usual, witness),
                (_, None) => Ok(None),
            },
        }
    }
}
