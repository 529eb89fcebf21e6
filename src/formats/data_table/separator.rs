//! Decides on one separator for the whole file. Each line that holds a number votes for the one
//! that suits it, and the lines with numbers in all the chosen columns count most.

use super::cells::{Cells, Separator, TextFile, cell};
use super::error::{DECIMAL_COMMA_HINT, Doubt, DoubtKind, TableError};
use super::header::with_units;
use super::number::{Marks, Numeral, is_number, is_quantity};
use super::rows::is_label;
use super::tabs;

/// In a longer file only so many lines vote, spread evenly over it.
const MAX_VOTERS: usize = 10_000;

/// A line that may be a row of data.
struct Vote {
    line: usize,
    separator: Separator,
    /// 0 unless it has numbers in the chosen columns.
    weight: usize,
    /// A lone number suits every separator.
    is_lone: bool,
}

pub(super) fn choose(
    file: &TextFile,
    columns: &[usize],
    doubts: &mut Vec<Doubt>,
) -> Result<Separator, TableError> {
    let votes = votes(file, columns);
    let support = |separator: &Separator| {
        // Tabs and spaces stand together, since a file may have both.
        let is_blank = |it: Separator| it.symbol().is_whitespace();
        let backers = votes.iter().filter(|vote| {
            vote.separator == *separator || (is_blank(vote.separator) && is_blank(*separator))
        });
        let weight = |is_lone| {
            backers.clone().filter(|vote| vote.is_lone == is_lone).map(|vote| vote.weight).sum()
        };
        [weight(false), weight(true), backers.clone().count()]
    };
    let candidates = [Separator::Semicolon, Separator::Bar, Separator::Comma, Separator::Space];
    let winner = candidates.into_iter().max_by_key(support).unwrap_or(Separator::Space);
    let has_tabs = votes.iter().any(|vote| vote.separator == Separator::Tab);
    match winner {
        Separator::Space if has_tabs => Ok(tabs::choose(file, columns)),
        Separator::Space | Separator::Comma if columns == [0] => {
            Ok(of_first_column(file, &votes, doubts)?.unwrap_or(winner))
        }
        Separator::Semicolon if columns == [0] => {
            doubts.extend(matrix_doubt(file, &votes));
            Ok(winner)
        }
        _ => Ok(winner),
    }
}

fn votes(file: &TextFile, columns: &[usize]) -> Vec<Vote> {
    let lines: Vec<_> = file.contents().filter(|(_, text)| !text.trim().is_empty()).collect();
    // A tab may only indent the rows, and a semicolon may only end them.
    let is_idle = |separator| match separator {
        Separator::Tab => !lines.iter().any(|(_, text)| text.trim().contains('\t')),
        _ => columns != [0] && !lines.iter().any(|(_, text)| has_inner_semicolon(text)),
    };
    let idle: Vec<_> =
        [Separator::Tab, Separator::Semicolon].into_iter().filter(|&it| is_idle(it)).collect();
    let vote = |&(line, text): &(usize, &str)| {
        let (separator, cells) = suited(file, text, &idle)?;
        let is_complete = file.is_complete(&cells, columns)
            || (separator == Separator::Tab
                && file.is_complete(&file.split(text, Separator::Space), columns));
        // A labelled line may well be a setting above the data.
        let weight = if is_label(cell(&cells, 0)) { 1 } else { 8 };
        let weight = if is_complete { weight } else { 0 };
        Some(Vote { line, separator, weight, is_lone: cells.len() == 1 })
    };
    lines.iter().step_by(1 + lines.len() / MAX_VOTERS).filter_map(vote).collect()
}

fn has_inner_semicolon(text: &str) -> bool {
    text.split_once(';').is_some_and(|(_, rest)| !rest.trim().is_empty())
}

/// The first separator that is in the line and sets a number apart, with the cells that it gives.
fn suited<'a>(
    file: &TextFile,
    text: &'a str,
    idle: &[Separator],
) -> Option<(Separator, Cells<'a>)> {
    use Separator::*;
    [Semicolon, Bar, Tab, Comma, Space].into_iter().find_map(|separator| {
        let cells = file.split(text, separator);
        let suits = match separator {
            Space => true,
            _ if cells.len() < 2 || idle.contains(&separator) => false,
            // With spaces around it, a bar is a cell of its own.
            Bar => !text.contains(" |"),
            Tab => !pads_commas(&cells),
            Comma => !has_decimal_commas(&cells, &file.split(text, Space)),
            _ => true,
        };
        (suits && cells.iter().any(|cell| is_quantity(cell, file.units)))
            .then_some((separator, cells))
    })
}

/// Whether each tab stands beside a comma.
fn pads_commas(cells: &Cells) -> bool {
    let filled: Vec<_> = cells.iter().filter(|cell| !cell.is_empty()).collect();
    filled.len() > 1 && filled.windows(2).all(|it| it[0].ends_with(',') || it[1].starts_with(','))
}

/// Whether spaces part the numbers and the commas are within them, as in `0,5 1,5`.
fn has_decimal_commas(between_commas: &Cells, words: &Cells) -> bool {
    let mut with_comma = words.iter().filter(|word| word.contains(','));
    let numbers_in = |cell: &str| cell.split_whitespace().filter(|it| is_number(it)).count();
    let starts_with_number = |cell: &str| cell.split_whitespace().next().is_some_and(is_number);
    let is_split = |cell: &str| starts_with_number(cell) && numbers_in(cell) > 1;
    let has_only_numbers = words.len() > 1 && words.iter().all(|word| is_number(word));
    (has_only_numbers || between_commas.iter().any(|cell| is_split(cell)))
        && with_comma.all(|word| is_number(word) && word.trim_matches(',') == word)
}

/// Where only the first column is read, `0,5` may be one number or two. `None` if no line is such,
/// or others show that there are several columns.
fn of_first_column(
    file: &TextFile,
    votes: &[Vote],
    doubts: &mut Vec<Doubt>,
) -> Result<Option<Separator>, TableError> {
    let rows: Vec<_> = votes.iter().filter(|vote| vote.weight > 0).collect();
    let marks = |vote: &Vote| {
        let text = file.content(vote.line).trim();
        Some(Numeral::of(text, file.units).filter(|_| !text.ends_with(','))?.marks)
    };
    let has_comma =
        |vote: &Vote| matches!(marks(vote), Some(Marks::Decimal(',') | Marks::Either(',')));
    let has_two_numbers = |vote: &Vote| {
        let cells = file.split(file.content(vote.line), vote.separator);
        cells.iter().filter(|cell| is_number(cell)).count() > 1
    };
    let Some(first) = rows.iter().find(|vote| has_comma(vote)) else { return Ok(None) };
    if rows.iter().any(|vote| !has_comma(vote) && has_two_numbers(vote)) {
        return Ok(None);
    }
    if rows.iter().any(|vote| marks(vote) == Some(Marks::None)) {
        return Ok(Some(Separator::None));
    }
    let above = file.contents().take_while(|&(line, _)| line < first.line);
    let header =
        above.filter(|(_, text)| !text.trim().is_empty() && !is_number(text.trim())).last();
    let Some((separator, is_sure)) = header.and_then(|(_, text)| of_header(file, text)) else {
        let message = "it is ambiguous whether this comma is decimal or parts two columns";
        let hint = "put a header above the data, with one name for each column";
        return Err(TableError::at(first.line, message).hint(hint));
    };
    if !is_sure {
        doubts.push(comma_doubt(first.line, separator));
    }
    Ok(Some(separator))
}

/// Rows such as `0,10;` may be those of a matrix, unless a header such as `U;` shows otherwise.
fn matrix_doubt(file: &TextFile, votes: &[Vote]) -> Option<Doubt> {
    let mut rows = votes.iter().filter(|vote| vote.weight > 0);
    let line = rows.clone().next()?.line;
    let mut above = file.contents().take_while(|&(at, _)| at < line);
    let is_pair = |text: &str| text.contains(',') && !has_inner_semicolon(text);
    (rows.all(|vote| is_pair(file.content(vote.line)))
        && !above.any(|(_, text)| text.contains(';')))
    .then(|| comma_doubt(line, Separator::Semicolon))
}

fn comma_doubt(line: usize, separator: Separator) -> Doubt {
    let meaning = if separator == Separator::Comma { "part two columns" } else { "be decimal" };
    let message = format!("on line {line}, the comma is taken to {meaning}");
    let hint = match separator {
        Separator::Semicolon => "remove the semicolons, and name each column in a header",
        _ => "put a plain header right above the data: `U` for one column, or `t,U` for two",
    };
    Doubt::new(DoubtKind::Guess, message, hint)
}

/// The separator that a line of one name or of two stands for, and whether it surely does.
/// `Run 5` may be a title, and `Spannung, V` may be one name with its unit.
fn of_header(file: &TextFile, text: &str) -> Option<(Separator, bool)> {
    match &file.split(text, Separator::Comma)[..] {
        [name] => {
            let words = name.split_whitespace().map(str::to_owned).collect();
            Some((Separator::None, with_units(words).len() == 1))
        }
        [_, second] if !is_number(second) => {
            Some((Separator::Comma, !text.contains(", ") && (file.units)(second).is_none()))
        }
        _ => None,
    }
}

/// Refuses a first row whose commas seem to have split numbers, as in `0,5,1,5` or `0.1,1,200`
/// under the header `time,voltage`, or as in `0,5, 1,5`.
pub(super) fn check_commas(
    file: &TextFile,
    line: usize,
    header: Option<usize>,
    columns: &[usize],
) -> Result<(), TableError> {
    let text = file.content(line).trim();
    let cells = file.split(text, Separator::Comma);
    let may_join = |whole: &str, rest: &str| {
        whole.parse::<i64>().is_ok() && rest.starts_with(|c: char| c.is_ascii_digit())
    };
    let joints = cells.windows(2).filter(|pair| may_join(&pair[0], &pair[1])).count();
    let is_too_wide = |names: Cells| {
        let extra = cells.iter().skip(names.len()).filter(|cell| !cell.is_empty()).count();
        columns.iter().all(|&column| column < names.len())
            && names.iter().all(|name| !name.is_empty() && !is_number(name))
            && (1..=joints).contains(&extra)
    };
    let is_split_number = |piece: &str| {
        piece.split_once(',').is_some_and(|(a, b)| may_join(a, b) && is_number(piece))
    };
    let message = if header
        .is_some_and(|header| is_too_wide(file.split(file.content(header), Separator::Comma)))
    {
        "this row is wider than the header, so a comma may be decimal or mark thousands"
    } else if text.contains(", ") && text.split(", ").all(is_split_number) {
        "it is ambiguous which of these commas are decimal"
    } else {
        return Ok(());
    };
    Err(TableError::at(line, message).hint(DECIMAL_COMMA_HINT))
}
