//! Estimates the memory that Outputs and Fields take: their points, and the values kept at each.
//!
//! Only volumes are counted. Surfaces grow more slowly with the grid, and their size is not known
//! before they are cut.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compiler::expr::Graph;
use crate::model::results::{Body, Place, Reading};
use crate::model::{Formula, Model};
use crate::numerics::geometry::Solid;
use crate::numerics::grid::IndexBox;

/// Its position, its weight, its stencil, and a formula's value.
const BYTES_PER_POINT: f64 = 60.0;
const BYTES_PER_FIELD_COMPONENT: f64 = 8.0;
/// Its state, its result, and its formula at two steps.
const BYTES_PER_TIME_REDUCTION: f64 = 32.0;

/// For the rank that holds these `nodes`.
pub(super) fn bytes(model: &Model, graph: &Graph, nodes: IndexBox) -> f64 {
    let mut places: FxHashMap<usize, (&Place, Vec<Formula>)> = FxHashMap::default();
    for reading in model.results.readings.iter().flatten() {
        if let Reading::OverPlace { formula, place, .. } = reading {
            places.entry(place.number).or_insert((&place.place, Vec::new())).1.push(*formula);
        }
    }
    let fields = model.results.fields.iter().flat_map(|field| field.components.iter().copied());
    let mut per_node = bytes_per_point(model, graph, fields.collect());
    let (mut in_bodies, mut most_per_point) = (0.0, 0.0_f64);
    for (place, formulas) in places.into_values() {
        let per_point = bytes_per_point(model, graph, formulas);
        match place {
            Place::Everywhere => per_node += per_point,
            Place::Volume(body) => {
                in_bodies += per_point * count(nodes_near(model, body).intersection(nodes));
                most_per_point = most_per_point.max(per_point);
            }
            Place::Surface(_) | Place::Electrode(_) | Place::Face(_) => {}
        }
    }
    // The boxes around bodies may overlap a great deal, but the bodies themselves seldom do.
    per_node * count(nodes) + in_bodies.min(most_per_point * count(nodes))
}

/// At points where all of these formulas are evaluated.
fn bytes_per_point(model: &Model, graph: &Graph, mut formulas: Vec<Formula>) -> f64 {
    let mut bytes = if formulas.is_empty() { 0.0 } else { BYTES_PER_POINT };
    let mut seen = FxHashSet::default();
    while let Some(formula) = formulas.pop() {
        for input in graph.inputs_of(formula.root).into_iter().filter(|&input| seen.insert(input)) {
            match model.results.readings[input] {
                Some(Reading::Field { .. }) => bytes += BYTES_PER_FIELD_COMPONENT,
                Some(Reading::OverTime { formula, .. })
                    if graph.dependence(formula.root).on_space() =>
                {
                    bytes += BYTES_PER_TIME_REDUCTION;
                    formulas.push(formula);
                }
                _ => {}
            }
        }
    }
    bytes
}

/// All nodes, for a body that needs a formula or a file.
fn nodes_near(model: &Model, body: &Body) -> IndexBox {
    let shape = &model.shape_of(body).shape;
    if shape.supplied().next().is_some() {
        return model.grid.nodes();
    }
    let solid = Solid::new(shape, &model.grid, &|_| unreachable!("nothing is supplied"));
    solid.bounds().nodes_near(&model.grid)
}

fn count(nodes: IndexBox) -> f64 {
    nodes.shape().iter().map(|&along| along as f64).product()
}
