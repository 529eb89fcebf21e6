//! What a convergence study found, as text and as JSON.

use std::fmt;
use std::iter::once;

use serde_json::{Map, Value, json};

use super::estimate::{Series, Trend};
use super::levels::Level;
use super::samples::{Sample, Samples};
use crate::diagnostic::wording::{aligned, shape_text};
use crate::model::dimension::{Dimension, all_digits, display_unit, readable};

/// The results of a deck on finer and finer grids. It displays as the table that `vsd converge`
/// prints.
///
/// ```
/// let deck = vsdeck::Deck::from_text(
///     "Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }
///      Dirichlet { surface = other_faces; value = sin(x) * exp(y) }
///      Output middle = value_at(Phi, [0.5, 0.5])",
///     &[],
/// )?;
/// let found: vsdeck::Convergence = deck.converge(&Default::default(), vsdeck::print_warnings)?;
/// let middle: &vsdeck::ConvergedResult = &found.results[0];
/// assert_eq!(middle.trend, vsdeck::Trend::Even);
/// let truth = 0.5_f64.sin() * 0.5_f64.exp();
/// assert!((middle.extrapolated.unwrap() - truth).abs() < middle.error.unwrap());
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Convergence {
    /// The `--refine` of each grid, coarsest first.
    pub factors: Vec<f64>,
    /// For each grid, its cells along each axis.
    pub cells: Vec<Vec<usize>>,
    /// The deck's Outputs, then the charge of each named electrode, then the energy.
    pub results: Vec<ConvergedResult>,
    has_steps: bool,
    has_mirrors: bool,
}

/// One result of a [`Convergence`], at the last step. Numbers are in SI.
#[derive(Clone, Debug, PartialEq)]
pub struct ConvergedResult {
    /// As in the history, such as `stress`, `anode.charge` or `energy`.
    pub name: String,
    /// As a deck would write it. It is empty for a plain number.
    pub unit: String,
    /// One for each grid. One that is not finite is NaN.
    pub values: Vec<f64>,
    /// How the values change, which decides what can be said of their limit.
    pub trend: Trend,
    /// The power of the cell size that fits the last three values, if they all move one way.
    pub order: Option<f64>,
    /// The estimate for cells of no size. Unless the trend is even, it is the last value.
    pub extrapolated: Option<f64>,
    /// How far the true value may lie from `extrapolated`. Both are `None` if there is no limit.
    pub error: Option<f64>,
    dimension: Dimension,
}

impl Convergence {
    /// `samples` has the same results for each level.
    pub(super) fn new(levels: &[Level], samples: &[Samples]) -> Self {
        let cells: Vec<_> = levels.iter().map(|level| level.cells.clone()).collect();
        let Samples { results, caveats } = &samples[samples.len() - 1];
        let result = |(number, finest): (usize, &Sample)| {
            let values: Vec<_> = samples.iter().map(|level| level.results[number].value).collect();
            let may_be_at_corner = finest.uses_extreme && !caveats.peak_is_resolved;
            let estimate =
                Series { cells: &cells, values: &values, floor: finest.floor, may_be_at_corner }
                    .estimate();
            ConvergedResult {
                name: finest.name.clone(),
                unit: finest.dimension.familiar_unit(),
                values,
                trend: estimate.trend,
                order: estimate.order,
                extrapolated: estimate.limit.map(|limit| limit.value),
                error: estimate.limit.map(|limit| limit.error),
                dimension: finest.dimension,
            }
        };
        Self {
            factors: levels.iter().map(|level| level.factor).collect(),
            results: results.iter().enumerate().map(result).collect(),
            cells,
            has_steps: levels[0].model.settings.number_of_steps > 0,
            has_mirrors: !caveats.mirrors.is_empty(),
        }
    }

    /// The fields of `vsd converge --json`.
    pub fn to_json(&self) -> Value {
        let result = |it: &ConvergedResult| {
            let fields = json!({
                "values": it.values,
                "order": it.order,
                "extrapolated": it.extrapolated,
                "error": it.error,
                "trend": it.trend.to_string(),
                "unit": it.unit,
            });
            (it.name.clone(), fields)
        };
        let results: Map<_, _> = self.results.iter().map(result).collect();
        json!({ "refine": self.factors, "cells": self.cells, "results": results })
    }

    /// What the table's words mean, and what its errors leave out.
    fn remarks(&self) -> impl Iterator<Item = &'static str> {
        let has = |trend| self.results.iter().any(|result| result.trend == trend);
        let remarks = [
            (
                has(Trend::Uneven),
                "An uneven result is not extrapolated, and has a wider error. Finer grids may settle it.",
            ),
            (
                has(Trend::Unbounded),
                "A result grows without bound at a sharp corner, or where the cells are too large for a small radius.",
            ),
            (self.has_mirrors, "Totals are those of the modelled part, without its mirror image."),
            (
                self.has_steps,
                "These are the results of the last step. All grids have the same time step, so its error is not counted.",
            ),
        ];
        remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark))
    }
}

impl ConvergedResult {
    fn row(&self) -> Vec<String> {
        let value =
            |&it: &f64| if it.is_nan() { "NaN".into() } else { readable(it, self.dimension) };
        let order = self.order.map(|order| format!("{order:.2}")).unwrap_or_default();
        let values = self.values.iter().map(value);
        once(self.name.clone()).chain(values).chain([order, self.conclusion()]).collect()
    }

    fn conclusion(&self) -> String {
        let bar = |(value, error)| with_error(value, error, self.dimension);
        match (self.extrapolated.zip(self.error).map(bar), self.trend) {
            (Some(bar), Trend::Even) => bar,
            (Some(bar), trend) => format!("{bar}, {trend}"),
            (None, Trend::Unbounded) => "grows without bound".into(),
            (None, trend) => trend.to_string(),
        }
    }
}

/// Such as `55.632 ± 0.015 pF`. The error has two digits, and is rounded up far enough to cover the
/// rounding of the value.
fn with_error(value: f64, error: f64, dimension: Dimension) -> String {
    if error == 0.0 {
        return readable(value, dimension);
    }
    let magnitude = value.abs().max(error);
    let (size, unit) = display_unit(magnitude, dimension);
    let power = (magnitude / size).log10().floor() as i32;
    let power = if (-3..6).contains(&power) { 0 } else { power };
    let [value, error] = [value, error].map(|it| it / size / 10f64.powi(power));
    let last_digit = error.log10().floor() as i32 - 1;
    let step = 10f64.powi(last_digit);
    // Adding zero turns -0 into 0.
    let rounded = (value / step).round() * step + 0.0;
    let error = ((error + (rounded - value).abs()) / step).ceil() * step;
    let decimals = (-last_digit).max(0) as usize;
    let pair = format!("{rounded:.decimals$} ± {error:.decimals$}");
    let text =
        if power == 0 { format!("{pair} {unit}") } else { format!("({pair})e{power} {unit}") };
    text.trim_end().to_owned()
}

impl fmt::Display for Convergence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let header = |title: &str, columns: Vec<String>, last: [&str; 2]| -> Vec<String> {
            once(title.to_owned()).chain(columns).chain(last.map(str::to_owned)).collect()
        };
        let factors = self.factors.iter().map(|&factor| all_digits(factor)).collect();
        let cells = self.cells.iter().map(|cells| shape_text(cells)).collect();
        let headers =
            [header("--refine", factors, ["", ""]), header("Cells", cells, ["Order", "Limit"])];
        let results = self.results.iter().map(ConvergedResult::row);
        let mut lines = aligned(&headers.into_iter().chain(results).collect::<Vec<_>>());
        lines.insert(2, String::new());
        lines.extend(self.remarks().next().map(|_| String::new()));
        lines.extend(self.remarks().map(str::to_owned));
        formatter.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_bar_covers_the_exact_one() {
        for (value, error, dimension, text) in [
            (55.6324e-12, 0.0139e-12, Dimension::CAPACITANCE, "55.632 ± 0.015 pF"),
            (3543.2, 123.0, Dimension::NONE, "3540 ± 130"),
            (-1e-13, 2.04e-8, Dimension::VOLTAGE, "0 ± 21 nV"),
            (1.60218e-19, 3.05e-22, Dimension::CHARGE, "(1.6022 ± 0.0031)e-19 C"),
            (0.0, 0.0, Dimension::VOLTAGE, "0 V"),
        ] {
            assert_eq!(with_error(value, error, dimension), text);
        }
    }
}
