//! An open document, and what is known about the deck that it is the root of.

use std::path::PathBuf;

use super::disk::{OpenFiles, SeenFiles};
use super::document::Document;
use crate::diagnostic::source::{FileId, Sources};
use crate::editor::analysis::Analysis;
use crate::language::EarlierParses;

pub(super) struct OpenDeck {
    pub document: Document,
    /// `None` while it is out of date, and for a text past the size limit.
    pub analysis: Option<Analysis>,
    /// The last result of the background check, which may be of an earlier text.
    pub with_files: Option<Analysis>,
    pub wants_full_check: bool,
    /// When a data file last changed, by the workspace's clock. Checks from before are of no use.
    pub data_changed_at: u64,
    /// When the document was opened or last edited, by the same clock.
    pub edited_at: u64,
    seen: SeenFiles,
    /// What is left of the last analysis, between an edit and the next check.
    earlier: EarlierParses,
}

impl OpenDeck {
    pub fn new(document: Document, now: u64) -> Self {
        Self {
            document,
            analysis: None,
            with_files: None,
            wants_full_check: true,
            seen: SeenFiles::default(),
            data_changed_at: now,
            edited_at: now,
            earlier: EarlierParses::default(),
        }
    }

    pub fn analyse(&mut self, sources: Sources, root: FileId) {
        let earlier = std::mem::take(&mut self.earlier);
        self.analysis = Some(Analysis::after_edit(sources, root, earlier));
    }

    pub fn outdate(&mut self) {
        if let Some(outdated) = self.analysis.take() {
            self.earlier = outdated.into_parses();
        }
    }

    /// Has the deck checked again, in the background too.
    pub fn outdate_fully(&mut self) {
        self.outdate();
        self.wants_full_check = true;
    }

    pub fn has_stale_import(&mut self, open: &OpenFiles) -> bool {
        self.analysis.as_ref().is_some_and(|it| self.seen.have_imports_changed(it, open))
    }

    /// Whether a data file has changed, or is among the `reported`. If so, what was read is dropped.
    pub fn notice_data_files(&mut self, reported: &[PathBuf], now: u64) -> bool {
        let paths = self.analysis.as_ref().map(Analysis::data_files).unwrap_or_default();
        let is_reported = |path: &PathBuf| reported.contains(&Sources::identity(path));
        let has_changed = paths.iter().any(is_reported) | self.seen.have_data_files_changed(paths);
        if has_changed {
            self.with_files = None;
            self.data_changed_at = now;
        }
        has_changed
    }

    /// The background check if it is of the present text, and otherwise the quick one.
    pub fn fullest_analysis(&self) -> Option<&Analysis> {
        let quick = self.analysis.as_ref()?;
        self.with_files.as_ref().filter(|full| full.has_texts_of(quick)).or(Some(quick))
    }
}
