"""One seed gives one result: by every route, alone or in company, and with one job or two."""

import csv
import json
import shutil

import numpy as np
import pytest

import clips
from tracker import create_tracker, open_video
from tracker.evaluation import repeats
from tracker.evaluation.scores import score
from tracker.project import edits
from tracker.project.files.storage import save_project
from tracker.project.parts import Setup
from tracker.project.project import Project
from tracker.tracking.boxes import Box, centers
from tracker.tracking.engines import PRESETS

TRUTH = np.array([clips.true_box(frame) for frame in range(8)])
PAIR = ["--tracker", "pf", "--tracker", "pf-de"]
SEED = 1


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sequence")
    counted_from_one = TRUTH + np.array([1, 1, 0, 0])
    np.savetxt(folder / "groundtruth_rect.txt", counted_from_one, delimiter=",")
    return clips.encode(folder / "video.mp4", [clips.scene(frame) for frame in range(len(TRUTH))])


def by_library(path, preset, seed):
    tracker = create_tracker("pf-de", preset, seed)
    with open_video(path) as video:
        first, *others = (frame.image for frame in video)
    boxes = [tracker.init(first, TRUTH[0]).box]
    for image in others:
        estimate = tracker.update(image)
        boxes.append(estimate.box)
        for updates_ago, revised in estimate.revisions:
            boxes[-1 - updates_ago] = revised.box
    return np.round(boxes, 3)


def boxes_in(table):
    rows = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    sides = "x", "y", "width", "height"
    return [[float(row[side]) for side in sides] for row in rows if row["tracker"] == "pf-de"]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_route_gives_the_same_boxes(preset, video, cli, user, tmp_path, monkeypatch):
    by_seed = [by_library(video, preset, seed) for seed in range(SEED + 1)]
    assert not np.array_equal(*by_seed)
    expected = pytest.approx(by_seed[SEED], abs=1.1e-3)
    scores = [score(boxes, TRUTH) for boxes in by_seed]
    setup = ["--preset", preset, "--seed", SEED]

    cli("track", video, "--box", clips.BOX, *setup, *PAIR, "--out", tmp_path / "a.csv")
    assert np.array(boxes_in(tmp_path / "a.csv")) == expected

    shutil.copy(video, tmp_path / "b.mp4")
    (tmp_path / "list.csv").write_text(f"video,x,y,width,height\nb.mp4,{clips.BOX}\n")
    cli("batch", tmp_path / "list.csv", *setup, "--out", tmp_path, "--jobs", 2)
    assert np.array(boxes_in(tmp_path / "b-target-1.csv")) == expected

    sweep = ["--vary", f"particles={PRESETS[preset].settings().particles},20", "--no-equal-cost"]
    for jobs, company in ((1, sweep), (2, ["--equal-cost"])):
        flags = ["--preset", preset, "--seeds", SEED + 1, "--jobs", jobs, *company]
        assert cli("evaluate", video.parent, *flags, "--out", tmp_path)[0] == 0
        results = json.loads((tmp_path / "results.json").read_text("utf-8"))
        f_scores = [each["f_score"] for each in results["trackers"]["pf-de"]["seeds"].values()]
        assert f_scores == pytest.approx([each.f_score for each in scores], abs=1e-4)

    with open_video(video) as opened:
        project = Project.of(opened)
    project.setup, project.truth = Setup(preset=preset, seed=SEED), TRUTH
    edits.set_keyframe(project, edits.add_target(project), 0, Box(*TRUTH[0]))
    save_project(project, tmp_path / "a.swarmtrack")
    user.open(tmp_path / "a.swarmtrack")
    user.track()
    assert user.trajectory().boxes == expected

    monkeypatch.setattr(repeats, "usable_cores", lambda: 1)  # so that all the seeds share a pass
    user.pick(user.menu("Track"), "Repeat")
    page = user.read("Repeats")
    user.type(page.choices.seeds, str(SEED + 1))
    user.click(page.choices.run)
    user.until(lambda: not page.repeating.running)
    entry = user.session.project.comparison.entries[0]
    assert entry.auc == pytest.approx([each.auc for each in scores], abs=1e-6)
    errors_px = [np.hypot(*centers(boxes - TRUTH).T) for boxes in by_seed]
    assert entry.errors_px == pytest.approx(np.mean(errors_px, axis=0), abs=0.01)
