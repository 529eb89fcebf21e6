//! Warns of a run whose results will not fit on the disk.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::DISK_TOO_SMALL;
use crate::diagnostic::wording::counted;
use crate::setup::context::RunContext;
use crate::setup::result_memory::time_reductions_at_nodes;
use crate::setup::wording::bytes_text;
use crate::simulation::results::history_columns::history_columns;

/// The groups and attributes of a dump's file.
const BYTES_PER_FILE: f64 = 4096.0;
/// Its row in its own file, and in the restart state.
const BYTES_PER_PARTICLE: f64 = 128.0;
const BYTES_PER_HISTORY_CELL: f64 = 15.0;

/// For the steps from `step` on. Tracks are left out, since they end when their particles stop.
pub(crate) fn warning(context: &RunContext, step: u64, folder: &Path) -> Option<Diagnostic> {
    let (model, settings) = (&context.model, &context.model.settings);
    let steps = settings.number_of_steps.saturating_sub(step);
    let dumps = 1 + if settings.steps_between_dumps == 0 {
        steps.min(1)
    } else {
        steps.div_ceil(settings.steps_between_dumps)
    };
    let components: usize =
        settings.dump_fields.iter().map(|&field| model.field_components(field)).sum();
    // In a checkpoint, a reduction over time has each node's number beside its state.
    let components = components + 2 * time_reductions_at_nodes(model, &context.graph);
    let fields = components as f64 * model.grid.nodes().len() as f64 * size_of::<f64>() as f64;
    let particles: f64 =
        model.particles.iter().map(|it| it.count as f64 * BYTES_PER_PARTICLE).sum();
    let files = (settings.dump_fields.len() + model.particles.len() + 1) as f64 * BYTES_PER_FILE;
    let row = history_columns(model, &context.graph).len() as f64 * BYTES_PER_HISTORY_CELL;
    let rows = 1 + steps.checked_div(settings.steps_between_history_rows).unwrap_or(0);
    let bytes = dumps as f64 * (fields + particles + files) + rows as f64 * row;
    let free = free_space(folder).filter(|&free| free < bytes)?;
    let message = format!(
        "{} and the history need about {} on the disk, but only {} is free",
        counted(dumps, "dump"),
        bytes_text(bytes),
        bytes_text(free)
    );
    let hint =
        "raise `steps_between_dumps`, pick fewer `dump_fields`, or give `--out` a larger disk";
    Some(Diagnostic::new(DISK_TOO_SMALL, settings.span, message).hint(hint))
}

#[cfg(unix)]
fn free_space(folder: &Path) -> Option<f64> {
    // A file system that cannot tell reports no blocks at all.
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bavail as f64 * disk.f_frsize as f64)
}

#[cfg(not(unix))]
fn free_space(_folder: &Path) -> Option<f64> {
    None
}
