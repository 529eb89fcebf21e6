//! Lays out a figure's panels, and draws the parts of each in order.

use std::path::Path;

use super::axes::{
    AxisSide, GAP, draw_horizontal_axis, draw_vertical_axis, horizontal_ticks, vertical_axis_width,
    vertical_ticks,
};
use super::canvas::{Align, Canvas, Rect, TEXT_HEIGHT};
use super::palette::INK;
use super::scale::Tick;
use super::{Figure, Panel, bodies, colour_map, curves, labels, legend};
use crate::formats::FileError;

/// The largest frame of a figure with one panel.
const SINGLE_PANEL_SIZE: [f64; 2] = [2400.0, 1500.0];

/// A panel that would be thinner than this at its true aspect ratio is stretched, and the title
/// says so.
const MIN_FRAME_SIZE: f64 = 80.0;

/// The height of a frame whose vertical axis stands for nothing.
const STRIP_HEIGHT: f64 = 400.0;

const TITLE_HEIGHT: f64 = 130.0;
const BOTTOM_MARGIN: f64 = 220.0;
const BAR_WIDTH: f64 = 70.0;
const MIN_BAR_HEIGHT: f64 = 600.0;
const TITLE_TEXT: f64 = 1.15 * TEXT_HEIGHT;
const REMARK_TEXT: f64 = 0.8 * TEXT_HEIGHT;
const REMARK_HEIGHT: f64 = 1.25 * REMARK_TEXT;

/// The panels of a figure lie in a grid whose cells are equally wide.
struct PanelGrid {
    columns: usize,
    /// The most that a panel's frame may take.
    max_size: [f64; 2],
    /// The space to the left of each frame, for its vertical axis.
    left_margin: f64,
    cell_width: f64,
    /// For each row, the height of the tallest frame, colour bar or legend.
    row_heights: Vec<f64>,
}

impl PanelGrid {
    fn new(panels: &[Panel]) -> Self {
        let columns = if panels.len() > 3 { 2 } else { 1 };
        let rows = panels.len().div_ceil(columns);
        let max_size = match (columns, rows) {
            (1, 1) => SINGLE_PANEL_SIZE,
            (1, _) => [SINGLE_PANEL_SIZE[0], 1400.0 / rows as f64 + 100.0],
            _ => [1300.0, 640.0],
        };
        let largest =
            |measure: &dyn Fn(&Panel) -> f64| panels.iter().map(measure).fold(0.0, f64::max);
        let left_margin = largest(&|panel| GAP + vertical_axis_width(&panel.axes[1]));
        let cell_width =
            left_margin + largest(&|panel| panel.size(max_size)[0] + panel.width_beside());
        let tallest = |row: &[Panel]| row.iter().map(|it| it.height(max_size)).fold(0.0, f64::max);
        let row_heights = panels.chunks(columns).map(tallest).collect();
        Self { columns, max_size, left_margin, cell_width, row_heights }
    }

    fn width(&self) -> f64 {
        self.columns as f64 * self.cell_width
    }

    /// The height of this many rows.
    fn height_of(&self, rows: usize) -> f64 {
        self.row_heights[..rows].iter().map(|height| height + GAP + BOTTOM_MARGIN).sum()
    }

    /// The frame of the panel with this number. `corner` is the grid's top left.
    fn frame(&self, number: usize, panel: &Panel, corner: [f64; 2]) -> Rect {
        let (column, row) = (number % self.columns, number / self.columns);
        let [width, height] = panel.size(self.max_size);
        let top = corner[1] + GAP + self.height_of(row) + (self.row_heights[row] - height) / 2.0;
        let left = corner[0] + column as f64 * self.cell_width + self.left_margin;
        Rect { left: left.floor(), top: top.floor(), width, height }
    }
}

impl Figure {
    pub(crate) fn save(&self, path: &Path) -> Result<(), FileError> {
        let grid = PanelGrid::new(&self.panels);
        let is_stretched = self.panels.iter().any(|panel| panel.is_stretched(grid.max_size));
        let title = format!("{}{}", self.title, if is_stretched { " (not to scale)" } else { "" });
        let remarks: Vec<&String> = self.panels.iter().flat_map(|panel| &panel.remarks).collect();
        let text_width = (remarks.iter().map(|remark| Canvas::text_width(remark, REMARK_TEXT)))
            .fold(Canvas::text_width(&title, TITLE_TEXT), f64::max);
        let width = (text_width + 2.0 * GAP).min(8000.0).max(grid.width());
        let top = TITLE_HEIGHT + remarks.len() as f64 * REMARK_HEIGHT;
        let mut canvas = Canvas::new([width, top + grid.height_of(grid.row_heights.len())]);
        canvas.text(&title, [width / 2.0, 0.65 * TITLE_HEIGHT], TITLE_TEXT, Align::Centre);
        for (row, remark) in remarks.iter().enumerate() {
            let y = TITLE_HEIGHT + (row as f64 + 0.4) * REMARK_HEIGHT;
            canvas.text(remark, [width / 2.0, y], REMARK_TEXT, Align::Centre);
        }
        let corner = [(width - grid.width()) / 2.0, top];
        for (number, panel) in self.panels.iter().enumerate() {
            panel.draw(&mut canvas, &grid.frame(number, panel, corner), grid.max_size);
        }
        canvas.save(path)
    }
}

impl Panel {
    /// The frame's width and height in a figure of this panel alone, as shares of the most width.
    pub(crate) fn relative_size(&self) -> [f64; 2] {
        self.size(SINGLE_PANEL_SIZE).map(|length| length / SINGLE_PANEL_SIZE[0])
    }

    fn exact_size(&self, max_size: [f64; 2]) -> [f64; 2] {
        if self.axes[1].is_blank() {
            return [max_size[0], STRIP_HEIGHT];
        }
        if !self.true_aspect {
            return max_size;
        }
        let aspect = self.axes[1].length() / self.axes[0].length();
        [max_size[0].min(max_size[1] / aspect), max_size[1].min(max_size[0] * aspect)]
    }

    fn size(&self, max_size: [f64; 2]) -> [f64; 2] {
        if self.is_stretched(max_size) { max_size } else { self.exact_size(max_size) }
            .map(f64::round)
    }

    fn is_stretched(&self, max_size: [f64; 2]) -> bool {
        self.exact_size(max_size).iter().any(|&length| length < MIN_FRAME_SIZE)
    }

    fn bar_height(&self, max_size: [f64; 2]) -> f64 {
        if self.map.is_some() { self.size(max_size)[1].max(MIN_BAR_HEIGHT) } else { 0.0 }
    }

    fn height(&self, max_size: [f64; 2]) -> f64 {
        self.size(max_size)[1].max(self.bar_height(max_size)).max(legend::size(&self.legend)[1])
    }

    fn bar_width(&self) -> f64 {
        self.map.as_ref().map_or(0.0, |map| GAP + BAR_WIDTH + vertical_axis_width(&map.scale))
    }

    /// The space to the right of the frame, for a colour bar and a legend.
    fn width_beside(&self) -> f64 {
        let has_legend_gap = self.map.is_none() || !self.legend.is_empty();
        let gap = if has_legend_gap { GAP } else { 0.0 };
        self.bar_width() + gap + legend::size(&self.legend)[0] + GAP
    }

    fn draw(&self, canvas: &mut Canvas, frame: &Rect, max_size: [f64; 2]) {
        let right = frame.left + frame.width;
        let top_of = |height: f64| (frame.top + (frame.height - height) / 2.0).floor();
        if let Some(colours) = &self.map {
            colour_map::draw(canvas, frame, colours);
            let height = self.bar_height(max_size);
            let bar = Rect { left: right + GAP, top: top_of(height), width: BAR_WIDTH, height };
            colour_map::draw_bar(canvas, &bar, colours);
            canvas.outline(&bar);
            draw_vertical_axis(canvas, &bar, &colours.scale, AxisSide::Right);
        } else if self.grid_lines.is_none() {
            self.draw_tick_lines(canvas, frame);
        }
        let covers = bodies::draw(canvas, frame, self);
        self.draw_grid_lines(canvas, frame);
        canvas.outline(frame);
        draw_horizontal_axis(canvas, frame, &self.axes[0]);
        draw_vertical_axis(canvas, frame, &self.axes[1], AxisSide::Left);
        // After the frame, which would hide a track that runs along the axis.
        curves::draw(canvas, frame, self);
        labels::draw(canvas, frame, self, &covers);
        let corner = [right + self.bar_width() + GAP, top_of(self.height(max_size))];
        legend::draw(canvas, corner, &self.legend);
    }

    fn draw_tick_lines(&self, canvas: &mut Canvas, frame: &Rect) {
        const FAINT: [u8; 3] = [228; 3];
        for Tick { fraction, .. } in horizontal_ticks(&self.axes[0], frame.width) {
            canvas.line(frame.at([fraction, 0.0]), frame.at([fraction, 1.0]), 3.0, FAINT);
        }
        for Tick { fraction, .. } in vertical_ticks(&self.axes[1], frame.height) {
            canvas.line(frame.at([0.0, fraction]), frame.at([1.0, fraction]), 3.0, FAINT);
        }
    }

    /// They are translucent, so that they show how the cells cut each body.
    fn draw_grid_lines(&self, canvas: &mut Canvas, frame: &Rect) {
        for (axis, lines) in self.grid_lines.iter().flatten().enumerate() {
            let fractions = lines.iter().map(|&line| self.axes[axis].fraction(line));
            for fraction in fractions.filter(|fraction| (0.0..=1.0).contains(fraction)) {
                let line = match axis {
                    0 => Rect::around(frame.at([fraction, 0.5]), [2.0, frame.height]),
                    _ => Rect::around(frame.at([0.5, fraction]), [frame.width, 2.0]),
                };
                canvas.fill(&line, INK, 0.13);
            }
        }
    }
}
