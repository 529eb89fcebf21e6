//! A Table, over the arguments that its file covers.

use crate::diagnostic::Error;
use crate::language::Checked;
use crate::numerics::grid::IndexBox;
use crate::plot::cut::{self, Cut};
use crate::plot::field::Field;
use crate::plot::render::Figure;
use crate::plot::request::Request;
use crate::plot::side::{self, Coordinate, Reach};
use crate::plot::units::Unit;

const OPTIONS: &[&str] =
    &["--function", "--set", "--slice", "--line", "--stretch", "--range", "--log"];

const ARGUMENTS: [&str; 3] = ["a", "b", "c"];

/// A curve is sampled this many times as often as the file has rows, to catch a spike in one.
const SAMPLES_PER_ROW: usize = 16;

/// `None` if the deck has no Table of this name.
pub(super) fn field<'a>(checked: &'a Checked, name: &str) -> Option<Field<'a>> {
    let declared = checked.table_named(name)?;
    let table = declared.table.as_ref()?;
    let coordinate = |argument: usize| {
        let points = table.coordinates(argument);
        let extent = match *points {
            [only] => {
                [-1.0, 1.0].map(|side| only + side * if only == 0.0 { 1.0 } else { only.abs() })
            }
            _ => [points[0], points[points.len() - 1]],
        };
        let unit = Unit::of(declared.argument_dimension(argument));
        let cells = Some(SAMPLES_PER_ROW * points.len());
        Coordinate { cells, ..Coordinate::new(ARGUMENTS[argument], unit, extent, Reach::Endless) }
    };
    let sample = move |_, lattice: &[Vec<f64>]| {
        let along = |axis: usize| lattice.get(axis).map_or(&[0.0][..], Vec::as_slice);
        let indices = IndexBox::of_shape([0, 1, 2].map(|axis| along(axis).len())).indices();
        Ok(indices.map(|at| table.value([0, 1, 2].map(|axis| along(axis)[at[axis]]))).collect())
    };
    Some(Field {
        name: format!("{name}({})", ARGUMENTS[..table.arity()].join(", ")),
        unit: Unit::of(declared.value_dimension()),
        components: 1,
        axis_names: None,
        is_vector: false,
        has_peaks: false,
        coordinates: (0..table.arity()).map(coordinate).collect(),
        sample: Box::new(sample),
    })
}

pub(super) fn figure(request: Request, field: &Field) -> Result<Figure, Error> {
    request.allow_only(OPTIONS, "a Table, unless it is called, as in --function \"m(x, t)\"")?;
    let cut = Cut::chosen(&field.coordinates, 2, request.options, "a Table")?;
    let sides = side::sides(cut.shown(&field.coordinates), request.options)?;
    let panels = vec![field.panel(&cut, &sides, request.options)?];
    Ok(Figure { title: cut::title(&field.name, &cut.places(&field.coordinates)), panels })
}
