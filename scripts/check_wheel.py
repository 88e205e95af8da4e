"""Build the wheel, install it in a clean environment outside the checkout, and run the demo there."""

import csv
import subprocess
import tempfile
from pathlib import Path

from environment import ROOT, install, program

# The demo's preset has no neural network, so the default one is run as well.
PILLAR_CLIP = str(ROOT / "assets" / "demo" / "video.mp4")
TRACK_BY_DEFAULT = ["track", PILLAR_CLIP, "--box", "73,137,65,77", "--out", "out/pillar.csv"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install(folder / "env", "--no-compile", str(ROOT))  # pip builds the wheel
        for arguments in (["--version"], ["demo", "--out", "out"], TRACK_BY_DEFAULT):
            subprocess.run(
                [program("swarmtrack", folder / "env"), *arguments], cwd=folder, check=True
            )
        for table in ("demo.csv", "pillar.csv"):
            rows = list(csv.DictReader((folder / "out" / table).read_text().splitlines()))
            if rows[-1]["status"] != "tracked":
                raise SystemExit(f"The installed wheel lost the face in {table}.")
        if not (folder / "out" / "demo.mp4").stat().st_size:
            raise SystemExit("The installed wheel wrote an empty video.")
    print("The wheel installs and tracks the demo.")


if __name__ == "__main__":
    main()
