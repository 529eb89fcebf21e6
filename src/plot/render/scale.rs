//! An axis or a colour bar: its range, its unit, and round numbers along it.

/// A logarithmic range whose ends have a smaller ratio than this gets the ticks of a linear one.
const DECADE: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub label: String,
    /// In SI, and never empty.
    pub(super) range: [f64; 2],
    /// The size in SI of the unit that is shown.
    unit_size: f64,
    spacing: Spacing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spacing {
    Linear,
    /// Of the magnitude.
    Logarithmic,
    /// The axis stands for nothing, and has no ticks.
    Blank,
}

pub(super) struct Tick {
    /// How far along the range it lies, from 0 to 1.
    pub fraction: f64,
    pub text: String,
}

impl Scale {
    /// `unit` has the size `unit_size` in SI. Where the numbers would be long, a power of ten is
    /// added to the unit.
    pub(crate) fn new(name: &str, range: [f64; 2], unit_size: f64, unit: &str) -> Self {
        let range = drawable_range(range);
        let power = (range[0].abs().max(range[1].abs()) / unit_size).log10().floor() as i32;
        let power = if (-3..5).contains(&power) { 0 } else { power };
        Self::with_power(name, range, unit_size, unit, power)
    }

    /// A scale of magnitudes, whose range must be positive.
    pub(crate) fn logarithmic(name: &str, range: [f64; 2], unit_size: f64, unit: &str) -> Self {
        let range = if range[0] > 0.0 && range[0] <= range[1] { range } else { [0.1, 10.0] };
        let scale = match range[1] / range[0] {
            ..DECADE => Self::new(name, range.map(|end| end.max(1e-280)), unit_size, unit),
            _ => Self::with_power(name, range, unit_size, unit, 0),
        };
        Self { spacing: Spacing::Logarithmic, ..scale }
    }

    /// Whether a scale would have just this range, and not a wider one.
    pub(crate) fn can_show(range: [f64; 2]) -> bool {
        drawable_range(range) == range
    }

    /// The vertical axis of a picture of one dimension. It runs from 0 to 1.
    pub(crate) fn blank() -> Self {
        Self { spacing: Spacing::Blank, ..Self::new("", [0.0, 1.0], 1.0, "") }
    }

    fn with_power(name: &str, range: [f64; 2], unit_size: f64, unit: &str, power: i32) -> Self {
        let factor = if power == 0 { String::new() } else { format!("10^{power} ") };
        let unit = with_superscripts(format!("{factor}{unit}").trim());
        let label = if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") };
        Self { label, range, unit_size: unit_size * 10f64.powi(power), spacing: Spacing::Linear }
    }

    /// The same with a margin at the chosen ends, so that a curve does not touch the frame.
    pub(crate) fn padded(self, ends: [bool; 2]) -> Self {
        let wider = [self.at(-0.05), self.at(1.05)];
        let is_padded = |end: usize| ends[end] && wider[end].is_normal();
        Self {
            range: [0, 1].map(|end| if is_padded(end) { wider } else { self.range }[end]),
            ..self
        }
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        self.range
    }

    pub(super) fn is_blank(&self) -> bool {
        self.spacing == Spacing::Blank
    }

    pub(super) fn length(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// How far along the range a value lies, from 0 to 1.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        if self.spacing == Spacing::Logarithmic {
            let [lower, upper] = self.range.map(f64::ln);
            return (value.abs().ln() - lower) / (upper - lower);
        }
        (value - self.range[0]) / self.length()
    }

    pub(super) fn at(&self, fraction: f64) -> f64 {
        if self.spacing == Spacing::Logarithmic {
            let [lower, upper] = self.range.map(f64::ln);
            return (lower + fraction * (upper - lower)).exp();
        }
        self.range[0] + fraction * self.length()
    }

    /// The range's ends as powers of ten of the unit, if it is logarithmic and spans a decade.
    fn decades(&self) -> Option<[f64; 2]> {
        let is_wide = self.range[1] >= DECADE * self.range[0];
        (self.spacing == Spacing::Logarithmic && is_wide)
            .then(|| self.range.map(|end| (end / self.unit_size).log10()))
    }

    /// Gives a value in steps between contours, of which the range has at most about `parts`.
    pub(super) fn levels(&self, parts: f64) -> impl Fn(f64) -> f64 + '_ {
        let step = self.round_step(parts);
        let per_decade =
            self.decades().map(|[lower, upper]| (parts / (upper - lower)).floor().clamp(1.0, 10.0));
        move |value| match (per_decade, self.spacing) {
            (Some(per_decade), _) => value.abs().log10() * per_decade,
            (None, Spacing::Logarithmic) => value.abs() / step,
            (None, _) => value / step,
        }
    }

    /// The least of 1, 2 or 5 times a power of ten that cuts the range into at most `parts`.
    fn round_step(&self, parts: f64) -> f64 {
        let least = self.length() / self.unit_size / parts * (1.0 - 1e-9);
        let decade = 10f64.powf(least.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least);
        factor.unwrap_or(10.0) * decade * self.unit_size
    }

    /// Ticks at round values, which cut the range into at most `parts`.
    pub(super) fn ticks(&self, parts: f64) -> Vec<Tick> {
        match self.decades() {
            _ if self.is_blank() => Vec::new(),
            Some(decades) => self.logarithmic_ticks(decades, parts),
            None => self.linear_ticks(parts),
        }
    }

    /// At powers of ten, and where there is room also at two and five times those.
    fn logarithmic_ticks(&self, [lower, upper]: [f64; 2], parts: f64) -> Vec<Tick> {
        let factors: &[i32] = if 3.0 * (upper - lower) <= parts { &[1, 2, 5] } else { &[1] };
        let stride = ((upper - lower) / parts).ceil().max(1.0) as i32;
        let is_plain = lower >= -3.5 && upper < 5.0;
        let tick = |power: i32, factor: i32| {
            let number = f64::from(factor) * 10f64.powi(power);
            let text = match factor {
                _ if is_plain => format!("{number:.*}", (-power).max(0) as usize),
                1 => with_superscripts(&format!("10^{power}")),
                _ => with_superscripts(&format!("{factor}×10^{power}")),
            };
            Tick { fraction: self.fraction(number * self.unit_size), text }
        };
        (lower.floor() as i32..=upper.ceil() as i32)
            .filter(|power| power % stride == 0)
            .flat_map(|power| factors.iter().map(move |&factor| tick(power, factor)))
            .filter(|tick| (-1e-6..1.000_001).contains(&tick.fraction))
            .collect()
    }

    fn linear_ticks(&self, parts: f64) -> Vec<Tick> {
        let step = self.round_step(parts);
        let decimals = (-(step / self.unit_size).log10() - 1e-9).ceil().max(0.0) as usize;
        let first = (self.range[0] / step - 1e-6).ceil() as i64;
        let last = (self.range[1] / step + 1e-6).floor() as i64;
        let tick = |count: i64| {
            let value = count as f64 * step;
            let text = format!("{:.decimals$}", value / self.unit_size).replace('-', "\u{2212}");
            Tick { fraction: self.fraction(value).clamp(0.0, 1.0), text }
        };
        (first..=last).map(tick).collect()
    }
}

/// A range that can be drawn, also for a constant or for no values at all.
fn drawable_range(range: [f64; 2]) -> [f64; 2] {
    let [lower, upper] = range.map(|end| end.clamp(-1e300, 1e300));
    let size = lower.abs().max(upper.abs());
    if lower > upper || size < 1e-290 {
        [-1.0, 1.0]
    } else if upper - lower < 1e-7 * size {
        [lower - 0.1 * size, upper + 0.1 * size]
    } else {
        [lower, upper]
    }
}

/// Writes each `^` and the whole number after it as a superscript.
fn with_superscripts(text: &str) -> String {
    const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let mut is_raised = false;
    let raise = |character: char| {
        is_raised = character == '^' || is_raised && matches!(character, '-' | '0'..='9');
        match character.to_digit(10) {
            _ if !is_raised => Some(character),
            Some(digit) => Some(SUPERSCRIPTS[digit as usize]),
            None => (character == '-').then_some('⁻'),
        }
    };
    text.chars().filter_map(raise).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(scale: &Scale) -> Vec<String> {
        scale.ticks(4.0).into_iter().map(|tick| tick.text).collect()
    }

    #[test]
    fn ticks_are_round_in_the_unit_shown() {
        let scale = Scale::new("x", [-0.3e-3, 1e-3], 1e-3, "mm");
        assert_eq!(texts(&scale), ["0.0", "0.5", "1.0"]);
        let scale = Scale::new("ρ", [-2e-20, 2e-20], 1.0, "C/m^3");
        assert_eq!(scale.label, "ρ (10⁻²⁰ C/m³)");
        assert_eq!(texts(&scale), ["−2", "−1", "0", "1", "2"]);
    }

    #[test]
    fn a_logarithmic_scale_has_its_ticks_at_powers_of_ten() {
        let scale = Scale::logarithmic("E", [1.0, 1e4], 1e3, "kV/m");
        assert_eq!(texts(&scale), ["0.001", "0.01", "0.1", "1", "10"]);
        assert!((scale.fraction(-100.0) - 0.5).abs() < 1e-12);
        let scale = Scale::logarithmic("", [1e-20, 1e-12], 1.0, "");
        assert_eq!(texts(&scale), ["10⁻²⁰", "10⁻¹⁸", "10⁻¹⁶", "10⁻¹⁴", "10⁻¹²"]);
        assert_eq!(texts(&Scale::logarithmic("", [2.0, 5.0], 1.0, "")), ["2", "3", "4", "5"]);
    }

    #[test]
    fn any_range_gets_a_few_ticks() {
        let (huge, none) = ([f64::MIN, f64::MAX], [f64::INFINITY, f64::NEG_INFINITY]);
        for range in [[0.0; 2], [7.0; 2], [0.0, 5e-324], [1.0, 1.0 + 1e-15], huge, none] {
            assert!((2..=5).contains(&texts(&Scale::new("", range, 1.0, "")).len()), "{range:?}");
        }
    }
}
