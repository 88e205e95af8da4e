"""The project's own virtual environment, made with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"


def program(name: str, folder: Path = FOLDER) -> str:
    return str(folder / "Scripts" / f"{name}.exe" if os.name == "nt" else folder / "bin" / name)


def install(folder: Path, *requirements: str, pinned: bool = True) -> None:
    """Into the environment at `folder`, which is made if need be."""
    if not Path(program("pip", folder)).exists():
        try:
            venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit(
                "Python cannot make an environment; on Debian or Ubuntu, install python3-venv."
            )
    pip = [
        program("python", folder),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
    ]
    pip += ["--constraint", "constraints.txt"] if pinned else []
    if subprocess.run([*pip, *requirements], cwd=ROOT, check=False).returncode:
        sys.exit("Installing failed; pip's message is above.")


def prepare(extras: str = "") -> None:
    """Install the checkout into .venv, unless that has been done since its requirements changed."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Swarmtrack needs Python 3.11 or later.")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    stamp = FOLDER / f"installed{extras}.txt"
    if not stamp.is_file() or stamp.read_text() != digest:
        print(f"Installing into {FOLDER}; the first time takes a minute or two.", file=sys.stderr)
        install(FOLDER, "--editable", f".{extras}")
        stamp.write_text(digest)
