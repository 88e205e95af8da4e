"""The real onnxruntime is never loaded here: a stand-in prints what it would have found."""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tracker.studies.monte_carlo import run_chunk

ROOT = Path(__file__).parents[2]
STAND_IN = """
import os
print("loaded with", os.environ.get("ORT_DISABLE_TELEMETRY"), flush=True)
def disable_telemetry_events():
    print("events off")
"""
LOAD = "from tracker.base.telemetry import load_onnxruntime; load_onnxruntime()"


@pytest.fixture
def python(tmp_path):
    # The working folder comes first on the path of `python -c`, before any installed package.
    (tmp_path / "onnxruntime.py").write_text(STAND_IN)

    def run(code, switch=None):
        environment = dict(os.environ, PYTHONPATH=os.pathsep.join([str(tmp_path), str(ROOT)]))
        environment.pop("ORT_DISABLE_TELEMETRY", None)
        if switch:
            environment["ORT_DISABLE_TELEMETRY"] = switch
        command = [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.mark.parametrize("switch", [None, "0"])
def test_importing_the_package_is_enough(python, switch):
    assert python("import tracker, onnxruntime", switch).stdout == "loaded with 1\n"


def test_a_clusters_worker_is_covered_by_unpacking_its_job(python):
    code = f"import pickle; pickle.loads({pickle.dumps(run_chunk)}); import onnxruntime"
    assert python(code).stdout == "loaded with 1\n"


def test_a_host_that_resets_its_environment_is_covered(python):
    done = python(f"import os, tracker; del os.environ['ORT_DISABLE_TELEMETRY']; {LOAD}")
    assert (done.stdout, done.stderr) == ("loaded with 1\nevents off\n", "")


@pytest.mark.parametrize(("switch", "warned"), [(None, True), ("1", False)])
def test_a_host_that_loaded_it_first_with_telemetry_on_is_told(python, switch, warned):
    done = python(f"import onnxruntime; {LOAD}", switch)
    assert "events off" in done.stdout
    assert ("import tracker first" in done.stderr) == warned


def test_one_file_alone_imports_it():
    sources = [
        path for top in ("tracker", "scripts", "tests") for path in ROOT.glob(f"{top}/**/*.py")
    ]
    statement = re.compile(r"^\s*(import|from) onnxruntime", re.MULTILINE)
    importers = [path.name for path in sources if statement.search(path.read_text("utf-8"))]
    assert importers == ["telemetry.py"]
