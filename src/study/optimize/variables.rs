//! The varied Parameters: their checked ranges, and their values at a point of the unit cube.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::options::SearchRange;
use super::search::Rule;
use super::template::Template;
use crate::diagnostic::{Error, ErrorKind};
use crate::language::{Content, Override};
use crate::model::dimension::{Dimension, all_digits, readable};
use crate::study::deck::CheckedDeck;

/// A range whose ends differ by this factor or more is searched on a logarithmic scale.
const WIDE_RATIO: f64 = 100.0;

pub(super) struct Variable {
    pub name: String,
    /// In SI, the lower first.
    pub ends: [f64; 2],
    dimension: Dimension,
    notation: Notation,
}

/// How a value is written for `--set`.
enum Notation {
    Unit(String),
    /// Where no literal has the Parameter's dimension: as a multiple of one end of the range.
    MultipleOf {
        text: String,
        value: f64,
    },
}

/// The variables of the ranges. `base` is the deck with none of them varied.
pub(super) fn variables(
    template: &Template,
    base: &CheckedDeck,
    ranges: &[SearchRange],
) -> Result<Vec<Variable>, Error> {
    if ranges.is_empty() {
        return Err(Error::usage("an optimisation needs a Parameter to vary"));
    }
    let variables = ranges.iter().map(|range| Variable::new(template, range));
    let variables: Vec<_> = variables.collect::<Result<_, _>>()?;
    refuse_coupled_ranges(template, ranges, &variables)?;
    variables.iter().try_for_each(|variable| variable.refuse_if_discrete(template, base))?;
    Ok(variables)
}

/// An end that is written in terms of another varied Parameter would have no one value.
fn refuse_coupled_ranges(
    template: &Template,
    ranges: &[SearchRange],
    variables: &[Variable],
) -> Result<(), Error> {
    for (own, Variable { name, ends, .. }) in variables.iter().enumerate() {
        for [own_end, other_end] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let end =
                |(number, range)| at_end(range, if number == own { own_end } else { other_end });
            let deck = template.check(&ranges.iter().enumerate().map(end).collect::<Vec<_>>());
            refuse_bad_override(&deck)?;
            if !deck.checked.number(name).is_some_and(|value| ends.contains(&value)) {
                return Err(Error::usage(format!(
                    "the range of `{name}` depends on another varied Parameter; give it fixed \
                     ends, and state the relation with --subject-to"
                )));
            }
        }
    }
    Ok(())
}

pub(super) fn overrides_at(variables: &[Variable], point: &[f64]) -> Vec<Override> {
    variables.iter().zip(point).map(|(it, &position)| it.set_to(it.value(position))).collect()
}

/// Tells a deck's errors apart by what and where they are, whatever values they show.
pub(super) fn broken_rules(deck: &CheckedDeck) -> BTreeSet<Rule> {
    let errors = deck.checked.diagnostics.iter().filter(|found| found.is_error());
    errors
        .map(|it| FxBuildHasher.hash_one((it.code.id, it.span.map(|at| (at.start, at.end)))))
        .collect()
}

pub(super) fn refuse_bad_override(deck: &CheckedDeck) -> Result<(), Error> {
    if deck.checked.bad_override { deck.verdict() } else { Ok(()) }
}

fn at_end(range: &SearchRange, end: usize) -> Override {
    Override { name: range.name.clone(), expression: range.ends[end].clone() }
}

impl Variable {
    /// The deck need not be valid at the ends, which may lie outside the allowed region.
    fn new(template: &Template, range: &SearchRange) -> Result<Self, Error> {
        let name = &range.name;
        let decks = [0, 1].map(|end| template.check(&[at_end(range, end)]));
        let [first, last] = [0, 1].map(|end| end_of_range(&decks[end], name));
        let ((first, first_dimension), (last, last_dimension)) = (first?, last?);
        if let Some((one, other)) = first_dimension.zip(last_dimension).filter(|(a, b)| a != b) {
            let (one, other) = (one.quantity(), other.quantity());
            return Err(Error::usage(format!(
                "the range of `{name}` runs from {one} to {other}; give both ends one kind of unit"
            )));
        }
        if first == last || !(last - first).is_finite() {
            return Err(Error::usage(format!(
                "the range of `{name}` needs two different, finite ends; --set gives it one value"
            )));
        }
        let larger = usize::from(last.abs() > first.abs());
        let notation = unit_of(&decks[larger], name).map_or_else(
            || Notation::MultipleOf {
                text: range.ends[larger].clone(),
                value: [first, last][larger],
            },
            Notation::Unit,
        );
        let dimension = first_dimension.or(last_dimension).unwrap_or(Dimension::NONE);
        Ok(Self {
            name: name.clone(),
            ends: [first.min(last), first.max(last)],
            dimension,
            notation,
        })
    }

    /// A Parameter that counts something breaks the deck as soon as it moves either way.
    fn refuse_if_discrete(&self, template: &Template, base: &CheckedDeck) -> Result<(), Error> {
        let Some(own) = base.checked.number(&self.name) else { return Ok(()) };
        let nudge =
            (self.ends[1] - self.ends[0]).min(own.abs().max(1.0)) * std::f64::consts::PI * 1e-5;
        let [below, above] = [-nudge, nudge].map(|by| template.check(&[self.set_to(own + by)]));
        let (at_own, at_below) = (broken_rules(base), broken_rules(&below));
        if broken_rules(&above).intersection(&at_below).all(|rule| at_own.contains(rule)) {
            return Ok(());
        }
        above.verdict().map_err(|error| {
            Error::reported(ErrorKind::Usage, error.report().clone()).with_reason(format!(
                "`{}` takes only separate values, such as whole numbers, so it cannot be \
                 optimised; try each with `vsd sweep`, or fix it with --set",
                self.name
            ))
        })
    }

    fn is_logarithmic(&self) -> bool {
        let [lower, upper] = self.ends;
        let ratio = (upper / lower).max(lower / upper);
        ratio.is_finite() && ratio >= WIDE_RATIO
    }

    /// The value at a position from 0 to 1.
    pub(super) fn value(&self, position: f64) -> f64 {
        let [lower, upper] = self.ends;
        if position == 0.0 || position == 1.0 {
            return self.ends[position as usize];
        }
        let value = match self.is_logarithmic() {
            true => lower * libm::pow(upper / lower, position),
            false => lower + position * (upper - lower),
        };
        // Dropping digits that no search resolves turns 0.30000000000000004 into 0.3.
        let is_narrow = upper - lower < 1e-2 * value.abs();
        let rounded = format!("{value:.12e}").parse().ok().filter(|_| !is_narrow);
        rounded.unwrap_or(value).clamp(lower, upper)
    }

    /// Where the search starts: at the deck's own value if that is in the range, or else midway.
    pub(super) fn start(&self, base: &CheckedDeck) -> f64 {
        let [lower, upper] = self.ends;
        match base.checked.number(&self.name).filter(|own| (lower..=upper).contains(own)) {
            Some(own) if self.is_logarithmic() => libm::log(own / lower) / libm::log(upper / lower),
            Some(own) => (own - lower) / (upper - lower),
            None => 0.5,
        }
    }

    fn set_to(&self, value: f64) -> Override {
        let expression = match &self.notation {
            Notation::Unit(unit) => format!("{}{unit}", all_digits(value)),
            Notation::MultipleOf { text, value: end } => {
                format!("{}*({text})", all_digits(value / end))
            }
        };
        Override { name: self.name.clone(), expression }
    }

    /// Such as `gap = 2 mm`.
    pub(super) fn describe(&self, position: f64) -> String {
        format!("{} = {}", self.name, readable(self.value(position), self.dimension))
    }
}

/// The value of the Parameter, and its dimension unless any would fit.
fn end_of_range(deck: &CheckedDeck, name: &str) -> Result<(f64, Option<Dimension>), Error> {
    refuse_bad_override(deck)?;
    let value =
        deck.checked.value_named(name).filter(|it| matches!(it.content, Content::Number(_)));
    let Some((number, value)) = deck.checked.number(name).zip(value) else {
        deck.verdict()?;
        return Err(Error::usage(format!(
            "`{name}` is no number, so it cannot be optimised; try its values with `vsd sweep`"
        )));
    };
    Ok((number, value.dimension()))
}

/// The unit with which a literal has just the dimension of the Parameter, if there is one.
fn unit_of(deck: &CheckedDeck, name: &str) -> Option<String> {
    let inferred = deck.checked.value_named(name)?.content.inferred_dimension()?;
    if inferred.known()?.is_none() {
        let has_unit = inferred != inferred.unstated();
        return Some(if has_unit { "rad" } else { "" }.into());
    }
    let unit = inferred.stated().filter(|it| it.has_whole_powers())?.unit();
    // In `1V/m`, the `m` is ambiguous if the deck declares that name.
    let is_declared = |word| deck.checked.symbols.iter().any(|symbol| symbol.name == word);
    let is_ambiguous = unit.split(['*', '/', '^']).skip(1).any(is_declared);
    (unit.starts_with(char::is_alphabetic) && !is_ambiguous).then_some(unit)
}
