//! A limit on the work of looking for near names.

/// Bounds the names that are compared in looking for near ones. Without it, a deck with many
/// unknown names would take quadratic time.
#[derive(Default)]
pub(crate) struct SearchBudget {
    comparisons: usize,
}

impl SearchBudget {
    /// Whether a search among this many names can still be afforded.
    pub fn allows(&mut self, names: usize) -> bool {
        const MAX_COMPARISONS: usize = 2_000_000;
        self.comparisons += names;
        self.comparisons <= MAX_COMPARISONS
    }
}
