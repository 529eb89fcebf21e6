//! The values that a sweep gives its Parameters, and their combinations.

use std::str::FromStr;

use crate::language::Override;
use crate::numerics::grid::DecimalPair;
use crate::study::arguments::split_outside_brackets;

const MOST_RUNS: usize = 100_000;

/// A Parameter, and the values that a sweep gives it in turn. It parses from the text that
/// `vsd sweep --vary` takes.
///
/// ```
/// let range: vsdeck::Variation = "gap = 1 mm : 2 mm : 3".parse()?;
/// assert_eq!(range, vsdeck::Variation::new("gap", ["1 mm", "1.5 mm", "2 mm"]));
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variation {
    /// The Parameter.
    pub name: String,
    /// Each value as a deck would write it.
    pub values: Vec<String>,
}

impl Variation {
    /// A variation over a list of expressions.
    pub fn new(name: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self {
            name: name.to_owned(),
            values: values.into_iter().map(|it| it.to_string()).collect(),
        }
    }
}

impl FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Ok(Override { name, expression }) = text.parse() else {
            return Err(
                "write a Parameter and its values, such as gap=1mm,2mm or gap=1mm:5mm:9".into()
            );
        };
        let mut values = Vec::new();
        for entry in split_outside_brackets(&expression, ',') {
            match split_outside_brackets(entry, ':')[..] {
                [""] => return Err("a value is missing beside a comma".into()),
                [value] => values.push(value.to_owned()),
                [first, last, count] => values.extend(evenly_spaced(first, last, count)?),
                _ => return Err(format!("`{entry}` is no range; write FIRST:LAST:COUNT")),
            }
            if values.len() > MOST_RUNS {
                return Err(too_many_runs());
            }
        }
        Ok(Self { name, values })
    }
}

/// The values are expressions, so that the checker sees their units.
fn evenly_spaced(first: &str, last: &str, count: &str) -> Result<Vec<String>, String> {
    let Some(count) = count.parse().ok().filter(|count| (2..=MOST_RUNS).contains(count)) else {
        return Err(format!("the count `{count}` must be a whole number from 2 to {MOST_RUNS}"));
    };
    let gaps = count - 1;
    let literals = in_one_unit(first, last);
    let between = (1..gaps).map(|i| match literals {
        // Exact in decimals, so that 1 mm to 5 mm passes through the very number `3 mm`.
        Some((ends, unit)) => {
            let number =
                DecimalPair::new(ends, gaps as u64).combined([gaps - i, i].map(|n| n as u64));
            format!("{number:?} {unit}").trim_end().to_owned()
        }
        None => format!("(({first})*{} + ({last})*{i})/{gaps}", gaps - i),
    });
    Ok([first.to_owned()].into_iter().chain(between).chain([last.to_owned()]).collect())
}

/// The numbers and the unit of two literals such as `1mm` and `5 mm`. A bare 0 fits any unit.
fn in_one_unit<'a>(first: &'a str, last: &'a str) -> Option<([f64; 2], &'a str)> {
    match (literal(first)?, literal(last)?) {
        ((0.0, ""), (last, unit)) => Some(([0.0, last], unit)),
        ((first, unit), (0.0, "")) => Some(([first, 0.0], unit)),
        ((first, unit), (last, other)) => (unit == other).then_some(([first, last], unit)),
    }
}

fn literal(text: &str) -> Option<(f64, &str)> {
    let (number, unit) = (1..=text.len()).rev().find_map(|end| {
        let (number, unit) = text.split_at_checked(end)?;
        Some((number.parse().ok().filter(|number: &f64| number.is_finite())?, unit.trim()))
    })?;
    let is_word = unit.starts_with(char::is_alphabetic);
    let is_unit = is_word && unit.chars().all(|it| it.is_alphanumeric() || "/^".contains(it));
    (matches!(unit, "" | "%") || is_unit).then_some((number, unit))
}

/// The number of combinations, or why they cannot be swept.
pub(crate) fn count_runs(variations: &[Variation]) -> Result<usize, String> {
    if variations.is_empty() || variations.iter().any(|variation| variation.values.is_empty()) {
        return Err("a sweep needs a Parameter to vary, and a value for each such Parameter".into());
    }
    let times = |runs: usize, variation: &Variation| runs.checked_mul(variation.values.len());
    variations.iter().try_fold(1, times).filter(|&runs| runs <= MOST_RUNS).ok_or_else(too_many_runs)
}

fn too_many_runs() -> String {
    format!("a sweep has at most {MOST_RUNS} runs")
}

/// The values of one run. The last variation changes fastest.
pub(crate) fn combination(variations: &[Variation], mut run: usize) -> Vec<Override> {
    let mut pick = |Variation { name, values }: &Variation| {
        let expression = values[run % values.len()].clone();
        run /= values.len();
        Override { name: name.clone(), expression }
    };
    let mut overrides: Vec<_> = variations.iter().rev().map(&mut pick).collect();
    overrides.reverse();
    overrides
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_and_colons_inside_brackets_and_strings_separate_nothing() {
        let variation: Variation = r#"a=max(1, 2), [3, 4],"c:\x,y", 0:1 V:3"#.parse().unwrap();
        let expected = ["max(1, 2)", "[3, 4]", r#""c:\x,y""#, "0", "0.5 V", "1 V"];
        assert_eq!(variation.values, expected);
    }

    #[test]
    fn ranges_of_literals_are_exact_and_others_are_left_to_the_checker() {
        let values = |text: &str| text.parse::<Variation>().unwrap().values;
        assert_eq!(values("a=-0.1mm:0.3mm:5"), ["-0.1mm", "0.0 mm", "0.1 mm", "0.2 mm", "0.3mm"]);
        assert_eq!(values("a=1mm:1cm:3")[1], "((1mm)*1 + (1cm)*1)/2");
        assert_eq!(values("a=2^2:3^2:3")[1], "((2^2)*1 + (3^2)*1)/2");
    }

    #[test]
    fn malformed_values_are_refused() {
        for text in ["a", "a=1,,2", "a=1:2", "a=1:2:1", "a=1:2:2.5", "a=1:2:99999999999"] {
            assert!(text.parse::<Variation>().is_err(), "{text}");
        }
    }
}
