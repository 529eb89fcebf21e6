//! Separation of variables: splits a formula into a short sum of terms `f(x, y, z) * g(t)`.

use rustc_hash::FxHashMap;

use super::{Binary, Graph, NodeId, Operation, Unary};

/// Beyond this many terms a split no longer pays.
const MAX_TERMS: usize = 8;

/// One term of a split formula. Either factor may be constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SeparableTerm {
    pub space: NodeId,
    pub time: NodeId,
}

/// How far a function of time alone is taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeFactors {
    /// Only its constant factors move to the factor of space, so `f(t)` and `-2*f(t)` share one.
    Whole,
    /// Sums are split too, and waves with a constant phase, so `a + b*cos(w*t + c)` has three terms.
    Expanded,
}

impl Graph {
    /// The terms with distinct factors of time that sum to `root`, up to rounding, wherever all the
    /// factors are finite. Where one is not, only `root` itself tells the value.
    pub(crate) fn separate(
        &mut self,
        root: NodeId,
        factors: TimeFactors,
    ) -> Option<Vec<SeparableTerm>> {
        let mut known = FxHashMap::default();
        for node in self.reachable(root) {
            let terms = self.terms(node, factors, &known);
            known.extend(terms.map(|terms| (node, terms)));
        }
        known.remove(&root)
    }

    fn terms(
        &mut self,
        node: NodeId,
        factors: TimeFactors,
        known: &FxHashMap<NodeId, Vec<SeparableTerm>>,
    ) -> Option<Vec<SeparableTerm>> {
        let (dependence, one) = (self.dependence(node), self.number(1.0));
        if !dependence.on_time() {
            return Some(vec![SeparableTerm { space: node, time: one }]);
        }
        let terms = self.of_operation(node, known).filter(|terms| terms.len() <= MAX_TERMS);
        if dependence.on_space() {
            return terms;
        }
        let whole = vec![SeparableTerm { space: one, time: node }];
        Some(terms.filter(|it| it.len() == 1 || factors == TimeFactors::Expanded).unwrap_or(whole))
    }

    /// The terms of a node, from those of its operands.
    fn of_operation(
        &mut self,
        node: NodeId,
        known: &FxHashMap<NodeId, Vec<SeparableTerm>>,
    ) -> Option<Vec<SeparableTerm>> {
        let of = |position: usize| known.get(self.operands(node).get(position)?).cloned();
        let (a, b) = (of(0), of(1));
        let terms = match self.operation(node) {
            Operation::Unary(Unary::Negate) => self.negated(a?),
            Operation::Binary(Binary::Add) => [a?, b?].concat(),
            Operation::Binary(Binary::Subtract) => [a?, self.negated(b?)].concat(),
            Operation::Binary(Binary::Multiply) => self.pairwise(Binary::Multiply, &a?, &b?),
            Operation::Binary(Binary::Divide) => {
                self.pairwise(Binary::Divide, &a?, &b.filter(|terms| terms.len() == 1)?)
            }
            Operation::Binary(Binary::Gate) => self.behind_gate(&a?, b?),
            Operation::Unary(wave @ (Unary::Sin | Unary::Cos)) => {
                self.travelling_wave(wave, &a?)?
            }
            _ => return None,
        };
        Some(self.merged(terms))
    }

    fn negated(&mut self, mut terms: Vec<SeparableTerm>) -> Vec<SeparableTerm> {
        for term in &mut terms {
            term.space = self.apply_unary(Unary::Negate, term.space);
        }
        terms
    }

    fn pairwise(
        &mut self,
        binary: Binary,
        left: &[SeparableTerm],
        right: &[SeparableTerm],
    ) -> Vec<SeparableTerm> {
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| SeparableTerm {
                space: self.apply_binary(binary, a.space, b.space),
                time: self.apply_binary(binary, a.time, b.time),
            })
            .collect()
    }

    /// The terms already have the steps as factors, so the gate may be dropped. It is kept where
    /// it separates too, since it can turn a NaN into zero.
    fn behind_gate(
        &mut self,
        steps: &[SeparableTerm],
        terms: Vec<SeparableTerm>,
    ) -> Vec<SeparableTerm> {
        if steps.len() == 1 { self.pairwise(Binary::Gate, steps, &terms) } else { terms }
    }

    /// The sine or cosine of a phase in space plus a phase in time. With no phase in space there is
    /// nothing to split.
    fn travelling_wave(
        &mut self,
        wave: Unary,
        phase: &[SeparableTerm],
    ) -> Option<Vec<SeparableTerm>> {
        let [mut space, mut time] = [None; 2];
        for term in phase {
            let product = self.apply_binary(Binary::Multiply, term.space, term.time);
            let part = match self.dependence(product) {
                dependence if !dependence.on_time() => &mut space,
                dependence if !dependence.on_space() => &mut time,
                _ => return None,
            };
            *part = Some(part.map_or(product, |sum| self.apply_binary(Binary::Add, sum, product)));
        }
        let (space, time) = space.zip(time)?;
        let slope = match wave {
            Unary::Sin => self.apply_unary(Unary::Cos, space),
            _ => {
                let sine = self.apply_unary(Unary::Sin, space);
                self.apply_unary(Unary::Negate, sine)
            }
        };
        Some(vec![
            SeparableTerm {
                space: self.apply_unary(wave, space),
                time: self.apply_unary(Unary::Cos, time),
            },
            SeparableTerm { space: slope, time: self.apply_unary(Unary::Sin, time) },
        ])
    }

    /// Adds up the terms that have the same factor of time.
    fn merged(&mut self, terms: Vec<SeparableTerm>) -> Vec<SeparableTerm> {
        let mut merged = Vec::<SeparableTerm>::new();
        for term in terms {
            match merged.iter_mut().find(|other| other.time == term.time) {
                Some(other) => {
                    other.space = self.apply_binary(Binary::Add, other.space, term.space)
                }
                None => merged.push(term),
            }
        }
        merged
    }
}
