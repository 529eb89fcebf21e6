//! Finds the roomiest place in a body, for its label.

use crate::plot::render::Body;

/// The intervals along the two axes that a body takes up through one of its points.
pub(super) type Room = [[f64; 2]; 2];

/// `None` if no part of the body lies within `view`.
pub(super) fn find(body: &Body, view: Room) -> Option<Room> {
    let bounds = [0, 1].map(|axis| common(body.bounds[axis], view[axis]));
    let bounds = [bounds[0]?, bounds[1]?];
    // Few lines are enough but for a body of small pieces that lie far apart.
    [15, 1201].into_iter().find_map(|lines| best_on_lines(body, bounds, lines))
}

fn common(one: [f64; 2], other: [f64; 2]) -> Option<[f64; 2]> {
    Some([one[0].max(other[0]), one[1].min(other[1])]).filter(|[from, to]| from <= to)
}

/// Tries the middle of each chord of some lines along each axis.
fn best_on_lines(body: &Body, bounds: Room, lines: usize) -> Option<Room> {
    let chords = |along: usize, position: f64| {
        let all = (body.chords)(along, position).into_iter();
        all.filter_map(move |chord| common(chord, bounds[along]))
    };
    let mut rooms = Vec::new();
    for (along, other) in [(0, 1), (1, 0)] {
        let [lower, upper] = bounds[other];
        for line in 0..lines {
            let position = lower + (upper - lower) * (line as f64 + 0.5) / lines as f64;
            let Some(chord) =
                chords(along, position).max_by(|a, b| length(a).total_cmp(&length(b)))
            else {
                continue;
            };
            let mut across = chords(other, chord[0].midpoint(chord[1]));
            let across = across.find(|&[from, to]| (from..=to).contains(&position));
            let mut room = [chord; 2];
            // In one dimension a body is a band of the whole height.
            let is_band = body.bounds[other][0].is_infinite();
            room[other] = across.unwrap_or(if is_band { bounds[other] } else { [position; 2] });
            rooms.push(room);
        }
    }
    let shares = |room: &Room| {
        [0, 1].map(|it| length(&room[it]) / length(&bounds[it]).max(f64::MIN_POSITIVE))
    };
    let off_centre = |room: &Room| {
        let offset =
            |axis: usize| (room[axis][0] + room[axis][1] - bounds[axis][0] - bounds[axis][1]).abs();
        (0..2).map(|axis| offset(axis) / length(&bounds[axis]).max(f64::MIN_POSITIVE)).sum::<f64>()
    };
    let merit = |room: &Room| shares(room).iter().product::<f64>() - 1e-3 * off_centre(room);
    rooms.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))
}

fn length(&[from, to]: &[f64; 2]) -> f64 {
    to - from
}
