//! `vsd eval`.

use std::path::PathBuf;

use super::options::Parameters;
use super::shell::{self, Outcome};
use super::watch;
use crate::api::{self, EvaluateOptions};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The expression, such as "1 keV / ELEMCHARGE"
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// A deck whose names the expression may use
    #[arg(long, value_name = "DECK")]
    deck: Option<PathBuf>,
    /// The point and time, as in --at x=1mm,t=2ns; a range such as t=0:1us:101 gives CSV [default: all 0]
    #[arg(long, value_name = "NAME=VALUE,...")]
    at: Vec<String>,
    #[command(flatten)]
    parameters: Parameters,
}

pub(super) fn run(args: Args) -> Outcome {
    let options = EvaluateOptions { deck: args.deck, at: args.at };
    let value =
        api::evaluate(&args.expression, &args.parameters.pairs(), &options, watch::on_terminal());
    shell::print(value.map_err(shell::fail)?)
}
