//! What the columns and rows of a table mean: which are varied, which are results, and in what units.

use crate::diagnostic::Error;
use crate::formats::Column;
use crate::plot::columns::{find, has_numbers};
use crate::plot::recorded_deck::RecordedDeck;
use crate::plot::request::Request;
use crate::plot::run_files;
use crate::plot::units::Unit;
use crate::simulation::results::history_columns::built_in_dimension;
use crate::study::events::{Event, Watcher};

pub(super) const MOST_PANELS: usize = 6;

const SWEEP_RUN: &str = "sweep.run";
const TRIAL: &str = "optimize.run";
const GOAL: &str = "optimize.goal";
const ALLOWED: &str = "optimize.allowed";

/// The columns that say which row this is, and are no results.
const LABELS: &[&str] = &[
    "step",
    "time",
    "history.step",
    "history.time",
    SWEEP_RUN,
    "sweep.failed",
    TRIAL,
    "optimize.failed",
    ALLOWED,
];

/// Whether each row is a run.
pub(in crate::plot) fn is_study(columns: &[Column]) -> bool {
    columns.iter().any(|column| [SWEEP_RUN, TRIAL].contains(&column.name.as_str()))
}

/// What a study varies: the columns before the history's `step`, which is renamed where a
/// Parameter has that name.
fn varied(columns: &[Column]) -> &[Column] {
    let place = |name: &str| columns.iter().position(|column| column.name == name);
    &columns[..place("history.step").or_else(|| place("step")).unwrap_or(1)]
}

pub(super) struct TableView<'a> {
    columns: &'a [Column],
    pub across: &'a Column,
    pub varied: &'a [Column],
    /// For an optimisation, 1 at each trial that met the conditions.
    pub allowed: Option<&'a Column>,
    deck: Option<RecordedDeck>,
}

impl<'a> TableView<'a> {
    pub(super) fn new(request: Request, columns: &'a [Column]) -> Result<Self, Error> {
        let (varied, allowed) = (varied(columns), find(columns, ALLOWED).ok());
        let across = match (&request.options.x, varied) {
            (Some(name), _) => find(columns, name)?,
            // Trials in several variables lie on no line, so they are shown in their order.
            (None, [_, _, ..]) if allowed.is_some() => find(columns, TRIAL)?,
            (None, [first, ..]) => first,
            (None, []) => find(columns, "time")?,
        };
        let deck = run_files::header_beside(request.file).as_ref().map(RecordedDeck::of);
        Ok(Self { columns, across, varied, allowed, deck })
    }

    fn is_varied(&self, column: &Column) -> bool {
        self.varied.iter().any(|varied| varied.name == column.name)
    }

    /// Whether it is what the deck or the study asks about, and so comes first, in its own panel.
    fn is_asked_for(&self, column: &Column) -> bool {
        let name = column.name.strip_prefix("history.").unwrap_or(&column.name);
        let mut outputs = self.deck.iter().flat_map(RecordedDeck::outputs);
        name == GOAL || self.is_varied(column) || outputs.any(|output| output.name == name)
    }

    /// The columns that are drawn unless others are chosen.
    pub(super) fn results(&self, watcher: &mut Watcher) -> Vec<&'a Column> {
        let first = if self.allowed.is_some() { 0 } else { self.varied.len() };
        let is_result = |column: &&Column| {
            let is_label = LABELS.contains(&column.name.as_str()) && !self.is_varied(column);
            !is_label && column.name != self.across.name
        };
        let results = self.columns[first..].iter().filter(is_result);
        let (mut results, empty): (Vec<_>, Vec<_>) = results.partition(|it| has_numbers(it));
        for column in empty.into_iter().filter(|column| self.is_asked_for(column)) {
            let note =
                format!("note: `{}` is not drawn, since it has no finite value", column.name);
            watcher.tell(Event::Note(&note));
        }
        // A goal that is one of the columns is drawn under that name, which has a unit.
        let bits =
            |column: &Column| column.values.iter().map(|it| it.to_bits()).collect::<Vec<_>>();
        let goal = results.iter().find(|column| column.name == GOAL).map(|goal| bits(goal));
        let named =
            |it: &&&Column| it.name != GOAL && goal.as_ref().is_some_and(|goal| *goal == bits(it));
        let goal = results.iter().rfind(named).map_or(GOAL, |column| &column.name);
        results.retain(|column| column.name != GOAL || goal == GOAL);
        results.sort_by_key(|column| (column.name != goal, !self.is_asked_for(column)));
        results
    }

    /// Takes the dimension from the deck that the run recorded. A table that has been copied away
    /// from its run has only those of the columns that every history shares.
    pub(super) fn unit(&self, column: &Column) -> Unit {
        let deck = self.deck.as_ref();
        if self.is_varied(column) {
            return Unit::of(deck.and_then(|deck| deck.parameter_dimension(&column.name)));
        }
        // A sweep renames a column of the history that clashes with a Parameter.
        let names =
            || [Some(&*column.name), column.name.strip_prefix("history.")].into_iter().flatten();
        let from_deck = names().find_map(|name| deck?.column_dimension(name));
        Unit::of(from_deck.or_else(|| names().find_map(built_in_dimension)))
    }

    /// Columns of one dimension share a panel. Those that are asked for share only with each other,
    /// and only if there are too many.
    pub(super) fn by_kind(&self, columns: Vec<&'a Column>) -> Vec<Vec<&'a Column>> {
        let are_few = columns.iter().filter(|it| self.is_asked_for(it)).count() <= MOST_PANELS;
        let kind_of = |column: &Column| match (self.unit(column), self.is_asked_for(column)) {
            (_, true) if are_few => None,
            (Unit::Si(dimension), is_asked_for) if !dimension.is_none() => {
                Some((dimension, is_asked_for))
            }
            _ => None,
        };
        let mut kinds: Vec<(_, Vec<&Column>)> = Vec::new();
        for column in columns {
            let kind = kind_of(column);
            match kinds.iter_mut().find(|(other, _)| kind.is_some() && *other == kind) {
                Some((_, columns)) => columns.push(column),
                None => kinds.push((kind, vec![column])),
            }
        }
        kinds.into_iter().map(|(_, columns)| columns).collect()
    }

    /// The rows of each curve, with its name. In a sweep there is one for each combination of the
    /// other varied values. In an optimisation the trials that were not allowed stand apart.
    pub(super) fn families(&self) -> Vec<(String, Vec<usize>)> {
        let others = self.varied.iter().filter(|column| column.name != self.across.name);
        let others: Vec<_> = others.map(|column| (column, self.unit(column))).collect();
        let name_of = |row: usize| match self.allowed {
            Some(allowed) if allowed.values[row] == 1.0 => "allowed".to_owned(),
            Some(_) => "not allowed".to_owned(),
            None => {
                let setting = |(column, unit): &(&Column, Unit)| {
                    format!("{} = {}", column.name, unit.text(column.values[row]))
                };
                others.iter().map(setting).collect::<Vec<_>>().join(", ")
            }
        };
        let mut families: Vec<(String, Vec<usize>)> = Vec::new();
        for row in 0..self.across.values.len() {
            let name = name_of(row);
            match families.iter_mut().find(|(other, _)| *other == name) {
                Some((_, rows)) => rows.push(row),
                None => families.push((name, vec![row])),
            }
        }
        if self.is_varied(self.across) {
            for (_, rows) in &mut families {
                rows.sort_by(|&a, &b| self.across.values[a].total_cmp(&self.across.values[b]));
            }
        }
        if self.allowed.is_some() {
            families.sort();
        }
        families
    }
}
