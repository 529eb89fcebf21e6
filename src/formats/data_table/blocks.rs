//! Finds the data among a file's rows: the longest run of like rows.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::cells::Separator;
use super::error::{DECIMAL_COMMA_HINT, TableError};
use super::rows::{Kind, Row, Sheet};
use super::strays::{End, NEIGHBOURS};
use crate::diagnostic::wording::counted;

/// Complete rows that belong together, with whatever lies between them.
#[derive(Clone)]
pub(super) struct Block {
    /// Positions among the file's rows.
    pub span: Range<usize>,
    /// How many of them are complete.
    pub count: usize,
}

pub(super) struct Blocks<'a> {
    sheet: Sheet<'a>,
    pub rows: &'a [Row],
    pub data: Block,
    pub others: Vec<Block>,
    /// The lines above the first complete row, which may come again on each page.
    head: FxHashSet<String>,
    /// 1 if the first argument mostly rises from row to row, and -1 if it mostly falls.
    direction: f64,
}

impl<'a> Blocks<'a> {
    /// `None` if no row is complete.
    pub fn find(sheet: Sheet<'a>, rows: &'a [Row]) -> Option<Self> {
        let first = rows.iter().position(Row::is_complete)?;
        let head = rows[..first].iter().map(|row| wording(sheet.file.content(row.line))).collect();
        let arguments = || rows.iter().filter(|row| row.is_complete()).map(|row| row.arguments[0]);
        let rises = arguments().zip(arguments().skip(1)).map(|(a, b)| b.total_cmp(&a) as isize);
        let direction = if rises.sum::<isize>() < 0 { -1.0 } else { 1.0 };
        let data = Block { span: first..first + 1, count: 1 };
        let mut found = Self { sheet, rows, data, others: Vec::new(), head, direction };
        let mut blocks = found.split();
        let longest = (0..blocks.len()).rev().max_by_key(|&at| blocks[at].count)?;
        found.data = blocks.remove(longest);
        found.others = blocks;
        found.trim();
        found.others.sort_by_key(|block| block.span.start);
        Some(found)
    }

    pub fn first(&self) -> &'a Row {
        &self.rows[self.data.span.start]
    }

    /// The positions of the data, with the rows at its ends that lack a number.
    pub fn extent(&self) -> Range<usize> {
        let Range { start, end } = self.data.span;
        let cells = self.first().cells;
        let may_belong = |row: &&Row| {
            row.kind == Kind::Blank || (row.is_data() && !row.is_complete() && row.cells <= cells)
        };
        // A short row of numbers above the data holds counts or settings.
        let is_count = |row: &Row| row.kind == Kind::Spoilt && row.is_numeric && row.cells < cells;
        let above = self.rows[..start].iter().rev().take_while(may_belong);
        let above = above.take_while(|row| !is_count(row)).count();
        let below = self.rows[end..].iter().take_while(may_belong).count();
        let from = (start - above..start).find(|&at| self.rows[at].is_data());
        let to = (end..end + below).rfind(|&at| self.rows[at].is_data());
        from.unwrap_or(start)..to.map_or(end, |last| last + 1)
    }

    /// The rows just above and just below the [`extent`](Self::extent).
    pub fn neighbours(&self) -> impl Iterator<Item = &'a Row> {
        let Range { start, end } = self.extent();
        start.checked_sub(1).into_iter().chain([end]).filter_map(|at| self.rows.get(at))
    }

    /// Whether this is a line of the file's head again, perhaps with other numbers.
    pub fn repeats_head(&self, row: &Row) -> bool {
        self.head.contains(&wording(self.sheet.file.content(row.line)))
    }

    fn split(&self) -> Vec<Block> {
        let mut blocks = vec![self.data.clone()];
        let later = (self.data.span.end..self.rows.len()).filter(|&at| self.rows[at].is_complete());
        for at in later {
            match blocks.last_mut() {
                Some(block) if self.joins(block, at) => {
                    (block.span.end, block.count) = (at + 1, block.count + 1);
                }
                _ => blocks.push(Block { span: at..at + 1, count: 1 }),
            }
        }
        blocks
    }

    /// Whether the complete row at this position belongs to the block before it.
    fn joins(&self, block: &Block, at: usize) -> bool {
        let (rows, next) = (&self.rows[block.span.clone()], &self.rows[at]);
        let (first, last) = (&rows[0], &rows[rows.len() - 1]);
        let between = &self.rows[block.span.end..at];
        let step = |from: &Row, to: &Row| (to.arguments[0] - from.arguments[0]) * self.direction;
        let continues = match self.sheet.arity() {
            0 if next.line == last.line + 1 => true,
            // A first column that is not read may still show that the samples start again.
            0 => {
                let [first, last, next] = [first, last, next].map(|it| self.sheet.cells(it.line));
                self.sheet.columns[0] == 0 || next[0] != first[0] || last[0] == first[0]
            }
            1 => step(last, next) >= 0.0,
            _ => next.arguments != first.arguments,
        };
        let texts = || between.iter().filter(|row| row.is_text());
        if !next.is_as_wide_as(first) {
            let may_be_title = block.count == 1 && self.sheet.separator == Separator::Tab;
            let may_be_ragged = self.sheet.separator.fixes_columns() && !may_be_title;
            return may_be_ragged && continues && texts().next().is_none();
        }
        let Some(text) = texts().next_back() else {
            let adjoins =
                next.line - last.line == 1 + between.iter().filter(|it| it.is_data()).count();
            return continues || adjoins;
        };
        // A lone row at the top of a file, above text, is likelier a title than data.
        let may_be_title = block.count == 1 && self.head.is_empty() && text.cells == first.cells;
        let is_remark = between.len() == 1 && !may_be_title;
        if self.sheet.arity() == 0 {
            // In a lone column, a word such as `error` has the place of a sample.
            return is_remark && (text.cells, first.cells) == (1, 1) && !self.repeats_head(text);
        }
        let before = rows.iter().rev().skip(1).find(|row| row.is_complete());
        let keeps_step = before.is_some_and(|it| step(last, next) <= 4.0 * step(it, last));
        let is_new_header = text.cells == first.cells && text.width == 0;
        let is_interruption =
            is_remark || (self.sheet.arity() == 1 && keeps_step && !is_new_header);
        continues && (is_interruption || texts().all(|row| self.repeats_head(row)))
    }

    /// Sets a first or a last row apart that is unlike the rest, such as a title or a sum.
    fn trim(&mut self) {
        for is_first in [true, false] {
            let complete = self.data.span.clone().filter(|&at| self.rows[at].is_complete());
            let inwards: Vec<_> = match is_first {
                true => complete.take(NEIGHBOURS + 1).collect(),
                false => complete.rev().take(NEIGHBOURS + 1).collect(),
            };
            let &[end, next, ..] = &inwards[..] else { return };
            let rows: Vec<_> = inwards.iter().map(|&at| &self.rows[at]).collect();
            let direction = if is_first { self.direction } else { -self.direction };
            let (sheet, count) = (self.sheet, self.data.count);
            if (End { sheet, rows: &rows, is_first, direction, count }).is_stray() {
                let span = &mut self.data.span;
                *span = if is_first { next..span.end } else { span.start..next + 1 };
                self.data.count -= 1;
                self.others.push(Block { span: end..end + 1, count: 1 });
            }
        }
    }

    /// Refuses a file in which the longest block is not clearly the data.
    pub fn check(&self) -> Result<(), TableError> {
        self.check_widths()?;
        let is_alike = |block: &&Block| self.rows[block.span.start].is_as_wide_as(self.first());
        let is_rival = |block: &&Block| {
            3 * block.count > 2 * self.data.count && (block.count > 1 || is_alike(block))
        };
        let alike = || self.others.iter().filter(is_alike);
        let is_outnumbered = alike().map(|block| block.count).sum::<usize>() > self.data.count;
        let Some(rival) = self.others.iter().find(is_rival).or(alike().find(|_| is_outnumbered))
        else {
            return Ok(());
        };
        let mut both = [&self.data, rival];
        both.sort_by_key(|block| block.span.start);
        let [earlier, later] = both.map(|block| self.describe(block));
        let message = match self.others.len() {
            1 => format!("it holds two blocks of data: {earlier}, and {later}"),
            others => {
                format!("it holds {} blocks of data, such as {earlier}, and {later}", others + 1)
            }
        };
        Err(TableError::whole_file(message).hint(
            "a Table is one run or one sweep; save the one that you want in a file of its own",
        ))
    }

    /// Refuses rows of another width amid the data, since their columns may have shifted.
    fn check_widths(&self) -> Result<(), TableError> {
        let mut blocks: Vec<_> = self.others.iter().chain([&self.data]).collect();
        blocks.sort_by_key(|block| block.span.start);
        let first_of = |block: &Block| &self.rows[block.span.start];
        let adjoin =
            |a: &&Block, b: &&Block| self.rows[a.span.end - 1].line + 1 == first_of(b).line;
        let is_data = |block: &&Block| block.span == self.data.span;
        let Some(chain) = blocks.chunk_by(adjoin).find(|chain| chain.iter().any(is_data)) else {
            return Ok(());
        };
        let is_alike = |block: &Block| first_of(block).is_as_wide_as(self.first());
        let is_major = |block: &&&Block| is_alike(block) || 3 * block.count > 2 * self.data.count;
        let Some(from) = chain.iter().position(|block| is_major(&block)) else { return Ok(()) };
        let to = chain.iter().rposition(|block| is_major(&block)).unwrap_or(from);
        let usual = first_of(chain[from]);
        let Some(odd) =
            chain[from..=to].iter().map(|it| first_of(it)).find(|it| !it.is_as_wide_as(usual))
        else {
            return Ok(());
        };
        let cells = counted(odd.cells, "column");
        let message = format!("this row has {cells}, but line {} has {}", usual.line, usual.cells);
        Err(TableError::at(odd.line, message).hint(match self.sheet.separator {
            Separator::Comma => DECIMAL_COMMA_HINT,
            _ => "give each row the same columns, and write `NaN` where a number is missing",
        }))
    }

    /// Such as "3 rows from line 7".
    pub fn describe(&self, block: &Block) -> String {
        format!("{} from line {}", counted(block.count, "row"), self.rows[block.span.start].line)
    }
}

/// A line of text without its numbers, such as that of a page or of a plane.
fn wording(line: &str) -> String {
    let has_words = line.contains(char::is_alphabetic);
    let is_numeric = |c: char| c.is_ascii_digit() || matches!(c, '.' | '-' | ' ');
    line.trim().chars().filter(|&c| !(has_words && is_numeric(c))).collect()
}
