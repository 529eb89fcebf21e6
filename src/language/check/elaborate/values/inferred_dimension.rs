//! What is known about the dimension of an expression, and how arithmetic combines that.
//!
//! A formula in which no unit is written has only a natural dimension, as `x` is a length, and fits
//! anywhere. Once a unit is written the dimension is stated, and is checked at every use.

use super::written_unit::WrittenUnit;
use crate::model::dimension::{Dimension, Power, readable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum InferredDimension {
    /// A literal 0, which has any dimension.
    Zero,
    /// The result of a mismatch in which no unit was written, such as `x + 1`.
    /// It fits anywhere and spreads through products.
    Unknown(Evidence),
    Known(Dimension, Evidence),
}

/// What the user wrote about a dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Evidence {
    /// No unit: the dimension is only the natural one.
    Bare,
    /// The unit of a pure number, such as `deg` or `%`, which states nothing.
    Dimensionless(WrittenUnit),
    Stated(WrittenUnit),
}

impl Evidence {
    pub fn is_stated(self) -> bool {
        matches!(self, Self::Stated(_))
    }

    fn unit(self) -> WrittenUnit {
        match self {
            Self::Bare => WrittenUnit::NONE,
            Self::Dimensionless(unit) | Self::Stated(unit) => unit,
        }
    }

    /// The stronger of the two, for a result that is in `unit`.
    fn joined(self, other: Self, unit: WrittenUnit) -> Self {
        match (self, other) {
            (Self::Bare, Self::Bare) => Self::Bare,
            (Self::Stated(_), _) | (_, Self::Stated(_)) => Self::Stated(unit),
            _ => Self::Dimensionless(unit),
        }
    }
}

impl InferredDimension {
    pub const PURE: Self = Self::Known(Dimension::NONE, Evidence::Bare);
    pub const UNKNOWN: Self = Self::Unknown(Evidence::Bare);

    pub fn known(self) -> Option<Dimension> {
        match self {
            Self::Known(dimension, _) => Some(dimension),
            _ => None,
        }
    }

    /// The dimension, if it is stated and so is checked.
    pub fn stated(self) -> Option<Dimension> {
        self.known().filter(|_| self.evidence().is_stated())
    }

    pub fn evidence(self) -> Evidence {
        match self {
            Self::Zero => Evidence::Bare,
            Self::Unknown(evidence) | Self::Known(_, evidence) => evidence,
        }
    }

    pub fn unit(self) -> WrittenUnit {
        self.evidence().unit()
    }

    /// Whether it was written as a pressure, and not as an energy density, whose dimension is the same.
    pub fn is_pressure(self) -> bool {
        self.known() == Some(Dimension::PRESSURE) && self.unit().only_word().is_some()
    }

    pub fn si_unit(self) -> Option<String> {
        Some(if self.is_pressure() { "Pa".into() } else { self.known()?.unit() })
    }

    /// An SI value in the unit that was written, or else in one that reads easily.
    pub fn show(self, value: f64) -> String {
        let dimension = self.known().unwrap_or(Dimension::NONE);
        self.unit().show(value, dimension).unwrap_or_else(|| readable(value, dimension))
    }

    /// The same dimension, as if no unit had been written.
    pub fn unstated(self) -> Self {
        self.known().map_or(self, |dimension| Self::Known(dimension, Evidence::Bare))
    }

    /// Such as "a voltage".
    pub fn quantity(self) -> String {
        self.known().map_or_else(|| "a number".into(), Dimension::quantity)
    }

    pub fn times(self, other: Self) -> Self {
        if self == Self::Zero || other == Self::Zero {
            return Self::Zero;
        }
        self.combined(other, Dimension::times, self.product_unit(other, |unit| unit))
    }

    pub fn over(self, other: Self) -> Self {
        if self == Self::Zero {
            return self;
        }
        let unit = self.product_unit(other, |unit| unit.raised((-1).into()));
        self.combined(other, Dimension::over, unit)
    }

    pub fn raised(self, exponent: Power) -> Self {
        let Self::Known(dimension, evidence) = self else { return self };
        let evidence = evidence.joined(evidence, self.unit().raised(exponent));
        dimension.raised(exponent).map_or(Self::Unknown(evidence), |it| Self::Known(it, evidence))
    }

    /// The unit of a product, or of a quotient if `as_factor` inverts the unit of `other`.
    fn product_unit(self, other: Self, as_factor: fn(WrittenUnit) -> WrittenUnit) -> WrittenUnit {
        if self.unit().is_empty() && other.unit().is_empty() {
            WrittenUnit::NONE
        } else if other.only_scales(self) {
            self.unit()
        } else if self.only_scales(other) {
            as_factor(other.unit())
        } else {
            self.unit().times(as_factor(other.unit()))
        }
    }

    /// Whether this is a pure number that, as a factor, leaves `other` its own unit.
    fn only_scales(self, other: Self) -> bool {
        let is_pure = |it: Self| it.known().is_some_and(Dimension::is_none);
        is_pure(self)
            && (self.unit().is_empty()
                || !is_pure(other)
                || self.unit().is_percent() && !other.unit().is_empty())
    }

    fn combined(
        self,
        other: Self,
        rule: fn(Dimension, Dimension) -> Option<Dimension>,
        unit: WrittenUnit,
    ) -> Self {
        let evidence = self.evidence().joined(other.evidence(), unit);
        let dimension = self.known().zip(other.known()).and_then(|(a, b)| rule(a, b));
        dimension.map_or(Self::Unknown(evidence), |dimension| Self::Known(dimension, evidence))
    }

    /// The dimension of things that must fit one another, such as the terms of a sum; or else the
    /// positions of two that do not. The first unit among them becomes that of all.
    pub fn common(dimensions: impl Iterator<Item = Self> + Clone) -> Result<Self, [usize; 2]> {
        let mut numbered = dimensions.clone().enumerate();
        let stated = numbered.clone().find_map(|(at, dimension)| Some((at, dimension.stated()?)));
        let Some((first, dimension)) = stated else {
            return Ok(dimensions.fold(Self::Zero, Self::unstated_sum));
        };
        match numbered.find(|(_, other)| other.known().is_some_and(|it| it != dimension)) {
            Some((mismatch, _)) => Err([first.min(mismatch), first.max(mismatch)]),
            None => {
                let unit = dimensions.map(Self::unit).fold(WrittenUnit::NONE, WrittenUnit::or);
                Ok(Self::Known(dimension, Evidence::Stated(unit)))
            }
        }
    }

    fn unstated_sum(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, only) | (only, Self::Zero) => only,
            _ => self.combined(other, |a, b| (a == b).then_some(a), self.unit().or(other.unit())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COORDINATE: InferredDimension =
        InferredDimension::Known(Dimension::LENGTH, Evidence::Bare);
    const MILLIMETRE: InferredDimension =
        InferredDimension::Known(Dimension::LENGTH, Evidence::Stated(WrittenUnit::NONE));

    fn common<const N: usize>(
        dimensions: [InferredDimension; N],
    ) -> Result<InferredDimension, [usize; 2]> {
        InferredDimension::common(dimensions.into_iter())
    }

    #[test]
    fn only_a_stated_side_makes_a_mismatch() {
        assert_eq!(common([COORDINATE, InferredDimension::PURE]), Ok(InferredDimension::UNKNOWN));
        assert_eq!(common([COORDINATE, InferredDimension::PURE, MILLIMETRE]), Err([1, 2]));
        assert_eq!(
            common([InferredDimension::UNKNOWN, InferredDimension::Zero, MILLIMETRE]),
            Ok(MILLIMETRE)
        );
    }

    #[test]
    fn an_unknown_dimension_spreads_through_products() {
        assert_eq!(InferredDimension::UNKNOWN.over(MILLIMETRE).known(), None);
        assert_eq!(COORDINATE.times(MILLIMETRE).stated(), Some(Dimension::AREA));
    }
}
