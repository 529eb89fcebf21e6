//! Remedies that change the unit after a number.

use super::edits::Edit;
use super::factors::{Factor, FactorKind};
use super::search::{Remedy, Search};
use crate::language::syntax::unit_text;
use crate::language::units::{self, UnitValue, is_unit};
use crate::model::dimension::{Dimension, six_digits};

impl Search<'_> {
    /// Such as `nS` for `ns`, `cm^3` for `cm^-3`, or `C` for Celsius.
    pub fn mistyped_unit(&self) -> Option<Remedy> {
        self.factors().find_map(|factor| {
            let FactorKind::Quantity(span) = factor.kind else { return None };
            let (typed, needed) = (self.checker.scope.quote(span), self.needed_of(factor)?);
            let found = factor.dimension.known()?;
            let (span, replacement) = if typed == "C" && needed == Dimension::TEMPERATURE {
                let [before, _] = self.editor().around(factor.formula, factor.span);
                let kelvin = factor.value.filter(|_| !before.ends_with('-'))? + 273.15;
                (factor.span, format!("{} K", six_digits(kelvin)))
            } else if found == Dimension::VOLUME && needed == Dimension::NUMBER_DENSITY {
                (span, factor.dimension.unit().raised((-1).into()).to_string())
            } else {
                (span, in_other_case(typed, needed)?.to_owned())
            };
            let why = format!("`{typed}` is the unit of {}: ", found.quantity());
            Some(self.remedy(&why, Edit { formula: factor.formula, span, replacement }, ""))
        })
    }

    /// `1 kV` for `1 keV`, or the reverse, which is as exact as the factor.
    pub fn volts_or_electronvolts(&self) -> Option<Remedy> {
        self.with_other_unit(|typed, needed| {
            let other = match typed.strip_suffix("eV") {
                Some(prefix) => format!("{prefix}V"),
                None => format!("{}eV", typed.strip_suffix('V')?),
            };
            (UnitValue::named(&other)?.dimension == needed).then_some(other)
        })
    }

    /// `2 kV/m` for `2 kV`, or the reverse. Only the user knows the right unit of length.
    pub fn per_length(&self) -> Option<Remedy> {
        let remedy = self.with_other_unit(|typed, needed| {
            let word = typed.split('/').next().filter(|it| is_unit(it))?;
            let own = UnitValue::named(word)?.dimension;
            let fits = |&power: &i32| Dimension::LENGTH.raised(power.into()) == needed.over(own);
            let power =
                (-3..=0).find(fits).filter(|_| own != Dimension::LENGTH && !own.is_none())?;
            Some(unit_text([(word, 1), ("m", power)].into_iter().filter(|it| it.1 != 0)))
        })?;
        Some(Remedy { hint: format!("{}, or the like", remedy.hint), is_finished: false, ..remedy })
    }

    /// Changes the unit of a quantity that is a whole formula, to what `other` makes of that unit and
    /// the dimension which it would need.
    fn with_other_unit(&self, other: impl Fn(&str, Dimension) -> Option<String>) -> Option<Remedy> {
        self.factors().filter(|it| self.editor().is_whole(it)).find_map(|factor: &Factor| {
            let FactorKind::Quantity(span) = factor.kind else { return None };
            let needed = self.needed_of(factor)?;
            let replacement = other(self.checker.scope.quote(span), needed)?;
            let symbol = self.derivation.formulas[factor.formula].symbol;
            let subject = symbol.map_or(self.quote(factor), |it| &it.name);
            let why = format!("if `{subject}` is meant as {}, ", needed.name()?);
            Some(self.remedy(&why, Edit { formula: factor.formula, span, replacement }, ""))
        })
    }
}

/// The unit of this dimension that differs from `word` in the case of its last letter alone.
fn in_other_case(word: &str, dimension: Dimension) -> Option<&'static str> {
    let (prefix, _) = word.split_at_checked(word.len().checked_sub(1)?)?;
    units::words().find(|it| {
        it.eq_ignore_ascii_case(word)
            && it.starts_with(prefix)
            && UnitValue::named(it).is_some_and(|unit| unit.dimension == dimension)
    })
}
