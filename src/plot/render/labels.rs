//! Names of bodies and walls, placed greedily so that none covers another.

use ndarray::{Array2, s};

use super::bodies::Cover;
use super::canvas::{Align, Canvas, Rect, TEXT_HEIGHT};
use super::palette::{INK, WHITE};
use super::{Label, Panel, Place};

const TEXT: f64 = 0.75 * TEXT_HEIGHT;
const PADDING: f64 = 8.0;

/// The gaps between a body and a label beside it, in the order in which they are tried.
const GAPS: [f64; 3] = [30.0, 100.0, 170.0];

/// The same for the places along a wall or up a large body, as fractions of its length.
const ALONG: [f64; 7] = [0.5, 0.3, 0.7, 0.15, 0.85, 0.05, 0.95];

/// A place where a label could go.
#[derive(Clone, Copy)]
struct Candidate {
    area: Rect,
    /// The pixel that it points to.
    target: Place,
    /// The most that it may hide.
    may_cover: Cover,
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Rect, panel: &Panel, covers: &Array2<Cover>) {
    let mut placed: Vec<(Rect, &str)> = Vec::new();
    for label in &panel.labels {
        let fits = |Candidate { area, may_cover, .. }: &Candidate| {
            [[0.0; 2], [1.0; 2]].iter().all(|&corner| frame.contains(area.at(corner)))
                && !placed.iter().any(|(other, _)| other.grown(PADDING).overlaps(area))
                && covers_at_most(frame, area, covers, *may_cover)
        };
        let Some(Candidate { area, target, .. }) =
            candidates(frame, panel, label).into_iter().find(fits)
        else {
            continue;
        };
        if !area.contains(target) {
            canvas.line(target, area.nearest_to(target), 3.0, INK);
        }
        placed.push((area, &label.text));
    }
    // The texts come last, so that no leader line runs through one.
    for (area, text) in placed {
        canvas.fill(&area, WHITE, 0.8);
        canvas.text(text, area.at([0.5, 0.5]), TEXT, Align::Centre);
    }
}

/// The best come first.
fn candidates(frame: &Rect, panel: &Panel, label: &Label) -> Vec<Candidate> {
    let [lower, upper] =
        [0, 1].map(|end| frame.at(panel.fractions(label.room.map(|interval| interval[end]))));
    let centre = [0, 1].map(|axis| lower[axis].midpoint(upper[axis]));
    let room = Rect::around(centre, [upper[0] - lower[0], lower[1] - upper[1]]);
    let size = [Canvas::text_width(&label.text, TEXT) + 2.0 * PADDING, TEXT + PADDING];
    let at = |target, may_cover| move |area| Candidate { area, target, may_cover };
    if label.is_of_wall {
        let targets = ALONG.map(|fraction| room.at([fraction; 2])).into_iter();
        let near = |target| beside(frame, Rect::around(target, [0.0; 2]), size, GAPS[0]);
        return targets.flat_map(|it| near(it).map(at(it, Cover::Clear))).collect();
    }
    let on_top = Rect::around(centre, size);
    let inside = (size[0] <= room.width && size[1] <= room.height).then_some(on_top);
    let around = || GAPS.into_iter().flat_map(|gap| beside(frame, room, size, gap));
    // A leader line into a large body would seem to point at whatever else lies in it.
    let is_large = room.width.min(room.height) > 5.0 * TEXT;
    let shifted = ALONG.map(|fraction| room.at([0.5, fraction])).into_iter().filter(|_| is_large);
    let shifted = shifted.map(|target| at(target, Cover::Conductor)(Rect::around(target, size)));
    let may_cover = if is_large { Cover::Outline } else { Cover::Conductor };
    (shifted.filter(|_| inside.is_some()))
        .chain(inside.into_iter().map(at(centre, may_cover)))
        .chain(around().map(at(centre, Cover::Clear)))
        .chain(inside.into_iter().chain(around()).chain([on_top]).map(at(centre, Cover::Outline)))
        .collect()
}

/// The areas of this size above, below, right and left of `room`.
fn beside(frame: &Rect, room: Rect, size: [f64; 2], gap: f64) -> [Rect; 4] {
    let [x, y] = room.at([0.5, 0.5]);
    let [across, up] = [(room.width + size[0]) / 2.0 + gap, (room.height + size[1]) / 2.0 + gap];
    // A label above or below a body may slide sideways to stay in the frame.
    let margin = size[0] / 2.0 + 2.0 * PADDING;
    let slid = x.min(frame.left + frame.width - margin).max(frame.left + margin);
    let x_above = if room.height > 0.0 { slid } else { x };
    [[x_above, y - up], [x_above, y + up], [x + across, y], [x - across, y]]
        .map(|centre| Rect::around(centre, size))
}

fn covers_at_most(frame: &Rect, area: &Rect, covers: &Array2<Cover>, most: Cover) -> bool {
    let left = (area.left - frame.left) as usize;
    let bottom = (frame.top + frame.height - area.top - area.height) as usize;
    let [width, height] = area.size();
    covers.slice(s![left..left + width, bottom..bottom + height]).iter().all(|&cover| cover <= most)
}
