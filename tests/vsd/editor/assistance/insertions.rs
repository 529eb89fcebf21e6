//! What a completion puts into the deck: snippets, file names and Imports.

use serde_json::{Value, json};

use crate::editor::client::Client;
use crate::editor::{Editor, at, each, uri};
use crate::harness::{Scratch, unit_grid};

fn item<'a>(items: &'a Value, label: &str) -> &'a Value {
    let found = items.as_array().unwrap().iter().find(|item| item["label"] == label);
    found.unwrap_or_else(|| panic!("no `{label}` in {:?}", each(items, "label")))
}

#[test]
fn snippets_hold_the_required_keys_for_this_grid() {
    let takes_snippets = json!({ "completionItem": { "snippetSupport": true } });
    let capabilities = json!({ "textDocument": { "completion": takes_snippets } });
    for (text, label, snippet) in [
        ("|", "Probe", Some("Probe ${1:name} {\n  position = [${2:0 m}, ${3:0 m}]\n}")),
        ("|", "Table", Some("Table ${1:name} {\n  filename = \"$2\"\n}")),
        ("|", "PoissonSolver", Some("PoissonSolver {\n  $1\n}")),
        (
            "Symmetry { surface = lower_x }\nDir|",
            "Dirichlet",
            Some("Dirichlet {\n  surface = ${1:upper_x}\n  value = ${2:0 V}\n}"),
        ),
        (
            "Function f(a) = union(sp|)",
            "sphere",
            Some("sphere { center = [${1:0 m}, ${2:0 m}]; radius = ${3:1 m} }"),
        ),
        (
            "ExternalField { field_specification = | }",
            "import_h5_file",
            Some("import_h5_file { filename = \"$1\" }"),
        ),
        ("Dirichlet { surface = pipe { | } }", "end", Some("end = [${1:1 m}, ${2:1 m}, ${3:1 m}]")),
        ("Refine { | lower = [0, 0] }", "growth", Some("growth = ${1:1.15};")),
        ("Constant a = |", "sin", Some("sin($1)")),
        ("Dir| anode { value = 0 }", "Dirichlet", None),
        ("Shape s = sp| { radius = 1 }", "sphere", None),
        ("Dirichlet { va| = 0 }", "value", None),
        ("Constant a = si|(1)", "sin", None),
    ] {
        let client = Client::with_capabilities(capabilities.clone());
        let items = Editor::with_client(client, &(unit_grid(&[2, 2]) + text)).ask("completion");
        let item = item(&items, label);
        assert_eq!(item["insertText"].as_str(), snippet, "{text}");
        assert_eq!(item["insertTextFormat"].as_u64(), snippet.map(|_| 2), "{text}");
    }
}

#[test]
fn an_editor_without_snippets_gets_plain_text() {
    for (text, label, plain) in [
        ("|", "Probe", Some("Probe name { position = [0 m] }")),
        ("Probe p { |", "position", Some("position = ")),
        ("Constant a = |", "sin", None),
    ] {
        let items = Editor::with(&(unit_grid(&[2]) + text)).ask("completion");
        assert_eq!(item(&items, label)["insertText"].as_str(), plain);
        assert!(!items.to_string().contains("insertTextFormat"));
    }
}

#[test]
fn a_name_of_the_library_adds_its_import() {
    for (before, after) in [
        ("", ""),
        ("# A deck.\n", ""),
        ("# A deck.\n# More.\n", "\n# The gap.\nConstant gap = 1\n"),
        ("# A deck.\n\nImport magnets  # For the coil.\n", "\n"),
        ("Import magnets; ", ""),
    ] {
        let mut editor = Editor::with(&format!("{before}{after}Constant a = ra|"));
        let items = editor.ask("completion");
        let edited = editor.edited(&item(&items, "ramp")["additionalTextEdits"]);
        assert_eq!(edited, format!("{before}Import waveforms\n{after}Constant a = ra"));
    }
    for text in ["Import waveforms\nConstant a = |", "Function ramp(a) = a\nConstant a = |"] {
        let items = Editor::with(text).ask("completion");
        assert_eq!(each(&items, "label").iter().filter(|it| *it == "ramp").count(), 1);
        assert!(item(&items, "ramp")["additionalTextEdits"].is_null());
    }
}

#[test]
fn file_names_are_of_the_kind_that_the_string_takes() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("data")).unwrap();
    for name in ["deck.vsd", "parts.vsd", "tip.STL", "b.h5", "scope.csv", "a.png", ".old.csv"] {
        scratch.write(name, "");
    }
    scratch.write("data/run $1.txt", "");
    let (deck, mut client) = (uri(&scratch, "deck.vsd"), Client::start());
    client.open(&deck, "");
    for (marked, labels, completed) in [
        ("Import \"|\"", "parts.vsd data/", "Import \"parts.vsd\""),
        ("Import \"pa|", "parts.vsd data/", "Import \"parts.vsd\""),
        ("Import \"data/../p|st.vsd\"", "parts.vsd data/", "Import \"data/../parts.vsd\""),
        ("Shape s = stl { filename = \"| }", "tip.STL data/", "\"tip.STL\" }"),
        ("Table w { filename = \"|\" }", "b.h5 scope.csv data/", "\"b.h5\" }"),
        ("Table w { filename = \"b|; dataset = \"B\" }", "b.h5 scope.csv data/", "\"b.h5\"; data"),
        ("Table w { filename = \"data/run |\" }", "run $1.txt", "\"data/run $1.txt\" }"),
        (
            "ExternalField { field_specification = import_h5_file { filename = \"|",
            "b.h5 data/",
            "\"b.h5\"",
        ),
    ] {
        let mut text = marked.replace('|', "");
        client.change(&deck, json!({ "text": text }));
        let place = at(&deck, 0, marked.find('|').unwrap());
        let items = client.request("textDocument/completion", place).unwrap();
        assert_eq!(each(&items, "label").join(" "), labels, "{marked}");
        let edit = &items[0]["textEdit"];
        let [start, end] =
            ["start", "end"].map(|it| edit["range"][it]["character"].as_u64().unwrap());
        text.replace_range(start as usize..end as usize, edit["newText"].as_str().unwrap());
        assert!(text.contains(completed), "{marked}: {text}");
    }
}

#[test]
fn a_slash_in_a_formula_opens_no_list() {
    let context = json!({ "context": { "triggerKind": 2, "triggerCharacter": "/" } });
    assert_eq!(Editor::with("Constant a = pi/|").try_ask("completion", context), Ok(json!([])));
}
