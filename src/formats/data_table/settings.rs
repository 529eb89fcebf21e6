//! Finds what an instrument says of its samples, above the data or beside it: their spacing, their
//! start and their units.

use super::cells::Separator;
use super::number::{Content, Notation};
use super::rows::Sheet;
use crate::diagnostic::excerpt;

/// Settings beside the data are looked for in so many of its lines.
const LINES_BESIDE: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SettingKind {
    /// The time from one sample to the next.
    Interval,
    /// The same for an argument that need not be a time.
    Step,
    /// Samples in a second.
    Rate,
    Start,
    ArgumentUnit,
    /// That of the arguments that are coordinates.
    LengthUnit,
    ValueUnit,
}

/// The names of each kind of setting. Letter case, spaces and underscores do not count.
const NAMES: [(SettingKind, &[&str]); 7] = [
    (
        SettingKind::Interval,
        &[
            "sampleinterval",
            "samplinginterval",
            "sampleperiod",
            "samplingperiod",
            "sampletime",
            "timeinterval",
            "timeincrement",
            "timestep",
            "increment",
            "interval",
            "hresolution",
            "deltat",
            "tinc",
            "dt",
        ],
    ),
    (
        SettingKind::Step,
        &["xincrement", "xincr", "xinc", "deltax", "dx", "samplestep", "stepsize", "step"],
    ),
    (
        SettingKind::Rate,
        &["samplerate", "samplingrate", "samplefrequency", "samplingfrequency", "scanrate", "fs"],
    ),
    (SettingKind::Start, &["starttime", "start", "xorigin", "xorg", "xzero", "xstart", "x0", "t0"]),
    (
        SettingKind::ArgumentUnit,
        &[
            "horizontalunits",
            "horizontalunit",
            "xunitlabel",
            "xunits",
            "xunit",
            "timeunits",
            "timeunit",
        ],
    ),
    (SettingKind::LengthUnit, &["lengthunits", "lengthunit"]),
    (SettingKind::ValueUnit, &["verticalunits", "verticalunit", "yunitlabel", "yunits", "yunit"]),
];

#[derive(Debug, PartialEq)]
pub(crate) struct Setting {
    pub kind: SettingKind,
    /// `None` for one that names a unit.
    pub number: Option<f64>,
    /// Empty if it has none.
    pub unit: String,
}

/// `above` holds the lines above the data, nearest first, and so does the result.
pub(super) fn find(sheet: Sheet, above: &[&str], first_line: usize) -> Vec<Setting> {
    let beside = (first_line..first_line + LINES_BESIDE).map(|line| sheet.file.content(line));
    let lines: Vec<_> =
        above.iter().rev().copied().chain(beside).map(|it| split(sheet, it)).collect();
    let mut found = Vec::new();
    for (at, cells) in lines.iter().enumerate().rev() {
        for (column, cell) in cells.iter().enumerate() {
            let Some((kind, rest)) = named(cell) else { continue };
            let (unit, rest) = split_bracket(rest);
            // A row of settings has one for each channel, in the channel's column.
            let own = sheet.columns[sheet.arity()];
            let own =
                cells.get(own).filter(|_| kind == SettingKind::ValueUnit && column == 0 && own > 0);
            // Under a name in the header lies data, and no setting.
            let below = lines.get(at + 1).filter(|_| at + 1 < above.len());
            let below = below.filter(|below| {
                below.first().is_some_and(|it| it.starts_with(char::is_alphabetic))
            });
            let places = [own, cells.get(column + 1), below.and_then(|cells| cells.get(column))];
            let mut texts = [rest].into_iter().chain(places.into_iter().flatten().map(|it| &**it));
            found.extend(texts.find_map(|text| Setting::of(kind, text, unit)));
        }
    }
    // Ansys ends its first line with the unit of the coordinates.
    let of_grid = above.iter().find_map(|line| Some(line.split_once(" Unit: \"")?.1));
    found.extend(of_grid.and_then(|unit| Setting::of(SettingKind::LengthUnit, unit, "")));
    found
}

/// Whether the line starts with the name of a unit's setting, and so names no columns.
pub(super) fn is_setting(text: &str) -> bool {
    named(text.trim_start_matches('"')).is_some_and(|(kind, _)| !kind.has_number())
}

impl SettingKind {
    fn has_number(self) -> bool {
        matches!(self, Self::Interval | Self::Step | Self::Rate | Self::Start)
    }
}

impl Setting {
    /// `unit` is the one in the setting's name, if any.
    fn of(kind: SettingKind, text: &str, unit: &str) -> Option<Self> {
        // A value may follow a colon, and a channel's name, as in `CH1:2e-6`.
        let text = text.rsplit([':', '=']).next()?.trim().trim_matches('"');
        if !kind.has_number() {
            return (!text.is_empty()).then(|| Self { kind, number: None, unit: excerpt(text) });
        }
        let is_numeric = |c: char| c.is_ascii_digit() || "+-.,eE".contains(c);
        let (digits, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
        let Content::Number(number) = Content::of(digits, Notation::default()) else { return None };
        let unit = if rest.is_empty() { unit } else { rest.trim() };
        Some(Self { kind, number: Some(number), unit: excerpt(unit) })
    }
}

/// A line of settings need not have the data's separator.
fn split(sheet: Sheet, text: &str) -> Vec<String> {
    let has_decimal_comma = text
        .as_bytes()
        .windows(3)
        .any(|three| three[1] == b',' && three[0].is_ascii_digit() && three[2].is_ascii_digit());
    let separator = if text.contains('\t') {
        Separator::Tab
    } else if text.contains(';') {
        Separator::Semicolon
    } else if has_decimal_comma && sheet.separator != Separator::Comma {
        Separator::None
    } else {
        Separator::Comma
    };
    sheet.file.split(text, separator).iter().map(|cell| cell.to_string()).collect()
}

/// The kind of setting whose name the cell starts with, and the rest of the cell.
fn named(cell: &str) -> Option<(SettingKind, &str)> {
    let after = |name: &str| {
        let mut letters = cell.char_indices().filter(|(_, c)| !matches!(c, ' ' | '_' | '-'));
        let mut end = 0;
        for wanted in name.chars() {
            end = letters.next().filter(|(_, c)| c.eq_ignore_ascii_case(&wanted))?.0 + 1;
        }
        let rest = &cell[end..];
        let is_whole = !rest.starts_with(char::is_alphanumeric);
        // `Step Information` and `Start Frequency` are other names.
        (is_whole
            && !(rest.trim_start().starts_with(char::is_alphabetic) && rest.contains([':', '='])))
        .then_some(rest)
    };
    NAMES.iter().find_map(|(kind, names)| Some((*kind, names.iter().find_map(|it| after(it))?)))
}

/// What a leading pair of brackets holds, and the rest.
fn split_bracket(text: &str) -> (&str, &str) {
    let inside = text.trim_start().strip_prefix(['(', '[']);
    inside.and_then(|inside| inside.split_once([')', ']'])).unwrap_or(("", text))
}
