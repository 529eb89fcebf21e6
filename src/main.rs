//! The `vsd` command.

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: vsdeck::HugePages = vsdeck::HugePages;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    vsdeck::HugePages::claim_heap();
    vsdeck::run_command_line()
}
