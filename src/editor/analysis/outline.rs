//! What a file declares, and the values of its constant formulas.

use super::Analysis;
use super::word::{Category, WordMeaning};
use crate::diagnostic::source::{FileId, Span};
use crate::language::symbols::Target;
use crate::language::syntax::{BlockField, Expr, ExprKind, Item, ItemKind, Name};

pub(crate) struct OutlineEntry<'a> {
    pub name: &'a Name,
    pub detail: &'a str,
    pub category: Category,
    pub span: Span,
    pub children: Vec<OutlineEntry<'a>>,
}

/// The value of a formula, which an editor shows after it.
pub(crate) struct ComputedValue {
    pub formula: Span,
    pub value: String,
}

impl Analysis {
    pub fn outline(&self, file: FileId) -> Vec<OutlineEntry<'_>> {
        self.items(file).iter().filter_map(|item| self.item_entry(item)).collect()
    }

    fn item_entry<'a>(&self, item: &'a Item) -> Option<OutlineEntry<'a>> {
        let (name, detail, category, children) = match &item.kind {
            ItemKind::Declaration(declaration) => {
                let name = &declaration.name;
                let Span { file, start, .. } = name.span;
                let category = self.category(self.word_at(file, start as usize)?.meaning);
                (name, declaration.keyword.as_str(), category, Vec::new())
            }
            ItemKind::Block(block) => {
                let name = block.name.as_ref().unwrap_or(&block.kind);
                (
                    name,
                    &*block.kind.text,
                    Category::Block,
                    block.fields.iter().map(key_entry).collect(),
                )
            }
            ItemKind::Import(_) | ItemKind::Broken { .. } => return None,
        };
        Some(OutlineEntry { name, detail, category, span: item.span, children })
    }

    /// Each declared formula whose value is constant but not a literal, with that value.
    pub fn computed_values(&self, file: FileId) -> impl Iterator<Item = ComputedValue> {
        self.items(file).iter().filter_map(move |item| {
            let ItemKind::Declaration(declaration) = &item.kind else { return None };
            let word = self.word_at(file, declaration.name.span.start as usize)?;
            let WordMeaning::Target(Target::Symbol(id)) = word.meaning else { return None };
            let value = self.checked.value(id).in_written_unit(&self.checked.graph)?;
            let formula = declaration.value.span;
            (!is_literal(&declaration.value)).then_some(ComputedValue { formula, value })
        })
    }
}

fn key_entry(BlockField { key, value }: &BlockField) -> OutlineEntry<'_> {
    let span = key.span.to(value.span);
    OutlineEntry { name: key, detail: "", category: Category::Key, span, children: Vec::new() }
}

fn is_literal(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Number(_)
        | ExprKind::Quantity { .. }
        | ExprKind::Truth(_)
        | ExprKind::String(_) => true,
        ExprKind::Sign { operand, .. } => is_literal(operand),
        ExprKind::List(entries) => entries.iter().all(is_literal),
        _ => false,
    }
}
