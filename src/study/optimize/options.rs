//! What an optimisation is asked to do.

use std::path::PathBuf;
use std::str::FromStr;

use crate::language::Override;
use crate::study::arguments::split_outside_brackets;

/// What an optimisation varies, what it aims for, and where it writes. It takes one goal:
/// `minimize`, `maximize` or `matches`. Each formula may use all that an Output of the deck may.
///
/// ```
/// let mut options = vsdeck::OptimizeOptions::default();
/// options.vary = vec!["gap = 1 mm : 5 mm".parse()?];
/// options.maximize = Some("anode.charge".into());
/// options.subject_to = vec!["stress <= 4 kV/mm".into()];
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The Parameters and their ranges.
    pub vary: Vec<SearchRange>,
    /// A formula to make least, such as an Output's name.
    pub minimize: Option<String>,
    /// A formula to make greatest.
    pub maximize: Option<String>,
    /// Values to reach, each such as `C = 50 pF`.
    pub matches: Vec<String>,
    /// Comparisons that the result must meet.
    pub subject_to: Vec<String>,
    /// The most trials to make. By default it is 200 for each varied Parameter.
    pub max_runs: Option<usize>,
    /// The folder for `optimize.csv` and the best run. By default it is `<deck>_optimize` in the
    /// current folder.
    pub out: Option<PathBuf>,
    /// How many times finer the grid is made. By default it is the deck's own.
    pub refine: Option<f64>,
}

/// A Parameter, and the range in which an optimisation looks for its value. It parses from the text
/// that `vsd optimize --vary` takes.
///
/// ```
/// assert_eq!("gap=1mm:5mm".parse(), Ok(vsdeck::SearchRange::new("gap", "1mm", "5mm")));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchRange {
    /// The Parameter.
    pub name: String,
    /// The two ends, each as a deck would write it.
    pub ends: [String; 2],
}

impl SearchRange {
    /// The range between two expressions.
    pub fn new(name: &str, first: impl ToString, last: impl ToString) -> Self {
        Self { name: name.to_owned(), ends: [first.to_string(), last.to_string()] }
    }
}

impl FromStr for SearchRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed =
            || "write a Parameter and the ends of its range, such as gap=1mm:5mm".into();
        let Override { name, expression } = text.parse().map_err(|_| malformed())?;
        match split_outside_brackets(&expression, ':')[..] {
            [first, last] if !first.is_empty() && !last.is_empty() => {
                Ok(Self::new(&name, first, last))
            }
            [first, last, _] => {
                Err(format!("the search chooses its own points; write {name}={first}:{last}"))
            }
            _ => Err(malformed()),
        }
    }
}
