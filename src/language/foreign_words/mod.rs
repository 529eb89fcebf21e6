//! What a deck has in place of the words of other codes. `words.txt` is the one table of them, and
//! says how its rows are written.

#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;

/// Where a word stands. Each role has a heading in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role<'a> {
    Value,
    Function,
    /// One of our functions, called with another code's arguments.
    Arguments,
    /// The name before a dot, as `np` in `np.pi`.
    Module,
    Unit,
    /// A unit's prefix, spelt out.
    Prefix,
    /// The name after an electrode and a dot.
    Member,
    Operator,
    Keyword,
    Block,
    /// A key of the block or choice of this name; with no name, of any.
    Key(&'a str),
    /// A value of the key of this name.
    Word(&'a str),
    /// The start of a line of another format.
    File,
}

/// One row of the table.
#[derive(Debug, PartialEq)]
pub(super) struct Row {
    pub words: Vec<&'static str>,
    pub ours: Option<&'static str>,
    means_the_same: bool,
    pub hint: Option<&'static str>,
}

/// The row that a word was found in.
#[derive(Clone, Copy)]
pub(super) struct Translation {
    pub row: &'static Row,
    is_exact: bool,
}

static TABLE: LazyLock<FxHashMap<Role, Vec<Row>>> = LazyLock::new(|| {
    let (mut table, mut roles) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
    let lines = include_str!("words.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with("# ") && *line != "#") {
        match line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(heading) => roles = roles_under(heading),
            None => roles.iter().for_each(|&role| table.entry(role).or_default().push(row(line))),
        }
    }
    table
});

fn roles_under(heading: &'static str) -> Vec<Role<'static>> {
    let (title, owners) = heading.split_once(' ').unwrap_or((heading, ""));
    vec![match title {
        "key" => return owners.split(' ').map(Role::Key).collect(),
        "word" => return owners.split(' ').map(Role::Word).collect(),
        "value" => Role::Value,
        "function" => Role::Function,
        "arguments" => Role::Arguments,
        "module" => Role::Module,
        "unit" => Role::Unit,
        "prefix" => Role::Prefix,
        "member" => Role::Member,
        "operator" => Role::Operator,
        "keyword" => Role::Keyword,
        "block" => Role::Block,
        "file" => Role::File,
        _ => unreachable!("the table of foreign words has no heading `{title}`"),
    }]
}

fn row(line: &'static str) -> Row {
    let split = |text: &'static str, mark| {
        text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
    };
    let (entry, hint) = split(line, " | ");
    let means_the_same = entry.contains(" = ");
    let (words, ours) = split(entry, if means_the_same { " = " } else { " ~ " });
    Row { words: words.split(' ').collect(), ours, means_the_same, hint }
}

pub(super) fn rows(role: Role) -> &'static [Row] {
    TABLE.iter().find(|(known, _)| **known == role).map_or(&[], |(_, rows)| rows)
}

/// Each word with its role and row, by its [`letters`].
type Index = FxHashMap<String, Vec<(Role<'static>, &'static str, &'static Row)>>;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    for (&role, rows) in TABLE.iter() {
        for (row, &word) in rows.iter().flat_map(|row| row.words.iter().map(move |it| (row, it))) {
            index.entry(letters(word)).or_default().push((role, word, row));
        }
    }
    index
});

pub(super) fn find(role: Role, word: &str) -> Option<Translation> {
    let mut alike = INDEX.get(&letters(word))?.iter().filter(|(known, ..)| *known == role);
    if let Some(&(.., row)) = alike.clone().find(|(_, known, _)| *known == word) {
        return Some(Translation { row, is_exact: true });
    }
    // In a formula, a short word in another case is another symbol: `E0` is not `e0`.
    let is_symbol = matches!(role, Role::Value | Role::Function | Role::Unit | Role::Operator)
        && word.chars().count() < 4;
    alike.next().filter(|_| !is_symbol).map(|&(.., row)| Translation { row, is_exact: false })
}

/// A word without its letter case and underscores.
fn letters(word: &str) -> String {
    word.replace('_', "").to_ascii_lowercase()
}

impl Translation {
    /// Our word, if it certainly means the same.
    pub fn certain(self) -> Option<&'static str> {
        self.row.ours.filter(|_| self.row.means_the_same && self.is_exact)
    }

    /// The same, for a place where the user may well mean a name of their own.
    pub fn doubted(self) -> Self {
        Self { is_exact: false, ..self }
    }

    /// Adds the row's hint to an error about the word at `span`, and its edit if it has one.
    pub fn advise(self, error: Diagnostic, span: Span) -> Diagnostic {
        let error = self.hint(error);
        match self.row.ours {
            Some(ours) if self.certain().is_some() => error.fix(span, ours),
            Some(ours) => error.propose(span, ours),
            None => error,
        }
    }

    pub fn hint(self, mut error: Diagnostic) -> Diagnostic {
        let usual = || match (self.row.ours?, self.row.means_the_same) {
            (ours, true) => Some(format!("write `{ours}`")),
            (ours, false) => Some(format!("did you mean `{ours}`?")),
        };
        error.hints.extend(self.row.hint.map(str::to_owned).or_else(usual));
        error
    }
}

/// The error for a name such as `np.sin` at `span`, whose last word has the given `role`.
pub(super) fn without_module(error: Diagnostic, span: Span, role: Role, word: &str) -> Diagnostic {
    match find(role, word) {
        Some(found) => found.advise(error, span),
        None if role == Role::Function => {
            error.hint(format!("write `{word}(...)`, with nothing before it")).propose(span, word)
        }
        None => error.hint(format!("write `{word}`, with nothing before it")).propose(span, word),
    }
}
