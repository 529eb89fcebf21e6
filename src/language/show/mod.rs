//! Writes a checked deck back as one file, with its values evaluated and its defaults filled in.
//!
//! The result must run to the same bits. So a formula that varies stays as it was written, and so
//! do an indexed block, and a constant that no literal could stand for, such as one with an
//! unstated dimension.

mod refined;

use std::slice;

use rustc_hash::FxHashSet;

use super::check::checked::Checked;
use super::check::elaborate::elaborated::Evaluated;
use super::check::elaborate::state::side_tables::Substitution;
use super::check::elaborate::values::block::{ElaboratedBlock, WrittenBlock};
use super::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use super::check::elaborate::values::record::{Entry, EntryValue, Record};
use super::check::elaborate::values::value::{Content, Value};
use super::check::lower::solver::multigrid;
use super::check::resolve::symbols::{Symbol, SymbolId, SymbolKind, with_ids};
use super::schema::{
    BlockKind, BlockSchema, ENABLED, Key, Meaning, Specification, Type, external_fields, grid,
    settings, solver,
};
use super::syntax::Keyword;
use crate::compiler::expr::Operation;
use crate::diagnostic::source::{Sources, Span};
use crate::model::dimension::{Dimension, all_digits};
use crate::numerics::grid::CoordinateSystem;

/// The text of a deck that has no errors.
pub(crate) fn show(checked: &Checked, sources: &Sources) -> String {
    let own = || with_ids(&checked.symbols).filter(|(_, symbol)| !symbol.is_library);
    let names = own().map(|(_, symbol)| symbol.name.as_str()).collect();
    let printer = Printer { checked, sources, names };
    let modules = checked.files.iter().filter_map(|file| file.module);
    let imports =
        modules.filter(|it| !it.is_always_loaded()).map(|it| format!("Import {}\n", it.name));
    let declarations = own().filter_map(|(id, symbol)| printer.declaration(id, symbol));
    let mut paragraphs: Vec<String> = vec![imports.collect(), declarations.collect()];
    paragraphs.extend(printer.blocks());
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n")
}

struct Printer<'a> {
    checked: &'a Checked,
    sources: &'a Sources,
    /// The user's names, which a unit or a choice word must not be taken for.
    names: FxHashSet<&'a str>,
}

impl Printer<'_> {
    fn declaration(&self, id: SymbolId, symbol: &Symbol) -> Option<String> {
        let (word, name) = (symbol.kind.word(), &symbol.name);
        let text = match symbol.kind {
            SymbolKind::Block(_) => {
                format!(
                    "{word} {name} {}",
                    self.keys(None, &self.checked.evaluated.tables.get(&id)?.record)
                )
            }
            SymbolKind::Declared(Keyword::Constant | Keyword::Parameter) => {
                self.constant(symbol, self.checked.value(id))
            }
            SymbolKind::Declared(_) => self.source(symbol.item_span),
        };
        Some(format!("{}{text}\n", comment(symbol)))
    }

    fn constant(&self, symbol: &Symbol, value: &Value) -> String {
        let head = format!("{} {}", symbol.kind.word(), symbol.name);
        if let Some(literal) = self.literal(&value.content) {
            return format!("{head} = {literal}");
        }
        let is_overridden = symbol.definition.file != symbol.item_span.file;
        let written = match is_overridden {
            true => format!("{head} = {}", self.source(symbol.definition)),
            false => self.source(symbol.item_span),
        };
        match value.readable(&self.checked.graph) {
            Some(value) => format!("{written}  # {value}"),
            None => written,
        }
    }

    /// Literals that mean exactly what this value does, if there are any.
    fn literal(&self, content: &Content) -> Option<String> {
        let graph = &self.checked.graph;
        match content {
            Content::Text(text) => {
                Some(self.file_name_or(text.span, || format!("\"{}\"", text.text)))
            }
            Content::List(list) => {
                let entries: Option<Vec<_>> =
                    list.entries.iter().map(|it| self.literal(it)).collect();
                Some(format!("[{}]", entries?.join(", ")))
            }
            // A step function that is 0 makes a product 0 even if the other factor is not finite.
            // A literal 0 does not, so it cannot stand in.
            Content::Number(it) if graph.operation(it.node?) == Operation::ClosedStep => None,
            _ => {
                content.written(
                    &|node| graph.as_constant(node),
                    &|value, dimension| match dimension {
                        _ if !value.is_finite() => None,
                        InferredDimension::Zero => Some(all_digits(value)),
                        InferredDimension::Known(it, Evidence::Stated(_)) if !it.is_none() => {
                            self.quantity(value, it)
                        }
                        _ if dimension.unit().is_percent() => None,
                        InferredDimension::Known(it, Evidence::Dimensionless(_))
                            if it.is_none() =>
                        {
                            Some(format!("{} rad", all_digits(value)))
                        }
                        // A literal 0 would fit any dimension.
                        InferredDimension::Known(it, _) if it.is_none() && value != 0.0 => {
                            Some(all_digits(value))
                        }
                        _ => None,
                    },
                )
            }
        }
    }

    fn quantity(&self, value: f64, dimension: Dimension) -> Option<String> {
        let mut unit = dimension.has_whole_powers().then(|| dimension.unit())?;
        let mut later_words = unit.split(['*', '/', '^']).skip(1);
        // In `1 V/m`, `m` is ambiguous if the user has declared it, and in `1 V / 1 m` it is not.
        if later_words.any(|word| self.names.contains(word)) {
            unit = unit.replace('*', " * 1 ").replace('/', " / 1 ");
        }
        Some(format!("{} {unit}", all_digits(value)).trim_end().to_owned())
    }

    /// BasicSettings and the Grid, the other blocks in the deck's order, and a default solver.
    fn blocks(&self) -> Vec<String> {
        let Evaluated { blocks, written_blocks, .. } = &self.checked.evaluated;
        let mut instances = vec![Vec::new(); written_blocks.len()];
        let mut defaults = Vec::new();
        for block in blocks.iter() {
            match block.written {
                Some(written) => instances[written].push(block),
                None => defaults.push((block.kind, self.block(block))),
            }
        }
        let written = written_blocks.iter().zip(instances).map(|(written, instances)| {
            let text = match instances[..] {
                [only] if only.indices.is_none() && only.kind != BlockKind::Assert => {
                    self.block(only)
                }
                [_, ..] if written.kind == BlockKind::Refine && self.is_refined() => instances
                    .iter()
                    .map(|it| format!("Refine {}\n", self.keys(None, &it.record)))
                    .collect(),
                _ => self.as_written(written, &instances),
            };
            (written.kind, text)
        });
        let mut paragraphs: Vec<_> = written.chain(defaults).collect();
        paragraphs
            .sort_by_key(|&(kind, _)| (kind != BlockKind::BasicSettings, kind != BlockKind::Grid));
        paragraphs.into_iter().map(|(_, text)| text).collect()
    }

    /// An indexed block, a disabled one or an Assert. Comments give the numbers of each instance.
    fn as_written(&self, block: &WrittenBlock, instances: &[&ElaboratedBlock]) -> String {
        let doc = block.symbol.map(|symbol| comment(&self.checked.symbols[symbol]));
        let values = instances.iter().filter_map(|instance| {
            let suffix = &instance.indices.as_ref()?.suffix;
            let numbers = instance.record.filled().filter(|(_, entry)| {
                let first = entry.list().and_then(<[_]>::first).unwrap_or(entry);
                entry.is_written
                    && !entry.needs_source()
                    && (first.number().is_some() || first.whole().is_some())
            });
            let numbers: Vec<_> = numbers
                .map(|(key, entry)| format!("{} = {}", key.name, self.entry(&key.accepts, entry)))
                .collect();
            let line =
                format!("# {}: {}", instance.name.as_ref().unwrap_or(suffix), numbers.join("; "));
            (!numbers.is_empty()).then(|| line.replace(['\n', '\r'], " ") + "\n")
        });
        format!(
            "{}{}\n{}",
            doc.unwrap_or_default(),
            self.source(block.span),
            values.collect::<String>()
        )
    }

    fn block(&self, block: &ElaboratedBlock) -> String {
        let doc = block.symbol.map(|symbol| comment(&self.checked.symbols[symbol]));
        let name = block.name.as_ref().map(|name| format!(" {name}"));
        let (word, fields) = (BlockSchema::of(block.kind).word, self.keys(None, &block.record));
        format!("{}{word}{} {fields}\n", doc.unwrap_or_default(), name.unwrap_or_default())
    }

    /// The keys of a block, or of the choice that has this meaning, in their braces.
    fn keys(&self, meaning: Option<Meaning>, record: &Record) -> String {
        let fields = record.keys.iter().zip(&record.entries).filter_map(|(key, entry)| {
            let value = match entry {
                _ if is_redundant(meaning, key, record) => return None,
                Some(entry) => {
                    self.refined(key, entry).unwrap_or_else(|| self.entry(&key.accepts, entry))
                }
                None => self.implied(meaning, key, record)?,
            };
            Some(format!("{} = {value}", key.name))
        });
        let fields: Vec<_> = fields.collect();
        match fields.join("; ") {
            line if line.len() <= 60 && !line.contains('\n') => format!("{{ {line} }}"),
            _ => format!("{{\n  {}\n}}", fields.join("\n").replace('\n', "\n  ")),
        }
    }

    fn entry(&self, accepts: &Type, entry: &Entry) -> String {
        match &entry.value {
            EntryValue::Number { constant: Some(value), dimension, .. } => {
                let dimension = accepts.number().and_then(|it| it.dimension).or(dimension.stated());
                let literal = self.quantity(*value, dimension.unwrap_or(Dimension::NONE));
                literal.unwrap_or_else(|| self.source(entry.span))
            }
            EntryValue::Whole(value) => value.to_string(),
            EntryValue::Truth(value) => value.to_string(),
            EntryValue::Text(text) => self.file_name_or(text.span, || format!("\"{}\"", text.text)),
            EntryValue::List(entries) if !entry.needs_source() => match &entries[..] {
                [only]
                    if (matches!(only.value, EntryValue::Choice(..) | EntryValue::Shape(_))
                        || matches!(accepts, Type::Several(Type::Number(_))))
                        && only.span == entry.span =>
                {
                    self.entry(accepts, only)
                }
                _ => {
                    let entries: Vec<_> =
                        entries.iter().map(|it| self.entry(accepts, it)).collect();
                    format!("[{}]", entries.join(", "))
                }
            },
            EntryValue::Choice(choice, record) => {
                let is_hidden = entry.is_written && self.names.contains(choice.word);
                let word = if is_hidden { self.sources.snippet(record.span) } else { choice.word };
                match self.keys(Some(choice.meaning), record) {
                    fields if fields == "{  }" => word.into(),
                    fields => format!("{word} {fields}"),
                }
            }
            _ => self.source(entry.span),
        }
    }

    /// The value of a key that was left out, where the rest of the deck decides it.
    fn implied(&self, meaning: Option<Meaning>, key: &Key, record: &Record) -> Option<String> {
        let model = self.checked.model.as_ref()?;
        let axes =
            (model.grid.system == CoordinateSystem::Cartesian).then_some(model.grid.dimensions);
        match meaning {
            None if *key == grid::DEPTH && axes == Some(2) => Some("1 m".into()),
            None if *key == grid::AREA && axes == Some(1) => Some("1 m^2".into()),
            None if *key == settings::DUMP_FIELDS => {
                let fields = model.settings.dump_fields.iter().map(|&it| model.field_name(it));
                Some(format!("[{}]", fields.collect::<Vec<_>>().join(", ")))
            }
            Some(Meaning::Specification(Specification::Functions))
                if *key == external_fields::TIME_DEPENDENT =>
            {
                let entries =
                    record.filled().flat_map(|(_, it)| it.list().unwrap_or(slice::from_ref(it)));
                let mut components = entries.filter_map(Entry::formula);
                let varies = components.any(|it| self.checked.graph.dependence(it.root).on_time());
                Some(varies.to_string())
            }
            Some(Meaning::Multigrid) => preset_value(key, record),
            _ => None,
        }
    }

    /// The deck's own text, with its substitutions made.
    fn source(&self, span: Span) -> String {
        let (mut text, mut rest) = (String::new(), span);
        let (from, to) = (Span { end: 0, ..span }, Span { start: span.end, end: 0, ..span });
        for (&place, substitution) in self.checked.evaluated.substitutions.range(from..to) {
            if place.start >= rest.start && place.end <= span.end {
                text += self.sources.snippet(Span { end: place.start, ..rest });
                text += &self.substitute(place, substitution);
                rest.start = place.end;
            }
        }
        text + self.sources.snippet(rest)
    }

    /// The substitution for the file name at `span`, if it is one.
    fn file_name_or(&self, span: Span, otherwise: impl FnOnce() -> String) -> String {
        match self.checked.evaluated.substitutions.get(&span) {
            Some(substitution @ Substitution::FileName(_)) => self.substitute(span, substitution),
            _ => otherwise(),
        }
    }

    fn substitute(&self, span: Span, substitution: &Substitution) -> String {
        match substitution {
            Substitution::Value(accepts, entry) => self.entry(accepts, entry),
            Substitution::FileName(name) => {
                let path = self.sources.resolve(span.file, name);
                format!("\"{}\"", std::path::absolute(&path).unwrap_or(path).display())
            }
        }
    }
}

/// Whether a key would say nothing, or would conflict with one that the deck sets.
fn is_redundant(meaning: Option<Meaning>, key: &Key, record: &Record) -> bool {
    let is_single_component = meaning == Some(Meaning::Specification(Specification::Functions))
        && external_fields::SINGLE_COMPONENTS.contains(key);
    *key == ENABLED || is_single_component && record.get(&external_fields::VECTOR).is_some()
}

/// The value that the multigrid preset gives a key.
fn preset_value(key: &Key, record: &Record) -> Option<String> {
    let options = multigrid(record)?;
    if *key == solver::MAXIMUM_LEVELS {
        Some(options.maximum_levels.to_string())
    } else if *key == solver::SMOOTHER_SWEEPS {
        Some(options.smoother_sweeps.to_string())
    } else {
        let meanings =
            [Meaning::Smoother(options.smoother), Meaning::Decreasing(options.decreasing)];
        Some(meanings.into_iter().find_map(|meaning| key.choice(meaning))?.word.into())
    }
}

fn comment(symbol: &Symbol) -> String {
    symbol.doc.iter().flat_map(|doc| doc.lines()).map(|line| format!("# {line}\n")).collect()
}
