//! Dimensional analysis, and its errors.
//!
//! - [`checker`]: the rules. Only once one is broken does the rest run.
//! - [`factors`]: takes the formula at fault apart, through the declarations that it uses.
//! - [`search`]: what a search for a remedy starts from, and what it gives.
//! - [`remedies`]: looks among those factors for a change that would mend it, from the [`slips`]
//!   that physicists make every day. [`missing_units`] does so for bare numbers, and [`edits`] writes
//!   the change.
//! - [`advice`]: adds what was found to the error.

mod advice;
mod checker;
mod edits;
mod factors;
mod missing_units;
mod remedies;
mod search;
mod slips;

pub(crate) use checker::DimensionChecker;
