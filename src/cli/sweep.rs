//! `vsd sweep`.

use std::path::PathBuf;

use super::options::{Overrides, Threads};
use super::shell::{self, Failure, Outcome};
use super::watch;
use crate::api::{Cluster, ErrorKind, SweepOptions, Variation};

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// A Parameter's values: a list A,B,C, or N evenly spaced ones as A:B:N
    #[arg(long, required = true, value_name = "NAME=VALUES")]
    vary: Vec<Variation>,
    /// The folder for sweep.csv and the runs [default: <deck>_sweep]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Keep the runs that an earlier sweep finished in that folder, and do the rest
    #[arg(long)]
    restart: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args, cluster: &Cluster) -> Outcome {
    args.threads.start_on(cluster)?;
    let Args { vary, out, restart, .. } = args;
    let options = SweepOptions { vary, out, restart, refine: args.overrides.refine };
    let summary = cluster
        .sweep(args.deck, &args.overrides.pairs(), &options, watch::on_terminal())
        .map_err(shell::fail_on_cluster)?;
    shell::print(&summary)?;
    if summary.failed.values().any(|&kind| kind == ErrorKind::Cancelled) {
        shell::note("Stopped in the last run; --restart finishes it.");
    }
    summary.failed.into_values().map(Failure::from).max().map_or(Ok(()), Err)
}
