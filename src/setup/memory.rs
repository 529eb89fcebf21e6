//! Estimates a run's memory, and refuses one that the machine cannot hold before it allocates.
//!
//! Which rows of the operator are equal, and so share their memory, is not known until it is built.
//! The estimate allows for none.

use super::result_memory;
use super::wording::bytes_text;
use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::Code;
use crate::diagnostic::codes::geometry::TOO_MANY_PARTICLES;
use crate::diagnostic::codes::run::{
    DOES_NOT_FIT, LARGE_DIRECT_SOLVE, NO_COUNTERPART, PARTLY_CHECKED,
};
use crate::diagnostic::source::Span;
use crate::model::{ConditionKind, Model, Particles};
use crate::numerics::grid::Grid;
use crate::numerics::parallel::{Partition, Ranks, free_memory};
use crate::numerics::poisson::{Backend, Forecast, extended_partition};

/// Beside the solver: Phi, the right-hand side, owners, cut edges, and a dump's arrays.
const FIELD_BYTES_PER_NODE: f64 = 56.0;
const BYTES_PER_PARTICLE: f64 = 200.0;
/// For each pair of coupled electrodes: their capacitance, and the matrices of the circuits.
const BYTES_PER_COUPLING: f64 = 80.0;

/// With Open faces: the arrays over the hidden layers that assembly takes, and the last potential.
const EXTENDED_ARRAYS: usize = 8;
/// A longer axis is estimated without its hidden layers, which are found by listing all its nodes.
const LONGEST_EXTENDED: usize = 1 << 22;

/// A deck that needs more than this is taken for a mistake, wherever it is meant to run.
const LARGEST_CLUSTER: f64 = 1e14;

/// Less than this is taken to fit, without asking the system.
const SMALL: f64 = 1e7;

pub(crate) fn divide(model: &Model, ranks: Ranks) -> Result<Partition, Diagnostic> {
    let size = ranks.size();
    Partition::new(model.grid.clone(), ranks).ok_or_else(|| {
        let message = format!("this grid cannot be divided among {size} ranks");
        Diagnostic::new(DOES_NOT_FIT, model.grid_span, message)
            .label("each rank needs a box of at least one cell")
            .hint("start fewer ranks")
    })
}

pub(crate) fn check_run(
    model: &Model,
    graph: &Graph,
    partition: &Partition,
) -> Result<(), Diagnostic> {
    if let Some(message) = forecast(model, partition).overflow {
        let hint = "use more ranks and a hypre with 64-bit indices, or fewer cells";
        return Err(Diagnostic::new(DOES_NOT_FIT, model.grid_span, message).hint(hint));
    }
    let mut bytes = field_bytes(model, graph, partition);
    check_grid(&model.grid, model.grid_span, bytes).map_err(|error| {
        match coupled_electrodes(model) {
            0..10 => error,
            many => error.hint(format!(
                "each of the {many} floating or fed electrodes keeps a solution over all of it"
            )),
        }
    })?;
    for particles in &model.particles {
        bytes += particle_bytes(particles, partition);
        check(TOO_MANY_PARTICLES, bytes, particles.span, "these particles need")
            .map_err(|error| error.hint("lower `count`"))?;
    }
    Ok(())
}

/// The warning for a deck that this machine cannot hold, but a cluster could.
pub(crate) fn too_large_to_check(model: &Model, graph: &Graph) -> Option<Diagnostic> {
    let partition = Partition::new(model.grid.clone(), Ranks::alone())?;
    let bytes = Some(run_bytes(model, graph, &partition)).filter(|&it| it < LARGEST_CLUSTER)?;
    let warning = check(PARTLY_CHECKED, bytes, model.grid_span, "this deck needs").err()?;
    Some(warning.label("too large to lay out here, so it is only partly checked").hint(
        "skipped: the values at most nodes and on the walls, the permittivity, where shapes meet \
         the grid and each other, the balance of charge, where particles start, whether the \
         place of a reduction is empty, and the disk",
    ).hint("to check those, `--set` fewer cells; a run checks everything"))
}

/// Whether this rank's part of a run still fits with so many more bytes at each node of a potential.
pub(super) fn fits_with(
    model: &Model,
    graph: &Graph,
    partition: &Partition,
    bytes_per_node: usize,
) -> bool {
    let more =
        bytes_per_node as f64 * (count(partition.nodes.shape()) + extended_nodes(model, partition));
    shortage(run_bytes(model, graph, partition) + more).is_none()
}

fn run_bytes(model: &Model, graph: &Graph, partition: &Partition) -> f64 {
    let particles = model.particles.iter().map(|particles| particle_bytes(particles, partition));
    field_bytes(model, graph, partition) + particles.sum::<f64>()
}

fn particle_bytes(particles: &Particles, partition: &Partition) -> f64 {
    BYTES_PER_PARTICLE * particles.count as f64 / partition.ranks.size() as f64
}

/// What one rank takes for its arrays, its solver, and the deck's Outputs and Fields.
fn field_bytes(model: &Model, graph: &Graph, partition: &Partition) -> f64 {
    let vectors = model.external_fields.len() + 2 * usize::from(!model.particles.is_empty());
    let densities = model.charge_densities.iter().map(|it| it.expression.root);
    let densities = densities.filter(|&root| graph.dependence(root).on_space()).count();
    let electrodes = coupled_electrodes(model);
    let permittivities = if has_one_permittivity(model, graph) { 0 } else { model.grid.dimensions };
    let arrays =
        3 * vectors + densities + permittivities + electrodes + usize::from(electrodes > 0);
    // The iterates and tangents of Newton's method.
    let arrays =
        arrays + 20 * usize::from(model.charge_densities.iter().any(|it| it.uses_potential));
    let per_node = FIELD_BYTES_PER_NODE + (arrays * size_of::<f64>()) as f64;
    let extended_arrays = EXTENDED_ARRAYS + electrodes;
    let solver = forecast(model, partition).bytes as f64;
    count(partition.nodes.shape()) * per_node
        + extended_nodes(model, partition) * (extended_arrays * size_of::<f64>()) as f64
        + solver
        + result_memory::bytes(model, graph, partition.nodes)
        + BYTES_PER_COUPLING * (electrodes as f64).powi(2)
}

fn has_one_permittivity(model: &Model, graph: &Graph) -> bool {
    let background = graph.as_constant(model.solver.relative_permittivity.root);
    model.dielectrics.is_empty() && background.is_some()
}

/// The grid with the hidden layers beyond its Open faces, if it has any.
fn extended(model: &Model, partition: &Partition) -> Option<Partition> {
    let faces = model.open_faces();
    let is_listable = model.grid.axes.iter().all(|axis| axis.cells <= LONGEST_EXTENDED);
    (!faces.is_empty() && is_listable).then(|| extended_partition(partition, &faces))
}

/// Each potential keeps a second array of this size.
fn extended_nodes(model: &Model, partition: &Partition) -> f64 {
    extended(model, partition).map_or(0.0, |it| count(it.nodes.shape()))
}

fn forecast(model: &Model, partition: &Partition) -> Forecast {
    let extended = extended(model, partition);
    Backend::forecast(extended.as_ref().unwrap_or(partition), &model.solver.options)
}

/// The floating conductors and the electrodes that circuits feed.
fn coupled_electrodes(model: &Model) -> usize {
    let kinds = model.conditions.iter().map(|condition| condition.kind);
    kinds
        .filter(|it| matches!(it, ConditionKind::Floating { .. } | ConditionKind::Circuit(_)))
        .count()
}

/// Refuses a grid that is too large even for one array of numbers and the coordinates.
pub(crate) fn check_one_array(grid: &Grid, span: Span) -> Result<(), Diagnostic> {
    let shape = grid.nodes().shape();
    let numbers = count(shape) + shape.iter().map(|&nodes| nodes as f64).sum::<f64>();
    check_grid(grid, span, numbers * size_of::<f64>() as f64)
}

/// Refuses a grid whose arrays take `bytes` if that is more than this process can get.
fn check_grid(grid: &Grid, span: Span, bytes: f64) -> Result<(), Diagnostic> {
    let nodes = count(grid.nodes().shape());
    check(DOES_NOT_FIT, bytes, span, "this grid needs")
        .map_err(|error| error.label(format!("{nodes:.3e} nodes")).hint("use fewer cells"))
}

fn check(code: &'static Code, bytes: f64, span: Span, what_needs: &str) -> Result<(), Diagnostic> {
    let Some(shortage) = shortage(bytes) else { return Ok(()) };
    let message = format!("{what_needs} about {} of memory, {shortage}", bytes_text(bytes));
    Err(Diagnostic::new(code, span, message))
}

fn shortage(bytes: f64) -> Option<String> {
    if bytes < SMALL {
        return None;
    }
    if let Some(free) = free_memory().filter(|&free| bytes > free) {
        return Some(format!("but only {} is free", bytes_text(free)));
    }
    // Reserving touches no page, and finds a cap on the address space.
    let mut probe = Vec::<u8>::new();
    let is_capped = probe.try_reserve_exact(bytes as usize).is_err();
    std::hint::black_box(probe);
    is_capped.then(|| "which is more than this process may take".to_owned())
}

pub(crate) fn solver_warning(model: &Model, partition: &Partition) -> Option<Diagnostic> {
    let (span, forecast) = (model.solver.span, forecast(model, partition));
    if !forecast.unmatched_options.is_empty() {
        let message =
            format!("hypre has no counterpart for {}", forecast.unmatched_options.join("; "));
        let warning = Diagnostic::new(NO_COUNTERPART, span, message);
        return Some(warning.hint("the stopping rule is the same, so the results are as accurate"));
    }
    forecast.is_large_direct_solve.then(|| {
        Diagnostic::new(LARGE_DIRECT_SOLVE, span, "this grid is large for `superlu`")
            .label(format!("the factors will take about {}", bytes_text(forecast.bytes as f64)))
            .hint("leave `solver` out: the default gives the same answer much sooner")
    })
}

fn count(shape: [usize; 3]) -> f64 {
    shape.iter().map(|&nodes| nodes as f64).product()
}
