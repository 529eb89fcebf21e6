//! The fields that blocks name, and the BackgroundChargeDensity and InitialCondition blocks.

use rustc_hash::FxHashMap;

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::block::ElaboratedBlock;
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::check::resolve::symbols::{Symbol, declared_as};
use crate::language::schema::{BlockKind, Key, Meaning, fields as key};
use crate::language::syntax::Keyword;
use crate::model::{
    ChargeDensity, ChargeDensityId, DerivedFieldId, ExternalFieldId, FieldId, Formula,
};

/// The background densities, external fields and Fields of a deck.
pub(super) struct DeclaredFields<'a> {
    list: Vec<DeclaredField<'a>>,
    by_block: FxHashMap<BlockId, usize>,
}

pub(super) struct DeclaredField<'a> {
    /// Its id in the model.
    pub id: FieldId,
    pub name: Option<&'a str>,
    pub span: Span,
    components: usize,
}

impl<'a> DeclaredFields<'a> {
    pub fn new(lowerer: &Lowerer<'a>) -> Self {
        let (blocks, evaluated) = (lowerer.blocks(), &lowerer.elaborated.evaluated);
        let density_ids = (0..).map(ChargeDensityId::new).map(FieldId::Background);
        let external_ids = (0..).map(ExternalFieldId::new).map(FieldId::External);
        let densities = density_ids.zip(blocks.of_kind(BlockKind::BackgroundChargeDensity));
        let externals = external_ids.zip(blocks.of_kind(BlockKind::ExternalField));
        let given = densities.chain(externals).map(|(id, block)| {
            let (name, span) = (block.name.as_deref(), block.record.span);
            (block.id, DeclaredField { id, name, span, components: id.components(&[]) })
        });
        let derived_ids = (0..).map(DerivedFieldId::new).map(FieldId::Derived);
        let derived = derived_ids.zip(declared_as(&lowerer.scope.symbols, Keyword::Field));
        let derived = derived.map(|(id, (symbol, Symbol { name, span, .. }))| {
            let components = evaluated.values[symbol.index()].content.leaves().count();
            (
                evaluated.field_ids[&symbol],
                DeclaredField { id, name: Some(name), span: *span, components },
            )
        });
        let (block_ids, list): (Vec<_>, _) = given.chain(derived).unzip();
        Self { by_block: block_ids.into_iter().zip(0..).collect(), list }
    }

    pub fn iter(&self) -> impl Iterator<Item = &DeclaredField<'a>> {
        self.list.iter()
    }

    pub fn of_block(&self, block: BlockId) -> Option<&DeclaredField<'a>> {
        self.by_block.get(&block).map(|&position| &self.list[position])
    }

    /// The field, built in or declared, that an entry names.
    pub fn named_by(&self, entry: &Entry) -> Option<FieldId> {
        match (&entry.value, entry.choice()) {
            (_, Some((Meaning::Field(field), _))) => Some(field),
            (EntryValue::Block(block), _) => Some(self.of_block(*block)?.id),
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
    let components = match field_entry.value {
        EntryValue::Block(block) => declared.of_block(block)?.components,
        _ => field.components(&[]),
    };
    if component < components {
        return Some(FieldComponent { field, component });
    }
    let name = field.built_in_name().unwrap_or(lowerer.scope.quote(field_entry.span));
    let has = if components == 1 { "only component 0" } else { "components 0 to 2" };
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
    lowerer.each(BlockKind::InitialCondition, |lowerer, ElaboratedBlock { record, .. }| {
        let (target, formula) = initial_condition(lowerer, record, declared)?;
        let Some(first) = found.insert(target, formula) else { return Some(()) };
        let message = "two InitialConditions set the same component of one field";
        let error = Diagnostic::new(blocks::REPEATED, record.span, message);
        lowerer.refuse(error.also(first.span, "first set here").hint("remove one of them"))
    });
    InitialValues(found)
}

fn initial_condition(
    lowerer: &mut Lowerer,
    record: &Record,
    declared: &DeclaredFields,
) -> Option<(FieldComponent, Formula)> {
    let target = field_component(lowerer, record, &key::INITIAL_FIELD, declared)?;
    let field = target.field;
    if !matches!(field, FieldId::Phi | FieldId::Background(_) | FieldId::External(_)) {
        let span = record.get(&key::INITIAL_FIELD)?.span;
        let name = field.built_in_name().unwrap_or(lowerer.scope.quote(span));
        let message = format!("`{name}` is computed, so it takes no InitialCondition");
        let error = Diagnostic::new(blocks::COMPUTED_FIELD, span, message);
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
    lowerer: &mut Lowerer,
    initial: &InitialValues,
) -> Option<Vec<ChargeDensity>> {
    let mut ids = (0..).map(ChargeDensityId::new).map(FieldId::Background);
    lowerer.each(BlockKind::BackgroundChargeDensity, |lowerer, block| {
        let initial = initial.get(ids.next()?, 0);
        let expression = block.record.formula(&key::DENSITY_EXPRESSION)?;
        let uses_potential = lowerer.elaborated.graph.inputs(expression.root).next().is_some();
        if let Some(initial) = initial.filter(|_| uses_potential) {
            let message = "a density that uses `Phi` is computed, so it takes no InitialCondition";
            let error = Diagnostic::new(blocks::COMPUTED_FIELD, initial.span, message)
                .also(expression.span, "this uses `Phi`");
            return lowerer.refuse(error.hint("set `Phi` instead, for the first guess"));
        }
        Some(ChargeDensity { name: block.name.clone(), expression, uses_potential, initial })
    })
}
