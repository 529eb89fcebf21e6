//! What a physicist calls each dimension, and its SI unit.

use super::powers::{Dimension, Power};

/// A dimension that has a name.
struct Quantity {
    dimension: Dimension,
    /// With its article.
    name: &'static str,
    unit: &'static str,
}

const fn named(dimension: Dimension, name: &'static str, unit: &'static str) -> Quantity {
    Quantity { dimension, name, unit }
}

const fn derived(powers: [i32; 5], name: &'static str, unit: &'static str) -> Quantity {
    named(Dimension::whole(powers), name, unit)
}

/// The earlier ones are preferred as parts of a dimension that has no name of its own.
const QUANTITIES: &[Quantity] = &[
    named(Dimension::VOLTAGE, "a voltage", "V"),
    named(Dimension::LENGTH, "a length", "m"),
    named(Dimension::TIME, "a time", "s"),
    named(Dimension::CHARGE, "a charge", "C"),
    named(Dimension::MAGNETIC_FIELD, "a magnetic field", "T"),
    named(Dimension::AREA, "an area", "m^2"),
    named(Dimension::VOLUME, "a volume", "m^3"),
    named(Dimension::ENERGY, "an energy", "J"),
    named(Dimension::MASS, "a mass", "kg"),
    named(Dimension::CURRENT, "a current", "A"),
    named(Dimension::TEMPERATURE, "a temperature", "K"),
    named(Dimension::RESISTANCE, "a resistance", "Ohm"),
    named(Dimension::CAPACITANCE, "a capacitance", "F"),
    named(Dimension::INDUCTANCE, "an inductance", "H"),
    named(Dimension::FREQUENCY, "a frequency", "Hz"),
    derived([1, 1, -2, 0, 0], "a force", "N"),
    derived([1, 2, -3, 0, 0], "a power", "W"),
    derived([-1, -2, 3, 2, 0], "a conductance", "S"),
    derived([1, 2, -2, -1, 0], "a magnetic flux", "Wb"),
    named(Dimension::ELECTRIC_FIELD, "an electric field", "V/m"),
    named(Dimension::VELOCITY, "a velocity", "m/s"),
    named(Dimension::CHARGE_DENSITY, "a charge density", "C/m^3"),
    named(Dimension::SURFACE_CHARGE, "a surface charge density", "C/m^2"),
    derived([0, 1, -2, 0, 0], "an acceleration", "m/s^2"),
    derived([0, -1, 0, 0, 0], "an inverse length", "m^-1"),
    named(Dimension::PER_AREA, "an inverse area", "m^-2"),
    named(Dimension::NUMBER_DENSITY, "a number density", "m^-3"),
    derived([0, -2, 0, 1, 0], "a current density", "A/m^2"),
    named(Dimension::PERMITTIVITY, "a permittivity", "F/m"),
    derived([1, 1, -2, -2, 0], "a permeability", "H/m"),
];

/// Names for messages alone. Scripts may rely on the units that these have as products.
const OTHER_NAMES: &[(Dimension, &str)] =
    &[(Dimension::PRESSURE, "a pressure"), (Dimension::REDUCED_FIELD, "a reduced electric field")];

/// How textbooks write the units of some results that have no name.
const FAMILIAR_UNITS: &[([i32; 5], &str)] = &[
    ([1, 0, -2, 0, 0], "N/m"),
    ([1, 1, -1, 0, 0], "N*s"),
    ([1, 2, -1, 0, 0], "J*s"),
    ([0, 1, 1, 1, 0], "C*m"),
    ([1, 1, -2, -1, 0], "T*m"),
    ([0, 0, 2, 2, 0], "C^2"),
    ([2, 0, -4, -2, 0], "T^2"),
    ([2, 4, -6, -2, 0], "V^2"),
    ([2, 4, -5, -2, 0], "V^2*s"),
    ([2, 5, -6, -2, 0], "V^2*m"),
    ([2, 3, -6, -2, 0], "V^2/m"),
    ([2, 2, -6, -2, 0], "V^2/m^2"),
    ([2, 2, -5, -2, 0], "V^2*s/m^2"),
];

/// In the order of a [`Dimension`]'s powers.
const BASE_UNITS: [&str; 5] = ["kg", "m", "s", "A", "K"];

impl Dimension {
    /// Such as "a voltage" or "a voltage times a length".
    pub fn quantity(self) -> String {
        if self.is_none() {
            return "a pure number".into();
        }
        match (self.name(), self.as_pair()) {
            (Some(name), _) => name.into(),
            (None, Some((first, '*', second))) if first.dimension == second.dimension => {
                format!("{} squared", first.name)
            }
            (None, Some((first, '*', second))) => format!("{} times {}", first.name, second.name),
            (None, Some((first, _, second))) => format!("{} over {}", first.name, second.name),
            (None, None) => format!("a quantity in {}", self.unit()),
        }
    }

    /// The SI unit, empty for a pure number. With whole powers it is valid in a deck.
    pub fn unit(self) -> String {
        match (self.named(), self.as_pair()) {
            (Some(quantity), _) => quantity.unit.into(),
            _ if self.0.iter().filter(|power| *power.numer() != 0).count() <= 1 => self.in_bases(),
            (None, Some((first, operator, second))) => {
                format!("{}{operator}{}", first.unit, second.unit)
            }
            (None, None) => self.in_bases(),
        }
    }

    /// As [`unit`](Self::unit), whose text scripts may rely on, but as a reader expects it: a field
    /// squared is in `V^2/m^2`.
    pub(crate) fn familiar_unit(self) -> String {
        let familiar = FAMILIAR_UNITS.iter().find(|&&(powers, _)| Self::whole(powers) == self);
        familiar.map_or_else(|| self.unit(), |&(_, unit)| unit.into())
    }

    /// Such as "a voltage", if it has a name of its own.
    pub fn name(self) -> Option<&'static str> {
        let other = || OTHER_NAMES.iter().find(|&&(it, _)| it == self).map(|&(_, name)| name);
        self.named().map(|quantity| quantity.name).or_else(other)
    }

    fn named(self) -> Option<&'static Quantity> {
        QUANTITIES.iter().find(|quantity| quantity.dimension == self)
    }

    /// Two quantities with simple units whose product (`*`) or quotient (`/`) this is.
    fn as_pair(self) -> Option<(&'static Quantity, char, &'static Quantity)> {
        let simple = || QUANTITIES.iter().filter(|quantity| !quantity.unit.contains(['/', '-']));
        simple().find_map(|first| {
            let (factor, divisor) = (self.over(first.dimension), first.dimension.over(self));
            simple().find_map(|second| match Some(second.dimension) {
                same if same == factor => Some((first, '*', second)),
                same if same == divisor => Some((first, '/', second)),
                _ => None,
            })
        })
    }

    fn in_bases(self) -> String {
        let written = |(unit, power): (&str, Power)| match (power.numer(), power.denom()) {
            (0, _) => None,
            (1, 1) => Some(unit.to_owned()),
            (_, 1) => Some(format!("{unit}^{power}")),
            _ => Some(format!("{unit}^({power})")),
        };
        BASE_UNITS.into_iter().zip(self.0).filter_map(written).collect::<Vec<_>>().join("*")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(dimension: Option<Dimension>) -> String {
        dimension.map(|found| format!("{}, {}", found.quantity(), found.unit())).unwrap()
    }

    #[test]
    fn dimensions_are_named_by_their_parts() {
        let (volt, metre) = (Dimension::VOLTAGE, Dimension::LENGTH);
        assert_eq!(described(volt.over(metre)), "an electric field, V/m");
        assert_eq!(described(volt.times(metre)), "a voltage times a length, V*m");
        assert_eq!(described(volt.over(Dimension::TIME)), "a voltage over a time, V/s");
        assert_eq!(described(metre.raised(Power::new(1, 2))), "a quantity in m^(1/2), m^(1/2)");
        assert_eq!(described(metre.over(metre)), "a pure number, ");
    }
}
