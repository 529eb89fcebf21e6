//! The lines of a grid, and the remark that gives its cells.

use crate::diagnostic::wording::shape_text;
use crate::model::dimension::Dimension;
use crate::numerics::grid::Grid;
use crate::plot::render::Panel;
use crate::plot::sections::Section;
use crate::plot::units;

/// Lines that would lie closer than this share of the widest frame are thinned.
const CLOSEST_LINES: f64 = 1.0 / 170.0;

/// Lines that are closer than this share merge into an even shade, which leaves bodies in view.
const MERGED_LINES: f64 = 1.0 / 1200.0;

/// A graded axis is thinned by its largest cell in view, so its fine parts show as darker bands.
pub(super) fn add(panel: &mut Panel, section: &Section) {
    let (grid, size) = (&section.grid, panel.relative_size());
    let mut lines = [Vec::new(), Vec::new()];
    let mut remark = cells_text(grid);
    for (number, (side, &axis)) in section.sides.iter().zip(&section.along).enumerate() {
        let axis = &grid.axes[axis];
        let widest_frame = (side.range[1] - side.range[0]) / size[number];
        let in_view = side.graded_cells().map(|[from, to]| to - from);
        let largest = axis.uniform_cell_size().unwrap_or_else(|| in_view.fold(0.0, f64::max));
        let stride = round_stride(CLOSEST_LINES * widest_frame / largest);
        let mut nodes: Vec<_> = (0..=axis.cells).step_by(stride).map(|it| axis.node(it)).collect();
        nodes.dedup_by(|next, kept| *next - *kept < MERGED_LINES * widest_frame);
        let images = nodes.into_iter().flat_map(|at| side.images([at; 2]));
        lines[number] = images.map(|[at, _]| at).collect();
        if stride > 1 {
            remark += &format!("; a line every {stride} along {}", side.coordinate.name);
        }
    }
    panel.grid_lines = Some(lines);
    panel.remarks.push(remark);
}

/// The first of 1, 2, 5, 10, 20 and so on that reaches `least`.
pub(super) fn round_stride(least: f64) -> usize {
    let mut strides = (0..19).flat_map(|power| [1, 2, 5].map(|it| it * 10_usize.pow(power)));
    strides.find(|&stride| stride as f64 >= least).unwrap_or(usize::MAX)
}

fn cells_text(grid: &Grid) -> String {
    let axes = &grid.axes[..grid.dimensions];
    let counts = shape_text(&grid.cell_counts());
    if grid.is_uniform() {
        return format!("{counts} cells");
    }
    let sizes = axes.iter().flat_map(|axis| [axis.smallest_cell(), axis.largest_cell()]);
    let [smallest, largest] = units::extent(sizes).map(|size| {
        let two_digits = format!("{size:.1e}").parse().unwrap_or(size);
        units::text(two_digits, Dimension::LENGTH)
    });
    format!("{counts} cells of {smallest} to {largest}")
}
