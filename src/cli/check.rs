//! `vsd check`.

use std::path::PathBuf;

use serde_json::Value;

use super::options::{Overrides, Threads};
use super::shell::{self, Failure, Outcome};
use crate::api::{Deck, Error};

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(required = true, value_name = "DECK")]
    decks: Vec<PathBuf>,
    /// Print the diagnostics as a JSON list
    #[arg(long)]
    json: bool,
    /// Say what was read from the file of each Table
    #[arg(short, long, conflicts_with = "json")]
    verbose: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args) -> Outcome {
    args.threads.start()?;
    let mut objects = Vec::new();
    let mut worst = None;
    for path in &args.decks {
        let deck = args.overrides.check(path);
        for (name, description) in deck.iter().filter(|_| args.verbose).flat_map(Deck::tables) {
            shell::print(format_args!("Table {name}: {description}"))?;
        }
        let checked = deck.and_then(|deck| deck.preflight());
        worst = worst.max(checked.as_ref().err().map(|error| Failure::from(error.kind())));
        let report = checked.as_ref().unwrap_or_else(Error::report);
        if args.json {
            objects.extend(report.to_json_in(path));
        } else {
            shell::report(report);
            shell::print(format_args!("{}: {}", path.display(), report.count_in_words()))?;
        }
    }
    if args.json {
        shell::print(format_args!("{:#}", Value::from(objects)))?;
    }
    worst.map_or(Ok(()), Err)
}
