"""Tracks from CVAT and MOT files."""

import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import clips
from projects import add_track, made_up, state_of
from tracker import InputError
from tracker.formats.formats import export_trajectories
from tracker.project import edits
from tracker.project.files.storage import load_project
from tracker.project.history import Change
from tracker.project.importing.tracks import import_tracks, read_tracks
from tracker.project.importing.truth import read_truth
from tracker.project.planning import plan_all
from tracker.tracking.boxes import Box

NONE = [np.nan] * 4
SIDE = st.integers(400, 30_000).map(lambda hundredths: hundredths / 100)
BOX = st.tuples(SIDE, SIDE, SIDE, SIDE)
BOXES = st.lists(st.none() | st.just(...) | BOX, min_size=7, max_size=7).filter(
    lambda boxes: any(isinstance(box, tuple) for box in boxes)
)

# As CVAT writes it: only keyframes matter, and a track that never goes outside runs to the end.
CVAT = """<?xml version="1.0" encoding="utf-8"?>
<annotations>
  <version>1.1</version>
  <meta><job><size>7</size></job><original_size><width>640</width><height>480</height></original_size></meta>
  <track id="0" label="piéton" source="manual">
    <box frame="0" keyframe="1" outside="0" occluded="0" xtl="10.00" ytl="20.00" xbr="40.00" ybr="60.00">
      <attribute name="age">adult</attribute>
    </box>
    <box frame="2" keyframe="1" outside="0" occluded="1" xtl="20.00" ytl="20.00" xbr="60.00" ybr="60.00"/>
    <box frame="3" keyframe="1" outside="1" occluded="0" xtl="20.00" ytl="20.00" xbr="60.00" ybr="60.00"/>
    <box frame="5" keyframe="1" outside="0" xtl="100" ytl="100" xbr="140" ybr="120" rotation="90"/>
  </track>
  <track id="1" label="piéton"><box frame="6" outside="0" xtl="1" ytl="2" xbr="9" ybr="9"/></track>
  <track id="2" label="kerb"><polyline frame="0" points="1,2;3,4"/></track>
</annotations>
"""
WALKER = [
    [10, 20, 30, 40],
    [15, 20, 35, 40],
    [20, 20, 40, 40],
    NONE,
    NONE,
    *[[110, 90, 20, 40]] * 2,
]
MOT = "1,7,11,21,30.5,40,0.9,-1,-1,-1\n3,7,13,21,30.5,40,0.8,-1,-1,-1\n2,3,1,1,9,9,1,-1,-1,-1\n"


def empty():
    project = made_up([...] * 7)
    edits.remove_target(project, 1)
    return project


def imported(path):
    project = empty()
    import_tracks(project, path)
    return project


@pytest.mark.parametrize("table_format", ["cvat", "mot"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(first=BOXES, second=BOXES)
def test_what_is_exported_comes_back(tmp_path, table_format, first, second):
    project = made_up(first, 'a,"<b>')
    add_track(project, "=1+1", second)
    export_trajectories(project, tmp_path / "tracks", table_format)
    again = imported(tmp_path / "tracks")
    for old, new in zip(project.tracks(), again.tracks(), strict=True):
        np.testing.assert_allclose(new.trajectory.boxes, old.trajectory.boxes, atol=1e-9)
        if table_format == "cvat":
            assert new.target.name == old.target.name
    export_trajectories(again, tmp_path / "again", table_format)
    assert (tmp_path / "again").read_bytes() == (tmp_path / "tracks").read_bytes()


@pytest.mark.parametrize(
    "data",
    [
        CVAT.encode(),
        ("\n" + CVAT).replace("\n", "\r\n").encode("utf-8-sig"),
        CVAT.encode("utf-16"),
        CVAT.replace("utf-8", "ISO-8859-1").encode("latin-1"),
    ],
    ids=["plain", "windows", "utf-16", "declared latin-1"],
)
def test_cvat_is_read_as_cvat_shows_it(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    project = imported(tmp_path / "a")
    names = [(target.name, target.label) for target in project.targets]
    assert names == [("piéton 1", "piéton"), ("piéton 2", "piéton")]
    np.testing.assert_allclose(project.tracks()[0].trajectory.boxes, WALKER)
    assert "1 of the tracks" in read_tracks(tmp_path / "a", project).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        MOT,
        "frame,id,x,y,w,h,conf,x,y,z\r\n" + MOT.replace("\n", "\r\n") + ",,,,,,,,,\r\n",
        MOT.replace(",", ";").replace(".", ","),
        MOT.replace(",", " "),
        MOT.replace(",7,", ",7.000000e+00,"),
    ],
)
def test_mot_is_read_however_it_was_saved(tmp_path, text):
    (tmp_path / "a").write_text(text, newline="")
    project = imported(tmp_path / "a")
    assert [target.name for target in project.targets] == ["target 3", "target 7"]
    trajectory = project.tracks()[1].trajectory
    assert [trajectory.at(frame).status for frame in range(3)] == ["tracked", "lost", "tracked"]
    assert (trajectory.at(2).box, trajectory.at(2).confidence) == ((12, 20, 30.5, 40), 0.8)


def test_cvats_archives_are_read_with_their_classes(tmp_path):
    with zipfile.ZipFile(tmp_path / "mot.zip", "w") as archive:
        archive.writestr("gt/gt.txt", "1,1,5,5,9,9,1,2,1.0\n1,2,5,5,9,9,0,1,1.0\n")
        archive.writestr("gt/labels.txt", "person\ncar\n")
    (target,) = imported(tmp_path / "mot.zip").targets
    assert (target.name, target.label) == ("car 1", "car")
    with zipfile.ZipFile(tmp_path / "cvat.zip", "w") as archive:
        archive.writestr("annotations.xml", CVAT)
    np.testing.assert_allclose(imported(tmp_path / "cvat.zip").tracks()[0].trajectory.boxes, WALKER)


def test_an_import_is_undone_and_tracking_leaves_it_alone(tmp_path):
    (tmp_path / "a").write_text(MOT)
    project = made_up([...] * 7, "target 7")
    edits.set_keyframe(project, 1, 0, Box(1, 1, 9, 9))
    before = project.copy()
    assert import_tracks(project, tmp_path / "a") == [2, 3]
    assert project.target(3).name == "target 7 (2)"
    assert {leg.target for leg in plan_all(project)} == {1}
    edits.remove_results(project, keep=("csrt",))
    assert [track.target.id for track in project.tracks()] == [2, 3]
    Change.between(before, project).undo.apply(project)
    assert state_of(project) == state_of(before)


ENTITY = '<!DOCTYPE a [<!ENTITY e "text">]>\n<annotations>'
REFUSED = {
    "entity": (CVAT.replace("<annotations>", ENTITY), "DOCTYPE"),
    "cut short": (CVAT[:600], "not whole XML"),
    "other XML": ("<html/>", "not from CVAT"),
    "images": ('<annotations><image id="0"/></annotations>', "CVAT for images"),
    "other size": (CVAT.replace("640", "1920"), "1920×480 video"),
    "late box": (CVAT.replace('frame="6"', 'frame="7"'), "frame 7"),
    "no corner": (CVAT.replace('xtl="1" ', ""), "xtl=''"),
    "inside out": (CVAT.replace('xbr="9"', 'xbr="0"'), "impossible box"),
    "twice": (CVAT.replace('frame="3"', 'frame="2"'), "two boxes on one frame"),
    "long label": (CVAT.replace('"1" label="piéton', '"1" label="' + "x" * 300), "200 char"),
    "empty": ("", "no track"),
    "ground truth": ("1,2,3,4\n", "a MOT line is"),
    "detections": ("1,-1,5,5,9,9,0.5\n", "detections"),
    "from 0": ("0,1,5,5,9,9\n", "from 1 to 7"),
    "repeated": (MOT + MOT, "Line 4 .* already has a box"),
    "decimal comma": ("1,1,5,5,9,9\n2,1,5,5,5,9,9\n", "Line 2 .* give it 6 numbers"),
    "crowd": ("".join(f"1,{n},5,5,9,9\n" for n in range(10_001)), "at most 10000 targets"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_file_is_named_and_changes_nothing(tmp_path, case):
    text, cause = REFUSED[case]
    (tmp_path / "a").write_text(text, "utf-8")
    project = empty()
    with pytest.raises(InputError, match=cause):
        import_tracks(project, tmp_path / "a")
    assert state_of(project) == state_of(empty())


def test_the_command_makes_a_project_and_adds_to_one(tmp_path, cli, clip):
    tracks = tmp_path / "tracks.txt"
    tracks.write_text(MOT)
    saved = tmp_path / "a.swarmtrack"
    assert cli("import", clip, tracks, "--save", saved)[0] == 0
    assert cli("import", saved, tracks, "--save", saved)[0] == 0
    project = load_project(saved)
    assert (len(project.tracks()), project.frame_count) == (4, clips.FRAMES)
    assert cli("import", clip, tracks, "--out", tracks)[0] == 2
    assert tracks.read_text() == MOT


@pytest.mark.parametrize("mark", ",;\t")
def test_a_row_of_empty_cells_in_ground_truth_is_an_absent_target(tmp_path, mark):
    text = "Title,,,\n,,,\nx,y,w,h\n,,,\n2,2,9,9\n,,,\n\n4,4,9,9\n,,,\n"
    (tmp_path / "a.txt").write_text(text.replace(",", mark))
    expected = [NONE, [1, 1, 9, 9], NONE, [3, 3, 9, 9]]
    np.testing.assert_array_equal(read_truth(tmp_path / "a.txt"), expected)
    without_header = text.replace("x,y,w,h\n,,,\n", "")
    (tmp_path / "a.txt").write_text(without_header.replace(",", mark))
    np.testing.assert_array_equal(read_truth(tmp_path / "a.txt"), expected[1:])
