//! Messages about the instances of an indexed block, which all have one span.

use crate::model::Condition;

/// Such as "`rings[3]`" for a conductor that its span does not identify, and else `otherwise`.
pub(crate) fn name_or(conductor: &Condition, otherwise: &str) -> String {
    let indexed = conductor.shapes.first().filter(|shape| shape.name.ends_with(']'));
    indexed.map_or_else(|| otherwise.to_owned(), |shape| format!("`{}`", shape.name))
}
