//! The language server: a thin shell that speaks the protocol for [`crate::editor::analysis`].
//!
//! This file holds the event loop. `transport` carries the messages, `workspace` keeps the open
//! documents in step with `notifications` and with the `disk`, `requests` answers the editor,
//! `diagnostics` publishes errors, and `background` runs the slow checks.

mod assistance;
mod background;
mod categories;
mod client_features;
mod client_process;
mod convert;
mod deck;
mod diagnostics;
mod disk;
mod document;
mod library_copies;
mod locations;
mod navigation;
mod notifications;
mod query;
mod quick_fixes;
mod requests;
mod transport;
mod uri;
mod watchers;
mod workspace;

use std::error::Error;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Request, Response};
use serde::Serialize;
use serde_json::{Value, json};

use background::{CheckRequest, CheckResult};
use client_features::ClientFeatures;
use client_process::ClientProcess;
use diagnostics::Publisher;
use requests::RequestError;
use watchers::Watchers;
use workspace::Workspace;

/// How often the server looks at the disk, since many editors do not report every change.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

enum ServerEvent {
    Client(transport::Received),
    Disconnected,
    Checked(Box<CheckResult>),
}

/// Serves one editor on stdin and stdout, until it says to exit or its process ends.
pub(crate) fn serve(client_process: Option<u32>) -> Result<(), Box<dyn Error>> {
    let (sender, events) = mpsc::channel();
    let results = sender.clone();
    let report = move |result| results.send(ServerEvent::Checked(Box::new(result))).map_err(drop);
    let mut server = Server::new(background::start(report));
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(ServerEvent::Client);
        messages.chain([ServerEvent::Disconnected]).try_for_each(|event| sender.send(event).ok())
    });
    server.run(&events, client_process.and_then(ClientProcess::find))?;
    match server.phase {
        Phase::ShutDown => Ok(()),
        _ => Err("the editor left without a shutdown".into()),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Uninitialized,
    /// `initialize` is answered, but the server may not send requests until `initialized`.
    Starting,
    Running,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: ClientFeatures,
    workspace: Workspace,
    publisher: Publisher,
    watchers: Watchers,
    background: Sender<CheckRequest>,
    requests_sent: i32,
}

impl Server {
    fn new(background: Sender<CheckRequest>) -> Self {
        Self {
            phase: Phase::Uninitialized,
            client: ClientFeatures(Value::Null),
            workspace: Workspace::default(),
            publisher: Publisher::default(),
            watchers: Watchers::default(),
            background,
            requests_sent: 0,
        }
    }

    fn run(
        &mut self,
        events: &Receiver<ServerEvent>,
        editor: Option<ClientProcess>,
    ) -> io::Result<()> {
        let mut last_poll = Instant::now();
        loop {
            // Checking waits until the edits that have already arrived are all applied.
            let mut event = events.try_recv().ok();
            if event.is_none() {
                self.publish()?;
                event = events.recv_timeout(POLL_INTERVAL.saturating_sub(last_poll.elapsed())).ok();
            }
            match event {
                Some(ServerEvent::Client(Ok(Message::Notification(it)))) if it.method == "exit" => {
                    return Ok(());
                }
                Some(ServerEvent::Client(Ok(message))) => self.handle(message)?,
                Some(ServerEvent::Client(Err(response))) => send(response)?,
                Some(ServerEvent::Checked(result)) => self.workspace.accept(*result),
                Some(ServerEvent::Disconnected) => return Ok(()),
                None if editor.as_ref().is_some_and(ClientProcess::has_ended) => return Ok(()),
                None => {
                    self.catch_up()?;
                    self.update_watchers()?;
                    last_poll = Instant::now();
                }
            }
        }
    }

    fn handle(&mut self, message: Message) -> io::Result<()> {
        match (message, self.phase) {
            (Message::Request(Request { id, method, params }), _) => {
                self.catch_up()?;
                send(match self.answer(&method, params) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(error) => Response::new_err(id, error.code as i32, error.message),
                })
            }
            (Message::Notification(it), Phase::Starting) if it.method == "initialized" => {
                self.phase = Phase::Running;
                self.update_watchers()
            }
            (Message::Notification(notification), Phase::Starting | Phase::Running) => {
                notifications::apply(&mut self.workspace, notification);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn answer(&mut self, method: &str, mut parameters: Value) -> requests::Reply {
        let refuse = |code, message: &str| Err(RequestError { code, message: message.into() });
        match (self.phase, method) {
            (Phase::Uninitialized, "initialize") => {
                self.phase = Phase::Starting;
                let capabilities = parameters.get_mut("capabilities").map(Value::take);
                self.client = ClientFeatures(capabilities.unwrap_or_default());
                let info = json!({ "name": "vsd", "version": env!("CARGO_PKG_VERSION") });
                Ok(Some(json!({ "capabilities": requests::capabilities(), "serverInfo": info })))
            }
            (Phase::Uninitialized, _) => {
                refuse(ErrorCode::ServerNotInitialized, "the first request must be `initialize`")
            }
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "the server is initialized"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(None)
            }
            _ => requests::answer(&self.workspace, &self.client, method, parameters),
        }
    }

    /// Brings every deck up to date with the edits and the disk, so that no answer is of stale text.
    fn catch_up(&mut self) -> io::Result<()> {
        self.publish()?;
        self.workspace.compare_with_disk(&[]);
        self.publish()
    }

    /// Checks whatever has changed, and tells the editor.
    fn publish(&mut self) -> io::Result<()> {
        let changes = (self.phase != Phase::ShutDown).then(|| self.workspace.refresh());
        let Some(changes) = changes.flatten() else { return Ok(()) };
        self.publisher.update(&self.workspace, &changes.edited).into_iter().try_for_each(send)?;
        for feature in ["inlayHint", "semanticTokens"] {
            if changes.affects_others
                && self.client.has(&format!("/workspace/{feature}/refreshSupport"))
            {
                self.request(&format!("workspace/{feature}/refresh"), Value::Null)?;
            }
        }
        if !changes.checks.is_empty() {
            self.update_watchers()?;
        }
        for request in changes.checks {
            // If that thread has died, the checks made while typing still work.
            let _ = self.background.send(request);
        }
        Ok(())
    }

    fn update_watchers(&mut self) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        let requests = self.watchers.update(&self.workspace, &self.client);
        requests.into_iter().try_for_each(|(method, parameters)| self.request(method, parameters))
    }

    /// Sends a request whose answer does not matter.
    fn request(&mut self, method: &str, parameters: Value) -> io::Result<()> {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        send(Request::new(self.requests_sent.into(), method.into(), parameters))
    }
}

fn send(message: impl Serialize) -> io::Result<()> {
    transport::write(&mut io::stdout().lock(), message)
}
