//! A deck before any solve: its conductors, dielectrics, surface charges, walls and grid lines, labelled.
//!
//! Nothing is laid on the grid, so a deck whose conductors overlap or miss it can be looked at too.

mod grid_lines;
mod parts;
mod room;
mod walls;

use std::sync::Arc;

use grid_lines::round_stride;
use parts::{Family, Part, Role};

use super::cut::{self, Cut};
use super::fine_cells::suggest_window;
use super::render::{Body, Figure, Label, LegendEntry, Panel, Scale, Swatch, palette};
use super::request::Request;
use super::sections::Section;
use super::side::{self, Coordinate, Side};
use crate::diagnostic::Error;
use crate::model::Patch;
use crate::numerics::grid::IndexBox;
use crate::setup::solids::SolidCache;
use crate::study::deck::{CheckedDeck, refined};
use crate::study::events::Watcher;

/// A frame that is thinner than this share of the widest has no room for labels, and is stretched.
const THINNEST: f64 = 0.08;

/// The most labels that the instances of one block get.
const MOST_LABELS: usize = 16;
const MOST_LEGEND_ENTRIES: usize = 20;

pub(super) fn figure(request: Request, watcher: &mut Watcher) -> Result<Figure, Error> {
    let options = request.options;
    request.allow_only(
        &["--set", "--refine", "--slice", "--stretch", "--mirror"],
        "a deck, unless with --function",
    )?;
    let deck =
        CheckedDeck::load(request.file, refined(request.overrides(), request.options.refine)?)?;
    deck.verdict()?;
    watcher.warn(&deck.report());
    let model = deck.model().map_err(|error| deck.error(error))?;
    let coordinates = Coordinate::of_grid(&model.grid);
    let cut = Cut::chosen(&coordinates, 2, options, "a deck")?;
    let sides = side::sides(cut.shown(&coordinates), options)?;
    let section = Section::new(&model.grid, &cut, &sides);
    section.warn_of_false_mirrors(model, watcher);
    suggest_window(&sides, watcher);

    let axes = match &sides[..] {
        [only] => [only.scale(), Scale::blank()],
        both => side::plane_scales(both),
    };
    let mut panel = Panel::new(axes, Vec::new());
    panel.true_aspect = sides.len() == 2 && !options.stretch;
    if panel.true_aspect && panel.relative_size().iter().any(|&length| length < THINNEST) {
        panel.true_aspect = false;
        panel.remarks.push("not to scale".to_owned());
    }
    grid_lines::add(&mut panel, &section);
    panel.remarks.extend(sides.iter().filter_map(Side::remark));
    panel.remarks.extend(parts::background_text(&deck, model));
    let cache = &mut SolidCache::new(model, &deck.checked.graph);
    let mut drawing = Drawing { deck: &deck, section, panel };
    drawing.add_families(cache, &parts::families(&deck, model))?;
    let Drawing { section, mut panel, .. } = drawing;
    walls::add_open_faces(&mut panel, &section, model, cache).map_err(|error| deck.error(error))?;
    Ok(Figure { title: cut::title(&deck.name(), &cut.places(&coordinates)), panels: vec![panel] })
}

struct Drawing<'a> {
    deck: &'a CheckedDeck,
    section: Arc<Section>,
    panel: Panel,
}

impl Drawing<'_> {
    fn add_families(&mut self, cache: &mut SolidCache, families: &[Family]) -> Result<(), Error> {
        let mut labels = Vec::new();
        for family in families {
            let mut in_view = Vec::new();
            for part in &family.parts {
                let part_labels = self.add_part(cache, part, family)?;
                in_view.extend((!part_labels.is_empty()).then_some(part_labels));
            }
            let suffix = if in_view.is_empty() { " (not in view)" } else { "" };
            let entry = LegendEntry { text: family.caption() + suffix, swatch: family.swatch() };
            self.panel.legend.push(entry);
            labels.extend(ranked(in_view));
        }
        labels.sort_by_key(|&(rank, _)| rank);
        self.panel.labels = labels.into_iter().map(|(_, label)| label).collect();
        if families.len() > MOST_LEGEND_ENTRIES {
            let text = format!("and {} more", families.len() - MOST_LEGEND_ENTRIES);
            self.panel.legend.truncate(MOST_LEGEND_ENTRIES);
            self.panel.legend.push(LegendEntry { text, swatch: Swatch::None });
        }
        Ok(())
    }

    /// Gives a label for each of the part's shapes and walls that is in view.
    fn add_part(
        &mut self,
        cache: &mut SolidCache,
        part: &Part,
        family: &Family,
    ) -> Result<Vec<Label>, Error> {
        let solids =
            cache.solids(part.shapes, IndexBox::EMPTY).map_err(|it| self.deck.error(it))?;
        let shapes = solids.into_iter().filter_map(|solid| self.section.body(solid));
        let faces =
            part.patches.iter().filter_map(|it| walls::face_on(&self.section, it.face, it.nodes));
        let bodies: Vec<Body> = faces.chain(shapes).collect();
        let view = self.panel.axes.each_ref().map(Scale::range);
        let label = |room, is_of_wall| Label { text: part.name.clone(), room, is_of_wall };
        let rooms = bodies.iter().filter_map(|body| room::find(body, view));
        let mut labels: Vec<_> = rooms.map(|room| label(room, false)).collect();
        let (colour, is_conductor) = (family.colour, part.role == Role::Electrode);
        let (fill, outline) = (family.fill(), Some(palette::mixed(colour, palette::INK, 0.35)));
        let coloured = |body| Body { is_conductor, fill, outline, ..body };
        self.panel.bodies.extend(bodies.into_iter().map(coloured));
        for &&Patch { face, nodes, .. } in &part.patches {
            let wall = walls::Wall { face, nodes, is_dashed: part.role == Role::Neumann, colour };
            labels.extend(wall.add_to(&mut self.panel, &self.section).map(|it| label(it, true)));
        }
        Ok(labels)
    }
}

/// Takes the labels of each part of a family, and keeps an even selection. Each comes with its rank:
/// one label of the first and of the last part is the most wanted.
fn ranked(parts: Vec<Vec<Label>>) -> Vec<(usize, Label)> {
    let count = parts.len();
    let stride = round_stride(count as f64 / MOST_LABELS as f64);
    let per_part = if count == 1 { 6 } else { 1 };
    let is_end = |number: usize| number == 0 || number + 1 == count;
    let kept = parts.into_iter().enumerate().filter(|&(it, _)| is_end(it) || it % stride == 0);
    kept.flat_map(|(number, labels)| {
        let rank = move |place: usize| usize::from(place > 0 || !is_end(number));
        labels.into_iter().take(per_part).enumerate().map(move |(place, it)| (rank(place), it))
    })
    .collect()
}
