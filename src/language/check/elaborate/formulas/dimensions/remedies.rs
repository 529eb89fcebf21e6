//! Finds the changes to a formula that would give it the wanted dimension.

use super::factors::{Factor, FactorKind};
use super::search::{Remedy, Search};
use super::slips::{SLIPS, Slip, SlipKind, unit_of_constant};
use crate::diagnostic::Label;
use crate::model::dimension::Dimension;

/// How surely some remedies are the right ones. The best come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Confidence {
    Sure,
    /// An exact slip, by its place in [`SLIPS`].
    Conversion(usize),
    /// The operand is one number, which needs another unit.
    Literal,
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
        let (literal, declared_unit) = match self.per_length() {
            Some(it) if it.edit.formula == 0 => (Some(it), None),
            other => (None, other),
        };
        if literal.is_some() {
            return (Confidence::Literal, literal.into_iter().chain(slip).collect());
        }
        let mut likely: Vec<_> = match self.bare_number() {
            // The formula has the missing factor already, as `V0/0.005` has its distance.
            Some(inline) if inline.edit.formula == 0 => vec![inline],
            declared => declared.into_iter().chain(slip).collect(),
        };
        if !likely.is_empty() {
            likely.extend(declared_unit.filter(|_| likely.len() == 1 && self.is_one_factor()));
            return (Confidence::Likely, likely);
        }
        let guess = self.guess().or(declared_unit);
        guess.map_or((Confidence::None, Vec::new()), |it| (Confidence::Guess, vec![it]))
    }

    fn is_one_factor(&self) -> bool {
        self.derivation.factors_of(0).any(|it| self.editor().is_whole(it))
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
        let constant = self.quote(extra);
        let why = match self.factors().find(is_energy).map(|it| self.quote(it)) {
            Some(energy) => format!(
                "`{constant}` is a factor too many, since `{energy}` is an energy already: "
            ),
            None => {
                format!("if the other factor counts `{constant}`s, take its unit off; if not, ")
            }
        };
        Some(self.remedy(&why, self.editor().without(extra), ""))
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
        let at_use = self.slip(slip, factor);
        // Whichever is shown first, all uses of the name are one mistake.
        let unit =
            self.volts_or_electronvolts().map(|it| Remedy { cause: at_use.cause.clone(), ..it });
        let (first, last) = if self.is_one_factor() { (unit, None) } else { (None, unit) };
        Some(first.into_iter().chain([at_use]).chain(declared).chain(last).collect())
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
