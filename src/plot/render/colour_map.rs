//! Colour maps, with their contours and arrows.

use ndarray::Array2;

use super::canvas::{Border, Canvas, Rect};
use super::palette::{Colour, INK, WHITE, mixed};
use super::{ColourMap, Place, Samples};

/// A range has at most this many bands between contours.
const MAX_BANDS: f64 = 24.0;

const ARROW_SPACING: f64 = 110.0;

/// The share of white in a pale map.
const PALENESS: f64 = 0.78;

/// The height of the point on a colour bar, which says that there are values beyond that end.
const POINT_HEIGHT: f64 = 45.0;

impl ColourMap {
    /// A range that is roughly symmetric about zero gets a diverging map, with white at zero. Any
    /// other gets a sequential one. Both are perceptually uniform.
    fn is_diverging(&self) -> bool {
        let [lower, upper] = self.scale.range;
        lower < 0.0 && (0.5..=2.0).contains(&(-upper / lower))
    }

    fn colours(&self) -> impl Fn(f64) -> Colour {
        const STEPS: usize = 1024;
        let [lower, upper] = self.scale.range;
        let table: Vec<Colour> = (0..=STEPS)
            .map(|step| step as f64 / STEPS as f64)
            .map(|fraction| match self.is_diverging() {
                true => colorous::RED_BLUE
                    .eval_continuous(0.5 - 0.5 * self.scale.at(fraction) / upper.max(-lower)),
                false => colorous::VIRIDIS.eval_continuous(fraction),
            })
            .map(|colour| colour.into_array())
            .map(|colour| if self.is_pale { mixed(colour, WHITE, PALENESS) } else { colour })
            .collect();
        move |value| match self.scale.fraction(value) {
            fraction if fraction.is_nan() => WHITE,
            fraction => table[((fraction * STEPS as f64).round() as usize).min(STEPS)],
        }
    }

    /// The colour of lines over this map.
    pub(super) fn line_colour(&self) -> Colour {
        if self.is_diverging() || self.is_pale { INK } else { WHITE }
    }

    /// The number of the band between contours in which a value lies. Small offsets keep the
    /// ends of the range from getting a contour, and put values that equal a contour's up to
    /// rounding, as inside a conductor, all on one side of it.
    fn bands(&self) -> impl Fn(f64) -> f64 {
        let level = self.scale.levels(MAX_BANDS);
        let [lower, upper] = self.scale.range.map(&level);
        move |value| (level(value).max(lower + 1e-3).min(upper - 1e-3) + 1e-5).floor()
    }
}

/// Bilinear interpolation at these fractions of the width and height.
fn interpolate(samples: &Samples, fractions: Place) -> f64 {
    let [(i, a), (j, b)] = [0, 1].map(|axis| {
        let cells = samples.shape()[axis] - 1;
        let index = fractions[axis] * cells as f64;
        let first = (index as usize).min(cells - 1);
        (first, index - first as f64)
    });
    let along = |j| (1.0 - a) * samples[[i, j]] + a * samples[[i + 1, j]];
    (1.0 - b) * along(j) + b * along(j + 1)
}

/// The fractions of the width and height at the centre of a pixel.
fn centre(frame: &Rect, (i, j): (usize, usize)) -> Place {
    [(i as f64 + 0.5) / frame.width, (j as f64 + 0.5) / frame.height]
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Rect, map: &ColourMap) {
    paint(canvas, frame, map, |fractions| interpolate(&map.samples, fractions));
    if let Some(components) = &map.arrows {
        draw_arrows(canvas, frame, components, map.line_colour());
    }
}

pub(super) fn draw_bar(canvas: &mut Canvas, bar: &Rect, map: &ColourMap) {
    paint(canvas, bar, map, |[_, up]| map.scale.at(up));
    let colour = map.colours();
    for (end, outward) in [(0, 1.0), (1, -1.0)].into_iter().filter(|&(end, _)| map.overflows[end]) {
        let [x, y] = bar.at([0.5, end as f64]);
        for row in 0..POINT_HEIGHT as usize {
            let half_width = bar.width / 2.0 * (1.0 - row as f64 / POINT_HEIGHT);
            let y = y + outward * row as f64;
            canvas.line(
                [x - half_width, y],
                [x + half_width, y],
                2.0,
                colour(map.scale.range[end]),
            );
        }
        for corner in [0.0, 1.0] {
            canvas.line(bar.at([corner, end as f64]), [x, y + outward * POINT_HEIGHT], 4.0, INK);
        }
    }
}

fn paint(canvas: &mut Canvas, frame: &Rect, map: &ColourMap, value: impl Fn(Place) -> f64) {
    let values = Array2::from_shape_fn(frame.size(), |pixel| value(centre(frame, pixel)));
    let colour = map.colours();
    for (pixel, &value) in values.indexed_iter() {
        canvas.blend(frame, pixel.into(), colour(value), 1.0);
    }
    if map.contours {
        let opacity = if map.is_pale { 0.3 } else { 0.55 };
        let contours = Border { colour: map.line_colour(), opacity, half_width: 1 };
        canvas.borders(frame, &values.mapv(map.bands()), contours);
    }
}

/// All arrows have the same length, since the colours show the magnitude.
fn draw_arrows(canvas: &mut Canvas, frame: &Rect, components: &[Samples; 2], colour: Colour) {
    let finite = components.iter().flatten().filter(|value| value.is_finite());
    let largest = finite.fold(0.0, |most, value| value.abs().max(most));
    let counts =
        [frame.width, frame.height].map(|length| (length / ARROW_SPACING).floor().max(1.0));
    for (i, j) in ndarray::indices(counts.map(|count| count as usize)) {
        let fractions = [(i as f64 + 0.5) / counts[0], (j as f64 + 0.5) / counts[1]];
        let [across, up] = components.each_ref().map(|samples| interpolate(samples, fractions));
        let size = across.hypot(up);
        if !size.is_finite() || size <= 1e-4 * largest {
            continue;
        }
        let angle = (-up).atan2(across);
        let towards = |from: Place, turn: f64, length: f64| {
            [from[0] + length * (angle + turn).cos(), from[1] + length * (angle + turn).sin()]
        };
        let tip = towards(frame.at(fractions), 0.0, 0.3 * ARROW_SPACING);
        for (turn, length) in [(0.0, 0.6), (0.45, 0.2), (-0.45, 0.2)] {
            canvas.line(tip, towards(tip, turn, -length * ARROW_SPACING), 4.0, colour);
        }
    }
}
