//! Options, malformed messages and text that is not valid Unicode.

use std::process::{Command, Stdio};

use serde_json::json;

use super::client::Client;
use super::{URI, at, range};

fn framed(body: &str) -> Vec<u8> {
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

#[test]
fn the_server_outlives_malformed_messages() {
    let mut client = Client::with_options(&["--stdio"], json!(7));
    for body in [
        "",
        "{",
        "[]",
        "null",
        r#"{"method":3}"#,
        r#"{"method":"textDocument/didOpen","params":{"textDocument":{"uri":5}}}"#,
        r#"{"method":"textDocument/didChange","params":[]}"#,
        &"[".repeat(9999),
    ] {
        client.send_bytes(&framed(body));
    }
    client.send_bytes(b"no header \xff\r\n\r\nContent-Length: many\r\n\r\n{}");
    client.send_bytes(b"Content-Length: 99999999999999\r\n\r\n{}");
    client.send_bytes(b"content-length: 3\n\n{\"method\":\"too long\"}");
    assert_eq!(client.open(URI, "Constant a = lost").len(), 1);
    assert!(client.request("initialize", json!({})).is_err());
    client.finish();
}

#[test]
fn a_lone_surrogate_counts_as_one_column_and_is_never_overwritten() {
    let mut client = Client::start();
    let document = json!({ "uri": URI, "text": "Constant s=\"@𝜀\"; Constant a = lost" });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    client.send_bytes(&framed(&open.to_string().replace('@', "\\ud835")));
    assert_eq!(client.diagnostics(URI)[0]["range"], range(0, 31, 35));
    let edits = client.request("textDocument/formatting", at(URI, 0, 0)).unwrap();
    assert_eq!((&edits[0]["range"], &edits[1]["range"]), (&range(0, 0, 12), &range(0, 13, 35)));
    // This deletes the second half of the pair.
    let found = client.change(URI, json!({ "range": range(0, 14, 15), "text": "" }));
    assert_eq!(found[0]["range"], range(0, 30, 34));
}

#[test]
fn the_server_stops_when_the_process_of_its_editor_ends() {
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let option = format!("--clientProcessId={}", editor.id());
    let client = Client::with_options(&[&option], json!({}));
    editor.wait().unwrap();
    assert_eq!(client.exit_status().code(), Some(1));
}
