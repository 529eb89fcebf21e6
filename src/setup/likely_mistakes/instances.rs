//! Messages about the instances of an indexed block, which all have one span.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::counted;
use crate::model::Condition;

/// Such as "`rings[3]`" for a conductor that its span does not identify, and else `otherwise`.
pub(crate) fn name_or(conductor: &Condition, otherwise: &str) -> String {
    let indexed = conductor.shapes.first().filter(|shape| shape.name.ends_with(']'));
    indexed.map_or_else(|| otherwise.to_owned(), |shape| format!("`{}`", shape.name))
}

/// Keeps the first warning of each kind at each span, and says how many others there are.
pub(super) fn first_at_each_span(warnings: impl Iterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let (mut kept, mut places) = (Vec::<(Diagnostic, usize)>::new(), FxHashMap::default());
    for warning in warnings {
        match places.entry((warning.code.id, warning.span)) {
            Entry::Vacant(new) => {
                new.insert(kept.len());
                kept.push((warning, 0));
            }
            Entry::Occupied(known) => kept[*known.get()].1 += 1,
        }
    }
    let with_count = |(warning, others): (Diagnostic, usize)| match others {
        0 => warning,
        _ => warning.hint(format!("the same holds for {} here", counted(others, "other shape"))),
    };
    kept.into_iter().map(with_count).collect()
}
