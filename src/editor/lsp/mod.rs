//! The language server: a thin shell that speaks the protocol for [`crate::editor::analysis`].
//!
//! This file holds the event loop. `workspace` keeps the open documents, `requests` answers the
//! editor, `diagnostics` publishes errors, and `background` runs the slow checks.

mod assistance;
mod background;
mod categories;
mod convert;
mod diagnostics;
mod query;
mod requests;
mod workspace;

use std::error::Error;
use std::sync::mpsc::{self, Sender};
use std::thread;

use lsp_server::{Connection, ErrorCode, Message, Notification, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Notification as Method,
};
use serde_json::json;

use background::{CheckRequest, CheckResult};
use diagnostics::Publisher;
use requests::RequestError;
use workspace::Workspace;

type ServerError = Box<dyn Error + Send + Sync>;

enum ServerEvent {
    Client(Message),
    Disconnected,
    Checked(Box<CheckResult>),
}

/// Serves one editor on stdin and stdout, until it says to exit.
pub(crate) fn serve() -> Result<(), ServerError> {
    let (connection, io_threads) = Connection::stdio();
    let (id, _) = connection.initialize_start()?;
    let info = json!({ "name": "vsd", "version": env!("CARGO_PKG_VERSION") });
    let result = json!({ "capabilities": requests::capabilities(), "serverInfo": info });
    connection.initialize_finish(id, result)?;

    let Connection { sender: client, receiver: from_client } = connection;
    let (sender, events) = mpsc::channel();
    let results = sender.clone();
    let report = move |result| results.send(ServerEvent::Checked(Box::new(result))).map_err(drop);
    let mut server = Server::new(background::start(report));
    thread::spawn(move || {
        let messages = from_client.into_iter().map(ServerEvent::Client);
        messages.chain([ServerEvent::Disconnected]).try_for_each(|event| sender.send(event).ok())
    });
    let publish = |server: &mut Server| {
        server.publish().into_iter().try_for_each(|notification| client.send(notification.into()))
    };
    loop {
        // Checking waits until the edits that have already arrived are all applied.
        let event = events.try_recv().or_else(|_| -> Result<_, ServerError> {
            publish(&mut server)?;
            Ok(events.recv()?)
        });
        match event? {
            ServerEvent::Client(Message::Request(request)) => {
                publish(&mut server)?;
                client.send(server.answer(request).into())?;
            }
            ServerEvent::Client(Message::Notification(notification)) => server.apply(&notification),
            ServerEvent::Client(Message::Response(_)) => {}
            ServerEvent::Checked(result) => server.workspace.accept(*result),
            // The reader also stops after the notification `exit`.
            ServerEvent::Disconnected => break,
        }
    }
    drop(client);
    io_threads.join()?;
    if server.is_shut_down { Ok(()) } else { Err("the editor left without a shutdown".into()) }
}

struct Server {
    workspace: Workspace,
    publisher: Publisher,
    background: Sender<CheckRequest>,
    is_shut_down: bool,
}

impl Server {
    fn new(background: Sender<CheckRequest>) -> Self {
        Self {
            workspace: Workspace::default(),
            publisher: Publisher::default(),
            background,
            is_shut_down: false,
        }
    }

    /// Checks whatever has changed, and gives the notifications that say so.
    fn publish(&mut self) -> Vec<Notification> {
        let Some(changes) = self.workspace.refresh() else { return Vec::new() };
        for request in changes.checks {
            // If that thread has died, the checks made while typing still work.
            let _ = self.background.send(request);
        }
        self.publisher.update(&self.workspace, &changes.edited)
    }

    fn answer(&mut self, request: lsp_server::Request) -> Response {
        if self.is_shut_down {
            let code = ErrorCode::InvalidRequest as i32;
            return Response::new_err(request.id, code, "the server is shut down".into());
        }
        if request.method == "shutdown" {
            self.is_shut_down = true;
            return Response::new_ok(request.id, ());
        }
        match requests::answer(&self.workspace, &request.method, request.params) {
            Ok(result) => Response::new_ok(request.id, result),
            Err(RequestError { code, message }) => {
                Response::new_err(request.id, code as i32, message)
            }
        }
    }

    /// The protocol has no reply to a notification, so unknown and malformed ones are dropped.
    fn apply(&mut self, notification: &Notification) {
        let workspace = &mut self.workspace;
        if let Some(opened) = parameters::<DidOpenTextDocument>(notification) {
            workspace.open(opened.text_document);
        } else if let Some(changed) = parameters::<DidChangeTextDocument>(notification) {
            workspace.edit(changed);
        } else if let Some(closed) = parameters::<DidCloseTextDocument>(notification) {
            workspace.close(&closed.text_document.uri);
        } else if let Some(saved) = parameters::<DidSaveTextDocument>(notification) {
            workspace.save(&saved.text_document.uri);
        } else if notification.method == DidChangeWatchedFiles::METHOD {
            workspace.reread_disk();
        }
    }
}

fn parameters<M: Method>(notification: &Notification) -> Option<M::Params> {
    let parse = || serde::Deserialize::deserialize(&notification.params).ok();
    (notification.method == M::METHOD).then(parse).flatten()
}
