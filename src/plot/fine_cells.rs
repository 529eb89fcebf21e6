//! Tells how to see the cells of a graded grid that are too small for a picture.

use super::positions::has_cells_below;
use super::side::Side;
use super::units;
use crate::model::dimension::Dimension;
use crate::study::events::{Event, Watcher};

/// A cell below this share of a side is far smaller than a pixel.
const TOO_SMALL: f64 = 3e-4;

/// The window that is offered holds the cells of up to this many times the smallest size.
const FINE: f64 = 4.0;

/// Gives the `--window` that shows the finest cells, unless the user has chosen one.
pub(super) fn suggest_window(sides: &[Side], watcher: &mut Watcher) {
    if let Some(window) = window(sides) {
        let note = format!("note: the finest cells are too small to see; try --window {window}");
        watcher.tell(Event::Note(&note));
    }
}

fn window(sides: &[Side]) -> Option<String> {
    let is_chosen = sides.iter().any(|side| side.is_given != [false; 2]);
    if is_chosen || !sides.iter().any(|side| has_cells_below(side, TOO_SMALL)) {
        return None;
    }
    let parts = sides.iter().filter_map(|side| {
        Some(format!("{}={}", side.coordinate.name, rounded(finest_part(side)?)))
    });
    Some(parts.collect::<Vec<_>>().join(","))
}

/// The run of fine cells around the smallest one; `None` if that is most of the side.
fn finest_part(side: &Side) -> Option<[f64; 2]> {
    let size = |&[from, to]: &[f64; 2]| to - from;
    let cells: Vec<_> = side.graded_cells().collect();
    let smallest = cells.iter().map(size).reduce(f64::min)?;
    let mut runs = cells.split(|cell| size(cell) > FINE * smallest);
    let run = runs.find(|run| run.iter().any(|cell| size(cell) == smallest))?;
    let part = [run[0][0], run[run.len() - 1][1]];
    // A run that starts at a mirror goes on in its image.
    let is_at_mirror = side.mirror.is_some_and(|plane| part.contains(&plane));
    let part = if is_at_mirror { units::extent(side.images(part).flatten()) } else { part };
    (size(&part) < 0.5 * size(&side.range)).then_some(part)
}

/// `A:B` for a slightly wider interval, with no more digits than it needs.
fn rounded([lower, upper]: [f64; 2]) -> String {
    let (size, unit) =
        units::Unit::Si(Dimension::LENGTH).multiple(units::magnitude([lower, upper]));
    let power = ((upper - lower) / size / 4.0).log10().floor();
    let (step, decimals) = (10f64.powf(power), (-power).max(0.0) as usize);
    let ends = [(lower / size / step).floor(), (upper / size / step).ceil()];
    let unit = unit.replace('\u{b5}', "u");
    ends.map(|steps| format!("{:.decimals$}{unit}", steps * step + 0.0)).join(":")
}
