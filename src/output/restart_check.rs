//! Whether a deck may go on from a checkpoint, and how it differs from the deck that wrote it.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::restart::DECK_CHANGED;
use crate::formats::Checkpoint;
use crate::language::{self, Differences, Inventory};
use crate::model::dimension::{Dimension, readable};
use crate::numerics::grid::{Axis, Grid, SNAP};
use crate::setup::context::RunContext;

/// The name of the deck's inventory in a checkpoint.
pub(crate) const INVENTORY: &str = "inventory";

const MOST_DIFFERENCES: usize = 40;

const SAME_GRID: &str = "a restart needs the same Grid, Refine blocks and `--refine`";

/// Gives any warning, or else the reason why the deck cannot go on from this checkpoint.
pub(crate) fn check(
    context: &RunContext,
    checkpoint: &Checkpoint,
    inventory: Option<&Inventory>,
) -> Result<Option<Diagnostic>, String> {
    check_grid_and_time(context, checkpoint)?;
    let earlier = format!("the deck that ran up to step {}", checkpoint.step);
    let Some((old, new)) = recorded_inventory(checkpoint).zip(inventory) else {
        let warning =
            Diagnostic::unplaced(DECK_CHANGED, format!("this deck may differ from {earlier}"));
        return Ok(Some(
            warning.hint("that one cannot be checked, since a file that it names is gone"),
        ));
    };
    let Differences { frozen, mut others } = new.differences_from(&old);
    if !frozen.is_empty() {
        return Err(frozen.join("; "));
    }
    if others.len() > MOST_DIFFERENCES {
        let rest = others.split_off(MOST_DIFFERENCES).len();
        others.push(format!("and {rest} more"));
    }
    let warning = Diagnostic::unplaced(DECK_CHANGED, format!("this deck differs from {earlier}"));
    Ok((!others.is_empty()).then(|| others.into_iter().fold(warning, Diagnostic::hint)))
}

/// A checkpoint of another release has no inventory that this one can read, so the recorded deck
/// is checked again to make one.
fn recorded_inventory(checkpoint: &Checkpoint) -> Option<Inventory> {
    checkpoint.text(INVENTORY).and_then(|text| Inventory::from_json(&text)).or_else(|| {
        let (checked, sources) = language::check_recorded(&checkpoint.run);
        Inventory::of(&checked, &sources)
    })
}

fn check_grid_and_time(context: &RunContext, checkpoint: &Checkpoint) -> Result<(), String> {
    let (grid, settings) = (&context.model.grid, &context.model.settings);
    let (step, time) = (checkpoint.step, context.instant(checkpoint.step).time);
    Err(if let Some(difference) = grid_difference(&checkpoint.grid, grid) {
        match checkpoint.run.refinement {
            Some(factor) => format!("{difference} (it was run with `--refine {factor}`)"),
            None => difference,
        }
    } else if checkpoint.grid.transverse != grid.transverse {
        let (key, dimension) = if grid.dimensions == 1 {
            ("area", Dimension::AREA)
        } else {
            ("depth", Dimension::LENGTH)
        };
        let [old, new] = [&checkpoint.grid, grid].map(|grid| readable(grid.transverse, dimension));
        format!("the `{key}` of the Grid was {old}, and is now {new}")
    } else if step > settings.number_of_steps {
        format!("it is at step {step}, past this deck's last, {}", settings.number_of_steps)
    } else if (checkpoint.time - time).abs() > 1e-12 * time.abs() {
        let time_step = readable(checkpoint.time / step as f64, Dimension::TIME);
        format!("it was run with another `time_step`, {time_step}")
    } else {
        return Ok(());
    })
}

/// How the grid of a checkpoint differs from the deck's, if it does.
fn grid_difference(old: &Grid, new: &Grid) -> Option<String> {
    let outline = |grid: &Grid| {
        (grid.system, grid.axes.each_ref().map(|it| (it.lower, it.upper, it.cells, it.periodic)))
    };
    if outline(old) != outline(new) {
        let [old, new] = [old, new].map(describe);
        return Some(format!("its grid has {old}, and this deck's has {new}; {SAME_GRID}"));
    }
    let (axis, node) = (0..new.dimensions)
        .find_map(|axis| Some((axis, first_moved_node(&old.axes[axis], &new.axes[axis])?)))?;
    let was = old.axes[axis].node(node);
    let [was, shift] =
        [was, (new.axes[axis].node(node) - was).abs()].map(|it| readable(it, Dimension::LENGTH));
    let name = new.axis_name(axis);
    Some(format!(
        "its grid has other nodes than this deck's: the one at {name} = {was} has moved by {shift}; \
         {SAME_GRID}"
    ))
}

/// The last digits of graded nodes may depend on the machine that computed them.
fn first_moved_node(old: &Axis, new: &Axis) -> Option<usize> {
    let has_moved = |&node: &usize| {
        let cell = new.cell_size(node - 1).min(new.cell_size(node));
        (old.node(node) - new.node(node)).abs() > SNAP * cell
    };
    (old != new).then(|| (1..new.cells).find(has_moved))?
}

fn describe(grid: &Grid) -> String {
    let along = |axis: usize| {
        let Axis { lower, upper, cells, periodic, .. } = grid.axes[axis];
        let [lower, upper] = [lower, upper].map(|end| readable(end, Dimension::LENGTH));
        let periodic = if periodic { " periodic" } else { "" };
        format!("{cells}{periodic} cells in {} from {lower} to {upper}", grid.axis_name(axis))
    };
    (0..grid.dimensions).map(along).collect::<Vec<_>>().join(" by ")
}
