//! Which of the user's files imports which, and the errors that an `Import` leads to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use super::file_import::FileImport;
use crate::diagnostic::source::FileId;
use crate::diagnostic::{Diagnostic, in_source_order};

/// The mark on an Import points to at most this many errors.
const MAX_RELATED: usize = 10;

impl Analysis {
    pub fn imports(&self) -> &[FileImport] {
        &self.imports
    }

    pub fn lacks_an_import(&self) -> bool {
        self.imports.iter().any(|import| import.file.is_none())
    }

    /// An error on each Import that leads to a file with errors, directly or through others.
    pub fn marks_on_imports(&self) -> Vec<Diagnostic> {
        let mut errors = FxHashMap::<_, Vec<_>>::default();
        for error in in_source_order(self.diagnostics()).into_iter().filter(|it| it.is_error()) {
            errors.entry(self.place_of(error).file).or_default().push(error);
        }
        errors.remove(&self.root);
        if errors.is_empty() {
            return Vec::new();
        }
        let mut imported = FxHashMap::<_, Vec<_>>::default();
        for import in &self.imports {
            imported.entry(import.span.file).or_default().extend(import.file);
        }
        let mark = |import: &FileImport| {
            let files = reached(&imported, import.file?, [self.root, import.span.file]);
            let found = files.iter().filter_map(|file| errors.get(file)).flatten();
            self.mark(import, &found.copied().collect::<Vec<_>>())
        };
        self.imports.iter().filter_map(mark).collect()
    }

    fn mark(&self, import: &FileImport, errors: &[&Diagnostic]) -> Option<Diagnostic> {
        let first = errors.first()?;
        let place = self.place_of(first);
        let line = self.sources.position(place.file, place.start).line;
        let mut place_text = format!("line {line}");
        if Some(place.file) != import.file {
            let name = self.sources.path(place.file).file_name().unwrap_or_default();
            place_text += &format!(" of its import `{}`", name.display());
        }
        let count = match errors.len() {
            1 => "an error,".to_owned(),
            count => format!("{count} errors, the first"),
        };
        let message =
            format!("`{}` has {count} in {place_text}: {}", import.name.text, first.message);
        let mark = Diagnostic::new(first.code, import.span, message);
        let related = errors.iter().take(MAX_RELATED);
        Some(related.fold(mark, |mark, error| mark.also(self.place_of(error), &error.message)))
    }
}

/// `start` and the files that it imports in turn, nearest first. A circle ends at the `importers`.
fn reached(
    imported: &FxHashMap<FileId, Vec<FileId>>,
    start: FileId,
    importers: [FileId; 2],
) -> Vec<FileId> {
    let mut seen = FxHashSet::from_iter(importers);
    let mut files = Vec::from_iter(seen.insert(start).then_some(start));
    let mut next = 0;
    while let Some(file) = files.get(next) {
        let targets = imported.get(file).into_iter().flatten();
        files.extend(targets.filter(|&&target| seen.insert(target)));
        next += 1;
    }
    files
}
