//! A formula compiled for the nodes of a lattice.

use aligned_vec::{AVec, CACHELINE_ALIGN, avec};
use pulp::Arch;

use super::analysis::AnalysedFormula;
use super::domain::{Domain, row_axis};
use super::explain::explain;
use super::plan::Plan;
use super::program::{ArrayId, Program, StridedView};
use crate::compiler::expr::{Dependence, Graph, Instant, NodeId};
use crate::numerics::grid::IndexBox;

pub(crate) struct Kernel {
    plan: Plan,
    arch: Arch,
    arrays: Arrays,
    /// A program for each of the plan's stages.
    table_programs: Vec<Program>,
    /// The last stage, compiled for each axis that some window has used for its rows.
    node_programs: [Option<Program>; 3],
    /// The instant for which the tables were filled. Those without time are valid at any instant.
    tables_at: Option<Instant>,
}

impl Kernel {
    pub(crate) fn compile(graph: &Graph, root: NodeId, coordinates: [Vec<f64>; 3]) -> Self {
        let formula = AnalysedFormula::new(graph, root, Domain::lattice(&coordinates));
        Self::from_plan(Plan::optimised(formula), coordinates, Arch::new())
    }

    /// Makes random numbers depend on these coordinates instead of the lattice's own.
    ///
    /// # Panics
    /// If an axis has another number of them than the lattice has nodes.
    pub(crate) fn drawing_at(mut self, coordinates: [Vec<f64>; 3]) -> Self {
        let shape = self.plan.formula.domain.shape;
        assert_eq!(coordinates.each_ref().map(Vec::len), shape, "one for each coordinate");
        self.arrays.drawn_at = Some(axis_tables(coordinates, &self.plan.formula.domain));
        self
    }

    pub(super) fn from_plan(plan: Plan, coordinates: [Vec<f64>; 3], arch: Arch) -> Self {
        let domain = &plan.formula.domain;
        let table_programs = plan.stages.iter().map(|stage| {
            Program::for_tables(&plan, stage, row_axis(domain.table_shape(stage.loops)), arch)
        });
        let table_programs = table_programs.collect();
        let mut node_programs = [None, None, None];
        node_programs[domain.row_axis()] = Some(Program::for_nodes(&plan, domain.row_axis(), arch));
        let tables =
            std::iter::repeat_with(BroadcastArray::empty).take(plan.tables.len()).collect();
        let arrays =
            Arrays { coordinates: axis_tables(coordinates, domain), drawn_at: None, tables };
        Self { plan, arch, arrays, table_programs, node_programs, tables_at: None }
    }

    /// Fills `out`, an array over `window`, whose indices count along the kernel's coordinates.
    ///
    /// # Panics
    /// If the window reaches outside the lattice, or `out` has another length.
    pub(crate) fn fill(&mut self, window: IndexBox, instant: Instant, out: &mut [f64]) {
        assert_eq!(out.len(), window.len(), "the array must fit the window");
        if window.is_empty() {
            return;
        }
        let is_inside =
            (0..3).all(|axis| window.upper[axis] <= self.plan.formula.domain.shape[axis]);
        assert!(is_inside, "the window must lie within the lattice");
        self.fill_tables(instant);
        let axis = row_axis(window.shape());
        let program = self.node_programs[axis]
            .get_or_insert_with(|| Program::for_nodes(&self.plan, axis, self.arch));
        // SAFETY: the window lies in the lattice, and `out` fits it.
        unsafe { self.arrays.run(program, window, instant, out) };
    }

    /// Whether interval arithmetic shows that every node has a finite value at this time.
    pub(crate) fn is_surely_finite(&self, time: f64) -> bool {
        let range = self.plan.formula.range_at(time);
        // The margin is for a fused multiply-add, which may round a little past the bounds.
        range.is_finite() && range.largest() < f64::MAX / 2.0
    }

    /// Makes the next fill compute everything again, as the first did.
    pub(crate) fn forget(&mut self) {
        self.tables_at = None;
    }

    /// What is computed when, in terms of the grid's axes.
    pub(crate) fn explain(&self, name: &str, axis_names: [&str; 3]) -> String {
        let program = self.node_programs[self.plan.formula.domain.row_axis()].as_ref();
        explain(&self.plan, name, axis_names, program.and_then(|it| it.compiled_passes(self.arch)))
    }

    fn fill_tables(&mut self, instant: Instant) {
        let earlier = self.tables_at.replace(instant);
        for (stage, program) in self.plan.stages.iter().zip(&self.table_programs) {
            if earlier.is_some_and(|earlier| earlier == instant || !stage.loops.on_time()) {
                continue;
            }
            let nodes = IndexBox::of_shape(self.plan.formula.domain.table_shape(stage.loops));
            for result in &stage.results {
                let table = &mut self.arrays.tables[self.plan.tables[result]];
                if table.values.is_empty() {
                    *table = BroadcastArray::new(avec![0.0; nodes.len()], nodes.shape());
                }
            }
            // SAFETY: the stage's own tables cover these nodes, and it has no other output.
            unsafe { self.arrays.run(program, nodes, instant, &mut []) };
        }
    }
}

fn axis_tables(coordinates: [Vec<f64>; 3], domain: &Domain) -> [BroadcastArray; 3] {
    [0, 1, 2].map(|axis| {
        let shape = domain.table_shape(Dependence::axis(axis));
        BroadcastArray::new(AVec::from_slice(CACHELINE_ALIGN, &coordinates[axis]), shape)
    })
}

/// What a kernel's programs read.
struct Arrays {
    coordinates: [BroadcastArray; 3],
    drawn_at: Option<[BroadcastArray; 3]>,
    /// Each is made when its stage first runs.
    tables: Vec<BroadcastArray>,
}

impl Arrays {
    /// # Safety
    /// The window must lie in the lattice, the tables that the program uses must have been made,
    /// and `out` must fit the window if the program writes it.
    unsafe fn run(
        &mut self,
        program: &Program,
        window: IndexBox,
        instant: Instant,
        out: &mut [f64],
    ) {
        let view = |array| match array {
            ArrayId::Coordinate(axis) => self.coordinates[axis].view(window),
            ArrayId::DrawnAt(axis) => {
                self.drawn_at.as_mut().unwrap_or(&mut self.coordinates)[axis].view(window)
            }
            ArrayId::Table(table) => self.tables[table].view(window),
            ArrayId::Time => StridedView::uniform(&instant.time),
            ArrayId::Input(_) => unreachable!("a lattice's inputs are folded to NaN"),
            ArrayId::Output => StridedView { start: out.as_mut_ptr(), strides: window.strides() },
        };
        // SAFETY: the caller's promise.
        unsafe { program.run(window.shape(), instant, view) }
    }
}

/// Values along some of the lattice's axes, which repeat along the others.
struct BroadcastArray {
    /// Aligned, since a SIMD load that straddles two cache lines is slower.
    values: AVec<f64>,
    strides: [usize; 3],
}

impl BroadcastArray {
    fn empty() -> Self {
        Self { values: avec![], strides: [0; 3] }
    }

    fn new(values: AVec<f64>, shape: [usize; 3]) -> Self {
        let strides = IndexBox::of_shape(shape).strides();
        Self {
            values,
            strides: [0, 1, 2].map(|axis| if shape[axis] > 1 { strides[axis] } else { 0 }),
        }
    }

    fn view(&mut self, window: IndexBox) -> StridedView {
        let whole = StridedView { start: self.values.as_mut_ptr(), strides: self.strides };
        StridedView { start: whole.at(window.lower), ..whole }
    }
}
