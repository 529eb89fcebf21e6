//! `vsd capacitance`.

use std::path::PathBuf;

use serde_json::json;

use super::options::{Overrides, Threads};
use super::shell::{self, Outcome};
use super::watch;
use crate::api::Cluster;

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// Print the matrix as JSON, in farads
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args, cluster: &Cluster) -> Outcome {
    args.threads.start_on(cluster)?;
    let deck = args.overrides.load(&args.deck)?;
    let found = cluster.capacitance(&deck, watch::on_terminal()).map_err(shell::fail_on_cluster)?;
    let to_json = || json!({ "electrodes": found.electrodes, "maxwell": found.maxwell, "differential": found.is_differential });
    shell::print_either(args.json.then(to_json), &found)
}
