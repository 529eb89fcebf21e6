//! Text in the form of another code: a whole file, or a comment or a statement of several lines.
//! Each is one mistake, however many lines of it the grammar would refuse.

use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::{Item, ItemKind};

/// How other languages open and close a comment of several lines.
const LONG_COMMENTS: [(&str, &str); 6] = [
    ("/*", "*/"),
    ("\"\"\"", "\"\"\""),
    ("'''", "'''"),
    ("--[[", "]]"),
    ("%{", "%}"),
    ("<!--", "-->"),
];

/// The words that carry on a statement at its own depth.
const CONTINUATIONS: [&str; 7] = ["else", "elif", "end", "}", "{", "then", "fi"];

/// The one error for a file in another code's format. `items` are what the grammar made of it.
pub(super) fn whole_file(file: FileId, text: &str, items: &[Item]) -> Option<Diagnostic> {
    const LINES_READ: usize = 500;
    // Other formats have words such as `field` and `function`, but seldom with a capital.
    let is_ours = |item: &Item| {
        matches!(item.kind, ItemKind::Declaration(_) | ItemKind::Block(_))
            && (!item.has_mistake || text[item.span.range()].starts_with(char::is_uppercase))
    };
    let ours = items.iter().filter(|item| is_ours(item)).count();
    if 10 * ours >= items.len() {
        return None;
    }
    let mut starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    starts.by_ref().take(LINES_READ).find_map(|start| other_format(file, text, start, "this file"))
}

/// An error if the line at `start` is typical of another format. It calls the text `subject`.
pub(super) fn other_format(
    file: FileId,
    text: &str,
    start: usize,
    subject: &str,
) -> Option<Diagnostic> {
    let start = text.len() - text[start..].trim_start().len();
    let letters = || text[start..].chars().filter(|it| !it.is_whitespace());
    let opens = |word: &&str| {
        word.chars().zip(letters()).filter(|(a, b)| a.eq_ignore_ascii_case(b)).count() == word.len()
    };
    let row = foreign_words::rows(Role::File).iter().find(|row| row.words.iter().any(opens))?;
    let span = Span::new(file, start..end_of_line(text, start));
    let message = format!("{subject} looks like {}, which vsd does not read", row.ours?);
    let error = Diagnostic::new(codes::FOREIGN_FORMAT, span, message).label("not a deck's syntax");
    Some(error.hint(row.hint?).hint("`vsd new` writes a deck to start from"))
}

/// If a comment or a statement of another language starts at `start`, its end and its error.
pub(super) fn statement(file: FileId, text: &str, start: usize) -> Option<(usize, Diagnostic)> {
    let rest = &text[start..];
    if let Some((open, close)) = LONG_COMMENTS.iter().find(|(open, _)| rest.starts_with(open)) {
        let body = start + open.len();
        let end = text[body..].find(close).map_or(text.len(), |at| body + at + close.len());
        let span = Span::new(file, start..body);
        let error = Diagnostic::new(
            codes::FOREIGN_CHARACTER,
            span,
            format!("`{open}` has no meaning in a deck"),
        );
        return Some((end, error.label("each line of a comment starts with `#`")));
    }
    let marked = rest.trim_start_matches(['$', ' ']);
    let word = &marked
        [..marked.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(marked.len())];
    let row = foreign_words::find(Role::Keyword, word)?.row;
    let follows = marked[word.len()..].trim_start_matches(' ');
    if row.ours.is_some() || follows.starts_with('=') {
        return None;
    }
    let span = Span::new(file, start..text.len() - marked.len() + word.len());
    let message = format!("`{}` does not start a declaration or a block", excerpt(word));
    let error = Diagnostic::new(codes::NOT_A_DECLARATION, span, message).hint(row.hint?);
    Some((end_of_statement(text, start), error))
}

/// An error if the text at `span` follows the `;`, or starts with the `--`, of another code's comment.
pub(super) fn line_comment(text: &str, span: Span) -> Option<Diagnostic> {
    let start = span.range().start;
    let before = text[..start].trim_end_matches([' ', '\t']);
    let line_before = before.trim_end_matches([';', ' ', '\t']);
    let starts_line = line_before.is_empty() || line_before.ends_with(['\n', '\r']);
    let mark = match before.ends_with(';') && starts_line {
        true => before.len() - 1..before.len(),
        false => text[start..].starts_with("--").then_some(start..start + 2)?,
    };
    Some(not_a_comment(Span::new(span.file, mark.clone()), &text[mark]))
}

pub(super) fn not_a_comment(span: Span, mark: &str) -> Diagnostic {
    Diagnostic::new(codes::FOREIGN_CHARACTER, span, format!("`{mark}` does not start a comment"))
        .label("write `#`")
        .propose(span, "#")
}

fn end_of_line(text: &str, at: usize) -> usize {
    text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length)
}

/// The start of the line that holds `at`.
pub(super) fn start_of_line(text: &str, at: usize) -> usize {
    text[..at].rfind(['\n', '\r']).map_or(0, |line_break| line_break + 1)
}

/// How far the line that holds `at` is indented, in bytes.
pub(super) fn indentation(text: &str, at: usize) -> usize {
    let line = &text[start_of_line(text, at)..];
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The end of the line at `start`, or of the last one that is indented under it or carries it on.
fn end_of_statement(text: &str, start: usize) -> usize {
    let depth = indentation(text, start);
    let mut end = end_of_line(text, start);
    loop {
        let rest = text[end..].trim_start();
        let next = text.len() - rest.len();
        let carries_on =
            CONTINUATIONS.iter().any(|word| rest.trim_start_matches('$').starts_with(word));
        if rest.is_empty() || indentation(text, next) <= depth && !carries_on {
            return end;
        }
        end = end_of_line(text, next);
    }
}
