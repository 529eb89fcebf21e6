//! Warns where a file says something of its field that the import does not follow.

use super::placement::{FieldImport, INTERPOLATE};
use crate::diagnostic::codes::files;
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language;
use crate::language::file_units::{ComponentUnit, FileUnit, value_converted_twice};
use crate::model::dimension::Dimension;
use crate::numerics::grid::CoordinateSystem;

pub(super) fn all(import: &FieldImport) -> Vec<Diagnostic> {
    let FieldImport { file, map, variable, .. } = import;
    let warning = |text: String| map.about(files::DISPLACED_FIELD, &text);
    let staggered = variable.staggering.map(|place| {
        let place = place.name();
        warning(format!("says that its values lie on {place}, which is not taken into account"))
            .hint("each component is up to half a cell out of place; a nodal field is not")
    });
    let offset = variable.node_offset.as_ref().map(|offset| {
        warning(format!("gives `vsNodeOffset` = {offset:?}, which is not taken into account"))
            .hint("the values are used as if they lay on the nodes of the file's mesh")
    });
    let moved = import.displacement().map(|text| warning(text).hint(INTERPOLATE));
    let twice = value_converted_twice(*map, variable, "scale", file.scale);
    let warnings =
        [moved, staggered, offset, other_unit(import), twice, other_axes(import), lacking(import)];
    let caveats = variable.caveats.iter().map(|text| map.about(files::OTHER_QUANTITY, text));
    warnings.into_iter().flatten().chain(caveats).collect()
}

fn other_unit(import: &FieldImport) -> Option<Diagnostic> {
    let mut stated =
        import.components.iter().filter_map(|&it| ComponentUnit::of(&import.variable, it));
    stated.find_map(|ComponentUnit { text, unit }| {
        let hint = match unit.and_then(magnetic_unit) {
            Some(unit) if unit.is_converted_by(import.file.scale) => return None,
            Some(FileUnit { size, .. }) => format!("`scale = {size:e}` converts them"),
            None => "check that this is the right file and `dataset`".to_owned(),
        };
        let text =
            format!("says that its values are in {}, but they are taken for tesla", excerpt(&text));
        Some(import.map.about(files::OTHER_QUANTITY, &text).hint(hint))
    })
}

/// A unit of B, or of H in vacuum, as a unit of B; `None` for any other.
fn magnetic_unit(unit: FileUnit) -> Option<FileUnit> {
    let size = match unit.dimension {
        it if it == Dimension::MAGNETIC_FIELD => unit.size,
        it if Some(it) == Dimension::CURRENT.over(Dimension::LENGTH) => {
            let (mu0, _) = language::quantity(&mut Sources::default(), "unit", "MU0", None).ok()?;
            mu0 * unit.size
        }
        _ => return None,
    };
    Some(FileUnit { size, dimension: Dimension::MAGNETIC_FIELD })
}

fn other_axes(import: &FieldImport) -> Option<Diagnostic> {
    let FieldImport { file, grid, variable, .. } = import;
    let system = variable.system.unwrap_or(grid.system);
    let mut from = variable.frame().map(|direction| system.axis_names()[direction].to_owned());
    let text = if system != grid.system && !import.is_revolved() {
        format!("holds a {} map, but the grid is {}", system.name(), grid.system.name())
    } else if variable.frame() != [0, 1, 2] && file.components.is_none() {
        let [held, needed] = [from.each_ref().map(String::as_str), grid.system.axis_names()]
            .map(|names| names[..grid.dimensions].join(" and "));
        format!("holds a map along {held}, but the grid lies along {needed}")
    } else {
        return None;
    };
    if import.negates_last() {
        from[2].insert(0, '-');
    }
    let (from, to) = (from.join(", "), grid.system.axis_names().join(", "));
    let hint = format!("its axes and components {from} are taken for {to}");
    Some(import.map.about(files::OTHER_QUANTITY, &text).hint(hint))
}

/// A map of a solenoid has no component around the axis, and needs none.
fn lacking(import: &FieldImport) -> Option<Diagnostic> {
    let variable = &import.variable;
    let system = variable.system?;
    let is_lacking =
        |&it: &usize| variable.lacks(it) && (system, it) != (CoordinateSystem::Cylindrical, 2);
    let names: Vec<_> = import
        .components
        .into_iter()
        .filter(is_lacking)
        .map(|it| system.axis_names()[it])
        .collect();
    let text = format!(
        "holds `{}` with no component along {}, so 0 is taken",
        variable.name,
        names.join(" or ")
    );
    (!names.is_empty()).then(|| import.map.about(files::OTHER_QUANTITY, &text))
}
