//! The formatter, on files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::diagnostic::source::{MAX_TEXT_BYTES, Sources, read_text};
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language;

/// Lays a deck out in the standard style, as `vsd fmt` does. The file keeps its encoding and its
/// line ends. One with syntax errors is left as it is.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let deck = folder.path().join("deck.vsd");
/// std::fs::write(&deck, "Constant   gap=2 mm").unwrap();
/// assert!(!vsdeck::is_formatted(&deck)?);
/// vsdeck::format_file(&deck)?;
/// assert_eq!(std::fs::read_to_string(&deck).unwrap(), "Constant gap = 2 mm\n");
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub fn format_file(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    let Some(contents) = reformatted(path)? else { return Ok(()) };
    replace(path, &contents).map_err(|error| {
        Error::new(ErrorKind::Run, format!("cannot write {}: {error}", path.display()))
    })
}

/// Whether [`format_file`] would leave a deck as it is.
pub fn is_formatted(path: impl AsRef<Path>) -> Result<bool, Error> {
    Ok(reformatted(path.as_ref())?.is_none())
}

/// The file's new contents, or `None` if it is in the standard style already.
fn reformatted(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    let name = path.display();
    let (text, saved_form) = read_text(path, MAX_TEXT_BYTES)
        .map_err(|error| Error::new(ErrorKind::Deck, format!("cannot read {name}: {error}")))?;
    let mut sources = Sources::default();
    let file = sources.add(path, text);
    match language::format(file, sources.text(file)) {
        Err(errors) => Err(Error::reported(ErrorKind::Deck, Report::new(errors, sources))
            .with_reason(format!("{name} has syntax errors, and is left as it is"))),
        Ok(formatted) if formatted == sources.text(file) => Ok(None),
        Ok(formatted) if formatted.len() > MAX_TEXT_BYTES => Err(Error::new(
            ErrorKind::Deck,
            format!("{name} would grow past the limit on a deck's size"),
        )),
        Ok(formatted) => Ok(Some(saved_form.encode(&formatted))),
    }
}

/// Replaces a file whole or not at all, keeping its permissions and any symbolic link to it.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let metadata = fs::metadata(&target)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or not a regular file"));
    }
    let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    new.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but an owner may keep its group.
        let _ = fchown(new.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(new.as_file(), None, Some(metadata.gid())));
    }
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&target)?;
    Ok(())
}
