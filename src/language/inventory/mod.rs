//! The evaluated values that decide a run's results, and how those of two decks differ.
//!
//! A run stores its inventory, so that a restart can tell whether the deck has changed.

mod digest;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::check::checked::Checked;
use super::check::elaborate::values::block::ElaboratedBlock;
use super::check::elaborate::values::record::{Entry, EntryValue};
use super::check::resolve::symbols::{Symbol, SymbolId, Target, with_ids};
use super::schema::{BlockKind, BlockSchema, ENABLED, Key, external_fields, particles, settings};
use crate::diagnostic::excerpt;
use crate::diagnostic::source::{Sources, Span};
use crate::model::dimension::{Dimension, readable};
use digest::{Digests, hash};

/// These keys only say how long a run goes on and what it writes.
const WITHOUT_EFFECT: [Key; 8] = [
    // Only enabled blocks are listed.
    ENABLED,
    settings::NUMBER_OF_STEPS,
    settings::STOP_WHEN,
    settings::STEPS_BETWEEN_HISTORY_ROWS,
    settings::STEPS_BETWEEN_DUMPS,
    settings::DUMP_FIELDS,
    settings::DUMP_NODAL_FIELDS,
    external_fields::DESCRIPTION,
];

/// Whether a saved state would have no meaning with another value of this key.
fn is_frozen(kind: BlockKind, key: &Key) -> bool {
    match kind {
        BlockKind::BasicSettings => *key == settings::TIME_STEP,
        BlockKind::Particles => *key == particles::CHARGE || *key == particles::MASS,
        _ => false,
    }
}

/// It leaves out the Grid, which every dump describes itself.
#[derive(Serialize, Deserialize)]
pub(crate) struct Inventory {
    /// Another release may give the same value another digest.
    release: String,
    /// The declarations that the keys use, directly or through others.
    declarations: Vec<InventoryItem>,
    /// The title and the keys of each block, and the formula of each Output and Field.
    blocks: Vec<(String, Vec<InventoryItem>)>,
}

#[derive(Serialize, Deserialize)]
struct InventoryItem {
    name: String,
    /// The value as a message shows it. Two that read alike may still differ.
    text: String,
    digest: u64,
    is_frozen: bool,
}

/// Each is a clause such as "`V0` was 5 kV, and is now 1 V".
#[derive(Default)]
pub(crate) struct Differences {
    /// Those that make a saved state meaningless.
    pub frozen: Vec<String>,
    pub others: Vec<String>,
}

impl Inventory {
    /// `None` for a deck with errors or no blocks.
    pub(crate) fn of(checked: &Checked, sources: &Sources) -> Option<Self> {
        let model = checked.model.as_ref()?;
        let digests = Digests::new(checked, sources);
        let (mut blocks, mut unnamed) = (Vec::new(), FxHashMap::default());
        for block in checked.evaluated.blocks.iter().filter(|it| {
            !matches!(it.kind, BlockKind::Grid | BlockKind::Refine | BlockKind::Assert)
        }) {
            let listed = |(key, entry): (&Key, &Entry)| InventoryItem {
                name: key.name.to_owned(),
                text: shown(key, entry, sources),
                digest: digests.of_entry(key, entry),
                is_frozen: is_frozen(block.kind, key),
            };
            blocks.push((title(block, &mut unnamed), effective_keys(block).map(listed).collect()));
        }
        for (id, symbol) in declared_results(checked) {
            let text = quoted(symbol.definition, sources);
            let digest = digests.of_value(checked.value(id));
            let formula = InventoryItem { name: "formula".into(), text, digest, is_frozen: false };
            blocks.push((format!("{} `{}`", symbol.kind.word(), symbol.name), vec![formula]));
        }
        if !model.particles.is_empty() {
            // A stopped particle records its conductor by number, so their order matters.
            let digest = hash(model.conductors().map(|it| &it.name).collect::<Vec<_>>());
            let order = InventoryItem {
                name: "order".into(),
                text: String::new(),
                digest,
                is_frozen: false,
            };
            blocks.push(("the conductors".to_owned(), vec![order]));
        }
        let declaration = |(id, symbol): (SymbolId, &Symbol)| InventoryItem {
            name: symbol.name.clone(),
            text: checked.value(id).readable(&checked.graph).unwrap_or_default(),
            digest: digests.of_value(checked.value(id)),
            is_frozen: false,
        };
        let declarations = used_symbols(checked).map(declaration).collect();
        Some(Self { release: env!("CARGO_PKG_VERSION").to_owned(), declarations, blocks })
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// `None` unless this release wrote the text.
    pub(crate) fn from_json(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|it: &Self| it.release == env!("CARGO_PKG_VERSION"))
    }

    pub(crate) fn differences_from(&self, old: &Self) -> Differences {
        let mut found = Differences::default();
        let blocks = pairs(&old.blocks, &self.blocks, |(title, _)| title);
        for (title, old, new) in blocks {
            let (Some((_, old)), Some((_, new))) = (old, new) else {
                found
                    .others
                    .push(format!("{title} is {}", if new.is_some() { "new" } else { "gone" }));
                continue;
            };
            for (key, old, new) in pairs(old, new, |key| &key.name) {
                let is_frozen = new.is_some_and(|key| key.is_frozen);
                let list = if is_frozen { &mut found.frozen } else { &mut found.others };
                list.extend(
                    change(old, new).map(|change| format!("the `{key}` of {title} {change}")),
                );
            }
        }
        // A declaration matters only through the keys, but it is what the user must put right.
        if !found.others.is_empty() {
            let declarations = pairs(&old.declarations, &self.declarations, |it| &it.name);
            let causes = declarations.filter_map(|(name, old, new)| {
                Some(format!("`{name}` {}", change(Some(old?), Some(new?))?))
            });
            found.others.splice(..0, causes);
        }
        found
    }
}

/// Matches the entries of two lists by name.
fn pairs<'a, T>(
    old: &'a [T],
    new: &'a [T],
    name: fn(&T) -> &String,
) -> impl Iterator<Item = (&'a String, Option<&'a T>, Option<&'a T>)> {
    let by_name = |list: &'a [T]| list.iter().map(|it| (name(it), it)).collect::<FxHashMap<_, _>>();
    let (in_old, in_new) = (by_name(old), by_name(new));
    let gone = old.iter().filter(move |it| !in_new.contains_key(name(it)));
    let present = new.iter().map(move |it| (name(it), in_old.get(name(it)).copied(), Some(it)));
    present.chain(gone.map(move |it| (name(it), Some(it), None)))
}

/// Such as "was 5 kV, and is now 1 V"; `None` if the two are the same.
fn change(old: Option<&InventoryItem>, new: Option<&InventoryItem>) -> Option<String> {
    if old.map(|it| it.digest) == new.map(|it| it.digest) {
        return None;
    }
    let [old, new] = [old, new].map(|it| it.map_or("left out", |it| &it.text));
    let is_informative = old != new && !old.is_empty() && !new.is_empty();
    Some(if is_informative {
        format!("was {old}, and is now {new}")
    } else {
        "has changed".to_owned()
    })
}

fn title(block: &ElaboratedBlock, unnamed: &mut FxHashMap<&'static str, usize>) -> String {
    let kind = BlockSchema::of(block.kind);
    match &block.name {
        _ if kind.is_single() => kind.word.to_owned(),
        Some(name) => format!("{} `{name}`", kind.word),
        None => {
            let number = unnamed.entry(kind.word).and_modify(|count| *count += 1).or_insert(1);
            format!("unnamed {} {number}", kind.word)
        }
    }
}

fn effective_keys(block: &ElaboratedBlock) -> impl Iterator<Item = (&'static Key, &Entry)> {
    block.record.filled().filter(|(key, _)| !WITHOUT_EFFECT.contains(key))
}

/// Empty where there is nothing short to show.
fn shown(key: &Key, entry: &Entry, sources: &Sources) -> String {
    match entry.value {
        EntryValue::Number { constant: Some(value), dimension, .. } => {
            let dimension = key.accepts.number().and_then(|it| it.dimension).or(dimension.stated());
            readable(value, dimension.unwrap_or(Dimension::NONE))
        }
        EntryValue::Whole(value) => value.to_string(),
        EntryValue::Truth(value) => value.to_string(),
        _ if entry.is_written => quoted(entry.span, sources),
        _ => String::new(),
    }
}

fn quoted(span: Span, sources: &Sources) -> String {
    let words: Vec<_> = sources.snippet(span).split_whitespace().take(60).collect();
    format!("`{}`", excerpt(&words.join(" ")))
}

fn declared_results(checked: &Checked) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    with_ids(&checked.symbols).filter(|(_, symbol)| symbol.kind.is_declared_result())
}

/// The user's declarations that the effective keys, the Outputs and the Fields use,
/// directly or through others.
fn used_symbols(checked: &Checked) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    let mut references: Vec<(Span, SymbolId)> = Vec::new();
    for reference in &checked.references {
        if let Target::Symbol(symbol) = reference.target {
            references.push((reference.span, symbol));
        }
    }
    references.sort_unstable();
    let entries = checked.evaluated.blocks.iter().flat_map(effective_keys).map(|(_, entry)| entry);
    let mut pending: Vec<Span> = entries.filter(|it| it.is_written).map(|it| it.span).collect();
    pending.extend(declared_results(checked).map(|(_, symbol)| symbol.definition));
    // The instances of a block share their text.
    pending.sort_unstable();
    pending.dedup();
    let mut used = FxHashSet::default();
    while let Some(span) = pending.pop() {
        let from =
            references.partition_point(|(at, _)| (at.file, at.start) < (span.file, span.start));
        let within = references[from..]
            .iter()
            .take_while(|(at, _)| at.file == span.file && at.end <= span.end);
        let new = within.filter(|(_, symbol)| used.insert(*symbol));
        pending.extend(new.map(|&(_, symbol)| checked.symbols[symbol].definition));
    }
    with_ids(&checked.symbols).filter(move |(id, symbol)| {
        used.contains(id) && !symbol.is_library && !symbol.kind.is_declared_result()
    })
}
