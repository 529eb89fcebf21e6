//! Curves, dots and walls, clipped to their frame.

use super::canvas::{Canvas, Rect};
use super::{Curve, CurveStyle, Panel, Place};

const MARK_RADIUS: f64 = 14.0;
const WALL_WIDTH: f64 = 18.0;

/// What lies on the frame, to within rounding, is in view. These are fractions of an axis.
const IN_VIEW: [f64; 2] = [-1e-3, 1.001];

pub(super) fn draw(canvas: &mut Canvas, frame: &Rect, panel: &Panel) {
    for curve in &panel.curves {
        let fractions = curve.points.iter().map(|&point| panel.fractions(point));
        if curve.style != CurveStyle::Dots {
            draw_line(canvas, frame, fractions.clone(), curve, line_width(panel, curve));
        }
        if matches!(curve.style, CurveStyle::Dots | CurveStyle::MarkedLine) {
            let radius = (200.0 / (curve.points.len() as f64).sqrt()).clamp(2.0, MARK_RADIUS);
            for [place, _] in fractions.filter_map(|place| clipped(place, place)) {
                canvas.dot(frame.at(place), radius, curve.colour);
            }
        }
    }
}

/// Many lines are drawn finer, so that they do not merge into a band.
fn line_width(panel: &Panel, curve: &Curve) -> f64 {
    match (curve.style, panel.curves.len()) {
        (CurveStyle::Wall, _) => WALL_WIDTH,
        (CurveStyle::DashedWall, _) => 0.7 * WALL_WIDTH,
        (_, 61..) => 3.0,
        (_, 11..) => 4.0,
        _ if curve.points.len() > 2000 => 6.0,
        _ => 8.0,
    }
}

fn draw_line(
    canvas: &mut Canvas,
    frame: &Rect,
    fractions: impl Iterator<Item = Place>,
    curve: &Curve,
    width: f64,
) {
    let mut last: Option<Place> = None;
    for place in fractions {
        if !place.iter().all(|fraction| fraction.is_finite()) {
            last = None;
            continue;
        }
        let is_within_a_pixel = |[x, y]: Place| {
            ((place[0] - x) * frame.width).hypot((place[1] - y) * frame.height) < 1.0
        };
        if last.is_some_and(is_within_a_pixel) {
            continue;
        }
        match clipped(last.unwrap_or(place), place).map(|ends| ends.map(|end| frame.at(end))) {
            Some([from, to]) if curve.style == CurveStyle::DashedWall => {
                canvas.dashed_line(from, to, width, curve.colour)
            }
            Some([from, to]) => canvas.line(from, to, width, curve.colour),
            None => {}
        }
        last = Some(place);
    }
}

/// The part of a segment that is in view, by the method of Liang and Barsky.
fn clipped(from: Place, to: Place) -> Option<[Place; 2]> {
    let [mut enters, mut leaves] = [0.0_f64, 1.0];
    for axis in 0..2 {
        let step = to[axis] - from[axis];
        if step == 0.0 || !step.is_finite() {
            (step == 0.0 && (IN_VIEW[0]..=IN_VIEW[1]).contains(&from[axis])).then_some(())?;
        } else {
            let [one, other] = IN_VIEW.map(|edge| (edge - from[axis]) / step);
            enters = enters.max(one.min(other));
            leaves = leaves.min(one.max(other));
        }
    }
    let at = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    (enters <= leaves).then(|| [at(enters), at(leaves)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_with_both_ends_out_of_view_keeps_its_middle() {
        let [from, to] = clipped([-1.0, 0.0], [2.0, 0.75]).unwrap();
        let expected = [[0.0, 0.25], [1.0, 0.5]];
        let found = from.into_iter().chain(to).zip(expected.into_iter().flatten());
        found.for_each(|(found, expected)| assert!((found - expected).abs() < 2e-3));
        assert!(clipped([-1.0, 0.5], [0.5, 2.5]).is_none());
        assert!(clipped([f64::NAN, 0.5], [f64::NAN, 0.5]).is_none());
    }
}
