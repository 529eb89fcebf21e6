//! The formulas directly within a formula or a block, for walks that treat most kinds alike.

use super::tree::{Block, Clause, Expr, ExprKind, Selector};

impl Block {
    /// The lists of its indices, and the values of its keys.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let lists = self.indices.iter().map(|index| &index.list);
        lists.chain(self.fields.iter().map(|field| &field.value))
    }
}

impl Expr {
    /// Adds the formulas that this one is directly made of.
    pub fn push_parts<'a>(&'a self, parts: &mut Vec<&'a Self>) {
        match &self.kind {
            ExprKind::Number(_)
            | ExprKind::Quantity { .. }
            | ExprKind::Truth(_)
            | ExprKind::String(_)
            | ExprKind::Name(_)
            | ExprKind::Error => {}
            ExprKind::List(entries) | ExprKind::Call { arguments: entries, .. } => {
                parts.extend(entries);
            }
            ExprKind::Comprehension { entry, clauses } => {
                parts.push(entry);
                parts.extend(clauses.iter().map(|clause| match clause {
                    Clause::For(binding) => &binding.list,
                    Clause::If(condition) => condition,
                }));
            }
            ExprKind::Parenthesized(operand)
            | ExprKind::Sign { operand, .. }
            | ExprKind::Not { operand, .. } => parts.push(operand),
            ExprKind::Choice(block) => parts.extend(block.formulas()),
            ExprKind::Selection { whole, selectors } => {
                parts.push(whole);
                parts.extend(selectors.iter().filter_map(|selector| match selector {
                    Selector::Index(index, _) => Some(index),
                    Selector::Member(_) => None,
                }));
            }
            ExprKind::Chain { first, rest } => {
                parts.push(first);
                parts.extend(rest.iter().map(|link| &link.operand));
            }
            ExprKind::Power { base, exponents } => {
                parts.push(base);
                parts.extend(exponents.iter().map(|exponent| &exponent.operand));
            }
        }
    }
}
