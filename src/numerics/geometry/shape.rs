//! Shapes as a deck describes them. Points are in grid coordinates, with 0 for an axis that the
//! grid lacks.

use std::sync::Arc;

use crate::numerics::grid::Point;

/// Parts are shared, so that a deck which reuses a Shape stays small.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Box {
        lower: Point,
        upper: Point,
    },
    Sphere {
        center: Point,
        radius: f64,
    },
    Cylinder {
        start: Point,
        end: Point,
        radius: f64,
    },
    Pipe {
        start: Point,
        end: Point,
        inner_radius: f64,
        outer_radius: f64,
    },
    Cone {
        start: Point,
        end: Point,
        start_radius: f64,
        end_radius: f64,
    },
    Torus {
        center: Point,
        axis: Point,
        major_radius: f64,
        minor_radius: f64,
    },
    Polygon {
        points: Vec<[f64; 2]>,
    },
    /// A leaf that needs a formula or a file: an index into the deck's list of those.
    Supplied(usize),
    Union(Vec<Arc<Shape>>),
    Intersection(Vec<Arc<Shape>>),
    Difference(Arc<Shape>, Arc<Shape>),
    Complement(Arc<Shape>),
    Translate {
        shape: Arc<Shape>,
        offset: Point,
    },
    /// Anticlockwise about `axis` through the origin; in 2-D the axis is `[0, 0, 1]`.
    Rotate {
        shape: Arc<Shape>,
        angle: f64,
        axis: Point,
    },
    /// What a 3-D shape stands for on a 2-D grid: its section in the plane z = 0, or on a cylindrical
    /// grid in the half plane y = 0, x >= 0. Points within it are `[x, y, z]`.
    Section(Arc<Shape>),
}

impl Shape {
    /// The shapes that an operation acts on.
    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Union(shapes) | Self::Intersection(shapes) => {
                shapes.iter().map(Arc::as_ref).collect()
            }
            Self::Difference(kept, removed) => vec![kept, removed],
            Self::Complement(shape)
            | Self::Section(shape)
            | Self::Translate { shape, .. }
            | Self::Rotate { shape, .. } => vec![shape],
            _ => Vec::new(),
        }
    }

    /// This shape and all that it is made of, each before its operands.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|shape| waiting.extend(shape.operands())))
    }

    pub(crate) fn has_section(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Section(_)))
    }

    /// The index of each [`Shape::Supplied`] in this shape.
    pub(crate) fn supplied(&self) -> impl Iterator<Item = usize> {
        self.parts()
            .filter_map(|part| if let Self::Supplied(index) = part { Some(*index) } else { None })
    }
}
