//! The ticks, numbers and label along an edge of a frame.

use super::canvas::{Align, Canvas, Rect, TEXT_HEIGHT};
use super::palette::INK;
use super::scale::{Scale, Tick};

const TICK_LENGTH: f64 = 18.0;
pub(super) const GAP: f64 = 50.0;
const MAX_INTERVALS: f64 = 10.0;

/// The edge of its frame along which a vertical axis is drawn.
#[derive(Clone, Copy)]
pub(super) enum AxisSide {
    Left,
    Right,
}

fn widest_tick(scale: &Scale) -> f64 {
    let ticks = scale.ticks(MAX_INTERVALS);
    ticks.iter().map(|tick| Canvas::text_width(&tick.text, TEXT_HEIGHT)).fold(0.0, f64::max)
}

pub(super) fn horizontal_ticks(scale: &Scale, width: f64) -> Vec<Tick> {
    scale.ticks((width / (widest_tick(scale) + GAP)).clamp(1.0, MAX_INTERVALS))
}

pub(super) fn vertical_ticks(scale: &Scale, height: f64) -> Vec<Tick> {
    scale.ticks((height / (1.3 * TEXT_HEIGHT)).clamp(1.0, MAX_INTERVALS))
}

pub(super) fn vertical_axis_width(scale: &Scale) -> f64 {
    2.0 * TICK_LENGTH + widest_tick(scale) + 1.6 * TEXT_HEIGHT
}

pub(super) fn draw_horizontal_axis(canvas: &mut Canvas, frame: &Rect, scale: &Scale) {
    for Tick { fraction, text } in horizontal_ticks(scale, frame.width) {
        let [x, y] = frame.at([fraction, 0.0]);
        canvas.line([x, y], [x, y + TICK_LENGTH], 4.0, INK);
        canvas.text(&text, [x, y + TICK_LENGTH + 0.65 * TEXT_HEIGHT], TEXT_HEIGHT, Align::Centre);
    }
    let [x, y] = frame.at([0.5, 0.0]);
    canvas.text(&scale.label, [x, y + TICK_LENGTH + 2.0 * TEXT_HEIGHT], TEXT_HEIGHT, Align::Centre);
}

pub(super) fn draw_vertical_axis(canvas: &mut Canvas, frame: &Rect, scale: &Scale, side: AxisSide) {
    let (edge, outward, align) = match side {
        AxisSide::Left => (0.0, -1.0, Align::Right),
        AxisSide::Right => (1.0, 1.0, Align::Left),
    };
    for Tick { fraction, text } in vertical_ticks(scale, frame.height) {
        let [x, y] = frame.at([edge, fraction]);
        canvas.line([x, y], [x + outward * TICK_LENGTH, y], 4.0, INK);
        canvas.text(&text, [x + outward * 1.8 * TICK_LENGTH, y], TEXT_HEIGHT, align);
    }
    let [x, y] = frame.at([edge, 0.5]);
    let distance = vertical_axis_width(scale) - 0.6 * TEXT_HEIGHT;
    canvas.text(&scale.label, [x + outward * distance, y], TEXT_HEIGHT, Align::Vertical);
}
