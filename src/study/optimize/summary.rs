//! The result of an optimisation, as text and as JSON.

use std::fmt;
use std::path::PathBuf;

use serde_json::{Map, Value, json};

use crate::diagnostic::wording::{aligned, counted};
use crate::language::{Override, Overrides};

/// The text lists no more Outputs than this.
const MOST_OUTPUTS_SHOWN: usize = 12;

/// What an optimisation found. It displays as `vsd optimize` prints it.
///
/// Its values are those of the best trial. If nothing was [`found`](Self::found) they are those of
/// the trial that came nearest, and if every trial failed they are empty.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let mut options = vsdeck::OptimizeOptions::default();
/// # options.out = Some(folder.path().into());
/// # let deck = folder.path().join("plates.vsd");
/// let text = "Parameter gap = 1 mm
///             Grid { lower = [0]; upper = [gap]; cells = [4] }
///             Dirichlet { surface = lower_x; value = 0 }
///             Dirichlet plate { surface = upper_x; value = 1 V }
///             Output C = plate.charge / 1 V";
/// std::fs::write(&deck, text).unwrap();
/// options.vary = vec![vsdeck::SearchRange::new("gap", "1 mm", "2 cm")];
/// options.matches = vec!["C = 1 nF".into()];
/// let best: vsdeck::OptimizeSummary = vsdeck::optimize(&deck, &[], &options, vsdeck::print_warnings)?;
/// assert!(best.converged && (best.parameters[0].1 - 8.854e-3).abs() < 1e-6);
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "the search may have found nothing"]
pub struct OptimizeSummary {
    /// Whether a trial met every condition and match.
    pub found: bool,
    /// Whether that trial is a match, or an optimum that the search could not improve on.
    pub converged: bool,
    /// Whether the caller stopped the search, or the run of its best trial.
    pub was_cancelled: bool,
    /// The number of trials, which are the rows of `optimize.csv`.
    pub runs: usize,
    /// The varied Parameters and their values, in SI.
    pub parameters: Vec<(String, f64)>,
    /// The same as `--set` takes them.
    pub set: Vec<Override>,
    /// The deck's Outputs and their values, in SI.
    pub outputs: Vec<(String, f64)>,
    /// The value of what was minimised or maximised.
    pub goal: Option<f64>,
    /// The path of `optimize.csv`.
    pub table: PathBuf,
    /// Where the best trial was run in full, if it was.
    pub folder: Option<PathBuf>,
    pub(super) lines: Lines,
}

/// The parts of the text, with values in readable units.
#[derive(Clone, Debug, Default)]
pub(super) struct Lines {
    /// How the search ended, and what to know of its result.
    pub search: Vec<String>,
    pub parameters: Vec<String>,
    pub goal: Option<String>,
    pub comparisons: Vec<String>,
    pub outputs: Vec<String>,
    /// The overrides that held in every trial.
    pub fixed: Overrides,
}

impl OptimizeSummary {
    /// The fields of `vsd optimize --json`.
    pub fn to_json(&self) -> Value {
        let object = |entries: &[(String, f64)]| -> Map<_, _> {
            entries.iter().map(|(name, value)| (name.clone(), json!(value))).collect()
        };
        json!({
            "parameters": object(&self.parameters),
            "outputs": object(&self.outputs),
            "goal": self.goal,
            "runs": self.runs,
            "converged": self.converged,
            "found": self.found,
            "set": self.set.iter().map(Override::to_string).collect::<Vec<_>>(),
            "output": self.folder.as_ref().map(|folder| folder.to_string_lossy()),
        })
    }

    /// All the options that give the best trial, quoted for a shell.
    pub(super) fn set_options(&self) -> String {
        let Overrides { parameters, refinement } = self.lines.fixed.and(&self.set);
        let set = parameters.iter().map(|it| format!("--set {}", shell_word(&it.to_string())));
        let refine = (refinement != 1.0).then(|| format!("--refine {refinement}"));
        set.chain(refine).collect::<Vec<_>>().join(" ")
    }

    fn output_lines(&self) -> Vec<String> {
        let mut lines = self.lines.outputs.clone();
        if lines.len() > MOST_OUTPUTS_SHOWN {
            let rest = lines.split_off(MOST_OUTPUTS_SHOWN - 1).len();
            lines.push(format!("and {rest} more"));
        }
        lines
    }
}

impl fmt::Display for OptimizeSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let table = format!("{} in {}", counted(self.runs, "trial"), self.table.display());
        let run = self.folder.iter().map(|folder| format!("the best run in {}", folder.display()));
        let sections = [
            ("Search", self.lines.search.clone()),
            (if self.found { "Best" } else { "Nearest" }, self.lines.parameters.clone()),
            ("Goal", Vec::from_iter(self.lines.goal.clone())),
            ("Conditions", self.lines.comparisons.clone()),
            ("Outputs", self.output_lines()),
            ("Results", [table].into_iter().chain(run).collect()),
            ("Run it with", Vec::from_iter(self.found.then(|| self.set_options()))),
        ];
        let rows = sections.into_iter().flat_map(|(heading, lines)| {
            let headings = [heading].into_iter().chain(std::iter::repeat(""));
            headings.zip(lines).map(|(heading, line)| vec![heading.to_owned(), line])
        });
        formatter.write_str(&aligned(&rows.collect::<Vec<_>>()).join("\n"))
    }
}

fn shell_word(word: &str) -> String {
    let is_plain = word.chars().all(|it| it.is_alphanumeric() || "-_=./,:+".contains(it));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
