//! `vsd lsp`.

use super::shell::{Failure, Outcome};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Talk on stdin and stdout, as is the default; many editors pass this
    #[arg(long)]
    stdio: bool,
    /// Stop when the process with this id has ended
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
}

pub(super) fn run(args: Args) -> Outcome {
    crate::editor::lsp::serve(args.client_process_id).map_err(|error| {
        Failure::Deck.because(format_args!("the language server stopped: {error}"))
    })
}
