//! The fields that can be dumped or probed, with their names and dimensions.

use super::charge_densities::ChargeDensityId;
use super::dimension::Dimension;
use super::external_fields::ExternalFieldId;
use super::formula::Formula;
use super::id::define_id;

define_id! {
    /// Names one of the model's derived fields.
    DerivedFieldId indexes DerivedField
}

/// A `Field` declaration: one or three numbers at each node.
#[derive(Clone, Debug)]
pub(crate) struct DerivedField {
    pub name: String,
    pub components: Vec<Formula>,
    /// `None` where the formula leaves the dimension open.
    pub dimension: Option<Dimension>,
}

/// A field that can be dumped or probed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FieldId {
    Phi,
    ChargeDensity,
    EdgeE,
    NodalE,
    NodalB,
    InvEps,
    D,
    Background(ChargeDensityId),
    External(ExternalFieldId),
    Derived(DerivedFieldId),
}

impl FieldId {
    pub(crate) const BUILT_IN: [Self; 7] = [
        Self::Phi,
        Self::ChargeDensity,
        Self::EdgeE,
        Self::NodalE,
        Self::NodalB,
        Self::InvEps,
        Self::D,
    ];

    /// The name in decks and dumps; `None` for a field that the deck declares.
    pub(crate) const fn built_in_name(self) -> Option<&'static str> {
        Some(match self {
            Self::Phi => "Phi",
            Self::ChargeDensity => "ChargeDensity",
            Self::EdgeE => "ElectricField",
            Self::NodalE => "nodalE",
            Self::NodalB => "nodalB",
            Self::InvEps => "invEps",
            Self::D => "D",
            Self::Background(_) | Self::External(_) | Self::Derived(_) => return None,
        })
    }

    /// `derived` holds the deck's derived fields.
    pub(crate) fn components(self, derived: &[DerivedField]) -> usize {
        match self {
            Self::Phi | Self::ChargeDensity | Self::Background(_) => 1,
            Self::Derived(id) => derived[id.index()].components.len(),
            _ => 3,
        }
    }

    /// `None` for a derived field whose formula leaves the dimension open.
    pub(crate) fn dimension(self, derived: &[DerivedField]) -> Option<Dimension> {
        Some(match self {
            Self::Phi => Dimension::VOLTAGE,
            Self::ChargeDensity | Self::Background(_) => Dimension::CHARGE_DENSITY,
            Self::EdgeE | Self::NodalE => Dimension::ELECTRIC_FIELD,
            Self::NodalB | Self::External(_) => Dimension::MAGNETIC_FIELD,
            Self::InvEps => Dimension::NONE,
            Self::D => Dimension::SURFACE_CHARGE,
            Self::Derived(id) => return derived[id.index()].dimension,
        })
    }
}
