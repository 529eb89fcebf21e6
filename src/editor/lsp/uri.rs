//! Converts between URIs and paths.
//!
//! Editors differ in what they escape, and some send brackets, spaces and accents raw. So a URI is
//! kept as the text that the editor wrote, and is only ever decoded, never validated.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The path of a document, with any links left in it. For one that is not a file, such as
/// `untitled:1`, it is a name made from the URI.
pub(super) fn path_of(uri: &str) -> PathBuf {
    match host_and_path(uri) {
        Some((host, path)) if cfg!(windows) => windows_path(host, &path).into(),
        Some((_, path)) => os_string(path).into(),
        None => uri.replace('/', "%2F").into(),
    }
}

/// `None` for a relative path.
pub(super) fn uri_of(path: &Path) -> Option<String> {
    path.is_absolute().then(|| match cfg!(windows) {
        true => windows_uri(&path.to_string_lossy()),
        false => format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED)),
    })
}

/// The host, which may be empty, and the decoded path of a `file:` URI.
fn host_and_path(uri: &str) -> Option<(&str, Vec<u8>)> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    Some((host, percent_decode_str(path).collect()))
}

fn os_string(bytes: Vec<u8>) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}

/// Such as `C:\decks\a.vsd`, or `\\server\share\a.vsd` for a file on another host.
fn windows_path(host: &str, path: &[u8]) -> String {
    let (host, path) =
        (percent_decode_str(host).decode_utf8_lossy(), String::from_utf8_lossy(path));
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    let whole = if is_local { path.into_owned() } else { format!("//{host}{path}") };
    let whole = match split_drive(whole.trim_start_matches('/')) {
        Some((drive, rest)) => drive.to_ascii_uppercase() + rest,
        None => whole,
    };
    whole.replace('/', "\\")
}

fn windows_uri(path: &str) -> String {
    // A canonical path starts with `\\?\`, or on another host with `\\?\UNC\`.
    let path = path.replace('\\', "/").replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
    let escaped = |text: &str| percent_encode(text.as_bytes(), ESCAPED).to_string();
    match split_drive(&path) {
        Some((drive, rest)) => format!("file:///{drive}{}", escaped(rest)),
        None => format!("file:{}", escaped(&path)),
    }
}

fn split_drive(path: &str) -> Option<(&str, &str)> {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
        .then(|| path.split_at(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn escaped_and_raw_characters_name_the_same_file() {
        let path = Path::new("/run [2]/é #1 100%.vsd");
        let escaped = "file:///run%20%5B2%5D/%C3%A9%20%231%20100%25.vsd";
        assert_eq!(uri_of(path).unwrap(), escaped);
        for uri in [
            escaped,
            "file:///run [2]/é #1 100%.vsd",
            "FILE:/run%20[2]/%c3%a9%20%231%20100%25.vsd",
            "file://localhost/run [2]/é #1 100%.vsd",
        ] {
            assert_eq!(path_of(uri), path, "{uri}");
        }
        assert_eq!(uri_of(&path_of("file:///latin%E9.vsd")).unwrap(), "file:///latin%E9.vsd");
        assert_eq!(uri_of(&path_of("untitled:/a/b")), None);
    }

    #[test]
    fn windows_drives_and_shares_are_converted() {
        let (local, shared) = (r"C:\my decks\é.vsd", r"\\lab\decks\a b.vsd");
        for (uri, path) in [
            ("file:///c%3A/my%20decks/%C3%A9.vsd", local),
            ("file:///C:/my decks/é.vsd", local),
            ("file:/c:/my decks/é.vsd", local),
            ("file://C:/my decks/é.vsd", local),
            ("file://localhost/C:/my decks/é.vsd", local),
            ("file://lab/decks/a%20b.vsd", shared),
            ("file:////lab/decks/a%20b.vsd", shared),
        ] {
            let (host, decoded) = host_and_path(uri).unwrap();
            assert_eq!(windows_path(host, &decoded), path, "{uri}");
        }
        for path in [local, r"\\?\C:\my decks\é.vsd"] {
            assert_eq!(windows_uri(path), "file:///C:/my%20decks/%C3%A9.vsd");
        }
        for path in [shared, r"\\?\UNC\lab\decks\a b.vsd"] {
            assert_eq!(windows_uri(path), "file://lab/decks/a%20b.vsd");
        }
    }
}
