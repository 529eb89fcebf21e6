//! The BasicSettings block: the time steps, and the fields that are dumped.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fields::DeclaredFields;
use super::lowerer::Lowerer;
use crate::compiler::expr::{Graph, Operation};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::elaborated::{Elaborated, Evaluated};
use crate::language::check::elaborate::values::block::ElaboratedBlocks;
use crate::language::check::elaborate::values::reading::{ElaboratedReading, ReadingKind};
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::schema::external_fields::TIME_DEPENDENT;
use crate::language::schema::solver::RELATIVE_PERMITTIVITY;
use crate::language::schema::{BlockKind, Key, settings as key};
use crate::model::results::TimeReduction;
use crate::model::{FieldId, Settings};

pub(super) fn lower(lowerer: &mut Lowerer, declared: &DeclaredFields) -> Option<Settings> {
    let record = lowerer.blocks().first(BlockKind::BasicSettings)?;
    let dump_fields = dump_fields(lowerer, record, declared);
    let (time_step, steps) =
        (record.number(&key::TIME_STEP)?, record.whole(&key::NUMBER_OF_STEPS)?);
    if !(time_step * steps as f64).is_finite() {
        let message = "the time of the last step is too large to be a number";
        let span = record.get(&key::TIME_STEP)?.span;
        return lowerer.refuse(Diagnostic::new(blocks::OUT_OF_RANGE, span, message));
    }
    if let Some(stop) =
        record.written(&key::STOP_WHEN).filter(|it| steps == 0 && varies(lowerer, it))
    {
        let warning = Diagnostic::new(
            blocks::NO_EFFECT,
            stop.span,
            "`stop_when` has no effect, since the deck takes no steps",
        );
        lowerer.report(warning.hint("set `number_of_steps` to the most that the run may take"));
    }
    Some(Settings {
        span: record.span,
        time_step,
        number_of_steps: steps,
        steps_between_dumps: record.whole(&key::STEPS_BETWEEN_DUMPS)?,
        steps_between_history_rows: record.whole(&key::STEPS_BETWEEN_HISTORY_ROWS)?,
        dump_fields: dump_fields?,
        random_seed: record.whole(&key::RANDOM_SEED)?,
    })
}

fn varies(lowerer: &Lowerer, entry: &Entry) -> bool {
    entry.formula().is_some_and(|it| lowerer.elaborated.graph.as_constant(it.root).is_none())
}

fn dump_fields(
    lowerer: &mut Lowerer,
    settings: &Record,
    declared: &DeclaredFields,
) -> Option<Vec<FieldId>> {
    let fields = match settings.get(&key::DUMP_FIELDS) {
        None => default_dump_fields(lowerer.blocks(), settings, declared)?,
        Some(list) => {
            let fields = list.each(|entry| declared.named_by(entry))?;
            lowerer.require_distinct(list.list()?, &fields)?;
            fields
        }
    };
    warn_of_same_file_names(lowerer, &fields, declared);
    Some(fields)
}

/// The fields that exist, which are dumped unless the deck lists others.
fn default_dump_fields(
    blocks: &ElaboratedBlocks,
    settings: &Record,
    declared: &DeclaredFields,
) -> Option<Vec<FieldId>> {
    let mut fields = vec![FieldId::Phi, FieldId::ChargeDensity, FieldId::EdgeE];
    if settings.truth(&key::DUMP_NODAL_FIELDS)? {
        fields.extend([FieldId::NodalE, FieldId::NodalB]);
    }
    let background = blocks.first(BlockKind::PoissonSolver)?.number(&RELATIVE_PERMITTIVITY);
    if background != Some(1.0) || blocks.first(BlockKind::Dielectric).is_some() {
        fields.extend([FieldId::InvEps, FieldId::D]);
    }
    fields.extend(declared.iter().filter(|field| field.name.is_some()).map(|field| field.id));
    Some(fields)
}

/// Names become parts of file names, whose letter case some file systems ignore.
fn warn_of_same_file_names(lowerer: &mut Lowerer, dumped: &[FieldId], declared: &DeclaredFields) {
    let built_in = dumped.iter().filter_map(|field| field.built_in_name());
    let mut taken: FxHashMap<_, _> = built_in.map(|it| (it.to_lowercase(), it)).collect();
    let dumped: FxHashSet<_> = dumped.iter().collect();
    let given = declared.iter().filter(|it| dumped.contains(&it.id)).map(|it| (it.name, it.span));
    let particles = lowerer.blocks().of_kind(BlockKind::Particles);
    for (name, span) in given.chain(particles.map(|it| (it.name.as_deref(), it.record.span))) {
        let Some(name) = name else { continue };
        let other = *taken.entry(name.to_lowercase()).or_insert(name);
        if other != name {
            let message = format!("`{name}` and `{other}` differ only in letter case");
            let warning = Diagnostic::new(blocks::SAME_FILE_NAME, span, message)
                .label("on macOS and Windows their dumps would be the same file");
            lowerer.report(warning.hint(format!("rename `{name}`")));
        }
    }
}

/// The default of 1 s suits only a deck that does not care what the time is.
pub(super) fn warn_of_missing_time_step(lowerer: &mut Lowerer) {
    if let Some(warning) = missing_time_step(lowerer.elaborated) {
        lowerer.report(warning);
    }
}

fn missing_time_step(elaborated: &Elaborated) -> Option<Diagnostic> {
    let (Evaluated { blocks, readings, .. }, graph) = (&elaborated.evaluated, &elaborated.graph);
    let settings = blocks
        .first(BlockKind::BasicSettings)
        .filter(|it| it.written(&key::TIME_STEP).is_none())?;
    let steps = settings.written(&key::NUMBER_OF_STEPS).filter(|it| it.whole() > Some(0))?;
    let in_block = blocks.iter().find_map(|block| match block.kind {
        BlockKind::Particles => Some((block.record.span, "these move with time")),
        BlockKind::ExternalCircuit => Some((block.record.span, "this changes with time")),
        _ => Some((use_of_time(graph, &block.record)?, "this varies with time")),
    });
    let (cause, what) = in_block.or_else(|| {
        let is_integral = |it: &&ElaboratedReading| {
            matches!(it.kind, ReadingKind::OverTime { reduction: TimeReduction::Integral, .. })
        };
        Some((readings.iter().find(is_integral)?.span, "this is integrated over time"))
    })?;
    let message = "the deck takes steps, but sets no `time_step`";
    let warning = Diagnostic::new(blocks::NO_TIME_STEP, steps.span, message);
    Some(
        warning
            .label("each step is 1 s long")
            .also(cause, what)
            .hint("add `time_step` to BasicSettings"),
    )
}

/// Where a record has a formula in `t`. Random numbers do not count: they depend on the step.
fn use_of_time(graph: &Graph, record: &Record) -> Option<Span> {
    let is_frozen =
        |(key, entry): (&Key, &Entry)| *key == TIME_DEPENDENT && entry.truth() == Some(false);
    let mut entries = record.filled().filter(|_| !record.filled().any(is_frozen));
    entries.find_map(|(_, entry)| time_in_entry(graph, entry))
}

fn time_in_entry(graph: &Graph, entry: &Entry) -> Option<Span> {
    match entry.value {
        EntryValue::Choice(_, ref keys) => use_of_time(graph, keys),
        EntryValue::List(ref entries) => entries.iter().find_map(|it| time_in_entry(graph, it)),
        EntryValue::Number { node, .. } | EntryValue::Condition(node)
            if graph.dependence(node).on_time() =>
        {
            let mut operations = graph.reachable(node).into_iter().map(|it| graph.operation(it));
            operations.any(|it| it == Operation::Time).then_some(entry.span)
        }
        _ => None,
    }
}
