//! ExternalField blocks. A file that one imports is opened later, when the run is set up.

use super::fields::InitialValues;
use super::lowerer::Lowerer;
use crate::compiler::expr::{Graph, Instant};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::language::check::elaborate::values::dependencies::Dependency;
use crate::language::check::elaborate::values::record::{Entry, Record, padded};
use crate::language::schema::{BlockKind, Key, Meaning, Specification, external_fields as key};
use crate::model::dimension::Dimension;
use crate::model::{
    ExternalField, ExternalFieldId, FieldId, FieldSource, FileImport, Formula, NodeBounds,
    Placement,
};
use crate::numerics::grid::{Face, Grid, Side};

pub(super) fn lower(
    lowerer: &mut Lowerer,
    grid: Option<&Grid>,
    initial: &InitialValues,
) -> Option<Vec<ExternalField>> {
    let mut ids = (0..).map(ExternalFieldId::new);
    lowerer.each(BlockKind::ExternalField, |lowerer, block| {
        let field = FieldId::External(ids.next()?);
        Some(ExternalField {
            source: source(lowerer, grid, &block.record)?,
            name: block.name.clone(),
            description: block.record.get(&key::DESCRIPTION)?.text()?.text.clone(),
            initial: [0, 1, 2].map(|component| initial.get(field, component)),
        })
    })
}

fn source(lowerer: &mut Lowerer, grid: Option<&Grid>, block: &Record) -> Option<FieldSource> {
    match block.choice(&key::FIELD_SPECIFICATION)? {
        (Meaning::Specification(Specification::Functions), keys) => functions(lowerer, grid, keys),
        (Meaning::Specification(kind), keys) => {
            Some(FieldSource::File(Box::new(file_import(lowerer, kind, keys)?)))
        }
        _ => None,
    }
}

fn functions(lowerer: &mut Lowerer, grid: Option<&Grid>, record: &Record) -> Option<FieldSource> {
    let entries = component_entries(lowerer, record)?;
    let frozen = record.optional(&key::TIME_DEPENDENT, Entry::truth)? == Some(false);
    let components = [entries[0].formula()?, entries[1].formula()?, entries[2].formula()?];
    let varies =
        |&axis: &usize| lowerer.elaborated.graph.dependence(components[axis].root).on_time();
    if let Some(axis) = (0..3).find(varies).filter(|_| frozen) {
        let Entry { span, dependencies, .. } = entries[axis];
        let how = if dependencies.has(Dependency::Time) { "uses `t`" } else { "is random" };
        let message = "`time_dependent = false` freezes this field at t = 0";
        let warning =
            Diagnostic::new(blocks::FROZEN, record.get(&key::TIME_DEPENDENT)?.span, message)
                .also(*span, format!("this {how}"));
        lowerer.report(warning.hint("leave the key out to let the field vary"));
    }
    if let Some((grid, vector)) = grid.zip(record.get(&key::VECTOR))
        && looks_cartesian(&lowerer.elaborated.graph, grid, components)
    {
        let message = "on the axis this field points along phi, which has no direction there";
        let warning = Diagnostic::new(blocks::CARTESIAN_VECTOR, vector.span, message)
            .label("this looks like `[x, y, z]`");
        lowerer.report(
            warning.hint("a cylindrical deck takes `[z, r, phi]`: write `[b[2], b[0], b[1]]`"),
        );
    }
    Some(FieldSource::Functions { components, frozen })
}

/// Whether a vector has only its last component on a cylindrical grid's axis, as the library's
/// magnets do, whose components are x, y and z.
fn looks_cartesian(graph: &Graph, grid: &Grid, components: [Formula; 3]) -> bool {
    let along_axis = &grid.axes[0];
    let is_only_last = |z| {
        let [first, second, last] =
            components.map(|it| graph.evaluate(it.root, [z, 0.0, 0.0], Instant::default()));
        first == 0.0 && second == 0.0 && last != 0.0 && last.is_finite()
    };
    grid.is_symmetry_axis(Face { axis: 1, side: Side::Lower })
        && [along_axis.lower, along_axis.upper].into_iter().any(is_only_last)
}

/// The three components, from `components` or else from a key each.
fn component_entries<'r>(lowerer: &mut Lowerer, record: &'r Record) -> Option<[&'r Entry; 3]> {
    let [first, second, third] = key::SINGLE_COMPONENTS.each_ref().map(|key| record.get(key));
    let singles = [first?, second?, third?];
    let Some(vector) = record.get(&key::VECTOR) else { return Some(singles) };
    if let Some(single) = singles.into_iter().find(|entry| entry.is_written) {
        let message = "a component is given both by itself and in `components`";
        let error = Diagnostic::new(blocks::CONFLICTING_KEYS, single.span, message)
            .also(vector.span, "this gives all three");
        return lowerer.refuse(error.hint("remove one or the other"));
    }
    let entries = <&[Entry; 3]>::try_from(vector.list()?).ok()?;
    Some(entries.each_ref())
}

fn file_import(lowerer: &mut Lowerer, kind: Specification, keys: &Record) -> Option<FileImport> {
    let placement = if kind == Specification::MovedFile {
        let source = bounds(lowerer, keys, &key::SOURCE_LOWER_BOUNDS, &key::SOURCE_UPPER_BOUNDS);
        let moved =
            bounds(lowerer, keys, &key::SIMULATION_LOWER_BOUNDS, &key::SIMULATION_UPPER_BOUNDS);
        source.zip(moved).map(|(source, simulation)| Placement::Moved { source, simulation })
    } else {
        unmoved_placement(lowerer, keys)
    };
    let scale = keys.get(&key::SCALE)?.operand()?;
    if scale.dimension.stated().is_some_and(|dimension| !dimension.is_none()) {
        lowerer.require_dimension(&key::SCALE, Dimension::MAGNETIC_FIELD, scale);
    }
    let filename = keys.get(&key::FILENAME)?;
    Some(FileImport {
        path: filename.path(lowerer.scope.sources)?,
        span: filename.span,
        dataset: keys.optional(&key::DATASET, Entry::text)?.map(|name| name.text.clone()),
        components: keys.optional(&key::COMPONENTS, |it| it.each(Entry::count)?.try_into().ok())?,
        scale: keys.number(&key::SCALE)?,
        placement: placement?,
    })
}

fn unmoved_placement(lowerer: &mut Lowerer, keys: &Record) -> Option<Placement> {
    if !keys.truth(&key::INTERPOLATE)? {
        return bounds(lowerer, keys, &key::LOWER_BOUNDS, &key::UPPER_BOUNDS)
            .map(Placement::SameIndices);
    }
    let Some(bounds) = keys.get(&key::LOWER_BOUNDS).or(keys.get(&key::UPPER_BOUNDS)) else {
        return Some(Placement::Interpolated);
    };
    let message = "bounds count nodes, so they cannot be used with `interpolate = true`";
    let error = Diagnostic::new(blocks::CONFLICTING_KEYS, bounds.span, message)
        .also(keys.get(&key::INTERPOLATE)?.span, "this fills the whole grid by position");
    lowerer.refuse(error.hint("remove one or the other"))
}

fn bounds(
    lowerer: &mut Lowerer,
    keys: &Record,
    lower_key: &Key,
    upper_key: &Key,
) -> Option<NodeBounds> {
    let read = |key, rest| keys.optional(key, |it| Some(padded(&it.each(Entry::count)?, rest)));
    let (lower, upper) = (read(lower_key, 0)?, read(upper_key, 1)?);
    let first = lower.unwrap_or_default();
    if upper.is_some_and(|upper| (0..3).any(|axis| upper[axis] <= first[axis])) {
        let message =
            format!("`{}` must lie above `{}` along every axis", upper_key.name, lower_key.name);
        let error = Diagnostic::new(blocks::OUT_OF_RANGE, keys.get(upper_key)?.span, message);
        return lowerer.refuse(error.hint("the lower bound is included, and the upper one is not"));
    }
    Some(NodeBounds { lower, upper })
}
