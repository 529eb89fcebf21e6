//! Quantities that are often written in place of one another, and physical constants that are often
//! written without their unit.

use crate::model::dimension::Dimension;

pub(super) struct Slip {
    pub written: Dimension,
    pub meant: Dimension,
    /// What to write, with `{}` for the value.
    pub formula: &'static str,
    pub kind: SlipKind,
    /// What follows the formula in a hint.
    pub note: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SlipKind {
    /// A constant factor is all that it takes, so the formula holds anywhere in a product.
    Exact,
    Likely,
    /// The formula has a value that the user must supply.
    Outline,
}

const fn exact(written: Dimension, meant: Dimension, formula: &'static str) -> Slip {
    Slip { written, meant, formula, kind: SlipKind::Exact, note: "" }
}

const fn of_charge(written: Dimension, meant: Dimension) -> Slip {
    let note = ", which needs a minus sign if these are electrons";
    Slip { note, ..exact(written, meant, "ELEMCHARGE*{}") }
}

const fn likely(
    written: Dimension,
    meant: Dimension,
    formula: &'static str,
    note: &'static str,
) -> Slip {
    Slip { kind: SlipKind::Likely, note, ..exact(written, meant, formula) }
}

const fn outline(
    written: Dimension,
    meant: Dimension,
    formula: &'static str,
    note: &'static str,
) -> Slip {
    Slip { kind: SlipKind::Outline, ..likely(written, meant, formula, note) }
}

/// Where several would do, the first is advised.
pub(super) const SLIPS: &[Slip] = {
    use Dimension as D;
    const DISTANCE: &str = ", with the distance over which it acts";
    const GAS: &str = ", with the temperature of the gas";
    &[
        exact(D::ENERGY, D::VOLTAGE, "{}/ELEMCHARGE"),
        exact(D::TEMPERATURE, D::VOLTAGE, "KB*{}/ELEMCHARGE"),
        exact(D::TEMPERATURE, D::ENERGY, "KB*{}"),
        exact(D::VOLTAGE, D::ENERGY, "ELEMCHARGE*{}"),
        exact(D::ENERGY, D::TEMPERATURE, "{}/KB"),
        exact(D::VOLTAGE, D::TEMPERATURE, "ELEMCHARGE*{}/KB"),
        of_charge(D::NUMBER_DENSITY, D::CHARGE_DENSITY),
        of_charge(D::PER_AREA, D::SURFACE_CHARGE),
        exact(D::CHARGE_DENSITY, D::NUMBER_DENSITY, "{}/ELEMCHARGE"),
        likely(D::PERMITTIVITY, D::NONE, "{}/EPSILON0", ", the relative permittivity"),
        likely(D::ENERGY, D::MASS, "{}/C2", ", if that is a rest energy"),
        likely(D::MASS, D::ENERGY, "{}*C2", ", its rest energy"),
        outline(
            D::ENERGY,
            D::VELOCITY,
            "sqrt(2*{}/mass)",
            ", with the particle's mass, such as `ELECMASS`",
        ),
        outline(
            D::TEMPERATURE,
            D::VELOCITY,
            "sqrt(KB*{}/mass)",
            ", with the particle's mass, such as `ELECMASS`",
        ),
        likely(D::FREQUENCY, D::TIME, "1/{}", ", its period"),
        likely(D::TIME, D::FREQUENCY, "1/{}", ", one cycle in that time"),
        likely(D::FREQUENCY, D::NONE, "{}*t", ", which grows with the time `t`"),
        outline(D::ELECTRIC_FIELD, D::VOLTAGE, "{}*distance", DISTANCE),
        outline(D::VOLTAGE, D::ELECTRIC_FIELD, "{}/distance", DISTANCE),
        likely(D::SURFACE_CHARGE, D::ELECTRIC_FIELD, "{}/EPSILON0", ", its field in vacuum"),
        outline(D::CHARGE, D::CHARGE_DENSITY, "{}/volume", ", with the volume that it fills"),
        outline(D::CHARGE, D::SURFACE_CHARGE, "{}/area", ", with the area that it covers"),
        outline(D::PRESSURE, D::NUMBER_DENSITY, "{}/(KB*300 K)", GAS),
        outline(D::PRESSURE, D::CHARGE_DENSITY, "ELEMCHARGE*{}/(KB*300 K)", GAS),
        outline(D::NUMBER_DENSITY, D::PRESSURE, "{}*KB*300 K", GAS),
        outline(
            D::REDUCED_FIELD,
            D::ELECTRIC_FIELD,
            "{}*density",
            ", with the gas's number density",
        ),
    ]
};

/// The size of each constant, and the unit that goes with that number.
const CONSTANTS: &[(f64, &str)] = &[
    (1.602e-19, "C"),
    (1.381e-23, "J/K"),
    (8.617e-5, "eV/K"),
    (11_604.5, "K/eV"),
    (8.854e-12, "F/m"),
    (1.257e-6, "H/m"),
    (9.109e-31, "kg"),
    (1.667e-27, "kg"),
    (2.998e8, "m/s"),
];

/// The unit of the physical constant that this number seems to be.
pub(super) fn unit_of_constant(value: f64) -> Option<&'static str> {
    let is_near = |size: f64| (value.abs() / size - 1.0).abs() < 0.006;
    CONSTANTS.iter().find(|&&(size, _)| is_near(size)).map(|&(_, unit)| unit)
}
