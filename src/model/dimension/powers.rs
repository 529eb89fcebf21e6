//! A dimension as exact powers of the base quantities.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul};

pub(crate) type Power = Ratio<i32>;

/// The powers of mass, length, time, current and temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Dimension(pub(super) [Power; 5]);

impl Dimension {
    pub const NONE: Self = Self::whole([0, 0, 0, 0, 0]);
    pub const MASS: Self = Self::whole([1, 0, 0, 0, 0]);
    pub const LENGTH: Self = Self::whole([0, 1, 0, 0, 0]);
    pub const TIME: Self = Self::whole([0, 0, 1, 0, 0]);
    pub const CURRENT: Self = Self::whole([0, 0, 0, 1, 0]);
    pub const TEMPERATURE: Self = Self::whole([0, 0, 0, 0, 1]);
    pub const AREA: Self = Self::whole([0, 2, 0, 0, 0]);
    pub const VOLUME: Self = Self::whole([0, 3, 0, 0, 0]);
    pub const PRESSURE: Self = Self::whole([1, -1, -2, 0, 0]);
    pub const FREQUENCY: Self = Self::whole([0, 0, -1, 0, 0]);
    pub const PER_AREA: Self = Self::whole([0, -2, 0, 0, 0]);
    pub const NUMBER_DENSITY: Self = Self::whole([0, -3, 0, 0, 0]);
    pub const PERMITTIVITY: Self = Self::whole([-1, -3, 4, 2, 0]);
    pub const REDUCED_FIELD: Self = Self::whole([1, 4, -3, -1, 0]);
    pub const VELOCITY: Self = Self::whole([0, 1, -1, 0, 0]);
    pub const ENERGY: Self = Self::whole([1, 2, -2, 0, 0]);
    pub const CHARGE: Self = Self::whole([0, 0, 1, 1, 0]);
    pub const CHARGE_DENSITY: Self = Self::whole([0, -3, 1, 1, 0]);
    pub const SURFACE_CHARGE: Self = Self::whole([0, -2, 1, 1, 0]);
    pub const VOLTAGE: Self = Self::whole([1, 2, -3, -1, 0]);
    pub const ELECTRIC_FIELD: Self = Self::whole([1, 1, -3, -1, 0]);
    pub const MAGNETIC_FIELD: Self = Self::whole([1, 0, -2, -1, 0]);
    pub const RESISTANCE: Self = Self::whole([1, 2, -3, -2, 0]);
    pub const INDUCTANCE: Self = Self::whole([1, 2, -2, -2, 0]);
    pub const CAPACITANCE: Self = Self::whole([-1, -2, 4, 2, 0]);

    pub(super) const fn whole(powers: [i32; 5]) -> Self {
        let mut exact = [Ratio::new_raw(0, 1); 5];
        let mut base = 0;
        while base < exact.len() {
            exact[base] = Ratio::new_raw(powers[base], 1);
            base += 1;
        }
        Self(exact)
    }

    pub fn is_none(self) -> bool {
        self.0.iter().all(|power| *power.numer() == 0)
    }

    pub fn has_whole_powers(self) -> bool {
        self.0.iter().all(Power::is_integer)
    }

    /// The dimension of a product. Like `over` and `raised`, `None` if a power grows too large.
    pub fn times(self, other: Self) -> Option<Self> {
        if other.is_none() {
            return Some(self);
        }
        self.map(|base, power| combined(power, other.0[base], i32::checked_add, Power::checked_add))
    }

    pub fn over(self, other: Self) -> Option<Self> {
        self.times(Self(other.0.map(|power| -power)))
    }

    pub fn raised(self, exponent: Power) -> Option<Self> {
        self.map(|_, power| combined(power, exponent, i32::checked_mul, Power::checked_mul))
    }

    fn map(mut self, change: impl Fn(usize, Power) -> Option<Power>) -> Option<Self> {
        const LARGEST_TERM: u32 = 1 << 24;
        for (base, power) in self.0.iter_mut().enumerate() {
            *power = change(base, *power)?;
            if power.numer().unsigned_abs().max(power.denom().unsigned_abs()) > LARGEST_TERM {
                return None;
            }
        }
        Some(self)
    }

    /// The simple fraction that `exponent` stands for, so that `1/3` is exactly a third.
    pub fn exact_power(exponent: f64) -> Option<Power> {
        (1..=1000).find_map(|denominator| {
            let numerator = exponent * f64::from(denominator);
            let is_whole = (numerator - numerator.round()).abs() <= 1e-12 * numerator.abs();
            (is_whole && numerator.abs() < 1e6)
                .then(|| Power::new(numerator.round() as i32, denominator))
        })
    }
}

/// Nearly all powers are whole, and then need none of the divisions that reduce a fraction.
fn combined(
    a: Power,
    b: Power,
    whole: impl Fn(i32, i32) -> Option<i32>,
    fractional: impl Fn(&Power, &Power) -> Option<Power>,
) -> Option<Power> {
    if a.is_integer() && b.is_integer() {
        return whole(*a.numer(), *b.numer()).map(Power::from_integer);
    }
    fractional(&a, &b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn circuit_laws_hold() {
        assert_eq!(Dimension::CHARGE.over(Dimension::VOLTAGE), Some(Dimension::CAPACITANCE));
        assert_eq!(Dimension::RESISTANCE.times(Dimension::CAPACITANCE), Some(Dimension::TIME));
        assert_eq!(Dimension::INDUCTANCE.over(Dimension::RESISTANCE), Some(Dimension::TIME));
    }

    #[test]
    fn a_cube_root_cubed_is_exact() {
        let third = Dimension::exact_power(1.0 / 3.0).unwrap();
        let root = Dimension::VOLTAGE.raised(third).unwrap();
        assert_eq!(root.raised(3.into()), Some(Dimension::VOLTAGE));
        assert_eq!(Dimension::exact_power(std::f64::consts::PI), None);
        assert_eq!(Dimension::exact_power(f64::NAN), None);
    }

    #[test]
    fn huge_powers_do_not_overflow() {
        let large = Dimension::LENGTH.raised(100_000.into()).unwrap();
        assert_eq!(large.raised(100_000.into()), None);
    }
}
