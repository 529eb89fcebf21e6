//! An optimisation whose options have been checked against its deck, before any run.

use std::path::Path;

use super::criteria::Criteria;
use super::options::OptimizeOptions;
use super::search::{MOST_SURVEYED, spread_point};
use super::template::Template;
use super::variables::{self, Variable, refuse_bad_override};
use crate::diagnostic::codes::blocks;
use crate::diagnostic::{Diagnostic, Error};
use crate::language::Override;
use crate::study::deck::{CheckedDeck, refined};

const RUNS_FOR_EACH_VARIABLE: usize = 200;

pub(super) struct Plan {
    pub template: Template,
    pub criteria: Criteria,
    pub variables: Vec<Variable>,
    /// In the unit cube.
    pub start: Vec<f64>,
    pub most_runs: usize,
}

impl Plan {
    /// Also gives the deck at the first point where it has no errors, if there is one.
    pub(super) fn new(
        path: &Path,
        overrides: &[Override],
        options: &OptimizeOptions,
    ) -> Result<(Self, Option<CheckedDeck>), Error> {
        let most_runs = options.max_runs.unwrap_or(RUNS_FOR_EACH_VARIABLE * options.vary.len());
        if options.max_runs == Some(0) {
            return Err(Error::usage("--max-runs must be at least 1"));
        }
        let mut template = Template::read(path, refined(overrides.to_vec(), options.refine)?)?;
        let criteria = Criteria::parse(options, &mut template.sources)?;
        let base = template.check(&[]);
        refuse_bad_override(&base)?;
        let variables = variables::variables(&template, &base, &options.vary)?;
        let start = variables.iter().map(|variable| variable.start(&base)).collect();
        let plan = Self { template, criteria, variables, start, most_runs };
        let valid = plan.check_deck_and_criteria(&base)?;
        Ok((plan, valid))
    }

    pub(super) fn overrides_at(&self, point: &[f64]) -> Vec<Override> {
        variables::overrides_at(&self.variables, point)
    }

    pub(super) fn deck_at(&self, point: &[f64]) -> CheckedDeck {
        self.template.check(&self.overrides_at(point))
    }

    /// An error at some values only bounds the allowed region. One that the deck has as it is
    /// written and throughout the ranges is a mistake, unless it is an Assert that says so.
    fn check_deck_and_criteria(&self, base: &CheckedDeck) -> Result<Option<CheckedDeck>, Error> {
        let dimensions = self.variables.len();
        let others = (0..MOST_SURVEYED * dimensions).map(|it| spread_point(dimensions, it));
        let mut decks =
            [self.start.clone()].into_iter().chain(others).map(|it| (self.deck_at(&it), it));
        let valid = decks.find(|(deck, _)| !deck.checked.has_errors());
        let is_mistake =
            |it: &Diagnostic| it.is_error() && it.code.id != blocks::FAILED_ASSERTION.id;
        match &valid {
            Some((deck, _)) => drop(deck.model().map_err(|error| deck.error(error))?),
            None if base.checked.diagnostics.iter().any(is_mistake) => base.verdict()?,
            None => {}
        }
        let varied = self.overrides_at(valid.as_ref().map_or(&self.start, |(_, point)| point));
        for outputs in [self.criteria.outputs_to_check(), self.criteria.outputs_to_run()] {
            let mut deck = self.template.check_with_outputs(&varied, outputs);
            deck.checked_mut().bad_override |= valid.is_some();
            refuse_bad_override(&deck)?;
        }
        Ok(valid.map(|(deck, _)| deck))
    }
}
