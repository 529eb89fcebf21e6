//! Reads the deck's Probes, each from the few nodes or edges around it.

use rustc_hash::FxHashMap;

use super::fields::{StepFields, centering, follows_solution};
use crate::formats::Centering;
use crate::model::{FieldId, Probe};
use crate::numerics::grid::{Axis, IndexBox};
use crate::numerics::poisson::{EPSILON0, PoissonOperator};
use crate::setup::context::RunContext;
use crate::simulation::field::SolvedField;
use crate::simulation::field::responses::Responses;

#[derive(Default)]
pub(crate) struct Probes {
    /// For each Probe, the offsets of this rank's nodes that it reads, with their weights. For `D`
    /// and `invEps` the weights hold the permittivity, so they last only as long as that does.
    stencils: Vec<Vec<(usize, f64)>>,
    /// What they read in each solution of a superposition's basis.
    responses: Option<Responses>,
}

impl Probes {
    pub(crate) fn new(context: &RunContext, operator: &PoissonOperator) -> Self {
        let mut inverses = FxHashMap::default();
        let weighted = |probe: &Probe| {
            let mut weights = interpolation(context, probe);
            if matches!(probe.field, FieldId::D | FieldId::InvEps) {
                let axis = probe.component;
                let inverse =
                    inverses.entry(axis).or_insert_with(|| operator.inverse_permittivity(axis));
                for (node, weight) in &mut weights {
                    let inverse = inverse.values[*node];
                    *weight *= if probe.field == FieldId::D { EPSILON0 / inverse } else { inverse };
                }
            }
            weights
        };
        Self { stencils: context.model.probes.iter().map(weighted).collect(), responses: None }
    }

    /// The value of each Probe, on every rank.
    pub(crate) fn read(&mut self, fields: StepFields) -> Vec<f64> {
        let (StepFields { context, electric, external }, stencils) = (fields, &self.stencils);
        let in_solution = |solved| read_solution(fields, stencils, solved);
        let of_basis = || electric.basis().into_iter().map(in_solution).collect();
        let mut values = match electric.weights() {
            Some(weights) => self.responses.get_or_insert_with(of_basis).at(weights),
            None => in_solution(electric.solved()),
        };
        let probes = context.model.probes.iter().zip(stencils).zip(&mut values);
        for ((probe, stencil), value) in probes.filter(|((it, _), _)| !follows_solution(it.field)) {
            *value = applied(stencil, |node| match probe.field {
                FieldId::NodalB => external.total_at(probe.component, node),
                FieldId::External(id) => external.component(id.index(), probe.component).at(node),
                FieldId::InvEps => 1.0,
                // The Outputs fill in a derived field.
                _ => f64::NAN,
            });
        }
        context.ranks().sum_each(&mut values);
        values
    }
}

/// This rank's part of each Probe that follows the solution, and 0 for the others.
fn read_solution(
    StepFields { context, electric, .. }: StepFields,
    stencils: &[Vec<(usize, f64)>],
    SolvedField { solution, densities }: SolvedField,
) -> Vec<f64> {
    let probes = &context.model.probes;
    // This is collective, so a rank with no Probe in its box computes it too.
    let reads_nodal = probes.iter().any(|probe| probe.field == FieldId::NodalE);
    let irregular = reads_nodal.then(|| electric.nodal_field().irregular_values(solution));
    let nodal = irregular.as_ref().map(|it| electric.nodal_field().of(solution, it));
    let value = |probe: &Probe, node: usize| match (probe.field, &nodal) {
        (FieldId::Phi, _) => solution.potential.nodes.values[node],
        (FieldId::ChargeDensity, _) => solution.sources.density.at(node),
        (FieldId::Background(id), _) => densities[id.index()].at(node),
        (FieldId::EdgeE | FieldId::D, _) => {
            solution.operator.electric_field_at(solution.potential, probe.component, node)
        }
        (FieldId::NodalE, Some(nodal)) => nodal.at(node)[probe.component],
        _ => 0.0,
    };
    let each = probes.iter().zip(stencils);
    each.map(|(probe, stencil)| applied(stencil, |node| value(probe, node))).collect()
}

fn applied(stencil: &[(usize, f64)], value: impl Fn(usize) -> f64) -> f64 {
    stencil.iter().map(|&(node, weight)| weight * value(node)).sum()
}

/// This rank's box of the nodes around a Probe of a nodal field, and the weight of each.
pub(super) fn nodal_interpolation(context: &RunContext, probe: &Probe) -> (IndexBox, Vec<f64>) {
    let (grid, nodes) = (&context.model.grid, context.partition.nodes);
    let around = (0..grid.dimensions).fold(grid.nodes(), |around, axis| {
        let [(first, _), _] =
            neighbours(&grid.axes[axis], probe.position[axis], probe.field, Centering::Nodal);
        around.with_range(axis, first..first + 2)
    });
    let around = around.intersection(nodes);
    let mut weights = vec![0.0; around.len()];
    for (node, weight) in interpolation(context, probe) {
        weights[around.offset(nodes.index(node))] += weight;
    }
    (around, weights)
}

/// The multilinear weights of a Probe, at those of its nodes that this rank answers for.
fn interpolation(context: &RunContext, probe: &Probe) -> Vec<(usize, f64)> {
    let partition = &context.partition;
    let [along_0, along_1, along_2] = [0, 1, 2].map(|axis| {
        // A component lies on the middles of the edges only along its own axis.
        let centering =
            if axis == probe.component { centering(probe.field) } else { Centering::Nodal };
        neighbours(&partition.grid.axes[axis], probe.position[axis], probe.field, centering)
    });
    let mine = partition.dumped_by(partition.ranks.rank());
    let corners = (0..8).map(|n| [along_0[n >> 2], along_1[n >> 1 & 1], along_2[n & 1]]);
    let weighted = corners.filter_map(|corner| {
        let (node, weights) = (corner.map(|(index, _)| index), corner.map(|(_, weight)| weight));
        mine.contains(node).then(|| (partition.nodes.offset(node), weights.iter().product()))
    });
    weighted.collect()
}

/// The two indices between which a coordinate is interpolated, with their weights. Edge values
/// stop half a cell short of a wall, so the last two are extrapolated there.
fn neighbours(
    axis: &Axis,
    coordinate: f64,
    field: FieldId,
    centering: Centering,
) -> [(usize, f64); 2] {
    let on_edges = centering == Centering::Edge;
    // Extrapolating across a jump in the permittivity could give a negative one.
    let may_extrapolate = field != FieldId::InvEps;
    let count = if on_edges { axis.cells.max(1) } else { axis.cells + 1 };
    let index = axis.index_at(coordinate) - if on_edges { 0.5 } else { 0.0 };
    let wraps = on_edges && axis.periodic;
    let last_pair = count.saturating_sub(2) as f64;
    let below = if wraps { index.floor() } else { index.floor().clamp(0.0, last_pair) };
    let fraction = if on_edges && axis.uniform_cell_size().is_none() {
        let [first, second] = [below + 0.5, below + 1.5].map(|middle| axis.at(middle));
        (coordinate - first) / (second - first)
    } else {
        index - below
    };
    let fraction = if may_extrapolate { fraction } else { fraction.clamp(0.0, 1.0) };
    let first = below.rem_euclid(count as f64) as usize;
    [(first, 1.0 - fraction), ((first + 1) % count, fraction)]
}
