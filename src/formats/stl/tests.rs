//! Each form of a file against the triangles that it was written from.

use super::reader::parse;
use crate::numerics::grid::Point;

const TRIANGLE: [Point; 3] = [[0.3, 0.0, -1.5], [1e-3, 2.0, 0.0], [0.0, 0.0, 127.1]];
const FACET: &str = "facet normal nan 0 -1.#IND\nouter loop\nvertex 0.3 0 -1.5\nvertex 1e-3 2 0\n\
                     vertex 0 0 127.1\nendloop\nendfacet\n";

fn binary_file(claimed: u32, triangles: &[[Point; 3]]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid facet vertex 1 2").into_bytes();
    bytes.extend(claimed.to_le_bytes());
    for corners in triangles {
        bytes.extend([0; 12]);
        bytes.extend(corners.as_flattened().iter().flat_map(|&at| (at as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

fn text_file(name: &str) -> String {
    format!("solid {name}\n{FACET}{FACET}endsolid {name}\n")
}

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(bytes.as_ref());
    assert_eq!(parse(bytes.as_ref()).expect(&shown), [TRIANGLE; 2], "{shown}");
}

#[test]
fn a_binary_file_may_have_a_low_count_and_padding() {
    let paddings: [&[u8]; 6] =
        [b"", b"\n", &[0; 130], &[b' '; 100], &[0x1a; 72], &b"endsolid part ".repeat(9)];
    for (claimed, padding) in (0..=2).flat_map(|claimed| paddings.map(|it| (claimed, it))) {
        assert_reads([&binary_file(claimed, &[TRIANGLE; 2]), padding].concat());
    }
}

#[test]
fn keywords_may_be_split_joined_missing_or_in_capitals() {
    let plain = text_file("part");
    assert_reads(plain.replace("end", "end ").replace("outer loop", "outerloop"));
    assert_reads(plain.replace("end", "End\t").replace('\n', "\r"));
    assert_reads(plain.to_uppercase().replace('\n', " "));
    for keyword in ["endloop", "endfacet", "endsolid part", "outer loop"] {
        assert_reads(plain.replace(keyword, ""));
    }
    assert_reads(format!("\u{feff}solid a\n{FACET}endsolid a\n").repeat(2));
}

#[test]
fn a_solid_may_have_any_name() {
    for name in
        ["", "facet", "facet normal vertex endloop", "vertex 1 2 3", "end solid", "a\0\0", "7"]
    {
        assert_reads(text_file(name));
        assert_reads(text_file(name).replace("endsolid", "end solid"));
    }
    assert_reads([b"\xef\xbb\xbfsolid W\xfcrfel \x81\x01", text_file("").as_bytes()].concat());
}

#[test]
fn text_may_be_padded_or_in_utf16() {
    let plain = text_file("part");
    for padding in [0, 0x1a, 0xff, b' '] {
        assert_reads([plain.trim_end().as_bytes(), &[padding; 3001]].concat());
    }
    assert_reads(plain.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    assert_reads(
        format!("\u{feff}{plain}\0").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
}

#[test]
fn numbers_may_be_fortrans_or_have_decimal_commas() {
    for first in [
        "0,3 0 −1,5",
        "3.D-1 +0 -.15d+01",
        "0.300 0.000-1.500",
        "3.0E-01 0.0-100-1.5E+00",
        "0.3, 0.0, -1.5",
    ] {
        assert_reads(text_file("").replace("0.3 0 -1.5", first));
    }
}

#[test]
fn each_error_is_named() {
    let error = |bytes: &[u8]| parse(bytes).unwrap_err().to_string();
    assert!(error(&binary_file(u32::MAX, &[TRIANGLE])).contains("claims 4294967295"));
    assert!(error(&binary_file(1, &[[[f64::NAN; 3]; 3]])).contains("triangle 1"));
    for claimed in [0, 2] {
        assert!(error(&binary_file(claimed, &[TRIANGLE; 2])[..170]).contains("cut short"));
    }
    assert!(error(b"solid\nfacet\nvertex 1 2\n").contains("line 3"));
    assert!(error(b"solid\nfacet\nvertex 1 2 3\nendloop").contains("line 4"));
    for end in ["vertex 1 2 3\n\0\0", "facet normal 0 0"] {
        assert!(error(format!("solid\n{FACET}{end}").as_bytes()).contains("cut short"));
    }
    assert!(error(b"solid\nendsolid").contains("no triangles"));
    assert!(error(b"").contains("neither"));
}
