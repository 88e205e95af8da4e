"""Accented names where the locale is ASCII, as under cron or in a bare container."""

import csv
import os
import subprocess
import sys

import pytest

import clips

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere names are always Unicode"
)

ASCII = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
# Stands for a locale such as Latin-1, under which the program does not restart in UTF-8.
WITHOUT_RESTART = "import sys; from tracker.cli.app import run; sys.exit(run(sys.argv[1:]))"


def python_in_ascii(folder, *arguments):
    command = [sys.executable, *arguments, "--tracker", "camshift"]
    done = subprocess.run(command, cwd=folder, env=os.environ | ASCII, capture_output=True)
    assert done.returncode == 0, done.stderr


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.fixture
def folder(tmp_path, clip):
    (tmp_path / "été.mp4").write_bytes(clip.read_bytes())
    return tmp_path


def test_batch_reads_and_writes_accented_names(folder):
    manifest = f"video,x,y,width,height,target\nété.mp4,{clips.BOX},Zoë\n"
    (folder / "list.csv").write_text(manifest, "utf-8")
    python_in_ascii(folder, "-c", WITHOUT_RESTART, "batch", "list.csv", "--out", "out")
    (line,) = rows(folder / "out" / "summary.csv")
    assert (line["video"], line["output"]) == ("été.mp4", "été-Zoë.csv")
    assert rows(folder / "out" / "été-Zoë.csv")[0]["target"] == "Zoë"


def test_accented_arguments_stay_as_typed(folder):
    flags = ["--box", clips.BOX, "--name", "Zoë", "--scale", "0,0,9,0,1", "--unit", "µm"]
    python_in_ascii(folder, "-m", "tracker", "track", "été.mp4", *flags, "--out", "é.csv")
    first = rows(folder / "é.csv")[0]
    assert (first["target"], first["unit"]) == ("Zoë", "µm")
