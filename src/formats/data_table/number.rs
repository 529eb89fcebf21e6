//! What one cell holds: a number in any of the ways that programs write one, or something else.

use super::suffix::{Dimension, Meaning, Suffix, UnitLookup};

pub(super) const SPREADSHEET_ERRORS: [&str; 10] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#WERT!", "#ZAHL!"];

/// What else programs write where they have no reading, in any letter case and after any sign.
const MARKS: [&str; 21] = [
    "NA",
    "N/A",
    "null",
    "None",
    "nan(ind)",
    "∞",
    "OVLD",
    "OL",
    "O.L",
    "0.L",
    "OVL",
    "OVF",
    "OVER",
    "OFLO",
    "overflow",
    "overload",
    "overrange",
    "over range",
    "underflow",
    "underrange",
    "out of range",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    /// It is finite.
    Number(f64),
    Empty,
    /// Such as `NaN`, `OVLD` or `#N/A`.
    Mark,
    /// Nearly a number, such as `O.5` or `1..2`.
    Spoilt,
    Text,
}

/// The meanings of what a cell alone leaves open.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Notation {
    /// The mark that stands between thousands in `1,234` or `1.234`, if either does.
    pub thousands_mark: Option<char>,
    /// To SPICE, `M` is milli.
    pub has_mega_m: bool,
    /// That of the column, which tells whether `T` is tera or the tesla.
    pub dimension: Option<Dimension>,
}

impl Content {
    /// By the usual notation, and with no units but SPICE's.
    pub fn of(cell: &str) -> Self {
        Self::read(cell, Notation::default(), |_| None)
    }

    pub fn read(cell: &str, notation: Notation, units: UnitLookup) -> Self {
        let plain = cell.parse().ok().filter(|_| notation.thousands_mark != Some('.'));
        match plain.or_else(|| Numeral::of(cell, units)?.value(notation)) {
            Some(number) if f64::is_finite(number) => Self::Number(number),
            Some(_) => Self::Mark,
            // Origin writes `--` in an empty cell.
            None if matches!(cell, "" | "-" | "--") => Self::Empty,
            None if is_mark(cell) => Self::Mark,
            None if is_nearly_a_number(cell) => Self::Spoilt,
            None => Self::Text,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number(_))
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Content::of(cell).is_number()
}

/// Whether it is a number, perhaps with any of these units.
pub(super) fn is_quantity(cell: &str, units: UnitLookup) -> bool {
    Content::read(cell, Notation::default(), units).is_number()
}

/// Whether instruments write this number for a reading out of range: SCPI's infinity and its
/// "not a number", a display full of nines, or the greatest number of single or double precision.
pub(super) fn is_overrange(number: f64) -> bool {
    let size = number.abs();
    [9.8999e37..=1e38, 9.9e99..=1e100].iter().any(|nines| nines.contains(&size))
        || [f32::MAX.into(), 1e308, f64::MAX].iter().any(|mark| (size / mark - 1.0).abs() < 2e-6)
}

/// What the points and commas of one number tell of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Marks {
    None,
    /// This is the decimal mark, as in `0,5`.
    Decimal(char),
    /// This is the decimal mark, and the other stands between thousands, as in `1.234,5`.
    Both(char),
    /// This mark may be either, as in `1,234`.
    Either(char),
}

/// A number as it is written.
pub(super) struct Numeral<'a> {
    is_negative: bool,
    /// With any marks between thousands.
    pub whole: &'a str,
    fraction: &'a str,
    pub marks: Marks,
    exponent: i32,
    pub suffix: Suffix<'a>,
}

impl<'a> Numeral<'a> {
    pub fn of(cell: &'a str, units: UnitLookup) -> Option<Self> {
        let (is_negative, unsigned) = split_sign(cell);
        let is_digit_or_mark = |c: char| c.is_ascii_digit() || is_group_mark(c);
        let end = unsigned.find(|c| !is_digit_or_mark(c)).unwrap_or(unsigned.len());
        let (digits, rest) = unsigned.split_at(unsigned[..end].trim_end().len());
        let (whole, fraction, mut marks) = split_at_decimal_mark(digits)?;
        let (exponent, suffix) = split_exponent(rest, fraction).unwrap_or((0, rest));
        let suffix = Suffix::of(suffix, units)?;
        if let (Marks::Either(mark), false) = (marks, rest.is_empty()) {
            marks = Marks::Decimal(mark);
        }
        Some(Self { is_negative, whole, fraction, marks, exponent, suffix })
    }

    /// It goes through text, so that `0.03k` is rounded only once.
    fn value(&self, notation: Notation) -> Option<f64> {
        let is_grouped = notation.thousands_mark.map(Marks::Either) == Some(self.marks);
        let whole: String = self.whole.chars().filter(char::is_ascii_digit).collect();
        let point = if is_grouped { "" } else { "." };
        let shifted = |places: i32| {
            let exponent = self.exponent.saturating_add(places);
            format!("{whole}{point}{}e{exponent}", self.fraction).parse::<f64>().ok()
        };
        let written = shifted(0)?;
        let size = match self.suffix.meaning(notation.dimension) {
            _ if is_overrange(written) => written,
            Meaning::Spice { power: 0, .. } => written,
            Meaning::Spice { factor: "M", .. } if notation.has_mega_m => shifted(6)?,
            Meaning::Spice { power, .. } => shifted(power)?,
            Meaning::Unit(unit) => written * unit.size,
        };
        Some(if self.is_negative { -size } else { size })
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_group_mark(character: char) -> bool {
    matches!(character, '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the digits stand in threes, as in `12,345,678`.
fn is_grouped(digits: &str) -> bool {
    let Some(mark) = digits.chars().find(|&c| is_group_mark(c)) else { return false };
    let fits = |(position, group): (usize, &str)| {
        let may_lead = (1..=3).contains(&group.len()) && !group.starts_with('0');
        is_digits(group) && if position == 0 { may_lead } else { group.len() == 3 }
    };
    digits.split(mark).enumerate().all(fits)
}

fn split_at_decimal_mark(digits: &str) -> Option<(&str, &str, Marks)> {
    let other = |mark| if mark == '.' { ',' } else { '.' };
    let (whole, fraction, marks) = match digits.chars().rfind(|c| matches!(c, '.' | ',')) {
        None => (digits, "", Marks::None),
        Some(mark) => match digits.rsplit_once(mark)? {
            (whole, _) if whole.contains(mark) => (digits, "", Marks::Both(other(mark))),
            (whole, fraction) if whole.contains(other(mark)) => {
                (whole, fraction, Marks::Both(mark))
            }
            (whole, fraction) if is_grouped(digits) => (whole, fraction, Marks::Either(mark)),
            (whole, fraction) => (whole, fraction, Marks::Decimal(mark)),
        },
    };
    let is_valid = is_digits(fraction) && (is_digits(whole) || is_grouped(whole));
    (is_valid && whole.len() + fraction.len() > 0).then_some((whole, fraction, marks))
}

/// The exponent that `text` starts with, and the rest. Fortran also marks one with `D` or `Q`, and
/// with no letter where there is no room for one, as in `1.5-100` or `1.234567+5`.
fn split_exponent<'a>(text: &'a str, fraction: &str) -> Option<(i32, &'a str)> {
    let after_letter = text.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']);
    let (is_negative, unsigned) = split_sign(after_letter.unwrap_or(text));
    let rest = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &unsigned[..unsigned.len() - rest.len()];
    let is_crowded = fraction.len() >= 5 || (digits.len() == 3 && !fraction.is_empty());
    let size: i32 = digits.parse().ok().filter(|_| after_letter.is_some() || is_crowded)?;
    Some((if is_negative { -size } else { size }, rest))
}

/// Besides the words, Fortran fills a field that is too narrow with stars, a meter shows dashes,
/// and older compilers on Windows write `1.#INF`.
fn is_mark(cell: &str) -> bool {
    let word = split_sign(cell).1;
    word.parse().is_ok_and(|number: f64| !number.is_finite())
        || SPREADSHEET_ERRORS.iter().chain(&MARKS).any(|mark| mark.eq_ignore_ascii_case(word))
        || word.starts_with("1.#")
        || (cell.len() > 2 && ['*', '-'].iter().any(|&filler| cell.chars().all(|c| c == filler)))
}

/// A name such as `V1`, a date and a time of day are not.
fn is_nearly_a_number(cell: &str) -> bool {
    let is_date = |mark| {
        let groups = || cell.split(mark);
        groups().count() == 3 && groups().all(|group| !group.is_empty() && is_digits(group))
    };
    // These letters are typed, or scanned, for 0 and 1. `O2` is a name, though.
    let rest = cell.strip_prefix(['O', 'o', 'l']).filter(|it| it.starts_with(['.', ',']));
    let rest = rest.unwrap_or(cell);
    let letters = rest.chars().filter(|c| c.is_alphabetic() && !"OoeE".contains(*c)).count();
    matches!(cell, "O" | "o")
        || (rest.contains(|c: char| c.is_numeric())
            && !rest.starts_with(char::is_alphabetic)
            && letters <= 1
            && !cell.contains([':', '/'])
            && !['-', '.'].into_iter().any(is_date))
}
