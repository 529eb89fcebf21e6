//! Physical dimensions, their names, and values written in units that people read easily.

mod names;
mod powers;
mod print;

pub(crate) use powers::{Dimension, Power};
pub(crate) use print::{PREFIXES, all_digits, display_unit, readable, six_digits};
