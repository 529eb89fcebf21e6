//! Decides from all the suffixes of a column which of them are units.

use super::cells::{Separator, cell};
use super::error::{Doubt, DoubtKind, TableError, Witness};
use super::rows::{Row, Sheet};
use super::suffix::{Dimension, Meaning, Suffix, Unit};

/// SPICE files are full of these scale factors. They seldom have `T`, `G` or `F`.
const USUAL_FACTORS: [&str; 3] = ["m", "K", "N"];

/// What the suffixes in one column show.
#[derive(Default)]
pub(super) struct ColumnSuffixes {
    pub has_any: bool,
    /// Whether one can only be a scale factor, as `u` can.
    pub has_factor: bool,
    pub capital_m: Option<Witness>,
    /// A cell for each dimension of the units that are beyond doubt.
    units: Vec<(Dimension, Witness)>,
    /// Whether one of those is unknown to SPICE, which also writes `1` beside `5ms`.
    has_other_unit: bool,
    /// One for each suffix that has two meanings.
    open: Vec<OpenSuffix>,
    /// A number other than 0 with no suffix.
    bare: Option<Witness>,
    has_bare_zero: bool,
}

struct OpenSuffix {
    text: String,
    /// The dimensions of its likeliest meaning and of the other.
    dimensions: [Option<Dimension>; 2],
    witness: Witness,
}

impl ColumnSuffixes {
    pub fn note(&mut self, line: usize, cell: &str, suffix: Suffix) {
        let Suffix { text, likeliest, rival } = suffix;
        self.has_any |= !text.is_empty();
        if likeliest.factor() == "M" {
            Witness::note(&mut self.capital_m, line, cell);
        }
        match (rival, likeliest.dimension()) {
            (Some(_), _) if self.open.iter().any(|open| open.text == text) => {}
            (Some(rival), dimension) => self.open.push(OpenSuffix {
                text: text.to_owned(),
                dimensions: [dimension, rival.dimension()],
                witness: Witness::new(line, cell),
            }),
            (None, Some(dimension)) => {
                self.has_other_unit |= matches!(likeliest, Meaning::Unit(_));
                if self.units.iter().all(|&(known, _)| known != dimension) {
                    self.units.push((dimension, Witness::new(line, cell)));
                }
            }
            (None, None) if !text.is_empty() => self.has_factor = true,
            (None, None) if cell.parse() == Ok(0.0) => self.has_bare_zero = true,
            (None, None) => Witness::note(&mut self.bare, line, cell),
        }
    }

    /// The dimension of the column, and that of the units in its cells, where there is one.
    /// `is_spice` tells whether any column has what can only be a scale factor.
    pub fn decide(
        &self,
        stated: Option<Unit>,
        is_spice: bool,
        doubts: &mut Vec<Doubt>,
    ) -> Result<(Option<Dimension>, Option<Dimension>), TableError> {
        if let [(_, first), (_, Witness { line, cell }), ..] = &self.units[..] {
            let message = format!(
                "`{cell}` is another kind of quantity than `{}` on line {}",
                first.cell, first.line
            );
            return Err(TableError::at(*line, message).hint("keep one quantity in a column"));
        }
        let mut of_cells = self.units.first().map(|&(dimension, _)| dimension);
        let known = of_cells.or(stated.map(|unit| unit.dimension).filter(|&it| it != "1"));
        for open in &self.open {
            let is_known_unit = known.is_some() && open.dimensions.contains(&known);
            let unit = if is_known_unit { known } else { open.dimensions[0] };
            of_cells = of_cells.or(unit);
            let has_bare = self.bare.is_some() || self.has_bare_zero;
            let is_usual = USUAL_FACTORS.contains(&&*open.text) && (is_spice || has_bare);
            let is_sure = match unit {
                Some(_) => is_known_unit && !is_spice && self.bare.is_none(),
                None => known.is_some() || self.has_factor || is_usual,
            };
            doubts.extend((!is_sure).then(|| open.doubt(unit.is_some())));
        }
        if let Some(Witness { line, cell }) = self.bare.as_ref().filter(|_| self.has_other_unit) {
            let message = format!("on line {line}, `{cell}` has no unit, and is taken to be in SI");
            doubts.push(Doubt::new(DoubtKind::Guess, message, "give each number its unit"));
        }
        Ok((known, of_cells))
    }
}

impl OpenSuffix {
    fn doubt(&self, is_unit: bool) -> Doubt {
        let Self { text, witness: Witness { line, cell }, .. } = self;
        let meaning = match is_unit {
            true => "a unit, though SPICE reads it otherwise",
            false => "a scale factor, as in SPICE, and not a unit",
        };
        let message = format!("on line {line}, the `{text}` in `{cell}` is taken to be {meaning}");
        let hint = format!(
            "name the column's unit in the header or the deck; or write a unit after a space, as \
             in `2 {text}`, and a scale factor as an exponent"
        );
        Doubt::new(DoubtKind::Guess, message, &hint)
    }
}

/// Where spaces part the columns, the unit in `10 mT` is a column of its own. Tells of one that
/// follows the chosen column at this position, unless its size is the `stated` one.
pub(super) fn detached_unit(
    sheet: Sheet,
    rows: &[Row],
    position: usize,
    stated: impl FnOnce() -> Option<Unit>,
) -> Option<Doubt> {
    (sheet.separator == Separator::Space).then_some(())?;
    let column = sheet.columns[position] + 1;
    let unit_in = |row: &Row| {
        let word = cell(&sheet.cells(row.line), column).to_owned();
        Some(((sheet.file.units)(&word)?, row.line, word))
    };
    let mut units = rows.iter().filter(|row| row.is_complete()).map_while(unit_in).peekable();
    units.peek()?;
    let size = stated().map_or(1.0, |unit| unit.size);
    let (_, line, word) = units.find(|(unit, ..)| (unit.size / size - 1.0).abs() > 1e-9)?;
    let message = format!("on line {line}, `{word}` is a column of its own, and converts nothing");
    let hint = "give that unit in the deck, or part the columns with commas or tabs";
    Some(Doubt::new(DoubtKind::Guess, message, hint))
}
