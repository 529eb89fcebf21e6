//! The messages for keys and words that a block does not take, which suggest what was meant.

use super::references::admits;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, nearest};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::resolve::symbols::Symbol;
use crate::language::schema::boundary_conditions::NEUMANN_SURFACE;
use crate::language::schema::{BLOCKS, Choice, Declared, Key, Type};
use crate::language::syntax::Name;
use crate::language::wording::{suggest, with_article, words};

pub(super) fn name_hides_choice(symbol: &Symbol, choice: &Choice, span: Span) -> Diagnostic {
    let (name, kind) = (&symbol.name, symbol.kind.word());
    let message = format!("`{name}` is your {kind} here, and not the word `{}`", choice.word);
    Diagnostic::new(names::NAME_OVER_CHOICE, span, message)
        .also(symbol.span, "declared here")
        .hint(format!("rename the {kind}"))
}

pub(super) fn unknown_choice(
    context: &mut FormulaContext,
    key: &str,
    choices: &'static [Choice],
    or_declared: Option<Declared>,
    word: &str,
    span: Span,
) -> Diagnostic {
    let text = context.scope.quote(span);
    let message = format!("`{key}` cannot be `{text}`");
    let error = Diagnostic::new(blocks::UNKNOWN_CHOICE, span, message);
    let mut known: Vec<_> = Choice::offered(choices).map(|choice| choice.word).collect();
    let mut takes = format!("the choices are {}", words(known.iter().copied()));
    known.extend(choices.iter().filter_map(|choice| choice.short));
    if let Some(declared) = or_declared {
        takes += &format!(", or the name of {}", declared.description());
        if context.search_budget.allows(context.scope.symbols.len()) {
            let admitted =
                context.scope.symbols.iter().filter(|symbol| admits(declared, symbol.kind));
            known.extend(admitted.map(|symbol| symbol.name.as_str()));
        }
    }
    // Other codes put their words in quotes, and separate them with spaces.
    let unquoted = text.trim_matches('"').replace(' ', "_");
    match (context.scope.lookup_value(word, span), nearest(&unquoted, known)) {
        (Some(symbol), _) => {
            let symbol = &context.scope.symbols[symbol];
            if key == NEUMANN_SURFACE.name && admits(Declared::Shape, symbol.kind) {
                takes = "only a Dirichlet or FloatingConductor block can fill a Shape".into();
            }
            error.label(format!("this is {}", with_article(symbol.kind.word()))).hint(takes)
        }
        (None, Some(near)) => suggest(error, span, near),
        (None, None) => error.hint(takes),
    }
}

pub(super) fn unknown_key(
    owner: &str,
    keys: &'static [Key],
    word: &Name,
    near: Option<&Key>,
) -> Diagnostic {
    let message = format!("`{owner}` has no key `{}`", word.text);
    let error = Diagnostic::new(blocks::UNKNOWN_KEY, word.span, message);
    let has_it = |keys| Key::find(keys, &word.text).is_some();
    let in_choice = keys.iter().find_map(|key| {
        Some((key, key.accepts.choices().iter().find(|choice| has_it(choice.keys))?.word))
    });
    if let Some((key, choice)) =
        in_choice.filter(|&(key, _)| !matches!(key.accepts, Type::Shape | Type::Body))
    {
        let key = key.name;
        return error.hint(format!("it goes inside: `{key} = {choice} {{ {} = ... }}`", word.text));
    }
    if let Some(near) = near {
        return suggest(error, word.span, near.name);
    }
    let mut error = match keys {
        [] => error.hint("it takes no keys"),
        _ => error.hint(format!("its keys are {}", words(keys.iter().map(|key| key.name)))),
    };
    let home = BLOCKS.iter().find(|block| block.is_single() && has_it(block.keys));
    error.hints.extend(home.map(|block| format!("`{}` belongs in {}", word.text, block.word)));
    error
}

pub(crate) fn repeated(word: &str, span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(blocks::REPEATED, span, format!("`{word}` is given twice"))
        .label("given again here")
        .also(first, "first given here")
        .hint("remove one of them")
}
