"""The project's own virtual environment, made with nothing but the standard library."""

import hashlib
import os
import runpy
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
SYSTEMS = runpy.run_path(str(ROOT / "tracker" / "base" / "systems.py"))


def program(name: str, folder: Path = FOLDER) -> str:
    return str(folder / "Scripts" / f"{name}.exe" if os.name == "nt" else folder / "bin" / name)


def install(folder: Path, *requirements: str, pinned: bool = True) -> None:
    """Into the environment at `folder`, which is made if need be."""
    if not try_install(folder, *requirements, pinned=pinned):
        sys.exit(
            "Installing failed, as pip says above; check the network, "
            "and that docs/limits.md lists this system."
        )


def try_install(folder: Path, *requirements: str, pinned: bool) -> bool:
    """Likewise, but return whether it worked."""
    if not Path(program("pip", folder)).exists():
        try:
            venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit(
                "Python cannot make an environment; on Debian or Ubuntu, install python3-venv."
            )
    command = [program("python", folder), "-m", "pip", "install"]
    # A package without a wheel should fail at once, not after an hour of compiling.
    command += ["--quiet", "--disable-pip-version-check", "--only-binary", ":all:"]
    if pinned:
        command += ["--constraint", "constraints.txt"]
    return subprocess.run([*command, *requirements], cwd=ROOT, check=False).returncode == 0


def prepare(extras: str = "", pins_only: bool = False) -> bool:
    """Install the checkout into .venv, unless that has been done since its requirements changed.

    Where the tested versions have no wheels, others are installed, unless `pins_only` is set.
    Returns whether it installed.
    """
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    stamp = FOLDER / f"installed{extras}.txt"
    if stamp.is_file() and stamp.read_text() == digest:
        return False
    lack = SYSTEMS["lack_for_installing"]()
    if lack:
        sys.exit(lack)
    print(f"Installing into {FOLDER}; the first time takes a minute or two.", file=sys.stderr)
    checkout = ("--editable", f".{extras}")
    if pins_only:
        install(FOLDER, *checkout)
    elif not try_install(FOLDER, *checkout, pinned=True):
        print(
            "The tested versions in constraints.txt could not be installed here; "
            "trying again unpinned, with the newest that this system has.",
            file=sys.stderr,
        )
        install(FOLDER, *checkout, pinned=False)
    stamp.write_text(digest)
    return True


def fetch_default_model() -> None:
    """Download it unless it is here. A failure says why, and stops nothing: `fast` needs none."""
    command = [program("python"), str(ROOT / "scripts" / "fetch_default_model.py")]
    subprocess.run(command, check=False)
