//! What the editor says that it can do.

use serde_json::Value;

/// The client's capabilities. Each is named by its JSON pointer, so that one of a form that we do
/// not expect spoils no other.
pub(super) struct ClientFeatures(pub Value);

impl ClientFeatures {
    pub fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer) == Some(&Value::Bool(true))
    }

    /// Whether a list holds `entry`. `None` if the client gives no such list.
    pub fn lists(&self, pointer: &str, entry: &str) -> Option<bool> {
        Some(self.0.pointer(pointer)?.as_array()?.iter().any(|listed| listed == entry))
    }
}
