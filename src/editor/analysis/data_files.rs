//! The data files that a deck names, and the check that reads them.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::Analysis;
use super::word::WordMeaning;
use crate::diagnostic::source::{FileId, Sources};
use crate::language;
use crate::language::symbols::{SymbolId, Target};
use crate::study::preflight::preflight;

impl Analysis {
    /// Checks all that `vsd check` does, which may take long.
    pub fn with_files(mut sources: Sources, root: FileId) -> Self {
        let mut checked = language::check(&mut sources, root, &[]);
        if let Some(model) = &checked.model {
            checked.diagnostics.extend(preflight(model, &checked.graph));
        }
        Self::of(sources, root, checked)
    }

    pub fn data_files(&self) -> Vec<PathBuf> {
        self.checked.data_files(&self.sources).collect()
    }

    /// The id of a Table in an earlier check that read it, unless the Table or a declaration that
    /// it uses has been edited since.
    pub(super) fn as_read(&self, table: SymbolId, with_files: &Self) -> Option<SymbolId> {
        let earlier_names = with_files.visible();
        let unchanged = |id: SymbolId| {
            let symbol = &self.checked.symbols[id];
            let Target::Symbol(earlier) = (match symbol.kind.is_callable() {
                true => earlier_names.function(&symbol.name)?,
                false => earlier_names.value(&symbol.name)?,
            }) else {
                return None;
            };
            let (now, then) = (symbol.item_span, with_files.checked.symbols[earlier].item_span);
            let is_same = self.sources.snippet(now) == with_files.sources.snippet(then)
                && self.sources.path(now.file) == with_files.sources.path(then.file);
            is_same.then_some(earlier)
        };
        let (mut pending, mut seen) = (vec![table], FxHashSet::from_iter([table]));
        while let Some(id) = pending.pop() {
            unchanged(id)?;
            let item = self.checked.symbols[id].item_span;
            let words = self.words(item.file);
            let from = words.partition_point(|word| word.span.start < item.start);
            for word in words[from..].iter().take_while(|word| item.contains(word.span)) {
                if let WordMeaning::Target(Target::Symbol(used)) = word.meaning
                    && seen.insert(used)
                {
                    pending.push(used);
                }
            }
        }
        unchanged(table)
    }
}
