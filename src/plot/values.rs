//! The scale of the values in a picture, which `--range` and `--log` set.

use super::render::{Curve, Scale};
use super::request::PlotOptions;
use super::units::{self, Unit};
use crate::diagnostic::Error;

/// Unless a range is given, a logarithmic scale ends at this fraction of the largest value. What is
/// smaller is mostly rounding.
const SMALLEST_ON_A_MAP: f64 = 1e-6;
const SMALLEST_ON_A_CURVE: f64 = 1e-16;

/// At each end, this share of a map's area may be a peak that the colour bar leaves out.
const PEAK_SHARE: f64 = 0.02;

pub(super) struct ValueAxis {
    name: String,
    unit: Unit,
    given: [Option<f64>; 2],
    is_logarithmic: bool,
}

/// A scale that was fitted to some values.
pub(super) struct Fitted {
    pub scale: Scale,
    /// Whether there are values below it, and above it.
    pub overflows: [bool; 2],
    /// Says how far those go.
    pub remark: Option<String>,
}

impl ValueAxis {
    pub(super) fn new(name: &str, unit: &Unit, options: &PlotOptions) -> Result<Self, Error> {
        let given =
            options.range.as_ref().map(|text| unit.read_ends("--range", text)).transpose()?;
        let given = given.unwrap_or_default();
        if options.log && given.iter().flatten().any(|&end| end <= 0.0) {
            return Err(Error::usage(
                "with --log, --range is one of magnitudes: give ends above 0, or leave one out",
            ));
        }
        Ok(Self { name: name.to_owned(), unit: unit.clone(), given, is_logarithmic: options.log })
    }

    /// The vertical axis for the part of some curves that lies within `across`.
    pub(super) fn for_curves(&self, curves: &[Curve], across: [f64; 2]) -> Result<Scale, Error> {
        let values = curves.iter().flat_map(|curve| values_within(curve, across)).collect();
        let fitted = self.fit(values, &[], SMALLEST_ON_A_CURVE, false)?;
        Ok(fitted.scale.padded(self.given.map(|end| end.is_none())))
    }

    /// A colour bar. A field that `has_peaks`, as at sharp edges, would be all one colour if the bar
    /// reached them. So would any, if it reached the `unseen` values in cells too small for the map.
    pub(super) fn for_map(
        &self,
        values: Vec<f64>,
        unseen: &[f64],
        has_peaks: bool,
    ) -> Result<Fitted, Error> {
        self.fit(values, unseen, SMALLEST_ON_A_MAP, has_peaks)
    }

    fn fit(
        &self,
        mut values: Vec<f64>,
        unseen: &[f64],
        smallest: f64,
        has_peaks: bool,
    ) -> Result<Fitted, Error> {
        values.retain(|value| value.is_finite());
        // Zeros alone have no place on a logarithmic scale.
        let is_logarithmic = self.is_logarithmic
            && (self.given[0].is_some() || values.iter().any(|&value| value != 0.0));
        let is_signed = is_logarithmic && values.iter().any(|&value| value < 0.0);
        let name = if is_signed { format!("|{}|", self.name) } else { self.name.clone() };
        if is_logarithmic {
            values = values.into_iter().map(f64::abs).filter(|&size| size > 0.0).collect();
        }
        let extent = units::extent(values.iter().copied());
        let automatic = if is_logarithmic {
            [extent[0].max(smallest * self.given[1].unwrap_or(extent[1])), extent[1]]
        } else if has_peaks && self.given == [None; 2] {
            without_peaks(values, extent)
        } else {
            extent
        };
        let unseen = unseen.iter().filter(|&&value| !is_logarithmic || value != 0.0);
        let unseen = unseen.map(|&value| if is_logarithmic { value.abs() } else { value });
        let (seen, extent) = (extent, units::extent(unseen.chain(extent)));
        // What is only a little beyond the seen values costs the colours nothing.
        let is_near = |end: usize| (extent[end] - seen[end]).abs() <= 0.1 * (seen[1] - seen[0]);
        let reaches = |end: usize| automatic[end] == seen[end] && !is_logarithmic && is_near(end);
        let automatic = [0, 1].map(|end| if reaches(end) { extent[end] } else { automatic[end] });
        let range = [0, 1].map(|end| self.given[end].unwrap_or(automatic[end]));
        if self.given != [None; 2] && range[0] >= range[1] && extent[0] <= extent[1] {
            let values = self.unit.interval_text(extent);
            return Err(Error::usage(format!("--range misses {name}, which runs {values}")));
        }
        let (size, unit) = self.unit.multiple(units::magnitude(range));
        let scale = if is_logarithmic { Scale::logarithmic } else { Scale::new };
        let overflows = [extent[0] < range[0], extent[1] > range[1]];
        let remark = match overflows {
            [false, false] => None,
            [true, false] => Some(format!("{name} goes down to {}", self.unit.text(extent[0]))),
            [false, true] => Some(format!("{name} goes up to {}", self.unit.text(extent[1]))),
            [true, true] => Some(format!("{name} runs {}", self.unit.interval_text(extent))),
        };
        Ok(Fitted { scale: scale(&name, range, size, &unit), overflows, remark })
    }
}

/// The values of a curve within an interval, and where it crosses the ends of that.
fn values_within(curve: &Curve, [lower, upper]: [f64; 2]) -> impl Iterator<Item = f64> {
    let inside = curve.points.iter().filter(move |point| (lower..=upper).contains(&point[0]));
    let crossings = curve.points.windows(2).flat_map(move |pair| {
        let ([x, y], [next_x, next_y]) = (pair[0], pair[1]);
        let shares = [lower, upper].map(|end| (end - x) / (next_x - x)).into_iter();
        shares
            .filter(|&share| share > 0.0 && share < 1.0)
            .map(move |share| y + share * (next_y - y))
    });
    inside.map(|point| point[1]).chain(crossings)
}

/// The range of the bulk of the values, if that is under half of their `extent`.
fn without_peaks(mut values: Vec<f64>, extent: [f64; 2]) -> [f64; 2] {
    // The inside of conductors says nothing of the field.
    values.retain(|&value| value != 0.0);
    let Some(last) = values.len().checked_sub(1) else { return extent };
    let skipped = (PEAK_SHARE * last as f64) as usize;
    let [lower, upper] = [skipped, last - skipped]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
    let bulk =
        [if extent[0] >= 0.0 { 0.0 } else { lower }, if extent[1] <= 0.0 { 0.0 } else { upper }];
    let share = (bulk[1] - bulk[0]) / (extent[1] - extent[0]);
    // A bulk that is next to nothing is the tail of something small, which is the thing to see.
    if (1e-4..0.5).contains(&share) { bulk } else { extent }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::dimension::Dimension;

    fn fitted(range: Option<&str>, log: bool, values: Vec<f64>) -> Fitted {
        let options = PlotOptions { range: range.map(String::from), log, ..Default::default() };
        let axis = ValueAxis::new("U", &Unit::Si(Dimension::VOLTAGE), &options).unwrap();
        axis.for_map(values, &[], true).unwrap()
    }

    #[test]
    fn a_peak_is_left_out_of_the_colours_and_is_named() {
        let ramp = || (0..=100).map(f64::from);
        assert_eq!(fitted(None, false, ramp().collect()).scale.range(), [0.0, 100.0]);
        let peaked = fitted(None, false, ramp().chain([5e3]).collect());
        assert_eq!((peaked.scale.range(), peaked.overflows), ([0.0, 99.0], [false, true]));
        assert_eq!(peaked.remark.unwrap(), "U goes up to 5 kV");
    }

    #[test]
    fn an_end_that_is_not_given_follows_the_values() {
        assert_eq!(fitted(Some(":2 kV"), false, vec![-3.0, 9e3]).scale.range(), [-3.0, 2e3]);
        let magnitudes = fitted(None, true, vec![-50.0, 0.0, 0.5, f64::NAN]).scale;
        assert_eq!((magnitudes.range(), &*magnitudes.label), ([0.5, 50.0], "|U| (V)"));
    }
}
