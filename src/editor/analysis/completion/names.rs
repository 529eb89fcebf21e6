//! What may start an operand: names, functions, and the words of a key.

use super::expected::Expected;
use super::offer::{Completion, Snippet};
use super::request::Request;
use super::symbol_facts::{DependencySet, Sort, SymbolFacts};
use crate::compiler::expr::{BUILTINS, DimensionRule};
use crate::editor::analysis::Analysis;
use crate::editor::analysis::cursor::BracketKind;
use crate::editor::analysis::word::{Category, WordMeaning};
use crate::language::schema::results::{GlobalResult, RESULTS};
use crate::language::schema::{BlockKind, FUNCTIONS, SHAPE_OPERATIONS, ShapeOperator};
use crate::language::symbols::{SymbolId, Target, with_ids};
use crate::language::{Content, Dependency};

/// Help makes up most of an answer, so of a large deck's names only this many get it.
const MOST_WITH_HELP: usize = 400;

/// The order of the list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It has the dimension that is needed, or is the sort of thing that the key names.
    Fits,
    /// It has that dimension, but is a list where a number is needed, or the reverse.
    NearlyFits,
    Local,
    Choice,
    Own,
    /// The user's, and of use here only as a factor.
    OtherDimension,
    BuiltIn,
}

impl Request<'_> {
    pub(super) fn values(&self) -> Vec<Completion> {
        if self.follows_operand() {
            return Vec::new();
        }
        let expected = self.expected(self.cursor.word.start, self.cursor.word.end);
        let mut ranked = Vec::new();
        if !expected.sorts.is_empty() || expected.takes_field {
            let locals = self.locals.iter();
            ranked
                .extend(locals.map(|(name, it)| (Rank::Local, self.deck.offer_target(name, *it))));
            ranked.extend(self.symbols(&expected));
        }
        ranked.extend(self.choices(&expected).into_iter().map(|it| (Rank::Choice, it)));
        if expected.takes(Sort::Truth) {
            let rank = if self.cursor.context.key.is_some() { Rank::Fits } else { Rank::BuiltIn };
            ranked.extend(
                ["true", "false"].map(|it| (rank, self.deck.offer(it, WordMeaning::Truth))),
            );
        }
        ranked.extend(self.built_in_names(&expected));
        ranked.sort_by_key(|(rank, _)| *rank);
        let all = ranked.into_iter().map(|(_, completion)| completion);
        all.chain(self.importable_names(&expected)).map(|it| self.with_call(it)).collect()
    }

    /// Whether only an operator could come next, as in `gap |`.
    fn follows_operand(&self) -> bool {
        self.cursor.before.last().is_some_and(|previous| {
            let is_clause_word =
                ["in", "if"].iter().any(|it| previous.text.eq_ignore_ascii_case(it));
            previous.ends_value() && !is_clause_word || previous.text == "%"
        })
    }

    /// Whether what stands before the dot may be an electrode whose results can be used here.
    pub(super) fn follows_electrode(&self) -> bool {
        let [.., owner, _] = self.cursor.before[..] else { return false };
        let declared = self.visible.value(owner.text).filter(|_| !self.is_local(owner.text));
        declared.is_none_or(|it| self.deck.sort(it, &self.visible) == Some(Sort::Electrode))
            && self.expected(self.cursor.word.start, self.cursor.word.end).allows_results()
    }

    /// The deck's names that may be used here, without those that would make a cycle.
    fn symbols(&self, expected: &Expected) -> Vec<(Rank, Completion)> {
        let (deck, facts) = (self.deck, SymbolFacts::new(self.deck));
        let symbols = &deck.checked.symbols;
        let item = self.item().map(|item| item.span);
        let own = with_ids(symbols).find(|(_, symbol)| Some(symbol.item_span) == item);
        let makes_cycle = facts.dependents(own.map(|(id, _)| id));
        let is_offered = |&id: &SymbolId| {
            !makes_cycle[id.index()]
                && (symbols[id].kind.is_callable() || !self.is_local(&symbols[id].name))
                && expected.allows(facts.dependencies(id))
                && self.is_of_wanted_sort(id, expected)
                && !self.is_unavailable_block(id)
        };
        let ids = self.visible.ids().filter(is_offered);
        let mut ranked: Vec<_> =
            ids.map(|id| (self.rank(id, expected), symbols[id].is_library, id)).collect();
        ranked.sort();
        let offer = |(position, (rank, is_library, id)): (usize, (Rank, bool, SymbolId))| {
            let (name, meaning) = (&symbols[id].name, WordMeaning::Target(Target::Symbol(id)));
            match is_library || position < MOST_WITH_HELP {
                true => (rank, deck.offer(name, meaning)),
                false => (rank, Completion::new(name, deck.category(meaning))),
            }
        };
        ranked.into_iter().enumerate().map(offer).collect()
    }

    fn is_of_wanted_sort(&self, id: SymbolId, expected: &Expected) -> bool {
        let kind = self.deck.checked.symbols[id].kind;
        if expected.takes_field {
            return kind.is_given_field()
                || kind.is_field() && !self.is_in(BlockKind::InitialCondition);
        }
        let takes_number = expected.takes(Sort::Number);
        match self.deck.sort(Target::Symbol(id), &self.visible) {
            None => true,
            Some(Sort::Number | Sort::Truth) => takes_number,
            // It is followed by one of its results, as in `anode.charge`.
            Some(Sort::Electrode) if takes_number && expected.allows_results() => true,
            Some(sort) => {
                let may_be_list = kind.is_callable() || self.deck.holds_list(id);
                expected.takes(sort) && (may_be_list || expected.list_depth == 0)
            }
        }
    }

    /// Whether it is a disabled block outside any `if`, or a circuit that feeds another electrode.
    fn is_unavailable_block(&self, id: SymbolId) -> bool {
        let Content::Block(block) = &self.deck.checked.value(id).content else { return false };
        let mut brackets = self.cursor.brackets.iter().flatten();
        if brackets.any(|it| matches!(it.kind, BracketKind::Call { function: "if", .. })) {
            return false;
        }
        let is_used = || self.is_written(|it| matches!(it, Target::Symbol(used) if used == id));
        !block.is_enabled || block.kind == BlockKind::ExternalCircuit && is_used()
    }

    fn rank(&self, id: SymbolId, expected: &Expected) -> Rank {
        let (symbol, target) = (&self.deck.checked.symbols[id], Target::Symbol(id));
        let is_nested_rightly = self.deck.holds_list(id) == (expected.list_depth > 0);
        let is_named_sort = || match self.deck.sort(target, &self.visible) {
            Some(Sort::Circuit) => true,
            Some(Sort::Truth) => self.cursor.context.key.is_some() && expected.takes(Sort::Truth),
            sort => sort.is_some() && !expected.takes(Sort::Number) && !symbol.kind.is_callable(),
        };
        match self.deck.dimension(&symbol.name, target).zip(expected.dimension) {
            Some((found, needed)) if found == needed && is_nested_rightly => Rank::Fits,
            Some((found, needed)) if found == needed => Rank::NearlyFits,
            _ if symbol.is_library => Rank::BuiltIn,
            Some((found, _)) if !found.is_none() => Rank::OtherDimension,
            _ if is_named_sort() => Rank::Fits,
            _ => Rank::Own,
        }
    }

    /// The coordinates, the results and the built-in functions that may be used here.
    fn built_in_names(&self, expected: &Expected) -> Vec<(Rank, Completion)> {
        let variables = self.deck.variables().iter().map(|&name| (name, Target::Coordinate));
        let values = variables.chain(RESULTS.iter().map(|it| (it.word, Target::Result(it))));
        let values =
            values.filter(|(it, _)| !self.is_local(it) && !self.visible.declares(it, false));
        let functions = (SHAPE_OPERATIONS.iter().map(|it| (it.name, Target::ShapeOperation(it))))
            .chain(BUILTINS.iter().map(|it| (it.name, Target::Builtin(it))))
            .chain(FUNCTIONS.iter().map(|it| (it.name, Target::Function(it))));
        let all = values.chain(functions.filter(|(it, _)| !self.visible.declares(it, true)));
        let offer = |(word, target)| {
            let dimension = self.deck.dimension(word, target);
            let fits = dimension.is_some() && dimension == expected.dimension;
            let rank = if fits { Rank::NearlyFits } else { Rank::BuiltIn };
            (rank, self.deck.offer_target(word, target))
        };
        all.filter(|&(word, target)| self.suits(word, target, expected)).map(offer).collect()
    }

    fn suits(&self, word: &str, built_in: Target, expected: &Expected) -> bool {
        let allows = |dependency| expected.allows(DependencySet::of(&[dependency]));
        let is_possible = match built_in {
            Target::Coordinate => word == "t" || self.may_have_axis(word),
            Target::Result(it) if matches!(it.meaning, GlobalResult::Normal) => {
                expected.may_use_normal
            }
            Target::ShapeOperation(it) if it.operator == ShapeOperator::Rotate => {
                self.axes() != Some(1)
            }
            Target::Builtin(it) if it.rule == DimensionRule::Derivative => {
                allows(Dependency::Space) || allows(Dependency::Time)
            }
            _ => true,
        };
        let sort = self.deck.sort(built_in, &self.visible);
        is_possible
            && sort.map_or(!expected.sorts.is_empty(), |sort| expected.takes(sort))
            && expected.allows(DependencySet::of_built_in(word, built_in))
    }

    /// Puts brackets after a function's name, with the cursor between them.
    fn with_call(&self, mut completion: Completion) -> Completion {
        if completion.category == Category::Function && !self.cursor.precedes("(") {
            let mut call = Snippet::default();
            call.text(format!("{}(", completion.word)).stop("").text(")");
            completion.snippet = Some(call);
        }
        completion
    }
}

impl Analysis {
    fn holds_list(&self, symbol: SymbolId) -> bool {
        matches!(self.checked.value(symbol).content, Content::List(_))
    }
}
