//! Matches the keys and words that a block holds with those of the schema.

use super::entries::{entry_of, read_value};
use super::missing_keys;
use super::references::{is_expression, reference};
use super::wrong_words::{name_hides_choice, repeated, report_unknown_keys, unknown_choice};
use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::formulas::repetition::unroll;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::check::elaborate::values::value::{Content, Shared, Text, Value};
use crate::language::check::resolve::symbols::Target;
use crate::language::schema::{Choice, Declared, Key, KeyDefault, Meaning, Type};
use crate::language::syntax::{Block, BlockField, Expr, ExprKind};

/// Reads a block, or a choice with braces, that messages call `owner`.
pub(crate) fn read_record<'a>(
    evaluator: &mut impl Evaluator<'a>,
    owner: &str,
    keys: &'static [Key],
    block: &Block,
) -> Record {
    let span = block.name.as_ref().map_or(block.kind.span, |it| block.kind.span.to(it.span));
    let mut record = Record::empty(keys, span);
    let mut written_at: Vec<Option<Span>> = vec![None; keys.len()];
    let mut unknown = Vec::new();
    let random_sites = evaluator.context().environment.random_sites;
    let position_of = |name: &str| keys.iter().position(|it| it.name.eq_ignore_ascii_case(name));
    for BlockField { key: word, value } in &block.fields {
        let context = evaluator.context();
        let Some(position) = position_of(&word.text) else {
            unknown.extend((!context.scope.is_misplaced(word.span)).then_some(word));
            continue;
        };
        let key = &keys[position];
        context.reporter.refer(word.span, Target::Key(key));
        context.environment.random_sites = random_sites.within(key.name);
        let mut entry = read_entry(evaluator, key.name, &key.accepts, value);
        if let Some(first) = written_at[position].replace(word.span) {
            evaluator.context().reporter.report(repeated(key.name, word.span, first));
            entry = Entry::invalid(entry.span);
        }
        record.entries[position] = Some(entry);
    }
    let context = evaluator.context();
    context.environment.random_sites = random_sites;
    // The key that was meant must not be reported as missing too, nor take its default.
    let meant = report_unknown_keys(context, owner, &record, block.body, &unknown);
    for position in meant.iter().flatten().filter_map(|key| position_of(key.name)) {
        record.entries[position].get_or_insert_with(|| Entry::invalid(span));
    }
    fill_defaults(&mut context.graph, &mut record);
    if !block.is_incomplete && meant.iter().all(Option::is_some) {
        missing_keys::check(evaluator, owner, &record, Some(block));
    }
    record
}

/// The record of a block in which nothing is written.
pub(super) fn default_record(graph: &mut Graph, keys: &'static [Key], span: Span) -> Record {
    let mut record = Record::empty(keys, span);
    fill_defaults(graph, &mut record);
    record
}

fn fill_defaults(graph: &mut Graph, record: &mut Record) {
    for (key, entry) in record.keys.iter().zip(&mut record.entries) {
        if entry.is_none() {
            *entry = default_entry(graph, key, record.span);
        }
    }
}

fn default_entry(graph: &mut Graph, key: &Key, span: Span) -> Option<Entry> {
    let entry = |value| Entry { is_written: false, ..Entry::written(span, value) };
    Some(entry(match key.default {
        KeyDefault::Required | KeyDefault::RequiredWithout(_) | KeyDefault::Means(_) => {
            return None;
        }
        KeyDefault::Number(value) if matches!(key.accepts, Type::Whole(_)) => {
            EntryValue::Whole(value as u64)
        }
        KeyDefault::Number(value) => {
            let node = graph.constant(value, span);
            EntryValue::Number { node, dimension: InferredDimension::PURE, constant: Some(value) }
        }
        KeyDefault::Wholes(values) => {
            EntryValue::List(values.iter().map(|&value| entry(EntryValue::Whole(value))).collect())
        }
        KeyDefault::Truth(value) => EntryValue::Truth(value),
        KeyDefault::EmptyText => EntryValue::Text(Shared::new(Text { text: String::new(), span })),
        KeyDefault::Choice(meaning) => {
            let choice = key.choice(meaning)?;
            EntryValue::Choice(choice, default_record(graph, choice.keys, span))
        }
    }))
}

fn read_entry<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    accepts: &Type,
    value: &Expr,
) -> Entry {
    match accepts {
        Type::Several(each) => read_several(evaluator, key, each, value),
        Type::Declared(Declared::Circuit, otherwise) => {
            let evaluated = evaluator.evaluate(value);
            reference(evaluator, key, accepts, &evaluated, value)
                .unwrap_or_else(|| entry_of(evaluator, key, otherwise, &evaluated, value))
        }
        Type::Declared(..) if is_expression(evaluator.context(), accepts, value) => {
            let evaluated = evaluate_in_place_of_word(evaluator, accepts, value);
            reference(evaluator, key, accepts, &evaluated, value)
                .unwrap_or_else(|| read_word(evaluator, key, accepts, value))
        }
        Type::Declared(..) | Type::Choice(_) => read_word(evaluator, key, accepts, value),
        _ => read_value(evaluator, key, accepts, value),
    }
}

fn read_word<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    accepts: &Type,
    value: &Expr,
) -> Entry {
    read_choice(evaluator, key, accepts.choices(), accepts.declared(), value)
}

/// The value of an expression that stands where a word could. It warns of a name that hides one.
fn evaluate_in_place_of_word<'a>(
    evaluator: &mut impl Evaluator<'a>,
    accepts: &Type,
    value: &Expr,
) -> Value {
    let FormulaContext { scope, reporter, environment, .. } = evaluator.context();
    if let ExprKind::Name(name) = &value.kind
        && !environment.is_local(name)
        && !scope.is_poisoned(name)
        && let Some(id) = scope.lookup_value(name, value.span)
        && let Some(choice) = Choice::find(accepts.choices(), name)
    {
        reporter.report(name_hides_choice(&scope.symbols[id], choice, value.span));
    }
    evaluator.evaluate(value)
}

/// One flat list of entries of type `each`, from one such thing or from lists within lists.
fn read_several<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    each: &Type,
    value: &Expr,
) -> Entry {
    let entries = flattened(evaluator, key, each, value);
    let is_computed = match &value.kind {
        ExprKind::List(written) => {
            !written.iter().map(|it| it.span).eq(entries.iter().map(|it| it.span))
        }
        _ => !matches!(&entries[..], [only] if only.span == value.span),
    };
    let is_computed = is_computed || entries.iter().any(|entry| entry.is_computed);
    Entry { is_computed, ..Entry::written(value.span, EntryValue::List(entries)) }
}

/// Lists are unrolled here and not evaluated, since they may hold words, which have no value.
fn flattened<'a, E: Evaluator<'a>>(
    evaluator: &mut E,
    key: &str,
    each: &Type,
    value: &Expr,
) -> Vec<Entry> {
    match &value.kind {
        ExprKind::List(entries) => {
            entries.iter().flat_map(|it| flattened(evaluator, key, each, it)).collect()
        }
        ExprKind::Comprehension { entry, clauses } => {
            let unrolled =
                unroll(evaluator, clauses, value.span, |it| flattened(it, key, each, entry));
            unrolled.map_or_else(|| vec![Entry::invalid(value.span)], |it| it.items.concat())
        }
        _ if is_expression(evaluator.context(), each, value) => {
            let whole = evaluate_in_place_of_word(evaluator, each, value);
            references_in(evaluator, key, each, &whole, value)
                .unwrap_or_else(|| vec![read_word(evaluator, key, each, value)])
        }
        _ => vec![read_word(evaluator, key, each, value)],
    }
}

/// The entries for a value that is one thing of type `each`, or lists of such things.
fn references_in<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    each: &Type,
    value: &Value,
    written: &Expr,
) -> Option<Vec<Entry>> {
    // A vector field is a list too, so the whole is tried first.
    if let Some(entry) = reference(evaluator, key, each, value, written) {
        return Some(vec![entry]);
    }
    let Content::List(list) = &value.content else { return None };
    let mut entries = Vec::new();
    for content in &list.entries {
        let part = Value { content: content.clone(), dependencies: value.dependencies };
        let found = references_in(evaluator, key, each, &part, written)?;
        entries.extend(found.into_iter().map(|entry| Entry { is_computed: true, ..entry }));
    }
    Some(entries)
}

/// Reads one of the `choices`. `or_declared` is what else the key takes, for the sake of messages.
pub(crate) fn read_choice<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    choices: &'static [Choice],
    or_declared: Option<Declared>,
    value: &Expr,
) -> Entry {
    let context = evaluator.context();
    let (word, span, block) = match &value.kind {
        ExprKind::Error => return Entry::invalid(value.span),
        ExprKind::Name(word) => (word.as_str(), value.span, None),
        ExprKind::Choice(block) => (block.kind.text.as_str(), block.kind.span, Some(&**block)),
        _ => ("", value.span, None),
    };
    let Some(choice) = Choice::find(choices, word) else {
        if or_declared.is_none() || !context.scope.may_have_missed_name(word) {
            let error = unknown_choice(context, key, choices, or_declared, word, span);
            context.reporter.report(error);
        }
        return Entry::invalid(value.span);
    };
    context.reporter.refer(span, Target::Choice(choice));
    if choice.meaning == Meaning::Refused {
        let message = format!("`{key}` cannot be `{}`: {}", choice.word, choice.inline_help());
        context.reporter.report(Diagnostic::new(blocks::UNKNOWN_CHOICE, span, message));
        return Entry::invalid(value.span);
    }
    let record = if let Some(block) = block {
        read_record(evaluator, choice.word, choice.keys, block)
    } else {
        let record = default_record(&mut context.graph, choice.keys, span);
        missing_keys::check(evaluator, choice.word, &record, None);
        record
    };
    Entry::written(value.span, EntryValue::Choice(choice, record))
}
