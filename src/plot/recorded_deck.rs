//! What the deck that a dump records adds to a picture: its shapes, and the dimensions of its names.

use rustc_hash::FxHashMap;

use super::columns::without_indices;
use super::cut::Cut;
use super::render::Body;
use super::sections::Section;
use super::side::Side;
use crate::formats::Header;
use crate::language::{self, Checked};
use crate::model::dimension::Dimension;
use crate::model::results::Output;
use crate::simulation::results::history_columns::history_columns;
use crate::study::events::{Event, Watcher};

pub(super) struct RecordedDeck {
    checked: Checked,
    /// By a column's name without its indices, since the other runs of a sweep may have more
    /// instances of a block. Empty if the deck can no longer be checked.
    families: FxHashMap<String, Dimension>,
    columns: FxHashMap<String, Dimension>,
}

impl RecordedDeck {
    pub(super) fn of(header: &Header) -> Self {
        let (mut checked, _) = language::check_recorded(&header.run);
        checked.excuse_missing_blocks();
        let history = checked.model.iter().flat_map(|model| history_columns(model, &checked.graph));
        let columns: FxHashMap<_, _> = history.map(|it| (it.name, it.dimension)).collect();
        let families = columns.iter().map(|(name, &it)| (without_indices(name), it)).collect();
        Self { checked, families, columns }
    }

    pub(super) fn column_dimension(&self, name: &str) -> Option<Dimension> {
        if let Some(output) = self.outputs().find(|output| output.name == name) {
            return output.dimension;
        }
        self.columns.get(name).or_else(|| self.families.get(&without_indices(name))).copied()
    }

    pub(super) fn parameter_dimension(&self, name: &str) -> Option<Dimension> {
        self.checked.value_named(name)?.dimension()
    }

    pub(super) fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.checked.model.iter().flat_map(|model| &model.results.outputs)
    }

    /// Where the cut meets the dielectrics and the conductors. If a file that the deck names has
    /// gone, the picture is drawn without them.
    pub(super) fn bodies(&self, cut: &Cut, sides: &[Side], watcher: &mut Watcher) -> Vec<Body> {
        let Checked { model, graph, diagnostics, .. } = &self.checked;
        let bodies = match model {
            Some(model) if model.grid.dimensions == cut.through.len() => {
                let section = Section::new(&model.grid, cut, sides);
                section.warn_of_false_mirrors(model, watcher);
                section.plain_bodies(model, graph)
            }
            _ => diagnostics.iter().find(|found| found.is_error()).cloned().map_or(Ok(vec![]), Err),
        };
        bodies.unwrap_or_else(|error| {
            let note = format!("warning: the shapes are not drawn: {}", error.message);
            watcher.tell(Event::Note(&note));
            Vec::new()
        })
    }
}
