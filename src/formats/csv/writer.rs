//! Writes CSV files of results.
//!
//! Numbers keep every digit, and only whole rows reach the file. Text that a spreadsheet would take
//! for a formula is escaped.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::formats::error::{FileContext, FileError};

/// Buffered rows are written once they take this many bytes.
const BUFFER_SIZE: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    Count(u64),
    Number(f64),
    Text(&'a str),
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Count(count) => write!(formatter, "{count}"),
            // The shortest digits that read back as the same number, with an exponent if it helps.
            Self::Number(number) => write!(formatter, "{number:?}"),
            Self::Text(text) => {
                let text = text.replace(char::is_control, " ");
                let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
                let text = if is_formula { format!("'{text}") } else { text };
                if text.contains([',', ';', '"']) {
                    write!(formatter, "\"{}\"", text.replace('"', "\"\""))
                } else {
                    formatter.write_str(&text)
                }
            }
        }
    }
}

fn add_line<'a>(buffer: &mut Vec<u8>, cells: impl IntoIterator<Item = Cell<'a>>) {
    for (column, cell) in cells.into_iter().enumerate() {
        buffer.extend((column > 0).then_some(b','));
        write!(buffer, "{cell}").expect("writing to memory cannot fail");
    }
    buffer.push(b'\n');
}

pub(super) fn header(columns: &[impl AsRef<str>]) -> Vec<u8> {
    let mut line = Vec::new();
    add_line(&mut line, columns.iter().map(|name| Cell::Text(name.as_ref())));
    line
}

#[derive(Debug)]
pub(crate) struct CsvWriter {
    path: PathBuf,
    file: File,
    /// The bytes of whole rows in the file.
    length: u64,
    buffer: Vec<u8>,
}

impl CsvWriter {
    pub(crate) fn create(path: &Path, columns: &[impl AsRef<str>]) -> Result<Self, FileError> {
        let mut writer = Self::open_truncated(path, 0)?;
        writer.buffer = header(columns);
        writer.flush().map(|()| writer)
    }

    /// Cuts the file to its first `length` bytes, and opens it for appending.
    pub(super) fn open_truncated(path: &Path, length: u64) -> Result<Self, FileError> {
        let file = File::options().create(true).append(true).open(path).trying_to("write", path)?;
        file.set_len(length).trying_to("write", path)?;
        Ok(Self { path: path.to_owned(), file, length, buffer: Vec::new() })
    }

    pub(crate) fn row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<(), FileError> {
        add_line(&mut self.buffer, cells);
        self.flush_if_full()
    }

    pub(super) fn add(&mut self, line: &[u8]) -> Result<(), FileError> {
        self.buffer.extend(line);
        self.buffer.extend((!line.ends_with(b"\n")).then_some(b'\n'));
        self.flush_if_full()
    }

    fn flush_if_full(&mut self) -> Result<(), FileError> {
        if self.buffer.len() < BUFFER_SIZE { Ok(()) } else { self.flush() }
    }

    /// Writes the buffered rows. Call it before publishing a dump, and at the end.
    pub(crate) fn flush(&mut self) -> Result<(), FileError> {
        let rows = std::mem::take(&mut self.buffer);
        let written = self.file.write_all(&rows);
        match written {
            Ok(()) => self.length += rows.len() as u64,
            // A full disk may have taken half a row, so cut that off. If this fails too, the first
            // error is still the one to report.
            Err(_) => drop(self.file.set_len(self.length)),
        }
        written.trying_to("write", &self.path)
    }
}

impl Drop for CsvWriter {
    /// Keeps the rows of a run that is failing for another reason.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_every_digit_and_text_stays_text() {
        let mut line = Vec::new();
        add_line(&mut line, [0.1 + 0.2, -1e-300].map(Cell::Number));
        assert_eq!(line, b"0.30000000000000004,-1e-300\n");
        assert_eq!(header(&["=1+1", "a,\"b\"", "c\nd"]), b"'=1+1,\"a,\"\"b\"\"\",c d\n");
    }
}
