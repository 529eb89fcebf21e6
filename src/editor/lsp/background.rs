//! The checks that need a data file or the grid's nodes, on a thread of their own.

use std::sync::mpsc::{self, Sender};
use std::thread;

use crate::diagnostic::source::{FileId, Sources};
use crate::editor::analysis::Analysis;

pub(super) struct CheckRequest {
    /// That of the deck's root document.
    pub uri: String,
    /// By the workspace's clock, so that a stale result can be dropped.
    pub requested_at: u64,
    pub sources: Sources,
    pub root: FileId,
}

pub(super) struct CheckResult {
    pub uri: String,
    pub requested_at: u64,
    pub analysis: Analysis,
}

/// Starts the thread. It hands each result to `report`, and stops when that fails. Of several
/// requests that wait for one deck, only the newest is checked.
pub(super) fn start<E>(
    report: impl Fn(CheckResult) -> Result<(), E> + Send + 'static,
) -> Sender<CheckRequest> {
    let (sender, requests) = mpsc::channel::<CheckRequest>();
    thread::spawn(move || {
        let mut waiting = Vec::new();
        while let Some(request) = waiting.pop().or_else(|| requests.recv().ok()) {
            waiting.push(request);
            for newer in requests.try_iter() {
                waiting.retain(|older| older.uri != newer.uri);
                waiting.push(newer);
            }
            let result = waiting.pop().map(check)?;
            report(result).ok()?;
        }
        Some(())
    });
    sender
}

fn check(CheckRequest { uri, requested_at, sources, root }: CheckRequest) -> CheckResult {
    CheckResult { uri, requested_at, analysis: Analysis::with_files(sources, root) }
}
