//! What is given outside the deck: values for its Parameters, and a refinement of its grid.

use std::fmt;
use std::str::FromStr;

/// A new value for a Parameter, as in `--set gap=2mm`.
///
/// ```
/// let wider: vsdeck::Override = "gap = 2 mm".parse()?;
/// assert_eq!((&*wider.name, &*wider.expression), ("gap", "2 mm"));
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    /// The Parameter.
    pub name: String,
    /// Its value, as a deck would write it. Plain numbers that are followed by `in SI`, as in
    /// `0.002 in SI`, get the SI unit of the Parameter.
    pub expression: String,
}

/// All that the command line changes in a deck.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Overrides {
    pub parameters: Vec<Override>,
    /// The factor of `--refine`, which is finite and positive.
    pub refinement: f64,
}

impl Overrides {
    /// The same, with values for more Parameters.
    pub fn and(&self, more: &[Override]) -> Self {
        Self { parameters: [&self.parameters, more].concat(), ..*self }
    }
}

impl Default for Overrides {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl From<Vec<Override>> for Overrides {
    fn from(parameters: Vec<Override>) -> Self {
        Self { parameters, refinement: 1.0 }
    }
}

impl FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
            Some((name, expression)) if !name.is_empty() && !expression.is_empty() => {
                Ok(Self { name: name.into(), expression: expression.into() })
            }
            _ => Err("write a Parameter's name, `=` and its value, such as gap=2mm".into()),
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}={}", self.name, self.expression)
    }
}
