"""Install as a user does, unpinned and on the newest Python here, then track and write a video."""

import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT, SYSTEMS, install, program

# The demo's preset has no neural network, so the default one is run as well.
PILLAR_CLIP = str(ROOT / "assets" / "demo" / "video.mp4")
TRACK_BY_DEFAULT = ["track", PILLAR_CLIP, "--box", "73,137,65,77"]
TRACK_BY_DEFAULT += ["--out", "out/pillar.csv", "--video-out", "out/pillar.mp4"]
READ_BACK = [["info", "out/demo.mp4"], ["info", "out/pillar.mp4"]]
OUR_DEPRECATION = re.compile(r"[/\\]tracker[/\\]\S+: DeprecationWarning")


def newest_python() -> str:
    """Of those that Swarmtrack supports, on the PATH or among pyenv's versions."""
    versions = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for minor in range(SYSTEMS["NEWEST_PYTHON"][1], SYSTEMS["OLDEST_PYTHON"][1] - 1, -1):
        name = f"python3.{minor}"
        for python in filter(None, [shutil.which(name), *versions.glob(f"*/bin/{name}")]):
            # pyenv puts a name on the PATH for every version, but only the active one's runs.
            trial = [python, "-c", "import ensurepip"]
            if subprocess.run(trial, capture_output=True, check=False).returncode == 0:
                return str(python)
    return sys.executable


def swarmtrack(folder: Path, arguments: list[str]) -> None:
    variables = os.environ | {"PYTHONPATH": "", "PYTHONWARNINGS": "default::DeprecationWarning"}
    command = [program("swarmtrack", folder / "env"), *arguments]
    done = subprocess.run(
        command, cwd=folder, env=variables, stderr=subprocess.PIPE, text=True, check=False
    )
    if done.returncode or OUR_DEPRECATION.search(done.stderr):
        sys.exit(f"{done.stderr}The installed wheel failed in: swarmtrack {' '.join(arguments)}")


def main() -> None:
    python = newest_python()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([python, "-m", "venv", folder / "env"], check=True)
        install(folder / "env", "--no-compile", str(ROOT), pinned=False)  # pip builds the wheel
        for arguments in (["--version"], ["demo", "--out", "out"], TRACK_BY_DEFAULT, *READ_BACK):
            swarmtrack(folder, arguments)
        for table in ("demo.csv", "pillar.csv"):
            rows = list(csv.DictReader((folder / "out" / table).read_text().splitlines()))
            if rows[-1]["status"] != "tracked":
                sys.exit(f"The installed wheel lost the face in {table}.")
    print(f"The wheel installs, tracks and writes video with {python}.")


if __name__ == "__main__":
    main()
