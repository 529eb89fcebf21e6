//! The messages for keys and words that a block does not take, which suggest what was meant.

use super::references::admits;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, Label, is_slip, nearest};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::record::Record;
use crate::language::check::resolve::symbols::{Symbol, SymbolId, SymbolKind};
use crate::language::foreign_words::{self, Role, Row, Translation};
use crate::language::schema::boundary_conditions::NEUMANN_SURFACE;
use crate::language::schema::{BLOCKS, Choice, Declared, Key, SHAPES, Type};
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
    let shapes = if or_declared == Some(Declared::Shape) { SHAPES } else { &[] };
    let is_taken = |ours| [choices, shapes].iter().any(|list| Choice::find(list, ours).is_some());
    let foreign = foreign_words::find(Role::Word(key), &unquoted)
        .filter(|found| found.row.ours.is_none_or(is_taken));
    let near = nearest(&unquoted, known);
    // A block may be named after the foreign word for its shape.
    let is_other = |&id: &SymbolId| {
        foreign.is_none() || !matches!(context.scope.symbols[id].kind, SymbolKind::Block(_))
    };
    match (context.scope.lookup_value(word, span).filter(is_other), near) {
        (Some(symbol), _) => {
            let symbol = &context.scope.symbols[symbol];
            if key == NEUMANN_SURFACE.name && admits(Declared::Shape, symbol.kind) {
                takes = "only a Dirichlet or FloatingConductor block can fill a Shape".into();
            }
            error.label(format!("this is {}", with_article(symbol.kind.word()))).hint(takes)
        }
        (None, Some(near)) if text.starts_with('"') && near.eq_ignore_ascii_case(&unquoted) => {
            error.hint(format!("write `{near}`, with no quotes")).fix(span, near)
        }
        (None, near) if let Some(foreign) = foreign => {
            let error = foreign.advise(error, span);
            let own = near.filter(|near| context.scope.lookup_value(near, span).is_some());
            own.into_iter().fold(error, |it, own| it.hint(format!("the deck does declare `{own}`")))
        }
        (None, Some(near)) if is_slip(&unquoted, near) => suggest(error, span, &unquoted, near),
        (None, Some(near)) => suggest(error, span, &unquoted, near).hint(takes),
        (None, None) if or_declared == Some(Declared::Shape) && text.contains(['<', '>', '=']) => {
            error
                .hint("write a face, such as `lower_x`, or a shape: `region { inside = x < 1 mm }`")
        }
        (None, None) if text.contains(['+', ' ']) && !text.starts_with(['"', '[']) => {
            error.hint("for several, write a list: `[a, b]`").hint(takes)
        }
        (None, None) => error.hint(takes),
    }
}

/// Reports the `unknown` keys of a block, and gives for each the key that was meant, if that is known.
pub(super) fn report_unknown_keys(
    context: &mut FormulaContext,
    owner: &str,
    record: &Record,
    body: Span,
    unknown: &[&Name],
) -> Vec<Option<&'static Key>> {
    const LONGEST_SEARCHED_BODY: usize = 4096;
    let (keys, body) = (record.keys, context.scope.sources.snippet(body));
    let body = &body[..body.floor_char_boundary(LONGEST_SEARCHED_BODY)];
    let is_given = |name: &str| record.filled().any(|(key, _)| key.name == name);
    let mut shared: Vec<(&Row, Diagnostic)> = Vec::new();
    let mut meant = Vec::new();
    for word in unknown {
        let foreign =
            foreign_key(owner, keys, &word.text).filter(|it| !it.row.ours.is_some_and(is_given));
        let near = match foreign {
            Some(foreign) => foreign.row.ours.and_then(|ours| Key::find(keys, ours)),
            None => Key::nearest(keys, &word.text),
        };
        meant.push(near);
        // Keys that one hint replaces together, such as `x_min` and `x_max`, are one mistake.
        let row = foreign.map(|it| it.row).filter(|row| row.ours.is_none());
        match row.and_then(|row| shared.iter_mut().find(|(other, _)| *other == row)) {
            Some((_, error)) => {
                error.related.push(Label { span: word.span, text: "nor this one".into() })
            }
            None => {
                let error = unknown_key(owner, keys, word, foreign, near, body);
                match row {
                    Some(row) => shared.push((row, error)),
                    None => context.reporter.report(error),
                }
            }
        }
    }
    shared.into_iter().for_each(|(_, error)| context.reporter.report(error));
    meant
}

fn foreign_key(owner: &str, keys: &'static [Key], word: &str) -> Option<Translation> {
    let applies = |it: &Translation| it.row.ours.is_none_or(|ours| Key::find(keys, ours).is_some());
    [owner, ""]
        .into_iter()
        .filter_map(|owner| foreign_words::find(Role::Key(owner), word))
        .find(applies)
}

/// `body` is the text of the word's block.
fn unknown_key(
    owner: &str,
    keys: &'static [Key],
    word: &Name,
    foreign: Option<Translation>,
    near: Option<&Key>,
    body: &str,
) -> Diagnostic {
    let Name { text, span } = word;
    let error =
        Diagnostic::new(blocks::UNKNOWN_KEY, *span, format!("`{owner}` has no key `{text}`"));
    if let Some(foreign) = foreign {
        return foreign.advise(error, *span);
    } else if let Some(hint) = place_inside(keys, text) {
        return error.hint(hint);
    }
    let mut error = match near {
        Some(near) if is_slip(text, near.name) => return suggest(error, *span, text, near.name),
        Some(near) => suggest(error, *span, text, near.name),
        None => error,
    };
    error.hints.push(match keys {
        [] => "it takes no keys".into(),
        _ => format!("its keys are {}", words(keys.iter().map(|key| key.name))),
    });
    let home =
        BLOCKS.iter().find(|block| block.is_single() && Key::find(block.keys, text).is_some());
    if let Some(block) = home {
        error =
            error.hint(format!("it belongs in another block: `{} {{ {text} = ... }}`", block.word));
    } else if body
        .split(|it: char| !it.is_alphanumeric() && it != '_')
        .filter(|it| it == text)
        .count()
        > 1
    {
        error = error.hint(format!(
            "a name of your own is declared outside the block: `Constant {text} = ...`"
        ));
    }
    error
}

/// Says where a key goes, if it belongs to a word that one of `keys` takes.
fn place_inside(keys: &'static [Key], word: &str) -> Option<String> {
    let mut outer = keys.iter().filter(|key| !matches!(key.accepts, Type::Shape | Type::Body));
    outer.find_map(|key| {
        let mut takers =
            key.accepts.choices().iter().filter(|it| Key::find(it.keys, word).is_some());
        let choice = takers.next()?;
        let others = takers.next().map_or("", |_| ", or in the braces of the one that you chose");
        Some(format!("it goes inside: `{} = {} {{ {word} = ... }}`{others}", key.name, choice.word))
    })
}

pub(crate) fn repeated(word: &str, span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(blocks::REPEATED, span, format!("`{word}` is given twice"))
        .label("given again here")
        .also(first, "first given here")
        .hint("remove one of them")
}
