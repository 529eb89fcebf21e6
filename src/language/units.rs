//! The units that `stdlib/units.vsd` declares, with their prefixed forms.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::syntax::{self, Block, ExprKind, ItemKind, UnitFactor};
use crate::diagnostic::source::Sources;
use crate::model::dimension::{Dimension, PREFIXES};

/// The library module that declares the units.
pub(super) const MODULE_TEXT: &str = include_str!("../../stdlib/units.vsd");

/// The size and dimension of a unit. The size keeps its power of ten apart, so that `0.3 mm` is
/// the same number as `0.3e-3` and a kilogram is exactly 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnitValue {
    factor: f64,
    /// The size is `factor` times ten to this power.
    exponent: i64,
    pub dimension: Dimension,
}

/// A unit as `stdlib/units.vsd` declares it.
pub(crate) struct DeclaredUnit {
    pub name: String,
    pub doc: String,
    pub takes_prefixes: bool,
}

/// A word that is a unit, such as `kV`, by its place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitWord(u16);

#[derive(Default)]
struct UnitTable {
    declared: Vec<DeclaredUnit>,
    /// One for each [`UnitWord`].
    entries: Vec<WordEntry>,
    by_word: FxHashMap<String, UnitWord>,
}

struct WordEntry {
    text: String,
    value: UnitValue,
    /// Later in a compound, a declared name of this spelling comes first.
    gives_way: bool,
}

static TABLE: LazyLock<UnitTable> = LazyLock::new(|| {
    let mut table = UnitTable::default();
    let file = Sources::default().add("units.vsd", "");
    // The table is not there yet to say which words are units, so any word may be one.
    for item in syntax::parse(file, MODULE_TEXT, &|_| true, &mut Vec::new()).items {
        if let ItemKind::Block(block) = &item.kind {
            table.declare(block, item.doc.unwrap_or_default());
        }
    }
    table
});

pub(crate) fn is_unit(word: &str) -> bool {
    TABLE.by_word.contains_key(word)
}

/// Whether the word continues a compound whatever a deck declares, so that the parser can join it.
/// The checker joins the units that give way.
pub(crate) fn always_joins(word: &str) -> bool {
    UnitWord::named(word).is_some_and(|word| !TABLE.entry(word).gives_way)
}

/// Every word that is a unit, in no order.
pub(crate) fn words() -> impl Iterator<Item = &'static str> {
    TABLE.by_word.keys().map(String::as_str)
}

/// The units without their prefixed forms.
pub(crate) fn declared() -> &'static [DeclaredUnit] {
    &TABLE.declared
}

impl UnitWord {
    pub const FIRST: Self = Self(0);

    pub fn named(word: &str) -> Option<Self> {
        TABLE.by_word.get(word).copied()
    }

    pub fn text(self) -> &'static str {
        &TABLE.entry(self).text
    }

    pub fn value(self) -> UnitValue {
        TABLE.entry(self).value
    }
}

impl UnitValue {
    pub const ONE: Self = Self { factor: 1.0, exponent: 0, dimension: Dimension::NONE };

    pub fn named(word: &str) -> Option<Self> {
        UnitWord::named(word).map(UnitWord::value)
    }

    /// This times a power of `other`; `None` if a power is too large.
    pub fn times(self, other: Self, power: i32) -> Option<Self> {
        Some(Self {
            factor: self.factor * other.factor.powi(power),
            exponent: self.exponent + other.exponent * i64::from(power),
            dimension: self.dimension.times(other.dimension.raised(power.into())?)?,
        })
    }

    /// A compound unit; `None` if a word is no unit or a power is too large.
    pub fn product(factors: &[UnitFactor]) -> Option<Self> {
        TABLE.product(factors)
    }

    /// The SI value of `number` of this unit.
    pub fn in_si(self, number: f64) -> f64 {
        if self.exponent == 0 {
            return number * self.factor;
        }
        let shifted = shifted_short_decimal(number, self.exponent);
        shifted.unwrap_or_else(|| shifted_as_text(number, self.exponent)) * self.factor
    }

    fn scaled(self, number: f64) -> Self {
        let (digits, exponent) = split_exponent(number);
        match digits.as_str() {
            "1" => Self { exponent: self.exponent + exponent, ..self },
            _ => Self { factor: self.in_si(number), exponent: 0, ..self },
        }
    }
}

/// The number that is written as `number` is, with its decimal point moved right by `places`.
fn shifted_as_text(number: f64, places: i64) -> f64 {
    let (digits, exponent) = split_exponent(number);
    format!("{digits}e{}", exponent + places).parse().unwrap_or(f64::NAN)
}

/// The same result, far sooner, for a number of few digits. Those digits as a whole number and the
/// power of ten are both exact, so their product or quotient is rounded only once.
fn shifted_short_decimal(number: f64, places: i64) -> Option<f64> {
    const DECIMALS: i64 = 4;
    const LARGEST_EXACT_POWER: u64 = 22;
    let ten_to = |power: u64| (0..power).fold(1.0, |product, _| product * 10.0);
    let scale = ten_to(DECIMALS.unsigned_abs());
    let digits = (number * scale).round();
    let power = (places - DECIMALS).unsigned_abs();
    let is_exact = digits.abs() < 1e15 && digits / scale == number && power <= LARGEST_EXACT_POWER;
    is_exact
        .then(|| if places < DECIMALS { digits / ten_to(power) } else { digits * ten_to(power) })
}

/// The shortest digits of a number in scientific notation, and its power of ten.
fn split_exponent(number: f64) -> (String, i64) {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

impl UnitTable {
    fn entry(&self, word: UnitWord) -> &WordEntry {
        &self.entries[usize::from(word.0)]
    }

    fn product(&self, factors: &[UnitFactor]) -> Option<UnitValue> {
        factors.iter().try_fold(UnitValue::ONE, |product, UnitFactor { word, power }| {
            product.times(self.entry(*self.by_word.get(&word.text)?).value, *power)
        })
    }

    fn add(&mut self, entry: WordEntry) {
        self.by_word.insert(entry.text.clone(), UnitWord(self.entries.len() as u16));
        self.entries.push(entry);
    }

    /// Adds a `Unit` block. A malformed one adds nothing, which the tests of the units would show.
    fn declare(&mut self, block: &Block, doc: String) -> Option<()> {
        let mut name = block.name.as_ref()?.text.clone();
        let (mut unit, mut takes_prefixes, mut gives_way) = (UnitValue::ONE, false, false);
        for field in &block.fields {
            match (field.key.text.as_str(), &field.value.kind) {
                ("base", ExprKind::Name(base)) => unit.dimension = base_dimension(base)?,
                ("value", ExprKind::Number(number)) => unit = unit.scaled(*number),
                ("value", ExprKind::Quantity { number, unit: of, .. }) => {
                    unit = self.product(&of.factors)?.scaled(*number);
                }
                ("prefixes", ExprKind::Truth(value)) => takes_prefixes = *value,
                ("gives_way", ExprKind::Truth(value)) => gives_way = *value,
                ("symbol", ExprKind::String(symbol)) => name.clone_from(symbol),
                _ => return None,
            }
        }
        for (prefix, exponent) in PREFIXES.into_iter().filter(|_| takes_prefixes) {
            let prefixed = UnitValue { exponent: unit.exponent + i64::from(exponent), ..unit };
            self.add(WordEntry { text: format!("{prefix}{name}"), value: prefixed, gives_way });
        }
        self.add(WordEntry { text: name.clone(), value: unit, gives_way });
        self.declared.push(DeclaredUnit { name, doc, takes_prefixes });
        Some(())
    }
}

fn base_dimension(name: &str) -> Option<Dimension> {
    Some(match name {
        "mass" => Dimension::MASS,
        "length" => Dimension::LENGTH,
        "time" => Dimension::TIME,
        "current" => Dimension::CURRENT,
        "temperature" => Dimension::TEMPERATURE,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_block_of_the_module_gives_a_unit() {
        assert_eq!(declared().len(), MODULE_TEXT.matches("\nUnit ").count());
    }

    #[test]
    fn no_prefixed_word_has_two_meanings() {
        let forms = |unit: &DeclaredUnit| 1 + usize::from(unit.takes_prefixes) * PREFIXES.len();
        assert_eq!(words().count(), declared().iter().map(forms).sum::<usize>());
    }

    #[test]
    fn a_short_decimal_is_shifted_as_its_text_is() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut short = 0;
        for _ in 0..20_000 {
            let digits = random.u64(..) >> random.u32(..64);
            let number = format!("{digits}e{}", random.i32(-7..4)).parse().unwrap();
            let places = random.i64(-24..30);
            if let Some(shifted) = shifted_short_decimal(number, places) {
                assert_eq!(shifted, shifted_as_text(number, places), "{number} by {places}");
                short += 1;
            }
        }
        assert!(short > 5000, "only {short} numbers were short");
    }

    #[test]
    fn units_have_their_defined_sizes_to_the_bit() {
        for (number, word, value, dimension) in [
            (1.0, "kg", 1.0, Dimension::MASS),
            (0.3, "mm", 0.3e-3, Dimension::LENGTH),
            (1.1, "\u{b5}s", 1.1e-6, Dimension::TIME),
            (4.7, "k\u{2126}", 4700.0, Dimension::RESISTANCE),
            (33.0, "pF", 33e-12, Dimension::CAPACITANCE),
            (7.0, "nH", 7e-9, Dimension::INDUCTANCE),
            (3.0, "kG", 0.3, Dimension::MAGNETIC_FIELD),
            (1.0, "inch", 0.0254, Dimension::LENGTH),
            (1.0, "mil", 2.54e-5, Dimension::LENGTH),
            (1.0, "eV", 1.602_176_634e-19, Dimension::ENERGY),
            (1.0, "Torr", 101_325.0 / 760.0, Dimension::PRESSURE),
            (1013.25, "hPa", 101_325.0, Dimension::PRESSURE),
            (1.0, "mbar", 100.0, Dimension::PRESSURE),
            (2.0, "cc", 2e-6, Dimension::VOLUME),
            (3.0, "\u{c5}", 3e-10, Dimension::LENGTH),
            (3.0, "\u{212b}", 3e-10, Dimension::LENGTH),
            (7.0, "%", 0.07, Dimension::NONE),
            (180.0, "deg", std::f64::consts::PI, Dimension::NONE),
        ] {
            let unit = UnitValue::named(word).unwrap();
            assert_eq!((unit.in_si(number), unit.dimension), (value, dimension), "{word}");
        }
    }
}
