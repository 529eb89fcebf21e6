//! Every diagnostic code, with the explanation and examples that `vsd explain` prints.

pub(crate) mod blocks;
pub(crate) mod files;
pub(crate) mod geometry;
pub(crate) mod names;
pub(crate) mod restart;
pub(crate) mod run;
pub(crate) mod text;
pub(crate) mod units;

use super::Severity;

/// One kind of mistake.
#[derive(Debug, PartialEq)]
pub(crate) struct Code {
    /// `E` for an error or `W` for a warning, then four digits. Never reused.
    pub id: &'static str,
    pub title: &'static str,
    documentation: &'static str,
    /// A deck that gets this code.
    pub wrong: &'static str,
    /// The same deck put right.
    pub right: &'static str,
    /// The name and text of each file that the two decks need beside them.
    pub files: &'static [(&'static str, &'static str)],
}

impl Code {
    pub fn severity(&self) -> Severity {
        if self.id.starts_with('W') { Severity::Warning } else { Severity::Error }
    }

    /// A paragraph or two of Markdown.
    pub fn explanation(&self) -> String {
        self.documentation.lines().map(str::trim).collect::<Vec<_>>().join("\n")
    }
}

/// Every code, table by table.
pub(crate) fn all() -> impl Iterator<Item = &'static Code> {
    [
        text::ALL,
        names::ALL,
        units::ALL,
        blocks::ALL,
        run::ALL,
        geometry::ALL,
        files::ALL,
        restart::ALL,
    ]
    .into_iter()
    .flatten()
    .copied()
}

/// The code with this id, in any letter case.
pub(crate) fn find(id: &str) -> Option<&'static Code> {
    all().find(|code| code.id.eq_ignore_ascii_case(id))
}

/// Declares a table of codes: a `&'static Code` for each, and `ALL`. The doc comment of an entry
/// is its explanation; `files` may be left out.
macro_rules! codes {
    ($(
        $(#[doc = $line:literal])+
        $name:ident = $id:literal, $title:literal {
            wrong: $wrong:expr,
            right: $right:expr
            $(, files: $files:expr)? $(,)?
        }
    )*) => {
        $(
            $(#[doc = $line])+
            pub(crate) const $name: &super::Code = &super::Code {
                id: $id,
                title: $title,
                documentation: concat!($($line, "\n"),+),
                wrong: $wrong,
                right: $right,
                files: super::codes!(@files $($files)?),
            };
        )*
        pub(super) const ALL: &[&super::Code] = &[$($name),*];
    };
    (@files) => { &[] };
    (@files $files:expr) => { &$files };
}
use codes;
