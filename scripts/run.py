"""Install Swarmtrack into .venv and open it on the demo. Any arguments go to `swarmtrack`."""

import os
import subprocess
import sys

from environment import ROOT, prepare, program

USER_ERROR = 2


def swarmtrack(*arguments: str) -> int:
    return subprocess.call([program("python"), "-m", "tracker", *arguments])


def main() -> int:
    prepare()
    if sys.argv[1:]:
        return swarmtrack(*sys.argv[1:])
    unseen = os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal")
    code = USER_ERROR if unseen else swarmtrack("gui", "--demo")
    if code != USER_ERROR:
        return code
    print("Tracking the demo without a window.", file=sys.stderr)
    return swarmtrack("demo", "--out", str(ROOT / "demo-output"))


if __name__ == "__main__":
    sys.exit(main())
