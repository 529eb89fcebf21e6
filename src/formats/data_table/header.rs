//! Finds the names and units that stand above the columns.

use super::cells::Separator;
use super::number::is_number;
use super::rows::{Row, Sheet};
use super::settings::{self, Setting};
use crate::diagnostic::excerpt;

/// A name, a unit and a comment, as Origin writes.
const MAX_HEADER_ROWS: usize = 3;
/// Only so many lines above the data are looked at.
const MAX_LINES: usize = 200;

/// The brackets in which a unit may stand.
pub(crate) const OPENING: [char; 4] = ['(', '[', '{', '<'];
pub(crate) const CLOSING: [char; 4] = [')', ']', '}', '>'];

/// What the text around the data says of it.
#[derive(Debug)]
pub(crate) struct Header {
    /// The rows above the columns, nearest first, each with a cell for each chosen column.
    pub headings: Vec<Vec<String>>,
    /// The nearest to the data come first.
    pub settings: Vec<Setting>,
}

impl Header {
    /// Of the data that starts on this line. `first` is a complete row of it.
    pub(super) fn find(sheet: Sheet, line: usize, first: &Row) -> Self {
        let above = lines_above(sheet, line);
        Self {
            headings: headings(sheet, &above, first),
            settings: settings::find(sheet, &above, line),
        }
    }
}

/// The lines above this one, nearest first. A header may be written as a comment, so they lack the
/// marks of one.
fn lines_above<'a>(sheet: Sheet<'a>, line: usize) -> Vec<&'a str> {
    let unmarked = |line| {
        let text = sheet.file.line(line);
        let rest = text.trim_start().strip_prefix(['#', '%', '!']);
        rest.map_or(text, |rest| rest.trim_start_matches(['#', '%', '!', ' ']))
    };
    (1..line).rev().take(MAX_LINES).map(unmarked).collect()
}

fn headings(sheet: Sheet, above: &[&str], first: &Row) -> Vec<Vec<String>> {
    if let Some(names) = numbered(sheet, above) {
        return vec![names];
    }
    // Blank lines and rules say nothing.
    let lines = above.iter().filter(|text| text.contains(char::is_alphanumeric));
    let chosen = |text: &&str| {
        let names = names(sheet, text, first).filter(|_| !settings::is_setting(text))?;
        // `Date:` starts a setting, and so does `gap 5 mm`.
        let is_quantity = |it: &[String]| is_number(&it[0]) && (sheet.file.units)(&it[1]).is_some();
        names
            .first()
            .filter(|first| !first.ends_with(':') && !names.windows(2).any(is_quantity))?;
        let name = |&column: &usize| names.get(column).map(|name| excerpt(name));
        sheet.columns.iter().map(name).collect::<Option<Vec<_>>>()
    };
    let mut rows = lines.take(MAX_HEADER_ROWS).map(chosen).skip_while(Option::is_none).peekable();
    let is_data = |names: &Vec<String>| names.iter().all(|name| is_number(name));
    rows.next_if(|names| names.as_ref().is_some_and(is_data));
    rows.map_while(|names| names).collect()
}

/// The line as one name for each column, if it can be split so. A header need not have the data's
/// separator.
fn names(sheet: Sheet, text: &str, first: &Row) -> Option<Vec<String>> {
    let split =
        |separator| sheet.file.split(text, separator).iter().map(|it| it.to_string()).collect();
    let own: Vec<_> = split(sheet.separator);
    let has_runs = matches!(sheet.separator, Separator::Space | Separator::Tabs);
    if !has_runs && own.len() >= first.width {
        return Some(own);
    }
    let filled = |pieces: &mut dyn Iterator<Item = &str>| {
        let names = pieces.map(|piece| piece.trim().trim_matches(['"', ',']));
        names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
    };
    let ways: [Vec<String>; 7] = [
        split(Separator::Tabs),
        split(Separator::Bar),
        filled(&mut text.split("  ")),
        split(Separator::Comma),
        with_units(split(Separator::Space)),
        filled(&mut text.split_inclusive([')', ']'])),
        split(Separator::Space),
    ];
    let fits = |names: &Vec<String>| names.len() == first.cells || names.len() == first.width;
    // The last columns may have no names.
    ways.into_iter().find(fits).or((!has_runs && own.len() > 1).then_some(own))
}

/// Joins each word to the unit that follows it, as in `x [mm]`, `t / ns` and `U in kV`.
pub(super) fn with_units(words: Vec<String>) -> Vec<String> {
    let (mut names, mut is_open) = (Vec::<String>::new(), false);
    for word in words {
        let links = word == "/" || word == "in";
        match names.last_mut() {
            Some(name) if is_open || links || word.starts_with(OPENING) => {
                *name = format!("{name} {word}");
            }
            _ => names.push(word),
        }
        let name = &names[names.len() - 1];
        is_open = links || name.rfind(OPENING) > name.rfind(CLOSING);
    }
    names
}

/// The names from lines such as `2 Y [MM]` or `Column 2: Potential, V`, which count from 1.
fn numbered(sheet: Sheet, above: &[&str]) -> Option<Vec<String>> {
    let entry = |text: &&str| {
        let text = text.trim();
        let rest = ["Column", "column"].iter().find_map(|word| text.strip_prefix(word));
        let (number, name) = rest.unwrap_or(text).trim_start().split_once([' ', ':', '\t'])?;
        let name = name.trim_start_matches([' ', ':', '=']);
        let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
            && (rest.is_some() || name.ends_with(']'));
        Some((number.parse::<usize>().ok().filter(|_| is_name)?, excerpt(name)))
    };
    let name = |&column: &usize| {
        let mut entries = above.iter().filter_map(entry);
        entries.find(|&(number, _)| number.checked_sub(1) == Some(column)).map(|(_, name)| name)
    };
    sheet.columns.iter().map(name).collect()
}
