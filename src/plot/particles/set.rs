//! The particles of one file, as tracks or as dots.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::diagnostic::Error;
use crate::formats::{Column, Header, Particles};
use crate::numerics::grid::{CoordinateSystem, Grid};
use crate::plot::columns::find;
use crate::plot::render::Place;
use crate::plot::{run_files, units};

pub(in crate::plot) struct ParticleSet {
    pub(super) file: PathBuf,
    /// The name in a dump. `None` for tracks.
    pub(super) dumped_as: Option<String>,
    pub(super) header: Option<Header>,
    columns: Vec<Column>,
    /// Which of the columns give the position.
    coordinates: Vec<usize>,
}

impl ParticleSet {
    pub(in crate::plot) fn tracks(file: &Path, columns: Vec<Column>) -> Self {
        let place = |name| columns.iter().position(|column| column.name == name);
        let coordinates = ["x", "y", "z"].into_iter().filter_map(place).collect();
        let header = run_files::header_beside(file);
        Self { file: file.to_owned(), dumped_as: None, header, columns, coordinates }.with_radius()
    }

    pub(in crate::plot) fn dump(file: &Path, particles: Particles, header: Option<Header>) -> Self {
        let Particles { name, columns, coordinates } = particles;
        Self { file: file.to_owned(), dumped_as: Some(name), header, columns, coordinates }
            .with_radius()
    }

    fn with_radius(mut self) -> Self {
        if let (Ok(x), Ok(y), Err(_)) = (self.values("x"), self.values("y"), self.values("r")) {
            let values = x.iter().zip(y).map(|(x, &y)| x.hypot(y)).collect();
            self.columns.push(Column { name: "r".to_owned(), values });
        }
        self
    }

    pub(super) fn stem(&self) -> String {
        self.file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn grid(&self) -> Option<&Grid> {
        self.header.as_ref().map(|header| &header.grid)
    }

    /// Another program may put the species before each label, so `px` also finds `ion_px`.
    pub(super) fn values(&self, name: &str) -> Result<&[f64], Error> {
        let mut alike =
            self.columns.iter().filter(|it| self.header.is_none() && unprefixed(&it.name) == name);
        let only = alike.next().filter(|_| alike.next().is_none());
        Ok(&find(&self.columns, name).or_else(|error| only.ok_or(error))?.values)
    }

    /// The grid's own plane, or in 3-D the one in which the particles spread most.
    pub(super) fn default_columns(&self) -> [&str; 2] {
        match self.grid().map(|grid| (grid.system, grid.dimensions)) {
            Some((CoordinateSystem::Cylindrical, _)) => ["z", "r"],
            Some((_, 1)) if self.values("time").is_ok() => ["time", "x"],
            Some((_, 1)) => ["x", "vx"],
            Some((_, 2)) => ["x", "y"],
            _ => self.widest_columns(),
        }
    }

    /// Two coordinates, or else the only one and the first of the other columns.
    fn widest_columns(&self) -> [&str; 2] {
        let spread = |column: usize| {
            let [lower, upper] = units::extent(self.columns[column].values.iter().copied());
            upper - lower
        };
        let mut order = self.coordinates.clone();
        if order.len() == 3 {
            order.sort_by(|&a, &b| spread(b).total_cmp(&spread(a)));
        }
        order.extend((0..self.columns.len()).filter(|column| !self.coordinates.contains(column)));
        [0, 1].map(|rank| order.get(rank).map_or(["x", "y"][rank], |&it| &self.columns[it].name))
    }

    /// The grid's axis that a column runs along, if there is one.
    pub(super) fn grid_axis(&self, column: &str) -> Option<usize> {
        let grid = self.grid()?;
        (0..grid.dimensions).find(|&axis| grid.axis_name(axis) == column)
    }

    /// The points of each track, in the order of the particles; for a dump, one list of all.
    pub(super) fn paths(&self, shown: [&str; 2]) -> Result<Vec<Vec<Place>>, Error> {
        let points = self.values(shown[0])?.iter().zip(self.values(shown[1])?);
        let points = points.map(|(&across, &up)| [across, up]);
        if self.dumped_as.is_some() {
            return Ok(vec![points.collect()]);
        }
        // A longer step than these goes out at one periodic face and in at the other.
        let longest = shown.map(|column| {
            let axis = self.grid().zip(self.grid_axis(column)).map(|(grid, axis)| &grid.axes[axis]);
            axis.filter(|it| it.periodic).map_or(f64::INFINITY, |it| (it.upper - it.lower) / 2.0)
        });
        let mut tracks: BTreeMap<u64, Vec<Place>> = BTreeMap::new();
        for (&particle, point) in self.columns[0].values.iter().zip(points) {
            let track = tracks.entry(particle as u64).or_default();
            let wraps = |last: &Place| (0..2).any(|it| (point[it] - last[it]).abs() > longest[it]);
            if track.last().is_some_and(wraps) {
                track.push([f64::NAN; 2]);
            }
            track.push(point);
        }
        Ok(tracks.into_values().collect())
    }
}

/// `px` for `ion_px`.
fn unprefixed(label: &str) -> &str {
    label.rsplit(['_', '.', '/']).next().unwrap_or(label)
}
