//! The coordinates that run along the sides of a picture, and what `--window` and `--mirror` make
//! of them.

use super::render::Scale;
use super::request::PlotOptions;
use super::units::{self, Unit};
use crate::diagnostic::Error;
use crate::model::dimension::Dimension;
use crate::numerics::grid::{Axis, Grid};
use crate::study::arguments::split_outside_brackets;

/// An axis of a grid, the time, a Table's argument, or a column.
#[derive(Clone)]
pub(super) struct Coordinate {
    pub name: String,
    pub unit: Unit,
    pub extent: [f64; 2],
    pub reach: Reach,
    /// How many equal cells the values are stored on, if they are. For an endless coordinate, how
    /// many a curve needs at least.
    pub cells: Option<usize>,
    /// The axis of a grid, if its cells are unequal.
    pub graded: Option<Axis>,
    /// Where `--mirror` reflects it, if it can.
    pub mirror_plane: Option<f64>,
}

/// What lies beyond a coordinate's extent.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Nothing, so a window ends there.
    Bounded,
    /// No data, but a window may take in the empty space.
    Data,
    /// More values, as for a formula.
    Endless,
}

impl Coordinate {
    pub(super) fn new(name: &str, unit: Unit, extent: [f64; 2], reach: Reach) -> Self {
        let name = name.to_owned();
        Self { name, unit, extent, reach, cells: None, graded: None, mirror_plane: None }
    }

    /// An axis in space. It is mirrored at its lower end, unless its upper end is the one at 0.
    pub(super) fn in_space(name: &str, extent: [f64; 2]) -> Self {
        let plane = if name == "r" || extent[1] == 0.0 { 0.0 } else { extent[0] };
        let plain = Self::new(name, Unit::Si(Dimension::LENGTH), extent, Reach::Bounded);
        Self { mirror_plane: Some(plane), ..plain }
    }

    pub(super) fn of_axis(name: &str, axis: &Axis) -> Self {
        let graded = axis.uniform_cell_size().is_none().then(|| axis.clone());
        Self { graded, ..Self::in_space(name, [axis.lower, axis.upper]) }
    }

    pub(super) fn of_grid(grid: &Grid) -> Vec<Self> {
        let of_axis = |axis: usize| Self::of_axis(grid.axis_name(axis), &grid.axes[axis]);
        (0..grid.dimensions).map(of_axis).collect()
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        self.name == name
    }

    pub(super) fn is_time(&self) -> bool {
        ["t", "time"].contains(&self.name.as_str())
    }

    /// Whether there is a value at a position, allowing for rounding.
    pub(super) fn reaches(&self, position: f64) -> bool {
        let [lower, upper] = self.extent;
        let slack = 1e-9 * (upper - lower);
        self.reach == Reach::Endless || (lower - slack..=upper + slack).contains(&position)
    }

    /// The error for something that `misses` this coordinate.
    pub(super) fn missed_by(&self, what: &str) -> Error {
        let whole = if self.reach == Reach::Bounded { "grid" } else { "data" };
        let extent = self.unit.interval_text(self.extent);
        Error::usage(format!("{what} misses the {whole}: {} runs {extent}", self.name))
    }
}

/// A coordinate as a picture shows it.
#[derive(Clone)]
pub(super) struct Side {
    pub coordinate: Coordinate,
    pub range: [f64; 2],
    /// Which ends of the range `--window` gave.
    pub is_given: [bool; 2],
    /// The plane that it is mirrored in.
    pub mirror: Option<f64>,
}

/// Applies `--mirror` and then `--window` to all the coordinates that a picture shows.
pub(super) fn sides(shown: Vec<Coordinate>, options: &PlotOptions) -> Result<Vec<Side>, Error> {
    let mut sides: Vec<Side> = shown.into_iter().map(Side::whole).collect();
    if let Some(names) = &options.mirror {
        mirror(&mut sides, names)?;
    }
    let parts = options.window.iter().flat_map(|list| split_outside_brackets(list, ','));
    let mut done = Vec::new();
    for (place, part) in parts.enumerate() {
        let (number, ends) = match part.split_once('=') {
            Some((name, ends)) => (position(&sides, name.trim()), ends),
            None => ((place < sides.len()).then_some(place), part),
        };
        let number = number.ok_or_else(|| {
            let names: Vec<_> = sides.iter().map(|side| side.coordinate.name.as_str()).collect();
            Error::usage(format!(
                "--window cannot take `{part}`: this picture runs along {}, and --range sets its \
                 values",
                names.join(" and ")
            ))
        })?;
        if done.contains(&number) {
            let name = &sides[number].coordinate.name;
            return Err(Error::usage(format!("--window gives {name} twice")));
        }
        done.push(number);
        sides[number].narrow(ends)?;
    }
    Ok(sides)
}

/// The time may be called by the name that it has in formulas, or by that of its column.
fn position(sides: &[Side], name: &str) -> Option<usize> {
    let is_time = |side: &Side| side.coordinate.is_time() && ["t", "time"].contains(&name);
    let exact = sides.iter().position(|side| side.coordinate.is_called(name));
    exact.or_else(|| sides.iter().position(is_time))
}

fn mirror(sides: &mut [Side], names: &[String]) -> Result<(), Error> {
    let radial = ["r".to_owned()];
    for name in if names.is_empty() { &radial[..] } else { names } {
        let found = position(sides, name.trim())
            .and_then(|number| Some((number, sides[number].coordinate.mirror_plane?)));
        let Some((number, plane)) = found else {
            let possible = sides.iter().map(|side| &side.coordinate);
            let possible = possible.filter(|it| it.mirror_plane.is_some()).map(|it| &*it.name);
            return Err(Error::usage(match possible.collect::<Vec<_>>().join(" or ") {
                none if none.is_empty() => {
                    "--mirror needs an axis of the grid along a side of the picture".to_owned()
                }
                possible => format!("this picture has no {name}; give --mirror {possible}"),
            }));
        };
        let side = &mut sides[number];
        side.mirror = Some(plane);
        let extent = side.coordinate.extent;
        side.range = units::extent(extent.into_iter().chain(extent.map(|end| 2.0 * plane - end)));
    }
    Ok(())
}

impl Side {
    pub(super) fn whole(coordinate: Coordinate) -> Self {
        Self { range: coordinate.extent, coordinate, is_given: [false; 2], mirror: None }
    }

    fn narrow(&mut self, ends: &str) -> Result<(), Error> {
        let given = self.coordinate.unit.read_ends("--window", ends)?;
        let whole = self.range;
        let wanted = [0, 1].map(|end| given[end].unwrap_or(whole[end]));
        let common = [wanted[0].max(whole[0]), wanted[1].min(whole[1])];
        self.range = if self.coordinate.reach == Reach::Bounded { common } else { wanted };
        self.is_given = given.map(|end| end.is_some());
        let misses_data = self.coordinate.reach == Reach::Data && common[0] > common[1];
        if self.range[0] >= self.range[1] || misses_data {
            return Err(self.coordinate.missed_by("--window"));
        }
        if !Scale::can_show(self.range) {
            let name = &self.coordinate.name;
            return Err(Error::usage(format!(
                "--window is too narrow in {name} to be drawn; widen it"
            )));
        }
        Ok(())
    }

    /// Whether a position lies in the mirror image.
    pub(super) fn is_reflected(&self, position: f64) -> bool {
        let [lower, upper] = self.coordinate.extent;
        self.mirror.is_some_and(|plane| (position - plane) * (lower.midpoint(upper) - plane) < 0.0)
    }

    pub(super) fn reflection(&self, position: f64) -> Option<f64> {
        self.mirror.map(|plane| 2.0 * plane - position)
    }

    /// The coordinate whose value is shown at a position, if there is one.
    pub(super) fn source(&self, position: f64) -> Option<f64> {
        let reflection = self.reflection(position).filter(|_| self.is_reflected(position));
        Some(reflection.unwrap_or(position)).filter(|&source| self.coordinate.reaches(source))
    }

    /// An interval, and its mirror image if there is one.
    pub(super) fn images(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> + use<> {
        let image = self.reflection(to).zip(self.reflection(from)).map(<[f64; 2]>::from);
        [[from, to]].into_iter().chain(image)
    }

    /// The ends of each cell of a graded axis that is in view, itself or in the mirror.
    pub(super) fn graded_cells(&self) -> impl Iterator<Item = [f64; 2]> {
        let axis = self.coordinate.graded.iter();
        let cells =
            axis.flat_map(|it| (0..it.cells).map(|cell| [it.node(cell), it.node(cell + 1)]));
        let is_in_view = |[from, to]: [f64; 2]| to > self.range[0] && from < self.range[1];
        cells.filter(move |&cell| self.images(cell).any(is_in_view))
    }

    pub(super) fn scale(&self) -> Scale {
        self.scale_like(units::magnitude(self.range))
    }

    /// The same with a margin at each end that was not given.
    pub(super) fn padded_scale(&self) -> Scale {
        self.scale().padded(self.is_given.map(|is_given| !is_given))
    }

    fn scale_like(&self, magnitude: f64) -> Scale {
        self.coordinate.unit.scale(&self.coordinate.name, self.range, magnitude)
    }

    /// Says that part of the picture is an image, unless it is the other half of a body of revolution.
    pub(super) fn remark(&self) -> Option<String> {
        let Coordinate { name, unit, .. } = &self.coordinate;
        self.mirror
            .filter(|_| name != "r")
            .map(|at| format!("mirrored in {name} = {}", unit.text(at)))
    }
}

/// The axes of a plane. Two lengths get the same unit, unless one is far longer.
pub(super) fn plane_scales(sides: &[Side]) -> [Scale; 2] {
    let magnitudes = [0, 1].map(|side| units::magnitude(sides[side].range));
    let largest = units::magnitude(magnitudes);
    [0, 1].map(|side| match is_space(sides) && magnitudes[side] > 0.05 * largest {
        true => sides[side].scale_like(largest),
        false => sides[side].scale(),
    })
}

pub(super) fn is_space(sides: &[Side]) -> bool {
    sides.iter().all(|side| side.coordinate.unit == Unit::Si(Dimension::LENGTH))
}
