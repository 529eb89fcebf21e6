//! How the operator keeps the permittivities of the edges along one axis.

use crate::numerics::grid::{Array, IndexBox, SharedRows};

/// Each edge is at its lower node.
pub(crate) enum EdgePermittivity {
    Uniform(f64),
    /// The rows run along the grid's last axis.
    Varying(SharedRows),
}

impl EdgePermittivity {
    pub(crate) fn varying(values: Vec<f64>, row_len: usize) -> Self {
        Self::Varying(SharedRows::from_values(values, row_len))
    }

    pub(crate) fn uniform(&self) -> Option<f64> {
        match self {
            Self::Uniform(value) => Some(*value),
            Self::Varying(_) => None,
        }
    }

    #[inline]
    pub(crate) fn at(&self, node: usize) -> f64 {
        match self {
            Self::Uniform(value) => *value,
            Self::Varying(rows) => rows[node],
        }
    }

    /// The value at each column of a row, which is quicker than [`Self::at`].
    #[inline]
    pub(crate) fn in_row(&self, row: usize) -> impl Fn(usize) -> f64 {
        let (uniform, values) = match self {
            Self::Uniform(value) => (*value, None),
            Self::Varying(rows) => (0.0, Some(rows.row(row))),
        };
        move |column| values.map_or(uniform, |values| values[column])
    }

    /// A number that only equal rows share.
    pub(crate) fn class_of(&self, row: usize) -> u32 {
        match self {
            Self::Uniform(_) => 0,
            Self::Varying(rows) => rows.place(row),
        }
    }

    pub(crate) fn to_array(&self, nodes: IndexBox) -> Array {
        match self {
            Self::Uniform(value) => Array::filled(nodes, *value),
            Self::Varying(rows) => Array { region: nodes, values: rows.to_vec() },
        }
    }
}
