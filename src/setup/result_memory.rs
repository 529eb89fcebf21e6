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
const BYTES_PER_COMPONENT: f64 = 8.0;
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
    let mut per_node = bytes_per_point(model, graph, field_formulas(model));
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

/// How many reductions over time the deck's Fields keep at each node.
pub(crate) fn time_reductions_at_nodes(model: &Model, graph: &Graph) -> usize {
    let kept = kept_at_each_point(model, graph, field_formulas(model));
    kept.into_iter().filter(|reading| matches!(reading, Reading::OverTime { .. })).count()
}

fn field_formulas(model: &Model) -> Vec<Formula> {
    model.results.fields.iter().flat_map(|field| field.components.iter().copied()).collect()
}

/// At points where all of these formulas are evaluated.
fn bytes_per_point(model: &Model, graph: &Graph, formulas: Vec<Formula>) -> f64 {
    let own = if formulas.is_empty() { 0.0 } else { BYTES_PER_POINT };
    let bytes = |reading: &Reading| match reading {
        Reading::OverTime { .. } => BYTES_PER_TIME_REDUCTION,
        _ => BYTES_PER_COMPONENT,
    };
    own + kept_at_each_point(model, graph, formulas).into_iter().map(bytes).sum::<f64>()
}

/// The readings that vary in space, which these formulas use directly or in a reduction over time.
fn kept_at_each_point<'a>(
    model: &'a Model,
    graph: &Graph,
    mut formulas: Vec<Formula>,
) -> Vec<&'a Reading> {
    let (mut kept, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(formula) = formulas.pop() {
        let inputs = graph.inputs(formula.root).filter(|input| input.dependence.on_space());
        let new = inputs.filter(|input| seen.insert(input.number));
        for reading in new.flat_map(|input| &model.results.readings[input.number as usize]) {
            if let Reading::OverTime { formula, .. } = reading {
                formulas.push(*formula);
            }
            kept.push(reading);
        }
    }
    kept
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
