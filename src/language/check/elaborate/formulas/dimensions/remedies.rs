//! Finds the changes to a formula that would give it the wanted dimension.

use std::cmp::Reverse;

use super::edits::Edit;
use super::factors::{Factor, FactorKind};
use super::missing_units::si_unit;
use super::search::{Remedy, Search};
use super::slips::{SLIPS, Slip, SlipKind, unit_of_constant};
use crate::diagnostic::Label;
use crate::language::check::elaborate::values::written_unit::WrittenUnit;
use crate::language::units::{self, UnitValue};
use crate::model::dimension::{Dimension, six_digits};

/// How surely some remedies are the right ones. The best come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Confidence {
    Sure,
    /// An exact slip, by its place in [`SLIPS`].
    Conversion(usize),
    Likely,
    /// The remedy fits, but so would many others.
    Guess,
    None,
}

impl Search<'_> {
    pub fn remedies(&self) -> (Confidence, Vec<Remedy>) {
        let mut sure = self.bare_constants();
        if sure.is_empty() {
            sure.extend(self.extra_constant().or_else(|| self.mistyped_unit()));
        }
        if !sure.is_empty() {
            return (Confidence::Sure, sure);
        }
        let mut slips = SLIPS.iter().enumerate().filter(|(_, slip)| slip.kind == SlipKind::Exact);
        if let Some((place, remedies)) = slips.find_map(|(at, it)| Some((at, self.conversion(it)?)))
        {
            return (Confidence::Conversion(place), remedies);
        }
        let slip = SLIPS.iter().find(|slip| self.is_of_whole(slip)).map(|it| self.likely_slip(it));
        let likely: Vec<_> = match self.bare_number() {
            // The formula has the missing factor already, as `V0/0.005` has its distance.
            Some(inline) if inline.edit.formula == 0 => vec![inline],
            declared => declared.into_iter().chain(slip).collect(),
        };
        if !likely.is_empty() {
            return (Confidence::Likely, likely);
        }
        self.wrong_power()
            .map_or((Confidence::None, Vec::new()), |it| (Confidence::Guess, vec![it]))
    }

    fn quote(&self, factor: &Factor) -> &str {
        self.checker.scope.quote(factor.span)
    }

    /// As `KB` is in `KB*Te`, where `Te` is in eV.
    fn extra_constant(&self) -> Option<Remedy> {
        let is_constant =
            |it: &Factor| matches!(it.value.and_then(unit_of_constant), Some("C" | "J/K" | "F/m"));
        let extra = self.factors().find(|it| {
            is_constant(it)
                && !self.editor().is_whole(it)
                && self.needed_of(it) == Some(Dimension::NONE)
        })?;
        let is_energy = |it: &&Factor| it.dimension.known() == Some(Dimension::ENERGY);
        let because = self
            .factors()
            .find(is_energy)
            .map(|it| format!(", since `{}` is an energy already", self.quote(it)));
        let why = format!(
            "`{}` is a factor too many{}: ",
            self.quote(extra),
            because.unwrap_or_default()
        );
        Some(self.remedy(&why, self.editor().without(extra), ""))
    }

    /// Such as `nS` for `ns`, `cm^3` for `cm^-3`, or `C` for Celsius.
    fn mistyped_unit(&self) -> Option<Remedy> {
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

    fn is_of_whole(&self, slip: &Slip) -> bool {
        (slip.written, slip.meant) == (self.found, self.wanted.dimension)
    }

    fn factor_with(&self, slip: &Slip) -> Option<&Factor<'_>> {
        self.factors().find(|it| {
            it.dimension.known() == Some(slip.written) && self.needed_of(it) == Some(slip.meant)
        })
    }

    /// An exact slip, in any factor or in the whole. Where the factor is a declared formula, that may
    /// be the better place to mend it.
    fn conversion(&self, slip: &Slip) -> Option<Vec<Remedy>> {
        let factor = self.factor_with(slip).filter(|it| it.formula == 0 || !self.is_of_whole(slip));
        if factor.is_none() && !self.is_of_whole(slip) {
            return None;
        }
        let declared = factor.and_then(|factor| {
            let FactorKind::Declared(symbol) = factor.kind else { return None };
            let position =
                self.derivation.formulas.iter().position(|it| it.span == symbol.definition)?;
            let is_formula = self.derivation.factors_of(position).count() > 1;
            let why =
                format!("or, if `{}` is always meant as {}, ", symbol.name, slip.meant.quantity());
            is_formula
                .then(|| self.remedy(&why, self.editor().of_formula(position, slip.formula), ""))
        });
        Some([self.slip(slip, factor)].into_iter().chain(declared).collect())
    }

    fn likely_slip(&self, slip: &Slip) -> Remedy {
        self.slip(slip, self.factor_with(slip).filter(|it| it.formula == 0))
    }

    /// Mends a slip in `factor`, or else in the whole operand.
    fn slip(&self, slip: &Slip, factor: Option<&Factor>) -> Remedy {
        let (subject, edit) = match factor {
            Some(it) => {
                (format!("`{}`", self.quote(it)), self.editor().of_factor(it, slip.formula))
            }
            None => ("this".into(), self.editor().of_formula(0, slip.formula)),
        };
        let why =
            format!("{subject} is {}; for {}, ", slip.written.quantity(), slip.meant.quantity());
        let mut remedy = self.remedy(&why, edit, slip.note);
        remedy.is_finished &= slip.kind != SlipKind::Outline;
        if let Some(&Factor { kind: FactorKind::Declared(symbol), .. }) = factor {
            remedy.cause = Some(Label { span: symbol.definition, text: slip.formula.into() });
        }
        remedy
    }

    /// A factor that belongs on the other side of the fraction, squared, or not at all.
    fn wrong_power(&self) -> Option<Remedy> {
        let editor = self.editor();
        let with_power = |power: i32| {
            let fits = |it: &&Factor| {
                let dimension = it.dimension.known().filter(|it| !it.is_none());
                dimension.is_some_and(|own| own.raised(power.into()) == self.needed_of(it))
                    && !editor.is_whole(it)
                    && !editor.is_raised(it)
            };
            // The user's own constants first, in the nearest formula, and there the last one.
            let is_built_in = |it: &Factor| matches!(it.kind, FactorKind::OtherName);
            let rank = |it: &&Factor| {
                (is_built_in(it), it.value.is_none(), it.formula, Reverse(it.span.start))
            };
            self.factors().filter(fits).min_by_key(rank)
        };
        let is_product = |it: &&Factor| {
            let factors = self.derivation.factors_of(it.formula);
            factors.filter(|it| it.dimension.known() != Some(Dimension::NONE)).count() > 1
        };
        let (factor, change, edit) = if let Some(it) = with_power(-1).filter(is_product) {
            (it, "on the other side of the fraction", editor.of_factor(it, "1/{}"))
        } else if let Some(it) = with_power(2) {
            let text = self.quote(it);
            let replacement =
                if text.contains(' ') { format!("({text})^2") } else { format!("{text}^2") };
            (it, "squared", Edit { formula: it.formula, span: it.span, replacement })
        } else {
            let it = with_power(0).filter(is_product)?;
            (it, "left out", editor.without(it))
        };
        Some(self.remedy(&format!("if `{}` should be {change}, ", self.quote(factor)), edit, ""))
    }

    /// Says which factor is missing or extra.
    pub fn comparison(&self) -> String {
        let (found, needed) = (self.found, self.wanted.dimension);
        let in_own = |unit: WrittenUnit, dimension| match unit.size_for(dimension) {
            Some(_) => unit.to_string(),
            None => si_unit(dimension),
        };
        let whole = self.derivation.formulas[0];
        let (own, other) =
            (in_own(whole.dimension.unit(), found), in_own(self.wanted.unit, needed));
        if needed.is_none() {
            return format!("it is in {own}; divide it by {} to cancel its unit", found.quantity());
        } else if found.is_none() && whole.dimension.stated().is_some() {
            return format!("its units cancel; multiply it by a value in {other}");
        } else if found.is_none() {
            let product = self.editor().of_formula(0, &format!("{{}} * 1 {other}"));
            return format!(
                "this has no unit; to give it one, {}",
                self.editor().wording(&product)
            );
        }
        let units = format!("{} is in {other}, and this is in {own}", needed.quantity());
        let dimensioned = self
            .derivation
            .factors
            .iter()
            .filter(|it| !matches!(it.kind, FactorKind::Declared(_) | FactorKind::Number));
        // One quantity alone more likely has the wrong unit than a factor missing.
        if dimensioned.count() == 1 && whole.dimension.stated().is_some() && found.name().is_some()
        {
            return units;
        }
        let (missing, extra) = (needed.over(found), found.over(needed));
        let name = |it: Option<Dimension>| it?.name().filter(|name| !name.contains("inverse"));
        match (name(missing), name(extra), missing) {
            (_, Some(extra), _) => format!("{units}: it has {extra} too many as a factor"),
            (Some(missing), ..) => format!("{units}: it lacks {missing} as a factor"),
            (.., Some(missing)) => format!("{units}: it lacks a factor in {}", si_unit(missing)),
            _ => units,
        }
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
