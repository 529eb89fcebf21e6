//! The deck of an optimisation, which is read once and checked anew for each set of values.

use std::path::Path;

use crate::diagnostic::Error;
use crate::diagnostic::source::{FileId, Sources};
use crate::language::syntax::Expr;
use crate::language::{Override, Overrides};
use crate::study::deck::{self, CheckedDeck};

pub(super) struct Template {
    pub sources: Sources,
    root: FileId,
    /// Those that hold in every trial.
    pub overrides: Overrides,
}

impl Template {
    pub(super) fn read(path: &Path, overrides: Overrides) -> Result<Self, Error> {
        deck::read(path).map(|(sources, root)| Self { sources, root, overrides })
    }

    pub(super) fn check(&self, varied: &[Override]) -> CheckedDeck {
        self.check_with_outputs(varied, Vec::new())
    }

    pub(super) fn check_with_outputs(
        &self,
        varied: &[Override],
        outputs: Vec<(String, Expr)>,
    ) -> CheckedDeck {
        let overrides = self.overrides.and(varied);
        CheckedDeck::with_outputs(self.sources.clone(), self.root, overrides, outputs)
    }
}
