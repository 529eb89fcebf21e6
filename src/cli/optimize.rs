//! `vsd optimize`.

use std::path::PathBuf;

use super::options::{Overrides, Threads};
use super::shell::{self, Failure, Outcome};
use super::watch;
use crate::api::{Cluster, OptimizeOptions, SearchRange};

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// A Parameter and the range to search, as in --vary gap=1mm:5mm
    #[arg(long, required = true, value_name = "NAME=A:B")]
    vary: Vec<SearchRange>,
    /// Make an Output, or any formula of results, least
    #[arg(long, value_name = "OUTPUT", alias = "minimise")]
    minimize: Option<String>,
    /// Make it greatest
    #[arg(long, value_name = "OUTPUT", alias = "maximise")]
    maximize: Option<String>,
    /// Bring it to a value, as in --match C=50pF; may be given several times
    #[arg(long = "match", value_name = "OUTPUT=EXPR")]
    matches: Vec<String>,
    /// A comparison that must hold, as in --subject-to 'stress <= 4 kV/mm'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    subject_to: Vec<String>,
    /// The most trials to make [default: 200 for each --vary]
    #[arg(long, value_name = "N")]
    max_runs: Option<usize>,
    /// The folder for optimize.csv and the best run [default: <deck>_optimize]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args, cluster: &Cluster) -> Outcome {
    args.threads.start_on(cluster)?;
    let Args { deck, vary, minimize, maximize, matches, subject_to, max_runs, out, .. } = args;
    let refine = args.overrides.refine;
    let options =
        OptimizeOptions { vary, minimize, maximize, matches, subject_to, max_runs, out, refine };
    let summary = cluster
        .optimize(deck, &args.overrides.pairs(), &options, watch::on_terminal())
        .map_err(shell::fail_on_cluster)?;
    shell::print_either(args.json.then(|| summary.to_json()), &summary)?;
    if summary.was_cancelled {
        shell::note("Stopped; the values are the best so far, and were not run in full.");
        Err(Failure::Interrupted)
    } else if !summary.found {
        let sought = if options.matches.is_empty() { "allowed point" } else { "match" };
        Err(Failure::Run.because(format_args!("no {sought} was found in the ranges")))
    } else {
        if !summary.converged {
            shell::note(
                "warning: the search has not converged; the values are the best that it tried",
            );
        }
        Ok(())
    }
}
