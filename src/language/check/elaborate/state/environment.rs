//! What belongs to the declaration, key or call that is being elaborated.

use crate::language::check::elaborate::values::value::{Content, Value};
use crate::language::syntax::Name;
use crate::numerics::hash::fnv1a;

#[derive(Default)]
pub(crate) struct Environment<'a> {
    /// The parameters of the Function around the expression, and a value for each.
    pub parameters: &'a [Name],
    pub arguments: Vec<Content>,
    /// Those of the comprehensions and the indexed block around the expression, outermost first.
    pub loop_variables: Vec<LoopVariable>,
    /// A Function is being checked by itself, with opaque arguments. No value made here is kept.
    pub is_checking_function: bool,
    pub random_sites: RandomSites,
}

#[derive(Clone)]
pub(crate) struct LoopVariable {
    pub name: Name,
    pub value: Value,
    /// Which entry of its list it holds. `None` while it stands for any, and so is opaque.
    pub position: Option<usize>,
}

impl Environment<'_> {
    pub fn loop_variable(&self, name: &str) -> Option<&LoopVariable> {
        self.loop_variables.iter().rfind(|variable| variable.name.text == name)
    }

    /// The names of the arguments and loop variables, which hide all others.
    pub fn locals(&self) -> impl Iterator<Item = &str> {
        let variables = self.loop_variables.iter().map(|variable| &variable.name);
        self.parameters.iter().chain(variables).map(|name| name.text.as_str())
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.locals().any(|local| local == name)
    }

    pub fn parameter_position(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.text == name)
    }
}

/// Gives each call of `rand` and `gauss` a site: the number of its own stream of random numbers.
/// A site follows from the names around the call and its position among the calls there, so that
/// moving or adding other declarations changes no draw.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct RandomSites {
    /// A hash of the names around the calls.
    owner: u64,
    count: u64,
}

impl RandomSites {
    /// The sites inside something with this name.
    pub fn within(self, name: &str) -> Self {
        Self { owner: hash(self.owner, name.as_bytes()), count: 0 }
    }

    pub fn next_site(&mut self) -> u64 {
        self.count += 1;
        hash(self.owner, &self.count.to_le_bytes())
    }
}

fn hash(seed: u64, bytes: &[u8]) -> u64 {
    fnv1a(seed.to_le_bytes().iter().chain(bytes).copied())
}
