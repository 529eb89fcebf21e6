//! The fields that blocks name, and the BackgroundChargeDensity and InitialCondition blocks.

use rustc_hash::FxHashMap;

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::language::check::elaborate::values::block::{ElaboratedBlock, ElaboratedBlocks};
use crate::language::check::elaborate::values::record::{BlockId, Entry, EntryValue, Record};
use crate::language::schema::{BlockKind, Key, Meaning, fields as key};
use crate::model::{ChargeDensity, ChargeDensityId, ExternalFieldId, FieldId, Formula};

/// The background densities and external fields of a deck, with the id that each has in the model.
pub(super) struct DeclaredFields<'a> {
    list: Vec<(FieldId, &'a ElaboratedBlock)>,
    by_block: FxHashMap<BlockId, FieldId>,
}

impl<'a> DeclaredFields<'a> {
    pub fn new(blocks: &'a ElaboratedBlocks) -> Self {
        let density_ids = (0..).map(ChargeDensityId::new).map(FieldId::Background);
        let external_ids = (0..).map(ExternalFieldId::new).map(FieldId::External);
        let densities = density_ids.zip(blocks.of_kind(BlockKind::BackgroundChargeDensity));
        let externals = external_ids.zip(blocks.of_kind(BlockKind::ExternalField));
        let list: Vec<_> = densities.chain(externals).collect();
        Self { by_block: list.iter().map(|&(field, block)| (block.id, field)).collect(), list }
    }

    pub fn iter(&self) -> impl Iterator<Item = (FieldId, &'a ElaboratedBlock)> {
        self.list.iter().copied()
    }

    /// The field, built in or declared, that an entry names.
    pub fn named_by(&self, entry: &Entry) -> Option<FieldId> {
        match (&entry.value, entry.choice()) {
            (_, Some((Meaning::Field(field), _))) => Some(field),
            (EntryValue::Block(block), _) => self.by_block.get(block).copied(),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FieldComponent {
    pub field: FieldId,
    pub component: usize,
}

/// The field that a block names with `field_key`, and its `component`.
pub(super) fn field_component(
    lowerer: &mut Lowerer,
    record: &Record,
    field_key: &Key,
    declared: &DeclaredFields,
) -> Option<FieldComponent> {
    let (field_entry, entry) = (record.get(field_key)?, record.get(&key::COMPONENT)?);
    let (field, component) = (declared.named_by(field_entry)?, entry.count()?);
    if component < field.components(&[]) {
        return Some(FieldComponent { field, component });
    }
    let name = field.built_in_name().unwrap_or(lowerer.scope.quote(field_entry.span));
    let has = if field.components(&[]) == 1 { "only component 0" } else { "components 0 to 2" };
    let message = format!("`{name}` has {has}, and no component {component}");
    lowerer.refuse(Diagnostic::new(blocks::OUT_OF_RANGE, entry.span, message))
}

/// What the InitialCondition blocks set.
pub(super) struct InitialValues(FxHashMap<FieldComponent, Formula>);

impl InitialValues {
    pub fn get(&self, field: FieldId, component: usize) -> Option<Formula> {
        self.0.get(&FieldComponent { field, component }).copied()
    }
}

pub(super) fn initial_values(lowerer: &mut Lowerer, declared: &DeclaredFields) -> InitialValues {
    let mut found: FxHashMap<_, Formula> = FxHashMap::default();
    for ElaboratedBlock { record, .. } in lowerer.blocks().of_kind(BlockKind::InitialCondition) {
        if let Some((target, formula)) = initial_condition(lowerer, record, declared)
            && let Some(first) = found.insert(target, formula)
        {
            let message = "two InitialConditions set the same component of one field";
            let error = Diagnostic::new(blocks::REPEATED, record.span, message);
            lowerer.report(error.also(first.span, "first set here").hint("remove one of them"));
        }
    }
    InitialValues(found)
}

fn initial_condition(
    lowerer: &mut Lowerer,
    record: &Record,
    declared: &DeclaredFields,
) -> Option<(FieldComponent, Formula)> {
    let target = field_component(lowerer, record, &key::INITIAL_FIELD, declared)?;
    let field = target.field;
    if let Some(name) = field.built_in_name().filter(|_| field != FieldId::Phi) {
        let message = format!("`{name}` is computed, so it takes no InitialCondition");
        let error =
            Diagnostic::new(blocks::COMPUTED_FIELD, record.get(&key::INITIAL_FIELD)?.span, message);
        let hint = "set `Phi`, or a named BackgroundChargeDensity or ExternalField";
        return lowerer.refuse(error.hint(hint));
    }
    let expression = record.get(&key::INITIAL_EXPRESSION)?;
    lowerer.require_dimension(
        &key::INITIAL_EXPRESSION,
        field.dimension(&[])?,
        expression.operand()?,
    )?;
    Some((target, expression.formula()?))
}

pub(super) fn charge_densities(
    blocks: &ElaboratedBlocks,
    initial: &InitialValues,
) -> Option<Vec<ChargeDensity>> {
    let densities = blocks.of_kind(BlockKind::BackgroundChargeDensity).enumerate();
    let densities = densities.map(|(index, block)| {
        Some(ChargeDensity {
            name: block.name.clone(),
            expression: block.record.formula(&key::DENSITY_EXPRESSION)?,
            initial: initial.get(FieldId::Background(ChargeDensityId::new(index)), 0),
        })
    });
    densities.collect()
}
