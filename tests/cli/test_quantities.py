"""The quantities that the workbook and the plots show to a person."""

import json
import re

import numpy as np
import openpyxl
import pytest

from projects import add_track, made_up, outline_all, overwrite
from tracker.formats import plots
from tracker.formats.formats import export_trajectories
from tracker.measurement.edits import calibrate
from tracker.project.files.storage import load_project, save_project

ANGLES = np.radians(10 + 15 * np.arange(96))  # four turns, anticlockwise on the screen
HEADINGS = (np.degrees(ANGLES) + 90 + 180) % 360 - 180


@pytest.fixture
def saved(tmp_path):
    """A fly that circles, and an ant that walks right at 2 cm/s."""
    project = made_up([(300 + 90 * np.cos(a), 200 - 90 * np.sin(a), 20, 20) for a in ANGLES], "fly")
    add_track(project, "_ant", [(2 * n, 460, 20, 20) for n in range(96)])
    calibrate(project, line=((0, 0), (10, 0)), length=1, unit="cm")
    save_project(project, tmp_path / "a.swarmtrack")
    return tmp_path / "a.swarmtrack"


def export(cli, saved, *flags):
    code, _, err = cli("export", saved, "--camera", "still", *flags)
    assert code == 0, err


def texts_in(path):
    return re.findall(r"<!-- (.*) -->", path.read_text("utf-8"))


def titles_in(path):
    return [text for text in texts_in(path) if text.endswith(")") and text != "Time (s)"]


def test_by_default_a_few_come_first_with_their_units(cli, saved, tmp_path):
    export(cli, saved, "--out", tmp_path / "a.xlsx", "--plots", tmp_path / "a.svg")
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    usual = ["Position x (cm)", "Position y (cm)", "Speed (cm/s)"]
    assert header == ("Target", "Time (s)", *usual, "Frame", "Status")
    assert [row[0] for row in rows] == ["fly"] * 96 + ["_ant"] * 96
    assert rows[96 + 10] == ("_ant", 1, 3, 1, 2, 10, "tracked")
    assert titles_in(tmp_path / "a.svg") == usual
    assert {"fly", "_ant"} <= set(texts_in(tmp_path / "a.svg"))


def test_a_choice_is_kept_and_changes_nothing_that_programs_read(cli, saved, tmp_path):
    def for_programs(name):
        for suffix in ("csv", "json", "xlsx"):
            export(cli, saved, "--out", tmp_path / f"{name}.{suffix}")
        sheet = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")["Trajectories"]
        texts = [(tmp_path / f"{name}.{suffix}").read_bytes() for suffix in ("csv", "json")]
        return texts, list(sheet.values)

    before = for_programs("before")
    export(cli, saved, "--quantities", "heading, velocity_x", "--save", saved)
    assert for_programs("after") == before
    header, *rows = openpyxl.load_workbook(tmp_path / "after.xlsx").active.values
    assert header[2:-2] == ("Heading (°)", "Velocity x (cm/s)")
    assert [row[2] for row in rows[:96]] == pytest.approx(HEADINGS, abs=2)
    export(cli, saved, "--plots", tmp_path / "a.svg", "--fit", "speed:line")
    assert titles_in(tmp_path / "a.svg") == ["Heading (°)", "Velocity x (cm/s)"]
    assert "Speed of _ant" in texts_in(tmp_path / "a.svg")
    export(cli, saved, "--quantities", "usual,omega", "--plots", tmp_path / "a.svg")
    assert titles_in(tmp_path / "a.svg")[2:] == ["Speed (cm/s)", "Angular velocity ω (rad/s)"]


def test_a_plotted_heading_and_its_fit_are_directions(cli, saved, tmp_path, monkeypatch):
    figures = []
    name_lines = plots.name_lines
    monkeypatch.setattr(plots, "name_lines", lambda *a: figures.append(a[0]) or name_lines(*a))
    flags = "--quantities", "heading", "--fit", "heading:line", "--fits-out", tmp_path / "f.xlsx"
    export(cli, saved, *flags, "--plots", tmp_path / "a.svg")
    lines = [line.get_ydata() for axes in figures[0].axes for line in axes.lines]
    assert len(lines) == 6
    for degrees in lines:
        assert np.nanmax(np.abs(degrees)) <= 180
        assert np.nanmax(np.abs(np.diff(degrees))) < 30  # no stroke from edge to edge
    assert lines[4][~np.isnan(lines[4])] == pytest.approx(HEADINGS, abs=2)
    rate = openpyxl.load_workbook(tmp_path / "f.xlsx").active["D3"].value
    assert rate == pytest.approx(150, rel=0.01)


def test_an_outlines_area_can_be_chosen_and_a_stale_row_says_so(tmp_path):
    project = made_up([(0, 0, 20, 40), None, (0, 0, 20, 40)])
    outline_all(project)
    overwrite(project.trajectories[1, "pf-de"], [2], unmended=True)
    calibrate(project, quantities=("area",))
    export_trajectories(project, tmp_path / "a.xlsx")
    assert [row[2:] for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.values] == [
        ("Area (px²)", "Frame", "Status"),
        (400, 0, "tracked"),
        (None, 1, "lost"),
        (400, 2, "tracked, out of date"),
    ]


@pytest.mark.parametrize("text", ["sped", "", "speed,ess"])
def test_an_unknown_quantity_is_refused_with_the_known_ones(cli, saved, tmp_path, text):
    code, _, err = cli("export", saved, "--quantities", text, "--out", tmp_path / "a.xlsx")
    assert (code, (tmp_path / "a.xlsx").exists()) == (2, False)
    assert "There is no quantity" in err
    assert "velocity_x" in err


def test_a_project_that_names_an_unknown_quantity_still_opens(saved, tmp_path):
    document = json.loads(saved.read_text("utf-8"))
    document["calibration"]["quantities"] = ["jerk", "speed", "speed"]
    saved.write_text(json.dumps(document))
    export_trajectories(load_project(saved), tmp_path / "a.xlsx")
    header, *_ = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    assert header[2:-2] == ("Speed (cm/s)",)
