"""Download the default preset's model, unless it is here. run.py and test.py call this."""

import sys

from tracker import InputError
from tracker.base.interrupts import run_interruptibly
from tracker.networks.store import model_file


def main() -> int:
    try:
        model_file("robust")
    except InputError as error:
        print("Warning:", error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(run_interruptibly(main))
