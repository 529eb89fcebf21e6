//! What the editor says that it can do.

use serde_json::Value;

/// The client's capabilities. Each is named by its JSON pointer, so that one of a form that we do
/// not expect spoils no other.
pub(super) struct ClientFeatures(pub Value);

impl ClientFeatures {
    pub fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer) == Some(&Value::Bool(true))
    }
}
