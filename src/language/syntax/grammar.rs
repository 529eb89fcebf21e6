//! The parser that pest generates from `grammar/vsd.pest`.

use std::ops::Range;

use pest::Parser as _;

pub(crate) use generated::Rule;

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/vsd.pest"]
    pub struct Grammar;
}

/// A match of one rule. Its positions count from the start of the whole text.
#[derive(Clone)]
pub(super) struct Pair<'a> {
    matched: pest::iterators::Pair<'a, Rule>,
    /// Where the text that pest was given starts.
    offset: usize,
}

impl<'a> Pair<'a> {
    pub fn as_rule(&self) -> Rule {
        self.matched.as_rule()
    }

    pub fn as_str(&self) -> &'a str {
        self.matched.as_str()
    }

    pub fn range(&self) -> Range<usize> {
        let span = self.matched.as_span();
        self.offset + span.start()..self.offset + span.end()
    }

    /// The comments in it, at any depth.
    pub fn comments(&self) -> impl Iterator<Item = Self> {
        let inner = self.as_str().contains('#').then(|| self.matched.clone().into_inner());
        (inner.into_iter().flat_map(|pairs| pairs.flatten()))
            .filter(|matched| matched.as_rule() == Rule::comment)
            .map(|matched| Self { matched, offset: self.offset })
    }
}

/// Matches `rule` at `offset`. It gives no pairs if the rule fails.
pub(super) fn pairs_at(rule: Rule, text: &str, offset: usize) -> impl Iterator<Item = Pair<'_>> {
    let pairs = generated::Grammar::parse(rule, &text[offset..]).into_iter().flatten();
    pairs.map(move |matched| Pair { matched, offset })
}

/// Runs `work` with enough stack for the deepest nesting that the grammar accepts, on any thread.
pub(super) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    const BYTES: usize = 32 << 20;
    stacker::maybe_grow(BYTES, BYTES, work)
}

/// What a pair holds, without the comments, which may stand anywhere.
pub(super) fn parts(Pair { matched, offset }: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    let parts = matched.into_inner().filter(|part| part.as_rule() != Rule::comment);
    parts.map(move |matched| Pair { matched, offset })
}
