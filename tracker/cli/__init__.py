"""The command line: a thin front. Commands import what they need when they run."""

import io
import os
import sys

from tracker.base.systems import lack_for_running

__all__ = ["main"]


def main() -> None:
    try:
        from tracker.base.interrupts import run_interruptibly
    except KeyboardInterrupt:  # before even its handler has loaded
        sys.exit(130)
    sys.exit(run_interruptibly(_run_command))


def _run_command() -> int:
    if lack := lack_for_running():
        print("Error:", lack, file=sys.stderr)
        return 2
    _restart_in_utf8_if_ascii()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the console's code page
    from tracker.cli.app import run  # only now, so that Ctrl-C is handled while it loads
    from tracker.cli.console import explain_compiling

    explain_compiling()
    return run(sys.argv[1:])


def _restart_in_utf8_if_ascii() -> None:
    """Under an ASCII locale, Python can neither read an accented argument nor open such a name."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
