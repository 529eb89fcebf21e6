//! A field that is stored in an HDF5 file.

use super::cut::{self, Cut};
use super::field::Field;
use super::fine_cells::suggest_window;
use super::recorded_deck::RecordedDeck;
use super::render::Figure;
use super::request::Request;
use super::side::{self, Coordinate};
use super::units::{self, Unit};
use crate::diagnostic::Error;
use crate::formats::{Header, StatedUnit, Variable};
use crate::language::file_units::ComponentUnit;
use crate::model::FieldId;
use crate::model::dimension::Dimension;
use crate::numerics::grid::{Axis, CoordinateSystem};
use crate::study::events::{Event, Watcher};

const OPTIONS: &[&str] =
    &["--slice", "--component", "--dataset", "--stretch", "--range", "--log", "--mirror", "--line"];

pub(super) fn figure(
    request: Request,
    variable: &Variable,
    header: Option<Header>,
    watcher: &mut Watcher,
) -> Result<Figure, Error> {
    request.allow_only(OPTIONS, "a field")?;
    let field = stored_field(request, variable, header.as_ref());
    let cut = Cut::chosen(&field.coordinates, 2, request.options, "a field")?;
    let sides = side::sides(cut.shown(&field.coordinates), request.options)?;
    let mut panel = field.panel(&cut, &sides, request.options)?;
    suggest_window(&sides, watcher);
    for caveat in &variable.caveats {
        watcher.tell(Event::Note(&format!("warning: `{}` {caveat}", request.file.display())));
    }
    if let Some(header) = &header {
        panel.bodies = RecordedDeck::of(header).bodies(&cut, &sides, watcher);
    }
    let mut places = cut.places(&field.coordinates);
    places.extend(header.as_ref().and_then(time_text));
    Ok(Figure { title: cut::title(&variable.name, &places), panels: vec![panel] })
}

/// `None` for the first step.
pub(super) fn time_text(header: &Header) -> Option<String> {
    (header.step > 0).then(|| format!("t = {}", units::text(header.time, Dimension::TIME)))
}

pub(super) fn stored_field<'a>(
    request: Request<'a>,
    variable: &'a Variable,
    header: Option<&Header>,
) -> Field<'a> {
    let system = header.map(|header| header.grid.system).or(variable.system);
    let names = system.unwrap_or(CoordinateSystem::Cartesian).axis_names();
    // A picture takes the first components of a vector to lie along its axes.
    let (frame, components) = (variable.frame(), variable.component_count());
    let axis_names = frame.map(|direction| names[direction]);
    let coordinate = |(mesh, name): (&Axis, &str)| Coordinate {
        cells: mesh.uniform_cell_size().map(|_| mesh.cells),
        ..Coordinate::of_axis(name, mesh)
    };
    let sample = move |component: usize, lattice: &[Vec<f64>]| {
        let lattice = std::array::from_fn(|axis| lattice.get(axis).cloned().unwrap_or(vec![0.0]));
        let array =
            variable.sample(if components == 3 { frame[component] } else { component }, &lattice);
        Ok(array.map_err(|reason| request.unusable(reason))?.values.to_vec())
    };
    let is = |field: FieldId| field.built_in_name() == Some(&variable.name);
    let unit = match &variable.unit {
        StatedUnit::Text(text) => Unit::named(text),
        StatedUnit::Si { .. } => {
            Unit::of(ComponentUnit::of(variable, 0).and_then(|it| Some(it.unit?.dimension)))
        }
    };
    // What a deck gives as a formula has no peaks but those that it is meant to have.
    let is_input =
        [Dimension::CHARGE_DENSITY, Dimension::MAGNETIC_FIELD].map(Unit::Si).contains(&unit);
    Field {
        name: variable.name.clone(),
        unit,
        components,
        axis_names: (components == 3).then_some(axis_names),
        is_vector: components == 3 && !is(FieldId::InvEps),
        has_peaks: header.is_some() && !is_input && !is(FieldId::Phi) && !is(FieldId::InvEps),
        coordinates: variable.axes.iter().zip(axis_names).map(coordinate).collect(),
        sample: Box::new(sample),
    }
}
