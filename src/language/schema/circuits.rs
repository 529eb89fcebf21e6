//! The keys of the ExternalCircuit block.

use super::types::*;
use crate::model::dimension::Dimension;

pub(super) const EXTERNAL_CIRCUIT: &[Key] =
    &[VOLTAGE, RESISTANCE, INDUCTANCE, CAPACITANCE, INITIAL_POTENTIAL, ENABLED];

pub(crate) const VOLTAGE: Key = required(
    "voltage",
    number(Dimension::VOLTAGE, AllowedRange::Any, Varies::InTime),
    "The voltage of the source.",
);
pub(crate) const RESISTANCE: Key = key(
    "resistance",
    fixed(Dimension::RESISTANCE, AllowedRange::NotNegative),
    KeyDefault::Number(0.0),
    "The resistor in series.",
);
pub(crate) const INDUCTANCE: Key = key(
    "inductance",
    fixed(Dimension::INDUCTANCE, AllowedRange::NotNegative),
    KeyDefault::Number(0.0),
    "The inductor in series.",
);
pub(crate) const CAPACITANCE: Key = key(
    "capacitance",
    fixed(Dimension::CAPACITANCE, AllowedRange::Positive),
    KeyDefault::Means("no capacitor"),
    "The blocking capacitor in series.",
);
pub(crate) const INITIAL_POTENTIAL: Key = key(
    "initial_potential",
    fixed(Dimension::VOLTAGE, AllowedRange::Any),
    KeyDefault::Number(0.0),
    "The electrode's potential at step 0.",
);
