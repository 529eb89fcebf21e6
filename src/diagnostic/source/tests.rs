//! Decoding, and counting lines and columns.

use super::decode::decode;
use super::{Lines, LoadError, Position};

#[test]
fn every_encoding_reads_the_same_and_is_written_back_unchanged() {
    let text = "gap = 5 µm “ok”\r\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 7] = [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        b"gap = 5 \xb5m \x93ok\x94\r\n".into(),
    ];
    for bytes in files {
        let (decoded, encoding) = decode(&bytes).unwrap();
        assert_eq!(decoded, text);
        assert_eq!(encoding.encode(text), bytes);
    }
}

#[test]
fn a_stray_byte_leaves_the_rest_of_a_utf8_file_alone() {
    for mark in ["", "\u{feff}"] {
        let bytes = [mark.as_bytes(), b"# f\xfcr Gr\xf6\xdfe\n", "ε = 5 µm".as_bytes()].concat();
        assert_eq!(decode(&bytes).unwrap().0, "# für Größe\nε = 5 µm");
    }
    assert_eq!(decode(b"# \x84Ma\xdf\x93 5 \xb5m").unwrap().0, "# „Maß“ 5 µm");
}

#[test]
fn binary_and_damaged_files_are_refused() {
    assert!(matches!(decode(b"\x89HDF\r\n\x1a\n\0\0\0\0"), Err(LoadError::Binary)));
    assert!(matches!(decode(b"\xff\xfea\0b"), Err(LoadError::Damaged(_))));
}

#[test]
fn columns_count_characters_after_any_line_ending() {
    let text = format!("a\r\nb\rc\n{}d", "𝜀".repeat(1000));
    let lines = Lines::new(&text);
    assert_eq!(lines.position(&text, text.len() - 1), Position { line: 4, column: 1001 });
    assert_eq!([0, 1, 2, 9].map(|line| &text[lines.range(&text, line)]), ["a", "b", "c", ""]);
}
