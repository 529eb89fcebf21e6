//! A problem, and the trials that have been made of it.

use super::condition::Condition;
use super::cube::{clamped, distance};
use super::ranking::{Rank, Scales, Values};

pub(crate) struct Problem<'a> {
    pub start: Vec<f64>,
    /// Without a cost, any point that meets the condition ends the search.
    pub has_cost: bool,
    pub condition: &'a Condition,
    pub most_trials: usize,
    /// A cheap test for some of the failures. It names each rule that a point breaks.
    pub broken_rules: &'a dyn Fn(&[f64]) -> Vec<Rule>,
}

/// Tells one rule of admissible points from the others.
pub(crate) type Rule = u64;

impl Problem<'_> {
    pub(super) fn is_admissible(&self, point: &[f64]) -> bool {
        (self.broken_rules)(point).is_empty()
    }
}

/// Gives `None` where it fails, and an error to stop the search.
pub(super) type Function<'a, E> = &'a mut dyn FnMut(&[f64]) -> Result<Option<Values>, E>;

#[derive(Debug)]
pub(crate) struct Trial {
    pub point: Vec<f64>,
    /// `None` if the function failed.
    pub values: Option<Values>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Ending<E> {
    /// The search could not improve on its best trial.
    Settled,
    OutOfTrials,
    /// With the function's error.
    Stopped(E),
}

pub(super) struct Trials<'a, 'f, E> {
    pub problem: &'a Problem<'a>,
    function: Function<'f, E>,
    pub list: Vec<Trial>,
    /// Fixed at the end of the survey.
    pub scales: Option<Scales>,
    /// The best trial of the current descent.
    pub incumbent: usize,
}

impl<'a, 'f, E> Trials<'a, 'f, E> {
    pub(super) fn new(problem: &'a Problem<'a>, function: Function<'f, E>) -> Self {
        Self { problem, function, list: Vec::new(), scales: None, incumbent: 0 }
    }

    pub(super) fn dimensions(&self) -> usize {
        self.problem.start.len()
    }

    pub(super) fn incumbent_point(&self) -> Vec<f64> {
        self.list[self.incumbent].point.clone()
    }

    /// The number of the trial at the nearest point of the cube, which is made unless it is known.
    pub(super) fn evaluate(&mut self, point: &[f64]) -> Result<usize, Ending<E>> {
        let point = clamped(point);
        let known = self.list.iter().position(|trial| distance(&trial.point, &point) <= 1e-13);
        let trial = known.unwrap_or(self.list.len());
        if known.is_none() {
            if trial >= self.problem.most_trials {
                return Err(Ending::OutOfTrials);
            }
            let values = (self.function)(&point).map_err(Ending::Stopped)?;
            self.list.push(Trial { point, values });
        }
        if self.rank(trial) < self.rank(self.incumbent) {
            self.incumbent = trial;
        }
        self.stop_if_matched().map(|()| trial)
    }

    /// The rank of a point as one number, which grows on leaving the cube.
    pub(super) fn merit(&mut self, point: &[f64]) -> Result<f64, Ending<E>> {
        let trial = self.evaluate(point)?;
        Ok(self.rank(trial).merit() + distance(point, &self.list[trial].point))
    }

    pub(super) fn stop_if_matched(&self) -> Result<(), Ending<E>> {
        let is_matched = !self.problem.has_cost && self.is_allowed(self.incumbent);
        if is_matched { Err(Ending::Settled) } else { Ok(()) }
    }

    pub(super) fn fix_scales(&mut self) {
        let successes = self.successes();
        if self.scales.is_none() && !successes.is_empty() {
            self.scales = Some(Scales::of(&successes));
        }
    }

    /// Until the scales are fixed, no trial ranks above another.
    pub(super) fn rank(&self, trial: usize) -> Rank {
        let values = self.list[trial].values.as_ref();
        self.scales.as_ref().map_or(Rank::Failed, |it| it.rank(self.problem.condition, values))
    }

    pub(super) fn is_allowed(&self, trial: usize) -> bool {
        matches!(self.rank(trial), Rank::Allowed(_))
    }

    /// The trials that did not fail, the best first.
    pub(super) fn by_rank(&self) -> Vec<usize> {
        let ranks = (0..self.list.len()).map(|trial| (self.rank(trial), trial));
        let mut ranks: Vec<_> = ranks.filter(|&(rank, _)| rank != Rank::Failed).collect();
        ranks.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        ranks.into_iter().map(|(_, trial)| trial).collect()
    }

    pub(super) fn successes(&self) -> Vec<&Values> {
        self.list.iter().filter_map(|trial| trial.values.as_ref()).collect()
    }

    /// The points that failed right beside a trial.
    pub(super) fn failures_beside(&self, trial: usize) -> impl Iterator<Item = &Vec<f64>> {
        let failures = self.list.iter().filter(|it| it.values.is_none()).map(|it| &it.point);
        failures.filter(move |point| distance(point, &self.list[trial].point) <= 1e-3)
    }

    /// In one variable: the nearest trials below and above. At an end, that is the trial itself.
    pub(super) fn neighbours(&self, trial: usize) -> [usize; 2] {
        let offset = |other: usize| self.list[other].point[0] - self.list[trial].point[0];
        [-1.0, 1.0].map(|side| {
            let on_side = (0..self.list.len()).filter(|&other| side * offset(other) > 0.0);
            on_side.min_by(|&a, &b| offset(a).abs().total_cmp(&offset(b).abs())).unwrap_or(trial)
        })
    }
}
