//! Values that stand for something that a key names: a face, a shape, a field or a circuit.

use super::entries::entry_of;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::formulas::results::as_field;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::reading::FieldName;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::check::elaborate::values::value::{Content, Place, Value};
use crate::language::check::resolve::symbols::SymbolKind;
use crate::language::schema::{BlockKind, Choice, Declared, Meaning, SHAPES, Type};
use crate::language::syntax::{Expr, ExprKind, Keyword};

/// Whether a key that takes this kind of declaration takes a symbol of this kind.
pub(super) fn admits(declared: Declared, kind: SymbolKind) -> bool {
    match declared {
        Declared::Shape => kind == SymbolKind::Declared(Keyword::Shape),
        Declared::Circuit => kind == SymbolKind::Block(BlockKind::ExternalCircuit),
        Declared::Field => kind.is_field(),
    }
}

/// Whether a key's value is an expression, which must be evaluated, and not one of its words.
pub(super) fn is_expression(context: &FormulaContext, accepts: &Type, value: &Expr) -> bool {
    match &value.kind {
        _ if accepts.choices().is_empty() => true,
        ExprKind::Call { .. } | ExprKind::Selection { .. } | ExprKind::Parenthesized(_) => true,
        ExprKind::Choice(block) => {
            accepts.declared() == Some(Declared::Shape)
                && Choice::find(SHAPES, &block.kind.text).is_some()
        }
        ExprKind::Name(name) if context.environment.is_local(name) => true,
        ExprKind::Name(name) => context.scope.lookup_value(name, value.span).is_some_and(|id| {
            let kind = context.scope.symbols[id].kind;
            let is_word = Choice::find(accepts.choices(), name).is_some();
            accepts.declared().is_some_and(|it| admits(it, kind)) || kind.is_formula() && !is_word
        }),
        _ => false,
    }
}

/// The entry for an evaluated `expression`, if its `value` is one thing that the key takes.
pub(super) fn reference<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    accepts: &Type,
    value: &Value,
    expression: &Expr,
) -> Option<Entry> {
    let span = expression.span;
    let found = match (accepts.declared(), &value.content) {
        (_, Content::Opaque) => EntryValue::Invalid,
        (Some(Declared::Shape), Content::Shape(_)) => {
            return Some(entry_of(evaluator, key, &Type::Shape, value, expression));
        }
        (Some(Declared::Circuit), Content::Block(block))
            if block.kind == BlockKind::ExternalCircuit =>
        {
            EntryValue::Block(block.id)
        }
        (_, Content::Place(Place::Face(word))) if !accepts.choices().is_empty() => {
            word_entry(Choice::find(accepts.choices(), word)?, span)
        }
        (Some(Declared::Field), content) => field(evaluator, accepts, content, expression)?,
        (_, Content::List(_)) => return None,
        (None, _) if accepts.choices().is_empty() => {
            return Some(entry_of(evaluator, key, accepts, value, expression));
        }
        _ => return None,
    };
    Some(Entry::written(span, found))
}

fn word_entry(choice: &'static Choice, span: Span) -> EntryValue {
    EntryValue::Choice(choice, Record::empty(choice.keys, span))
}

fn field<'a>(
    evaluator: &mut impl Evaluator<'a>,
    accepts: &Type,
    content: &Content,
    expression: &Expr,
) -> Option<EntryValue> {
    // The value of a Field is its formula, so only its name tells which Field is meant.
    if let ExprKind::Name(name) = &expression.kind
        && !evaluator.context().environment.is_local(name)
        && let Some(symbol) = evaluator.context().scope.lookup_value(name, expression.span)
        && let Some(&id) = evaluator.side_tables().block_ids.fields.get(&symbol)
    {
        return Some(EntryValue::Block(id));
    }
    Some(match as_field(evaluator.context(), content)? {
        FieldName::Block(id) => EntryValue::Block(id),
        FieldName::BuiltIn(field) => {
            let choice = accepts.choices().iter().find(|it| it.meaning == Meaning::Field(field))?;
            word_entry(choice, expression.span)
        }
    })
}
