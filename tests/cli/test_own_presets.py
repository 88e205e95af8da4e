"""`--tracker NAME@PRESET`."""

import csv
import json

import pytest

import clips
from tracker.hybrids import HYBRIDS
from tracker.project.files.storage import load_project
from tracker.tracking.registry import PRESETS, TRACKERS, tracker_entry


def boxes_of(path, tracker):
    rows = csv.DictReader(path.read_text().splitlines())
    return [(row["x"], row["y"]) for row in rows if row["tracker"] == tracker]


def test_a_tracker_with_its_own_preset_runs_beside_the_shared_one(tmp_path, cli, clip):
    common = ["track", clip, "--box", clips.BOX, "--range", "0,5"]
    both = tmp_path / "both.csv"
    alone = tmp_path / "alone.csv"
    saved = tmp_path / "both.swarmtrack"
    trackers = ["--tracker", "pf-de", "--tracker", "pf-de@classic", "--preset", "fast"]
    own_setting = ["--set", "pf-de@classic.levels=8"]
    assert cli(*common, *trackers, *own_setting, "--out", both, "--save", saved)[0] == 0
    assert cli(*common, "--preset", "classic", "--set", "levels=8", "--out", alone)[0] == 0
    assert len(boxes_of(alone, "pf-de")) == 6
    assert boxes_of(both, "pf-de@classic") == boxes_of(alone, "pf-de") != boxes_of(both, "pf-de")
    project = load_project(saved)
    tracks = project.tracks()
    presets = {track.tracker: project.origins_of([track])[0].settings["preset"] for track in tracks}
    assert presets == {"pf-de": "fast", "pf-de@classic": "classic"}


def test_batch_evaluate_and_camera_take_it(tmp_path, cli, clip, camera):
    tracker = ["--tracker", "pf@classic"]
    folder = tmp_path / "sequence"
    folder.mkdir()
    clips.encode(folder / "video.mp4", [clips.scene(frame) for frame in range(3)])
    (folder / "groundtruth_rect.txt").write_text(f"{clips.BOX}\n" * 3)
    assert cli("evaluate", folder, *tracker, "--out", tmp_path / "scores")[0] == 0
    results = json.dumps(json.loads((tmp_path / "scores" / "results.json").read_text()))
    assert '"pf@classic"' in results
    assert '"preset": "classic"' in results

    (folder / "list.csv").write_text(f"video.mp4,{clips.BOX}\n")
    assert cli("batch", folder / "list.csv", *tracker, "--out", tmp_path / "batch")[0] == 0
    assert len(boxes_of(tmp_path / "batch" / "sequence-target-1.csv", "pf@classic")) == 3

    live = tmp_path / "live.csv"
    assert cli("camera", "--box", clips.BOX, *tracker, "--seconds", 0, "--out", live)[0] == 0
    assert boxes_of(live, "pf@classic")


def test_the_camera_uses_the_fast_preset_unless_told_otherwise(tmp_path, cli, camera):
    out = tmp_path / "live.json"
    assert cli("camera", "--box", clips.BOX, "--seconds", 0, "--out", out)[0] == 0
    assert json.loads(out.read_text())["trackers"]["pf-de"]["preset"] == "fast"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("pf@clasic", "did you mean classic"), ("pf@", "no preset"), ("csrt@fast", "have no presets")],
)
def test_a_wrong_preset_is_named(tmp_path, cli, clip, name, cause):
    code, _, error = cli(
        "track", clip, "--box", clips.BOX, "--tracker", name, "--out", tmp_path / "a"
    )
    assert code == 2
    assert cause in error


def test_every_tracker_has_a_label_and_a_colour_of_its_own():
    names = [*TRACKERS, *(f"{method}@{preset}" for method in HYBRIDS for preset in PRESETS)]
    entries = [tracker_entry(name) for name in names]
    assert len({entry.label for entry in entries}) == len(names)
    assert len({entry.colour for entry in entries}) == len(names)
