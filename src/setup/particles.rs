//! Where test particles start, and the walls and conductors that will stop them.

use std::sync::Arc;

use rayon::prelude::*;

use super::context::RunContext;
use super::solids::SolidCache;
use super::wording::point_text;
use crate::compiler::expr::{Graph, Instant};
use crate::compiler::kernel::PointKernel;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry as codes;
use crate::diagnostic::source::Span;
use crate::model::dimension::{Dimension, readable};
use crate::model::{Condition, ConditionKind, Formula, Model, Particles, Patch};
use crate::numerics::geometry::vector::length;
use crate::numerics::geometry::{Solid, cut};
use crate::numerics::grid::{IndexBox, Point};
use crate::numerics::particles::{
    LIGHTSPEED, Mirror, Misplaced, Particle, ParticleArray, ParticleDomain,
};

/// How many particles have their starts evaluated together.
const BATCH: usize = 1 << 16;

/// For each Particles block, those of its particles that start in this rank's box of nodes.
pub(crate) fn load(
    context: &RunContext,
    cache: &mut SolidCache,
) -> Result<Vec<ParticleArray>, Diagnostic> {
    let RunContext { model, graph, partition, .. } = context;
    if model.particles.is_empty() {
        return Ok(Vec::new());
    }
    let domain = &Arc::new(domain(model, cache, partition.nodes)?);
    let load = |block| Loader { model, graph, block, domain }.load(partition.nodes);
    model.particles.iter().map(load).collect()
}

fn domain(
    model: &Model,
    cache: &mut SolidCache,
    nodes: IndexBox,
) -> Result<ParticleDomain, Diagnostic> {
    let mut numbered = Vec::new();
    for (number, conductor) in model.conductors().enumerate() {
        let solids = cache.solids(&conductor.shapes, nodes)?;
        numbered.extend(solids.into_iter().map(|solid| (number, solid)));
    }
    let solids: Vec<&Solid> = numbered.iter().map(|(_, solid)| solid.as_ref()).collect();
    let cuts = cut(&solids, &model.grid, ParticleDomain::surroundings(&model.grid, nodes));
    Ok(ParticleDomain::new(&model.grid, nodes, numbered, cuts).with_mirrors(mirrors(model)))
}

fn mirrors(model: &Model) -> Vec<Mirror> {
    let mirror = |face| {
        let covers = |patch: &&Patch| {
            let kind = model.conditions[patch.condition].kind;
            patch.face == face && !matches!(kind, ConditionKind::Symmetry)
        };
        let patches = model.patches.iter().filter(covers);
        let with_images =
            |it: &Patch| [vec![it.nodes], model.grid.periodic_images(it.nodes)].concat();
        Mirror { face, covered: patches.flat_map(with_images).collect() }
    };
    model.mirror_faces().into_iter().map(mirror).collect()
}

/// The name of a conductor's block, or else the names of its shapes.
pub(crate) fn conductor_name(conductor: &Condition) -> String {
    let shapes = || conductor.shapes.iter().map(|it| it.name.as_str()).collect::<Vec<_>>();
    conductor.name.clone().unwrap_or_else(|| shapes().join("+"))
}

/// Computes where a block's particles start.
struct Loader<'a> {
    model: &'a Model,
    graph: &'a Graph,
    block: &'a Particles,
    domain: &'a Arc<ParticleDomain>,
}

impl Loader<'_> {
    fn load(&self, nodes: IndexBox) -> Result<ParticleArray, Diagnostic> {
        let Particles { charge, mass, count, .. } = *self.block;
        let mut array =
            ParticleArray::new(self.domain.clone(), charge / mass, self.model.settings.time_step);
        let fraction = nodes.len() as f64 / self.model.grid.nodes().len() as f64;
        array.reserve((count as f64 * fraction) as usize).map_err(|_| self.too_many())?;

        let kernels = self.formulas().map(|formula| PointKernel::compile(self.graph, formula.root));
        for first in (0..count).step_by(BATCH) {
            let numbers: Vec<u64> = (first..count).take(BATCH).collect();
            let origins = vec![[0.0; 3]; numbers.len()];
            let draw = |kernel: &PointKernel| {
                let mut values = vec![0.0; numbers.len()];
                kernel.evaluate_particles(&origins, &numbers, self.instant(), &mut values);
                values
            };
            let columns: Vec<Vec<f64>> = kernels.par_iter().map(draw).collect();
            for (row, &number) in numbers.iter().enumerate() {
                let values = std::array::from_fn(|column| columns[column][row]);
                let (position, velocity) = self.checked(number, values)?;
                array.add(number, position, velocity);
            }
        }
        Ok(array)
    }

    /// The position and then the velocity.
    fn formulas(&self) -> [Formula; 6] {
        std::array::from_fn(|at| [self.block.position, self.block.velocity][at / 3][at % 3])
    }

    fn instant(&self) -> Instant {
        Instant { seed: self.model.settings.random_seed, ..Instant::default() }
    }

    fn checked(&self, number: u64, values: [f64; 6]) -> Result<(Point, Point), Diagnostic> {
        let impossible = |span, what: String| {
            let message = format!("particle {number} of `{}` starts {what}", self.block.name);
            Diagnostic::new(codes::IMPOSSIBLE_START, span, message)
        };
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            let Formula { root, span } = self.formulas()[at];
            let culprit = self.graph.blame_particle(root, [0.0; 3], number, self.instant());
            let what = format!("with a {} that is not finite", ["position", "velocity"][at / 3]);
            return Err(impossible(culprit.unwrap_or(span), what));
        }
        let [x, y, z, velocity @ ..] = values;
        if length(velocity) >= LIGHTSPEED {
            let speed = readable(length(velocity), Dimension::VELOCITY);
            let what = format!("at {speed}, which is not below the speed of light");
            return Err(impossible(whole_list(self.block.velocity), what));
        }
        let position = self.domain.admit([x, y, z]).map_err(|misplaced| {
            let span = whole_list(self.block.position);
            let at = point_text(&self.model.grid, self.domain.on_grid([x, y, z]));
            let conductor = match misplaced {
                Misplaced::InConductor(number) => self.model.conductors().nth(number),
                Misplaced::OutsideGrid => None,
            };
            let error = match conductor {
                Some(it) => impossible(
                    span,
                    format!("inside the conductor `{}`, at {at}", conductor_name(it)),
                )
                .also(it.span, "the conductor"),
                None => impossible(span, format!("outside the grid, at {at}"))
                    .also(self.model.grid_span, "the grid"),
            };
            error.hint("a position is always [x, y, z]; `clamp` keeps a random one within bounds")
        })?;
        Ok((position, velocity))
    }

    fn too_many(&self) -> Diagnostic {
        let Particles { name, span, count, .. } = self.block;
        let gigabytes = *count as f64 * size_of::<Particle>() as f64 / 1e9;
        let message = format!("the {count} particles of `{name}` need {gigabytes:.1} GB of memory");
        Diagnostic::new(codes::TOO_MANY_PARTICLES, *span, message).hint("lower `count`")
    }
}

/// The span of a list's entries, or of its first where they were written apart.
fn whole_list([first, _, last]: [Formula; 3]) -> Span {
    let in_order = first.span.file == last.span.file && first.span.start <= last.span.start;
    if in_order { first.span.to(last.span) } else { first.span }
}
