//! What each symbol of a deck holds, what it depends on, and which others use it.
//!
//! The checker knows the first two of values. A Function has a value only at a call, so for those
//! they are read off the body.

use crate::editor::analysis::Analysis;
use crate::editor::analysis::visible_names::VisibleNames;
use crate::language::schema::functions::{FunctionKind, ResultFunction};
use crate::language::schema::results::GlobalResult;
use crate::language::schema::{BlockKind, Meaning};
use crate::language::symbols::{SymbolId, SymbolKind, Target, with_ids};
use crate::language::syntax::{Declaration, Expr, ExprKind, ItemKind, Keyword};
use crate::language::{Content, Dependency, Place, is_electrode};
use crate::model::FieldId;
use crate::model::dimension::Dimension;

/// What a value is, or the entries of a list are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Number,
    Truth,
    Text,
    Shape,
    Face,
    /// What `surface(body)` gives.
    Surface,
    Electrode,
    Dielectric,
    Circuit,
    OtherBlock,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct DependencySet(u32);

impl DependencySet {
    pub fn of(dependencies: &[Dependency]) -> Self {
        Self(dependencies.iter().fold(0, |bits, &it| bits | 1 << it as u32))
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn has(self, dependency: Dependency) -> bool {
        self.meets(Self::of(&[dependency]))
    }

    /// The ways to differ from point to point, which a reduction over a place removes.
    pub fn over_space() -> Self {
        Self::of(&[Dependency::Space, Dependency::Random])
    }

    /// Those of a word of the language.
    pub fn of_built_in(word: &str, target: Target) -> Self {
        use Dependency::{OtherResult, Random, Result, Space, Time};
        Self::of(match target {
            Target::Coordinate if word == "t" => &[Time],
            Target::Coordinate => &[Space],
            Target::Builtin(builtin) if builtin.is_random() => &[Random],
            Target::Result(result) => match result.meaning {
                GlobalResult::Energy => &[Result, OtherResult],
                GlobalResult::Field(FieldId::Phi) => &[Result, Space],
                _ => &[Result, OtherResult, Space],
            },
            Target::Function(it) if matches!(it.kind, FunctionKind::Result(_)) => {
                &[Result, OtherResult]
            }
            Target::Member(_) => &[Result, OtherResult],
            _ => &[],
        })
    }
}

pub(super) struct SymbolFacts {
    /// For each symbol, what a use of its name depends on.
    dependencies: Vec<DependencySet>,
    /// For each symbol, those whose declarations name it.
    users: Vec<Vec<SymbolId>>,
}

impl SymbolFacts {
    pub fn new(deck: &Analysis) -> Self {
        let symbols = &deck.checked.symbols;
        let mut dependencies: Vec<_> =
            with_ids(symbols).map(|(id, _)| of_value(deck, id)).collect();
        let mut users = vec![Vec::new(); symbols.len()];
        let mut absorbs_space = vec![false; symbols.len()];
        let mut in_order: Vec<_> = with_ids(symbols).map(|(id, it)| (it.item_span, id)).collect();
        in_order.sort();
        let is_function =
            |id: SymbolId| symbols[id].kind == SymbolKind::Declared(Keyword::Function);
        for reference in &deck.checked.references {
            let (span, target) = (reference.span, reference.target);
            let after =
                in_order.partition_point(|(it, _)| (it.file, it.start) <= (span.file, span.start));
            let Some(&(_, user)) = in_order[..after].last().filter(|(it, _)| it.contains(span))
            else {
                continue;
            };
            if let Target::Symbol(used) = target {
                users[used.index()].push(user);
            } else if is_function(user) {
                let own = DependencySet::of_built_in(deck.sources.snippet(span), target);
                dependencies[user.index()].0 |= own.0;
                absorbs_space[user.index()] |= gives_one_value_for_space(target);
            }
        }
        // Each Function takes on the dependencies of what it uses, until nothing changes.
        let kept = |id: SymbolId, set: DependencySet| match absorbs_space[id.index()] {
            true => DependencySet(set.0 & !DependencySet::over_space().0),
            false => set,
        };
        let mut pending: Vec<_> = with_ids(symbols).map(|(id, _)| id).collect();
        pending
            .iter()
            .for_each(|&id| dependencies[id.index()] = kept(id, dependencies[id.index()]));
        while let Some(used) = pending.pop() {
            for &user in users[used.index()].iter().filter(|&&user| is_function(user)) {
                let all = kept(user, dependencies[user.index()].with(dependencies[used.index()]));
                if std::mem::replace(&mut dependencies[user.index()], all) != all {
                    pending.push(user);
                }
            }
        }
        Self { dependencies, users }
    }

    pub fn dependencies(&self, symbol: SymbolId) -> DependencySet {
        self.dependencies[symbol.index()]
    }

    /// For each symbol, whether it is `used` or depends on that.
    pub fn dependents(&self, used: Option<SymbolId>) -> Vec<bool> {
        let mut depends = vec![false; self.users.len()];
        let mut pending = Vec::from_iter(used);
        while let Some(symbol) = pending.pop() {
            if !std::mem::replace(&mut depends[symbol.index()], true) {
                pending.extend(&self.users[symbol.index()]);
            }
        }
        depends
    }
}

/// Whether this is a reduction over a place or a shape, neither of which varies in space.
fn gives_one_value_for_space(target: Target) -> bool {
    use ResultFunction::{OverPlace, ValueAt};
    match target {
        Target::Function(it) => matches!(it.kind, FunctionKind::Result(ValueAt | OverPlace(_))),
        Target::Choice(choice) => matches!(choice.meaning, Meaning::Primitive(_)),
        _ => false,
    }
}

/// The dependencies that the checker found for a symbol, and those that its kind brings.
fn of_value(deck: &Analysis, id: SymbolId) -> DependencySet {
    use Dependency::{OtherResult, Parameter, Random, Result, Space, SpaceTimeFunction, Time};
    let of_kind = DependencySet::of(match deck.checked.symbols[id].kind {
        SymbolKind::Declared(Keyword::Parameter) => &[Parameter],
        SymbolKind::Declared(Keyword::SpaceTimeFunction) => &[SpaceTimeFunction],
        SymbolKind::Declared(Keyword::Output | Keyword::Field)
        | SymbolKind::Block(BlockKind::Probe) => &[Result, OtherResult],
        kind if kind.is_given_field() => &[Result, OtherResult, Space],
        _ => &[],
    });
    let found = [Space, Time, Random, Result, OtherResult, SpaceTimeFunction, Parameter];
    let found = found.into_iter().filter(|&it| deck.checked.value(id).dependencies.has(it));
    found.fold(of_kind, |all, it| all.with(DependencySet::of(&[it])))
}

impl Analysis {
    /// The dimension of a name's value or of a Table's, where it is known.
    pub(super) fn dimension(&self, word: &str, target: Target) -> Option<Dimension> {
        match target {
            Target::Symbol(id)
                if self.checked.symbols[id].kind == SymbolKind::Block(BlockKind::Table) =>
            {
                self.checked.table_named(word)?.value_dimension()
            }
            Target::Symbol(id) => self.checked.value(id).dimension(),
            Target::Coordinate if word == "t" => Some(Dimension::TIME),
            Target::Coordinate => Some(Dimension::LENGTH),
            Target::Result(result) => match result.meaning {
                GlobalResult::Energy => Some(Dimension::ENERGY),
                GlobalResult::Field(field) => field.dimension(&[]),
                GlobalResult::Normal => Some(Dimension::NONE),
            },
            _ => None,
        }
    }

    /// What a name holds, or a call of it gives. `None` if only the arguments could tell.
    pub(super) fn sort(&self, target: Target, visible: &VisibleNames) -> Option<Sort> {
        /// Functions that only pass on a call are followed this far.
        const MOST_CALLS: usize = 4;
        self.sort_within(target, visible, MOST_CALLS)
    }

    fn sort_within(&self, target: Target, visible: &VisibleNames, calls: usize) -> Option<Sort> {
        let id = match target {
            Target::Symbol(id) => id,
            Target::ShapeOperation(_) => return Some(Sort::Shape),
            Target::Function(it)
                if matches!(it.kind, FunctionKind::Result(ResultFunction::Surface)) =>
            {
                return Some(Sort::Surface);
            }
            Target::Builtin(builtin) if builtin.name == "if" => return None,
            _ => return Some(Sort::Number),
        };
        let symbol = &self.checked.symbols[id];
        Some(match (symbol.kind, self.checked.value(id).content.leaves().next()) {
            (SymbolKind::Declared(Keyword::Function), _) if !symbol.is_library => {
                let ItemKind::Declaration(function) = &self.item_from(symbol.item_span)?.kind
                else {
                    return None;
                };
                self.sort_of_body(function, &function.value, visible, calls.checked_sub(1)?)?
            }
            (SymbolKind::Declared(Keyword::Shape), _) | (_, Some(Content::Shape(_))) => Sort::Shape,
            (SymbolKind::Block(kind), _) => sort_of_block(kind),
            (_, Some(Content::Block(block))) => sort_of_block(block.kind),
            (_, Some(Content::Truth(_))) => Sort::Truth,
            (_, Some(Content::Text(_))) => Sort::Text,
            (_, Some(Content::Place(Place::Face(_)))) => Sort::Face,
            (_, Some(Content::Place(_))) => Sort::Surface,
            _ => Sort::Number,
        })
    }

    /// The sort of a `part` of a Function's body.
    fn sort_of_body(
        &self,
        function: &Declaration,
        part: &Expr,
        visible: &VisibleNames,
        calls: usize,
    ) -> Option<Sort> {
        let of_part = |part| self.sort_of_body(function, part, visible, calls);
        match &part.kind {
            ExprKind::Error | ExprKind::Selection { .. } => None,
            ExprKind::String(_) => Some(Sort::Text),
            ExprKind::Choice(_) => Some(Sort::Shape),
            ExprKind::Parenthesized(inner) | ExprKind::Comprehension { entry: inner, .. } => {
                of_part(inner)
            }
            ExprKind::List(entries) => of_part(entries.first()?),
            ExprKind::Name(name)
                if function.parameters.iter().flatten().any(|it| it.text == *name) =>
            {
                None
            }
            ExprKind::Name(name) => self.sort_within(visible.value(name)?, visible, calls),
            ExprKind::Call { function, arguments } if function.text == "if" => {
                of_part(arguments.get(1)?)
            }
            ExprKind::Call { function, .. } => {
                self.sort_within(visible.function(&function.text)?, visible, calls)
            }
            _ => Some(Sort::Number),
        }
    }
}

fn sort_of_block(kind: BlockKind) -> Sort {
    match kind {
        BlockKind::Dielectric => Sort::Dielectric,
        BlockKind::ExternalCircuit => Sort::Circuit,
        BlockKind::Table | BlockKind::Probe => Sort::Number,
        _ if SymbolKind::Block(kind).is_given_field() => Sort::Number,
        _ if is_electrode(kind) => Sort::Electrode,
        _ => Sort::OtherBlock,
    }
}
