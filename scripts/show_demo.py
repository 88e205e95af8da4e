"""Open the window on the demo or, where none can open, track it into a folder: show_demo.py DIR.

scripts/run.py runs this once Swarmtrack is installed.
"""

import os
import sys

from tracker import InputError
from tracker.base.interrupts import run_interruptibly
from tracker.gui.platform import check_display


def why_no_window() -> str | None:
    if os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal"):
        return "QT_QPA_PLATFORM asks for windows that nobody can see."
    try:
        check_display()
    except InputError as error:
        return str(error)
    return None


def main(folder: str) -> int:
    from tracker.cli.app import run  # here, so that Ctrl-C is handled while it loads

    reason = why_no_window()
    if reason is None:
        return run(["gui", "--demo"])
    print("Tracking the demo without a window.", reason, file=sys.stderr)
    return run(["demo", "--out", folder])


if __name__ == "__main__":
    sys.exit(run_interruptibly(lambda: main(sys.argv[1])))
