//! Conductors and dielectrics, drawn over a panel by scanline filling.

use std::ops::Range;

use ndarray::{Array2, s};

use super::canvas::{Border, Canvas, Rect};
use super::palette::INK;
use super::{Body, ColourMap, Panel};

const OUTLINE_HALF_WIDTH: usize = 3;

/// A body that is fewer pixels across than this gets a fine outline, which leaves its fill in view.
const SMALL: f64 = 40.0;
const LONG: f64 = 200.0;

/// What a pixel of a frame shows, as far as labels care.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Cover {
    Clear,
    Conductor,
    Outline,
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Rect, panel: &Panel) -> Array2<Cover> {
    let mut covers = Array2::from_elem(frame.size(), Cover::Clear);
    for body in &panel.bodies {
        let Some(raster) = Raster::around(body, frame, panel) else { continue };
        let (area, inside) = (raster.area(frame), raster.scan(body));
        let in_frame =
            |[i, j]: [usize; 2]| [raster.pixels[0].start + i, raster.pixels[1].start + j];
        if let Some(fill) = body.fill {
            let cover = if body.is_conductor { Cover::Conductor } else { Cover::Clear };
            for (pixel, _) in inside.indexed_iter().filter(|&(_, &inside)| inside) {
                canvas.blend(&area, pixel.into(), fill, 1.0);
                covers[in_frame(pixel.into())] = cover;
            }
        }
        let colour = body.outline.or(panel.map.as_ref().map(ColourMap::line_colour)).unwrap_or(INK);
        let [width, height] = raster.body_size;
        let half_width = match (width.min(height), width.max(height)) {
            // A sheet is all outline.
            (..2.0, LONG..) => OUTLINE_HALF_WIDTH + 1,
            (..SMALL, _) => 1,
            _ => OUTLINE_HALF_WIDTH,
        };
        for pixel in canvas.borders(&area, &inside, Border { colour, opacity: 1.0, half_width }) {
            covers[in_frame(pixel)] = Cover::Outline;
        }
    }
    covers
}

/// The pixels around one body. Only they are scanned, so a thousand small bodies cost little.
struct Raster<'a> {
    panel: &'a Panel,
    frame_size: [usize; 2],
    /// Counted from the frame's lower left corner.
    pixels: [Range<usize>; 2],
    /// That of the body's bounds, in pixels.
    body_size: [f64; 2],
}

impl<'a> Raster<'a> {
    /// `None` if the body is out of view.
    fn around(body: &Body, frame: &Rect, panel: &'a Panel) -> Option<Self> {
        let frame_size = frame.size();
        let ends = [0, 1].map(|axis| {
            // A logarithmic axis would put both ends of a band of the whole height at its top.
            let fraction =
                |at: f64| if at.is_finite() { panel.axes[axis].fraction(at) } else { at };
            body.bounds[axis].map(|at| fraction(at) * frame_size[axis] as f64)
        });
        let margin = 2.0 * OUTLINE_HALF_WIDTH as f64;
        let pixels = [0, 1].map(|axis| {
            let [first, end] = [ends[axis][0] - margin, ends[axis][1] + margin];
            first as usize..(end as usize).min(frame_size[axis])
        });
        let body_size = ends.map(|[first, end]| end - first);
        let is_in_view = pixels.iter().all(|pixels| !pixels.is_empty());
        is_in_view.then_some(Self { panel, frame_size, pixels, body_size })
    }

    fn area(&self, frame: &Rect) -> Rect {
        let [across, up] = &self.pixels;
        Rect {
            left: frame.left + across.start as f64,
            top: frame.top + frame.height - up.end as f64,
            width: across.len() as f64,
            height: up.len() as f64,
        }
    }

    /// Scanning along both axes, and giving each chord at least one pixel, makes thin sheets show.
    fn scan(&self, body: &Body) -> Array2<bool> {
        let mut inside = Array2::from_elem(self.pixels.each_ref().map(|it| it.len()), false);
        for (along, other) in [(0, 1), (1, 0)] {
            let centre = |line: usize| {
                self.panel.axes[other].at((line as f64 + 0.5) / self.frame_size[other] as f64)
            };
            // A body that is smaller than a pixel may lie between the lines.
            let middle = body.bounds[other][0].midpoint(body.bounds[other][1]);
            let speck = (self.body_size[other] < 2.0).then_some(middle);
            for position in self.pixels[other].clone().map(centre).chain(speck) {
                let Some(line) = self.covered(other, [position; 2]) else { continue };
                let mut line = inside.index_axis_mut(ndarray::Axis(other), line.start);
                for chord in (body.chords)(along, position) {
                    if let Some(pixels) = self.covered(along, chord) {
                        line.slice_mut(s![pixels]).fill(true);
                    }
                }
            }
        }
        inside
    }

    /// The pixels of an interval that is in view, counted from the raster's first.
    fn covered(&self, axis: usize, interval: [f64; 2]) -> Option<Range<usize>> {
        let (pixels, size) = (&self.pixels[axis], self.frame_size[axis] as f64);
        let [from, to] =
            interval.map(|at| self.panel.axes[axis].fraction(at) * size - pixels.start as f64);
        let is_in_view = to >= -0.5 && from <= pixels.len() as f64 + 0.5;
        let first = if to - from < 1.0 { from.midpoint(to).floor() } else { from.round() };
        let first = (first as usize).min(pixels.len() - 1);
        let end = if to - from < 1.0 { 0 } else { to.round() as usize };
        is_in_view.then(|| first..end.clamp(first + 1, pixels.len()))
    }
}
