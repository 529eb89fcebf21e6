//! Tracks and dumps of particles, over the potential where the run has dumped it.

mod set;
mod view;

pub(super) use set::ParticleSet;
use view::ParticleView;

use super::render::{Curve, CurveStyle, Figure, Place, palette};
use super::request::{Request, SEVERAL_FILES, refuse_if};
use super::{cut, units};
use crate::diagnostic::Error;
use crate::model::dimension::Dimension;
use crate::study::events::Watcher;

const OPTIONS: &[&str] =
    &["--x", "--y", "--stretch", "--range", "--log", "--mirror", SEVERAL_FILES];

/// The first set decides the plane, the shapes and the potential.
pub(super) fn figure(
    request: Request,
    sets: Vec<ParticleSet>,
    watcher: &mut Watcher,
) -> Result<Figure, Error> {
    request.allow_only(OPTIONS, "particles")?;
    let options = request.options;
    refuse_if(options.y.len() > 1, "several columns in --y", "particles")?;
    let [across, up] = sets[0].default_columns();
    let shown = [options.x.as_deref().unwrap_or(across), options.y.first().map_or(up, |it| it)];
    let view = ParticleView { request, sets: &sets, shown, curves: curves(&sets, shown)? };
    view.note_other_runs(watcher);

    let cut = view.cut();
    let potential = cut.as_ref().and_then(|_| view.potential());
    let (panels, places) = match (&cut, &potential) {
        (Some(cut), Some((variable, header))) => {
            view.over_potential(cut, variable, header, watcher)?
        }
        _ => (vec![view.bare_panel(cut.as_ref(), watcher)?], Vec::new()),
    };
    let background = (!places.is_empty()).then(|| cut::title(", over Phi", &places));
    Ok(Figure { title: title(&sets) + &background.unwrap_or_default(), panels })
}

fn title(sets: &[ParticleSet]) -> String {
    match (sets, &sets[0].dumped_as, &sets[0].header) {
        ([_], Some(name), Some(header)) => {
            format!("{name} at t = {}", units::text(header.time, Dimension::TIME))
        }
        ([_], Some(name), None) => name.clone(),
        ([only], None, _) => only.stem().replace('_', " "),
        _ if sets.iter().all(|set| set.dumped_as.is_none()) => "tracks".to_owned(),
        _ => "particles".to_owned(),
    }
}

/// Each of several files has its colour. The tracks of a single file each have their own, and many
/// are coloured in the order of their starting points, which shows where rays cross.
fn curves(sets: &[ParticleSet], shown: [&str; 2]) -> Result<Vec<Curve>, Error> {
    let mut curves = Vec::new();
    for (number, set) in sets.iter().enumerate() {
        let mut paths = set.paths(shown)?;
        let count = paths.len();
        if count > palette::DISTINCT_COLOURS && set.dumped_as.is_none() {
            let start = |path: &Vec<Place>| [path[0][1], path[0][0]];
            paths.sort_by(|a, b| {
                let (a, b) = (start(a), start(b));
                a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
            });
        }
        let style = if set.dumped_as.is_some() { CurveStyle::Dots } else { CurveStyle::Line };
        for (rank, points) in paths.into_iter().enumerate() {
            let colour = match sets.len() {
                1 => palette::in_series(rank, count),
                files => palette::in_series(number, files),
            };
            curves.push(Curve { name: String::new(), points, style, colour });
        }
    }
    Ok(curves)
}
