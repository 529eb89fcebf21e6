//! Decks and tables as editors, word processors and instruments save them, and texts past the limits.

use crate::harness::{Scratch, assert_close};

const DECK: &str = "# Résumé of the run\n\
                    Table trace { filename = \"trace.csv\"; value_unit = 1 µV }\n\
                    Constant offset = -2e-1 µV\n\
                    Constant result = trace(1) +\n  offset\n";
const TRACE: &str = "time,signal (µV)\n0,-1\n4,9\n";

fn result(deck: impl AsRef<[u8]>, trace: impl AsRef<[u8]>) -> f64 {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", deck);
    scratch.write("trace.csv", trace);
    let output = scratch.vsd(&["eval", "result", "--deck", "deck.vsd"]).expect(0);
    output.stdout.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn encodings_line_endings_and_typography_change_nothing() {
    let forms: [fn(&str) -> Vec<u8>; 9] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().replace('\n', "\r").into(),
        |text| text.replace(' ', "\u{a0}\t").into(),
        |text| text.replace('-', "\u{2212}").replace('µ', "\u{3bc}").into(),
        |text| text.replace("\"t", "“t").replace("v\"", "v”").replace("Table", "TABLE").into(),
    ];
    for saved in forms {
        assert_close(result(saved(DECK), saved(TRACE)), 1.3e-6, 1e-14);
    }
}

#[test]
fn a_bad_table_row_is_named() {
    let scratch = Scratch::new();
    scratch.write("trace.csv", "time;signal\n0;1,5\n\n2;overload\n");
    let found = scratch.check(DECK);
    assert_eq!((found.len(), &found[0]["code"]), (1, &"W0706".into()));
    assert!(["line 4", "overload"].iter().all(|word| found[0].to_string().contains(word)));
}

#[test]
fn positions_count_characters_and_any_line_ending() {
    let error = Scratch::new().refuses("# one\r# two\r\nConstant 𝜀é = 2,75", &["decimal comma"]);
    assert_eq!([&error["line"], &error["column"], &error["end_column"]], [3, 15, 19]);
}

#[test]
fn texts_past_the_limits_get_a_short_refusal() {
    let scratch = Scratch::new();
    for (deck, words) in [
        (format!("Constant a = {}", "[".repeat(30_000)).into_bytes(), "256"),
        (vec![b' '; (16 << 20) + 1], "16 MiB"),
        ((0..=255).cycle().take(5000).collect(), "binary"),
    ] {
        scratch.write("deck.vsd", deck);
        let stderr = scratch.vsd(&["check", "deck.vsd"]).expect(1).stderr;
        assert!(stderr.contains(words) && stderr.len() < 2000, "{stderr}");
    }
}

#[test]
fn the_terminal_gets_twenty_errors_and_json_gets_all() {
    let scratch = Scratch::new();
    let deck: String = (0..50).map(|n| format!("Constant c{n} = 1 \u{1b} 2\n")).collect();
    assert_eq!(scratch.check(deck).len(), 50);
    let stderr = scratch.vsd(&["check", "deck.vsd"]).expect(1).stderr;
    assert_eq!(stderr.matches("error[").count(), 20);
    assert!(stderr.contains("30 more") && !stderr.contains('\u{1b}'));
}
