//! A formula compiled for scattered points.

use std::borrow::Cow;

use pulp::Arch;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::analysis::AnalysedFormula;
use super::domain::Domain;
use super::plan::Plan;
use super::program::{ArrayId, Program, StridedView};
use crate::compiler::expr::{Dependence, Draw, Graph, Input, Instant, NodeId, Operation};
use crate::numerics::grid::Point;

/// What the caller supplies for one input.
#[derive(Clone, Copy, Debug)]
pub(crate) enum InputValues<'a> {
    Uniform(f64),
    /// Only for an input that varies in space.
    PerPoint(&'a [f64]),
}

impl<'a> InputValues<'a> {
    /// The numbers that a program reads: one for each point if `input` varies in space, or else one.
    fn for_program(self, input: Input, points: usize) -> Cow<'a, [f64]> {
        let len = if input.dependence.on_space() { points } else { 1 };
        match self {
            Self::Uniform(value) => vec![value; len].into(),
            Self::PerPoint(values) => {
                assert_eq!(values.len(), len, "the values must fit {input:?}");
                values.into()
            }
        }
    }
}

/// It keeps nothing from one evaluation to the next.
pub(crate) struct PointKernel {
    /// These compute what does not vary in space, so each table is one number.
    table_programs: Vec<Program>,
    tables: usize,
    point_program: Program,
    inputs: Vec<Input>,
    is_random: bool,
    /// Whether the formula has coordinates or random numbers.
    reads_points: bool,
}

impl PointKernel {
    pub(crate) fn compile(graph: &Graph, root: NodeId) -> Self {
        Self::for_domain(graph, root, Domain::scattered())
    }

    /// A kernel that takes `x`, `y`, `z` and `t` as the inputs 0 to 3. It computes what depends on
    /// none that `varies` from point to point only once.
    pub(crate) fn of_variables(graph: &Graph, root: NodeId, varies: [bool; 4]) -> Self {
        let inputs = std::array::from_fn(|number| {
            let dependence = if varies[number] { Dependence::SPACE } else { Dependence::TIME };
            Operation::Input(Input { number: number as u32, dependence })
        });
        let (graph, root) = graph.with_variables(root, inputs);
        Self::for_domain(&graph, root, Domain { inputs_have_spikes: false, ..Domain::scattered() })
    }

    fn for_domain(graph: &Graph, root: NodeId, domain: Domain) -> Self {
        let plan = Plan::optimised(AnalysedFormula::new(graph, root, domain));
        let arch = Arch::new();
        let for_tables = |stage| Program::for_tables(&plan, stage, 0, arch);
        let reads_points =
            |node| matches!(graph.operation(node), Operation::Coordinate(_) | Operation::Random(_));
        Self {
            reads_points: graph.reachable(root).into_iter().any(reads_points),
            table_programs: plan.stages.iter().map(for_tables).collect(),
            tables: plan.tables.len(),
            point_program: Program::for_nodes(&plan, 0, arch),
            inputs: graph.inputs(root).collect(),
            is_random: graph.dependence(root).is_random(),
        }
    }

    /// # Panics
    /// If `out` has another length than `points`.
    pub(crate) fn evaluate(&self, points: &[Point], instant: Instant, out: &mut [f64]) {
        self.evaluate_drawing_at(points, points, instant, out);
    }

    /// As `evaluate`, where `inputs` gives the values of each input from its number. A formula of
    /// inputs and time alone needs no `points`.
    ///
    /// # Panics
    /// Also if an input has values for another number of points.
    pub(crate) fn evaluate_with_inputs<'a>(
        &self,
        points: &[Point],
        instant: Instant,
        inputs: &dyn Fn(usize) -> InputValues<'a>,
        out: &mut [f64],
    ) {
        self.run(points, points, instant, inputs, out);
    }

    /// As `evaluate`, but random numbers depend on each particle's number instead of its position.
    pub(crate) fn evaluate_particles(
        &self,
        points: &[Point],
        numbers: &[u64],
        instant: Instant,
        out: &mut [f64],
    ) {
        if !self.is_random {
            return self.evaluate(points, instant, out);
        }
        let drawn_at: Vec<Point> = numbers.iter().copied().map(Draw::particle_point).collect();
        self.evaluate_drawing_at(points, &drawn_at, instant, out);
    }

    /// As `evaluate`, but random numbers depend on `drawn_at` instead of `points`.
    pub(crate) fn evaluate_drawing_at(
        &self,
        points: &[Point],
        drawn_at: &[Point],
        instant: Instant,
        out: &mut [f64],
    ) {
        self.run(points, drawn_at, instant, &|_| InputValues::Uniform(f64::NAN), out);
    }

    fn run<'a>(
        &self,
        points: &[Point],
        drawn_at: &[Point],
        instant: Instant,
        inputs: &dyn Fn(usize) -> InputValues<'a>,
        out: &mut [f64],
    ) {
        let count = out.len();
        let has_points = count == points.len() && count == drawn_at.len();
        assert!(has_points || points.is_empty() && !self.reads_points, "one value for each point");
        let component = |points: &[Point], axis| StridedView {
            start: points.as_flattened().as_ptr().wrapping_add(axis).cast_mut(),
            strides: [3, 0, 0],
        };
        let supplied =
            |&input: &Input| (input, inputs(input.number as usize).for_program(input, count));
        let inputs: FxHashMap<_, _> = self.inputs.iter().map(supplied).collect();
        let mut tables: SmallVec<[f64; 32]> = smallvec![0.0; self.tables];
        let mut view = |array| match array {
            ArrayId::Coordinate(axis) => component(points, axis),
            ArrayId::DrawnAt(axis) => component(drawn_at, axis),
            ArrayId::Time => StridedView::uniform(&instant.time),
            ArrayId::Input(input) => StridedView {
                start: inputs[&input].as_ptr().cast_mut(),
                strides: [input.dependence.on_space().into(), 0, 0],
            },
            ArrayId::Table(table) => {
                StridedView { start: tables.as_mut_ptr().wrapping_add(table), strides: [0; 3] }
            }
            ArrayId::Output => StridedView { start: out.as_mut_ptr(), strides: [1, 0, 0] },
        };
        // SAFETY: what does not vary in space is one number, and the other arrays have an entry for
        // each point.
        unsafe {
            for program in &self.table_programs {
                program.run([1; 3], instant, &mut view);
            }
            self.point_program.run([count, 1, 1], instant, &mut view);
        }
    }
}
