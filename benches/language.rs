//! How fast decks are checked, compiled and formatted, and whether that grows linearly.
//!
//! Each figure is the time that a user would wait for the `vsd` program.

#[allow(dead_code, reason = "only the tests use all of it")]
#[path = "../tests/vsd/editor/client.rs"]
mod client;

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use client::Client;

const TYPING_TARGET_MILLISECONDS: f64 = 10.0;

const HEAD: &str = "Import waveforms\n\
    Grid { lower = [0, 0]; upper = [1 cm, 1 cm]; cells = [8, 8] }\n\
    Dirichlet { surface = other_faces; value = 0 }\n\
    Parameter gap0 = 1 mm\n\
    SpaceTimeFunction sum0 = 1 V * ramp(t, 10 ns)\n";

// Parts that a deck repeats. `@` is the number of the part, and `$` that of the one before.
const DECLARATIONS: &str = "Constant drive@: V = @ mV * sqrt(2)  # The peak of stage @.\n\
    Parameter gap@ = gap$ + 2.5 um\n\
    Function shape@(s) = 1 / (1 + (s/gap@)^2)\n\
    SpaceTimeFunction sum@ = sum$ + drive@ * shape@(x - y)\n";
const BLOCKS: &str = "Shape rod@ = sphere { center = [@ um, 5 mm]; radius = 0.1 mm }\n\
    Dirichlet wire@ {\n\
    surface = union(rod@, box { lower = [0, 0]; upper = [@ um, 1 mm] })\n\
    value = @ V * sin(2*pi * 1 MHz * t)\n\
    }\n";
const LONG_FORMULA: &str = "SpaceTimeFunction wave@ = \
    @ V * exp(-((x - @ um)^2 + y^2) / gap0^2) * cos(2*pi * @ kHz * t) + sum0 / @\n";
const COMMENTS: &str = "# Stage @ of the ladder, which is a little wider than the one before it.\n\
    # It was measured on the bench.\n\
    Parameter gap@ = gap$ + 2.5 um  # Between the plates.\n\n";

/// A deck that repeats `part` for this many lines.
fn repeated(part: &str, lines: usize) -> String {
    let numbered = |n: usize| part.replace('@', &n.to_string()).replace('$', &(n - 1).to_string());
    (1..=lines / part.lines().count()).map(numbered).fold(HEAD.into(), |text, part| text + &part)
}

/// A deck of about this many declarations, one to a line, all of which `total` uses.
fn deck(declarations: usize) -> String {
    let last = declarations / DECLARATIONS.lines().count();
    repeated(DECLARATIONS, declarations) + &format!("SpaceTimeFunction total = sum{last}\n")
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The time from an edit to its diagnostics in the language server, for decks of several kinds.
fn typing() {
    let plain = deck(1000);
    let imports = format!("Import magnets\nImport materials\nImport profiles\n{plain}");
    let kinds = [
        ("declarations", plain.clone(), 0),
        ("blocks and shapes", repeated(BLOCKS, 1000), 0),
        ("long formulas", repeated(LONG_FORMULA, 1000), 0),
        ("comments", repeated(COMMENTS, 1000), 0),
        ("imports", imports, 0),
        ("a syntax error", plain.replace("= gap124 +", "= (gap124 +"), 1),
        ("a misspelt name", plain.replace("= gap124", "= gpa124"), 1),
        ("250 syntax errors", plain.replace("* sqrt", "* * sqrt"), 250),
        ("250 misspelt names", plain.replace("+ drive", "+ drvie"), 250),
    ];
    println!("Median ms from an edit of a 1,000-line deck to its diagnostics");
    println!(
        "{:<20}{:>8}{:>8}{:>8}{:>12}{:>11}",
        "", "start", "middle", "end", "whole text", "both ends"
    );
    for (name, text, errors) in kinds {
        let times = typing_times(&text, errors);
        let [start, middle, end, whole, both_ends] = times;
        let is_under = times.iter().all(|&time| time < TYPING_TARGET_MILLISECONDS);
        println!(
            "{name:<20}{start:>8.1}{middle:>8.1}{end:>8.1}{whole:>12.1}{both_ends:>11.1}  \
             {} the target of {TYPING_TARGET_MILLISECONDS} ms",
            if is_under { "under" } else { "OVER" }
        );
    }
    println!();
}

/// The times for a new declaration at the start, in the middle and at the end; for one in the
/// middle that is sent with the whole text; and for one at both ends.
fn typing_times(text: &str, errors: usize) -> [f64; 5] {
    const URI: &str = "untitled:deck";
    const EDITS: usize = 21;
    let mut client = Client::start();
    // Opening the deck itself would start a full check in the background.
    client.open(URI, "");
    let mut median = |change: &dyn Fn(String) -> Value| {
        client.change(URI, json!({ "text": text }));
        let mut times: [f64; EDITS] = std::array::from_fn(|n| {
            let change = change(format!("Constant typed{n} = {n} mm\n"));
            milliseconds(|| assert_eq!(client.change(URI, change).len(), errors))
        });
        times.sort_by(f64::total_cmp);
        times[EDITS / 2]
    };
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let middle_line = HEAD.lines().count() + 500;
    let [start, middle, end] = [0, middle_line, lines.len()].map(|line| {
        let at = json!({ "line": line, "character": 0 });
        median(&|typed| json!({ "range": { "start": at, "end": at }, "text": typed }))
    });
    let [above, below] = [&lines[..middle_line], &lines[middle_line..]].map(<[_]>::concat);
    let whole = median(&|typed| json!({ "text": format!("{above}{typed}{below}") }));
    let both_ends = median(&|typed| json!({ "text": format!("{typed}{text}# {typed}") }));
    client.finish();
    [start, middle, end, whole, both_ends]
}

/// The fastest of five runs of each command on two decks, of which one is ten times as large.
fn growth() {
    let folder = tempfile::tempdir().unwrap();
    println!("{:<10}{:>12}{:>12}{:>8}", "ms for", "2,000", "20,000", "ratio");
    for (name, arguments) in [
        ("check", &["check", "deck.vsd"][..]),
        ("compile", &["sample", "deck.vsd", "total"]),
        ("format", &["fmt", "--check", "deck.vsd"]),
    ] {
        let [small, large] = [2000, 20_000].map(|declarations| {
            std::fs::write(folder.path().join("deck.vsd"), deck(declarations)).unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_vsd"));
            command
                .args(arguments)
                .current_dir(&folder)
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            let mut run = || assert!(command.status().unwrap().success(), "{name} failed");
            (0..5).map(|_| milliseconds(&mut run)).fold(f64::INFINITY, f64::min)
        });
        println!("{name:<10}{small:>12.1}{large:>12.1}{:>8.1}", large / small);
    }
}

fn main() {
    typing();
    growth();
}
