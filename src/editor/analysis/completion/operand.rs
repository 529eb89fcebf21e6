//! What the operand at the cursor must be. The key or the declaration says so for the whole value,
//! and each bracket and operator on the way to the cursor changes that.

use super::expected::{Expected, NUMBER, PLACE, PLAIN};
use super::request::Request;
use super::symbol_facts::Sort;
use crate::editor::analysis::cursor::BracketKind;
use crate::language::schema::fields::{INITIAL_EXPRESSION, INITIAL_FIELD};
use crate::language::schema::{BlockKind, Choice, Meaning, Type};
use crate::language::symbols::{SymbolId, Target};
use crate::language::syntax::{ItemKind, Token, TokenKind};
use crate::language::units::UnitValue;
use crate::model::dimension::Dimension;

impl Request<'_> {
    /// What is expected of an operand that lies between the offsets `start` and `end`.
    pub(super) fn expected(&self, start: usize, end: usize) -> Expected {
        let Some(brackets) = &self.cursor.brackets else { return Expected::default() };
        let (before, after) = (&self.cursor.before, &self.cursor.after);
        let up_to = |offset| &before[..before.partition_point(|token| token.start < offset)];
        let after = &after[after.partition_point(|token| token.start < end)..];
        let mut open = brackets.iter().filter(|it| !it.kind.is_clause()).count();
        let mut expected = self.whole_value();
        for bracket in brackets {
            if !bracket.kind.is_clause() {
                expected = self.operand(expected, up_to(bracket.start), past_closers(after, open));
                open -= 1;
            }
            expected = self.inside(expected, bracket.kind);
        }
        self.operand(expected, up_to(start), after.first())
    }

    fn whole_value(&self) -> Expected {
        let context = &self.cursor.context;
        match (context.key, &self.cursor.brackets.as_deref()) {
            (Some(key), _)
                if self.is_in(BlockKind::InitialCondition) && *key == INITIAL_EXPRESSION =>
            {
                Expected { dimension: self.initial_dimension(), ..Expected::of_key(&key.accepts) }
            }
            (Some(key), _) => Expected::of_key(&key.accepts),
            // The indices of a block.
            (None, Some([first, ..])) if first.kind == BracketKind::LoopList => {
                Expected::of_key(&Type::Truth)
            }
            (None, _) => {
                let expected = Expected::of_declaration(context.keyword);
                match self.annotated_dimension() {
                    Some(dimension) => expected.part(NUMBER, Some(dimension)),
                    None => expected,
                }
            }
        }
    }

    fn annotated_dimension(&self) -> Option<Dimension> {
        let ItemKind::Declaration(declaration) = &self.item()?.kind else { return None };
        Some(UnitValue::product(&declaration.annotation.as_ref()?.factors)?.dimension)
    }

    /// That of the field which an InitialCondition sets.
    fn initial_dimension(&self) -> Option<Dimension> {
        let field = self.given(&INITIAL_FIELD).unwrap_or("Phi");
        match Choice::find(INITIAL_FIELD.accepts.choices(), field).map(|choice| choice.meaning) {
            Some(Meaning::Field(field)) => field.dimension(&[]),
            _ => self.dimension_of_name(field),
        }
    }

    fn inside(&self, mut outer: Expected, bracket: BracketKind) -> Expected {
        match bracket {
            BracketKind::Parentheses => outer,
            BracketKind::List => {
                // A Constant or a Parameter may hold a list of faces.
                if outer.sorts == PLAIN && self.cursor.context.key.is_none() {
                    outer.sorts.push(Sort::Face);
                }
                Expected { list_depth: outer.list_depth.saturating_sub(1), ..outer }
            }
            BracketKind::Index => outer.part_like(&Type::Whole(0)),
            BracketKind::LoopList => outer.any_list(),
            BracketKind::LoopCondition => outer.part_like(&Type::Truth),
            BracketKind::Call { function, argument } => match self.visible.function(function) {
                Some(Target::Builtin(builtin)) => outer.argument_of_builtin(builtin, argument),
                Some(Target::Function(it)) => outer.argument_of_function(it.kind, argument),
                Some(Target::ShapeOperation(it)) => {
                    let key = argument.checked_sub(1).and_then(|at| it.argument_keys().get(at));
                    outer.part_like(key.map_or(&Type::Shape, |key| &key.accepts))
                }
                Some(Target::Symbol(id)) => self.argument_of_symbol(&outer, id, argument),
                _ => outer.part(PLAIN, None),
            },
        }
    }

    fn argument_of_symbol(&self, outer: &Expected, id: SymbolId, position: usize) -> Expected {
        let symbol = &self.deck.checked.symbols[id];
        if symbol.is_library {
            outer.part(NUMBER, None)
        } else if let Some(table) = self.deck.checked.table_named(&symbol.name) {
            outer.part(NUMBER, table.argument_dimension(position))
        } else if outer.allows_results() {
            // The Function may reduce one argument over another.
            let part = outer.part(&[PLAIN, PLACE].concat(), None);
            Expected { is_uniform: false, may_use_normal: true, ..part }
        } else if outer.takes(Sort::Shape) {
            outer.part(&[PLAIN, &[Sort::Shape]].concat(), None)
        } else {
            outer.part(PLAIN, None)
        }
    }

    /// What an operand must be, given the tokens on each side of it in an expression that must be
    /// `whole`.
    fn operand(&self, whole: Expected, tokens: &[Token], next: Option<&Token>) -> Expected {
        let before = without_signs(tokens);
        let previous = before.last().filter(|it| is_operator(it));
        let next = next.filter(|it| is_operator(it));
        let any = |is_wanted: fn(&Token) -> bool| previous.into_iter().chain(next).any(is_wanted);
        let of_neighbour = || self.dimension_of_term(&before[..before.len() - 1]);
        if previous.is_none() && next.is_none() && before.len() == tokens.len() {
            whole
        } else if !whole.takes(Sort::Number) {
            whole.part(&[], None)
        } else if any(is_tighter_than_sum) {
            whole.part(NUMBER, None)
        } else if any(|it| !is_sign(it)) {
            let neighbour = previous.filter(|it| it.kind == TokenKind::Operator && !it.is_word());
            whole.part(PLAIN, neighbour.and_then(|_| of_neighbour()))
        } else {
            let term = whole
                .part(NUMBER, whole.dimension.or_else(|| previous.and_then(|_| of_neighbour())));
            Expected {
                list_depth: whole.list_depth,
                is_whole_number: whole.is_whole_number,
                ..term
            }
        }
    }

    /// The dimension of the term with which the tokens end, if that is one name or one quantity.
    fn dimension_of_term(&self, tokens: &[Token]) -> Option<Dimension> {
        let (dimension, before) = match tokens {
            [before @ .., number, unit] if number.kind == TokenKind::Number => {
                (UnitValue::named(unit.text)?.dimension, before)
            }
            [before @ .., name] => (self.dimension_of_name(name.text)?, before),
            [] => return None,
        };
        let previous = without_signs(before).last();
        previous.is_none_or(|it| !is_tighter_than_sum(it) && it.text != ".").then_some(dimension)
    }

    fn dimension_of_name(&self, name: &str) -> Option<Dimension> {
        let is_variable = self.deck.variables().contains(&name);
        let target = self.visible.value(name).or(is_variable.then_some(Target::Coordinate))?;
        self.deck.dimension(name, target).filter(|_| !self.is_local(name))
    }
}

/// The token after `count` open brackets have closed.
fn past_closers<'t, 'a>(tokens: &'t [Token<'a>], mut count: usize) -> Option<&'t Token<'a>> {
    let mut rest = tokens.iter();
    while count > 0 {
        match rest.next()?.text {
            "(" | "[" | "{" => count += 1,
            ")" | "]" | "}" => count -= 1,
            _ => {}
        }
    }
    rest.next()
}

/// The tokens without the signs at their end that belong to the next operand.
fn without_signs<'t, 'a>(mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while let [before @ .., last] = tokens
        && is_sign(last)
        && before.last().is_none_or(|it| !it.ends_value())
    {
        tokens = before;
    }
    tokens
}

fn is_operator(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Operator | TokenKind::Not)
}

fn is_sign(token: &Token) -> bool {
    matches!(token.text, "+" | "-" | "\u{2212}")
}

fn is_tighter_than_sum(token: &Token) -> bool {
    matches!(token.text, "*" | "/" | "^" | "**")
}
