//! Numbers and units as text.

use super::powers::Dimension;

/// Each prefix of a unit with its power of ten. Where several mean the same, the first is printed.
pub(crate) const PREFIXES: [(&str, i32); 12] = [
    ("f", -15),
    ("p", -12),
    ("n", -9),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("m", -3),
    ("c", -2),
    ("k", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
];

/// The shortest text that reads back as exactly `value`.
pub(crate) fn all_digits(value: f64) -> String {
    let is_moderate = value == 0.0 || (1e-4..1e15).contains(&value.abs());
    if is_moderate { format!("{value}") } else { format!("{value:e}") }
}

/// An SI value to six digits, with the prefix that suits it: `42 mm`, `1.5 kV/m`, `0.25`.
pub(crate) fn readable(value: f64, dimension: Dimension) -> String {
    let (size, unit) = display_unit(to_six_digits(value), dimension);
    let number = six_digits(value / size);
    if unit.is_empty() { number } else { format!("{number} {unit}") }
}

/// A number to at most six digits.
pub(crate) fn six_digits(value: f64) -> String {
    let number = to_six_digits(value);
    if number.abs() >= 1e6 { format!("{number:e}") } else { all_digits(number) }
}

/// The unit in which values of about this magnitude read best, and its size in SI.
pub(crate) fn display_unit(magnitude: f64, dimension: Dimension) -> (f64, String) {
    let unit = dimension.familiar_unit();
    let first_word = unit.split(['*', '/']).next().unwrap_or_default();
    let takes_prefix = !unit.is_empty() && first_word != "kg" && !first_word.contains('^');
    let power = (magnitude.abs().log10() / 3.0 + 1e-12).floor() * 3.0;
    match PREFIXES.iter().find(|(_, exponent)| takes_prefix && f64::from(*exponent) == power) {
        Some((prefix, exponent)) => (10f64.powi(*exponent), format!("{prefix}{unit}")),
        None => (1.0, unit),
    }
}

fn to_six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_take_the_prefix_that_suits_them() {
        for (value, dimension, text) in [
            (0.042, Dimension::LENGTH, "42 mm"),
            (0.999_999_9, Dimension::LENGTH, "1 m"),
            (-1500.0, Dimension::ELECTRIC_FIELD, "-1.5 kV/m"),
            (8.854_187_818_8e-12, Dimension::CAPACITANCE, "8.85419 pF"),
            (0.0, Dimension::VOLTAGE, "0 V"),
            (2e-6, Dimension::AREA, "2e-6 m^2"),
            (1.6e-19, Dimension::CHARGE, "1.6e-19 C"),
            (0.002, Dimension::MASS, "0.002 kg"),
            (2.5e9, Dimension::NONE, "2.5e9"),
            (f64::INFINITY, Dimension::TIME, "inf s"),
        ] {
            assert_eq!(readable(value, dimension), text);
        }
    }

    #[test]
    fn all_digits_read_back_exactly() {
        for value in [0.1 + 0.2, 1e-300, -5e-324, 1e15, 123_456.789, f64::MAX] {
            assert_eq!(all_digits(value).parse(), Ok(value));
        }
    }
}
