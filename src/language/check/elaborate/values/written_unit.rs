//! The unit that the user wrote for a value, carried through arithmetic so that messages and the
//! editor can give the value in it. It never affects a number.

use std::fmt;

use crate::language::syntax::{UnitFactor, unit_text};
use crate::language::units::{UnitValue, UnitWord};
use crate::model::dimension::{Dimension, Power, six_digits};

const MAX_WORDS: usize = 4;

/// Such as `kV/cm`. It is empty if no unit was written, or if it was lost on the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WrittenUnit {
    /// Those in use come first, and the others have the power 0.
    factors: [(UnitWord, i8); MAX_WORDS],
    /// It comes from a product or a power of units, and so may be one that nobody would write.
    is_derived: bool,
}

impl WrittenUnit {
    pub const NONE: Self = Self { factors: [(UnitWord::FIRST, 0); MAX_WORDS], is_derived: false };

    pub fn of(factors: &[UnitFactor]) -> Self {
        let factor = |it: &UnitFactor| Some((UnitWord::named(&it.word.text)?, it.power));
        Self::collect(factors.iter().map_while(factor), false)
    }

    /// Empty if there are too many words, or a power is too large.
    fn collect(factors: impl Iterator<Item = (UnitWord, i32)>, is_derived: bool) -> Self {
        let mut unit = Self::NONE;
        for (position, (word, power)) in factors.filter(|&(_, power)| power != 0).enumerate() {
            let (Some(factor), Ok(power)) = (unit.factors.get_mut(position), power.try_into())
            else {
                return Self::NONE;
            };
            *factor = (word, power);
            unit.is_derived = is_derived;
        }
        unit
    }

    fn factors(self) -> impl Iterator<Item = (UnitWord, i32)> + Clone {
        self.factors.into_iter().map(|(word, power)| (word, power.into())).filter(|it| it.1 != 0)
    }

    pub fn is_empty(self) -> bool {
        self.factors[0].1 == 0
    }

    pub fn or(self, other: Self) -> Self {
        if self.is_empty() { other } else { self }
    }

    /// The word, if the unit is no compound.
    pub fn only_word(self) -> Option<UnitWord> {
        matches!(self.factors, [(_, 1), (_, 0), ..]).then_some(self.factors[0].0)
    }

    pub fn is_percent(self) -> bool {
        self.only_word().is_some_and(|word| matches!(word.text(), "%" | "percent"))
    }

    pub fn raised(self, exponent: Power) -> Self {
        let (above, below) = (*exponent.numer(), *exponent.denom());
        if self.factors().any(|(_, power)| power * above % below != 0) {
            return Self::NONE;
        }
        Self::collect(self.factors().map(|(word, power)| (word, power * above / below)), true)
    }

    /// Words of one dimension merge into the first, so that `kV/cm` times `mm` is `kV`.
    pub fn times(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::NONE;
        }
        let all = self.factors().chain(other.factors());
        let merged = all.clone().enumerate().filter_map(|(position, (word, _))| {
            let is_alike = |it: &(UnitWord, i32)| it.0.value().dimension == word.value().dimension;
            let is_first = !all.clone().take(position).any(|it| is_alike(&it));
            is_first.then(|| (word, all.clone().filter(is_alike).map(|it| it.1).sum()))
        });
        Self::collect(merged, true)
    }

    /// Whether people write such a unit: `eV`, `cm^-3` or `nC/mm^2`, but not `MHz^-1` or `mA*kOhm`.
    fn is_usual(self) -> bool {
        let is_extent = |word: UnitWord| {
            [Dimension::LENGTH, Dimension::VOLUME].contains(&word.value().dimension)
        };
        match self.factors {
            [(word, power), (_, 0), ..] => power == 1 || is_extent(word),
            [(word, 1), (extent, ..0), (_, 0), _] => !is_extent(word) && is_extent(extent),
            _ => false,
        }
    }

    /// Its size in SI, if it is fit to show a value of this dimension in.
    pub fn size_for(self, dimension: Dimension) -> Option<f64> {
        if self.is_empty() || self.is_derived && !self.is_usual() {
            return None;
        }
        let times =
            |unit: UnitValue, (word, power): (UnitWord, i32)| unit.times(word.value(), power);
        let unit = self.factors().try_fold(UnitValue::ONE, times)?;
        Some(unit.in_si(1.0)).filter(|size| unit.dimension == dimension && size.is_normal())
    }

    /// An SI value in this unit, such as `6 eV`.
    pub fn show(self, value: f64, dimension: Dimension) -> Option<String> {
        // `200 * 50 %` is a count, and no longer a share.
        const LARGEST_SHARE: f64 = 10.0;
        let size = self.size_for(dimension)?;
        let is_count = self.is_percent() && value.abs() >= LARGEST_SHARE;
        (!is_count).then(|| format!("{} {self}", six_digits(value / size)))
    }
}

/// As a deck writes it.
impl fmt::Display for WrittenUnit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&unit_text(self.factors().map(|(word, power)| (word.text(), power))))
    }
}
