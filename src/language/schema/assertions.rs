//! The keys of the Assert block.

use super::types::*;

pub(super) const ASSERT: &[Key] = &[CONDITION, MESSAGE, ENABLED];

pub(crate) const CONDITION: Key = required("condition", Type::Truth, "What must hold.");
pub(crate) const MESSAGE: Key =
    key("message", Type::Text, KeyDefault::EmptyText, "What the error says if it does not.");
