//! The Maxwell capacitance matrix, from one solve for each electrode.

use std::fmt;
use std::iter::once;

use super::deck::CheckedDeck;
use super::events::{Event, Watcher};
use crate::diagnostic::codes::run::NO_GROUND;
use crate::diagnostic::wording::aligned;
use crate::diagnostic::{Diagnostic, Error, ErrorKind};
use crate::model::dimension::{Dimension, display_unit};
use crate::model::{ConditionKind, Model};
use crate::numerics::parallel::Ranks;
use crate::numerics::poisson::Boundary;
use crate::numerics::poisson::circuit::float_last_electrode;
use crate::setup::boundary_conditions;
use crate::setup::context::RunContext;
use crate::setup::error::{SimulationError, agree};
use crate::setup::permittivity::Medium;
use crate::setup::solids::SolidCache;
use crate::simulation::field::{self, small_signal};
use crate::simulation::results::measurements::named_electrodes;

/// The Maxwell capacitance matrix. It displays as the table that `vsd capacitance` prints.
///
/// ```
/// let deck = vsdeck::Deck::from_text(
///     "Grid { lower = [0]; upper = [1 mm]; cells = [10]; area = 1 cm^2 }
///      Dirichlet { surface = lower_x; value = 0 }
///      Dirichlet plate { surface = upper_x; value = 1 V }",
///     &[],
/// )?;
/// let found: vsdeck::Capacitance = deck.capacitance(vsdeck::print_warnings)?;
/// assert_eq!(found.electrodes, ["plate"]);
/// assert!((found.maxwell[0][0] - 0.885_418_8e-12).abs() < 1e-18);
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capacitance {
    /// The named electrodes, in the deck's order.
    pub electrodes: Vec<String>,
    /// In farads. `maxwell[i][j]` is the charge on `i` for a volt on `j`, with all others grounded.
    pub maxwell: Vec<Vec<f64>>,
    /// Whether a charge density depends on Phi. The entries are then the slopes of the charges, at
    /// the potentials that the deck gives for t = 0.
    pub is_differential: bool,
}

/// Uses the permittivity at t = 0. A floating conductor with no name stays floating, uncharged.
pub(crate) fn capacitance(
    deck: &CheckedDeck,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<Capacitance, Error> {
    let context = |model| RunContext::new(model, &deck.checked.graph, ranks.clone());
    let found = deck.model().and_then(context).and_then(|mut context| {
        context.interrupt = deck.interrupt.clone();
        let found = solve(&context, watcher);
        deck.pass_on_warnings(&context, watcher);
        found
    });
    agree(ranks, found).map_err(|error| deck.error(error))
}

fn solve(context: &RunContext, watcher: &mut Watcher) -> Result<Capacitance, SimulationError> {
    let model = &context.model;
    let (mut driven, names): (Vec<_>, Vec<_>) =
        named_electrodes(model).map(|(electrode, name)| (electrode, name.to_owned())).unzip();
    if names.is_empty() {
        let message =
            "the deck has no electrode; name a Dirichlet block, as in `Dirichlet anode { ... }`";
        return Err(SimulationError::message(ErrorKind::Deck, message));
    }
    driven.extend(unnamed_floating(model));

    let mut cache = SolidCache::new(model, &context.graph);
    let boundary = boundary_conditions::lay_out(context, &mut cache)?;
    boundary_conditions::require_separate(context, &boundary, &driven)?;
    let is_differential = model.charge_densities.iter().any(|it| it.uses_potential);
    if !is_differential {
        context.warn(ground_warning(context, &boundary, &driven, names.len()));
    }
    let mut solver = small_signal::solver(context, &mut cache)?;
    let (_, permittivity) = Medium::sampled(context, &mut cache, &boundary)?;
    context.warn(cache.warnings());
    let operator = field::prepare::operator(context, boundary, permittivity);
    let mut maxwell = vec![Vec::new(); driven.len()];
    for (done, &electrode) in (1..).zip(&driven) {
        if watcher.is_cancelled(context.ranks()) {
            return Err(SimulationError::cancelled());
        }
        let (_, charges) = solver.solve_per_volt(context, &operator, electrode, 1.0)?;
        maxwell.iter_mut().zip(&driven).for_each(|(row, &charged)| row.push(charges[charged]));
        watcher.tell(Event::Progress { done, total: driven.len() });
    }
    while maxwell.len() > names.len() {
        float_last_electrode(&mut maxwell);
    }
    Ok(Capacitance { electrodes: names, maxwell, is_differential })
}

fn unnamed_floating(model: &Model) -> impl Iterator<Item = usize> {
    model.conditions.iter().enumerate().filter_map(|(electrode, condition)| {
        let floats = matches!(condition.kind, ConditionKind::Floating { .. });
        (floats && condition.name.is_none()).then_some(electrode)
    })
}

/// The field lines of a single electrode need a ground to end on.
fn ground_warning(
    context: &RunContext,
    boundary: &Boundary,
    driven: &[usize],
    named: usize,
) -> Option<Diagnostic> {
    let mut others = (0..context.model.conditions.len()).filter(|it| !driven.contains(it));
    let has_ground = context.ranks().any(others.any(|it| !boundary.terminals(it).is_empty()));
    let span = context.model.conditions[driven[0]].span;
    (named == 1 && !has_ground && !boundary.is_open_to_infinity()).then(|| {
        Diagnostic::new(NO_GROUND, span, "the only electrode has no ground to face, so its capacitance is 0")
            .hint("no field passes a Neumann wall, or reaches infinity in 2-D; ground the walls with `Dirichlet { surface = other_faces; value = 0 }`")
    })
}

impl fmt::Display for Capacitance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { electrodes, maxwell, is_differential } = self;
        let largest = maxwell.iter().flatten().fold(0.0, |most, entry| entry.abs().max(most));
        let (size, unit) = display_unit(largest, Dimension::CAPACITANCE);
        let entry = |farads: &f64| match farads / size {
            weak if weak != 0.0 && weak.abs() < 0.01 => format!("{weak:>11.4e}"),
            value => format!("{value:>11.6}"),
        };
        let header = once(String::new()).chain(electrodes.iter().map(|name| format!("{name:>11}")));
        let row = |(name, row): (&String, &Vec<f64>)| {
            once(name.clone()).chain(row.iter().map(entry)).collect()
        };
        let rows: Vec<_> =
            once(header.collect()).chain(electrodes.iter().zip(maxwell).map(row)).collect();
        let title = if *is_differential {
            format!("Differential capacitance matrix in {unit}, at the deck's potentials for t = 0")
        } else {
            format!("Maxwell capacitance matrix in {unit}: a row's charge for a volt on a column")
        };
        write!(formatter, "{title}\n\n{}", aligned(&rows).join("\n"))
    }
}
