//! A number for each of a list of points.

use std::sync::Arc;

use crate::numerics::grid::{Array, IndexBox};

/// It stores no array where all the numbers are equal, and is cheap to clone.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    Uniform(f64),
    Each(Arc<Vec<f64>>),
}

impl From<Vec<f64>> for Values {
    fn from(values: Vec<f64>) -> Self {
        Self::Each(Arc::new(values))
    }
}

impl Values {
    pub(crate) const ZERO: Self = Self::Uniform(0.0);

    #[inline]
    pub(crate) fn at(&self, point: usize) -> f64 {
        match self {
            Self::Uniform(value) => *value,
            Self::Each(values) => values[point],
        }
    }

    pub(crate) fn uniform(&self) -> Option<f64> {
        match self {
            Self::Uniform(value) => Some(*value),
            Self::Each(_) => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.uniform() == Some(0.0)
    }

    pub(crate) fn sum<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        parts.into_iter().filter(|part| !part.is_zero()).cloned().fold(Self::ZERO, Self::added)
    }

    pub(crate) fn weighted_sum<'a>(parts: impl Iterator<Item = (f64, &'a Self)>) -> Self {
        let scaled = |(weight, part): (f64, &Self)| match part {
            Self::Uniform(value) => Self::Uniform(weight * value),
            Self::Each(values) => Vec::from_iter(values.iter().map(|it| weight * it)).into(),
        };
        parts.filter(|(_, part)| !part.is_zero()).map(scaled).fold(Self::ZERO, Self::added)
    }

    fn added(self, other: Self) -> Self {
        match (self, other) {
            (Self::Uniform(one), Self::Uniform(other)) => Self::Uniform(one + other),
            (Self::Uniform(0.0), each) => each,
            (Self::Each(values), other) | (other, Self::Each(values)) => {
                Self::plus(Arc::unwrap_or_clone(values), &other)
            }
        }
    }

    fn plus(mut values: Vec<f64>, other: &Self) -> Self {
        values.iter_mut().enumerate().for_each(|(point, value)| *value += other.at(point));
        values.into()
    }

    /// For values over the nodes of `region`.
    pub(crate) fn to_array(&self, region: IndexBox) -> Array {
        match self {
            Self::Uniform(value) => Array::filled(region, *value),
            Self::Each(values) => Array { region, values: values.to_vec() },
        }
    }
}
