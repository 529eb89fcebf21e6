//! Finds the columns of a table or of particles.

use rustc_hash::FxHashSet;

use super::request::Request;
use crate::diagnostic::Error;
use crate::formats::{Column, Unusable};

pub(super) fn find<'a>(columns: &'a [Column], name: &str) -> Result<&'a Column, Error> {
    columns.iter().find(|column| column.name == name).ok_or_else(|| {
        // One instance stands for all, so that the columns after a thousand rings are named too.
        let mut families = FxHashSet::default();
        let names = columns.iter().map(|column| column.name.as_str());
        let names = names.filter(|name| families.insert(without_indices(name)));
        let names: Vec<_> = names.take(40).collect();
        Error::usage(format!("there is no column `{name}`; there are {}", names.join(", ")))
    })
}

pub(super) fn require_rows(request: Request, columns: &[Column]) -> Result<(), Error> {
    if columns.iter().filter(|column| has_numbers(column)).count() < 2 {
        return Err(request.unusable(Unusable::Contents("has no rows of numbers to draw".into())));
    }
    Ok(())
}

pub(super) fn has_numbers(column: &Column) -> bool {
    column.values.iter().any(|value| value.is_finite())
}

/// The column of this name, or else that of each instance: `foil.charge` for `foil[0].charge`.
pub(super) fn find_all<'a>(columns: &'a [Column], name: &str) -> Result<Vec<&'a Column>, Error> {
    let instances: Vec<_> = columns.iter().filter(|it| without_indices(&it.name) == name).collect();
    if instances.is_empty() { Ok(vec![find(columns, name)?]) } else { Ok(instances) }
}

/// `p.charge` for `p[0][1].charge`.
pub(super) fn without_indices(name: &str) -> String {
    match name.find('[').zip(name.rfind(']')) {
        Some((first, last)) if first < last => format!("{}{}", &name[..first], &name[last + 1..]),
        _ => name.to_owned(),
    }
}
