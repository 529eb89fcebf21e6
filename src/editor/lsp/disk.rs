//! Tells whether the files that a deck reads have changed on disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::diagnostic::source::{MAX_TEXT_BYTES, Sources, read_text};
use crate::editor::analysis::{Analysis, FileImport};

/// Whether each Import would still give the text that was analysed, or still fail. The texts are
/// compared, since a size and a time stamp can stay the same. `open_text` gives the editor's text
/// of the file with an identity.
pub(super) fn imports_are_current<'a>(
    analysis: &Analysis,
    open_text: impl Fn(&Path) -> Option<&'a str>,
) -> bool {
    let sources = &analysis.sources;
    analysis.imports().iter().all(|import: &FileImport| {
        let path = import.path(sources);
        let identity = Sources::identity(&path);
        let on_disk = || read_text(&path, MAX_TEXT_BYTES).ok().map(|(text, _)| text);
        match (import.file, open_text(&identity)) {
            (Some(file), _) if sources.identity_of(file) != Some(&identity) => false,
            (Some(_), Some(_)) => true,
            (Some(file), None) => on_disk().as_deref() == Some(sources.text(file)),
            (None, Some(text)) => text.len() > MAX_TEXT_BYTES,
            (None, None) => on_disk().is_none(),
        }
    })
}

/// The state in which each data file was last seen. They can be too large to compare.
#[derive(Default)]
pub(super) struct DataFileStamps(BTreeMap<PathBuf, Option<Stamp>>);

impl DataFileStamps {
    /// Notes how the files are now, and says whether any that was seen before has changed.
    pub fn update(&mut self, paths: Vec<PathBuf>) -> bool {
        let mut has_changed = false;
        for path in paths {
            let stamp = Stamp::of(&path);
            has_changed |= self.0.insert(path, stamp).is_some_and(|earlier| earlier != stamp);
        }
        has_changed
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and the time of its last change, which a copy that keeps time stamps cannot keep.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let metadata = fs::metadata(path).ok()?;
        Some(Self {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}
