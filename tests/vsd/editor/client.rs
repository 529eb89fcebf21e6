//! The editor's end of a conversation with `vsd lsp`. The benchmark uses it too.

use std::io::{BufReader, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

/// The severity of an unused name.
pub const HINT: u8 = 4;
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    server: Child,
    messages: Receiver<Message>,
}

impl Client {
    pub fn start() -> Self {
        Self::with_capabilities(json!({}))
    }

    pub fn with_capabilities(capabilities: Value) -> Self {
        Self::with_options(&[], capabilities)
    }

    pub fn with_options(options: &[&str], capabilities: Value) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vsd"));
        command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            // `lsp_server` cannot read the error, with no id, that answers a malformed message.
            std::iter::from_fn(|| Message::read(&mut output).transpose())
                .filter_map(Result::ok)
                .try_for_each(|m| sender.send(m).ok())
        });
        let mut client = Self { server, messages };
        client.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters).into());
    }

    /// The result, or the message of the error.
    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        self.send(Request::new(1.into(), method.into(), parameters).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        let document = json!({ "uri": uri, "languageId": "vsd", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(uri)
    }

    pub fn change(&mut self, uri: &str, change: Value) -> Vec<Value> {
        let document = json!({ "uri": uri, "version": 2 });
        let parameters = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", parameters);
        self.diagnostics(uri)
    }

    /// Waits for the next errors and warnings of a file.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let mut found = self.diagnostics_and_hints(uri);
        found.retain(|diagnostic| diagnostic["severity"] != HINT);
        found
    }

    pub fn diagnostics_and_hints(&mut self, uri: &str) -> Vec<Value> {
        loop {
            if let Message::Notification(mut notification) = self.receive()
                && notification.params["uri"] == uri
            {
                return serde_json::from_value(notification.params["diagnostics"].take()).unwrap();
            }
        }
    }

    /// Waits for a request from the server, and gives its parameters.
    pub fn server_request(&mut self, method: &str) -> Value {
        loop {
            if let Message::Request(request) = self.receive()
                && request.method == method
            {
                return request.params;
            }
        }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    /// Waits for the server to stop of its own accord, with its input still open.
    pub fn exit_status(mut self) -> ExitStatus {
        let _input = self.server.stdin.take();
        let end = self.messages.recv_timeout(PATIENCE);
        assert_eq!(end.unwrap_err(), RecvTimeoutError::Disconnected);
        self.server.wait().unwrap()
    }

    /// Ends the conversation as the protocol says, and asserts that the server exits cleanly.
    pub fn finish(mut self) {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&self) -> Message {
        self.messages.recv_timeout(PATIENCE).expect("the server is silent")
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
