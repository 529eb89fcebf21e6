//! Finds the changes to a formula that would give it the wanted dimension.

use super::edits::Edit;
use super::factors::{Factor, FactorKind};
use super::search::{Remedy, Search};
use super::slips::{SLIPS, Slip, SlipKind, unit_of_constant};
use crate::diagnostic::Label;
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
        self.guess().map_or((Confidence::None, Vec::new()), |it| (Confidence::Guess, vec![it]))
    }

    pub fn quote(&self, factor: &Factor) -> &str {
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
            let position = self.derivation.formula_of(factor)?;
            let is_formula = self.derivation.factors_of(position).count() > 1;
            let why = format!(
                "or, if `{}` is always meant as {}, ",
                self.quote(factor),
                slip.meant.quantity()
            );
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
