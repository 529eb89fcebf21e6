//! `vsd lsp`, driven as an editor drives it.

mod assistance;
mod client;
mod disk;
mod protocol;
mod reading;

use serde_json::{Value, json};

use crate::harness::{GROUNDED, Scratch, unit_grid};
use client::Client;

const URI: &str = "untitled:Untitled-1";

/// An editor with one deck open, and its cursor where the text had a `|`.
struct Editor {
    client: Client,
    text: String,
    cursor: Value,
}

impl Editor {
    fn with(marked: &str) -> Self {
        Self::with_client(Client::start(), marked)
    }

    fn with_client(client: Client, marked: &str) -> Self {
        let before = marked.split('|').next().unwrap();
        let line = before.rsplit('\n').next().unwrap();
        let cursor = position(before.matches('\n').count(), line.encode_utf16().count());
        let mut editor = Self { client, text: marked.replace('|', ""), cursor };
        editor.client.open(URI, &editor.text);
        editor
    }

    fn try_ask(&mut self, what: &str, mut parameters: Value) -> Result<Value, String> {
        parameters["textDocument"] = json!({ "uri": URI });
        parameters["position"] = self.cursor.clone();
        self.client.request(&format!("textDocument/{what}"), parameters)
    }

    fn ask(&mut self, what: &str) -> Value {
        self.try_ask(what, json!({})).unwrap()
    }

    /// The text after edits that are in source order.
    fn edited(&self, edits: &Value) -> String {
        let offset = |at: &Value| {
            let lines = self.text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
            lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
        };
        let mut text = self.text.clone();
        for edit in edits.as_array().unwrap().iter().rev() {
            let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }

    fn renamed(&mut self, name: &str) -> Result<String, String> {
        let edit = self.try_ask("rename", json!({ "newName": name }))?;
        Ok(self.edited(&edit["changes"][URI]))
    }
}

fn position(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

fn range(line: usize, start: usize, end: usize) -> Value {
    json!({ "start": position(line, start), "end": position(line, end) })
}

fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|entry| entry[key].as_str().unwrap().to_owned()).collect()
}

fn uri(scratch: &Scratch, name: &str) -> String {
    format!("file://{}/{name}", scratch.path("").canonicalize().unwrap().display())
}

/// The parameters of a request about a place in a document. A rename is to `n`.
fn at(uri: &str, line: usize, character: usize) -> Value {
    json!({ "textDocument": { "uri": uri }, "position": position(line, character), "newName": "n" })
}

#[test]
fn diagnostics_follow_edits_in_utf16() {
    let mut client = Client::start();
    let found = client.open(URI, "Constant 𝜀𝜀 = 1\r\nConstant 𝜇 = 𝜀𝜀 + lost");
    assert_eq!((found.len(), &found[0]["range"]), (1, &range(1, 21, 25)));
    assert!(client.change(URI, json!({ "range": range(1, 21, 99), "text": "2" })).is_empty());
    assert!(client.request("textDocument/unheardOf", json!({})).is_err());
    assert!(client.request("textDocument/hover", json!({})).is_err());
    client.finish();
}

#[test]
fn an_unsaved_import_counts_and_gets_its_own_diagnostics() {
    let scratch = Scratch::new();
    scratch.write("my part.vsd", "Constant inner = outer + lost");
    let (main, part) = (uri(&scratch, "main.vsd"), uri(&scratch, "my%20part.vsd"));
    let mut client = Client::start();
    client.open(&main, "Import \"my part.vsd\"\nConstant outer = 1\nConstant sum = inner");
    assert_eq!(client.diagnostics(&part).len(), 1);
    assert!(client.open(&part, "Constant inner = outer").is_empty());

    let changes = &client.request("textDocument/rename", at(&part, 0, 10)).unwrap()["changes"];
    assert_eq!(changes[&main][0]["range"], range(2, 15, 20));
    assert_eq!(changes[&part][0]["range"], range(0, 9, 14));

    client.change(&part, json!({ "text": "" }));
    assert!(client.diagnostics(&main)[0]["message"].as_str().unwrap().contains("inner"));
}

#[test]
fn data_files_and_the_grid_are_checked_on_save() {
    let scratch = Scratch::new();
    let deck = uri(&scratch, "deck.vsd");
    let mut client = Client::start();
    client.open(&deck, "");
    let singular = "BackgroundChargeDensity { expression = 1/x }";
    for (text, word) in [
        ("Table w { filename = \"absent.csv\" }".to_owned(), "absent.csv"),
        (format!("{}{GROUNDED}{singular}", unit_grid(&[4])), "x = 0"),
    ] {
        assert!(client.change(&deck, json!({ "text": text })).is_empty());
        client.notify("textDocument/didSave", json!({ "textDocument": { "uri": deck } }));
        let found = client.diagnostics(&deck);
        assert!(found[0]["message"].as_str().unwrap().contains(word), "{found:?}");
    }
}

#[test]
fn rename_touches_only_what_means_the_same_thing() {
    let deck = |name: &str| {
        format!(
            "Constant {name} = 2 m # m\nFunction m(m) = m\nConstant a = m({name}) + 4 V/{name} +\n\
             Grid {{ m = \"m\"; lower = [{name}] }}"
        )
    };
    let marked = deck("m").replace("V/m", "V / m").replace("[m]", "[|m]");
    assert_eq!(Editor::with(&marked).renamed("w").unwrap(), deck("w").replace("V/w", "V / w"));
    let choice = "Constant |cg = 1\nPoissonSolver { solver = cg { tolerance = cg } }";
    let renamed = "Constant w = 1\nPoissonSolver { solver = cg { tolerance = w } }";
    assert_eq!(Editor::with(choice).renamed("w").unwrap(), renamed);
    let argument = Editor::with("Constant a = 1\nFunction f(a) = 2*|a").renamed("b");
    assert_eq!(argument.unwrap(), "Constant a = 1\nFunction f(b) = 2*b");
}

#[test]
fn rename_refuses_to_change_the_meaning() {
    let mut editor = Editor::with("Constant |a = 1\nConstant b = 2 V/a*pi\nFunction f(c) = a*c");
    for name in ["b", "c", "t", "pi", "mm", "not", "2a", "a b", ""] {
        assert!(editor.renamed(name).is_err(), "{name}");
    }
    assert!(Editor::with("Constant a = p|i").renamed("tau").is_err());
}

#[test]
fn definitions_and_references_are_found() {
    let mut editor = Editor::with("Constant b = a|\nParameter a = 1\nConstant c = a");
    assert_eq!(editor.ask("definition")["range"], range(1, 10, 11));
    for (with_declaration, count) in [(true, 3), (false, 2)] {
        let context = json!({ "context": { "includeDeclaration": with_declaration } });
        assert_eq!(each(&editor.try_ask("references", context).unwrap(), "uri").len(), count);
    }
    let mut editor = Editor::with("Import waveforms\nConstant a = |ramp(1, 2)");
    let place = editor.ask("definition");
    let copy = std::fs::read_to_string(&place["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = place["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(copy.lines().nth(line).unwrap().starts_with("Function ramp("));
    editor.client.finish();
}

#[test]
fn the_whole_document_is_outlined_coloured_annotated_and_formatted() {
    let mut editor = Editor::with("Constant a=2 mm\nConstant b=3*a\nGrid{cells=[4]}\n");
    let symbols = editor.ask("documentSymbol");
    assert_eq!(each(&symbols, "name"), ["a", "b", "Grid"]);
    assert_eq!(each(&symbols[2]["children"], "name"), ["cells"]);
    let tokens = editor.ask("semanticTokens/full");
    let first_line_and_next_keyword = [0, 0, 8, 0, 0, 0, 9, 1, 4, 1, 0, 4, 2, 7, 0, 1, 0, 8, 0, 0];
    assert_eq!(tokens["data"].as_array().unwrap()[..20], first_line_and_next_keyword);
    let hints = editor.ask("inlayHint");
    assert_eq!(
        (each(&hints, "label"), &hints[0]["position"]),
        (vec!["= 6 mm".into()], &position(1, 14))
    );
    let edits = editor.ask("formatting");
    assert_eq!(
        editor.edited(&edits),
        "Constant a = 2 mm\nConstant b = 3*a\nGrid { cells = [4] }\n"
    );
}

#[test]
fn quick_fixes_correct_the_text() {
    let mut editor = Editor::with("Constant width = 1\nConstant a = 1,5\nConstant b = widht");
    for (line, mended, is_certain) in [(1, "a = 1.5", true), (2, "b = width", false)] {
        let actions =
            editor.try_ask("codeAction", json!({ "range": range(line, 14, 14) })).unwrap();
        assert!(editor.edited(&actions[0]["edit"]["changes"][URI]).contains(mended), "{actions}");
        assert_eq!(actions[0]["isPreferred"], is_certain);
    }
}

#[test]
fn fixes_are_offered_for_the_listed_diagnostics_if_their_kind_is_asked_for() {
    let mut editor = Editor::with("Constant width = 1\nConstant a = 1,5");
    let mut actions = |line, context: Value| {
        let parameters = json!({ "range": range(line, 0, 0), "context": context });
        editor.try_ask("codeAction", parameters).unwrap()
    };
    assert_eq!(actions(1, json!({})), json!([]));
    let found = Client::start().open(URI, "Constant width = 1\nConstant a = 1,5");
    let offered = actions(1, json!({ "diagnostics": found, "only": ["refactor", "quickfix"] }));
    assert_eq!(each(&offered, "title"), ["Replace `,` with `.`"]);
    assert_eq!(actions(1, json!({ "diagnostics": found, "only": ["source.fixAll"] })), json!([]));
}

#[test]
fn deeply_nested_mistakes_are_answered() {
    for piece in ["* (", "* f(", "* a { b = ", "1 + * "] {
        let mut editor = Editor::with(&format!("Shape s = {}|", piece.repeat(2000)));
        for question in ["semanticTokens/full", "completion", "signatureHelp"] {
            editor.ask(question);
        }
        editor.client.finish();
    }
}

#[test]
fn loop_variables_and_results_are_explained_and_renamed() {
    for (text, word) in [
        ("Output a = maxi|mum(Phi)", "largest"),
        ("Output a = maximum(P|hi)", "potential"),
        ("Dirichlet e {}\nOutput a = e.for|ce[0]", "force on"),
        ("Dirichlet e {}\nOutput a| = e.charge", "a charge"),
        ("Constant a = [i f|or i in [1]]", "makes a list"),
    ] {
        let hover = Editor::with(text).ask("hover").to_string();
        assert!(hover.contains(word), "{text}: {hover}");
    }
    let deck = "Constant i = 1\nAssert a[i in range(3)] { condition = i| < sum([i for i in range(i, 9)]) }";
    assert_eq!(
        Editor::with(deck).renamed("k").unwrap(),
        "Constant i = 1\nAssert a[k in range(3)] { condition = k < sum([i for i in range(k, 9)]) }"
    );
}
