//! A Table from one component of a variable in an HDF5 file.

use super::description::Origin;
use super::source::{TableContents, TableSource};
use crate::diagnostic::codes::files;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::formats::{Catalog, Variable};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::record::Entry;
use crate::language::file_units::{ComponentUnit, converted_twice, value_converted_twice};
use crate::language::schema::conflicts::TEXT_TABLE_KEYS;
use crate::language::schema::tables::{ARGUMENT_UNIT, COMPONENT, DATASET, VALUE_UNIT};

pub(super) fn check_keys(source: &TableSource) -> Result<(), Diagnostic> {
    source.forbid(TEXT_TABLE_KEYS, "is for a text file, but this is HDF5").map_err(|error| {
        error.hint("the mesh gives the arguments, and `dataset` and `component` the values")
    })
}

pub(super) fn read(
    context: &mut FormulaContext,
    source: &TableSource,
) -> Option<(TableContents, Origin)> {
    let (record, reporter) = (source.record, &mut context.reporter);
    let dataset = record.optional(&DATASET, Entry::text)?.map(|name| name.text.as_str());
    let component = record.optional(&COMPONENT, Entry::count)?;
    let variable = Catalog::open(&source.path)
        .and_then(|catalog| catalog.variable(dataset.filter(|name| !name.is_empty())));
    let variable = reporter.accept(variable.map_err(|error| source.file().unusable(error)))?;
    let component = reporter.accept(pick(source, &variable, component))?;
    let data =
        reporter.accept(variable.table(component).map_err(|it| source.file().unusable(it)))?;
    let mut contents = TableContents { data, natural_dimension: None };
    let of_unit = ComponentUnit::of(&variable, component)
        .and_then(|unit| apply_unit(source, unit, &mut contents).err());
    let caveats = variable.caveats.iter().map(|text| source.about(files::OTHER_QUANTITY, text));
    let warnings = [of_unit, second_conversion(source, &variable), displacement(source, &variable)];
    for warning in warnings.into_iter().flatten().chain(caveats) {
        reporter.report(warning);
    }
    Some((contents, Origin::of_hdf5(source, &variable.path)))
}

fn pick(
    source: &TableSource,
    variable: &Variable,
    wanted: Option<usize>,
) -> Result<usize, Diagnostic> {
    let count = variable.component_count();
    let (instead, hint) = match wanted {
        Some(component) if component < count && variable.lacks(component) => (
            format!("but leaves out component {component}"),
            "they count from 0, in the order x, y, z or z, r, phi",
        ),
        Some(component) if component < count => return Ok(component),
        None if count == 1 => return Ok(0),
        Some(beyond) => (format!("so it has no component {beyond}"), "`component` counts from 0"),
        None => {
            ("but a Table has one value".into(), "pick one with `component = ...`, counting from 0")
        }
    };
    let held = format!("`{}` with {}", variable.name, counted(count, "component"));
    Err(source.about(files::UNCLEAR_VARIABLE, &format!("holds {held}, {instead}")).hint(hint))
}

/// Converts from the unit that the file gives, unless the deck gives one. The error is a warning.
fn apply_unit(
    source: &TableSource,
    ComponentUnit { text, unit }: ComponentUnit,
    contents: &mut TableContents,
) -> Result<(), Diagnostic> {
    let warning = |instead: &str| {
        let text = format!("says that its values are in {}, {instead}", excerpt(&text));
        source.about(files::OTHER_QUANTITY, &text)
    };
    match (unit, source.record.get(&VALUE_UNIT)) {
        (Some(unit), None) => {
            contents.data.values.iter_mut().for_each(|value| *value *= unit.size);
            contents.natural_dimension =
                Some(InferredDimension::Known(unit.dimension, Evidence::Bare));
            Ok(())
        }
        (None, None) => Err(warning("which is no known unit, so they are taken to be in SI")
            .hint("say what 1 stands for with `value_unit`")),
        (Some(unit), Some(given)) => {
            let dimension = given.operand().and_then(|it| it.dimension.stated());
            let fits = dimension.is_none_or(|it| it == unit.dimension)
                && given.number().is_none_or(|size| unit.is_converted_by(size));
            if fits {
                return Ok(());
            }
            Err(warning("but `value_unit` says otherwise")
                .also(given.span, "this is used")
                .hint("leave out `value_unit` to use the file's unit"))
        }
        (None, Some(_)) => Ok(()),
    }
}

/// Warns of a unit in the deck that repeats one which the file has applied itself.
fn second_conversion(source: &TableSource, variable: &Variable) -> Option<Diagnostic> {
    let size = |key| source.record.get(key)?.each(Entry::number)?.first().copied();
    let of_values = size(&VALUE_UNIT)
        .and_then(|size| value_converted_twice(source.file(), variable, VALUE_UNIT.name, size));
    of_values.or_else(|| {
        let in_deck = (ARGUMENT_UNIT.name, size(&ARGUMENT_UNIT)?);
        converted_twice(source.file(), ("gridUnitSI", variable.length_factor), in_deck)
    })
}

/// Warns of positions that the file gives in a form which cannot be followed.
fn displacement(source: &TableSource, variable: &Variable) -> Option<Diagnostic> {
    let offset = variable.node_offset.as_ref().map(|it| format!("gives `vsNodeOffset` = {it:?}"));
    let staggering = variable.unresolved_staggering().map(|place| place.name());
    let said = offset.or(staggering.map(|place| format!("says that its values lie on {place}")))?;
    let text = format!("{said}, which is not taken into account");
    Some(source.about(files::DISPLACED_FIELD, &text).hint("the values may be out of place"))
}
