//! Insulators.

use super::formula::Formula;
use super::id::define_id;
use super::shapes::NamedShape;

define_id! {
    /// Names one of the model's dielectrics.
    DielectricId indexes Dielectric
}

#[derive(Clone, Debug)]
pub(crate) struct Dielectric {
    pub name: Option<String>,
    pub shape: NamedShape,
    pub relative_permittivity: Formula,
}
