"""Install Swarmtrack into .venv and open it on the demo. Any arguments go to `swarmtrack`."""

import subprocess
import sys

from environment import ROOT, prepare, program


def main() -> int:
    prepare()
    if sys.argv[1:]:
        return subprocess.call([program("python"), "-m", "tracker", *sys.argv[1:]])
    show_demo = ROOT / "scripts" / "show_demo.py"
    return subprocess.call([program("python"), str(show_demo), str(ROOT / "demo-output")])


if __name__ == "__main__":
    sys.exit(main())
