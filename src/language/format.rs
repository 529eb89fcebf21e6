//! Gives the formatter the schema's spelling of kinds of block, keys, and the words that keys take.

use rustc_hash::FxHashSet;

use super::schema::{BlockKind, BlockSchema, Choice, Key, SHAPES, Type};
use super::syntax::{self, Block, Clause, Expr, ExprKind, File, Import, Item, ItemKind, Spellings};
use super::units::always_joins;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::FileId;

/// The text in standard form, or its syntax errors.
pub(crate) fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    syntax::format(file, text, &always_joins, spellings)
}

fn spellings(file: &File) -> Spellings {
    let mut speller = Speller::default();
    file.items.iter().for_each(|item| speller.item(item));
    while let Some((formula, accepts)) = speller.pending.pop() {
        speller.formula(formula, accepts);
    }
    let Speller { mut spellings, bare_words, declared, .. } = speller;
    let is_whole_deck = is_whole_deck(file);
    for BareWord { start, written, standard, may_be_declared_elsewhere } in bare_words {
        // Letter case matters in names, so neither spelling may be one.
        let may_be_name = declared.contains(written)
            || declared.contains(standard)
            || may_be_declared_elsewhere && !is_whole_deck;
        if !may_be_name {
            spellings.insert(start, standard);
        }
    }
    spellings
}

/// Whether the file declares every name that it uses: it has the Grid, and imports no other file.
fn is_whole_deck(file: &File) -> bool {
    let is_grid = |item: &Item| match &item.kind {
        ItemKind::Block(block) => {
            BlockSchema::find(&block.kind.text).is_some_and(|it| it.kind == BlockKind::Grid)
        }
        _ => false,
    };
    let imports_file = |item: &Item| matches!(item.kind, ItemKind::Import(Import::File(_)));
    file.items.iter().any(is_grid) && !file.items.iter().any(imports_file)
}

/// A word that a key takes, with no braces to tell it from a name.
struct BareWord<'a> {
    start: usize,
    written: &'a str,
    standard: &'static str,
    /// Whether the key also takes the name of a Shape or a field, which another file may declare.
    may_be_declared_elsewhere: bool,
}

#[derive(Default)]
struct Speller<'a> {
    spellings: Spellings,
    bare_words: Vec<BareWord<'a>>,
    /// The file's own names, with its loop variables.
    declared: FxHashSet<&'a str>,
    /// The formulas still to be read, each with the type of its key if it stands directly at one.
    pending: Vec<(&'a Expr, Option<&'static Type>)>,
}

impl<'a> Speller<'a> {
    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Declaration(declaration) => {
                self.declared.insert(&declaration.name.text);
                self.pending.push((&declaration.value, None));
            }
            ItemKind::Block(block) => {
                self.block(block, BlockSchema::find(&block.kind.text).map(|it| (it.word, it.keys)));
            }
            ItemKind::Import(_) | ItemKind::Broken { .. } => {}
        }
    }

    /// `schema` is the word and the keys of the block's kind, if there is such a kind.
    fn block(&mut self, block: &'a Block, schema: Option<(&'static str, &'static [Key])>) {
        self.spellings.extend(schema.map(|(word, _)| (block.kind.span.start as usize, word)));
        self.declared.extend(block.name.iter().map(|name| &*name.text));
        for index in &block.indices {
            self.declared.insert(&index.variable.text);
            self.pending.push((&index.list, None));
        }
        for field in &block.fields {
            let key = schema.and_then(|(_, keys)| Key::find(keys, &field.key.text));
            self.spellings.extend(key.map(|key| (field.key.span.start as usize, key.name)));
            self.pending.push((&field.value, key.map(|key| &key.accepts)));
        }
    }

    fn formula(&mut self, formula: &'a Expr, accepts: Option<&'static Type>) {
        let choices = accepts.map_or(&[][..], Type::choices);
        let each = accepts.map(|it| if let Type::Several(each) = it { *each } else { it });
        let mut parts = Vec::new();
        formula.push_parts(&mut parts);
        // How many of the parts are entries of a list, and so stand at the key too.
        let entries = match (&formula.kind, each) {
            (ExprKind::Choice(block), _) => {
                let word = &block.kind.text;
                let choice = Choice::find(choices, word).or_else(|| Choice::find(SHAPES, word));
                return self.block(block, choice.map(|it| (spelling(it, word), it.keys)));
            }
            (ExprKind::Name(written), Some(each @ (Type::Choice(_) | Type::Declared(..)))) => {
                self.bare_words.extend(Choice::find(choices, written).map(|choice| BareWord {
                    start: formula.span.start as usize,
                    written,
                    standard: spelling(choice, written),
                    may_be_declared_elsewhere: each.declared().is_some(),
                }));
                0
            }
            (ExprKind::List(entries), _) => entries.len(),
            (ExprKind::Comprehension { clauses, .. }, _) => {
                self.declared.extend(clauses.iter().filter_map(|clause| match clause {
                    Clause::For(binding) => Some(&*binding.variable.text),
                    Clause::If(_) => None,
                }));
                1
            }
            _ => 0,
        };
        let several = accepts.filter(|it| matches!(it, Type::Several(_)));
        let typed = |(position, part)| (part, several.filter(|_| position < entries));
        self.pending.extend(parts.into_iter().enumerate().map(typed));
    }
}

/// The long or the short spelling of a choice, whichever was written.
fn spelling(choice: &Choice, written: &str) -> &'static str {
    choice.short.filter(|short| short.eq_ignore_ascii_case(written)).unwrap_or(choice.word)
}
