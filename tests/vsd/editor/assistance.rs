//! Completion, hover, signatures and inlay hints.

mod insertions;

use serde_json::{Value, json};

use super::{Client, Editor, at, each, uri};
use crate::harness::Scratch;

#[test]
fn hover_explains_each_kind_of_word() {
    let names = "# The spacing.\nConstant d = 3 mm/2\nSpaceTimeFunction f = 1 V*sin(t/1 s)\n";
    for (text, words) in [
        ("Constant bad = (\nConstant e = |d", &["The spacing.", "1.5 mm", "length"][..]),
        ("Constant e = 1 + * f|", &["voltage", "time"]),
        ("Constant e = 2 k|V", &["volt"]),
        ("Constant e = |EPSILON0", &["permittivity"]),
        ("Constant e = at|an2(1, 2)", &["atan2(y, x)"]),
        ("BasicSettings { time_|step = 1", &["a time (s)", "`1 s`"]),
        ("PoissonSolver { solver = cg { max_|iterations = 1 } }", &["1000"]),
        ("PoissonSolver { solver = c|g }", &["conjugate_gradient"]),
        ("gr|id {", &["Grid", "cells"]),
    ] {
        let hover = Editor::with(&format!("{names}{text}")).ask("hover").to_string();
        assert!(words.iter().all(|word| hover.contains(word)), "{text}: {hover}");
    }
}

fn hover_text(marked: &str) -> String {
    Editor::with(marked).ask("hover")["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn hover_and_inlay_hints_keep_the_written_unit() {
    for (formula, written, in_si) in [
        ("2 * 3 eV", "6 eV", "9.61306e-19 J"),
        ("90 deg / 3", "30 deg", "0.523599"),
        ("2 * [1 cm, 2 cm]", "[2 cm, 4 cm]", "[0.02 m, 0.04 m]"),
    ] {
        let marked = format!("Parameter |a = {formula}");
        let page = hover_text(&marked);
        assert!(page.contains(&format!("a = {written}\n")) && page.contains(in_si), "{page}");
        assert_eq!(
            each(&Editor::with(&marked).ask("inlayHint"), "label"),
            [format!("= {written}")]
        );
    }
    assert!(!hover_text("Constant |a = 2 * 3 V").contains("SI"));
}

#[test]
fn an_editor_without_markdown_gets_no_code_fences() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut editor =
        Editor::with_client(Client::with_capabilities(capabilities), "Constant |a = 1");
    let contents = &editor.ask("hover")["contents"];
    assert_eq!(contents["kind"], "plaintext");
    assert!(contents["value"].as_str().unwrap().starts_with("Constant a = 1\n\n"), "{contents}");
}

#[test]
fn hover_shows_definitions() {
    for (definition, used) in [
        ("Shape s = sphere {\n  center = [0]\n  radius = 1 mm\n}", "Shape u = union(|s)"),
        ("Function f(a, b) = a^2 / b", "Constant c = |f(1, 2)"),
        ("SpaceTimeFunction g = 1 V * sin(t / 1 s)", "Output o = |g +"),
    ] {
        assert!(hover_text(&format!("{definition}\n{used}")).contains(definition));
    }
    let of_library = hover_text("Import waveforms\nConstant a = |ramp(1, 2)");
    assert!(of_library.contains("= clamp(t/duration, 0, 1)") && of_library.contains("Rises"));
    for filler in [" + é", "\n + é"] {
        let page = hover_text(&format!("Function |f(é) = 1{}", filler.repeat(500)));
        assert!(page.contains("...") && page.len() < 900 && page.lines().count() < 16, "{page}");
    }
}

#[test]
fn hover_says_what_a_table_has_read_from_the_start_and_after_an_edit() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "0,5\n1,6\n2,7.25\n");
    scratch.write("b.csv", "0,5\n1,6\n2,7\n3,8\n");
    let (deck, mut client) = (uri(&scratch, "deck.vsd"), Client::start());
    let text = |name| format!("Table w {{ filename = \"{name}\" }}\nConstant half = (");
    let hover = |client: &mut Client| {
        client.request("textDocument/hover", at(&deck, 0, 6)).unwrap().to_string()
    };
    client.open(&deck, &text("a.csv"));
    let page = hover(&mut client);
    assert!(page.contains("3 rows") && page.contains("7.25"), "{page}");
    for (name, words) in [("b.csv", "4 rows"), ("lost.csv", "Nothing was read: cannot read")] {
        client.change(&deck, json!({ "text": text(name) }));
        assert!(hover(&mut client).contains(words), "{name}");
    }
}

#[test]
fn completion_depends_on_context() {
    for (text, offered, withheld) in [
        ("Con|", "Constant", "gap"),
        ("Constant a = (1 +\n|", "gap", "cells"),
        ("Constant a = 1\n|", "Dirichlet", "sin"),
        ("Import |", "magnets", "gap"),
        ("Grid {\n  cells = [4]\n  |", "lower", "cells"),
        ("Grid { lo|; upper = [1] }", "lower", "upper"),
        ("PoissonSolver { solver = |", "superlu", "sin"),
        ("PoissonSolver { solver = gmres { tolerance = 1, |", "orthogonalization", "solver"),
        ("Dirichlet { surface = [lower_x, |", "upper_x", "gap"),
        ("Dirichlet { value = 2*|", "gap", "upper_x"),
        ("Shape s = union(|", "sphere", "Grid"),
        ("Shape s = union(sphere { | })", "radius", "gap"),
        ("Constant a = 5 k|", "kV", "gap"),
        ("Constant a: |", "mm", "gap"),
        ("Function f(first) = fi|", "first", "mm"),
        ("Import waveforms\nConstant a = |", "ramp", "Grid"),
    ] {
        assert_completes(text, offered, withheld);
    }
    for text in ["# a comment |", "Constant |", "Import \"a|\""] {
        assert_eq!(Editor::with(text).ask("completion"), json!([]), "{text}");
    }
}

#[test]
fn signature_help_follows_the_argument_being_typed() {
    for (text, label, active) in [
        ("Function mix(a, b) = a\nConstant c = mix(max(1, 2), [1, |", "mix(a, b)", 1),
        ("Constant c = clamp(1, 2, (|", "clamp(v, lo, hi)", 2),
        ("Shape s = translate(|", "translate(", 0),
    ] {
        let help = Editor::with(text).ask("signatureHelp");
        assert!(each(&help["signatures"], "label")[0].starts_with(label), "{help}");
        assert_eq!(help["activeParameter"], active);
    }
}

#[test]
fn completion_finds_its_context_beside_a_syntax_error() {
    for (text, offered, withheld) in [
        ("Constant a = 1 + * |", "gap", "Grid"),
        ("Constant a = 1 + * 2 |", "mm", "gap"),
        ("Constant a = 1 2\n|", "Grid", "gap"),
        ("Constant a = [1 2,\n|", "gap", "Grid"),
        ("Constnat a = 2*|", "gap", "Grid"),
        ("Function f(first, 2) = |", "first", "Grid"),
        ("Grid {\n  cells = [1 2]\n  |", "lower", "cells"),
        ("Grid { cells = [1, 2; |", "lower", "gap"),
        ("Grid { cells = 1 2, |", "lower", "gap"),
        ("[Grid { cells = [4]; |", "lower", "gap"),
        ("Grid: { cells = [4]; |", "lower", "mm"),
        ("Grid my grid { cells = [4]; |", "lower", "cells"),
        ("Grid { cells = [4]\n  |\nConstant a = 1", "lower", "cells"),
        ("PoissonSolver { relative_permittivity = 1 solver = |", "superlu", "gap"),
        ("Shape s = union(a b, sphere { |; center = [0] })", "radius", "center"),
    ] {
        assert_completes(text, offered, withheld);
    }
}

#[test]
fn completion_follows_units_lines_and_nested_choices() {
    for (text, offered, withheld) in [
        ("Constant a = 5 m^2/|", "kV", "Grid"),
        ("Constant a = 5 m^2/|", "gap", "Grid"),
        ("Constant a = 5 V / |", "gap", "kV"),
        ("Constant a = 5 V/gap/|", "gap", "kV"),
        ("Constant a = 1\n  + |", "gap", "Grid"),
        ("Constant a = 1 + \\\n|", "gap", "Grid"),
        ("Constant a = 1; |", "Grid", "gap"),
        ("Function f(first) = 1\nConstant a = |", "gap", "first"),
        ("PoissonSolver { solver = cg\n{ |", "tolerance", "solver"),
        ("PoissonSolver { solver = cg { tolerance = 1 }\n|", "preconditioner", "tolerance"),
        ("Shape s = union(sphere { radius = 1 }, sphere { |", "radius", "gap"),
    ] {
        assert_completes(text, offered, withheld);
    }
    for text in [
        "Function f(a, |",
        "Grid |",
        "Probe p[|",
        "Constant a = pi |",
        "Constant a = 1|",
        "Constant a = \"b |",
    ] {
        assert_eq!(Editor::with(text).ask("completion"), json!([]), "{text}");
    }
}

#[test]
fn unfinished_text_is_completed_whatever_follows_it() {
    for (text, offered, withheld) in [
        ("Grid {\n  cells =|", "gap", "lower"),
        ("Grid {\n  cells |", "lower", "gap"),
        ("Grid { cells |= [4] }", "lower", "gap"),
        ("PoissonSolver {\n  solver = |\n  relative_permittivity = 1\n}", "superlu", "gap"),
        ("PoissonSolver { solver = |\nGrid { cells = [4] }", "superlu", "Grid"),
        ("PoissonSolver { solver = cg { |\nConstant a = 1", "tolerance", "solver"),
        ("Grid {\n  cells =\n  lower = [0]\n  |\n}", "upper", "cells"),
        ("Grid {\n  lower = [0]\n  |\nProbe { upper = 1 }", "upper", "lower"),
        ("Constant a = max(1, sin(|\nGrid { cells = [4] }", "gap", "Grid"),
        ("Constant a = max(1,\nGrid { |", "cells", "gap"),
    ] {
        assert_completes(text, offered, withheld);
    }
}

fn assert_completes(text: &str, offered: &str, withheld: &str) {
    let answer = Editor::with(&format!("Constant gap = 1\n{text}")).ask("completion");
    let labels = each(&answer, "label");
    let has = |word: &str| labels.iter().any(|label| label == word);
    assert!(has(offered) && !has(withheld), "{text}: {labels:?}");
}

#[test]
fn signature_help_counts_arguments_past_a_syntax_error() {
    for (text, active) in [
        ("Constant c = clamp(1 2, |", json!(1)),
        ("Constant c = clamp(max(1 + * 2, 3), , 4|", json!(2)),
        ("Constant c = clamp(1, # the least|", json!(1)),
        ("Constant c = clamp(1 2) + |", Value::Null),
        ("Shape s = translate(sphere { radius = |", Value::Null),
        ("Function clamp(a, |", Value::Null),
    ] {
        assert_eq!(Editor::with(text).ask("signatureHelp")["activeParameter"], active, "{text}");
    }
}

#[test]
fn hover_reaches_into_text_that_recovery_skipped() {
    for (text, word) in [
        ("Constant a = * 2 kV/|m", "1 m"),
        ("Constant a = * |sin(1)", "sin("),
        ("Function f(first, 2) = |first", "An argument"),
        ("Import |waveforms, magnets", ""),
        ("Shape s = union(a b, sphere { center = * 1; |radius = 1 })", "a length"),
        ("Grid \"name\" { |cells = [4] }", "cells"),
    ] {
        let hover = Editor::with(text).ask("hover");
        let page = hover["contents"]["value"].as_str();
        assert!(page.is_some_and(|page| page.contains(word)), "{text}: {hover}");
    }
}

#[test]
fn loop_variables_and_results_are_completed() {
    for (text, offered, withheld) in [
        ("Probe p[row in range(3)] { position = [r|", "row", "Phi"),
        ("Probe p[row in range(3), column in range(r|", "row", "maximum"),
        ("Constant a = [1 for row in range(3) if r|", "row", "energy"),
        ("Constant a = [1 for row in range(3)][0] + |", "linspace", "row"),
        ("Constant a = [|i for i in range(3)]", "i", "energy"),
        ("Constant a = [1 for i in range(3) for j in range(|)]", "i", "j"),
        ("SpaceTimeFunction f = x\nProbe p[i in range(|", "gap", "f"),
        ("Probe p[i in |", "range", "i"),
        ("Constant a: V = |", "gap", "true"),
        ("BasicSettings { time_step = 1/|", "gap", "cc"),
        ("Output a = anode.|", "force", "sin"),
        ("Output a = sum([e.c| for e in rings])", "charge", "sin"),
        ("Dirichlet anode {}\nOutput a = maximum(Phi, |", "anode", "charge"),
        ("Field f = time_mean(|", "ElectricField", "charge"),
        ("BasicSettings { stop_when = |", "energy", "charge"),
        ("Field f = Phi\nProbe p { field = |", "f", "energy"),
        ("Probe p[i in range(3)] { |", "enabled", "i"),
        ("Out|", "Output", "sin"),
    ] {
        assert_completes(text, offered, withheld);
    }
}
