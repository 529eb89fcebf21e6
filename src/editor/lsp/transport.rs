//! Reads and writes the protocol's messages. Unlike the reader of `lsp_server`, this one goes on
//! after a malformed message, and accepts text that is not valid Unicode.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::Serialize;
use serde_json::{Value, json};

/// A greater length is taken for a damaged header, and not waited for.
const MAX_MESSAGE_BYTES: u64 = 1 << 30;

/// A message, or else the error response that says why it is none.
pub(super) type Received = Result<Message, Value>;

/// `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Received> {
    let length = read_header(input)?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(body))
}

pub(super) fn write(output: &mut impl Write, message: impl Serialize) -> io::Result<()> {
    #[derive(Serialize)]
    struct Versioned<M> {
        jsonrpc: &'static str,
        #[serde(flatten)]
        message: M,
    }
    let body = serde_json::to_string(&Versioned { jsonrpc: "2.0", message })?;
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// Skips to the end of the next header that gives a length. The rest of a message whose own length
/// was wrong may stand before it on its line.
fn read_header(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&bytes| bytes <= MAX_MESSAGE_BYTES);
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

fn parse(body: Vec<u8>) -> Received {
    let error = |id: Value, code: ErrorCode, message: String| json!({ "id": id, "error": { "code": code as i32, "message": message } });
    let value: Value = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&body)))
        .map_err(|reason| error(Value::Null, ErrorCode::ParseError, reason.to_string()))?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    match serde_json::from_value(value) {
        // A request whose id cannot be read passes for a notification, but its sender waits.
        Ok(message) if id.is_none() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => {
            let message = "this is no request, response or notification".to_owned();
            Err(error(id.unwrap_or_default(), ErrorCode::InvalidRequest, message))
        }
    }
}

/// JSON text with U+FFFD for each half of a surrogate pair that stands alone, escaped or not, and
/// for other bytes that are not UTF-8. It too is one UTF-16 code unit, so columns do not move.
fn without_lone_surrogates(mut json: &[u8]) -> String {
    let escaped_unit = |text: &[u8]| {
        let digits = text.strip_prefix(b"\\u")?.get(..4)?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut mended = Vec::with_capacity(json.len());
    while !json.is_empty() {
        let (length, is_lone) = match (escaped_unit(json), json) {
            (Some(0xd800..0xdc00), _)
                if matches!(escaped_unit(&json[6..]), Some(0xdc00..0xe000)) =>
            {
                (12, false)
            }
            (Some(0xd800..0xe000), _) => (6, true),
            (_, [0xed, 0xa0..0xc0, 0x80..0xc0, ..]) => (3, true),
            (_, [b'\\', b'\\', ..]) => (2, false),
            _ => (1, false),
        };
        let (piece, rest) = json.split_at(length);
        mended.extend(if is_lone { "\u{fffd}".as_bytes() } else { piece });
        json = rest;
    }
    String::from_utf8_lossy(&mended).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lone_surrogate_becomes_one_code_unit() {
        for (json, text) in [
            (&br#""a\ud835b\uDF00""#[..], "a\u{fffd}b\u{fffd}"),
            (br#""\ud835\ud835\udf00\udf00""#, "\u{fffd}\u{1d700}\u{fffd}"),
            (br#""\\ud835\\\ud835\n""#, "\\ud835\\\u{fffd}\n"),
            (b"\"\xed\xa0\xb5 \xb5 \xed\x9f\xbf\"", "\u{fffd} \u{fffd} \u{d7ff}"),
        ] {
            let mended = without_lone_surrogates(json);
            assert_eq!(serde_json::from_str::<String>(&mended).unwrap(), text);
        }
    }
}
