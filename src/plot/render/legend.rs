//! The legend beside a panel.

use super::canvas::{Align, Canvas, Rect, TEXT_HEIGHT};
use super::{LegendEntry, Place, Swatch};

const TEXT: f64 = 0.85 * TEXT_HEIGHT;
const ROW_HEIGHT: f64 = 1.15 * TEXT;
const SWATCH_WIDTH: f64 = 80.0;
const TEXT_INDENT: f64 = SWATCH_WIDTH + 30.0;
const MAX_TEXT_WIDTH: f64 = 2400.0;

pub(super) fn size(entries: &[LegendEntry]) -> [f64; 2] {
    let width = |entry: &LegendEntry| {
        TEXT_INDENT + Canvas::text_width(&entry.text, TEXT).min(MAX_TEXT_WIDTH)
    };
    [entries.iter().map(width).fold(0.0, f64::max), entries.len() as f64 * ROW_HEIGHT]
}

pub(super) fn draw(canvas: &mut Canvas, [left, top]: Place, entries: &[LegendEntry]) {
    for (row, entry) in entries.iter().enumerate() {
        let y = top + (row as f64 + 0.5) * ROW_HEIGHT;
        let (start, end) = ([left, y], [left + SWATCH_WIDTH, y]);
        match entry.swatch {
            Swatch::None => {}
            Swatch::Line(colour) => canvas.line(start, end, 12.0, colour),
            Swatch::Dashes(colour) => canvas.dashed_line(start, end, 12.0, colour),
            Swatch::Area(colour) => {
                let height = 0.7 * TEXT;
                let area = Rect { left, top: y - height / 2.0, width: SWATCH_WIDTH, height };
                canvas.fill(&area, colour, 1.0);
                canvas.outline(&area);
            }
        }
        canvas.text(&entry.text, [left + TEXT_INDENT, y], TEXT, Align::Left);
    }
}
