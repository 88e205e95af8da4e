"""Measuring from the command line."""

import csv

import cv2
import numpy as np
import openpyxl
import pytest

import clips
from projects import add_track, made_up
from tracker import open_video
from tracker.project.files.storage import save_project
from tracker.project.project import Project
from tracker.tracking.boxes import Box

G = 9.81
WALL_TO_PIXELS = np.array([[150.0, 10, 30], [12, -125, 225], [0.16, 0.02, 1]])


def seen(points):
    return cv2.perspectiveTransform(np.array([points], float), WALL_TO_PIXELS)[0]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_a_throw_filmed_at_a_slant_gives_g(tmp_path, cli):
    times = np.arange(41) / 50
    path_px = seen(np.column_stack([0.2 + 2 * times, 0.4 + 4 * times - G * times**2 / 2]))
    images = []
    for center in path_px:
        large = np.full((240 * 4, 280 * 4, 3), 215, np.uint8)
        fixed = np.rint(center * 64 - 8).astype(int).tolist()
        cv2.circle(large, fixed, 12 * 64, (40, 60, 220), -1, cv2.LINE_AA, 4)
        images.append(cv2.resize(large, (280, 240), interpolation=cv2.INTER_AREA))
    video = clips.encode(tmp_path / "throw.mp4", images, fps=50)
    box = ",".join(map(str, Box.around(path_px[0], (28, 28))))
    plane = ",".join(map(str, [*seen([(0, 0), (2, 0), (2, 1.5), (0, 1.5)]).ravel(), 2, 1.5]))
    code, printed, _ = cli(
        *("track", video, "--box", box, "--preset", "fast", "--plane", plane, "--time-zero", 10),
        *("--fit", "position_y:parabola", "--fit", "position_x:line", "--fit-range", "2,40"),
        *("--fits-out", tmp_path / "fits.csv", "--out", tmp_path / "throw.csv"),
    )
    assert code == 0
    fitted = {row["coefficient"]: row for row in rows_of(tmp_path / "fits.csv")}
    assert float(fitted["acceleration"]["value"]) == pytest.approx(-G, rel=0.02)
    assert float(fitted["slope at time zero"]["value"]) == pytest.approx(4 - G * 0.2, rel=0.02)
    assert float(fitted["slope"]["value"]) == pytest.approx(2, rel=0.02)
    assert (fitted["acceleration"]["unit"], fitted["slope"]["samples"]) == ("m/s²", "39")
    assert "acceleration a = -9." in printed
    first = rows_of(tmp_path / "throw.csv")[0]
    assert (first["time_s"], first["real_time_s"], first["unit"]) == ("0.0", "-0.2", "m")


@pytest.fixture
def saved(tmp_path, clip):
    """On `clip`, one target stands still, and one named "=b,c" walks away from it."""
    with open_video(clip) as video:
        project = Project.of(video)
    add_track(project, "a", [(15, 15, 10, 10)] * clips.FRAMES)
    add_track(project, "=b,c", [(15 + 3 * n, 15 + 4 * n, 10, 10) for n in range(clips.FRAMES)])
    save_project(project, tmp_path / "saved.swarmtrack")
    return tmp_path / "saved.swarmtrack"


def test_distances_and_zones_are_exported_and_plotted(tmp_path, cli, saved):
    code, printed, _ = cli(
        *("export", saved, "--distance", 'a,"=b,c"', "--zone", "=near=0,0,49,200"),
        *("--series-out", tmp_path / "series.xlsx", "--zones-out", tmp_path / "zones.csv"),
        *("--fit", "distance:line", "--plots", tmp_path / "plots.svg"),
        *("--path-plot", tmp_path / "path.svg", "--heat-map", tmp_path / "heat.svg"),
    )
    assert code == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "series.xlsx").active.values
    assert header[-1] == "Distance a – =b,c (px)"
    assert [row[-1] for row in rows] == [5 * n for n in range(clips.FRAMES)]
    zones = [
        (row["zone"], row["target"], row["seconds"]) for row in rows_of(tmp_path / "zones.csv")
    ]
    assert zones == [("'=near", "a", "1.6"), ("'=near", "'=b,c", "0.4")]
    assert "slope v = 125.000" in printed
    plots = (tmp_path / "plots.svg").read_text("utf-8")
    assert "Distance (px)" in plots
    assert "v = 125.000" in plots
    assert "Position y (px)" in (tmp_path / "path.svg").read_text("utf-8")
    assert "=near" in (tmp_path / "heat.svg").read_text("utf-8")


def test_the_summary_scores_against_ground_truth(tmp_path, cli, saved):
    (tmp_path / "truth.txt").write_text("16,16,10,10\n" * clips.FRAMES)
    code, printed, _ = cli("export", saved, "--truth", tmp_path / "truth.txt", "--summary")
    assert code == 0
    assert "0.952" in printed


def test_a_projects_saved_ground_truth_is_drawn(tmp_path, cli):
    video = clips.encode(tmp_path / "black.mp4", [np.zeros((160, 240, 3), np.uint8)] * 2)
    with open_video(video) as source:
        project = Project.of(source)
    add_track(project, "a", [(20, 40, 10, 10)] * 2)
    project.truth = np.array([[150, 80, 40, 40], [np.nan] * 4])
    save_project(project, tmp_path / "a.swarmtrack")
    outputs = ["--video-out", tmp_path / "a.mp4", "--gif", tmp_path / "a.gif"]
    assert cli("export", tmp_path / "a.swarmtrack", *outputs)[0] == 0
    for name in ("a.mp4", "a.gif"):
        with open_video(tmp_path / name) as drawn:
            assert drawn[0].image[78:82, 160:180].max() > 150
            assert drawn[0].image[90:110, 160:180].max() < 40


def test_use_tracker_and_label_give_cvat_one_track_of_that_class(tmp_path, cli, clip):
    common = ["track", clip, "--box", clips.BOX, "--range", "0,2", "--preset", "classic"]
    common += ["--tracker", "pf", "--tracker", "pf-de", "--out", tmp_path / "a.xml"]
    cli(*common)
    assert (tmp_path / "a.xml").read_text().count("<track ") == 2
    cli(*common, "--use-tracker", "pf-de", "--label", "toy")
    text = (tmp_path / "a.xml").read_text()
    assert (text.count("<track "), text.count('label="toy"')) == (1, 1)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--plane 0,0,9,0,0,9,9,9,1,1", "in order around it"),
        ("--plane 0,0,9,0,9,9,0,9,0,1", "width cannot be"),
        ("--plane 0,0,9,0,9,9,0,9,1,1 --scale 0,0,1,1,1", "alternatives"),
        ("--time-zero 3", "no frame 3"),
        ("--distance ball,bal", "did you mean ball"),
        ("--distance 1,1", "two different targets"),
        ("--angle-of 1,2", "not 3 targets"),
        ("--zone 1,2,3", "not 4 numbers"),
        ("--zone 1,2,0,5", "on one line"),
        ("--use-tracker csrt", "choose from pf-de"),
        ("--smoothing 0", "give auto, or a whole number"),
        ("--smoothing much", "give auto, or a whole number"),
        ("--fit parabola", "incomplete"),
        ("--fit position_y:cubic", "line, parabola, sine"),
        ("--fit angle:sine", "no angle to fit"),
        ("--fit-range 0,2", "what to fit"),
        ("--series-out series.csv", "no distance or angle"),
        ("--zones-out zones.png", ".csv or .xlsx"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, monkeypatch, cli, flags, cause):
    monkeypatch.chdir(tmp_path)
    save_project(made_up([(1, 1, 9, 9)] * 3), tmp_path / "a.swarmtrack")
    code, _, error = cli("export", "a.swarmtrack", "--out", "a.csv", *flags.split())
    assert code == 2
    assert cause in error
    assert [path.name for path in tmp_path.iterdir()] == ["a.swarmtrack"]
