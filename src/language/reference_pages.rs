//! Makes the pages of `docs/reference/` from the tables that they describe, and keeps them current.
//!
//! After changing a table, run `UPDATE_DOCS=1 cargo test --lib reference`.

use std::path::Path;

use super::load::library::{MODULES, Module, UNITS};
use super::schema::functions::FunctionKind;
use super::schema::results::{ELECTRODE_RESULTS, RESULTS};
use super::schema::{BLOCKS, Choice, FIELDS, FUNCTIONS, Key, SHAPE_OPERATIONS, SHAPES, Type};
use super::syntax::{ItemKind, Keyword};
use super::units;
use crate::compiler::expr::BUILTINS;
use crate::diagnostic::codes;

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let rule = "|---".repeat(header.len());
    format!("\n| {} |\n{rule}|\n{}", header.join(" | "), rows.map(line).collect::<String>())
}

fn choice_table(title: &str, choices: &'static [Choice]) -> String {
    let rows = Choice::offered(choices).map(|choice| {
        let short = choice.short.map(|short| format!(", `{short}`")).unwrap_or_default();
        vec![format!("`{}`{short}", choice.word), choice.help.into()]
    });
    table(&[title, "Meaning"], rows)
}

/// Tables that several keys or choices share are printed once.
#[derive(Default)]
struct BlockPage {
    text: String,
    printed: Vec<String>,
}

impl BlockPage {
    fn keys(&mut self, keys: &'static [Key]) {
        let rows = keys.iter().map(|key| {
            let default = key.default_description().unwrap_or_else(|| "required".into());
            vec![format!("`{}`", key.name), takes(&key.accepts), default, key.help.into()]
        });
        self.text += &table(&["Key", "Takes", "Default", "Meaning"], rows);
        for key in keys.iter().filter(|key| !matches!(key.accepts, Type::Shape | Type::Body)) {
            self.choices(&format!("`{}`", key.name), key.accepts.choices());
        }
    }

    fn choices(&mut self, title: &str, choices: &'static [Choice]) {
        let meanings = choice_table("", choices);
        if Choice::offered(choices).count() < 2 || self.printed.contains(&meanings) {
            return;
        }
        self.printed.push(meanings);
        self.text += &choice_table(title, choices);
        let names = |choice: &Choice| choice.keys.iter().map(|key| key.name).collect::<Vec<_>>();
        let mut with_keys: Vec<_> = choices.iter().filter(|it| !it.keys.is_empty()).collect();
        while let Some(&first) = with_keys.first() {
            let alike = with_keys.extract_if(.., |choice| names(choice) == names(first));
            let words: Vec<_> = alike.map(|choice| format!("`{}`", choice.word)).collect();
            self.text += &format!("\nThe keys of {}:\n", words.join(", "));
            self.keys(first.keys);
        }
    }
}

/// A type's description, without the words that have a table of their own.
fn takes(accepts: &Type) -> String {
    let words = Type::Choice(accepts.choices()).description();
    match Choice::offered(accepts.choices()).count() {
        0..=3 => accepts.description(),
        _ => accepts.description().replace(&words, "a word from its table"),
    }
}

fn blocks() -> String {
    let mut page = BlockPage::default();
    page.text += "# Blocks\n\nA block is `Kind name { key = value }`. Kinds, keys and words ignore \
        letter case. A word with keys of its own is written `word { key = value }`. A value is \
        constant unless its row says that it may vary.\n\n## Fields\n";
    page.choices("Field", FIELDS);
    for block in BLOCKS {
        let count = if block.is_single() { "At most one" } else { "Any number" };
        let name = if block.needs_name() { ", each with a name" } else { "" };
        page.text += &format!("\n## {}\n\n{} {count}{name}.\n", block.word, block.help);
        page.keys(block.keys);
    }
    page.text += "\n## Shapes\n\n`Shape name = ...` takes one of these, or an \
        [operation on shapes](functions.md#shapes).\n";
    page.choices("Shape", SHAPES);
    page.text
}

fn functions() -> String {
    let row = |name, parameters, help: &str| vec![format!("`{name}({parameters})`"), help.into()];
    let numbers = BUILTINS.iter().map(|it| row(it.name, it.parameters.to_owned(), it.help));
    let shapes = SHAPE_OPERATIONS.iter().map(|it| row(it.name, it.parameters.join(", "), it.help));
    let others = |of_lists| {
        let wanted =
            FUNCTIONS.iter().filter(move |it| matches!(it.kind, FunctionKind::List(_)) == of_lists);
        table(
            &["Function", "Meaning"],
            wanted.map(|it| row(it.name, it.parameters.join(", "), it.help)),
        )
    };
    let names = RESULTS.iter().map(|it| vec![format!("`{}`", it.word), it.help.into()]);
    let members =
        ELECTRODE_RESULTS.iter().map(|it| vec![format!("`electrode.{}`", it.word), it.help.into()]);
    format!(
        "# Built-in functions\n\n## Numbers\n{}\n## Lists\n{}\n## Shapes\n{}\n## Results\n\n\
         These are for [Outputs and Fields](outputs.md).\n{}{}",
        table(&["Function", "Meaning"], numbers),
        others(true),
        table(&["Operation", "Meaning"], shapes),
        table(&["Name", "Meaning"], names.chain(members)),
        others(false),
    )
}

fn library() -> String {
    let mut page =
        String::from("# The library\n\nIts modules are in `stdlib/`, and in the binary.\n");
    for module in MODULES {
        let header = module.text.lines().map_while(|line| line.strip_prefix("# "));
        page += &format!("\n## {}\n\n", module.name);
        if !module.is_always_loaded() {
            page += &format!("`Import {}`\n\n", module.name);
        }
        page += &header.map(|line| format!("{line}\n")).collect::<String>();
        page += &if *module == UNITS { units() } else { declarations(module) };
    }
    page
}

fn units() -> String {
    let rows = units::declared().iter().map(|unit| {
        let prefixes = if unit.takes_prefixes { "yes" } else { "no" };
        vec![format!("`{}`", unit.name), prefixes.into(), unit.doc.clone()]
    });
    let prefixes =
        crate::model::dimension::PREFIXES.iter().map(|(it, power)| format!("`{it}` 1e{power}"));
    let prefixes = prefixes.collect::<Vec<_>>().join(", ");
    format!("{}\nThe prefixes are {prefixes}.\n", table(&["Unit", "Prefixes", "Meaning"], rows))
}

fn declarations(module: &Module) -> String {
    let rows = module.parse().items.into_iter().filter_map(|item| {
        let ItemKind::Declaration(declaration) = item.kind else { return None };
        let mut name = declaration.name.text;
        if declaration.keyword == Keyword::Function {
            let parameters: Vec<_> =
                declaration.parameters?.into_iter().map(|it| it.text).collect();
            name += &format!("({})", parameters.join(", "));
        } else {
            name += &format!(" = {}", &module.text[declaration.value.span.range()]);
        }
        let doc = item.doc.unwrap_or_default();
        let meaning: Vec<_> =
            doc.lines().take_while(|line| !line.starts_with("Example:")).collect();
        let example =
            doc.lines().find_map(|line| line.strip_prefix("Example: ")).unwrap_or_default();
        Some(vec![format!("`{name}`"), meaning.join(" "), format!("`{example}`")])
    });
    table(&["Name", "Meaning", "Example"], rows)
}

fn diagnostics() -> String {
    let mut page = String::from(
        "# Diagnostic codes\n\nA code that starts with `E` is an error, and one with `W` a warning. \
         `vsd explain CODE` prints its entry.\n",
    );
    for code in codes::all() {
        page += &format!("\n## {}: {}\n\n{}\n", code.id, code.title, code.explanation());
        let examples = [("Wrong", code.wrong), ("Right", code.right)];
        let files = code.files.iter().map(|&(name, text)| (format!("`{name}`"), text));
        for (title, text) in
            examples.map(|(title, text)| (title.into(), text)).into_iter().chain(files)
        {
            page += &format!("\n{title}:\n\n```text\n{}\n```\n", text.trim_end());
        }
    }
    page
}

#[test]
fn the_reference_pages_are_current() {
    const NOTICE: &str =
        "<!-- Generated from the source by `UPDATE_DOCS=1 cargo test --lib reference`. -->\n\n";
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference");
    let pages = [
        ("blocks.md", blocks()),
        ("functions.md", functions()),
        ("library.md", library()),
        ("diagnostics.md", diagnostics()),
    ];
    for (name, page) in pages {
        let (path, page) = (folder.join(name), format!("{NOTICE}{page}"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &page).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|saved| saved == page);
        assert!(is_current, "{name} is stale: run `UPDATE_DOCS=1 cargo test --lib reference`");
    }
}

#[test]
fn the_kinds_of_block_are_listed_in_their_own_order() {
    assert!(BLOCKS.iter().enumerate().all(|(place, block)| block.kind as usize == place));
}
