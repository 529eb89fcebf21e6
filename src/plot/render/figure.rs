//! What a figure shows: its panels, and the colour maps, bodies, curves and labels in them.

use super::Scale;
use super::palette::{Colour, DISTINCT_COLOURS};

/// A position in a panel: horizontal, then vertical.
pub(crate) type Place = [f64; 2];

pub(crate) struct Figure {
    pub title: String,
    pub panels: Vec<Panel>,
}

pub(crate) struct Panel {
    /// Horizontal, then vertical.
    pub axes: [Scale; 2],
    /// Whether a metre is as long on both axes.
    pub true_aspect: bool,
    pub map: Option<ColourMap>,
    pub bodies: Vec<Body>,
    /// Where the simulation's grid lines cross each axis. Without them, the ticks get lines.
    pub grid_lines: Option<[Vec<f64>; 2]>,
    pub curves: Vec<Curve>,
    /// The most wanted first, since one that finds no room is left out.
    pub labels: Vec<Label>,
    pub legend: Vec<LegendEntry>,
    /// What a reader must know so as not to be misled. They go under the figure's title.
    pub remarks: Vec<String>,
}

impl Panel {
    /// The legend lists the curves that have names; of many, an even selection.
    pub(crate) fn new(axes: [Scale; 2], curves: Vec<Curve>) -> Self {
        let named: Vec<_> = curves.iter().filter(|curve| !curve.name.is_empty()).collect();
        let listed = named.len().min(DISTINCT_COLOURS);
        let entry = |row: usize| {
            let curve = named[row * (named.len() - 1) / (listed - 1).max(1)];
            LegendEntry { text: curve.name.clone(), swatch: Swatch::Line(curve.colour) }
        };
        let mut legend: Vec<_> = (0..listed).map(entry).collect();
        if named.len() > listed {
            let text = format!("({listed} of {})", named.len());
            legend.push(LegendEntry { text, swatch: Swatch::None });
        }
        Self {
            axes,
            true_aspect: false,
            map: None,
            bodies: Vec::new(),
            grid_lines: None,
            curves,
            labels: Vec::new(),
            legend,
            remarks: Vec::new(),
        }
    }

    /// How far along each axis a place lies.
    pub(super) fn fractions(&self, place: Place) -> Place {
        [self.axes[0].fraction(place[0]), self.axes[1].fraction(place[1])]
    }
}

/// Values at evenly spaced points that reach from edge to edge of a panel, with the horizontal
/// index first. There are at least two each way. NaN is left blank.
pub(crate) type Samples = ndarray::Array2<f64>;

pub(crate) struct ColourMap {
    pub samples: Samples,
    pub scale: Scale,
    /// Whether there are values below the scale, and above it.
    pub overflows: [bool; 2],
    pub contours: bool,
    /// The horizontal and vertical components of a vector whose direction is drawn.
    pub arrows: Option<[Samples; 2]>,
    /// Whether it is drawn faintly, as a background for curves.
    pub is_pale: bool,
}

/// The section of a conductor or a dielectric.
pub(crate) struct Body {
    /// It lies within these intervals of the two axes.
    pub bounds: [[f64; 2]; 2],
    pub chords: Box<Chords>,
    /// Whether the labels of other things should keep off it.
    pub is_conductor: bool,
    pub fill: Option<Colour>,
    /// `None` for whatever stands out from the panel's map.
    pub outline: Option<Colour>,
}

/// Takes a line, as the axis of the panel along which it runs and its coordinate on the other axis.
/// Gives the intervals of that line that lie inside a body.
pub(crate) type Chords = dyn Fn(usize, f64) -> Vec<[f64; 2]>;

#[derive(Clone)]
pub(crate) struct Curve {
    /// For the legend, which leaves out a curve without one.
    pub name: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<Place>,
    pub style: CurveStyle,
    pub colour: Colour,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CurveStyle {
    Line,
    MarkedLine,
    Dots,
    /// A broad line.
    Wall,
    DashedWall,
}

/// A name that is written in a body if it fits there, and else beside it.
pub(crate) struct Label {
    pub text: String,
    /// The intervals of the body along the two axes, through the point that is labelled.
    pub room: [[f64; 2]; 2],
    /// A wall's label may go anywhere along it, and is left out rather than put on a conductor.
    pub is_of_wall: bool,
}

#[derive(Clone)]
pub(crate) struct LegendEntry {
    pub text: String,
    pub swatch: Swatch,
}

#[derive(Clone, Copy)]
pub(crate) enum Swatch {
    None,
    Line(Colour),
    Dashes(Colour),
    Area(Colour),
}
