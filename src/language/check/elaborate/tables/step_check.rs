//! Warns where the header of a text file gives a sample step that the deck does not use.

use super::column_units::{NamedUnit, Scale};
use super::text_file::{TableWithFile, is_near};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::formats::data_table::{Setting, SettingKind};
use crate::language::schema::tables::{ARGUMENT_STEP, ARGUMENT_UNIT, COLUMNS};
use crate::language::wording::quote;
use crate::model::dimension::{Dimension, all_digits};

/// A header may round its step.
const STEP_TOLERANCE: f64 = 1e-3;

/// A step or a start that the header gives.
struct Spacing {
    /// In SI, if it has a unit.
    size: f64,
    /// As a deck writes it.
    text: String,
    /// Whether the header tells its unit.
    has_unit: bool,
}

impl TableWithFile<'_> {
    pub fn step_warning(&self) -> Option<Diagnostic> {
        let step = self.spacing(&[SettingKind::Interval, SettingKind::Step, SettingKind::Rate]);
        // A bare 1 is what programs write when they do not know the step.
        let step = step.filter(|step| step.size > 0.0 && (step.size != 1.0 || step.has_unit));
        match self.columns {
            [_] => self.check_given_step(&step?),
            &[argument, value] => self.check_sample_numbers(step, argument, value),
            _ => None,
        }
    }

    fn check_given_step(&self, step: &Spacing) -> Option<Diagnostic> {
        let entry = self.source.record.get(&ARGUMENT_STEP)?;
        let written = quote(self.sources, entry.span);
        // Where the header has no unit, the deck may know it.
        let number = written.trim_end_matches(char::is_alphabetic).trim().parse();
        let adds_unit = !step.has_unit && number == Ok(step.size);
        if is_near(entry.number()?, step.size, STEP_TOLERANCE) || adds_unit {
            return None;
        }
        let text = format!("says that its samples are {} apart", step.text);
        let warning = self.source.about(files::UNUSED_STEP, &text).also(entry.span, "this is used");
        let hint = format!("write `argument_step = {}`", step.text);
        Some(warning.hint(hint).propose(entry.span, &step.text))
    }

    /// Warns if the argument's column only counts the rows.
    fn check_sample_numbers(
        &self,
        step: Option<Spacing>,
        argument: usize,
        value: usize,
    ) -> Option<Diagnostic> {
        let arguments = &self.table.data.axes[0];
        let is_count = |pair: &[f64]| pair[0].fract() == 0.0 && pair[1] - pair[0] == 1.0;
        let counted = arguments.windows(2).filter(|pair| is_count(pair)).count();
        (2 * counted >= arguments.len() && arguments.iter().all(|at| at.fract() == 0.0))
            .then_some(())?;
        let Some(step) = step else { return self.check_index() };
        let given =
            self.source.record.get(&ARGUMENT_UNIT).and_then(|it| it.list()?.first()?.number());
        let named = self.named_unit(0).and_then(|it| Some(it.scale?.unit.size));
        if is_near(given.or(named).unwrap_or(1.0), step.size, STEP_TOLERANCE) {
            return None;
        }
        let text = format!(
            "says that its samples are {} apart, but column {argument} only counts them",
            step.text
        );
        let mut keys = format!("columns = [{value}]; argument_step = {}", step.text);
        if let Some(start) = self.spacing(&[SettingKind::Start]).filter(|start| start.size != 0.0) {
            keys += &format!("; argument_start = {}", start.text);
        }
        Some(self.offer(
            self.source.about(files::UNUSED_STEP, &text),
            &keys,
            &[COLUMNS, ARGUMENT_UNIT],
        ))
    }

    /// An index, as pandas and ngspice write one, is seldom meant by the default of `columns`.
    fn check_index(&self) -> Option<Diagnostic> {
        const NAMES: [&str; 8] = ["", "index", "idx", "no.", "sequence", "sample", "point", "row"];
        let name = self.table.header.headings.first()?[0].to_lowercase();
        let is_default = self.source.record.written(&COLUMNS).is_none();
        (is_default && self.table.width > 2 && NAMES.contains(&name.as_str())).then_some(())?;
        let text = "only counts its rows in column 0, which is taken for the argument";
        let warning = self.source.about(files::UNUSED_STEP, text);
        Some(
            self.offer(warning, "columns = [1, 2]", &[])
                .hint("if that is meant, write `columns = [0, 1]`"),
        )
    }

    /// The first setting of these kinds whose unit is known or absent.
    fn spacing(&self, kinds: &[SettingKind]) -> Option<Spacing> {
        let settings = || self.table.header.settings.iter();
        let is_time =
            settings().any(|it| matches!(it.kind, SettingKind::Interval | SettingKind::Rate));
        let of_kind = |kind| settings().filter(move |setting| setting.kind == kind);
        kinds.iter().flat_map(|&kind| of_kind(kind)).find_map(|it| Spacing::of(it, is_time))
    }
}

impl Spacing {
    /// `is_time` tells whether a bare number is in seconds.
    fn of(setting: &Setting, is_time: bool) -> Option<Self> {
        let (number, has_unit) = (setting.number?, !setting.unit.is_empty());
        if setting.kind == SettingKind::Rate {
            let unit = setting.unit.replace("Sa/s", "Hz").replace("S/s", "Hz").replace("SPS", "Hz");
            let hertz = if has_unit { NamedUnit::parse(&unit)?.scale?.unit.size } else { 1.0 };
            let size = Some(1.0 / (number * hertz)).filter(|size| size.is_finite())?;
            return Some(Self { size, text: format!("{} s", all_digits(size)), has_unit: true });
        }
        if !has_unit {
            let unit = if is_time { " s" } else { "" };
            return Some(Self { size: number, text: all_digits(number) + unit, has_unit });
        }
        let named = NamedUnit::parse(&setting.unit)?;
        let is_argument = [Dimension::TIME, Dimension::LENGTH].contains(&named.dimension()?);
        let Scale { text, unit } = named.scale.filter(|_| is_argument)?;
        let size = number * unit.size;
        let text = match text.strip_prefix("1 ") {
            Some(symbol) => format!("{} {symbol}", all_digits(number)),
            None => format!("{} {}", all_digits(size), unit.dimension.unit()),
        };
        Some(Self { size, text, has_unit })
    }
}
