//! CSV files of results: every digit, whole rows only, and nothing that a spreadsheet would run.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::error::{Context, FileError};

/// Rows are written once this many bytes of them wait.
const BUFFER_SIZE: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    Count(u64),
    Number(f64),
    Text(&'a str),
}

impl Cell<'_> {
    fn text(self) -> String {
        match self {
            Self::Count(count) => count.to_string(),
            // The shortest digits that read back as the same number, with an exponent if it helps.
            Self::Number(number) => format!("{number:?}"),
            Self::Text(text) => {
                let text = text.replace(char::is_control, " ");
                let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
                let text = if is_formula { format!("'{text}") } else { text };
                if text.contains([',', ';', '"']) {
                    format!("\"{}\"", text.replace('"', "\"\""))
                } else {
                    text
                }
            }
        }
    }
}

fn line<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Vec<u8> {
    (cells.into_iter().map(Cell::text).collect::<Vec<_>>().join(",") + "\n").into_bytes()
}

fn header(columns: &[impl AsRef<str>]) -> Vec<u8> {
    line(columns.iter().map(|name| Cell::Text(name.as_ref())))
}

#[derive(Debug)]
pub(crate) struct Table {
    path: PathBuf,
    file: File,
    /// The bytes of whole rows in the file.
    length: u64,
    waiting: Vec<u8>,
}

/// What [`Table::resume`] found.
#[derive(Debug, Default)]
pub(crate) struct Resumed {
    /// The steps that still have a row, in order.
    pub steps: Vec<u64>,
    pub rows_set_aside: usize,
}

impl Table {
    pub(crate) fn create(path: &Path, columns: &[impl AsRef<str>]) -> Result<Self, FileError> {
        let mut table = Self::keeping(path, 0)?;
        table.waiting = header(columns);
        table.flush().map(|()| table)
    }

    /// Goes on, after `step`, with a table that has a `step` column. The rows beyond it and a torn
    /// last line move to a file of the same name in the folder `aside`. Comments and blank lines
    /// stay. A table that is missing starts afresh.
    pub(crate) fn resume(
        path: &Path,
        columns: &[impl AsRef<str>],
        step: u64,
        aside: &Path,
    ) -> Result<(Self, Resumed), FileError> {
        if !Self::has_columns(path, columns)? {
            let reason = "its columns are not those of this deck";
            return Err(FileError::new("go on with", path, reason));
        }
        if first_row(path)?.is_none() {
            return Ok((Self::create(path, columns)?, Resumed::default()));
        }
        let step_column = columns.iter().position(|name| name.as_ref() == "step").unwrap_or(0);
        let (mut found, mut dropped) = (Resumed::default(), None);
        // The file stays as it is up to its first dropped line. What is kept after that follows.
        let (mut length, mut later) = (0, Vec::new());
        for line in lines(path)? {
            let line = line?;
            let (is_torn, row_step) = (!line.ends_with(b"\n"), step_of(&line, step_column));
            if is_torn && !is_comment(&line) || row_step > Some(step) {
                let table = match &mut dropped {
                    Some(table) => table,
                    vacant => vacant.insert(Self::create_like(path, columns, aside)?),
                };
                table.add(&line)?;
                found.rows_set_aside += 1;
                continue;
            }
            found.steps.extend(row_step.filter(|step| found.steps.last() != Some(step)));
            if dropped.is_none() && !is_torn {
                length += line.len() as u64;
            } else {
                later.push(line);
            }
        }
        dropped.as_mut().map_or(Ok(()), Self::flush)?;
        let mut table = Self::keeping(path, length)?;
        if length == 0 {
            table.waiting = header(columns);
        }
        later.iter().try_for_each(|line| table.add(line))?;
        found.steps.sort_unstable();
        found.steps.dedup();
        table.flush().map(|()| (table, found))
    }

    /// A new table with the name of `path`, in another folder.
    fn create_like(
        path: &Path,
        columns: &[impl AsRef<str>],
        folder: &Path,
    ) -> Result<Self, FileError> {
        std::fs::create_dir_all(folder).trying_to("create the folder", folder)?;
        Self::create(&folder.join(path.file_name().unwrap_or_default()), columns)
    }

    /// Whether a table can be resumed with these columns, as one that is missing or empty can.
    pub(crate) fn has_columns(path: &Path, columns: &[impl AsRef<str>]) -> Result<bool, FileError> {
        Ok(first_row(path)?
            .is_none_or(|row| row.trim_ascii_end() == header(columns).trim_ascii_end()))
    }

    /// Opens the file for adding rows after its first `length` bytes.
    fn keeping(path: &Path, length: u64) -> Result<Self, FileError> {
        let file = File::options().create(true).append(true).open(path).trying_to("write", path)?;
        file.set_len(length).trying_to("write", path)?;
        Ok(Self { path: path.to_owned(), file, length, waiting: Vec::new() })
    }

    pub(crate) fn row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<(), FileError> {
        self.add(&line(cells))
    }

    fn add(&mut self, line: &[u8]) -> Result<(), FileError> {
        self.waiting.extend(line);
        self.waiting.extend((!line.ends_with(b"\n")).then_some(b'\n'));
        if self.waiting.len() < BUFFER_SIZE { Ok(()) } else { self.flush() }
    }

    /// Writes the rows that wait. Call it before publishing a dump, and at the end.
    pub(crate) fn flush(&mut self) -> Result<(), FileError> {
        let rows = std::mem::take(&mut self.waiting);
        let written = self.file.write_all(&rows);
        match written {
            Ok(()) => self.length += rows.len() as u64,
            // A full disk may have taken half a row. The error to report is the first one.
            Err(_) => drop(self.file.set_len(self.length)),
        }
        written.trying_to("write", &self.path)
    }
}

impl Drop for Table {
    /// Keeps the rows of a run that is failing for another reason.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// NaN where a row has no number.
    pub values: Vec<f64>,
}

/// Reads a table of results, which a run may still be writing.
pub(crate) fn read_columns(path: &Path) -> Result<Vec<Column>, FileError> {
    let bytes = std::fs::read(path).trying_to("read", path)?;
    let whole_rows = &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0)];
    let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(whole_rows);
    let names = reader.headers().trying_to("read", path)?.iter();
    let mut columns: Vec<_> =
        names.map(|name| Column { name: name.to_owned(), values: Vec::new() }).collect();
    for row in reader.records() {
        for (column, cell) in columns.iter_mut().zip(&row.trying_to("read", path)?) {
            column.values.push(cell.trim().parse().unwrap_or(f64::NAN));
        }
    }
    Ok(columns)
}

/// Each line of a file, with its line break. A missing file has none.
fn lines(path: &Path) -> Result<impl Iterator<Item = Result<Vec<u8>, FileError>>, FileError> {
    let mut reader = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => Some(BufReader::new(opened.trying_to("read", path)?)),
    };
    Ok(std::iter::from_fn(move || {
        let mut line = Vec::new();
        let read = reader.as_mut()?.read_until(b'\n', &mut line).trying_to("read", path);
        read.map(|count| (count > 0).then_some(line)).transpose()
    }))
}

/// The first line that is no comment, without the byte order mark that an editor may add.
fn first_row(path: &Path) -> Result<Option<Vec<u8>>, FileError> {
    for line in lines(path)? {
        let line = line?;
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        if !is_comment(line) {
            return Ok(Some(line.to_vec()));
        }
    }
    Ok(None)
}

/// A blank line counts as one.
fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii().first(), None | Some(b'#'))
}

/// `None` for a line that is no row of numbers.
fn step_of(line: &[u8], column: usize) -> Option<u64> {
    let cell = line.split(|&byte| byte == b',').nth(column).filter(|_| !is_comment(line))?;
    // A program that rewrote the table may have made `3` into `3.0`.
    let step: f64 = str::from_utf8(cell).ok()?.trim().parse().ok()?;
    Some(step as u64)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn numbers_keep_every_digit_and_text_stays_text() {
        let cells = [0.1 + 0.2, -1e-300].map(Cell::Number);
        assert_eq!(line(cells), b"0.30000000000000004,-1e-300\n");
        assert_eq!(header(&["=1+1", "a,\"b\"", "c\nd"]), b"'=1+1,\"a,\"\"b\"\"\",c d\n");
    }

    #[test]
    fn resuming_sets_later_rows_and_a_torn_line_aside_and_keeps_all_else() {
        let folder = tempfile::tempdir().unwrap();
        let (path, aside) = (folder.path().join("tracks.csv"), folder.path().join("aside"));
        let start = "\u{feff}# shot 5\r\nparticle,step\r\n\r\n7,0\r\n";
        let cases = [(0, "# hm,9\n8,0\n", "7,1\n7,2\n", 1), (9, "7,1\n# hm,9\n8,0\n", "7,2\n", 2)];
        for (step, kept, dropped, steps) in cases {
            fs::write(&path, format!("{start}7,1\n# hm,9\n8,0\n7,2")).unwrap();
            let (mut table, found) =
                Table::resume(&path, &["particle", "step"], step, &aside).unwrap();
            table.row([Cell::Count(8), Cell::Count(5)]).unwrap();
            table.flush().unwrap();
            assert_eq!(fs::read_to_string(&path).unwrap(), format!("{start}{kept}8,5\n"));
            let set_aside = fs::read_to_string(aside.join("tracks.csv")).unwrap();
            assert_eq!(set_aside, format!("particle,step\n{dropped}"));
            assert_eq!((found.steps.len(), found.rows_set_aside), (steps, dropped.lines().count()));
        }
        assert!(Table::resume(&path, &["step", "energy"], 0, &aside).is_err());
    }
}
