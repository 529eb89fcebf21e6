//! Definitions, references and renaming, across all the open decks.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::locations::{Location, workspace_edit};
use super::query::Query;
use super::workspace::FileInDeck;
use crate::diagnostic::source::FileId;
use crate::editor::analysis::Analysis;

impl Query<'_> {
    pub fn definition(&self) -> Option<Value> {
        let span = self.analysis.definition(self.file, self.offset)?;
        let locator = self.locator(self.analysis);
        Some(json!(locator.location(span).or_else(|| locator.library_location(span))?))
    }

    pub fn references(&self) -> Value {
        json!(self.locations(self.parameters.context["includeDeclaration"] != false))
    }

    pub fn prepare_rename(&self) -> Result<Value, String> {
        Ok(json!(self.range(self.analysis.renamable(self.file, self.offset)?)))
    }

    pub fn rename(&self) -> Result<Value, String> {
        let name = &self.parameters.new_name;
        self.prepare_rename()?;
        let (declaring_file, offset) = self.declaration();
        let sources = &self.analysis.sources;
        let (agreeing, differing) = self.decks_sharing(declaring_file);
        // A second document of the file itself is no obstacle: it needs none of these edits.
        let is_other_file = |it: &FileInDeck| it.file != it.analysis.root();
        if differing.iter().any(is_other_file) {
            let path = sources.path(declaring_file).display();
            return Err(format!("`{path}` is open twice, with different texts; close one"));
        }
        for FileInDeck { analysis, file, .. } in agreeing {
            analysis.check_rename(file, offset, name)?;
            self.check_other_importers(analysis, file, offset)?;
        }
        Ok(workspace_edit(self.locations(true), name))
    }

    /// Refuses to rename a use in an imported file, if another open deck declares that name itself.
    fn check_other_importers(
        &self,
        deck: &Analysis,
        file: FileId,
        offset: usize,
    ) -> Result<(), String> {
        let Some(declaring) = deck.sources.identity_of(file) else { return Ok(()) };
        let using: BTreeSet<_> = deck.references(file, offset).iter().map(|it| it.file).collect();
        for shared in using.into_iter().filter_map(|it| deck.sources.identity_of(it)) {
            let is_other_importer = |it: &FileInDeck| {
                it.file != it.analysis.root() && it.analysis.file_at(declaring).is_none()
            };
            if let Some(other) = self.workspace.decks_with(shared).find(is_other_importer) {
                let other = other.analysis.sources.path(other.analysis.root()).display();
                return Err(format!(
                    "`{}` uses this name, and `{other}` imports that file too; \
                     declare the name in a file that both decks import",
                    shared.display()
                ));
            }
        }
        Ok(())
    }

    /// Where the user's files declare the name under the cursor, or else the cursor.
    fn declaration(&self) -> (FileId, usize) {
        let declared = self.analysis.definition(self.file, self.offset);
        let own = declared.filter(|span| self.analysis.sources.identity_of(span.file).is_some());
        own.map_or((self.file, self.offset), |span| (span.file, span.start as usize))
    }

    /// The open decks that hold a file of this one: those with the same text of it, and the rest.
    fn decks_sharing(&self, file: FileId) -> (Vec<FileInDeck<'_>>, Vec<FileInDeck<'_>>) {
        let sources = &self.analysis.sources;
        let identity = sources.identity_of(file).into_iter();
        let decks = identity.flat_map(|identity| self.workspace.decks_with(identity));
        decks.partition(|it| it.analysis.sources.text(it.file) == sources.text(file))
    }

    fn locations(&self, with_declaration: bool) -> Vec<Location> {
        let (declaring_file, offset) = self.declaration();
        let mut seen = FxHashSet::default();
        let mut locations = Vec::new();
        for FileInDeck { analysis, file, .. } in self.decks_sharing(declaring_file).0 {
            let left_out = analysis.definition(file, offset).filter(|_| !with_declaration);
            let locator = self.locator(analysis);
            let spans = analysis.references(file, offset).into_iter();
            let found =
                spans.filter(|&it| Some(it) != left_out).filter_map(|it| locator.location(it));
            locations.extend(found.filter(|location| seen.insert(location.clone())));
        }
        locations
    }
}
