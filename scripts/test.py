"""Install what the checks need, then run them. Any arguments go to pytest, and skip the rest."""

import os
import shutil
import subprocess
import sys

from environment import ROOT, fetch_default_model, prepare, program

# What Qt needs of a Linux system even without a display, and a font to lay text out in.
QT_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0 fonts-dejavu-core"
)
# A file's tests stay on one process, so that its clips and servers are made only once.
IN_PARALLEL = ["--numprocesses", "logical", "--maxprocesses", "4", "--dist", "loadfile"]


def succeeds(*command: str, quiet: bool = False) -> bool:
    return subprocess.run(command, cwd=ROOT, capture_output=quiet, check=False).returncode == 0


def prepare_qt() -> None:
    if succeeds(program("python"), "-c", "import PySide6.QtWidgets", quiet=True):
        return
    if not (shutil.which("apt-get") and os.geteuid() == 0):
        sys.exit(f"Qt needs system libraries; on Debian or Ubuntu: sudo apt install {QT_PACKAGES}")
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-y", "-qq", *QT_PACKAGES.split()], check=True)


def main() -> int:
    prepare("[dev]", pins_only="CI" in os.environ)
    fetch_default_model()
    prepare_qt()
    checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
    if sys.argv[1:]:
        commands = [["pytest", "-q", *sys.argv[1:]]]
    else:
        commands = [*checks, ["pytest", "-q", *IN_PARALLEL]]
    failed = [" ".join(each) for each in commands if not succeeds(program(each[0]), *each[1:])]
    if failed:
        print("Failed:", ", ".join(failed), file=sys.stderr)
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
