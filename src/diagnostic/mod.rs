//! Source files and spans, the one diagnostic type with its codes, and its forms for the terminal
//! and for JSON. `report` and `error` are the forms in which the public API hands them out.

mod builder;
pub(crate) mod codes;
mod error;
mod json;
mod report;
mod severity;
pub(crate) mod source;
mod suggest;
mod terminal;
pub(crate) mod wording;

pub(crate) use builder::in_source_order;
pub(crate) use builder::{Diagnostic, Fix, Label};
pub(crate) use codes::Code;
pub use error::{Error, ErrorKind};
#[cfg(feature = "fuzzing")]
pub(crate) use json::to_json;
pub use report::{Message, Report};
pub(crate) use severity::Severity;
pub(crate) use suggest::{Spelling, is_slip, nearest, nearest_spelling};
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) use terminal::render;
pub(crate) use wording::excerpt;
