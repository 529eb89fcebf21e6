//! Items that cannot be read as they stand, and what each may have been meant to declare.

use super::scope::Scope;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::codes::text::UNCLOSED;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, nearest};
use crate::language::foreign_words::{self, Role};
use crate::language::schema::{BLOCKS, BlockKind, BlockSchema, Choice, Key, SHAPES};
use crate::language::syntax::{Block, ExprKind, ItemKind, Keyword, Name};
use crate::language::wording;

/// Reports blocks of no known kind, and poisons what they and broken items may have declared.
pub(super) fn poison(scope: &mut Scope, diagnostics: &mut Vec<Diagnostic>) {
    for item in scope.deck.items() {
        let poisoned = &mut scope.poisoned;
        match &item.kind {
            ItemKind::Broken { names } => {
                let is_new =
                    names.first().is_some_and(|it| !poisoned.names.contains(it.text.as_str()));
                poisoned.names.extend(names.iter().map(|name| name.text.as_str()));
                poisoned.has_unreadable_import |= names.first().is_some_and(may_mean_import);
                let kinds = names.iter().filter_map(|name| nearest_kind(&name.text));
                kinds.for_each(|near| poisoned.add_block_kind(near.kind));
                if let ([name], true) = (&names[..], is_new) {
                    point_to_settings(scope, diagnostics, name);
                }
            }
            ItemKind::Block(block) => match BlockSchema::find(&block.kind.text) {
                None => {
                    poisoned.names.extend(block.name.iter().map(|name| name.text.as_str()));
                    poisoned.stray_keys.extend(block.fields.iter().map(|it| it.key.text.as_str()));
                    diagnostics.push(unknown_block(scope, block));
                }
                // Part of a list may have been lost, as in `surface = lower_x, upper_x`.
                Some(schema) if block.is_incomplete => {
                    poisoned.add_block_kind(schema.kind);
                    point_to_inner_brace(scope, diagnostics, schema, block);
                }
                Some(schema) => poison_unknown_keys(scope, schema, block),
            },
            ItemKind::Declaration(it)
                if it.keyword == Keyword::Function && it.parameters.is_none() =>
            {
                poisoned.names.insert(&it.name.text);
            }
            _ => {}
        }
    }
}

/// If a word's `}` is left out, it takes the block's further keys and its `}`, and the parser finds
/// the block open. Only the schema tells where the word should have ended.
fn point_to_inner_brace(
    scope: &mut Scope,
    diagnostics: &mut [Diagnostic],
    schema: &BlockSchema,
    block: &Block,
) -> Option<()> {
    let last = block.fields.last()?;
    let ExprKind::Choice(inner) = &last.value.kind else { return None };
    let choices = Key::find(schema.keys, &last.key.text)?.accepts.choices();
    let choice = [choices, SHAPES].iter().find_map(|it| Choice::find(it, &inner.kind.text))?;
    let is_outer =
        |key| Key::find(choice.keys, key).is_none() && Key::find(schema.keys, key).is_some();
    let (own, taken) =
        inner.fields.split_at(inner.fields.iter().position(|it| is_outer(&it.key.text))?);
    let brace = |body: Span| Span { end: body.start + 1, ..body };
    let is_unclosed =
        |it: &&mut Diagnostic| it.code == UNCLOSED && it.span == Some(brace(block.body));
    let error = diagnostics.iter_mut().rfind(is_unclosed)?;
    let end = own.last().map_or(brace(inner.body), |field| field.value.span);
    let end = Span { start: end.end, ..end };
    *error = Diagnostic::new(UNCLOSED, brace(inner.body), "this `{` is never closed")
        .label("opened here")
        .also(end, "a `}` belongs here")
        .fix(end, " }");
    scope.poisoned.misplaced_keys.extend(taken.iter().map(|field| field.key.span));
    Some(())
}

/// The parser takes `time_step = 1 ns` for a declaration without its keyword. With one, it would
/// pass and set nothing, so this adds where the key belongs.
fn point_to_settings(
    scope: &mut Scope,
    diagnostics: &mut [Diagnostic],
    Name { text, span }: &Name,
) {
    let key_of = |block: &'static BlockSchema| {
        let foreign = || foreign_words::find(Role::Key(block.word), text)?.row.ours;
        Some((block, Key::find(block.keys, text).map(|key| key.name).or_else(foreign)?))
    };
    let settings = [BlockKind::BasicSettings, BlockKind::PoissonSolver].map(BlockSchema::of);
    let Some((block, key)) = settings.into_iter().find_map(key_of) else { return };
    scope.poisoned.add_block_kind(block.kind);
    if let Some(error) = diagnostics.iter_mut().find(|it| it.span == Some(*span)) {
        let hint = format!("a setting goes in its block: `{} {{ {key} = ... }}`", block.word);
        if key == text {
            error.message = format!("the key `{text}` is outside any block");
            (error.label, error.hints, error.fixes) = Default::default();
        }
        error.hints.push(hint);
    }
}

/// An unknown key may have been meant to declare a name, or in a Grid, to be a setting.
fn poison_unknown_keys<'a>(scope: &mut Scope<'a>, schema: &BlockSchema, block: &'a Block) {
    for key in block.fields.iter().map(|field| field.key.text.as_str()) {
        if Key::find(schema.keys, key).is_none() && Key::nearest(schema.keys, key).is_none() {
            scope.poisoned.stray_keys.insert(key);
            if matches!(schema.kind, BlockKind::Grid | BlockKind::BasicSettings) {
                scope.poisoned.add_block_kind(BlockKind::BasicSettings);
            }
        }
    }
}

fn unknown_block(scope: &mut Scope, block: &Block) -> Diagnostic {
    let Name { text, span } = &block.kind;
    let message = format!("there is no kind of block named `{text}`");
    let error = Diagnostic::new(blocks::UNKNOWN_BLOCK, *span, message);
    let joined =
        block.name.as_ref().and_then(|name| BlockSchema::find(&format!("{text}{}", name.text)));
    let foreign = foreign_words::find(Role::Block, text).filter(|_| joined.is_none());
    let near = joined.or_else(|| nearest_kind(text).filter(|_| foreign.is_none()));
    let missed = near.map_or(BLOCKS, std::slice::from_ref);
    missed.iter().for_each(|block| scope.poisoned.add_block_kind(block.kind));
    if let Some(foreign) = foreign {
        foreign.advise(error, *span)
    } else if let Some(shape) = shape_named(text) {
        let name = block.name.as_ref().map_or("name", |name| &name.text);
        error.hint(format!("a shape is declared as `Shape {name} = {shape} {{ ... }}`"))
    } else if let Some(near) = near {
        wording::suggest(error, *span, text, near.word)
    } else {
        error.hint(format!("the kinds are {}", wording::words(BLOCKS.iter().map(|it| it.word))))
    }
}

/// The primitive shape that this word is, here or in other codes.
fn shape_named(word: &str) -> Option<&'static str> {
    let foreign = || foreign_words::find(Role::Word("shape"), word)?.row.ours;
    Choice::find(SHAPES, word).map(|shape| shape.word).or_else(foreign)
}

fn nearest_kind(word: &str) -> Option<&'static BlockSchema> {
    nearest(word, BLOCKS.iter().map(|block| block.word)).and_then(BlockSchema::find)
}

fn may_mean_import(word: &Name) -> bool {
    let foreign = foreign_words::find(Role::Keyword, &word.text).and_then(|it| it.row.ours);
    word.text == "from" || nearest(foreign.unwrap_or(&word.text), ["Import"]).is_some()
}
