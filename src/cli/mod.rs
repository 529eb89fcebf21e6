//! The command line. Each command has a file, which parses its arguments, calls `api` and prints.

mod capacitance;
mod check;
mod completions;
mod converge;
mod eval;
mod explain;
mod export;
mod fmt;
mod lsp;
mod new;
mod optimize;
mod options;
mod plot;
mod run;
mod sample;
mod shell;
mod show;
mod sweep;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use shell::{Failure, Outcome};

use crate::api::Cluster;

/// Electrostatic simulation from typed decks.
#[derive(Parser)]
#[command(name = "vsd", version, after_help = EXIT_STATUSES)]
enum Command {
    /// Solve a deck and write its fields
    Run(run::Args),
    /// Find every mistake that can be found without solving
    Check(check::Args),
    /// Print the value of an expression in SI units
    Eval(eval::Args),
    /// Fill the grid with a SpaceTimeFunction
    Sample(sample::Args),
    /// Print a deck with every value evaluated and every default filled in
    Show(show::Args),
    /// Print the Maxwell capacitance matrix of the electrodes
    Capacitance(capacitance::Args),
    /// Run a deck for each combination of Parameter values
    Sweep(sweep::Args),
    /// Search for the Parameter values at which a result is best
    Optimize(optimize::Args),
    /// Solve a deck on finer and finer grids, to give each result an error bar
    Converge(converge::Args),
    /// Draw a deck, a dump, a history or tracks as a PNG
    Plot(plot::Args),
    /// Write a run's dumps as a time series for ParaView
    Export(export::Args),
    /// Write a deck to start from
    New(new::Args),
    /// Lay decks out in the standard style
    Fmt(fmt::Args),
    /// Explain a diagnostic code, with a wrong and a right example
    Explain(explain::Args),
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

const EXIT_STATUSES: &str = "Exit status: 0 success; 1 an error in the deck or a file it names; \
    2 wrong usage; 3 the run failed; 130 it was interrupted.";

/// Runs the `vsd` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    run_command(&std::env::args_os().collect::<Vec<_>>()).into()
}

/// Runs the `vsd` command, and gives its exit status. The first argument is the command's own name.
///
/// It prints, handles Ctrl-C and starts rayon's global thread pool. So it is for a process that does
/// nothing else, and can be called only once.
///
/// ```
/// assert_eq!(vsdeck::run_command(&["vsd".into(), "eval".into(), "1 m + 1 V".into()]), 1);
/// ```
pub fn run_command(arguments: &[OsString]) -> u8 {
    let outcome = match Command::try_parse_from(arguments) {
        Ok(command) => dispatch(command, arguments),
        Err(usage) => show_usage(&usage),
    };
    outcome.map_or_else(|failure| failure as u8, |()| 0)
}

/// Runs a command that divides its work among the ranks, if a launcher started several.
fn on_ranks(command: impl FnOnce(&Cluster) -> Outcome) -> Outcome {
    if Cluster::launched_rank() > 0 {
        shell::silence();
    }
    command(&Cluster::join().map_err(shell::fail)?)
}

fn dispatch(command: Command, arguments: &[OsString]) -> Outcome {
    match command {
        Command::Run(args) => on_ranks(|cluster| run::run(args, cluster, arguments)),
        Command::Capacitance(args) => on_ranks(|cluster| capacitance::run(args, cluster)),
        Command::Sweep(args) => on_ranks(|cluster| sweep::run(args, cluster)),
        Command::Optimize(args) => on_ranks(|cluster| optimize::run(args, cluster)),
        Command::Converge(args) => on_ranks(|cluster| converge::run(args, cluster)),
        _ if Cluster::is_spare_copy() => Ok(()),
        Command::Check(args) => check::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Sample(args) => sample::run(args),
        Command::Show(args) => show::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Export(args) => export::run(args),
        Command::New(args) => new::run(args),
        Command::Fmt(args) => fmt::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Lsp(args) => lsp::run(args),
        Command::Completions(args) => completions::run(args, Command::command()),
    }
}

/// Shows the help that was asked for, or what is wrong with the command line.
fn show_usage(usage: &clap::Error) -> Outcome {
    if !Cluster::is_spare_copy() {
        // A reader that has gone away is no failure.
        let _ = usage.print();
    }
    if usage.use_stderr() { Err(Failure::Usage) } else { Ok(()) }
}
