//! The deck's permittivities, averaged onto the edges of a box of nodes.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::compiler::expr::{Dependence, Graph, Instant, IntervalFormula};
use crate::compiler::kernel::{Kernel, PointKernel};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry::UNPHYSICAL_PERMITTIVITY;
use crate::model::Formula;
use crate::model::dimension::{Dimension, readable};
use crate::numerics::geometry::{Solid, touches};
use crate::numerics::grid::{Array, Grid, IndexBox, Point};
use crate::numerics::poisson::permittivity::{
    MaterialMap, Permittivities, RayCaster, Segment, Surfaces, Unphysical,
};
use crate::setup::context::RunContext;
use crate::setup::solids::SolidCache;
use crate::setup::wording::point_text;

pub(crate) struct Materials {
    graph: Arc<Graph>,
    ray_caster: Arc<RayCaster>,
    nodes: IndexBox,
    /// The background, then each Dielectric.
    materials: Vec<Material>,
    dielectrics: Vec<Arc<Solid>>,
    /// Made when it is first needed, which is never if the permittivity is uniform.
    material_map: OnceLock<MaterialMap>,
}

struct Material {
    /// That of a Dielectric, whose formula all the instances of an indexed block share.
    name: Option<String>,
    formula: Formula,
    has_steps: bool,
    at_points: OnceLock<PointKernel>,
    intervals: OnceLock<IntervalFormula>,
    /// A pool of kernels for the sample points, since each thread needs its own.
    idle: Mutex<Vec<Kernel>>,
}

impl Materials {
    /// `grid` is the model's, or a thin layer within it.
    pub(crate) fn new(
        context: &RunContext,
        cache: &mut SolidCache,
        grid: &Grid,
        nodes: IndexBox,
    ) -> Result<Self, Diagnostic> {
        let RunContext { model, graph, .. } = context;
        let dielectrics = cache.solids(model.dielectric_shapes(), nodes)?;
        let conductors = cache.solids(model.conductor_shapes(), nodes)?;
        let formulas =
            model.dielectrics.iter().map(|it| (it.name.clone(), it.relative_permittivity));
        let materials = std::iter::once((None, model.solver.relative_permittivity))
            .chain(formulas)
            .map(|(name, formula)| Material {
                name,
                formula,
                has_steps: graph.jumps_in(formula.root, Dependence::SPACE)
                    && !graph.dependence(formula.root).is_random(),
                at_points: OnceLock::new(),
                intervals: OnceLock::new(),
                idle: Mutex::default(),
            })
            .collect();
        let ray_caster = Arc::new(RayCaster::new(grid, &dielectrics, &conductors));
        Ok(Self {
            graph: graph.clone(),
            ray_caster,
            nodes,
            materials,
            dielectrics,
            material_map: OnceLock::new(),
        })
    }

    /// For each Dielectric, whether it touches a node or an edge of the box.
    pub(crate) fn touched(&self) -> Vec<bool> {
        self.dielectrics
            .iter()
            .map(|solid| touches(solid, &self.ray_caster.grid, self.nodes))
            .collect()
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        self.materials.iter().any(|it| self.graph.dependence(it.formula.root).on_time())
    }

    /// The permittivity, if it is the same everywhere and always.
    pub(crate) fn uniform(&self) -> Option<f64> {
        let mut values = self.materials.iter().map(|it| self.graph.as_constant(it.formula.root));
        let first = values.next()?.filter(|&value| value > 0.0 && value.is_finite())?;
        values.all(|value| value == Some(first)).then_some(first)
    }

    /// See [`MaterialMap::edges`].
    pub(crate) fn sample(&self, instant: Instant) -> Result<[Array; 3], Diagnostic> {
        let values = AtInstant { all: self, instant };
        self.material_map().edges(&values).map_err(|error| self.diagnose(error, instant))
    }

    /// See [`MaterialMap::segments`].
    pub(crate) fn sample_segments(
        &self,
        segments: &[Segment],
        instant: Instant,
    ) -> Result<Vec<f64>, Diagnostic> {
        let values = AtInstant { all: self, instant };
        self.material_map()
            .segments(segments, &values)
            .map_err(|error| self.diagnose(error, instant))
    }

    fn material_map(&self) -> &MaterialMap {
        self.material_map.get_or_init(|| MaterialMap::new(self.ray_caster.clone(), self.nodes))
    }

    /// Frees what only sampling needs.
    pub(crate) fn shrink(&mut self) {
        self.material_map.take();
        self.materials.iter_mut().for_each(|material| material.idle = Mutex::default());
    }

    /// Whether the permittivity may be discontinuous: at a Dielectric, or at a step in a formula.
    pub(crate) fn may_jump(&self) -> bool {
        let has_steps = self.materials.iter().any(|material| material.has_steps);
        self.uniform().is_none() && (has_steps || !self.dielectrics.is_empty())
    }

    pub(crate) fn with_surfaces<T>(&self, instant: Instant, work: impl FnOnce(Surfaces) -> T) -> T {
        work(Surfaces { ray_caster: &self.ray_caster, values: &AtInstant { all: self, instant } })
    }

    fn diagnose(&self, error: Unphysical, instant: Instant) -> Diagnostic {
        let Material { name, formula: Formula { root, span }, .. } =
            &self.materials[error.material];
        let (root, span) = (*root, *span);
        let of = name.as_ref().map(|name| format!(" of `{name}`")).unwrap_or_default();
        let (point, time) = (
            point_text(&self.ray_caster.grid, error.point),
            readable(instant.time, Dimension::TIME),
        );
        let report = |span, what: &str| {
            let message = format!("the relative permittivity{of} is {what} at {point}, t = {time}");
            Diagnostic::new(UNPHYSICAL_PERMITTIVITY, span, message)
        };
        if error.value.is_finite() {
            let value = readable(error.value, Dimension::NONE);
            return report(span, &value).label("it must be positive");
        }
        let culprit = self.graph.blame(root, error.point, instant).unwrap_or(span);
        report(culprit, "not finite").label(format!("this makes it {} there", error.value))
    }
}

struct AtInstant<'a> {
    all: &'a Materials,
    instant: Instant,
}

impl AtInstant<'_> {
    fn intervals(&self, material: usize) -> &IntervalFormula {
        let Material { formula, intervals, .. } = &self.all.materials[material];
        intervals.get_or_init(|| IntervalFormula::new(&self.all.graph, formula.root))
    }
}

impl Permittivities for AtInstant<'_> {
    fn constant(&self, material: usize) -> Option<f64> {
        self.all.graph.as_constant(self.all.materials[material].formula.root)
    }

    fn has_steps(&self, material: usize) -> bool {
        self.all.materials[material].has_steps
    }

    fn fill(&self, material: usize, window: IndexBox, out: &mut [f64]) {
        let Material { formula, idle, .. } = &self.all.materials[material];
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut kernel = spare.unwrap_or_else(|| {
            Kernel::compile(
                &self.all.graph,
                formula.root,
                self.all.material_map().sample_coordinates(),
            )
        });
        kernel.fill(window, self.instant, out);
        idle().push(kernel);
    }

    fn evaluate(&self, material: usize, points: &[Point], out: &mut [f64]) {
        let Material { formula, at_points, .. } = &self.all.materials[material];
        let kernel = at_points.get_or_init(|| PointKernel::compile(&self.all.graph, formula.root));
        kernel.evaluate(points, self.instant, out);
    }

    fn at(&self, material: usize, point: Point) -> f64 {
        self.intervals(material).flat.value(point, self.instant)
    }

    fn is_constant_in(&self, material: usize, corners: [Point; 2]) -> bool {
        let [least, greatest] = self.intervals(material).over(corners, self.instant.time);
        least == greatest
    }
}
