"""The clip that the demo opens on shows what real faces do."""

import csv

import numpy as np
import pytest

from tracker import create_tracker, open_video
from tracker.base.assets import DESERT_TRUTH, DESERT_VIDEO
from tracker.cli.app import run
from tracker.evaluation.scores import score
from tracker.project.importing.truth import read_truth
from tracker.redaction.finding import Finder
from tracker.tracking.boxes import Box, iou
from tracker.tracking.registry import CHAPTER_TRACKERS

TRUTH = read_truth(DESERT_TRUTH)


@pytest.fixture(scope="module")
def images():
    with open_video(DESERT_VIDEO) as video:
        return [frame.image for frame in video]


def auc(images, name, preset, seed=0):
    tracker = create_tracker(name, preset, seed)
    estimates = [tracker.init(images[0], Box(*TRUTH[0])), *map(tracker.update, images[1:])]
    return score(np.array([each.box or [np.nan] * 4 for each in estimates]), TRUTH).auc


def test_the_hybrids_lead_on_every_seed_by_about_as_much_as_on_real_faces(images):
    plain, *hybrids = (
        np.array([auc(images, name, "classic", seed) for seed in range(5)])
        for name in CHAPTER_TRACKERS
    )
    for leads in hybrids - plain:
        assert leads.min() > 0.03
        assert 0.09 < leads.mean() < 0.2


@pytest.mark.parametrize("preset", ["robust", "fast"])
def test_the_other_presets_follow_the_face(images, preset):
    assert auc(images, "pf-de", preset) > 0.8


def test_the_true_boxes_are_where_a_detector_finds_the_face(images):
    for frame in (0, 70, 179):
        (face,) = Finder(None).in_picture(images[frame])
        assert iou(np.array(face), TRUTH[frame]) > 0.6


def test_the_command_runs_the_four_with_the_chapters_box_of_fixed_size(tmp_path):
    assert run(["demo", "--out", str(tmp_path)]) == 0
    rows = list(csv.DictReader((tmp_path / "demo.csv").read_text().splitlines()))
    assert {row["tracker"] for row in rows} == set(CHAPTER_TRACKERS)
    assert [float(row["width"]) for row in rows] == pytest.approx([TRUTH[0, 2]] * 4 * len(TRUTH))
    assert rows[-1]["status"] == "tracked"
    with open_video(tmp_path / "demo.mp4") as video:
        assert len(video) == len(TRUTH)
