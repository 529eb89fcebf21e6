//! Finds what an instrument says of its samples, above the data or beside it: their spacing, their
//! start and their units.

use super::cells::Separator;
use super::number::Content;
use super::rows::{Sheet, is_label};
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
        // A row of names may have its values in the next row, unless that is one of data.
        let below = lines[..above.len()]
            .get(at + 1)
            .filter(|below| below.first().is_some_and(|it| is_label(it)));
        let channel = sheet.columns[sheet.arity()];
        found.extend((0..cells.len()).filter_map(|at| in_cell(cells, at, below, channel)));
    }
    // Ansys ends its first line with the unit of the coordinates.
    let of_grid = above.iter().find_map(|line| Some(line.split_once(" Unit: \"")?.1));
    found.extend(of_grid.and_then(|unit| Setting::of(SettingKind::LengthUnit, unit, "")));
    found
}

/// The setting that this cell names. Its value is in the same cell, the next, or the one below. A
/// row may also have a unit for each channel, in the channel's column.
fn in_cell(
    cells: &[String],
    at: usize,
    below: Option<&Vec<String>>,
    channel: usize,
) -> Option<Setting> {
    let (kind, rest) = named(&cells[at]).or_else(|| named_within(&cells[at]))?;
    let (unit, rest) = split_bracket(rest);
    if rest.contains(char::is_alphanumeric) {
        return Setting::of(kind, rest, unit);
    }
    let of_channel = cells.get(channel).filter(|_| kind == SettingKind::ValueUnit && channel > at);
    let places =
        [of_channel.filter(|_| at == 0), cells.get(at + 1), below.and_then(|it| it.get(at))];
    places.into_iter().flatten().find_map(|text| Setting::of(kind, text, unit))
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
        let text = text.trim_start_matches([' ', ':', '=']);
        let of_channel = text.strip_prefix("CH").and_then(|rest| Some(rest.split_once(':')?.1));
        let text = of_channel.unwrap_or(text).trim().trim_matches('"');
        if !kind.has_number() {
            return (!text.is_empty()).then(|| Self { kind, number: None, unit: excerpt(text) });
        }
        let is_numeric = |c: char| c.is_ascii_digit() || "+-.,eE".contains(c);
        let (digits, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
        let Content::Number(number) = Content::of(digits) else { return None };
        let mut words = rest.split([' ', '(', ')', '[', ']']);
        let unit = words.find(|word| !word.is_empty()).unwrap_or(unit);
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
        (!rest.starts_with(char::is_alphanumeric)).then_some(rest)
    };
    NAMES.iter().find_map(|(kind, names)| Some((*kind, names.iter().find_map(|it| after(it))?)))
}

/// As [`named`], for a setting amid other words, as in `Shot 7 (dt = 2 ns)`.
fn named_within(cell: &str) -> Option<(SettingKind, &str)> {
    let starts = cell.match_indices([' ', '(', '[']).map(|(at, _)| at + 1);
    let mut found =
        starts.filter(|&at| !cell[at..].starts_with(' ')).filter_map(|at| named(&cell[at..]));
    found.find(|(kind, rest)| *kind != SettingKind::Start && rest.trim_start().starts_with('='))
}

/// What a leading pair of brackets holds, and the rest.
fn split_bracket(text: &str) -> (&str, &str) {
    let inside = text.trim_start().strip_prefix(['(', '[']);
    inside.and_then(|inside| inside.split_once([')', ']'])).unwrap_or(("", text))
}
