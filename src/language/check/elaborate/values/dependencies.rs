//! What a value depends on, and its provenance: the chain of names through which it does.

use std::num::NonZeroU32;
use std::ops::BitOr;

use crate::compiler::expr::Dependence;
use crate::diagnostic::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dependency {
    Space,
    Time,
    Random,
    /// Something that the solve gives.
    Result,
    /// Any of those but `Phi` at the same point.
    OtherResult,
    SpaceTimeFunction,
    Parameter,
    /// A word that was read as a unit although it is also a declared name.
    UnitOverName,
}

const DEPENDENCY_KINDS: usize = Dependency::UnitOverName as usize + 1;

/// A position in [`Provenance`], counted from 1 so that an `Option` of it takes no more room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ChainLinkId(NonZeroU32);

/// A use of a name, and the use in that name's definition which leads on to the dependency.
struct ChainLink {
    span: Span,
    next: Option<ChainLinkId>,
}

/// The links of all chains of names. The chains are linked lists that share their tails.
#[derive(Default)]
pub(crate) struct Provenance(Vec<ChainLink>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dependencies {
    /// For each dependency that the value has, the start of one chain that leads to it.
    chains: [Option<ChainLinkId>; DEPENDENCY_KINDS],
    /// A bit for each argument that the value uses, of the Function being inlined. The body is
    /// checked without its arguments' own dependencies, so that one result serves many calls.
    arguments: u64,
}

impl Dependencies {
    pub const NONE: Self = Self { chains: [None; DEPENDENCY_KINDS], arguments: 0 };

    /// Those of a use of the argument at `position`. The last bit stands for all later ones too.
    pub fn argument(position: usize) -> Self {
        Self { arguments: 1 << position.min(63), ..Self::NONE }
    }

    pub fn union(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::NONE, Self::bitor)
    }

    pub fn has(self, dependency: Dependency) -> bool {
        self.chains[dependency as usize].is_some()
    }

    /// Drops each way of varying that a finished node, which has `dependence`, does not show.
    pub fn limited_to(mut self, dependence: Dependence) -> Self {
        let shown = [
            (Dependency::Space, dependence.on_space()),
            (Dependency::Time, dependence.on_time()),
            (Dependency::Random, dependence.is_random()),
            // The graph takes every result to vary in time.
            (Dependency::Result, dependence.on_time()),
            (Dependency::OtherResult, dependence.on_time()),
        ];
        for (dependency, _) in shown.into_iter().filter(|&(_, is_shown)| !is_shown) {
            self.chains[dependency as usize] = None;
        }
        self
    }

    /// Those of a list's length, given the list's. The length cannot vary, though the entries may.
    pub fn of_length(self) -> Self {
        self.limited_to(Dependence::NONE)
    }

    /// Those of a call, given these of its Function's body and those of each argument.
    pub fn with_arguments(self, arguments: impl Iterator<Item = Self>) -> Self {
        let is_used = |position| self.arguments & Self::argument(position).arguments != 0;
        let used = arguments.enumerate().filter(|&(position, _)| is_used(position));
        used.fold(Self { arguments: 0, ..self }, |all, (_, argument)| all | argument)
    }
}

impl BitOr for Dependencies {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            chains: std::array::from_fn(|kind| self.chains[kind].or(other.chains[kind])),
            arguments: self.arguments | other.arguments,
        }
    }
}

impl Provenance {
    /// The dependencies of the word at `span`, which is itself the origin of one, as `t` is.
    pub fn origin(&mut self, dependency: Dependency, span: Span) -> Dependencies {
        let mut dependencies = Dependencies::NONE;
        dependencies.chains[dependency as usize] = self.link(span, None);
        dependencies
    }

    /// The dependencies of the name at `span`, given those of its definition.
    pub fn through(&mut self, span: Span, definition: Dependencies) -> Dependencies {
        let chains = definition.chains.map(|next| next.and_then(|_| self.link(span, next)));
        Dependencies { chains, ..definition }
    }

    /// The names that lead from a value to one of its dependencies. Empty if it lacks that one.
    pub fn chain(&self, of: Dependencies, to: Dependency) -> impl Iterator<Item = Span> {
        let link = |id: Option<ChainLinkId>| id.map(|id| &self.0[id.0.get() as usize - 1]);
        std::iter::successors(link(of.chains[to as usize]), move |at| link(at.next))
            .map(|at| at.span)
    }

    fn link(&mut self, span: Span, next: Option<ChainLinkId>) -> Option<ChainLinkId> {
        self.0.push(ChainLink { span, next });
        NonZeroU32::new(self.0.len() as u32).map(ChainLinkId)
    }
}
