//! The panels in which particles are drawn: over the potential, closer up, or on their own.

use super::set::ParticleSet;
use crate::diagnostic::Error;
use crate::formats::{Catalog, Header, Variable};
use crate::model::dimension::Dimension;
use crate::plot::cut::Cut;
use crate::plot::dump::{stored_field, time_text};
use crate::plot::positions::evenly_spaced;
use crate::plot::recorded_deck::RecordedDeck;
use crate::plot::render::{Curve, CurveStyle, LegendEntry, Panel, Swatch, palette};
use crate::plot::request::{PlotOptions, Request, refuse_if};
use crate::plot::run_files;
use crate::plot::side::{self, Coordinate, Reach, Side};
use crate::plot::units::{self, Unit};
use crate::plot::values::ValueAxis;
use crate::study::events::{Event, Watcher};

/// Tracks that spread over less than this share of the widest frame get a second, closer panel.
const NARROW: f64 = 0.06;

/// Files go by their names, or by their paths if two have one name.
fn legend(sets: &[ParticleSet]) -> Vec<LegendEntry> {
    let stems: Vec<String> = sets.iter().map(ParticleSet::stem).collect();
    let is_ambiguous = (1..stems.len()).any(|number| stems[..number].contains(&stems[number]));
    let entry = |(number, set): (usize, &ParticleSet)| LegendEntry {
        text: match is_ambiguous {
            true => set.file.display().to_string(),
            false => stems[number].trim_end_matches("_tracks").to_owned(),
        },
        swatch: Swatch::Line(palette::in_series(number, sets.len())),
    };
    sets.iter().enumerate().filter(|_| sets.len() > 1).map(entry).collect()
}

fn unit(column: &str) -> Unit {
    match column {
        "x" | "y" | "z" | "r" => Unit::Si(Dimension::LENGTH),
        "vx" | "vy" | "vz" => Unit::Si(Dimension::VELOCITY),
        "time" => Unit::Si(Dimension::TIME),
        _ => Unit::Unknown,
    }
}

/// Two columns of particles, one against the other.
pub(super) struct ParticleView<'a> {
    pub request: Request<'a>,
    pub sets: &'a [ParticleSet],
    /// Across, then up.
    pub shown: [&'a str; 2],
    pub curves: Vec<Curve>,
}

impl ParticleView<'_> {
    pub(super) fn note_other_runs(&self, watcher: &mut Watcher) {
        let deck = |set: &ParticleSet| {
            let run = &set.header.as_ref()?.run;
            Some((run.deck_text.clone(), run.overrides.clone(), run.refinement))
        };
        let first = &self.sets[0];
        if first.header.is_some() && self.sets.iter().any(|set| deck(set) != deck(first)) {
            watcher.tell(Event::Note(&format!(
                "note: the files are of different runs; the shapes and Phi are those of `{}`",
                first.file.display()
            )));
        }
    }

    /// The grid's plane that is shown, through the particles' mean position.
    pub(super) fn cut(&self) -> Option<Cut> {
        let (first, grid) = (&self.sets[0], self.sets[0].grid()?);
        let along = vec![first.grid_axis(self.shown[0])?, first.grid_axis(self.shown[1])?];
        let mean = |number: usize| {
            let (axis, values) = (&grid.axes[number], first.values(grid.axis_name(number)).ok()?);
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            Some(axis.at(axis.index_at(mean).round().max(0.0).min(axis.cells as f64)))
        };
        let through = (0..grid.dimensions).map(mean).collect::<Option<_>>()?;
        (along[0] != along[1]).then_some(Cut { along, through })
    }

    /// For a dump of particles, the potential of the same dump. For tracks, that of the first dump
    /// in which it is not the same everywhere, as it is when a sine wave starts.
    pub(super) fn potential(&self) -> Option<(Variable, Header)> {
        const TRIED_DUMPS: usize = 4;
        let first = &self.sets[0];
        let open = |dump: &str| {
            let ending = format!("Phi_{dump}.h5");
            let mut paths = run_files::beside(&first.file, &ending);
            let catalog = paths.find_map(|path| Catalog::open(&path).ok())?;
            let (variable, header) = (catalog.variable(Some("Phi")).ok()?, catalog.header()?);
            (Some(&header.grid) == first.grid()).then_some((variable, header))
        };
        if first.dumped_as.is_some() {
            return open(first.stem().rsplit('_').next()?);
        }
        let mut dumps = (0..TRIED_DUMPS).map_while(|dump| open(&dump.to_string()));
        dumps.find(|(variable, _)| self.varies(variable)).or_else(|| open("0"))
    }

    fn varies(&self, variable: &Variable) -> bool {
        let field = stored_field(self.request, variable, None);
        let coarse = |it: &Coordinate| evenly_spaced(it.extent, 8);
        let lattice: Vec<_> = field.coordinates.iter().map(coarse).collect();
        (field.sample)(0, &lattice).is_ok_and(|values| values.iter().any(|&it| it != values[0]))
    }

    /// Gives the panels, and where and when the potential is taken.
    pub(super) fn over_potential(
        &self,
        cut: &Cut,
        variable: &Variable,
        header: &Header,
        watcher: &mut Watcher,
    ) -> Result<(Vec<Panel>, Vec<String>), Error> {
        let options = self.request.options;
        let field = stored_field(self.request, variable, Some(header));
        let deck = RecordedDeck::of(header);
        let panel = |sides: &[Side], options: &PlotOptions, watcher: &mut Watcher| {
            let mut panel = field.panel(cut, sides, options)?;
            panel.map.iter_mut().for_each(|map| map.is_pale = true);
            panel.bodies = deck.bodies(cut, sides, watcher);
            panel.curves = self.with_images(sides);
            Ok::<_, Error>(panel)
        };
        let sides = side::sides(cut.shown(&field.coordinates), options)?;
        let mut panels = vec![panel(&sides, options, watcher)?];
        panels[0].legend = legend(self.sets);
        if let Some(closer) = close_up(&panels[0], &sides).filter(|_| options.window.is_empty()) {
            let stretched = PlotOptions { stretch: true, ..options.clone() };
            // The warnings have been given.
            let mut ignore = |_: Event| std::ops::ControlFlow::Continue(());
            // A range with one end may miss all the values in the closer view.
            let closer = panel(&closer, &stretched, &mut Watcher::new(&mut ignore)).ok();
            let remarks = vec!["below: a closer view, not to scale".to_owned()];
            panels.extend(closer.map(|closer| Panel { remarks, ..closer }));
        }
        let mut places = cut.places(&field.coordinates);
        places.extend(time_text(header).filter(|_| self.sets[0].dumped_as.is_none()));
        Ok((panels, places))
    }

    /// The curves, and their images in each mirror.
    fn with_images(&self, sides: &[Side]) -> Vec<Curve> {
        let mut curves = self.curves.clone();
        for (number, side) in sides.iter().enumerate().filter(|(_, side)| side.mirror.is_some()) {
            let mut images = curves.clone();
            for point in images.iter_mut().flat_map(|curve| &mut curve.points) {
                point[number] = side.reflection(point[number]).unwrap_or(f64::NAN);
            }
            curves.append(&mut images);
        }
        curves
    }

    /// A column as far as the particles reach. It is mirrored where the grid's axis is.
    fn coordinate(&self, number: usize) -> Coordinate {
        let (name, first) = (self.shown[number], &self.sets[0]);
        let of_grid = first.grid().zip(first.grid_axis(name));
        let of_grid = of_grid.and_then(|(grid, axis)| Coordinate::of_grid(grid)[axis].mirror_plane);
        Coordinate {
            mirror_plane: of_grid.or((name == "r").then_some(0.0)),
            ..Coordinate::new(name, unit(name), spread(&self.curves, number), Reach::Data)
        }
    }

    /// With no potential to colour, `--range` and `--log` are for the vertical axis.
    pub(super) fn bare_panel(
        &self,
        cut: Option<&Cut>,
        watcher: &mut Watcher,
    ) -> Result<Panel, Error> {
        let options = self.request.options;
        let mut sides = side::sides(vec![self.coordinate(0), self.coordinate(1)], options)?;
        let curves = self.with_images(&sides);
        let (across, is_windowed) = (sides[0].padded_scale(), sides[1].is_given != [false; 2]);
        let has_values = options.range.is_some() || options.log;
        let vertical = format!("--window {}; give its ends with --range", self.shown[1]);
        refuse_if(has_values && is_windowed, "--range or --log", &vertical)?;
        let up = match is_windowed {
            true => sides[1].padded_scale(),
            false => ValueAxis::new(self.shown[1], &unit(self.shown[1]), options)?
                .for_curves(&curves, across.range())?,
        };
        let spreads = sides.iter().all(|side| side.range[0] < side.range[1]);
        let mut panel = Panel {
            true_aspect: side::is_space(&sides) && spreads && !options.stretch && !options.log,
            legend: legend(self.sets),
            remarks: sides.iter().filter_map(Side::remark).collect(),
            ..Panel::new([across, up], curves)
        };
        if let Some((header, cut)) = self.sets[0].header.as_ref().zip(cut).filter(|_| !options.log)
        {
            // The shapes reach farther than the particles.
            for (side, whole) in sides.iter_mut().zip(cut.shown(&Coordinate::of_grid(&header.grid)))
            {
                side.coordinate = whole;
            }
            panel.bodies = RecordedDeck::of(header).bodies(cut, &sides, watcher);
        }
        Ok(panel)
    }
}

fn spread(curves: &[Curve], number: usize) -> [f64; 2] {
    units::extent(curves.iter().flat_map(|curve| &curve.points).map(|point| point[number]))
}

/// The sides of a closer view, if the tracks are too near each other to be told apart.
fn close_up(panel: &Panel, sides: &[Side]) -> Option<Vec<Side>> {
    let length = |[lower, upper]: [f64; 2]| upper - lower;
    let spreads = [0, 1].map(|number| spread(&panel.curves, number));
    let shares = [0, 1].map(|number| length(spreads[number]) / length(sides[number].range));
    let size = panel.relative_size();
    let is_narrow = (0..2).any(|number| shares[number] * size[number] < NARROW);
    let are_tracks = panel.curves.iter().any(|curve| curve.style == CurveStyle::Line);
    let would_help = shares.iter().all(|&share| share > 1e-6) && shares.iter().any(|&it| it < 0.5);
    let closer = |(side, [lower, upper]): (&Side, [f64; 2])| {
        let margin = 0.05 * (upper - lower);
        let range = [(lower - margin).max(side.range[0]), (upper + margin).min(side.range[1])];
        (range[0] < range[1]).then(|| Side { range, is_given: [true; 2], ..side.clone() })
    };
    (is_narrow && are_tracks && would_help)
        .then(|| sides.iter().zip(spreads).map(closer).collect())?
}
