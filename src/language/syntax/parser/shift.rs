//! Moves every span in an item, for when the text before it has changed in length.
//!
//! The patterns name all fields, so that a new span in the tree cannot be forgotten here.

use crate::diagnostic::source::Span;
use crate::language::syntax::{
    Binding, Block, BlockField, Clause, Declaration, Exponent, Expr, ExprKind, Import, Item,
    ItemKind, Link, Name, Selector, Unit, UnitFactor,
};

/// A move by this many bytes.
#[derive(Clone, Copy)]
pub(super) struct Shift(pub i32);

impl Shift {
    pub fn span(self, span: &mut Span) {
        span.start = span.start.wrapping_add_signed(self.0);
        span.end = span.end.wrapping_add_signed(self.0);
    }

    pub fn item(self, Item { span, doc: _, kind, has_mistake: _ }: &mut Item) {
        self.span(span);
        match kind {
            ItemKind::Declaration(declaration) => self.declaration(declaration),
            ItemKind::Import(Import::Module(name) | Import::File(name)) => self.name(name),
            ItemKind::Block(block) => self.block(block),
            ItemKind::Broken { names } => names.iter_mut().for_each(|name| self.name(name)),
        }
    }

    fn declaration(self, declaration: &mut Declaration) {
        let Declaration { keyword: _, name, parameters, annotation, value } = declaration;
        self.name(name);
        parameters.iter_mut().flatten().for_each(|parameter| self.name(parameter));
        annotation.iter_mut().for_each(|unit| self.unit(unit));
        self.expr(value);
    }

    fn block(self, Block { kind, name, indices, fields, body, is_incomplete: _ }: &mut Block) {
        self.name(kind);
        name.iter_mut().for_each(|name| self.name(name));
        indices.iter_mut().for_each(|index| self.binding(index));
        for BlockField { key, value } in fields {
            self.name(key);
            self.expr(value);
        }
        self.span(body);
    }

    fn binding(self, Binding { variable, list }: &mut Binding) {
        self.name(variable);
        self.expr(list);
    }

    fn name(self, Name { text: _, span }: &mut Name) {
        self.span(span);
    }

    fn unit(self, Unit { span, factors }: &mut Unit) {
        self.span(span);
        factors.iter_mut().for_each(|UnitFactor { word, power: _ }| self.name(word));
    }

    fn expr(self, Expr { span, kind }: &mut Expr) {
        use ExprKind::*;
        self.span(span);
        match kind {
            Number(_) | Truth(_) | String(_) | Name(_) | Error => {}
            Quantity { number: _, number_span, unit } => {
                self.span(number_span);
                self.unit(unit);
            }
            List(entries) => entries.iter_mut().for_each(|entry| self.expr(entry)),
            Comprehension { entry, clauses } => {
                self.expr(entry);
                clauses.iter_mut().for_each(|clause| self.clause(clause));
            }
            Parenthesized(operand)
            | Sign { negative: _, operand }
            | Not { inverted: _, operand } => self.expr(operand),
            Call { function, arguments } => {
                self.name(function);
                arguments.iter_mut().for_each(|argument| self.expr(argument));
            }
            Choice(block) => self.block(block),
            Selection { whole, selectors } => {
                self.expr(whole);
                selectors.iter_mut().for_each(|selector| self.selector(selector));
            }
            Chain { first, rest } => {
                self.expr(first);
                rest.iter_mut().for_each(|Link { operator: _, operand }| self.expr(operand));
            }
            Power { base, exponents } => {
                self.expr(base);
                for Exponent { negative: _, operand } in exponents {
                    self.expr(operand);
                }
            }
        }
    }

    fn clause(self, clause: &mut Clause) {
        match clause {
            Clause::For(binding) => self.binding(binding),
            Clause::If(condition) => self.expr(condition),
        }
    }

    fn selector(self, selector: &mut Selector) {
        match selector {
            Selector::Index(index, span) => {
                self.expr(index);
                self.span(span);
            }
            Selector::Member(name) => self.name(name),
        }
    }
}
