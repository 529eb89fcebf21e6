//! Units: of what is drawn, of the scales that suit it, and of the intervals that a user gives.

use super::render::Scale;
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language;
use crate::model::dimension::{self, Dimension};
use crate::study::arguments::split_outside_brackets;

/// What the numbers that are drawn are measured in.
#[derive(Clone, PartialEq)]
pub(super) enum Unit {
    Si(Dimension),
    /// The SI unit of a dimension that nothing states.
    Unknown,
    /// What another program's file calls its unit.
    Foreign(String),
}

impl Unit {
    pub(super) fn of(dimension: Option<Dimension>) -> Self {
        dimension.map_or(Self::Unknown, Self::Si)
    }

    /// The unit that a dump gives as this text.
    pub(super) fn named(text: &str) -> Self {
        if ["", "1"].contains(&text) {
            return Self::Unknown;
        }
        let one = format!("1 {}", text.replace('³', "^3").replace('²', "^2"));
        match language::quantity(&mut Sources::default(), "units", &one, None) {
            // As a dimension, a pressure would be labelled in J/m^3.
            Ok((1.0, Some(dimension))) if text != "Pa" => Self::Si(dimension),
            _ => Self::Foreign(text.to_owned()),
        }
    }

    /// The size and the name of the multiple that suits `magnitude`.
    pub(super) fn multiple(&self, magnitude: f64) -> (f64, String) {
        match self {
            &Self::Si(dimension) => {
                // A range that ends a rounding error short of 1 kV is still one of kilovolts.
                let (size, unit) = dimension::display_unit(1.001 * magnitude, dimension);
                (size, with_micro_sign(&unit))
            }
            Self::Unknown => (1.0, String::new()),
            Self::Foreign(unit) => (1.0, unit.clone()),
        }
    }

    /// A scale in the multiple that suits `magnitude`, so that two axes can share one.
    pub(super) fn scale(&self, name: &str, range: [f64; 2], magnitude: f64) -> Scale {
        let (size, unit) = self.multiple(magnitude);
        Scale::new(name, range, size, &unit)
    }

    pub(super) fn text(&self, value: f64) -> String {
        match self {
            &Self::Si(dimension) => text(value, dimension),
            Self::Unknown => text(value, Dimension::NONE),
            Self::Foreign(unit) => format!("{} {unit}", text(value, Dimension::NONE)),
        }
    }

    pub(super) fn interval_text(&self, [lower, upper]: [f64; 2]) -> String {
        format!("from {} to {}", self.text(lower), self.text(upper))
    }

    /// The value of a constant that `option` gives. For a foreign unit it is a plain number.
    pub(super) fn read(&self, option: &str, text: &str) -> Result<f64, Error> {
        let expected = match *self {
            Self::Si(dimension) => Some(dimension),
            Self::Unknown => None,
            Self::Foreign(_) => Some(Dimension::NONE),
        };
        let mut sources = Sources::default();
        match language::quantity(&mut sources, option, text, expected) {
            Ok((value, _)) => Ok(value),
            Err(errors) => Err(Error::reported(ErrorKind::Usage, Report::new(errors, sources))),
        }
    }

    /// The ends of `A:B`, either of which may be left out.
    pub(super) fn read_ends(&self, option: &str, text: &str) -> Result<[Option<f64>; 2], Error> {
        let &[lower, upper] = &split_outside_brackets(text, ':')[..] else {
            let message = format!("{option} takes two ends with a colon, as in 0:5, not `{text}`");
            return Err(Error::usage(message));
        };
        let end = |text: &str| (!text.is_empty()).then(|| self.read(option, text)).transpose();
        match [end(lower)?, end(upper)?] {
            [Some(lower), Some(upper)] if lower >= upper => Err(Error::usage(format!(
                "{option} runs {}; the lower end comes first, and each end has its own unit",
                self.interval_text([lower, upper])
            ))),
            ends => Ok(ends),
        }
    }
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

pub(super) fn magnitude([lower, upper]: [f64; 2]) -> f64 {
    lower.abs().max(upper.abs())
}

/// A value for a title.
pub(super) fn text(value: f64, dimension: Dimension) -> String {
    with_micro_sign(&dimension::readable(value + 0.0, dimension)).replace('-', "\u{2212}")
}

/// No unit that is printed has a `u` other than the prefix.
fn with_micro_sign(text: &str) -> String {
    text.replace('u', "\u{b5}")
}
