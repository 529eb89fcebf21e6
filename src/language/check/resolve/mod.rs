//! The first stage: name resolution.
//!
//! `resolver` declares every name before any value is computed, so that the order of declarations
//! never matters. It gives a `scope`, in which the later stages look names up.

mod coordinate_system;
mod overrides;
pub(crate) mod resolver;
pub(crate) mod scope;
pub(crate) mod search_budget;
pub(crate) mod suggestions;
pub(crate) mod symbols;
mod unknown_units;
mod unreadable;
