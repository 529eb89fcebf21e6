//! The instances of a block, and the value of its name.
//!
//! Both follow from the block's indices and its `enabled` alone. So a block may use an Output that
//! names that block, and the error is then about results and not about a cycle.

use super::entries::read_value;
use super::reader::read_record;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::formulas::repetition::{noting_indices, unroll};
use crate::language::check::elaborate::formulas::results;
use crate::language::check::elaborate::state::environment::LoopVariable;
use crate::language::check::elaborate::state::side_tables::Instance;
use crate::language::check::elaborate::values::block_value::BlockValue;
use crate::language::check::elaborate::values::dependencies::Dependencies;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::reading::{FieldName, ReadingKind};
use crate::language::check::elaborate::values::record::{EntryValue, Record};
use crate::language::check::elaborate::values::value::{Content, List, Shared, Value};
use crate::language::check::resolve::scope::DeclaredBlock;
use crate::language::schema::fields::PROBE_FIELD;
use crate::language::schema::{BlockKind, ENABLED, Meaning};
use crate::language::syntax::{Binding, Clause};
use crate::model::FieldId;

const MAX_INSTANCES: usize = 100_000;

/// The instances of a block, and the dependencies of their number, unless that is unknown.
///
/// Where the indices give none, one with opaque indices stands in, so that the keys are checked. It
/// is enabled if a mistake hides the real ones, since the lack of the block would be a further error.
pub(super) fn instances<'a, E: Evaluator<'a>>(
    evaluator: &mut E,
    block: DeclaredBlock,
) -> (Vec<Instance>, Option<Dependencies>) {
    let indices = if block.schema.is_repeatable() { &block.syntax.indices[..] } else { &[] };
    let clauses: Vec<_> = indices.iter().cloned().map(Clause::For).collect();
    let (mut count, mut dependencies) = (0, Dependencies::NONE);
    let unrolled = unroll(evaluator, &clauses, block.span, |evaluator| {
        count += 1;
        if count > MAX_INSTANCES {
            let message = "this block has more than the limit of 100,000 instances";
            evaluator.context().reporter.report(Diagnostic::new(
                names::TOO_LARGE,
                block.syntax.kind.span,
                message,
            ));
        }
        let (is_enabled, of_enabled) = is_enabled(evaluator, block);
        dependencies = dependencies | of_enabled;
        let indices = evaluator.context().environment.loop_variables.clone();
        Instance {
            id: evaluator.side_tables().block_ids.fresh(),
            indices,
            is_enabled,
            record: None,
        }
    });
    let dependencies = unrolled.as_ref().map(|it| it.dependencies | dependencies);
    let mut instances = unrolled.map(|it| it.items).unwrap_or_default();
    if instances.is_empty() {
        let opaque = |index: &Binding| LoopVariable {
            name: index.variable.clone(),
            value: Value::OPAQUE,
            position: None,
        };
        let (id, indices) =
            (evaluator.side_tables().block_ids.fresh(), indices.iter().map(opaque).collect());
        instances.push(Instance { id, indices, is_enabled: dependencies.is_none(), record: None });
    }
    (instances, dependencies)
}

/// A block whose `enabled` has a mistake counts as enabled.
fn is_enabled<'a>(
    evaluator: &mut impl Evaluator<'a>,
    block: DeclaredBlock,
) -> (bool, Dependencies) {
    let mut fields = block.syntax.fields.iter().filter(|_| block.schema.is_repeatable());
    let field = fields.find(|field| field.key.text.eq_ignore_ascii_case(ENABLED.name));
    field.map_or((true, Dependencies::NONE), |field| {
        let entry = read_value(evaluator, ENABLED.name, &ENABLED.accepts, &field.value);
        (entry.truth().unwrap_or(true), entry.dependencies)
    })
}

/// Does `work` with the indices of an instance in scope.
pub(super) fn within<'a, E: Evaluator<'a>, T>(
    evaluator: &mut E,
    block: DeclaredBlock,
    instance: &Instance,
    work: impl FnOnce(&mut E) -> T,
) -> T {
    evaluator.context().environment.loop_variables = instance.indices.clone();
    let result = noting_indices(evaluator, block.span, 0, |evaluator| match instance.is_enabled {
        true => work(evaluator),
        false => evaluator.without_effect(work),
    });
    evaluator.context().environment.loop_variables.clear();
    result
}

pub(super) fn read_keys<'a>(evaluator: &mut impl Evaluator<'a>, block: DeclaredBlock) -> Record {
    read_record(evaluator, block.schema.word, block.schema.keys, block.syntax)
}

/// The value of a block's name, and its instances.
pub(crate) fn named<'a>(
    evaluator: &mut impl Evaluator<'a>,
    block: DeclaredBlock,
) -> (Value, Vec<Instance>) {
    let (mut instances, dependencies) = instances(evaluator, block);
    let Some(dependencies) = dependencies else { return (Value::OPAQUE, instances) };
    let mut values = Vec::new();
    for instance in &mut instances {
        if block.schema.kind == BlockKind::Probe && instance.is_enabled {
            instance.record = Some(within(evaluator, block, instance, |it| read_keys(it, block)));
        }
        let positions =
            instance.indices.iter().map(|index| index.position).collect::<Option<Vec<_>>>();
        values.extend(positions.map(|positions| (positions, value_of(evaluator, block, instance))));
    }
    let content = match instances[0].indices.len() {
        0 => values.pop().map_or(Content::Opaque, |(_, content)| content),
        _ => nested(&values, 0),
    };
    (Value { content, dependencies }, instances)
}

/// A Probe or a field stands for its result, and any other block for itself.
fn value_of<'a>(
    evaluator: &mut impl Evaluator<'a>,
    block: DeclaredBlock,
    instance: &Instance,
) -> Content {
    let (kind, &Instance { id, is_enabled, .. }) = (block.schema.kind, instance);
    let name = block.syntax.name.as_ref().unwrap_or(&block.syntax.kind);
    let like = match (kind, &instance.record) {
        (BlockKind::Probe, Some(record)) => {
            let dimension =
                probed_dimension(evaluator, record).unwrap_or(InferredDimension::UNKNOWN);
            return results::number(
                evaluator.context(),
                ReadingKind::Probe(id),
                dimension,
                name.span,
            );
        }
        (BlockKind::BackgroundChargeDensity, _) if is_enabled => FieldId::ChargeDensity,
        (BlockKind::ExternalField, _) if is_enabled => FieldId::NodalB,
        _ => {
            let name = format!("{}{}", name.text, instance.suffix());
            return Content::Block(Shared::new(BlockValue { id, kind, name, is_enabled }));
        }
    };
    evaluator.side_tables().block_ids.field_dimensions.insert(id, results::dimension_of(like));
    results::field(evaluator.context(), FieldName::Block(id), like, name.span)
}

fn probed_dimension<'a>(
    evaluator: &mut impl Evaluator<'a>,
    probe: &Record,
) -> Option<InferredDimension> {
    let entry = probe.get(&PROBE_FIELD)?;
    match (&entry.value, entry.choice()) {
        (_, Some((Meaning::Field(field), _))) => Some(results::dimension_of(field)),
        (EntryValue::Block(field), _) => {
            evaluator.side_tables().block_ids.field_dimensions.get(field).copied()
        }
        _ => None,
    }
}

/// The list of instances that share their first `depth` positions. They are in order of position.
fn nested(instances: &[(Vec<usize>, Content)], depth: usize) -> Content {
    let mut by_position = Vec::new();
    for row in instances.chunk_by(|a, b| a.0[depth] == b.0[depth]) {
        let (positions, first) = &row[0];
        // A later index may have had an empty list at some positions of this one.
        by_position.resize_with(positions[depth], || nested(&[], 0));
        by_position.push(if depth + 1 == positions.len() {
            first.clone()
        } else {
            nested(row, depth + 1)
        });
    }
    let all = instances.iter().map(|(_, content)| content);
    let enabled: Vec<_> = all
        .filter(|it| !matches!(it, Content::Block(block) if !block.is_enabled))
        .cloned()
        .collect();
    // Probes may record fields of several dimensions.
    let dimension =
        InferredDimension::common(enabled.iter().filter_map(Content::inferred_dimension));
    let list = List::new(enabled, dimension.unwrap_or(InferredDimension::UNKNOWN));
    List { by_position: Some(by_position), ..list }.into()
}
