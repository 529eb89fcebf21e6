//! The value of one expression: at one point and time, or as a table over ranges of them.

use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::split_outside_brackets;
use super::deck;
use super::events::{Event, Watcher};
use crate::compiler::expr::{Graph, Instant, NodeId};
use crate::diagnostic::source::{FileId, Sources, Span};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Report};
use crate::language::{self, Checked, Content, Override, Question, Value};
use crate::model::dimension::{Dimension, all_digits, readable};
use crate::numerics::grid::{DecimalPair, Point};

/// The table is built in memory.
const MOST_ROWS: usize = 10_000_000;

/// Where an expression is evaluated.
///
/// ```
/// let mut options = vsdeck::EvaluateOptions::default();
/// options.at = vec!["x = 2 mm, t = 1 ns".into()];
/// assert_eq!(vsdeck::evaluate("x / t", &[], &options, vsdeck::print_warnings)?, "2000000 m/s");
///
/// options.at = vec!["x = 2 mm, t = 1 s : 2 s : 2".into()];
/// let table = vsdeck::evaluate("x / t", &[], &options, vsdeck::print_warnings)?;
/// assert_eq!(table, "t,value\n1,0.002\n2,0.001");
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EvaluateOptions {
    /// A deck whose names the expression may use.
    pub deck: Option<PathBuf>,
    /// Coordinates and the time, such as `x=1mm,t=2ns`. What is left out is 0. A range such as
    /// `t=0:1us:101` makes the result a CSV table, in which the last range changes fastest.
    pub at: Vec<String>,
}

/// The value in SI with all its digits, and then its unit; or the table, if there are ranges.
pub(crate) fn evaluate(
    expression: &str,
    overrides: &[Override],
    options: &EvaluateOptions,
    watcher: &mut Watcher,
) -> Result<String, Error> {
    let (mut sources, root) =
        options.deck.as_deref().map_or_else(|| Ok(empty_deck()), deck::read)?;
    let assignments = assignments(&options.at)?;
    let file = sources.add("<expression>", expression);
    let whole = Span::new(file, 0..sources.text(file).len());
    let constants = assignments.iter().flat_map(|it| it.constants(&mut sources));
    let question = Question { expression: file, constants: constants.collect() };
    let (checked, answer) = language::evaluate(&mut sources, root, overrides, &question);
    let sources = Arc::new(sources);
    deck::verdict(&checked, &sources)?;
    watcher.warn(&Report::new(checked.diagnostics.clone(), sources.clone()));

    let seed = checked.settings.as_ref().map_or(0, |settings| settings.random_seed);
    let mut at = Position { point: [0.0; 3], instant: Instant { seed, ..Instant::default() } };
    let ranges = assign(&checked, &assignments, &answer.constants, &mut at, watcher)?;
    if !ranges.is_empty() {
        return tabulated(&checked.graph, &answer.value, &ranges, at, watcher);
    }
    let text = written(&checked.graph, &answer.value, at, whole).map_err(|not_finite| {
        Error::reported(ErrorKind::Deck, Report::new(vec![not_finite], sources))
    })?;
    text.ok_or_else(|| Error::new(ErrorKind::Deck, "a shape has no value that can be printed"))
}

fn empty_deck() -> (Sources, FileId) {
    let mut sources = Sources::default();
    let root = sources.add("<no deck>", "");
    (sources, root)
}

/// One entry of [`EvaluateOptions::at`].
struct Assignment {
    name: String,
    /// One value, or else the first, the last and their count.
    texts: Vec<String>,
}

impl Assignment {
    fn dimension(&self) -> Dimension {
        if self.name == "t" { Dimension::TIME } else { Dimension::LENGTH }
    }

    fn constants(&self, sources: &mut Sources) -> Vec<(FileId, Dimension)> {
        let dimensions = [self.dimension(), self.dimension(), Dimension::NONE];
        let files = self.texts.iter().map(|text| sources.add(format!("--at {}", self.name), text));
        files.zip(dimensions).collect()
    }
}

fn assignments(lists: &[String]) -> Result<Vec<Assignment>, Error> {
    let mut given: Vec<Assignment> = Vec::new();
    for text in lists.iter().flat_map(|list| split_outside_brackets(list, ',')) {
        let malformed = |_| {
            let forms = "values like x=1mm,t=2ns, or ranges like t=0:1us:101";
            Error::usage(format!("--at takes {forms}, not `{text}`"))
        };
        let Override { name, expression } = text.parse().map_err(malformed)?;
        if given.iter().any(|earlier| earlier.name == name) {
            return Err(Error::usage(format!("--at gives {name} twice")));
        }
        let texts = split_outside_brackets(&expression, ':');
        if ![1, 3].contains(&texts.len()) || texts.contains(&"") {
            return Err(Error::usage(format!(
                "`{text}` is no range; write {name}=FIRST:LAST:COUNT"
            )));
        }
        given.push(Assignment { name, texts: texts.into_iter().map(String::from).collect() });
    }
    Ok(given)
}

#[derive(Clone, Copy)]
enum Variable {
    Coordinate(usize),
    Time,
}

#[derive(Clone, Copy)]
struct Position {
    point: Point,
    instant: Instant,
}

impl Position {
    fn set(&mut self, variable: Variable, value: f64) {
        match variable {
            Variable::Coordinate(axis) => self.point[axis] = value,
            Variable::Time => self.instant.time = value,
        }
    }
}

struct Range<'a> {
    assignment: &'a Assignment,
    variable: Variable,
    values: Vec<f64>,
}

/// Puts the single values into `at`, and gives the ranges. `numbers` has one for each text.
fn assign<'a>(
    checked: &Checked,
    assignments: &'a [Assignment],
    mut numbers: &[f64],
    at: &mut Position,
    watcher: &mut Watcher,
) -> Result<Vec<Range<'a>>, Error> {
    let (mut ranges, mut rows) = (Vec::new(), 1.0);
    for assignment @ Assignment { name, texts } in assignments {
        let own;
        (own, numbers) = numbers.split_at(texts.len());
        match (variable_named(checked, name)?, own) {
            (Some(variable), &[first, last, count]) => {
                rows *= count;
                let values = evenly_spaced(name, [first, last], count, rows)?;
                ranges.push(Range { assignment, variable, values });
            }
            (Some(variable), _) => at.set(variable, own[0]),
            (None, [_]) => {
                let note = format!("warning: the deck's grid has no {name}, so {name} is 0");
                watcher.tell(Event::Note(&note));
            }
            (None, _) => {
                return Err(Error::usage(format!("the deck's grid has no {name} to range over")));
            }
        }
    }
    Ok(ranges)
}

/// `None` for a coordinate that the deck's grid lacks.
fn variable_named(checked: &Checked, name: &str) -> Result<Option<Variable>, Error> {
    let axes: Vec<_> =
        checked.system.axis_names().into_iter().filter(|&name| name != "phi").collect();
    match axes.iter().position(|&axis| axis == name) {
        None if name == "t" => Ok(Some(Variable::Time)),
        None => Err(Error::usage(format!("--at takes {} and t, not {name}", axes.join(", ")))),
        Some(axis) if checked.grid.as_ref().is_some_and(|grid| axis >= grid.dimensions) => Ok(None),
        Some(axis) => Ok(Some(Variable::Coordinate(axis))),
    }
}

/// `rows` is the size of the table with this range and those before it.
fn evenly_spaced(name: &str, ends: [f64; 2], count: f64, rows: f64) -> Result<Vec<f64>, Error> {
    if count < 2.0 || count.fract() != 0.0 {
        return Err(Error::usage(format!(
            "in {name}=FIRST:LAST:COUNT the count must be a whole number from 2 on, but it is {}",
            all_digits(count)
        )));
    }
    if rows > MOST_ROWS as f64 {
        return Err(Error::usage(format!("the ranges of --at give at most {MOST_ROWS} rows")));
    }
    let gaps = count as u64 - 1;
    let ends = DecimalPair::new(ends, gaps);
    Ok((0..=gaps).map(|i| ends.combined([gaps - i, i])).collect())
}

/// A CSV table. A value that is not finite keeps its row, so that one pole does not hide a curve.
fn tabulated(
    graph: &Graph,
    value: &Value,
    ranges: &[Range],
    mut at: Position,
    watcher: &mut Watcher,
) -> Result<String, Error> {
    let mut columns = Vec::new();
    add_columns(&mut columns, "value".into(), &value.content).ok_or_else(|| {
        Error::new(ErrorKind::Deck, "only a number, a truth value or a list of them has a table")
    })?;
    let (names, nodes): (Vec<String>, Vec<NodeId>) = columns.into_iter().unzip();
    let header = ranges.iter().map(|range| range.assignment.name.clone());
    let mut table = header.chain(names).collect::<Vec<_>>().join(",");
    let (mut first_not_finite, mut rows_not_finite) = (None, 0_usize);
    for row in 0..ranges.iter().map(|range| range.values.len()).product() {
        let mut cells = arguments_of_row(ranges, row);
        ranges.iter().zip(&cells).for_each(|(range, &value)| at.set(range.variable, value));
        cells.extend(nodes.iter().map(|&node| graph.evaluate(node, at.point, at.instant)));
        if !cells.iter().all(|cell| cell.is_finite()) {
            first_not_finite.get_or_insert(row);
            rows_not_finite += 1;
        }
        table.push('\n');
        table += &cells.iter().map(|cell| all_digits(cell + 0.0)).collect::<Vec<_>>().join(",");
    }
    if let Some(row) = first_not_finite {
        let (rows, first) = (counted(rows_not_finite, "row"), describe_row(ranges, row));
        let note = format!("warning: the value is not finite in {rows}, first at {first}");
        watcher.tell(Event::Note(&note));
    }
    Ok(table)
}

/// The last range changes fastest.
fn arguments_of_row(ranges: &[Range], mut row: usize) -> Vec<f64> {
    let mut arguments = vec![0.0; ranges.len()];
    for (argument, Range { values, .. }) in arguments.iter_mut().zip(ranges).rev() {
        *argument = values[row % values.len()];
        row /= values.len();
    }
    arguments
}

/// Such as `x = 1 mm, t = 0 s`.
fn describe_row(ranges: &[Range], row: usize) -> String {
    let describe = |(Range { assignment, .. }, value): (&Range, f64)| {
        format!("{} = {}", assignment.name, readable(value, assignment.dimension()))
    };
    ranges.iter().zip(arguments_of_row(ranges, row)).map(describe).collect::<Vec<_>>().join(", ")
}

/// Adds a column for a number, or for each number in a list. `None` for a string or a shape.
fn add_columns(columns: &mut Vec<(String, NodeId)>, name: String, content: &Content) -> Option<()> {
    if let Content::List(list) = content {
        let mut entries = list.entries.iter().enumerate();
        return entries.try_for_each(|(i, it)| add_columns(columns, format!("{name}[{i}]"), it));
    }
    columns.push((name, content.scalar()?.node?));
    Some(())
}

/// Gives `None` for a shape.
fn written(
    graph: &Graph,
    value: &Value,
    Position { point, instant }: Position,
    span: Span,
) -> Result<Option<String>, Diagnostic> {
    let value_of = |node| graph.evaluate(node, point, instant);
    if let Some(node) = value.nodes().into_iter().find(|&node| !value_of(node).is_finite()) {
        let culprit = graph.blame(node, point, instant);
        return Err(language::not_finite("the value", value_of(node), span, culprit));
    }
    let unit = value.si_unit().unwrap_or_default();
    // Adding zero turns -0 into 0.
    let number =
        |value: f64, _| Some(format!("{} {unit}", all_digits(value + 0.0)).trim_end().into());
    Ok(value.content.written(&|node| Some(value_of(node)), &number))
}
