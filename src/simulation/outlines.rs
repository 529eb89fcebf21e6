//! A deck's solids, for drawing them over its fields.

use std::sync::Arc;

use super::shapes::Shapes;
use crate::deck::model::Model;
use crate::diagnostic::Diagnostic;
use crate::expr::Graph;
use crate::geometry::Solid;
use crate::grid::IndexBox;

#[derive(Default)]
pub(crate) struct Outlines {
    pub conductors: Vec<Arc<Solid>>,
    pub dielectrics: Vec<Arc<Solid>>,
}

impl Outlines {
    pub(crate) fn of(model: &Model, graph: &Graph) -> Result<Self, Diagnostic> {
        let mut shapes = Shapes::new(model, graph);
        // The run has already checked that regions have a value at every node.
        Ok(Self {
            conductors: shapes.solids(model.conductor_shapes(), IndexBox::EMPTY)?,
            dielectrics: shapes.solids(model.dielectric_shapes(), IndexBox::EMPTY)?,
        })
    }
}
