//! A Table from one component of a variable in a VizSchema file.

use super::source::{TableContents, TableSource};
use crate::diagnostic::codes::files;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::formats::{Catalog, Unusable, Variable};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::record::Entry;
use crate::language::file_units::{FileUnit, unit_of_component};
use crate::language::schema::tables::{
    ARGUMENT_START, ARGUMENT_STEP, COLUMNS, COMPONENT, DATASET, VALUE_UNIT,
};

pub(super) fn check_keys(source: &TableSource) -> Result<(), Diagnostic> {
    source
        .forbid(&[COLUMNS, ARGUMENT_STEP, ARGUMENT_START], "is for a text file, but this is HDF5")
        .map_err(|error| {
            error.hint("the mesh gives the arguments, and `dataset` and `component` the values")
        })
}

pub(super) fn read(context: &mut FormulaContext, source: &TableSource) -> Option<TableContents> {
    let (record, reporter) = (source.record, &mut context.reporter);
    let dataset = record.optional(&DATASET, Entry::text)?.map(|name| name.text.as_str());
    let component = record.optional(&COMPONENT, Entry::count)?;
    let variable = Catalog::open(&source.path)
        .and_then(|catalog| catalog.variable(dataset.filter(|name| !name.is_empty())));
    let variable = reporter.accept(variable.map_err(|error| unusable(source, error)))?;
    let component = reporter.accept(pick(source, &variable, component))?;
    let data = reporter.accept(variable.table(component).map_err(|it| unusable(source, it)))?;
    let mut contents = TableContents { data, natural_dimension: None };
    let units = variable.attribute("units").unwrap_or_default();
    let of_unit = unit_of_component(&units, component)
        .and_then(|unit| apply_unit(source, unit, &mut contents).err());
    for warning in of_unit.into_iter().chain(displacement(source, &variable)) {
        reporter.report(warning);
    }
    Some(contents)
}

/// A diagnostic whose message is the file's name followed by `text`.
fn about(source: &TableSource, code: &'static Code, text: &str) -> Diagnostic {
    Diagnostic::new(code, source.span, format!("`{}` {text}", source.path.display()))
}

fn unusable(source: &TableSource, error: Unusable) -> Diagnostic {
    match error {
        Unusable::Contents(text) => about(source, files::UNUSABLE_FILE, &text),
        Unusable::Choice(text) => {
            about(source, files::UNCLEAR_VARIABLE, &text).hint("pick one with `dataset = \"...\"`")
        }
    }
}

fn pick(
    source: &TableSource,
    variable: &Variable,
    wanted: Option<usize>,
) -> Result<usize, Diagnostic> {
    let (instead, hint) = match wanted {
        Some(component) if component < variable.components => return Ok(component),
        None if variable.components == 1 => return Ok(0),
        Some(beyond) => (format!("so it has no component {beyond}"), "`component` counts from 0"),
        None => {
            ("but a Table has one value".into(), "pick one with `component = ...`, counting from 0")
        }
    };
    let held = format!("`{}` with {}", variable.name, counted(variable.components, "component"));
    Err(about(source, files::UNCLEAR_VARIABLE, &format!("holds {held}, {instead}")).hint(hint))
}

/// Converts from the unit that the file gives, unless the deck gives one. The error is a warning.
fn apply_unit(
    source: &TableSource,
    text: &str,
    contents: &mut TableContents,
) -> Result<(), Diagnostic> {
    let warning = |instead: &str| {
        let text = format!("says that its values are in {}, {instead}", excerpt(text));
        about(source, files::OTHER_QUANTITY, &text)
    };
    match (FileUnit::parse(text), source.record.get(&VALUE_UNIT)) {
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

/// Warns of positions that the file gives in a form which cannot be followed.
fn displacement(source: &TableSource, variable: &Variable) -> Option<Diagnostic> {
    let offset = variable.node_offset().map(|offset| format!("gives `vsNodeOffset` = {offset:?}"));
    let staggering = variable.unresolved_staggering();
    let said = offset.or(staggering.map(|place| format!("says that its values lie on {place}s")))?;
    let text = format!("{said}, which is not taken into account");
    Some(about(source, files::DISPLACED_FIELD, &text).hint("the values may be out of place"))
}
