//! A function of a deck, before any solve: a [`formula`] over the run's time, over the grid or over
//! both, or a [`table`] over its arguments.

mod formula;
mod largest;
mod table;

use std::sync::Arc;

use formula::Formula;
use largest::largest;

use super::cut::{self, Cut};
use super::field::Field;
use super::fine_cells::suggest_window;
use super::render::{Body, Figure, Panel};
use super::request::{PlotOptions, Request, refuse_if};
use super::sections::Section;
use super::side::{self, Side};
use crate::diagnostic::codes::names::USES_RESULT;
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language::symbols::SymbolKind;
use crate::language::syntax::Keyword;
use crate::language::{self, Checked, Question, Value};
use crate::study::deck::{self, CheckedDeck};
use crate::study::events::{Event, Watcher};

const OPTIONS: &[&str] = &[
    "--function",
    "--set",
    "--time",
    "--slice",
    "--line",
    "--component",
    "--stretch",
    "--range",
    "--log",
    "--mirror",
];

pub(super) fn figure(request: Request, name: &str, watcher: &mut Watcher) -> Result<Figure, Error> {
    request.allow_only(OPTIONS, "a function")?;
    let mut deck = CheckedDeck::load(request.file, request.overrides())?;
    deck.checked_mut().excuse_missing_blocks();
    deck.verdict()?;
    watcher.warn(&deck.report());
    // A value and a function may have one name, and then the value is meant.
    let (name, symbols) = (name.trim(), &deck.checked.symbols);
    let is_value = symbols.iter().any(|symbol| symbol.name == name && !symbol.kind.is_callable());
    if let Some(field) = table::field(&deck.checked, name).filter(|_| !is_value) {
        return table::figure(request, &field);
    }
    let text = if is_value { name.to_owned() } else { called(&deck.checked, name)? };
    let (checked, value) = elaborate(request, &text)?;
    let formula = Formula::new(&checked, &text, &value)?;
    let field = formula.field(&text, &value);
    let (panels, places) = panels(&formula, &field, request.options, watcher)?;
    Ok(Figure { title: cut::title(&text, &places), panels })
}

/// A Function whose arguments are named as coordinates or `t` is called with those.
fn called(checked: &Checked, name: &str) -> Result<String, Error> {
    let mut symbols = checked.symbols.iter().filter(|symbol| symbol.name == name);

    let function = symbols.find(|symbol| symbol.kind == SymbolKind::Declared(Keyword::Function));
    let Some(function) = function else { return Ok(name.to_owned()) };
    let is_variable = |it: &String| it == "t" || checked.system.axis_names().contains(&it.as_str());
    let call = format!("{name}({})", function.parameters.join(", "));
    if function.parameters.iter().all(is_variable) {
        return Ok(call);
    }
    Err(Error::usage(format!(
        "`{name}` takes arguments: give --function \"{call}\" with a value, a coordinate or t in \
         the place of each"
    )))
}

/// Checks a formula in the scope of a deck that has no errors of its own.
fn elaborate(request: Request, text: &str) -> Result<(Checked, Value), Error> {
    let (mut sources, root) = deck::read(request.file)?;
    let question = Question { expression: sources.add("--function", text), constants: Vec::new() };
    let (mut checked, answer) =
        language::evaluate(&mut sources, root, &request.overrides(), &question);
    checked.diagnostics.retain(|found| found.is_error());
    for error in checked.diagnostics.iter_mut().filter(|error| error.code == USES_RESULT) {
        error.hints =
            vec!["run the deck, and draw the dump of a field or the history of an Output".into()];
    }
    if checked.has_errors() {
        let report = Report::new(checked.diagnostics, Arc::new(sources));
        return Err(Error::reported(ErrorKind::Usage, report));
    }
    Ok((checked, answer.value))
}

/// Gives the panels, and where and when the first is taken. What varies in both space and time gets
/// a panel for each, through the place and time at which it is largest.
fn panels(
    formula: &Formula,
    field: &Field,
    options: &PlotOptions,
    watcher: &mut Watcher,
) -> Result<(Vec<Panel>, Vec<String>), Error> {
    let (coordinates, time) = (&field.coordinates, formula.axes);
    let mut cut = Cut::chosen(coordinates, formula.normal(), options, "a function")?;
    let is_in_space = cut.along != [time];
    let mut shown = cut.shown(coordinates);
    if let Some(text) = &options.time {
        refuse_if(!formula.has_time(), "--time", "what does not vary with time")?;
        refuse_if(!is_in_space, "--time", "a curve over time; give --window t=A:B")?;
        cut.through[time] = coordinates[time].unit.read("--time", text)?;
    } else if is_in_space && formula.has_time() {
        shown.push(coordinates[time].clone());
    }
    let mut sides = side::sides(shown, options)?;
    let in_time = sides.split_off(cut.along.len()).pop().filter(|it| it.range[0] < it.range[1]);
    sides.iter().try_for_each(require_extent)?;
    if let Some(in_time) = &in_time {
        cut.through = largest(field, &cut, &sides, in_time, field.chosen_component(options)?)?;
    }
    let mut panels = vec![field.panel(&cut, &sides, options)?];
    if is_in_space {
        panels[0].bodies = bodies(formula.checked, &cut, &sides);
        suggest_window(&sides, watcher);
    }
    if let Some(in_time) = in_time {
        let history = Cut { along: vec![time], through: cut.through.clone() };
        let mut panel = field.panel(&history, &[in_time], options)?;
        panel.remarks.push(format!("below: at {}", history.places(coordinates).join(", ")));
        panels.push(panel);
    }
    // The hole round the axis of a mirrored ring is blank too.
    if sides.iter().all(|side| side.mirror.is_none_or(|plane| side.coordinate.reaches(plane))) {
        note_gaps(field, &panels, watcher);
    }
    Ok((panels, cut.places(coordinates)))
}

/// On a map conductors are only outlined, since a formula has values inside them too.
fn bodies(checked: &Checked, cut: &Cut, sides: &[Side]) -> Vec<Body> {
    let Some(model) = &checked.model else { return Vec::new() };
    // What is wrong with a shape is for the picture of the device to say.
    let bodies = Section::new(&model.grid, cut, sides).plain_bodies(model, &checked.graph);
    let outlined =
        |body| if sides.len() == 2 { Body { fill: None, outline: None, ..body } } else { body };
    bodies.unwrap_or_default().into_iter().map(outlined).collect()
}

fn require_extent(side: &Side) -> Result<(), Error> {
    let name = &side.coordinate.name;
    match side.coordinate.is_time() {
        _ if side.range[0] < side.range[1] => Ok(()),
        true => Err(Error::usage("the run takes no steps; give the time, as in --window t=0:1us")),
        false => Err(Error::usage(format!(
            "the deck has no Grid; give the extent of each axis, as in --window {name}=0:1mm"
        ))),
    }
}

fn note_gaps(field: &Field, panels: &[Panel], watcher: &mut Watcher) {
    let on_maps = panels.iter().flat_map(|panel| &panel.map).flat_map(|map| &map.samples);
    let points = panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| &curve.points);
    if on_maps.chain(points.map(|point| &point[1])).any(|value| !value.is_finite()) {
        let note = format!("note: the picture is blank where `{}` has no finite value", field.name);
        watcher.tell(Event::Note(&note));
    }
}
