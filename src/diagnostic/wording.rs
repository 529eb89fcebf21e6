//! Small pieces of text that messages and summaries share.

use std::fmt::Display;

/// Such as "1 step" or "40 steps".
pub(crate) fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    counted_as(count, noun, &format!("{noun}s"))
}

/// As [`counted`], for a noun with an irregular plural: "1 entry" or "3 entries".
pub(crate) fn counted_as<N: Display + PartialEq + From<u8>>(
    count: N,
    one: &str,
    several: &str,
) -> String {
    format!("{count} {}", if count == N::from(1) { one } else { several })
}

/// Such as "a, b and c". A long list is cut short.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MAX_SHOWN: usize = 20;
    let mut items = items.into_iter();
    let mut shown: Vec<_> = items.by_ref().take(MAX_SHOWN).collect();
    if items.next().is_some() {
        shown.push("more".into());
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}

/// Sizes as people write them: `65 × 33`.
pub(crate) fn shape_text(sizes: &[usize]) -> String {
    sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// Lays rows out in columns, and gives a line for each.
pub(crate) fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// A piece of a deck, cut short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
