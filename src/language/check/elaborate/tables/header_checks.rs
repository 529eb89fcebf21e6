//! Warns where the header of a text file names a unit or a sample step that the deck does not use.

use super::column_units::{NamedUnit, Scale};
use super::source::TableSource;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::diagnostic::source::Sources;
use crate::formats::data_table::{Setting, SettingKind, TextTable};
use crate::language::check::elaborate::values::record::Entry;
use crate::language::schema::Key;
use crate::language::schema::tables::{ARGUMENT_STEP, ARGUMENT_UNIT, COLUMNS, VALUE_UNIT};
use crate::language::wording::{listed, quote};
use crate::model::dimension::{Dimension, all_digits};

/// A header may round its step.
const STEP_TOLERANCE: f64 = 1e-3;

pub(super) struct HeaderChecks<'a> {
    pub source: &'a TableSource<'a>,
    pub sources: &'a Sources,
    pub table: &'a TextTable,
    pub columns: &'a [usize],
}

/// A step or a start that the header gives.
struct Spacing {
    /// In SI, if it has a unit.
    size: f64,
    /// As a deck writes it.
    text: String,
    /// Whether the header tells its unit.
    has_unit: bool,
}

impl HeaderChecks<'_> {
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.step().into_iter().chain(self.units())
    }

    fn units(&self) -> Option<Diagnostic> {
        let arity = self.columns.len() - 1;
        let units: Vec<_> = (0..=arity).map(|at| NamedUnit::of_column(self.table, at)).collect();
        let given = |at: usize| match self.source.record.get(&ARGUMENT_UNIT).and_then(Entry::list) {
            _ if at == arity => self.source.record.get(&VALUE_UNIT),
            Some([only]) => Some(only),
            units => units?.get(at),
        };
        let unused: Vec<_> = (0..=arity)
            .filter_map(|at| Some((at, units[at].as_ref()?)))
            .filter(|&(at, unit)| !self.uses(given(at), unit))
            .collect();
        unused.first()?;
        let clause = |same: &[(usize, &NamedUnit)]| {
            let columns = listed(same.iter().map(|&(at, _)| self.columns[at].to_string()));
            let (noun, verb) = if same.len() == 1 { ("column", "is") } else { ("columns", "are") };
            format!("{noun} {columns} {verb} in `{}`", same[0].1.word)
        };
        let clauses = listed(unused.chunk_by(|a, b| a.1.word == b.1.word).map(clause));
        let text = format!("says that {clauses}, which the deck does not use");
        let mut warning = self.source.about(files::UNUSED_UNIT, &text);
        let wanted =
            |at: usize| match (units[at].as_ref().and_then(|it| it.scale.as_ref()), given(at)) {
                (Some(scale), _) => &*scale.text,
                (None, Some(entry)) => quote(self.sources, entry.span),
                (None, None) => "1",
            };
        let mut keys = Vec::new();
        let sized = || unused.iter().filter(|(_, unit)| unit.scale.is_some()).map(|&(at, _)| at);
        if sized().any(|at| at < arity) {
            let each: Vec<_> = (0..arity).map(wanted).collect();
            keys.push(match each.iter().all(|unit| *unit == each[0]) {
                true => format!("{} = {}", ARGUMENT_UNIT.name, each[0]),
                false => format!("{} = [{}]", ARGUMENT_UNIT.name, each.join(", ")),
            });
        }
        if sized().any(|at| at == arity) {
            keys.push(format!("{} = {}", VALUE_UNIT.name, wanted(arity)));
        }
        if !keys.is_empty() {
            warning = self.offer(warning, &keys.join("; "), &[ARGUMENT_UNIT, VALUE_UNIT]);
        }
        if let Some(&(at, _)) = unused.iter().find(|(_, unit)| unit.scale.is_none()) {
            let key = if at == arity { VALUE_UNIT.name } else { ARGUMENT_UNIT.name };
            warning = warning.hint(format!(
                "say what 1 stands for with `{key}`, or write `{key} = 1` and convert in the formula"
            ));
        }
        Some(warning)
    }

    /// Whether this key, or its absence, agrees with the header. A bare 1 takes the numbers as they
    /// are, and `10 kV` or `1000 V` holds a gain.
    fn uses(&self, given: Option<&Entry>, named: &NamedUnit) -> bool {
        let Some(Scale { unit, .. }) = &named.scale else { return given.is_some() };
        let is_si = is_near(unit.size, 1.0, 1e-9);
        let Some(entry) = given else { return is_si };
        let Some(size) = entry.number() else { return true };
        let stated = entry.operand().and_then(|it| it.dimension.stated());
        let written = self.sources.snippet(entry.span).trim_matches(['[', ']']);
        if is_si {
            let is_prefixed = written.strip_prefix('1').and_then(NamedUnit::parse).is_some();
            return !(is_prefixed && stated == Some(unit.dimension)) || size == 1.0;
        }
        let symbol = written.trim_start_matches(|c: char| c.is_ascii_digit() || "+-. ".contains(c));
        let has_gain = NamedUnit::parse(symbol).and_then(|it| it.scale);
        let has_gain = has_gain.is_some_and(|it| is_near(it.unit.size, unit.size, 1e-6));
        // Scaled by a name or a formula, it is the user's own choice unless it is off by decades.
        let decades = (size / unit.size).abs().log10();
        let is_scaled =
            NamedUnit::parse(symbol).is_none() && (decades - decades.round()).abs() > 1e-6;
        let is_sized = decades.abs() < 1e-6 || has_gain || is_scaled;
        written == "1" || (is_sized && stated.is_none_or(|it| it == unit.dimension || it.is_none()))
    }

    fn step(&self) -> Option<Diagnostic> {
        let step = self.spacing(&[SettingKind::Interval, SettingKind::Step, SettingKind::Rate]);
        // A bare 1 is what programs write when they do not know the step.
        let step = step.filter(|step| step.size > 0.0 && step.size != 1.0);
        match self.columns {
            [_] => self.check_given_step(&step?),
            &[argument, value] => self.check_sample_numbers(step, argument, value),
            _ => None,
        }
    }

    fn check_given_step(&self, step: &Spacing) -> Option<Diagnostic> {
        let entry = self.source.record.get(&ARGUMENT_STEP)?;
        let written = quote(self.sources, entry.span);
        let has_same_number =
            written.split(char::is_alphabetic).next().map(str::trim) == Some(&step.text);
        if is_near(entry.number()?, step.size, STEP_TOLERANCE)
            || (has_same_number && !step.has_unit)
        {
            return None;
        }
        let text = format!("says that its samples are {} apart", step.text);
        let warning = self.source.about(files::UNUSED_STEP, &text).also(entry.span, "this is used");
        Some(
            warning
                .hint(format!("write `argument_step = {}`", step.text))
                .propose(entry.span, &step.text),
        )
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
        let named = NamedUnit::of_column(self.table, 0).and_then(|it| Some(it.scale?.unit.size));
        if given.or(named).is_some_and(|size| is_near(size, step.size, STEP_TOLERANCE)) {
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
        let name = self.table.headings.first()?[0].to_lowercase();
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
        let settings = || self.table.settings.iter();
        let is_time =
            settings().any(|it| matches!(it.kind, SettingKind::Interval | SettingKind::Rate));
        let of_kind = |kind| settings().filter(move |setting| setting.kind == kind);
        kinds.iter().flat_map(|&kind| of_kind(kind)).find_map(|it| Spacing::of(it, is_time))
    }

    /// Says to write these keys, and offers the edit unless one of `others` would have to change.
    fn offer(&self, warning: Diagnostic, keys: &str, others: &[Key]) -> Diagnostic {
        let warning = warning.hint(format!("write `{keys}`"));
        if others.iter().any(|key| self.source.record.written(key).is_some()) {
            return warning;
        }
        let name = self.source.span;
        warning.propose(name, format!("{}; {keys}", self.sources.snippet(name)))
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

fn is_near(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * b.abs()
}
