//! What the plan shares, and what a step skips.

use std::sync::Arc;

use super::task::Task;
use crate::diagnostic::source::Sources;
use crate::numerics::parallel::Ranks;
use crate::simulation::Stepper;
use crate::study::deck::CheckedDeck;

/// A wire between two plates, laid on the grid but not solved.
pub(crate) fn prepared(results: &str, ranks: &Ranks) -> Stepper {
    let text = format!(
        "BasicSettings {{ time_step = 1; number_of_steps = 9; periodic_directions = [y] }}
         Grid {{ lower = [0, 0]; upper = [1, 1]; cells = [8, 6] }}
         Dirichlet {{ surface = other_faces; value = 0 }}
         Dirichlet wire {{ surface = sphere {{ center = [0.5, 0.5]; radius = 0.2 }}; value = 1 }}
         {results}"
    );
    let mut sources = Sources::default();
    let root = sources.add("deck", text.as_str());
    let deck = CheckedDeck::check(sources, root, Vec::new());
    deck.verdict().and_then(|()| deck.prepare(ranks)).unwrap()
}

#[test]
fn a_step_computes_only_what_may_have_changed() {
    let results = "ExternalField B { field_specification = function_defined { component_2 = t } }
                   Output fixed = maximum(norm(ElectricField) / wire.potential) * wire.force[0]
                   Output moving = mean(B[2])";
    let mut stepper = prepared(results, &Ranks::alone());
    stepper.start().unwrap();
    // A task that ran again would replace these.
    for value in &mut stepper.outputs.values {
        value.position = Some([7.0; 3]);
    }
    stepper.advance().unwrap();
    stepper.measure();
    let outputs = &stepper.outputs;
    let tasks = || outputs.plan.tasks.iter().zip(&outputs.values);
    let reductions = tasks().filter(|(task, _)| matches!(task, Task::OverPlace { .. }));
    assert!(reductions.map(|(_, value)| value.position).eq([Some([7.0; 3]), None]));
    // They are the magnetic field, and its mean.
    assert_eq!(tasks().filter(|(_, value)| value.is_new).count(), 2);
    assert_eq!(stepper.measurements().outputs[1], 1.0);
}

#[test]
fn reductions_share_their_kernels_points_and_fields() {
    let results = "Output a = maximum(Phi^2, wire) + mean(Phi^2, wire) + mean(Phi^2) + mean(Phi^3)";
    let outputs = prepared(results, &Ranks::alone()).outputs;
    let tasks = &outputs.plan.tasks;
    let kernels = tasks.iter().filter_map(|task| match task {
        Task::OverPlace { formula, .. } => Some(Arc::strong_count(&formula.kernel)),
        _ => None,
    });
    assert_eq!(kernels.collect::<Vec<_>>(), [3, 3, 3, 1]);
    assert_eq!(tasks.iter().filter(|task| matches!(task, Task::Field(_))).count(), 2);
    assert_eq!(outputs.layout.unwrap().sites.len(), 2);
}

/// A change to these refuses restarts from the checkpoints of earlier releases.
#[test]
fn the_digests_in_checkpoints_stay_the_same() {
    let results = "Field a = time_mean(dot(ElectricField, D), 1 s)
                   Output b = time_maximum(mean(Phi * x, box { lower = [0, 0]; upper = [0.2, 1] }))
                   Output c = integral(time_integral(wire.charge * normal[0]), upper_x)";
    let states = prepared(results, &Ranks::alone()).outputs.time_states(2);
    let digests: Vec<_> = states.iter().map(|state| format!("{:016x}", state.identity)).collect();
    assert_eq!(digests, ["15e3c7c73f8b3f1e", "0a91a14ae5139f5d", "76f0dc15064fa1d9"]);
}
