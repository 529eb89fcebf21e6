//! Aids to reading a deck: unused names, occurrences and folding.

use serde_json::{Value, json};

use super::client::{Client, HINT};
use super::{Editor, range, uri};
use crate::harness::Scratch;

/// The words of `deck` that are marked as unused, with `part.vsd` beside it.
fn unused(deck: &str, part: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write("part.vsd", part);
    let (main, mut client) = (uri(&scratch, "main.vsd"), Client::start());
    let document = json!({ "uri": main, "version": 1, "text": deck });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let word = |hint: Value| {
        assert_eq!(hint["tags"], json!([1]));
        let number = |path: &str| hint["range"].pointer(path).unwrap().as_u64().unwrap() as usize;
        let line = deck.lines().nth(number("/start/line")).unwrap();
        line[number("/start/character")..number("/end/character")].to_owned()
    };
    let found = client.diagnostics_and_hints(&main).into_iter();
    found.filter(|it| it["severity"] == HINT).map(word).collect()
}

#[test]
fn unused_names_are_hinted() {
    let deck = "Import waveforms
                Import materials
                Import \"part.vsd\"
                Parameter radius = 1
                Constant a = 1
                Constant for_part = ramp(1, 2)
                Constant _spare = 1
                Function f(a, b, _c) = 2*a
                Function g(u) = u
                Table w { filename = \"w.csv\" }
                Shape ball = sphere { center = [0]; radius = g(1) }
                Output o = 1
                Field e = x
                Dirichlet d { surface = ball; value = 0 }";
    let expected = ["materials", "radius", "a", "f", "b", "w"];
    assert_eq!(unused(deck, "Constant shared = for_part"), expected);
    assert_eq!(unused("Import waveforms\nConstant a = 1\nFunction f(b) = 2", ""), ["b"]);
}

#[test]
fn no_name_is_called_unused_where_a_mistake_may_hide_its_use() {
    for mistake in [
        "Constant _b = 1 + * a",
        "Import \"absent.vsd\"",
        "Import \"part.vsd\"",
        "Gird { lower = [a] }",
        "Grid { lowr = [a] }",
        "Constant _b = lost(a)",
        "Constant _b = 2 a",
        "Constant _b = [a for i in lost]",
    ] {
        let deck = format!("Output o = 1\nConstant a = 1\n{mistake}");
        assert_eq!(unused(&deck, "Constant b = (a"), [""; 0], "{mistake}");
    }
    assert_eq!(unused("Output o = lost\nConstant a = 1", ""), ["a"]);
}

#[test]
fn occurrences_of_the_same_thing_are_highlighted() {
    let deck = "Constant m = 2 m\nFunction f(m) = m\nConstant b = m*3 m";
    let highlight =
        |line, start, kind| json!({ "range": range(line, start, start + 1), "kind": kind });
    for (marked, expected) in [
        (deck.replace("m*", "|m*"), [highlight(0, 9, 3), highlight(2, 13, 2)]),
        (deck.replace("(m", "(|m"), [highlight(1, 11, 3), highlight(1, 16, 2)]),
        (deck.replace("3 m", "3 |m"), [highlight(0, 15, 2), highlight(2, 17, 2)]),
    ] {
        assert_eq!(Editor::with(&marked).ask("documentHighlight"), json!(expected), "{marked}");
    }
}

#[test]
fn comments_imports_blocks_and_brackets_fold() {
    let deck = "# one
                # two
                Import waveforms
                Import magnets
                Grid {
                  lower = [0,
                    0]
                  upper = f([
                    1, # )
                  ], [
                    2,
                  ])
                }
                Constant a = 1 +
                  2
                Constant b = [1, 2]";
    let folds = Editor::with(deck).ask("foldingRange");
    let fold = |(start, end, kind)| json!({ "startLine": start, "endLine": end, "kind": kind });
    let expected = [
        (0, 1, "comment"),
        (2, 3, "imports"),
        (4, 11, "region"),
        (5, 6, "region"),
        (7, 10, "region"),
        (9, 10, "region"),
        (13, 14, "region"),
    ];
    assert_eq!(folds, json!(expected.map(fold)));
}
