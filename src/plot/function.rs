//! A function or a formula of a deck, before any solve: over the run's time, over the grid, or both.

use std::sync::Arc;

use super::cut::{self, Cut};
use super::field::{Field, evenly_spaced};
use super::render::{Figure, Panel};
use super::request::{PlotOptions, Request, refuse_if};
use super::sections::Section;
use super::side::{self, Coordinate, Reach, Side};
use super::units::Unit;
use crate::compiler::expr::{Dependence, Instant, NodeId};
use crate::compiler::kernel::PointKernel;
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language::symbols::SymbolKind;
use crate::language::syntax::Keyword;
use crate::language::{self, Checked, Question, Value};
use crate::model::dimension::Dimension;
use crate::numerics::grid::{IndexBox, Point};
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
    deck.checked.excuse_missing_blocks();
    deck.verdict()?;
    watcher.warn(&deck.report());
    let text = called(&deck.checked, name.trim())?;
    let (checked, value) = elaborate(request, &text)?;
    let formula = Formula::new(&checked, &text, &value)?;
    let field = formula.field(&text, &value);
    let (panels, places) = formula.panels(&field, request.options, watcher)?;
    Ok(Figure { title: cut::title(&text, &places), panels })
}

/// A Function whose arguments are named as coordinates or `t` is called with those.
fn called(checked: &Checked, name: &str) -> Result<String, Error> {
    let mut symbols = checked.symbols.iter().filter(|symbol| symbol.name == name);
    let is_value = symbols.clone().any(|symbol| !symbol.kind.is_callable());
    let function = symbols.find(|symbol| symbol.kind == SymbolKind::Declared(Keyword::Function));
    let Some(function) = function.filter(|_| !is_value) else { return Ok(name.to_owned()) };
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
    if checked.has_errors() {
        let report = Report::new(checked.diagnostics, Arc::new(sources));
        return Err(Error::reported(ErrorKind::Usage, report));
    }
    Ok((checked, answer.value))
}

/// A number, or a list of numbers, that may vary in space and time.
struct Formula<'a> {
    checked: &'a Checked,
    components: Vec<NodeId>,
    dependence: Dependence,
    /// How many coordinates of space it is drawn over.
    axes: usize,
}

impl<'a> Formula<'a> {
    fn new(checked: &'a Checked, text: &str, value: &Value) -> Result<Self, Error> {
        let (graph, components) = (&checked.graph, value.nodes());
        if components.is_empty() {
            return Err(Error::usage(format!("`{text}` has no numbers to draw")));
        }
        if components.iter().any(|&node| !graph.inputs_of(node).is_empty()) {
            return Err(Error::usage(format!(
                "`{text}` uses results of the solve; make it a Field or an Output, run the deck, \
                 and draw its dump or the history"
            )));
        }
        let dependence =
            components.iter().fold(Dependence::NONE, |all, &node| all | graph.dependence(node));
        let used = (0..3).rfind(|&axis| dependence.on_axis(axis)).map_or(0, |last| last + 1);
        let axes = match &checked.grid {
            // What is constant is drawn over the grid, which every run has.
            Some(grid) if used > 0 || !dependence.on_time() => grid.dimensions,
            _ => used,
        };
        Ok(Self { checked, components, dependence, axes })
    }

    fn has_time(&self) -> bool {
        self.dependence.on_time() || self.axes == 0
    }

    /// Those of space, and then the time. Where the deck gives no extent it is empty.
    fn coordinates(&self) -> Vec<Coordinate> {
        let of_grid = self.checked.grid.as_ref().map(Coordinate::of_grid);
        let open = |axis: usize| {
            let name = self.checked.system.axis_names()[axis];
            Coordinate { reach: Reach::Endless, ..Coordinate::in_space(name, [0.0; 2]) }
        };
        let mut coordinates = of_grid.unwrap_or_else(|| (0..self.axes).map(open).collect());
        coordinates.truncate(self.axes);
        let settings = self.checked.settings.as_ref();
        let end = settings.map_or(0.0, |it| it.time_step * it.number_of_steps as f64);
        let time = Coordinate::new("t", Unit::Si(Dimension::TIME), [0.0, end], Reach::Endless);
        coordinates.extend(self.has_time().then_some(time));
        coordinates
    }

    /// Random numbers are those of the step that a run would have reached by then.
    fn instant(&self, time: f64) -> Instant {
        let settings = self.checked.settings.as_ref();
        let step = settings.map_or(0, |settings| (time / settings.time_step).round() as u64);
        Instant { time, step, seed: settings.map_or(0, |settings| settings.random_seed) }
    }

    fn field(&self, text: &str, value: &Value) -> Field<'_> {
        let compile = |&node: &NodeId| PointKernel::compile(&self.checked.graph, node);
        let kernels: Vec<_> = self.components.iter().map(compile).collect();
        let is_vector = kernels.len() == 3;
        Field {
            name: text.to_owned(),
            unit: Unit::of(value.dimension()),
            components: kernels.len(),
            axis_names: is_vector.then(|| self.checked.system.axis_names()),
            is_vector,
            has_peaks: false,
            coordinates: self.coordinates(),
            sample: Box::new(move |component, lattice| {
                Ok(self.sample(&kernels[component], lattice))
            }),
        }
    }

    fn sample(&self, kernel: &PointKernel, lattice: &[Vec<f64>]) -> Vec<f64> {
        let (space, time) = lattice.split_at(self.axes);
        let along = |axis: usize| space.get(axis).map_or(&[0.0][..], Vec::as_slice);
        let indices = IndexBox::of_shape([0, 1, 2].map(|axis| along(axis).len())).indices();
        let points: Vec<Point> =
            indices.map(|index| [0, 1, 2].map(|axis| along(axis)[index[axis]])).collect();
        let times = time.first().map_or(&[0.0][..], Vec::as_slice);
        let mut values = vec![0.0; points.len() * times.len()];
        let mut at_one_time = vec![0.0; points.len()];
        for (number, &time) in times.iter().enumerate() {
            kernel.evaluate(&points, self.instant(time), &mut at_one_time);
            let places = values[number..].iter_mut().step_by(times.len());
            places.zip(&at_one_time).for_each(|(place, &value)| *place = value);
        }
        values
    }

    /// Gives the panels, and where and when the first is taken. What varies in both space and time
    /// gets a panel for each, through the place and time at which it is largest.
    fn panels(
        &self,
        field: &Field,
        options: &PlotOptions,
        watcher: &mut Watcher,
    ) -> Result<(Vec<Panel>, Vec<String>), Error> {
        let (coordinates, time) = (&field.coordinates, self.axes);
        let normal = (0..3).rfind(|&axis| !self.dependence.on_axis(axis)).unwrap_or(2);
        let mut cut = Cut::chosen(coordinates, normal, options, "a function")?;
        let is_snapshot = self.has_time() && cut.along != [time];
        refuse_if(
            options.time.is_some() && !self.has_time(),
            "--time",
            "what does not vary with time",
        )?;
        refuse_if(
            options.time.is_some() && !is_snapshot,
            "--time",
            "a curve over time; give --window t=A:B",
        )?;
        let mut shown = cut.shown(coordinates);
        match &options.time {
            Some(text) => cut.through[time] = coordinates[time].unit.read("--time", text)?,
            None if is_snapshot => shown.push(coordinates[time].clone()),
            None => {}
        }
        let mut sides = side::sides(shown, options)?;
        let in_time = sides.split_off(cut.along.len()).pop().filter(|it| it.range[0] < it.range[1]);
        sides.iter().try_for_each(require_extent)?;
        if let Some(in_time) = &in_time {
            cut.through = largest(field, &cut, &sides, in_time, field.chosen_component(options)?)?;
        }
        let mut panels = vec![field.panel(&cut, &sides, options)?];
        if let Some(model) = self.checked.model.as_ref().filter(|_| cut.along != [time]) {
            // What is wrong with a shape is for the picture of the deck to say.
            let section = Section::new(&model.grid, &cut, &sides);
            panels[0].bodies = section.plain_bodies(model, &self.checked.graph).unwrap_or_default();
            // A formula holds inside conductors too, and may be what gives their potential.
            panels[0]
                .bodies
                .iter_mut()
                .filter(|_| sides.len() == 2)
                .for_each(|body| body.fill = None);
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

/// About the place on a cut, and the time, at which a field is largest.
fn largest(
    field: &Field,
    cut: &Cut,
    sides: &[Side],
    in_time: &Side,
    component: Option<usize>,
) -> Result<Vec<f64>, Error> {
    let mut lattice: Vec<Vec<f64>> = cut.through.iter().map(|&at| vec![at]).collect();
    for (side, &axis) in sides.iter().zip(&cut.along) {
        let sources = evenly_spaced(side.range, 40).into_iter().filter_map(|at| side.source(at));
        lattice[axis] = sources.collect();
        if lattice[axis].is_empty() {
            lattice[axis].push(side.coordinate.extent[0]);
        }
    }
    // Multiples of the golden ratio cannot all fall on the zeros of a wave, as equal steps can.
    let ([start, end], golden) = (in_time.range, (5f64.sqrt() - 1.0) / 2.0);
    let scattered =
        (0..100).map(|count| start + (end - start) * (f64::from(count) * golden).fract());
    let time = lattice.len() - 1;
    lattice[time] = scattered.collect();
    let mut lattice: Vec<_> =
        largest_on(field, &lattice, component)?.iter().map(|&at| vec![at]).collect();
    lattice[time] = evenly_spaced(in_time.range, 4000);
    largest_on(field, &lattice, component)
}

/// The first point of a lattice at which a field is as large as it gets, to within rounding.
fn largest_on(field: &Field, lattice: &[Vec<f64>], only: Option<usize>) -> Result<Vec<f64>, Error> {
    let mut sizes = vec![0.0_f64; lattice.iter().map(Vec::len).product()];
    for component in only.map_or(0..field.components, |only| only..only + 1) {
        let values = (field.sample)(component, lattice)?;
        sizes.iter_mut().zip(values).for_each(|(size, value)| *size = size.hypot(value));
    }
    let most = sizes.iter().copied().filter(|size| size.is_finite()).fold(0.0, f64::max);
    let is_largest = |size: &f64| (most * (1.0 - 1e-9)..=most).contains(size);
    let mut offset = sizes.iter().position(is_largest).unwrap_or(0);
    let mut point = vec![0.0; lattice.len()];
    for (at, along) in point.iter_mut().zip(lattice).rev() {
        *at = along[offset % along.len()];
        offset /= along.len();
    }
    Ok(point)
}
