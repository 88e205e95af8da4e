"""Run the tests on the lowest versions that pyproject.toml allows, installed in .venv-lowest.

Use the oldest supported Python, since old releases have no wheels for a new one. Any arguments go
to pytest.
"""

import subprocess
import sys
import tomllib

from environment import ROOT, install, program

FOLDER = ROOT / ".venv-lowest"


def lowest_requirements() -> list[str]:
    """Each run-time requirement, the cluster's included, held at its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["cluster"]
    lowest = [requirement.replace(">=", "==") for requirement in requirements]
    if unbounded := [requirement for requirement in lowest if "==" not in requirement]:
        sys.exit(f"{', '.join(unbounded)} has no lower bound; give it one in pyproject.toml.")
    return lowest


def main() -> int:
    install(FOLDER, *lowest_requirements(), "--editable", ".[dev]", pinned=False)
    return subprocess.call([program("pytest", FOLDER), "-q", *sys.argv[1:]], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
