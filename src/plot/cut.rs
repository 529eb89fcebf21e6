//! The plane or the line that a picture shows, which `--slice` and `--line` choose.

use super::request::{PlotOptions, refuse_if};
use super::side::Coordinate;
use crate::diagnostic::Error;
use crate::study::arguments::split_outside_brackets;

#[derive(Clone)]
pub(super) struct Cut {
    /// The coordinates that go across and, for a plane, up.
    pub along: Vec<usize>,
    /// A value for each coordinate. Those of the coordinates that it runs along mean nothing.
    pub through: Vec<f64>,
}

impl Cut {
    /// `coordinates` are those of space, and then perhaps the time. `normal` is the axis that a
    /// slice is normal to unless one is asked for.
    pub(super) fn chosen(
        coordinates: &[Coordinate],
        normal: usize,
        options: &PlotOptions,
        subject: &str,
    ) -> Result<Self, Error> {
        let dimensions = coordinates.iter().filter(|coordinate| !coordinate.is_time()).count();
        let is_sliced = options.slice.is_some();
        refuse_if(is_sliced && dimensions < 3, "--slice", &format!("{subject} that is not 3-D"))?;
        refuse_if(is_sliced && options.line.is_some(), "--slice", "--line")?;
        let through = coordinates.iter().map(usual_position).collect();
        let mut cut = Self { along: (0..dimensions.max(1)).collect(), through };
        if let Some(line) = &options.line {
            cut.along = vec![cut.read_line(coordinates, line)?];
        } else if dimensions == 3 {
            let slice = options.slice.as_deref();
            let given = slice.map(|text| cut.read_part(&coordinates[..3], "--slice", text));
            cut.along.remove(given.transpose()?.unwrap_or(normal));
        }
        refuse_if(
            options.stretch && cut.along.len() == 1,
            "--stretch",
            "a picture along one axis",
        )?;
        Ok(cut)
    }

    /// Reads `AXIS` or `AXIS=POSITION`, and gives the axis.
    fn read_part(
        &mut self,
        among: &[Coordinate],
        option: &str,
        text: &str,
    ) -> Result<usize, Error> {
        let (name, position) = text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b)));
        let axis = among.iter().position(|it| it.is_called(name.trim())).ok_or_else(|| {
            let names: Vec<_> = among.iter().map(|it| it.name.as_str()).collect();
            Error::usage(format!("{option} takes {}, not `{name}`", names.join(", ")))
        })?;
        if let Some(position) = position {
            if among[axis].is_time() {
                return Err(Error::usage(format!("give the time with --time, not in {option}")));
            }
            self.through[axis] = among[axis].unit.read(option, position)?;
            if !among[axis].reaches(self.through[axis]) {
                return Err(among[axis].missed_by(&format!("the {}", &option[2..])));
            }
        }
        Ok(axis)
    }

    /// Gives the axis that is named without a position, or else the one that is not named.
    fn read_line(&mut self, coordinates: &[Coordinate], text: &str) -> Result<usize, Error> {
        let mut unnamed: Vec<usize> = (0..coordinates.len()).collect();
        let mut free = Vec::new();
        for part in split_outside_brackets(text, ',') {
            let axis = self.read_part(coordinates, "--line", part)?;
            if !unnamed.contains(&axis) {
                return Err(Error::usage(format!("--line gives {} twice", coordinates[axis].name)));
            }
            unnamed.retain(|&other| other != axis);
            free.extend((!part.contains('=')).then_some(axis));
        }
        if unnamed.len() > 1 {
            unnamed.retain(|&axis| !coordinates[axis].is_time());
        }
        match (&free[..], &unnamed[..]) {
            (&[axis], _) | (&[], &[axis]) => Ok(axis),
            _ => {
                let place = coordinates.get(1).map(|other| format!(",{}=0", other.name));
                Err(Error::usage(format!(
                    "--line takes the one axis that it runs along, and its place on the others, \
                     as in --line {}{}",
                    coordinates[0].name,
                    place.unwrap_or_default()
                )))
            }
        }
    }

    /// The coordinates that it runs along.
    pub(super) fn shown(&self, coordinates: &[Coordinate]) -> Vec<Coordinate> {
        self.along.iter().map(|&axis| coordinates[axis].clone()).collect()
    }

    /// Where it lies, such as `y = 2 mm`, for each of the other coordinates.
    pub(super) fn places(&self, coordinates: &[Coordinate]) -> Vec<String> {
        let fixed = coordinates.iter().enumerate().filter(|(axis, _)| !self.along.contains(axis));
        fixed
            .map(|(axis, it)| format!("{} = {}", it.name, it.unit.text(self.through[axis])))
            .collect()
    }
}

/// The middle; but as near the axis as can be, and at the start of time.
fn usual_position(coordinate: &Coordinate) -> f64 {
    let [lower, upper] = coordinate.extent;
    if coordinate.is_called("r") || coordinate.is_time() { lower } else { lower.midpoint(upper) }
}

/// Such as `Phi at y = 2 mm, t = 1 ns`.
pub(super) fn title(name: &str, places: &[String]) -> String {
    if places.is_empty() { name.to_owned() } else { format!("{name} at {}", places.join(", ")) }
}
