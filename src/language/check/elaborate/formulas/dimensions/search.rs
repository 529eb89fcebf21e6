//! The question that the remedies answer: which change to a factor gives the wanted dimension?

use super::checker::DimensionChecker;
use super::edits::{Edit, Editor};
use super::factors::{Derivation, Factor, FactorKind};
use crate::diagnostic::Label;
use crate::language::check::elaborate::values::value::Content;
use crate::language::check::elaborate::values::written_unit::WrittenUnit;
use crate::model::dimension::Dimension;

/// What an operand should have been.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub dimension: Dimension,
    /// The unit and the value of what it has to fit, where those are known.
    pub unit: WrittenUnit,
    pub value: Option<f64>,
}

impl From<Dimension> for Wanted {
    fn from(dimension: Dimension) -> Self {
        Self { dimension, unit: WrittenUnit::NONE, value: None }
    }
}

pub(super) struct Remedy {
    pub hint: String,
    pub edit: Edit,
    /// Whether the edit can be made as it is, with nothing left for the user to fill in.
    pub is_finished: bool,
    /// The declaration that the mistake lies in, which other errors may share.
    pub cause: Option<Label>,
}

pub(super) struct Search<'a> {
    pub checker: &'a DimensionChecker<'a>,
    pub derivation: &'a Derivation<'a>,
    pub found: Dimension,
    pub wanted: Wanted,
}

impl<'a> Search<'a> {
    pub fn editor(&self) -> Editor<'a> {
        Editor { scope: self.checker.scope, derivation: self.derivation }
    }

    /// The factors that an edit may change. In a call, those are the arguments: the Function's body
    /// may be right for other calls.
    pub fn factors(&self) -> impl Iterator<Item = &'a Factor<'a>> + Clone + use<'a> {
        let is_argument = |it: &Factor| matches!(it.kind, FactorKind::Argument);
        let arguments = self.checker.environment.map_or(&[][..], |it| &it.arguments);
        let is_call = arguments.iter().any(|argument| *argument != Content::Opaque);
        let factors = self.derivation.factors.iter();
        factors.filter(move |it| it.power.is_some() && (!is_call || is_argument(it)))
    }

    /// The dimension that a factor would need to have, to mend the whole.
    pub fn needed_of(&self, factor: &Factor) -> Option<Dimension> {
        // A declaration that is used twice has its factors listed twice.
        let mut uses = self.derivation.factors.iter().filter(|it| it.span == factor.span);
        let add = |sum, it: &Factor| num_traits::CheckedAdd::checked_add(&sum, &it.power?);
        let power = uses.try_fold(0.into(), add).filter(|&power| power != 0.into())?;
        let change = self.wanted.dimension.over(self.found)?.raised(power.recip())?;
        factor.dimension.known()?.times(change)
    }

    /// Says `why`, and then what to write.
    pub fn remedy(&self, why: &str, edit: Edit, note: &str) -> Remedy {
        let hint = format!("{why}{}{note}", self.editor().wording(&edit));
        let cause = (edit.formula > 0).then(|| Label { span: edit.span, text: String::new() });
        Remedy { hint, is_finished: !edit.replacement.contains("..."), edit, cause }
    }
}
