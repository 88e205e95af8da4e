"""Fits and the smoothing, from the command line to the project's file and its exports."""

import csv
import math

import openpyxl
import pytest

import clips
from projects import add_track
from tracker import open_video
from tracker.measurement.edits import add_fit
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import FitRequest
from tracker.project.project import Project

TURN = 2 * math.pi / 14


@pytest.fixture
def saved(tmp_path, monkeypatch, clip):
    """a.swarmtrack, in the current folder. Its target "<b>" turns once in 14 frames."""
    monkeypatch.chdir(tmp_path)
    with open_video(clip) as video:
        project = Project.of(video)
    angles = [TURN * frame for frame in range(clips.FRAMES)]
    add_track(
        project, "<b>", [(99 + 50 * math.cos(a), 70 + 50 * math.sin(a), 9, 9) for a in angles]
    )
    save_project(project, tmp_path / "a.swarmtrack")
    return tmp_path / "a.swarmtrack"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_fits_are_saved_once_each_with_their_ranges_and_exported_later(tmp_path, cli, saved):
    keep = ["export", saved, "--save", saved]
    assert cli(*keep, "--fit", "position_x:sine", "--fit-range", "5,9999")[0] == 0
    assert cli(*keep, "--fit", "speed:line")[0] == 0
    assert cli(*keep, "--fit", "speed:line")[0] == 0
    assert cli(*keep, "--fit", "speed:sine", "--fit-range", "0,1")[0] == 2
    kept = [(fit.quantity, fit.shape, fit.frames) for fit in load_project(saved).fits]
    assert kept == [("position_x", "sine", (5, clips.FRAMES - 1)), ("speed", "line", None)]

    _, printed, _ = cli("export", saved, "--fits-out", "fits.csv")
    assert "x = c + A sin" in printed
    rows = {row["coefficient"]: row for row in rows_of(tmp_path / "fits.csv")}
    assert float(rows["period"]["value"]) == pytest.approx(14 / 25, rel=1e-4)
    assert (rows["slope"]["symbol"], rows["slope"]["unit"]) == ("a", "px/s²")


def test_a_fit_that_can_no_longer_be_made_says_why_and_blocks_nothing(tmp_path, cli, saved):
    project = load_project(saved)
    for quantity, shape, frames in [
        ("position_x", "sine", (10, 39)),
        ("position_y", "line", (0, 5)),
        ("position_y", "cubic", None),
        ("angle", "line", None),
    ]:
        add_fit(project, FitRequest(targets=(1,), quantity=quantity, shape=shape, frames=frames))
    edits.mark(project, 1, 0, 5, "absent")
    save_project(project, saved)
    code, _, warnings = cli(
        *("export", saved, "--out", "a.xlsx", "--report", "a.html", "--save", "b.swarmtrack")
    )
    assert code == 0
    assert load_project(tmp_path / "b.swarmtrack").fits == project.fits
    report = (tmp_path / "a.html").read_text("utf-8")
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Fits"].values
    notes = " ".join(row[header.index("note")] or "" for row in rows)
    for reason in ["needs 3 measured frames", "no shape to fit", "have no angle"]:
        assert [reason in text for text in (warnings, report, notes)] == [True] * 3
    assert rows[0][:4] == ("Position x of <b>", "sine", "amplitude", pytest.approx(50, abs=0.01))
    assert "Position x of &lt;b&gt;: sine, frames 10 to 39" in report
    assert "<td>Period</td><td>T</td><td>0.5" in report
    assert "<b>" not in report


def test_more_fits_than_a_project_holds_are_all_printed(monkeypatch, cli, saved):
    monkeypatch.setattr("tracker.cli.fitting.MAX_MEASURES", 1)
    fits = ["--fit", "position_x:sine", "--fit", "position_y:sine"]
    _, printed, warnings = cli("export", saved, *fits, "--save", saved)
    assert (printed.count("amplitude"), len(load_project(saved).fits)) == (2, 1)
    assert "at most 1 fits" in warnings


def test_a_stored_smoothing_stays_with_a_warning_until_it_is_set_to_auto(tmp_path, cli, saved):
    def speed_and_warnings(*flags):
        _, _, warnings = cli("export", saved, "--out", "a.csv", "--save", saved, *flags)
        speed = float(rows_of(tmp_path / "a.csv")[20]["speed"])
        return speed / (50 * TURN * 25), "flattens the motion of <b>" in warnings

    flattened = pytest.approx(0.783, abs=0.001), True
    assert speed_and_warnings("--smoothing", "3") == flattened
    assert speed_and_warnings("--report", "a.html") == flattened
    assert "flattens the motion" in (tmp_path / "a.html").read_text("utf-8")
    assert speed_and_warnings("--smoothing", "auto") == (pytest.approx(1, abs=0.01), False)
    assert not load_project(saved).calibration.smoothing
