//! Histories, sweeps and optimisations: a panel for each Output, and for each kind of other quantity.

use super::columns::{find, find_all, has_numbers};
use super::recorded_deck::RecordedDeck;
use super::render::{Curve, CurveStyle, Figure, Panel, palette};
use super::request::{PlotOptions, Request};
use super::side::{self, Coordinate, Reach, Side};
use super::units::Unit;
use super::values::ValueAxis;
use super::{run_files, units};
use crate::diagnostic::Error;
use crate::formats::{Column, Unusable};
use crate::simulation::results::history_columns::built_in_dimension;
use crate::study::events::{Event, Watcher};

const MOST_PANELS: usize = 6;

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

/// A history with no more rows than this gets a mark at each.
const FEW_ROWS: usize = 30;

/// Whether each row is a run.
pub(super) fn is_study(columns: &[Column]) -> bool {
    columns.iter().any(|column| [SWEEP_RUN, TRIAL].contains(&column.name.as_str()))
}

/// What a study varies: the columns before the history's `step`, which is renamed where a
/// Parameter has that name.
fn varied(columns: &[Column]) -> &[Column] {
    let place = |name: &str| columns.iter().position(|column| column.name == name);
    &columns[..place("history.step").or_else(|| place("step")).unwrap_or(1)]
}

pub(super) fn figure(
    request: Request,
    columns: &[Column],
    watcher: &mut Watcher,
) -> Result<Figure, Error> {
    let options = request.options;
    request.allow_only(&["--x", "--y", "--range", "--log"], "a history or a sweep")?;
    let table = TableView::new(request, columns)?;
    let shown = if options.y.is_empty() {
        table.results(watcher)
    } else {
        let named = options.y.iter().map(|name| find_all(columns, name.trim()));
        named.collect::<Result<Vec<_>, _>>()?.concat()
    };
    if shown.is_empty() {
        return Err(request.unusable(Unusable::Contents("has no results to draw".to_owned())));
    }
    let mut kinds = table.by_kind(shown);
    if kinds.len() > MOST_PANELS {
        let note = format!("note: drawing the first {MOST_PANELS} panels; choose with --y");
        watcher.tell(Event::Note(&note));
        kinds.truncate(MOST_PANELS);
    }
    let extent = units::extent(table.across.values.iter().copied());
    let across = Coordinate::new(&table.across.name, table.unit(table.across), extent, Reach::Data);
    let side = side::sides(vec![across], options)?.remove(0);
    let has_range = table.fit_range(&kinds, options)?;
    let unranged = PlotOptions { range: None, ..options.clone() };
    let panels = kinds.iter().zip(has_range).map(|(columns, has_range)| {
        table.panel(columns, &side, if has_range { options } else { &unranged })
    });
    Ok(Figure {
        title: request.stem().replace('_', " "),
        panels: panels.collect::<Result<_, _>>()?,
    })
}

struct TableView<'a> {
    columns: &'a [Column],
    across: &'a Column,
    varied: &'a [Column],
    /// For an optimisation, 1 at each trial that met the conditions.
    allowed: Option<&'a Column>,
    deck: Option<RecordedDeck>,
}

/// The electrode of a column such as `anode.charge`, and the kind of quantity.
fn owner_and_kind(column: &Column) -> (&str, &str) {
    let name = column.name.strip_prefix("history.").unwrap_or(&column.name);
    name.rsplit_once('.').unwrap_or(("", name))
}

impl<'a> TableView<'a> {
    fn new(request: Request, columns: &'a [Column]) -> Result<Self, Error> {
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
    fn results(&self, watcher: &mut Watcher) -> Vec<&'a Column> {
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
    fn unit(&self, column: &Column) -> Unit {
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
    fn by_kind(&self, columns: Vec<&'a Column>) -> Vec<Vec<&'a Column>> {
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

    /// Whether `--range` is meant for each panel: its ends must have the panel's dimension.
    fn fit_range(&self, kinds: &[Vec<&Column>], options: &PlotOptions) -> Result<Vec<bool>, Error> {
        let units: Vec<Unit> = kinds.iter().map(|columns| self.unit(columns[0])).collect();
        let range = options.range.as_ref().filter(|_| units.iter().any(|unit| *unit != units[0]));
        let Some(range) = range else { return Ok(vec![true; kinds.len()]) };
        Unit::Unknown.read_ends("--range", range)?;
        let fits = |unit: &Unit| *unit != Unit::Unknown && unit.read_ends("--range", range).is_ok();
        let fitting: Vec<&Unit> = units.iter().filter(|unit| fits(unit)).collect();
        if fitting.is_empty() || fitting.iter().any(|unit| *unit != fitting[0]) {
            return Err(Error::usage(
                "--range does not say which panel it is for: give its ends in the unit of one,                  or choose a column with --y",
            ));
        }
        Ok(units.iter().map(|unit| unit == fitting[0]).collect())
    }

    /// The rows of each curve, with its name. In a sweep there is one for each combination of the
    /// other varied values. In an optimisation the trials that were not allowed stand apart.
    fn families(&self) -> Vec<(String, Vec<usize>)> {
        let others = self.varied.iter().filter(|column| column.name != self.across.name);
        let others: Vec<_> = others.map(|column| (column, self.unit(column))).collect();
        let name_of = |row: usize| match self.allowed {
            Some(allowed) if allowed.values[row] == 1.0 => String::new(),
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
            families.sort_by_key(|(name, _)| !name.is_empty());
        }
        families
    }

    fn style(&self) -> CurveStyle {
        if self.allowed.is_some() {
            CurveStyle::Dots
        } else if !self.varied.is_empty() || self.across.values.len() <= FEW_ROWS {
            CurveStyle::MarkedLine
        } else {
            CurveStyle::Line
        }
    }

    fn panel(
        &self,
        columns: &[&Column],
        side: &Side,
        options: &PlotOptions,
    ) -> Result<Panel, Error> {
        let (families, style) = (self.families(), self.style());
        let mut curves = Vec::new();
        for (family, rows) in &families {
            for column in columns {
                let own = match owner_and_kind(column) {
                    _ if columns.len() == 1 => "",
                    ("", probe) => probe,
                    (electrode, _) => electrode,
                };
                let name = [own, family].join(", ").trim_matches([',', ' ']).to_owned();
                let points = rows.iter().map(|&row| [self.across.values[row], column.values[row]]);
                let colour = palette::in_series(curves.len(), families.len() * columns.len());
                curves.push(Curve { name, points: points.collect(), style, colour });
            }
        }
        let unit = self.unit(columns[0]);
        let name = match (columns, owner_and_kind(columns[0]), &unit) {
            ([only], ..) => only.name.clone(),
            (_, ("", _), Unit::Si(dimension)) => dimension.quantity(),
            (_, (_, kind), _) => kind.to_owned(),
        };
        let across = if style == CurveStyle::Line { side.scale() } else { side.padded_scale() };
        let up = ValueAxis::new(&name, &unit, options)?.for_curves(&curves, across.range())?;
        Ok(Panel::new([across, up], curves))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::events::print_warnings;

    /// The title of each panel's upright axis, with the points of its curves.
    fn drawn(table: &[(&str, [f64; 2])]) -> Vec<(String, Vec<Vec<[f64; 2]>>)> {
        let request = Request { file: "t.csv".as_ref(), options: &PlotOptions::default() };
        let column = |&(name, values): &(&str, [f64; 2])| Column {
            name: name.into(),
            values: values.into(),
        };
        let columns: Vec<_> = table.iter().map(column).collect();
        let figure = figure(request, &columns, &mut Watcher::new(&mut print_warnings)).unwrap();
        let contents = |panel: Panel| {
            (panel.axes[1].label.clone(), panel.curves.into_iter().map(|it| it.points).collect())
        };
        figure.panels.into_iter().map(contents).collect()
    }

    #[test]
    fn a_history_has_a_panel_for_each_dimension_against_time() {
        let panels = drawn(&[
            ("step", [0.0, 1.0]),
            ("time", [0.0, 0.5]),
            ("a.charge", [1.0, 2.0]),
            ("a.potential", [5.0, 6.0]),
            ("b.charge", [3.0, 4.0]),
        ]);
        assert_eq!(panels.len(), 2);
        assert!(panels[0].0.starts_with("charge") && panels[1].0.starts_with("a.potential"));
        assert_eq!(panels[0].1, [[[0.0, 1.0], [0.5, 2.0]], [[0.0, 3.0], [0.5, 4.0]]]);
        assert_eq!(panels[1].1, [[[0.0, 5.0], [0.5, 6.0]]]);
    }

    #[test]
    fn an_optimisation_shows_its_goal_and_then_its_variables_against_the_trial() {
        let panels = drawn(&[
            ("a", [3.0, 2.0]),
            ("b", [5.0, 4.0]),
            ("step", [0.0, 0.0]),
            ("time", [0.0, 0.0]),
            ("energy", [7.0, 8.0]),
            ("optimize.goal", [7.0, 8.0]),
            ("optimize.run", [0.0, 1.0]),
            ("optimize.failed", [0.0, 0.0]),
            ("optimize.allowed", [0.0, 1.0]),
        ]);
        let labels: Vec<&str> = panels.iter().map(|(label, _)| label.as_str()).collect();
        assert_eq!(labels, ["energy (J)", "a", "b"]);
        assert_eq!(
            panels[0].1,
            [[[1.0, 8.0]], [[0.0, 7.0]]],
            "the allowed trials, then the others"
        );
    }

    #[test]
    fn a_sweep_shows_its_results_alone_whatever_its_parameter_is_called() {
        for [parameter, step, time] in [
            ["gap", "step", "time"],
            ["step", "history.step", "time"],
            ["time", "step", "history.time"],
        ] {
            let panels = drawn(&[
                (parameter, [3.0, 2.0]),
                (step, [9.0, 9.0]),
                (time, [1.0, 1.0]),
                ("energy", [7.0, 8.0]),
                ("sweep.run", [0.0, 1.0]),
                ("sweep.failed", [0.0, 0.0]),
            ]);
            assert_eq!(panels.len(), 1, "{parameter}");
            assert_eq!(panels[0].1, [[[2.0, 8.0], [3.0, 7.0]]]);
        }
    }
}
