//! `vsd sample`.

use std::path::PathBuf;

use super::options::{Overrides, Threads};
use super::shell::{self, Outcome};
use super::watch;
use crate::api::{self, SampleOptions};

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// The SpaceTimeFunction
    name: String,
    /// The time of the first fill, such as 2ns
    #[arg(long, value_name = "T", default_value = "0", allow_hyphen_values = true)]
    time: String,
    /// Fill again at this many following time steps, and describe the last
    #[arg(long, value_name = "N", default_value_t = 0)]
    steps: u64,
    /// Write the last fill as a .csv table or a .h5 dump
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Say what is computed once, each step, along each axis and at each node
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args) -> Outcome {
    args.threads.start()?;
    let Args { deck, name, time, steps, out, explain, .. } = args;
    let options =
        SampleOptions { time: Some(time), steps, out, explain, refine: args.overrides.refine };
    let sample = api::sample(deck, &args.overrides.pairs(), &name, &options, watch::on_terminal())
        .map_err(shell::fail)?;
    shell::print_either(args.json.then(|| sample.to_json()), &sample)
}
