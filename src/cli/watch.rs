//! What a user sees of a job while it works, and how they stop it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::shell;
use crate::api::{Error, Event};

/// Shows a job's events on stderr. From the start of its first run on, Ctrl-C cancels the job in
/// good order. Before that nothing has been written, so the signal may simply end the process.
pub(super) fn on_terminal() -> impl FnMut(Event) -> ControlFlow<()> {
    let mut bar = ProgressBar::hidden();
    let mut interrupt = None;
    // Whether the bar counts whole runs, and not their steps.
    let mut counts_runs = false;
    let mut explained = HashSet::new();
    move |event| {
        match event {
            Event::Warnings(report) => bar.suspend(|| shell::report(report)),
            Event::Note(note) => shell::note(note),
            Event::Prepared { last_step } => {
                interrupt.get_or_insert_with(Interrupt::catch);
                bar = progress_bar(last_step, "step {pos}/{len} {wide_bar} {eta} left");
                counts_runs = false;
            }
            Event::Step { last_step: 0, .. } => {}
            Event::Step { step, last_step } if counts_runs => {
                bar.set_message(format!("step {step}/{last_step}"));
            }
            Event::Step { step, .. } => bar.set_position(step),
            Event::Progress { .. } => {}
            Event::RunStarted { run, runs, values } => {
                interrupt.get_or_insert_with(Interrupt::catch);
                shell::note(format_args!("run_{run} of {runs}: {values}"));
            }
            Event::RunEnded { error, .. } => {
                bar.finish_and_clear();
                error.into_iter().for_each(shell::show_error);
            }
            Event::TrialStarted { trial, most_trials } => {
                interrupt.get_or_insert_with(Interrupt::catch);
                if !std::mem::replace(&mut counts_runs, true) {
                    let template = "trial {pos} of at most {len} {wide_bar} {elapsed} {msg}";
                    bar = progress_bar(most_trials as u64, template);
                }
                bar.set_position(trial as u64);
            }
            Event::TrialEnded { trial, description, error } => bar.suspend(|| {
                shell::note(format_args!("trial {trial}: {description}"));
                // Many trials may fail for one reason, which is shown once.
                error
                    .filter(|error| explained.insert(cause(error)))
                    .into_iter()
                    .for_each(shell::show_error);
            }),
            Event::LevelStarted { level, levels, cells } => {
                if level == 0 {
                    let template = "{prefix} {wide_bar} {elapsed} {msg}";
                    bar = progress_bar(levels as u64, template);
                    bar.enable_steady_tick(Duration::from_secs(1));
                }
                counts_runs = true;
                bar.set_prefix(format!("grid {} of {levels}: {cells} cells", level + 1));
                bar.set_position(level as u64);
            }
        }
        let is_interrupted = interrupt.as_ref().is_some_and(Interrupt::has_come);
        if is_interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Is the same for errors that differ only in the values that they show.
fn cause(error: &Error) -> String {
    let errors = error.messages().iter().filter(|message| message.is_error);
    format!("{:?}", (errors.map(|it| (it.code, &it.place)).collect::<Vec<_>>(), error.reason()))
}

/// A bar on stderr, which draws only on a terminal and clears itself when it is dropped.
fn progress_bar(length: u64, template: &str) -> ProgressBar {
    if shell::is_silent() || length == 0 {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template);
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Ctrl-C, or a batch system's request to end. A second Ctrl-C ends the process at once.
struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    fn catch() -> Self {
        let has_come = Arc::new(AtomicBool::new(false));
        // Where a handler cannot be set the signal just kills the run, which can still restart.
        let _ = flag::register_conditional_default(SIGINT, has_come.clone());
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register(signal, has_come.clone());
        }
        Self(has_come)
    }

    fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
