//! Tells whether the files that a deck reads have changed on disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::diagnostic::source::{MAX_TEXT_BYTES, Sources, read_text};
use crate::editor::analysis::Analysis;

/// The length of the editor's text of each open file, by the file's identity.
pub(super) type OpenFiles = BTreeMap<PathBuf, usize>;

/// The state in which files were last seen, for those that can be too large to compare.
#[derive(Default)]
pub(super) struct SeenFiles {
    data: Stamps,
    /// The imports that could not be read, such as a binary file.
    unreadable: Stamps,
}

type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

impl SeenFiles {
    /// Notes how the data files are now, and says whether any that was seen before has changed.
    pub fn have_data_files_changed(&mut self, paths: Vec<PathBuf>) -> bool {
        let mut has_changed = false;
        for path in paths {
            let stamp = Stamp::of(&path);
            has_changed |= self.data.insert(path, stamp).is_some_and(|earlier| earlier != stamp);
        }
        has_changed
    }

    /// Whether an Import would no longer give the text that was analysed, or no longer fail. The
    /// texts are compared, since a size and a time stamp can stay the same.
    pub fn have_imports_changed(&mut self, analysis: &Analysis, open: &OpenFiles) -> bool {
        let sources = &analysis.sources;
        analysis.imports().iter().any(|import| {
            let path = import.path(sources);
            let identity = Sources::identity(&path);
            match (import.file, open.get(&identity)) {
                (Some(file), _) if sources.identity_of(file) != Some(&identity) => true,
                (Some(_), Some(_)) => false,
                (Some(file), None) => text_of(&path).as_deref() != Some(sources.text(file)),
                (None, Some(&length)) => length <= MAX_TEXT_BYTES,
                (None, None) => self.is_readable(path),
            }
        })
    }

    fn is_readable(&mut self, path: PathBuf) -> bool {
        let stamp = Stamp::of(&path);
        let is_readable = self.unreadable.get(&path) != Some(&stamp) && text_of(&path).is_some();
        if !is_readable {
            self.unreadable.insert(path, stamp);
        }
        is_readable
    }
}

fn text_of(path: &Path) -> Option<String> {
    read_text(path, MAX_TEXT_BYTES).ok().map(|(text, _)| text)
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
