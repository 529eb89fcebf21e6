//! Dimensional analysis, and its errors.
//!
//! - [`checker`]: the rules. The rest runs only once one is broken.
//! - [`factors`]: takes the formula at fault apart, through the declarations that it uses.
//! - [`search`]: asks which change to one factor would give the wanted dimension. [`remedies`] tries
//!   the answers in turn: the everyday [`slips`], [`wrong_units`], [`missing_units`] and [`guesses`].
//! - [`edits`]: writes such a change.
//! - [`advice`]: adds what was found to the error.

mod advice;
mod checker;
mod edits;
mod factors;
mod guesses;
mod missing_units;
mod remedies;
mod search;
mod slips;
mod wrong_units;

pub(crate) use checker::DimensionChecker;
