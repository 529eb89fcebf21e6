//! Decodes bytes to text, in the encodings that editors and instruments save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most text that a deck may hold, in bytes of UTF-8.
pub(crate) const MAX_TEXT_BYTES: usize = 16 << 20;

/// Why a file gave no text. Each message reads well after "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
pub(crate) enum LoadError {
    #[error("there is no such file")]
    NotFound,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is larger than the limit of {} MiB of text", .limit >> 20)]
    TooLarge { limit: usize },
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is cut short or damaged: it is not valid {0}")]
    Damaged(&'static str),
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for LoadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::NotFound,
            io::ErrorKind::IsADirectory => Self::Folder,
            _ => Self::Io(error),
        }
    }
}

/// The encoding of a file, and whether it starts with a byte-order mark.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FileEncoding {
    encoding: &'static Encoding,
    has_bom: bool,
}

impl FileEncoding {
    /// Encodes a text in this encoding. Each character must be ASCII or come from such a file,
    /// since Windows-1252 cannot hold the others.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = if self.has_bom { format!("\u{feff}{text}") } else { text.to_owned() };
        // encoding_rs reads UTF-16 but does not write it.
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&text).0.into_owned()
        }
    }
}

/// Reads and decodes a file of at most `limit` bytes of text.
pub(crate) fn read_text(path: &Path, limit: usize) -> Result<(String, FileEncoding), LoadError> {
    // UTF-16 takes up to twice the bytes of the same text in UTF-8, after its byte-order mark.
    let max_bytes = 2 * limit + 2;
    let mut bytes = Vec::new();
    File::open(path)?.take(max_bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > max_bytes {
        return Err(LoadError::TooLarge { limit });
    }
    let (text, encoding) = decode(&bytes)?;
    if text.len() > limit { Err(LoadError::TooLarge { limit }) } else { Ok((text, encoding)) }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, dropping a byte-order mark. Line endings are kept.
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, FileEncoding), LoadError> {
    let (encoding, bom_length) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let contents = &bytes[bom_length..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(contents) {
        Some(text) => text,
        None if encoding == UTF_8 => with_stray_bytes(contents).into(),
        None => return Err(LoadError::Damaged(encoding.name())),
    };
    // DOS programs end a file with Ctrl-Z.
    let text = text.strip_suffix('\x1a').unwrap_or(&text);
    if is_binary(text) {
        return Err(LoadError::Binary);
    }
    Ok((text.to_owned(), FileEncoding { encoding, has_bom: bom_length > 0 }))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Mostly-ASCII text in UTF-16 has a zero in every other byte.
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let half_of_the_units = bytes.len() / 4;
    match (zeros(0) > half_of_the_units, zeros(1) > half_of_the_units) {
        (false, true) if bytes.len().is_multiple_of(2) => UTF_16LE,
        (true, false) if bytes.len().is_multiple_of(2) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() || has_utf8_characters(bytes) => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Whether some bytes form a Latin, Greek or Cyrillic letter, or a symbol, in UTF-8. Other valid
/// pairs do not count, since Windows-1252 forms them by chance, as with `ß“`.
fn has_utf8_characters(bytes: &[u8]) -> bool {
    let is_telling = |it| matches!(it, '\u{a0}'..='\u{17f}' | '\u{370}'..='\u{4ff}' | '\u{800}'..);
    bytes.utf8_chunks().any(|chunk| chunk.valid().contains(is_telling))
}

/// Decodes UTF-8 into which an older editor has put some bytes of Windows-1252.
fn with_stray_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// A few control codes do not make a file binary: the parser gives a better error for each.
fn is_binary(text: &str) -> bool {
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    text.contains('\0') || controls > 16 + text.len() / 16
}
