//! The errors for a word that follows a number and is no unit. A unit that is only near gets no
//! edit, since `mV` for `MV` would silently be wrong by 1e9.

use std::sync::LazyLock;

use super::search_budget::SearchBudget;
use crate::diagnostic::codes::units::UNKNOWN_UNIT;
use crate::diagnostic::source::{Sources, Span};
use crate::diagnostic::{Diagnostic, Spelling, is_slip, nearest_spelling};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::Name;
use crate::language::units::{self, is_unit};
use crate::language::wording::{binds_tighter, quote};
use crate::model::dimension::PREFIXES;

static SPELLINGS: LazyLock<Vec<Spelling>> =
    LazyLock::new(|| units::words().map(Spelling::of).collect());

fn not_a_unit(Name { text, span }: &Name) -> Diagnostic {
    Diagnostic::new(UNKNOWN_UNIT, *span, format!("`{text}` is not a unit"))
}

/// The error for a declared name that follows the `number`.
pub(super) fn name_after_number(sources: &Sources, name: &Name, number: Span) -> Diagnostic {
    let digits = quote(sources, number);
    let (product, span) = (format!("{digits}*{}", name.text), number.to(name.span));
    let error = not_a_unit(name).label("only a unit may follow a number");
    let exponent = prefix_exponent(&name.text);
    if binds_tighter(sources.snippet(Span { start: 0, end: number.start, ..number })) {
        error.hint(format!(
            "to multiply, write `{product}`, and put the whole divisor or exponent in brackets"
        ))
    } else if let Some(exponent) = exponent {
        error
            .hint(format!("to multiply, write `{product}`"))
            .hint(format!(
                "as a prefix it needs its unit; the plain number is `{digits}e{exponent}`"
            ))
            .propose(span, product)
    } else {
        error.hint(format!("to multiply, write `{product}`")).fix(span, product)
    }
}

fn prefix_exponent(word: &str) -> Option<i32> {
    PREFIXES.iter().find(|(prefix, _)| *prefix == word).map(|&(_, exponent)| exponent)
}

pub(super) fn explain(word: &Name, budget: &mut SearchBudget) -> Diagnostic {
    let (error, text) = (not_a_unit(word), word.text.as_str());
    if let Some(foreign) = foreign_words::find(Role::Unit, text) {
        return foreign.advise(error, word.span);
    } else if !budget.allows(SPELLINGS.len()) {
        return error;
    }
    let in_other_case = in_other_case(text);
    error.hint(if let Some(exponent) = prefix_exponent(text) {
        format!("a prefix needs its unit, as in `5 {text}V`; the plain number is `5e{exponent}`")
    } else if text.strip_prefix(['_', 'e', 'E']).is_some_and(|it| it.starts_with(char::is_numeric)) {
        "write a number with no space or `_` in it, as `1000` or `1.5e3`".into()
    } else if !in_other_case.is_empty() {
        format!("did you mean `{}`? Units heed letter case", in_other_case.join("` or `"))
    } else if let Some(near) = nearest(text, budget).filter(|near| is_likely(text, near)) {
        format!("did you mean `{near}`?")
    } else if let Some(foreign) = foreign_words::find(Role::Value, text).and_then(|it| it.certain()) {
        format!("for a constant, multiply: `2*{foreign}`")
    } else {
        let names = units::declared().iter().map(|unit| unit.name.as_str());
        let names = names.filter(|name| name.is_ascii()).collect::<Vec<_>>().join(" ");
        format!("the units are `{names}`, most with prefixes from `f` to `T`; a name needs a `*` before it")
    })
}

/// A letter more or less mostly gives another unit, as from `psi` to `ps`, or from `ubar` to `bar`.
fn is_likely(word: &str, near: &str) -> bool {
    let length = word.chars().count();
    spelt_out(word).is_some()
        || length > 2 && (near.chars().count() >= length || is_slip(word, near))
}

/// The unit that is likeliest to be meant by `word`.
pub(super) fn nearest(word: &str, budget: &mut SearchBudget) -> Option<String> {
    let by_spelling = || nearest_spelling(word, SPELLINGS.iter()).map(str::to_owned);
    budget.allows(SPELLINGS.len()).then(|| spelt_out(word).or_else(by_spelling))?
}

/// The unit that `word` is, or spells out.
pub(super) fn symbol(word: &str) -> Option<String> {
    if is_unit(word) { Some(word.into()) } else { spelt_out(word) }
}

/// The units that differ from `word` in letter case alone, the least different first.
fn in_other_case(word: &str) -> Vec<&'static str> {
    let mut found: Vec<_> = units::words().filter(|it| it.eq_ignore_ascii_case(word)).collect();
    found.sort_by_key(|&unit| {
        (unit.bytes().zip(word.bytes()).filter(|(a, b)| a != b).count(), unit)
    });
    found
}

/// The symbol of a unit whose name or prefix is spelt out, as in `nsec` or `kilovolts`.
fn spelt_out(word: &str) -> Option<String> {
    let ours = |role, part| foreign_words::find(role, part).and_then(|it| it.row.ours);
    word.char_indices().find_map(|(at, _)| {
        let (prefix, name) = word.split_at(at);
        let prefix = ours(Role::Prefix, prefix).unwrap_or(prefix);
        let name = ours(Role::Unit, name).unwrap_or(name);
        Some(format!("{prefix}{name}")).filter(|unit| is_unit(name) && is_unit(unit))
    })
}
