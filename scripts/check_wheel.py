"""Build the wheel, install it in a clean environment outside the checkout, and run the demo there."""

import csv
import subprocess
import tempfile
from pathlib import Path

from environment import ROOT, install, prepare, program


def main() -> None:
    prepare("[dev]", pins_only=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [program("python"), "-m", "build", "--wheel", "--outdir", name, str(ROOT)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = folder.glob("*.whl")
        install(folder / "env", "--no-compile", str(wheel))
        for arguments in (["--version"], ["demo", "--out", "out"]):
            subprocess.run(
                [program("swarmtrack", folder / "env"), *arguments], cwd=folder, check=True
            )
        rows = list(csv.DictReader((folder / "out" / "demo.csv").read_text().splitlines()))
        if rows[-1]["status"] != "tracked" or not (folder / "out" / "demo.mp4").stat().st_size:
            raise SystemExit("The installed wheel did not follow the demo to its end.")
    print(f"{wheel.name} installs and tracks the demo.")


if __name__ == "__main__":
    main()
