//! Remedies that give a bare number its unit, in the user's own unit where there is one.

use super::checker::DimensionChecker;
use super::factors::{Factor, FactorKind};
use super::search::{Remedy, Search, Wanted};
use super::slips::unit_of_constant;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::resolve::symbols::with_ids;
use crate::language::file_units::FileUnit;
use crate::language::wording::words;
use crate::model::dimension::{Dimension, display_unit};

/// The unit in which messages give a dimension that the user has not written.
pub(super) fn si_unit(dimension: Dimension) -> String {
    if dimension == Dimension::PRESSURE { "Pa".into() } else { dimension.familiar_unit() }
}

impl DimensionChecker<'_> {
    /// The unit that a bare `number` is likeliest to be in. If its size suggests SI instead, also a
    /// note that says so.
    pub fn unit_for(&self, number: f64, wanted: Wanted) -> (String, String) {
        let dimension = wanted.dimension;
        let has_unit = |it: &Wanted| it.unit.size_for(dimension).is_some();
        let model = Some(wanted)
            .filter(has_unit)
            .or_else(|| self.declared_values(dimension).find(has_unit));
        let Wanted { unit, value, .. } = model.unwrap_or(wanted);
        let (size, unit) = match (unit.size_for(dimension), value) {
            (Some(size), _) => (size, unit.to_string()),
            (None, _) if dimension == Dimension::ENERGY && number.abs() > 1e-6 => {
                return ("eV".into(), String::new());
            }
            (None, Some(value)) if dimension != Dimension::PRESSURE => {
                display_unit(value, dimension)
            }
            (None, _) => (1.0, si_unit(dimension)),
        };
        let distance = |size: f64| value.map(|value| (number * size / value).abs().ln().abs());
        let note = match distance(1.0) < distance(size) {
            true => format!(", or use `{}` if the number is in SI", si_unit(dimension)),
            false => String::new(),
        };
        (unit, note)
    }

    fn declared_values(&self, dimension: Dimension) -> impl Iterator<Item = Wanted> {
        let own = with_ids(&self.scope.symbols).filter(|(_, symbol)| !symbol.is_library);
        own.filter_map(move |(id, _)| {
            let scalar = self.values[id.index()].content.scalar()?;
            (scalar.dimension.stated() == Some(dimension)).then(|| {
                let value = scalar.node.and_then(|node| self.graph.as_constant(node));
                Wanted { dimension, unit: scalar.dimension.unit(), value }
            })
        })
    }
}

impl Search<'_> {
    /// Numbers such as `1.6e-19`. Advice to multiply by that constant would count it twice.
    pub fn bare_constants(&self) -> Vec<Remedy> {
        let numbers = self.factors().filter(|it| matches!(it.kind, FactorKind::Number));
        let constants: Vec<_> =
            numbers.filter_map(|it| Some((it, unit_of_constant(it.value?)?))).collect();
        let mended = constants.iter().try_fold(self.found, |whole, (number, unit)| {
            whole.times(FileUnit::parse(unit)?.dimension.raised(number.power?)?)
        });
        // Nothing but a constant is as small as these.
        let is_tiny = |(number, _): &(&Factor, _)| number.value < Some(1e-18);
        if mended != Some(self.wanted.dimension) && !constants.iter().any(is_tiny) {
            return Vec::new();
        }
        let remedy = |(number, unit)| {
            self.remedy(
                "a physical constant needs its unit: ",
                self.editor().with_unit(number, unit),
                "",
            )
        };
        constants.into_iter().map(remedy).collect()
    }

    /// A number that lacks its unit: best one that is a whole declaration, and not a mere count.
    pub fn bare_number(&self) -> Option<Remedy> {
        let editor = self.editor();
        let candidates: Vec<_> = self.factors().filter(|it| self.may_lack_unit(it)).collect();
        let is_count =
            |it: &Factor| it.value.is_some_and(|value| value.fract() == 0.0 && value < 1e3);
        let number = *candidates
            .iter()
            .max_by_key(|it| (editor.is_whole(it), !is_count(it), it.power > Some(0.into())))?;
        let dimension = self.needed_of(number)?;
        let alike =
            self.derivation.factors.iter().find(|it| it.dimension.stated() == Some(dimension));
        let wanted = match alike {
            _ if dimension == self.wanted.dimension => self.wanted,
            Some(it) => Wanted { dimension, unit: it.dimension.unit(), value: it.value },
            None => dimension.into(),
        };
        let (unit, mut note) = self.checker.unit_for(number.value.unwrap_or(1.0), wanted);
        let name_of = |it: &Factor| {
            let symbol =
                self.derivation.formulas[it.formula].symbol.filter(|_| editor.is_whole(it));
            symbol.map(|symbol| symbol.name.as_str())
        };
        let mut others: Vec<_> = candidates.iter().filter_map(|it| name_of(it)).collect();
        others.retain(|&name| Some(name) != name_of(number));
        others.dedup();
        if !others.is_empty() {
            note += &format!("; there is no unit in {} either", words(others));
        }
        let edit = match number.kind {
            FactorKind::Number => editor.with_unit(number, &unit),
            _ => editor.of_factor(number, &format!("{{}} * 1 {unit}")),
        };
        let subject = name_of(number).unwrap_or_else(|| self.checker.scope.quote(number.span));
        let why = match self.is_stated() {
            true => format!("if `{subject}` is {}, it needs its unit: ", dimension.quantity()),
            false => format!("`{subject}` needs its unit too: "),
        };
        Some(self.remedy(&why, edit, &note))
    }

    fn is_stated(&self) -> bool {
        self.derivation.formulas[0].dimension.stated().is_some()
    }

    fn may_lack_unit(&self, factor: &Factor) -> bool {
        let is_bare = matches!(factor.kind, FactorKind::Number | FactorKind::Argument)
            && factor.dimension == InferredDimension::PURE;
        let Some(needed) = self.needed_of(factor).filter(|it| is_bare && it.has_whole_powers())
        else {
            return false;
        };
        // Among units, a number such as the 2 of `2*pi*f` is most likely meant to have none.
        let is_coefficient = |value: f64| match factor.power < Some(0.into()) {
            true => [1.0, 2.0, 3.0, 4.0].contains(&value),
            false => (1e-3..=1e3).contains(&value),
        };
        let is_named =
            self.editor().is_whole(factor) || matches!(factor.kind, FactorKind::Argument);
        !self.is_stated()
            || needed.name().is_some() && (is_named || !factor.value.is_some_and(is_coefficient))
    }
}
