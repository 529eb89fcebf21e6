//! The densities that depend on Phi, compiled with their slopes.

use rayon::prelude::*;

use super::context::RunContext;
use super::sampling::non_finite_at_potential;
use super::stopwatch::Phase;
use crate::compiler::expr::{Binary, Graph, Instant, NodeId, Operation};
use crate::compiler::kernel::{InputValues, PointKernel};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::Code;
use crate::model::Formula;
use crate::numerics::grid::{IndexBox, Point};
use crate::numerics::poisson::newton::ChargeLaw;

/// A whole array is evaluated in parts of this many nodes.
const CHUNK: usize = 1024;

pub(crate) struct DensityLaws {
    pub blocks: Vec<DensityLaw>,
    pub varies_in_time: bool,
    /// Whether one of them has a step, or a comparison, of Phi.
    pub has_steps: bool,
    /// The time at which they are evaluated.
    pub instant: Instant,
    /// Their sum, and its derivative in Phi.
    total: PointKernel,
    slope: PointKernel,
    nodes: IndexBox,
    coordinates: [Vec<f64>; 3],
}

/// One BackgroundChargeDensity.
pub(crate) struct DensityLaw {
    /// Its place among all the model's densities.
    pub index: usize,
    pub formula: Formula,
    kernel: PointKernel,
}

impl DensityLaws {
    /// Gives `None` if no density uses Phi.
    pub(crate) fn compile(context: &RunContext) -> Option<Self> {
        context.stopwatch.time(Phase::Compile, || {
            let densities = context.model.charge_densities.iter().enumerate();
            let law = |(index, formula): (usize, Formula)| DensityLaw {
                index,
                formula,
                kernel: PointKernel::compile(&context.graph, formula.root),
            };
            let of_potential = densities.filter(|(_, it)| it.uses_potential);
            let blocks: Vec<_> =
                of_potential.map(|(index, it)| law((index, it.expression))).collect();
            (!blocks.is_empty()).then(|| Self::of_blocks(context, blocks))
        })
    }

    fn of_blocks(context: &RunContext, blocks: Vec<DensityLaw>) -> Self {
        let mut graph = Graph::clone(&context.graph);
        let add = |sum, law: &DensityLaw| graph.apply_binary(Binary::Add, sum, law.formula.root);
        let total = blocks[1..].iter().fold(blocks[0].formula.root, add);
        // Phi is the only input that the checker lets into a density.
        let slope = graph.derivative_in_inputs(total);
        let nodes = graph.reachable(total);
        let is_time = |&node: &NodeId| {
            matches!(graph.operation(node), Operation::Time | Operation::Random(_))
        };
        let is_step =
            |&node: &NodeId| graph.operation(node).jumps() && graph.inputs(node).next().is_some();
        Self {
            blocks,
            varies_in_time: nodes.iter().any(is_time),
            has_steps: nodes.iter().any(is_step),
            instant: context.instant(0),
            total: PointKernel::compile(&graph, total),
            slope: PointKernel::compile(&graph, slope),
            nodes: IndexBox::of_shape(context.partition.nodes.shape()),
            coordinates: context.model.grid.coordinates(context.partition.nodes),
        }
    }

    /// The position of the node at an offset.
    pub(crate) fn position(&self, node: usize) -> Point {
        let index = self.nodes.index(node);
        std::array::from_fn(|axis| self.coordinates[axis][index[axis]])
    }

    /// Each block's density at all the rank's nodes, with `shift` added to their potentials. One
    /// that is not finite, as it may be in a conductor, counts as 0.
    pub(crate) fn at_all_nodes(&self, phi: &[f64], shift: f64) -> Vec<Vec<f64>> {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let all = self.blocks.iter().map(|law| self.evaluate_at_all_nodes(&law.kernel, phi, shift));
        all.map(|values| values.into_iter().map(finite).collect()).collect()
    }

    pub(crate) fn slopes_at_all_nodes(&self, phi: &[f64]) -> Vec<f64> {
        self.evaluate_at_all_nodes(&self.slope, phi, 0.0)
    }

    /// A message that points at each of the formulas.
    pub(crate) fn diagnostic(&self, code: &'static Code, message: impl Into<String>) -> Diagnostic {
        let mut spans: Vec<_> = self.blocks.iter().map(|law| law.formula.span).collect();
        // The instances of an indexed block share their text.
        spans.dedup();
        let first = Diagnostic::new(code, spans[0], message);
        spans[1..].iter().fold(first, |found, &span| found.also(span, "this depends on `Phi` too"))
    }

    /// The error for a node at which the sum is not finite.
    pub(crate) fn non_finite(&self, context: &RunContext, node: usize, phi: f64) -> Diagnostic {
        let is_at_fault =
            |law: &&DensityLaw| !self.evaluate(&law.kernel, &[node], &[phi])[0].is_finite();
        let formula = self.blocks.iter().find(is_at_fault).unwrap_or(&self.blocks[0]).formula;
        let (graph, grid) = (&context.graph, &context.model.grid);
        non_finite_at_potential(graph, grid, formula, self.position(node), self.instant, Some(phi))
    }

    fn evaluate_at_all_nodes(&self, kernel: &PointKernel, phi: &[f64], shift: f64) -> Vec<f64> {
        let of_part = |(part, phi): (usize, &[f64])| {
            let nodes: Vec<usize> = (part * CHUNK..).take(phi.len()).collect();
            self.evaluate(kernel, &nodes, &phi.iter().map(|phi| phi + shift).collect::<Vec<_>>())
        };
        phi.par_chunks(CHUNK).enumerate().flat_map_iter(of_part).collect()
    }

    fn evaluate(&self, kernel: &PointKernel, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        let points: Vec<Point> = nodes.iter().map(|&node| self.position(node)).collect();
        let mut values = vec![0.0; nodes.len()];
        kernel.evaluate_with_inputs(
            &points,
            self.instant,
            &|_| InputValues::PerPoint(phi),
            &mut values,
        );
        values
    }
}

impl ChargeLaw for DensityLaws {
    fn densities(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        self.evaluate(&self.total, nodes, phi)
    }

    fn slopes(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        self.evaluate(&self.slope, nodes, phi)
    }
}
