//! The particles of one file, as tracks or as dots.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::diagnostic::Error;
use crate::formats::{Column, Header};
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
}

impl ParticleSet {
    pub(in crate::plot) fn tracks(file: &Path, columns: Vec<Column>) -> Self {
        Self::new(file, None, columns, run_files::header_beside(file))
    }

    pub(in crate::plot) fn dump(
        file: &Path,
        name: String,
        columns: Vec<Column>,
        header: Option<Header>,
    ) -> Self {
        Self::new(file, Some(name), columns, header)
    }

    fn new(
        file: &Path,
        dumped_as: Option<String>,
        mut columns: Vec<Column>,
        header: Option<Header>,
    ) -> Self {
        if let (Ok(x), Ok(y)) = (find(&columns, "x"), find(&columns, "y")) {
            let values = x.values.iter().zip(&y.values).map(|(x, &y)| x.hypot(y)).collect();
            columns.push(Column { name: "r".to_owned(), values });
        }
        Self { file: file.to_owned(), dumped_as, header, columns }
    }

    pub(super) fn stem(&self) -> String {
        self.file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn grid(&self) -> Option<&Grid> {
        self.header.as_ref().map(|header| &header.grid)
    }

    pub(super) fn values(&self, name: &str) -> Result<&[f64], Error> {
        Ok(&find(&self.columns, name)?.values)
    }

    /// The grid's own plane, or in 3-D the one in which the particles spread most.
    pub(super) fn default_columns(&self) -> [&str; 2] {
        // Another program has its own names, but VizSchema puts the coordinates first.
        if let [first, second, ..] = &self.columns[..]
            && self.dumped_as.is_some()
            && self.values("r").is_err()
        {
            return [&first.name, &second.name];
        }
        match self.grid().map(|grid| (grid.system, grid.dimensions)) {
            Some((CoordinateSystem::Cylindrical, _)) => ["z", "r"],
            Some((_, 1)) if self.values("time").is_ok() => ["time", "x"],
            Some((_, 1)) => ["x", "vx"],
            Some((_, 2)) => ["x", "y"],
            _ => {
                let spread = |name| {
                    let extent = self.values(name).map(|it| units::extent(it.iter().copied()));
                    extent.map_or(0.0, |[lower, upper]| upper - lower)
                };
                let mut names = ["x", "y", "z"];
                names.sort_by(|&a, &b| spread(b).total_cmp(&spread(a)));
                [names[0], names[1]]
            }
        }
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
