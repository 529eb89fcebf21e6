//! The fuzz targets. They are compiled into the library, since they need its private modules.
//!
//! Each takes any bytes, and panics only if it has found a bug.

mod vizschema;

use crate::compiler::expr::Instant;
use crate::compiler::kernel::Kernel;
use crate::diagnostic::source::{self, FileId, Sources};
use crate::diagnostic::{Diagnostic, render, to_json};
use crate::editor::analysis::Analysis;
use crate::formats::data_table::{self, Unit, Units};
use crate::language::syntax::{self, TokenKind};
use crate::language::{self, Override};
use crate::numerics::grid::IndexBox;

/// Tries one input.
pub type Target = fn(&[u8]);

/// Each target with its name.
pub const TARGETS: [(&str, Target); 6] = [
    ("deck", check_and_format),
    ("editor", ask_as_an_editor),
    ("table", read_table),
    ("arguments", read_arguments),
    ("vizschema", vizschema::write_and_import),
    ("kernel", compile_and_fill),
];

/// The input as a deck, unless it might name a file outside the working folder.
fn load(input: &[u8]) -> Option<(Sources, FileId)> {
    let (text, _) = source::decode(input).ok()?;
    let is_path =
        |token: &syntax::Token| token.kind == TokenKind::String && token.text.contains(['/', '\\']);
    if syntax::tokenize(&text).iter().any(is_path) {
        return None;
    }
    let mut sources = Sources::default();
    sources.set_unsaved("deck.vsd".as_ref(), text);
    let root = sources.load("deck.vsd".as_ref()).ok()?;
    Some((sources, root))
}

fn assert_reportable(diagnostics: &[Diagnostic], sources: &Sources) {
    for span in diagnostics.iter().filter_map(|found| found.span) {
        assert!(sources.text(span.file).get(span.range()).is_some(), "{span:?} is no text");
    }
    let drawn = render(diagnostics, sources, false);
    assert!(drawn.chars().all(|character| character == '\n' || !character.is_control()));
    assert_eq!(to_json(diagnostics, sources).len(), diagnostics.len());
}

fn check_and_format(input: &[u8]) {
    let Some((mut sources, root)) = load(input) else { return };
    let checked = language::check(&mut sources, root, &[]);
    assert_reportable(&checked.diagnostics, &sources);

    let format = |text: &str| language::format(root, text).ok();
    let Some(formatted) = format(sources.text(root)) else { return };
    assert_eq!(format(&formatted).as_ref(), Some(&formatted), "formatting is not idempotent");
    let root = sources.add("formatted.vsd", formatted);
    let values = |checked: &language::Checked| -> Vec<_> {
        let symbols = language::symbols::with_ids(&checked.symbols);
        symbols.map(|(id, _)| checked.value(id).readable(&checked.graph)).collect()
    };
    let again = language::check(&mut sources, root, &[]);
    if !checked.has_errors() {
        assert!(!again.has_errors() && values(&again) == values(&checked), "the meaning changed");
    }
}

/// Each `@` is a place for the cursor.
fn ask_as_an_editor(input: &[u8]) {
    let without_cursors: Vec<_> = input.iter().copied().filter(|&byte| byte != b'@').collect();
    let Some((sources, file)) = load(&without_cursors) else { return };
    let analysis = Analysis::new(sources, file);
    let text = analysis.sources.text(file);
    assert!(analysis.categories(file).is_sorted_by_key(|(span, _)| span));
    assert!(analysis.outline(file).iter().all(|entry| entry.span.end >= entry.name.span.end));
    analysis.computed_values(file).for_each(drop);
    assert!(analysis.folds(file).iter().all(|fold| fold.first_line < fold.last_line));
    analysis.unused_names(usize::MAX);
    let cursors = input.iter().enumerate().filter(|(_, byte)| **byte == b'@').take(2);
    for offset in cursors.map(|(at, _)| text.floor_char_boundary(at)).chain([text.len()]) {
        analysis.hover(file, offset, None);
        analysis.signature(file, offset);
        analysis.completions(file, offset);
        if analysis.renamable(file, offset).is_ok() {
            let _ = analysis.check_rename(file, offset, "m");
        }
    }
}

fn read_table(input: &[u8]) {
    let Ok((text, _)) = source::decode(input) else { return };
    let named = |word: &str| match word {
        "T" => Some(Unit { size: 1.0, dimension: "T" }),
        "cm" => Some(Unit { size: 0.01, dimension: "m" }),
        _ => None,
    };
    let units = Units { named, stated: &|_, _| None };
    for columns in [&[0, 1][..], &[2, 0], &[0], &[0, 1, 2], &[2, 0, 1, 3]] {
        let Ok(table) = data_table::parse(&text, columns, &units) else { continue };
        let table = table.data;
        let points: usize = table.axes.iter().map(Vec::len).product();
        assert!(points > 0 && table.values.len() == points);
        assert!(table.axes.iter().all(|along| along.is_sorted()));
        assert!(table.axes.iter().flatten().chain(&table.values).all(|number| number.is_finite()));
    }
}

/// The input as the value of `--set`, of `--time` and the like, and as the formula of `vsd eval`.
fn read_arguments(input: &[u8]) {
    const DECK: &str = "Parameter gap = 1 mm\nParameter n = 4\nParameter ends = [0, gap]\n\
                        Grid { lower = [ends[0]]; upper = [ends[1]]; cells = [n] }\n\
                        Dirichlet { surface = other_faces; value = 1 V*x/gap }";
    let Some((mut sources, argument)) = load(input) else { return };
    let text = sources.text(argument).to_owned();
    if let Err(errors) = language::quantity(&mut sources, "--time", &text, None) {
        assert_reportable(&errors, &sources);
    }
    let overrides = Vec::from_iter(text.parse::<Override>());
    let root = sources.add("fixed.vsd", DECK);
    let question = language::Question { expression: argument, constants: Vec::new() };
    let (checked, _) = language::evaluate(&mut sources, root, &overrides, &question);
    assert_reportable(&checked.diagnostics, &sources);
}

/// The input as the formula of a SpaceTimeFunction, compiled and compared with the interpreter.
fn compile_and_fill(input: &[u8]) {
    let Some((mut sources, root)) = load(&[b"SpaceTimeFunction f = ", input].concat()) else {
        return;
    };
    let checked = language::check(&mut sources, root, &[]);
    let Some((formula, _)) = checked.function("f").ok().filter(|_| !checked.has_errors()) else {
        return;
    };
    let along_z = (0..19).map(|node| f64::from(node - 5) / 7.0).collect();
    let axes = [vec![-1.5, 0.0, 0.3], vec![0.0, 2.25], along_z];
    let instant = Instant { time: 0.7, step: 3, seed: 1 };
    let mut kernel = Kernel::compile(&checked.graph, formula.root, axes.clone());
    let mut fill = |window: IndexBox| {
        let mut values = vec![0.0; window.len()];
        kernel.fill(window, instant, &mut values);
        values
    };
    let whole = IndexBox::of_shape([3, 2, 19]);
    let part = IndexBox { lower: [1, 0, 2], upper: [3, 1, 13] };
    let (everywhere, in_part) = (fill(whole), fill(part));
    for (node, value) in part.indices().zip(in_part) {
        let other = everywhere[whole.offset(node)];
        assert!(value == other || (value.is_nan() && other.is_nan()), "windows differ at {node:?}");
    }
    // Values are not compared: a random formula may be too ill-conditioned for any tolerance.
    for (node, value) in whole.indices().zip(everywhere) {
        let point = [0, 1, 2].map(|axis| axes[axis][node[axis]]);
        let defined = checked.graph.evaluate(formula.root, point, instant);
        assert!(!(defined.is_finite() && value.is_nan()), "NaN for {defined} at {point:?}");
    }
}
