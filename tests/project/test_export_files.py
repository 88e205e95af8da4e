"""What goes into an export, and which files it may touch."""

import codecs
import csv
import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from PIL import Image

from projects import add_track, made_up, overwrite, state_of
from tracker import InputError, open_video
from tracker.formats import benchmarks, workbook
from tracker.formats.drawing import Look
from tracker.formats.formats import FORMATS, export_paths, export_trajectories
from tracker.formats.movies import export_video
from tracker.formats.tables import COLUMNS
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.origin import Origin
from tracker.project.project import Project
from tracker.tracking.boxes import Box

BOX = Box(20, 60, 30, 40)


def add_untracked(project, name, *frames):
    target = edits.add_target(project, name)
    for frame in frames:
        edits.set_keyframe(project, target, frame, BOX)


def exported(project, folder, name, **options):
    return export_trajectories(project, folder / f"out{FORMATS[name].suffix}", name, **options)


def test_a_target_that_was_never_tracked_is_in_every_format(tmp_path):
    project = made_up([(1, 1, 9, 9), ..., ..., ...])
    project.origins.append(Origin(settings={"seed": 7}))
    overwrite(project.trajectories[1, "pf-de"], [0], origin=0)
    add_untracked(project, "drawn", 1, 3)
    edits.add_target(project, "never boxed")
    before = state_of(project)

    def text(name):
        folder = tmp_path / name
        folder.mkdir()
        return exported(project, folder, name)[-1].read_text("utf-8")

    expected = [(0, "ball", "tracked"), (1, "drawn", "manual"), (3, "drawn", "manual")]
    document = json.loads(text("json"))
    for rows in (csv.DictReader(text("csv").splitlines()), document["rows"]):
        assert [(int(row["frame"]), row["target"], row["status"]) for row in rows] == expected
    assert document["trackers"] == {"pf-de": {"seed": 7}}
    assert text("otb").split()[1::2] == ["21,61,30,40"] * 2
    assert text("vot").split() == ["0", "1", "0", "1"]
    assert text("mot").split()[1:] == [f"{frame},2,21,61,30,40,1,-1,-1,-1" for frame in (2, 4)]
    assert cvat_shapes(text("cvat"))["drawn"] == [(1, "in"), (2, "out"), (3, "in")]
    assert state_of(project) == before


def test_keyframes_alone_reach_every_output_of_the_command_line(cli, clip, tmp_path):
    video = open_video(clip)
    project = Project.of(video)
    project.setup = project.setup.changed(trackers=("pf-de", "kcf"))
    add_untracked(project, "drawn", 3, 9)
    save_project(project, tmp_path / "p.swarmtrack")
    files = {"--out": "a.csv", "--video-out": "a.mp4", "--gif": "a.gif", "--plots": "a.svg"}
    files |= {"--report": "a.html", "--save": "q.swarmtrack"}
    flags = [part for flag, name in files.items() for part in (flag, tmp_path / name)]
    code, printed, _ = cli("export", tmp_path / "p.swarmtrack", "--side-by-side", *flags)

    assert code == 0
    assert "drawn: pf-de" in printed
    assert (tmp_path / "a.csv").read_text().count(",manual,") == 2
    assert "<td>drawn</td>" in (tmp_path / "a.html").read_text("utf-8")
    assert not load_project(tmp_path / "q.swarmtrack").trajectories
    assert open_video(tmp_path / "a.mp4").width == video.width  # no empty panel for kcf
    list(export_video(video, project, tmp_path / "b.mp4", Look()))
    gif = np.asarray(Image.open(tmp_path / "a.gif").convert("RGB"))[..., ::-1]
    for picture in (gif, *(open_video(tmp_path / name)[0].image for name in ("a.mp4", "b.mp4"))):
        top_edge = np.s_[60, 22:48]
        assert np.abs(picture[top_edge].astype(int) - video[3].image[top_edge]).mean() > 20


def two_tracks():
    project = made_up([(1, 1, 9, 9), (2, 2, 9, 9)])
    add_track(project, "b", [(3, 3, 9, 9), (4, 4, 9, 9)])
    for target in (1, 2):
        edits.set_keyframe(project, target, 0, BOX)
    return project


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", FORMATS)
def test_the_listed_paths_are_those_written(tmp_path, name):
    project = two_tracks()
    add_untracked(project, "drawn", 1)
    listed = export_paths(project, tmp_path / f"out{FORMATS[name].suffix}", name)
    assert not contents(tmp_path)
    assert exported(project, tmp_path, name) == listed == sorted(contents(tmp_path))
    assert len(listed) == (3 if FORMATS[name].one_track else 1)


@pytest.mark.parametrize(("first", "second"), [("otb", "vot"), ("vot", "otb")])
def test_otb_and_vot_replace_their_own_files_but_not_each_others(tmp_path, first, second):
    exported(two_tracks(), tmp_path, first)
    exported(two_tracks(), tmp_path, first)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="another name"):
        exported(two_tracks(), tmp_path, second)
    assert contents(tmp_path) == before


def test_a_tracks_own_name_never_replaces_an_input(cli, clip, tmp_path, monkeypatch):
    source = tmp_path / "out.2-b.kcf.txt"
    source.write_bytes(clip.read_bytes())
    monkeypatch.setattr(
        "tracker.project.recorder.Recorder.record",
        lambda *_: pytest.fail("refused only after tracking"),
    )
    targets = ["--box", "9,9,30,30", "--name", "a", "--box", "60,9,30,30", "--name", "b"]
    flags = ["--tracker", "kcf", "--format", "otb", "--out", tmp_path / "out.txt"]
    code, _, err = cli("track", source, *targets, *flags)
    assert code == 2
    assert "in use" in err
    assert contents(tmp_path) == {source: clip.read_bytes()}


def test_an_input_is_known_under_any_of_its_names(tmp_path):
    truth = tmp_path / "truth"
    truth.write_text("precious")
    (tmp_path / "out.2-b.pf-de.txt").hardlink_to(truth)
    with pytest.raises(InputError, match="in use"):
        exported(two_tracks(), tmp_path, "otb", inputs=[truth])
    assert set(contents(tmp_path).values()) == {b"precious"}


def test_a_failure_on_the_second_file_replaces_neither(tmp_path, monkeypatch):
    for path in export_paths(two_tracks(), tmp_path / "out.txt", "otb"):
        path.write_text("earlier")

    def disk_fills(box, first_pixel):
        if box.x == 4:
            raise OSError(28, "No space left on device")
        return "new"

    monkeypatch.setattr(benchmarks, "_numbers", disk_fills)
    with pytest.raises(InputError, match="no space"):
        exported(two_tracks(), tmp_path, "otb")
    assert list(contents(tmp_path).values()) == [b"earlier"] * 2


@pytest.mark.parametrize("name", ["=1+1", "007", "<r>a&b</r>", "https://a.example", " µ動"])
def test_a_workbook_has_numbers_as_numbers_and_names_as_text(tmp_path, name):
    project = made_up([(1.5, 2, 10, 20), None], name)
    export_trajectories(project, tmp_path / "a.XLSX", decimal_comma=True)
    book = openpyxl.load_workbook(tmp_path / "a.XLSX")
    assert (book.active["A2"].value, book.active["A2"].data_type) == (name, "s")
    header, found, lost = book["Trajectories"].rows
    assert tuple(cell.value for cell in header) == COLUMNS
    assert [cell.value for cell in found[:8]] == [0, 0, name, "pf-de", 1.5, 2, 10, 20]
    assert [cell.data_type for cell in found[:5]] == ["n", "n", "s", "s", "n"]
    assert [cell.value for cell in lost[4:12]] == [None] * 6 + [0.1, "lost"]


def test_a_long_workbook_continues_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 2)
    (path,) = exported(made_up([BOX] * 5), tmp_path, "xlsx")
    first_columns = [[cell.value for cell in sheet["A"]] for sheet in openpyxl.load_workbook(path)]
    assert first_columns == [
        *(["Target", "ball", "ball"], ["Target", "ball", "ball"], ["Target", "ball"]),
        *(["target", "ball"], ["frame", 0, 1], ["frame", 2, 3], ["frame", 4]),
    ]


@pytest.mark.parametrize(("file", "wanted"), [("a.xlsx", "csv"), ("a.xls", None), ("a.ods", None)])
def test_text_is_never_given_a_workbooks_ending(tmp_path, file, wanted):
    with pytest.raises(InputError, match=r"\.csv"):
        export_trajectories(made_up([BOX]), tmp_path / file, wanted)


@pytest.mark.parametrize(
    ("name", "unit", "decimal_comma", "marked"),
    [
        ("é", "m", True, True),
        ("a", "µm", True, True),
        ("a", "m", True, False),
        ("é", "m", False, False),
    ],
)
def test_a_byte_order_mark_only_where_a_spreadsheet_needs_it(
    tmp_path, name, unit, decimal_comma, marked
):
    project = made_up([BOX], name)
    project.calibration = project.calibration.changed(line=((0, 0), (9, 0)), unit=unit)
    (path,) = exported(project, tmp_path, "csv", decimal_comma=decimal_comma)
    assert path.read_bytes().startswith(codecs.BOM_UTF8 + b"frame" if marked else b"frame")


def cvat_shapes(text):
    sides = {"0": "in", "1": "out"}
    return {
        track.get("label"): [(int(box.get("frame")), sides[box.get("outside")]) for box in track]
        for track in ElementTree.fromstring(text).findall("track")
    }


@pytest.mark.parametrize(
    ("step", "boxed", "lost", "ends"),
    [
        (1, [0, 1, 2, 15, 16], [], [3, 17]),
        (1, [0, 1], [15], [2]),
        (3, [0, 3, 6, 16, 19], [], [7]),
        (3, [0, 3], [6], [4]),
        (15, [0, 1, 2, 15, 16], [], [3, 17]),  # the step was raised after tracking
    ],
)
def test_cvat_closes_a_stretch_where_tracking_stops(tmp_path, step, boxed, lost, ends):
    project = made_up([BOX if n in boxed else None if n in lost else ... for n in range(20)])
    project.setup = project.setup.changed(step=step)
    add_track(project, "never found", [None] * 20)
    (path,) = exported(project, tmp_path, "cvat")
    expected = sorted([(frame, "in") for frame in boxed] + [(frame, "out") for frame in ends])
    assert cvat_shapes(path.read_text()) == {"ball": expected}
