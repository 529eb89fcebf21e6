//! `vsd run`.

use std::ffi::OsString;
use std::path::PathBuf;

use super::options::{Overrides, Threads};
use super::shell::{self, Failure, Outcome};
use super::watch;
use crate::api::{Cluster, RunOptions};

#[derive(clap::Args)]
pub(super) struct Args {
    deck: PathBuf,
    /// The folder for the results [default: <deck>_output]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Go on from the last complete dump in that folder
    #[arg(long)]
    restart: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(args: Args, cluster: &Cluster, command_line: &[OsString]) -> Outcome {
    args.threads.start_on(cluster)?;
    let deck = args.overrides.load(&args.deck)?;
    let options = RunOptions { out: args.out, restart: args.restart };
    let summary =
        cluster.run(&deck, &options, watch::on_terminal()).map_err(shell::fail_on_cluster)?;
    shell::print_either(args.json.then(|| summary.to_json()), &summary)?;
    if summary.was_cancelled {
        let (step, command) = (summary.steps, restart_command(command_line));
        shell::note(format_args!("Stopped after step {step}. To go on:\n  {command}"));
        return Err(Failure::Interrupted);
    }
    Ok(())
}

/// The command line, quoted for a shell, with `--restart`.
fn restart_command(command_line: &[OsString]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=./,:+".contains(c);
    let quoted = |word: String| {
        if word.chars().all(is_plain) { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    let words = command_line.iter().map(|word| word.to_string_lossy().into_owned());
    let words: Vec<_> = words.filter(|word| word != "--restart").map(quoted).collect();
    format!("{} --restart", words.join(" "))
}
