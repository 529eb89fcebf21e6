//! The names of files and folders, inside the string of an Import or of a `filename`.

use std::fs;
use std::path::Path;

use super::offer::Completion;
use super::request::Request;
use crate::diagnostic::source::{Sources, Span};
use crate::editor::analysis::context::WordRole;
use crate::editor::analysis::word::Category;
use crate::formats::h5::seems_hdf5;
use crate::language::schema::{Meaning, Type};
use crate::language::symbols::Target;
use crate::language::syntax::{Token, TokenKind};

const SEPARATORS: [char; 2] = ['/', '\\'];

/// How instruments and programs end the names of text files that hold columns of numbers.
const TABLE_EXTENSIONS: &[&str] =
    &["csv", "tsv", "txt", "dat", "data", "tab", "prn", "asc", "lvm", "out", "xy", "xyz", ""];

#[derive(Clone, Copy)]
enum FileKind {
    Deck,
    Stl,
    Hdf5,
    Table,
}

impl FileKind {
    fn includes(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        let is = |known: &&str| extension.eq_ignore_ascii_case(known);
        match self {
            Self::Deck => is(&"vsd"),
            Self::Stl => is(&"stl"),
            Self::Hdf5 => seems_hdf5(path),
            Self::Table => TABLE_EXTENSIONS.iter().any(is) || seems_hdf5(path),
        }
    }
}

impl Request<'_> {
    /// What the folder that is typed in `string` holds. `None` if the string names no file.
    pub(super) fn file_names(&self, string: Token) -> Option<Vec<Completion>> {
        let (kind, sources) = (self.file_kind()?, &self.deck.sources);
        let (file, text, offset) = (self.cursor.file, self.cursor.text, self.cursor.offset);
        let start = string.start + string.text.chars().next()?.len_utf8();
        let typed = text.get(start..offset)?;
        let (folder, name) = typed.split_at(typed.rfind(SEPARATORS).map_or(0, |at| at + 1));
        let folder = sources.resolve(file, folder);
        // A deck that has never been saved lies in no folder.
        if !folder.is_absolute() {
            return None;
        }
        let rest = rest_of_string(string, offset);
        let (rest_of_name, separator) = match rest.unwrap_or_default().split_once(SEPARATORS) {
            Some((rest_of_name, _)) => (rest_of_name, 1),
            None => (rest.unwrap_or_default(), 0),
        };
        let replaced = offset - name.len()..offset + rest_of_name.len();
        let offer = |entry: fs::DirEntry| {
            let (path, found) = (entry.path(), entry.file_name().into_string().ok()?);
            if found.contains(['"', '\n']) || found.starts_with('.') && !name.starts_with('.') {
                return None;
            }
            if path.is_dir() {
                let replaces = Some(Span::new(file, replaced.start..replaced.end + separator));
                let folder = Completion::new(&format!("{found}/"), Category::Folder);
                return Some(Completion { replaces, ..folder });
            }
            let is_own = || sources.identity_of(file) == Some(&*Sources::identity(&path));
            (kind.includes(&path) && !is_own()).then(|| Completion {
                text: rest.is_none().then(|| format!("{found}\"")),
                replaces: Some(Span::new(file, replaced.clone())),
                ..Completion::new(&found, Category::File)
            })
        };
        let mut offers: Vec<_> = fs::read_dir(folder).ok()?.flatten().filter_map(offer).collect();
        offers.sort_by_cached_key(|it| (it.category == Category::Folder, it.word.to_lowercase()));
        Some(offers)
    }

    fn file_kind(&self) -> Option<FileKind> {
        let context = &self.cursor.context;
        if self.cursor.role == WordRole::Module {
            return Some(FileKind::Deck);
        }
        context.key.filter(|key| matches!(key.accepts, Type::Path))?;
        Some(match context.owner? {
            Target::Choice(it) if matches!(it.meaning, Meaning::Primitive(_)) => FileKind::Stl,
            Target::Choice(_) => FileKind::Hdf5,
            _ => FileKind::Table,
        })
    }
}

/// The text from `offset` up to the closing quote. `None` if the string has none of its own, and
/// runs to the end of the line or into the string of a later key.
fn rest_of_string(string: Token<'_>, offset: usize) -> Option<&str> {
    let mut rest = string.text[offset - string.start..].chars();
    rest.next_back();
    let rest = rest.as_str();
    (string.kind == TokenKind::String && !rest.trim_end().ends_with('=')).then_some(rest)
}
