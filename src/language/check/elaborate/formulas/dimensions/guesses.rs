//! What is left to say when no known slip explains a dimension.

use std::cmp::Reverse;

use super::edits::Edit;
use super::factors::{Factor, FactorKind};
use super::missing_units::si_unit;
use super::search::{Remedy, Search};
use crate::language::check::elaborate::values::written_unit::WrittenUnit;
use crate::model::dimension::{Dimension, Power};

impl Search<'_> {
    /// A small change that fits, though others might.
    pub fn guess(&self) -> Option<Remedy> {
        self.missing_permittivity().or_else(|| self.missing_root()).or_else(|| self.wrong_power())
    }

    /// As in a formula that was copied from a book in Gaussian units.
    fn missing_permittivity(&self) -> Option<Remedy> {
        let has_charge = |formula| {
            let mut factors = self.derivation.factors_of(formula);
            factors.any(|it| it.dimension.known() == Some(Dimension::CHARGE))
        };
        self.factors().filter(|it| has_charge(it.formula)).find_map(|factor| {
            let change = self.needed_of(factor)?.over(factor.dimension.known()?)?;
            let pattern = match change.times(Dimension::PERMITTIVITY)?.is_none() {
                true => "{}/EPSILON0",
                false => (change == Dimension::PERMITTIVITY).then_some("EPSILON0*{}")?,
            };
            Some(self.remedy(
                "if `EPSILON0` is missing, ",
                self.editor().of_factor(factor, pattern),
                "",
            ))
        })
    }

    /// In the operand, or better in a declared formula that it uses.
    fn missing_root(&self) -> Option<Remedy> {
        let root = |dimension: Dimension| dimension.raised(Power::new(1, 2));
        let mut declared = self.factors().filter_map(|factor| {
            let position = self.derivation.formula_of(factor)?;
            let fits = self.needed_of(factor)? == root(factor.dimension.known()?)?;
            (fits && self.derivation.factors_of(position).count() > 1).then_some(position)
        });
        let whole = (root(self.found)? == self.wanted.dimension).then_some(0);
        let edit = self.editor().of_formula(declared.next().or(whole)?, "sqrt({})");
        Some(self.remedy("if a square root is missing, ", edit, ""))
    }

    /// A factor that belongs on the other side of the fraction, squared, or not at all.
    fn wrong_power(&self) -> Option<Remedy> {
        let editor = self.editor();
        let with_power = |power: i32| {
            let fits = |it: &&Factor| {
                let dimension = it.dimension.known().filter(|it| !it.is_none());
                dimension.is_some_and(|own| own.raised(power.into()) == self.needed_of(it))
                    && (it.formula == 0 || !editor.is_whole(it))
                    && !editor.is_raised(it)
                    // Without its coordinate or `t`, a formula would describe something else.
                    && (power > 0 || it.value.is_some() || matches!(it.kind, FactorKind::Declared(_)))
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
        if let Some(slip) = missing.and_then(energy_slip) {
            return format!("{units}: {slip}");
        }
        let name = |it: Option<Dimension>| it?.name().filter(|name| !name.contains("inverse"));
        match (name(missing), name(extra), missing) {
            (_, Some(extra), _) => format!("{units}: it has {extra} too many as a factor"),
            (Some(missing), ..) => format!("{units}: it lacks {missing} as a factor"),
            (.., Some(missing)) => format!("{units}: it lacks a factor in {}", si_unit(missing)),
            _ => units,
        }
    }
}

/// The slip that leaves a root lacking this factor, as in a Debye length from a temperature in K.
fn energy_slip(missing: Dimension) -> Option<&'static str> {
    let squares = [2, -2].map(|power| missing.raised(power.into()));
    let is_root_of = |dimension| squares.contains(&dimension);
    if is_root_of(Dimension::ENERGY.over(Dimension::TEMPERATURE)) {
        Some("where a temperature stands for an energy, multiply it by `KB`")
    } else {
        is_root_of(Some(Dimension::CHARGE))
            .then_some("where a voltage stands for an energy, multiply it by `ELEMCHARGE`")
    }
}
