//! `vsd converge`.

use std::path::PathBuf;

use super::options::{Overrides, Threads};
use super::shell::{self, Outcome};
use super::watch;
use crate::api::{Cluster, ConvergeOptions};

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// How many grids to solve on, the deck's own first
    #[arg(long, value_name = "N", default_value_t = ConvergeOptions::default().levels)]
    #[arg(allow_negative_numbers = true)]
    levels: usize,
    /// How many times finer each grid is than the one before
    #[arg(long, value_name = "R", default_value_t = ConvergeOptions::default().ratio)]
    #[arg(allow_negative_numbers = true)]
    ratio: f64,
    /// Print the results as JSON, in SI units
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
    let options = ConvergeOptions { levels: args.levels, ratio: args.ratio };
    let found =
        cluster.converge(&deck, &options, watch::on_terminal()).map_err(shell::fail_on_cluster)?;
    shell::print_either(args.json.then(|| found.to_json()), &found)
}
