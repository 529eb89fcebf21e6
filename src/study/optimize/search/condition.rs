//! What a trial must satisfy, in terms of numbered comparisons between two sides.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    /// Within a tolerance. The second side is the target.
    Equal,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// With the number of the comparison.
    Compare(usize, Relation),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// `tolerances` are those of the equalities, by the number of the comparison.
    pub(crate) fn holds(&self, sides: &[[f64; 2]], tolerances: &[f64]) -> bool {
        match *self {
            Self::Compare(number, relation) => {
                let [left, right] = sides[number];
                match relation {
                    Relation::Less => left < right,
                    Relation::AtMost => left <= right,
                    Relation::Equal => (left - right).abs() <= tolerances[number],
                }
            }
            Self::All(ref parts) => parts.iter().all(|part| part.holds(sides, tolerances)),
            Self::Any(ref parts) => parts.iter().any(|part| part.holds(sides, tolerances)),
        }
    }

    /// Positive where the condition is broken. `excesses` are the left sides less the right ones,
    /// on a common scale.
    pub(super) fn violation(&self, excesses: &[f64]) -> f64 {
        let of = |part: &Self| part.violation(excesses);
        match self {
            Self::Compare(number, Relation::Equal) => excesses[*number].abs(),
            Self::Compare(number, _) => excesses[*number],
            Self::All(parts) => parts.iter().map(of).fold(f64::NEG_INFINITY, f64::max),
            Self::Any(parts) => parts.iter().map(of).fold(f64::INFINITY, f64::min),
        }
    }

    /// The condition as constraints `c <= 0`, each as smooth as it can be. An inequality is
    /// tightened by `margin`.
    pub(super) fn constraints(&self, excesses: &[f64], margin: f64) -> Vec<f64> {
        match self {
            Self::Compare(number, Relation::Equal) => vec![excesses[*number], -excesses[*number]],
            Self::All(parts) => {
                parts.iter().flat_map(|part| part.constraints(excesses, margin)).collect()
            }
            _ if self.equalities().is_empty() => vec![self.violation(excesses) + margin],
            _ => vec![self.violation(excesses)],
        }
    }

    /// The numbers of the comparisons that are equalities.
    pub(super) fn equalities(&self) -> Vec<usize> {
        match self {
            Self::Compare(number, Relation::Equal) => vec![*number],
            Self::Compare(..) => Vec::new(),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(Self::equalities).collect()
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }
}
