"""The `vsd` command, which `python -m vsdeck` also runs."""

import signal
import sys

from vsdeck._native import run_command


def main() -> int:
    """Runs the command with this process's arguments, and gives its exit status."""
    # Python's handler would only note Ctrl-C for later, so the command could not be stopped.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["vsd", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
