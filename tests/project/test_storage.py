import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import clips
from projects import made_up, state_of
from tracker import InputError, open_video
from tracker.project import edits
from tracker.project.files.storage import link_video, load_project, save_project
from tracker.project.outlines import drawn_outline, outline_on
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.staleness import Staleness
from tracker.tracking.boxes import Box

RELEASED = Path(__file__).with_name("version_1.swarmtrack")
WITH_TRUTH = Path(__file__).with_name("version_2.swarmtrack")
SIDE = st.floats(4, 400)
BOXES = st.lists(
    st.none() | st.just(...) | st.tuples(SIDE, SIDE, SIDE, SIDE), min_size=1, max_size=9
)
NAMES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=9)
in_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@in_one_folder
@given(BOXES, NAMES, SIDE)
def test_saving_then_loading_changes_nothing(tmp_path, boxes, name, number):
    project = made_up(boxes, name)
    edits.set_keyframe(project, 1, 0, Box(number, 1 / 3, number, 9))
    project.calibration = project.calibration.changed(line=((0, 0), (number, 1)), unit=name)
    project.truth = project.trajectories[1, "pf-de"].boxes / 3
    save_project(project, tmp_path / "a.swarmtrack")
    loaded = load_project(tmp_path / "a.swarmtrack")
    assert state_of(loaded) == state_of(project)
    assert (loaded.video_path, loaded.times_s.tolist()) == (
        project.video_path,
        project.times_s.tolist(),
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_version_1_file_opens_whole(tmp_path, encoding):
    """Never regenerate that file: it stands for what users have saved."""
    path = tmp_path / "a.swarmtrack"
    path.write_text(RELEASED.read_text("utf-8"), encoding, newline="\r\n")
    project = load_project(path)
    ball, other = project.targets
    assert (ball.name, other.name, ball.keyframes) == ("ball", "=é<b>", {0: (10, 20, 30, 40)})
    assert [(each.first, each.last, each.kind) for each in ball.stretches] == [(3, 3, "absent")]
    assert project.setup.specs()[0].describe().items() >= {"seed": 7, "mutation": 0.5}.items()
    assert (project.calibration.length, project.calibration.capture_rate) == (2.5, 240)
    trajectory = project.trajectories[ball.id, "pf-de"]
    assert [trajectory.at(n).status for n in range(4)] == ["manual", "tracked", "lost", "lost"]
    assert (trajectory.at(1).box, trajectory.at(4)) == ((11.5, 21, 30, 40), None)


def test_a_version_2_file_opens_with_its_ground_truth():
    """Never regenerate that file either."""
    truth = load_project(WITH_TRUTH).truth
    assert truth[1].tolist() == [12, 21.5, 30, 40]
    assert np.isnan(truth).all(axis=1).tolist() == [False, False, True, True, False]


def test_a_version_3_file_opens_with_its_outlines_and_cuts():
    """Nor that one."""
    project = load_project(RELEASED.with_name("version_3.swarmtrack"))
    (ball,) = project.targets
    assert (ball.kept, ball.lifetime, list(project.cuts)) == (True, (0, 3), [3])
    assert drawn_outline(project, ball, 0).box == (10, 20, 30, 40)
    trajectory = project.trajectories[ball.id, "pf-de"]
    assert [trajectory.at(n).box for n in (1, 2)] == [(11.5, 21, 30, 40), None]
    outline = outline_on(project, project.tracks(ball.id)[0], 1, trajectory.at(1).box)
    assert outline.rings[0] == pytest.approx(
        np.array([[11.5, 21], [41.5, 21], [26.5, 61]]), abs=0.1
    )


def as_current(document):
    """For a file whose results name no settings."""
    results = [
        {"target": each["target"], "tracker": each["tracker"]}
        | {"rows": [[*row, None, False] for row in each["rows"]], "outlines": []}
        for each in document["results"]
    ]
    for target in document["targets"]:
        target |= {"template": None, "outlines": {}, "kept": False, "lifetime": None}
    frame = next(int(n) for target in document["targets"] for n in target["keyframes"])
    document["calibration"] |= {"frame": frame, "origin_frame": frame, "camera": "auto"}
    document["calibration"] |= {"landmark": None, "straight": [], "quantities": []}
    for zone in document["zones"]:
        zone["frame"] = frame
    return document | {
        "version": 4,
        "camera_path": None,
        "differences": [],
        "tagged_rate": 0.0,
        "is_measured_as_stored": True,
        "fits": [],
        "comparison": None,
        "origins": [],
        "found_cuts": [],
        "dissolves": [],
        "has_all_cuts": False,
        "is_scanned": False,
        "face_finder": None,
        "found_faces": [],
        "edited_cuts": {},
        "results": results,
    }


def test_a_version_2_file_is_saved_as_the_current_one_with_nothing_else_changed(tmp_path):
    path = shutil.copy(WITH_TRUTH, tmp_path / "a.swarmtrack")
    save_project(load_project(path), path)
    expected = as_current(json.loads(WITH_TRUTH.read_text("utf-8")))
    assert json.loads(path.read_text("utf-8")) == expected


def version_2_with(tmp_path, keyframes, lefts, settings=None):
    """Its first target has these keyframes, and is tracked to a box at each of `lefts`."""
    document = json.loads(WITH_TRUTH.read_text("utf-8"))
    document["targets"][0] |= {"keyframes": keyframes, "stretches": [], "locked": False}
    document["results"][0]["settings"] = settings or {}
    document["results"][0]["rows"] = [
        [frame, "manual" if frame in keyframes else "tracked", left, 20, 30, 40, 1, 9.5, 2.5]
        for frame, left in enumerate(lefts)
    ]
    (tmp_path / "a").write_text(json.dumps(document))
    return load_project(tmp_path / "a")


def test_a_version_2_result_keeps_the_settings_that_made_it(tmp_path):
    project = version_2_with(tmp_path, {}, [1, 2, 3], {"seed": 3, "particles": 52})
    assert project.origins_of(project.tracks(1))[0].settings == {"seed": 3, "particles": 52}
    assert Staleness(project).notes()[0].endswith("seed = 3, not 7.")


def test_a_keyframe_that_a_swap_left_outside_the_frame_opens_and_starts_no_run(tmp_path):
    keyframes = {0: [10, 20, 30, 40], 2: [638, 20, 30, 40]}
    project = version_2_with(tmp_path, keyframes, [10, 300, 638])
    assert project.targets[0].keyframes[2] == (638, 20, 30, 40)
    assert [leg.frames.tolist() for leg in plan_all(project)] == [[0, 1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("lefts", "unmended"),
    [([10, 11, 90, 13, 14], [0, 1, 3, 4]), ([88, 89, 90, 91, 92], []), ([0, 45, 90, 135, 180], [])],
)
def test_a_version_2_correction_that_was_not_tracked_again_is_found(tmp_path, lefts, unmended):
    trajectory = version_2_with(tmp_path, {2: [90, 20, 30, 40]}, lefts).trajectories[1, "pf-de"]
    assert trajectory.frames[trajectory.held["unmended"]].tolist() == unmended


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"time_zero": 1', '"time_zero": 5', "no frame 5"),
        ('"targets": [1, 2]', '"targets": [1, 9]', "belongs to no target"),
        ('"chosen_tracker": "pf-de"', '"chosen_tracker": "x"', "no tracker"),
        ("[450.0, 100.0]", "[200.0, 380.0]", "rectangle looks like"),
        ("[50.0, 60.0]", "[70.0, 0.0]", "on one line"),
    ],
)
def test_damaged_measures_are_named(tmp_path, old, new, cause):
    (tmp_path / "a").write_text(WITH_TRUTH.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cause):
        load_project(tmp_path / "a")


def test_a_version_1_file_is_saved_as_the_current_one_with_nothing_else_changed(tmp_path):
    path = shutil.copy(RELEASED, tmp_path / "a.swarmtrack")
    save_project(load_project(path), path)
    expected = json.loads(RELEASED.read_text("utf-8")) | {"version": 2, "ground_truth": None}
    expected |= {"chosen_tracker": None, "zones": [], "gauges": []}
    expected["calibration"] |= {"plane": None, "time_zero": 0}
    for target in expected["targets"]:
        target |= {"hidden": False, "locked": False, "label": None}
    assert json.loads(path.read_text("utf-8")) == as_current(expected)


@pytest.mark.parametrize(
    "truth", [[[1, 2, 3, 4]], [[1, 2]] * 5, [[1, 2, None, 4]] * 5, [7] * 5, "abcde"]
)
def test_damaged_ground_truth_is_named(tmp_path, truth):
    document = json.loads(WITH_TRUTH.read_text("utf-8")) | {"ground_truth": truth}
    (tmp_path / "a").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"damaged .its ground truth"):
        load_project(tmp_path / "a")


def test_a_repeated_result_is_refused_before_memory_is_taken_for_any(tmp_path, monkeypatch):
    document = json.loads(RELEASED.read_text("utf-8"))
    document["results"] *= 3000
    (tmp_path / "a").write_text(json.dumps(document))
    monkeypatch.setattr(
        "tracker.project.files.document.Trajectory", lambda *_: pytest.fail("Built")
    )
    with pytest.raises(InputError, match="two results have the same target and tracker"):
        load_project(tmp_path / "a")


def nested(depth):
    return '{"a": ' * depth + "1" + "}" * depth


ABSENCE = '{"first": 3, "last": 3, "kind": "absent"}'
OUTSIZED = {
    "long seed": ('"seed": 7', '"seed": ' + "7" * 5000, "5,000 digits"),
    "long version": ('"version": 1', '"version": ' + "1" * 4000, "4,000 digits"),
    "long id": ('"id": 2', '"id": ' + "2" * 400, "400 digits"),
    "long name": ('"tracker": "pf-de"', f'"tracker": "{"x" * 5000}"', "no tracker"),
    "deep setup": ('{"pf-de.mutation": 0.5}', nested(500), "nested too deeply"),
    "deep result": ('"settings": {}', f'"settings": {nested(500)}', "nested too deeply"),
    "deep beyond parsing": ('"m"', nested(100_000), "nested too deeply"),
    "deep unit": ('"m"', nested(500), "unit cannot be"),
    "deep status": ('"manual"', nested(500), "no status"),
    "repeated mark": (ABSENCE, ", ".join([ABSENCE] * 3000), "overlap"),
}


@pytest.mark.parametrize("case", OUTSIZED)
def test_an_outsized_value_is_refused_in_one_short_sentence(tmp_path, case):
    old, new, cause = OUTSIZED[case]
    path = tmp_path / "a"
    path.write_text(RELEASED.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cause) as refusal:
        load_project(path)
    assert len(str(refusal.value)) < len(str(path)) + 250


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 5', "newer Swarmtrack"),
        ("swarmtrack-project", "other", "not a Swarmtrack project"),
        ('"results": [', '"results": ', "damaged .not JSON at line"),
        ('"times_s"', '"times"', "damaged .'times_s' is missing"),
        ('"tracker": "pf-de"', '"tracker": "os:getcwd"', "damaged .There is no tracker"),
        ('[1, "tracked"', '[99, "tracked"', "impossible frame"),
        ('"keyframes": {"0"', '"keyframes": {"77"', "no frame 77"),
    ],
)
def test_damage_is_named(tmp_path, old, new, cause):
    (tmp_path / "a").write_text(RELEASED.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=cause):
        load_project(tmp_path / "a")


@settings(in_one_folder, max_examples=150)
@given(st.data(), st.sampled_from([None, -1, 1e300, "x", [], {}, [[]], True]))
def test_any_wrong_value_is_refused_or_harmless(tmp_path, data, wrong):
    document = node = json.loads(WITH_TRUTH.read_text("utf-8"))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if (
            not (isinstance(node[key], dict | list) and node[key])
            or data.draw(st.integers(0, 5)) == 5
        ):
            break
        node = node[key]
    node[key] = wrong
    (tmp_path / "a").write_text(json.dumps(document))
    try:
        project = load_project(tmp_path / "a")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        save_project(project, tmp_path / "b")
        assert state_of(load_project(tmp_path / "b"))[:3] == state_of(project)[:3]


def test_moving_and_relinking(tmp_path, clip):
    (tmp_path / "one").mkdir()
    video = open_video(shutil.copy(clip, tmp_path / "one" / "clip.mp4"))
    save_project(Project.of(video), tmp_path / "one" / "a.swarmtrack")
    video.close()
    folder = (tmp_path / "one").rename(tmp_path / "two")
    project = load_project(folder / "a.swarmtrack")
    link_video(project).close()

    moved = (folder / "clip.mp4").rename(tmp_path / "moved.mp4")
    with pytest.raises(InputError, match="is not at"):
        link_video(project)
    other = clips.encode(tmp_path / "other.mp4", [np.zeros((160, 240, 3), np.uint8)] * clips.FRAMES)
    with pytest.raises(InputError, match="not the video"):
        link_video(project, other)
    assert link_video(project, moved).path == project.video_path == moved


def test_a_stored_setting_with_a_comma_keeps_its_value(tmp_path):
    text = RELEASED.read_text("utf-8").replace('mutation": 0.5', 'mutation": "1,250"')
    (tmp_path / "a").write_text(text, "utf-8")
    specs = {spec.name: spec for spec in load_project(tmp_path / "a").setup.specs()}
    assert specs["pf-de"].describe()["mutation"] == 1.25


def test_a_project_over_the_limit_for_other_text_opens(tmp_path, monkeypatch):
    project = made_up([(10, 20, 30, 40)] * 99)
    save_project(project, tmp_path / "a")
    monkeypatch.setattr("tracker.base.text.MAX_TEXT_BYTES", (tmp_path / "a").stat().st_size // 2)
    assert state_of(load_project(tmp_path / "a")) == state_of(project)


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_text("earlier")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="no space left"):
        save_project(made_up([...]), tmp_path / "a")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_project_keeps_the_frames_that_its_stack_had_when_it_was_made(tmp_path):
    """Formats 1 and 2 took a stack's channels for frames."""
    path = tmp_path / "cells.ome.tif"
    tifffile.imwrite(path, np.zeros((3, 2, 16, 16), np.uint8), metadata={"axes": "TCYX"})
    with open_video(path) as video:
        project = Project.of(video)
    project.times_s = np.arange(6) / 25
    with link_video(project) as video:
        assert len(video) == 6
