//! The keys that `--refine` changes, with their new values.

use super::Printer;
use crate::language::check::elaborate::values::record::Entry;
use crate::language::check::lower::refine::{refined_count, refined_growth};
use crate::language::schema::{Key, grid};
use crate::model::dimension::{Dimension, all_digits};

impl Printer<'_> {
    pub(super) fn is_refined(&self) -> bool {
        self.checked.refinement != 1.0
    }

    /// `None` for a key that keeps its value.
    pub(super) fn refined(&self, key: &Key, entry: &Entry) -> Option<String> {
        let factor = self.is_refined().then_some(self.checked.refinement)?;
        let length = |metres: f64| self.quantity(metres, Dimension::LENGTH);
        if *key == grid::CELLS {
            each(entry, |cells| Some(refined_count(cells.count()?, factor).to_string()))
        } else if *key == grid::CELL_SIZE {
            each(entry, |size| length(size.number()? / factor))
        } else if *key == grid::GROWTH {
            Some(all_digits(refined_growth(entry.number()?, factor)))
        } else if *key == grid::NODES {
            let grid = self.checked.grid.as_ref()?;
            let axes = grid.coordinates(grid.nodes()).into_iter().take(grid.dimensions);
            list(axes.map(|nodes| list(nodes.into_iter().map(length))))
        } else {
            None
        }
    }
}

/// The text of one entry, or of a list of them.
fn each(entry: &Entry, text: impl Fn(&Entry) -> Option<String>) -> Option<String> {
    entry.list().map_or_else(|| text(entry), |entries| list(entries.iter().map(&text)))
}

fn list(entries: impl Iterator<Item = Option<String>>) -> Option<String> {
    Some(format!("[{}]", entries.collect::<Option<Vec<_>>>()?.join(", ")))
}
