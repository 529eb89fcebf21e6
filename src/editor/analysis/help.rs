//! Hover text and signatures, as Markdown.

use std::fmt;

use super::Analysis;
use super::context::EnclosingCall;
use super::cursor::Cursor;
use super::word::WordMeaning;
use crate::diagnostic::source::{FileId, Span};
use crate::language::schema::{BlockKind, Key};
use crate::language::symbols::{Symbol, SymbolId, SymbolKind, Target};
use crate::language::syntax::Keyword;
use crate::language::units::{self, UnitValue};
use crate::language::{self, Checked, Value};
use crate::model::dimension::{Dimension, all_digits, readable};

const IMPORT_HELP: &str =
    "`Import module` or `Import \"file.vsd\"`: makes its declarations part of the deck.";

const RESULT_HELP: &str = "It is a result of the solve, for Outputs, Fields and `stop_when`.";
const CLAUSE_HELP: &str = "`[entry for i in list if condition]` makes a list, and \
    `Kind name[i in list] { ... }` a block for each entry.";

pub(crate) struct Signature<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    pub help: &'a str,
}

impl fmt::Display for Signature<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}({})", self.name, self.parameters.join(", "))
    }
}

impl Analysis {
    /// `with_files` is the last check of the deck that read its data files.
    pub fn hover(
        &self,
        file: FileId,
        offset: usize,
        with_files: Option<&Self>,
    ) -> Option<(Span, String)> {
        let word = self.word_at(file, offset)?;
        let mut help = self.help(self.sources.snippet(word.span), word.meaning);
        if let WordMeaning::Target(Target::Symbol(id)) = word.meaning
            && self.checked.symbols[id].kind == SymbolKind::Block(BlockKind::Table)
        {
            help = format!("{help}\n\n{}", self.table_contents(id, with_files));
        }
        Some((word.span, help))
    }

    /// What was read from a Table's file. If no earlier check has read it as it stands, it is read now.
    fn table_contents(&self, table: SymbolId, with_files: Option<&Self>) -> String {
        match with_files.and_then(|it| Some((it, self.as_read(table, it)?))) {
            Some((earlier, id)) => what_was_read(&earlier.checked, &earlier.checked.symbols[id]),
            None => {
                let checked = language::check(&mut self.sources.clone(), self.root, &[]);
                what_was_read(&checked, &self.checked.symbols[table])
            }
        }
    }

    /// The call that the cursor is in, and which argument it is at.
    pub fn signature(&self, file: FileId, offset: usize) -> Option<(Signature<'_>, usize)> {
        let cursor = Cursor::at(file, self.sources.text(file), self.items(file), offset)?;
        let EnclosingCall { function, argument } = cursor.context.call?;
        let function = self.sources.snippet(function);
        let signature = self.signature_of(self.visible().function(function)?)?;
        let repeats = signature.parameters.iter().position(|name| name.contains("..."));
        Some((signature, argument.min(repeats.unwrap_or(argument))))
    }

    fn signature_of(&self, target: Target) -> Option<Signature<'_>> {
        let (name, parameters, help) = match target {
            Target::Builtin(it) => {
                (it.name, it.parameters.split_terminator(", ").collect(), it.help)
            }
            Target::Function(it) => (it.name, it.parameters.to_vec(), it.help),
            Target::ShapeOperation(it) => (it.name, it.parameters.to_vec(), it.help),
            Target::Symbol(id) => {
                let symbol = &self.checked.symbols[id];
                let parameters = match symbol.kind {
                    SymbolKind::Block(BlockKind::Table) => {
                        self.checked.table_named(&symbol.name)?.parameters().to_vec()
                    }
                    kind if kind.is_callable() => {
                        symbol.parameters.iter().map(|it| &**it).collect()
                    }
                    _ => return None,
                };
                (&*symbol.name, parameters, symbol.doc.as_deref().unwrap_or_default())
            }
            _ => return None,
        };
        Some(Signature { name, parameters, help })
    }

    pub(super) fn help(&self, word: &str, meaning: WordMeaning) -> String {
        let target = match meaning {
            WordMeaning::Target(target) => target,
            WordMeaning::Keyword(keyword) => return keyword_help(keyword).into(),
            WordMeaning::ImportKeyword => return IMPORT_HELP.into(),
            WordMeaning::ClauseWord => return CLAUSE_HELP.into(),
            WordMeaning::Truth => return "A truth value.".into(),
            WordMeaning::Module(module) => {
                let header = module.text.lines().map_while(|line| line.strip_prefix("# "));
                return header.collect::<Vec<_>>().join("\n");
            }
        };
        if let Some(signature) = self.signature_of(target) {
            let heading = match target {
                Target::Symbol(id)
                    if self.checked.symbols[id].kind == SymbolKind::Declared(Keyword::Function) =>
                {
                    self.definition_text(id)
                }
                _ => signature.to_string(),
            };
            return page(&heading, [&documentation(signature.help)]);
        }
        match target {
            Target::Symbol(id) => self.symbol_help(id),
            Target::Unit => unit_help(word).unwrap_or_default(),
            Target::Coordinate if word == "t" => page(word, ["The time, in seconds."]),
            Target::Coordinate => page(word, ["A coordinate, in metres; 0 if the grid lacks it."]),
            Target::Block(kind) => page(kind.word, [kind.help, &key_list(kind.keys)]),
            Target::Choice(choice) => page(choice.word, [choice.help, &key_list(choice.keys)]),
            Target::Key(key) => {
                let default = key.default_description().map(|value| format!("Default: {value}."));
                let takes = format!("Takes {}.", key.accepts.description());
                page(key.name, [key.help, &takes, default.as_deref().unwrap_or("Required.")])
            }
            Target::Result(result) => page(word, [result.help, RESULT_HELP]),
            Target::Member(result) => page(word, [result.help, RESULT_HELP]),
            Target::LoopVariable(_) => page(word, ["Each entry of its list in turn."]),
            _ => page(word, ["An argument of this Function."]),
        }
    }

    fn symbol_help(&self, id: SymbolId) -> String {
        let (symbol, evaluated) = (&self.checked.symbols[id], self.checked.value(id));
        let value = evaluated.in_written_unit(&self.checked.graph);
        let heading = match &value {
            Some(value) if symbol.kind != SymbolKind::Declared(Keyword::SpaceTimeFunction) => {
                format!("{} {} = {value}", symbol.kind.word(), symbol.name)
            }
            _ => self.definition_text(id),
        };
        let unit = evaluated.si_unit().unwrap_or_default();
        let quantity = evaluated.dimension().map(|dimension| match unit.is_empty() {
            true => format!("This is {}.", dimension.quantity()),
            false => format!("This is {} ({unit}).", dimension.quantity()),
        });
        let in_si = value.as_ref().and_then(|_| self.in_si(evaluated, &unit));
        let in_si = in_si
            .filter(|it| !heading.ends_with(&format!("= {it}")))
            .map(|it| format!("In SI it is `{it}`."));
        let varies = match (evaluated.varies_in_space(), evaluated.varies_in_time()) {
            (true, _) if evaluated.uses_result() => "It uses results, and varies with space.",
            (false, _) if evaluated.uses_result() => "It uses results.",
            (true, true) => "It varies with space and time.",
            (true, false) => "It varies with space.",
            (false, true) => "It varies with time.",
            (false, false) if value.is_none() => "",
            (false, false) => "It does not vary.",
        };
        let facts = [quantity.as_deref(), in_si.as_deref(), Some(varies)];
        let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(" ");
        page(&heading, [&documentation(symbol.doc.as_deref().unwrap_or_default()), facts.trim()])
    }

    /// A constant value in its SI unit, with no prefix.
    fn in_si(&self, value: &Value, unit: &str) -> Option<String> {
        let number = |it| format!("{} {unit}", readable(it, Dimension::NONE)).trim_end().to_owned();
        value
            .content
            .written(&|node| self.checked.graph.as_constant(node), &|it, _| Some(number(it)))
    }

    /// The declaration or the block as it is written, cut short if it is long.
    fn definition_text(&self, id: SymbolId) -> String {
        const MOST_LINES: usize = 12;
        const MOST_CHARACTERS: usize = 600;
        let text = self.sources.snippet(self.checked.symbols[id].item_span).trim_end();
        let end = text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(at, _)| at);
        let end = text[..end].match_indices('\n').nth(MOST_LINES - 1).map_or(end, |(at, _)| at);
        if end == text.len() { text.to_owned() } else { format!("{} ...", text[..end].trim_end()) }
    }
}

/// The rows, columns and range of a Table, or else the reason why it has none.
fn what_was_read(checked: &Checked, table: &Symbol) -> String {
    if let Some(description) = checked.table_named(&table.name).and_then(|it| it.description()) {
        return format!("Read: {description}.");
    }
    let mut errors = checked.diagnostics.iter().filter(|it| it.is_error());
    let error = errors.find(|it| it.span.is_some_and(|span| table.item_span.contains(span)));
    format!("Nothing was read{}.", error.map(|it| format!(": {}", it.message)).unwrap_or_default())
}

/// A heading in a code block, then the paragraphs that are not empty.
fn page<const N: usize>(heading: &str, paragraphs: [&str; N]) -> String {
    let paragraphs = paragraphs.into_iter().filter(|paragraph| !paragraph.is_empty());
    paragraphs.fold(format!("```vsd\n{heading}\n```"), |page, paragraph| page + "\n\n" + paragraph)
}

/// A doc comment, with each example as a paragraph of code.
fn documentation(comment: &str) -> String {
    let line = |line: &str| match line.strip_prefix("Example: ") {
        Some(example) => format!("\nExample: `{example}`"),
        None => line.to_owned(),
    };
    comment.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn key_list(keys: &[Key]) -> String {
    let names: Vec<_> = keys.iter().map(|key| key.name).collect();
    if names.is_empty() { String::new() } else { format!("Keys: `{}`.", names.join("`, `")) }
}

fn unit_help(word: &str) -> Option<String> {
    let unit = UnitValue::named(word)?;
    let declared = |name| units::declared().iter().find(|declared| declared.name == name);
    let unprefixed = word.get(word.chars().next()?.len_utf8()..)?;
    let doc =
        &declared(word).or_else(|| declared(unprefixed).filter(|base| base.takes_prefixes))?.doc;
    let si =
        if unit.dimension == Dimension::PRESSURE { "Pa".into() } else { unit.dimension.unit() };
    let size = format!("1 {word} = {} {si}", all_digits(unit.in_si(1.0)));
    Some(page(size.trim_end(), [&documentation(doc)]))
}

fn keyword_help(keyword: Keyword) -> &'static str {
    match keyword {
        Keyword::Constant => "`Constant a = value`: fixed, and made of other Constants.",
        Keyword::Parameter => "`Parameter a = value`: `--set` and sweeps may replace it.",
        Keyword::SpaceTimeFunction => {
            "`SpaceTimeFunction f = formula`: may use the coordinates and `t`; used as plain `f`."
        }
        Keyword::Function => "`Function g(a, b) = formula`: checked anew at each call.",
        Keyword::Shape => "`Shape s = shape`: a region for conductors and dielectrics.",
        Keyword::Output => "`Output a = formula`: one number for each step, which may use results.",
        Keyword::Field => {
            "`Field f = formula`: one or three numbers at each node, which may use results."
        }
    }
}
