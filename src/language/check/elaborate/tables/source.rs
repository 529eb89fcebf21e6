//! A Table's keys and file, and the conversion of its numbers to SI, whatever the kind of file.

use std::fmt::Display;
use std::path::PathBuf;

use crate::compiler::expr::LookupTable;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::{counted, counted_as};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::InputFile;
use crate::formats::data_table::DataTable;
use crate::language::check::elaborate::state::reporter::Reporter;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::record::{Entry, Record};
use crate::language::schema::Key;
use crate::language::schema::tables::{ARGUMENT_START, ARGUMENT_STEP, ARGUMENT_UNIT, VALUE_UNIT};

pub(super) struct TableSource<'a> {
    pub record: &'a Record,
    pub path: PathBuf,
    /// Of the file's name.
    pub span: Span,
}

/// What a file holds, before the units and `argument_step` apply.
pub(super) struct TableContents {
    pub data: DataTable,
    /// That of the values, if the file tells it and the deck does not.
    pub natural_dimension: Option<InferredDimension>,
}

impl TableSource<'_> {
    pub fn unreadable(&self, reason: impl Display) -> Diagnostic {
        let message = format!("cannot read the table `{}`: {reason}", self.path.display());
        Diagnostic::new(blocks::BAD_TABLE, self.span, message)
    }

    pub fn file(&self) -> InputFile<'_> {
        InputFile { path: &self.path, span: self.span }
    }

    /// A diagnostic whose message is the file's name followed by `text`.
    pub fn about(&self, code: &'static Code, text: &str) -> Diagnostic {
        self.file().about(code, text)
    }

    /// Refuses the first of these keys that is written. `reason` follows the key's name.
    pub fn forbid(&self, keys: &[Key], reason: &str) -> Result<(), Diagnostic> {
        let Some((key, entry)) = keys.iter().find_map(|key| Some((key, self.record.written(key)?)))
        else {
            return Ok(());
        };
        let message = format!("`{}` {reason}", key.name);
        Err(Diagnostic::new(blocks::CONFLICTING_KEYS, entry.span, message).hint("remove it"))
    }

    /// The unit that the deck gives for the argument at this position, or after the last of
    /// `arity` for the value.
    pub fn given_unit(&self, position: usize, arity: usize) -> Option<&Entry> {
        if position == arity {
            return self.record.get(&VALUE_UNIT);
        }
        match self.record.get(&ARGUMENT_UNIT)?.list()? {
            [only] => Some(only),
            units => units.get(position),
        }
    }

    pub fn check_unit_count(&self, arity: usize) -> Result<(), Diagnostic> {
        let Some(entry) = self.record.get(&ARGUMENT_UNIT) else { return Ok(()) };
        let count = entry.list().map_or(1, <[Entry]>::len);
        if count == 1 || count == arity {
            return Ok(());
        }
        let (given, taken) = (counted_as(count, "entry", "entries"), counted(arity, "argument"));
        let message = format!("`argument_unit` has {given}, but the Table takes {taken}");
        Err(Diagnostic::new(blocks::LIST_LENGTH, entry.span, message)
            .hint("give one unit for all the arguments, or one for each"))
    }

    pub fn in_si(
        &self,
        reporter: &mut Reporter,
        name: &str,
        contents: TableContents,
    ) -> Option<LookupTable> {
        let jumps = contents.data.jumps();
        let DataTable { mut axes, mut values } = contents.data;
        reporter.accept(self.check_unit_count(axes.len()))?;
        if let Some(step) = self.record.optional(&ARGUMENT_STEP, Entry::number)? {
            let start = self.record.optional(&ARGUMENT_START, Entry::number)?.unwrap_or(0.0);
            axes[0].iter_mut().for_each(|sample| *sample = start + *sample * step);
        }
        let units = self.record.optional(&ARGUMENT_UNIT, |units| units.each(Entry::number))?;
        for (along, unit) in axes.iter_mut().zip(units.iter().flatten().cycle()) {
            along.iter_mut().for_each(|at| *at *= unit);
        }
        if let Some(unit) = self.record.optional(&VALUE_UNIT, Entry::number)? {
            values.iter_mut().for_each(|value| *value *= unit);
        }
        let is_finite = axes.iter().flatten().chain(&values).all(|number| number.is_finite());
        let data = DataTable { axes, values };
        if !is_finite || !data.axes.iter().all(|along| along.is_sorted()) || data.jumps() > jumps {
            return reporter
                .refuse(self.unreadable("in SI its numbers are too large, or too close together"));
        }
        Some(LookupTable::new(name, data.axes, data.values))
    }
}
