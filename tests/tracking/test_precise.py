"""The preset precise and selecting by a click, with the real segmenter on a few frames."""

import csv
import pickle

import numpy as np
import PIL.Image
import pytest

import clips
from tracker import InputError, create_tracker
from tracker.networks.sam.segmenter import Segmenter
from tracker.project.files.storage import load_project
from tracker.tracking.adaptive.observation import peaks_of
from tracker.tracking.boxes import Box, iou
from tracker.tracking.cues.gradients import GradientCue
from tracker.tracking.cues.interface import FirstSight
from tracker.tracking.cues.segment import SegmentReading
from tracker.tracking.imaging.pose import Geometry, first_pose
from tracker.tracking.imaging.view import View
from tracker.tracking.segmenting.selecting import Click, Selector
from tracker.tracking.settings import PreciseSettings

IMAGES, MASKS = zip(*map(clips.animal, range(9)), strict=True)
BOXES = np.array([clips.box_of(mask) for mask in MASKS])


def follow(preset, box, frames=9):
    tracker = create_tracker(preset=preset)
    return [tracker.init(IMAGES[0], box), *map(tracker.update, IMAGES[1:frames])]


def test_the_mask_and_the_box_follow_a_limb_as_it_swings_out():
    estimates = follow("precise", BOXES[0])
    for estimate, mask in zip(estimates, MASKS, strict=True):
        assert (estimate.mask.shape, estimate.mask.dtype) == (mask.shape, bool)
        assert clips.overlap(estimate.mask, mask) > 0.8
    assert iou(np.array(estimates[-1].box), BOXES[-1]) > 0.85
    assert follow("robust", BOXES[0], frames=2)[-1].mask is None


def test_a_box_that_was_drawn_loosely_keeps_its_margin():
    margin = np.array([-7, -5, 14, 10])
    last = follow("precise", BOXES[0] + margin, frames=3)[-1]
    assert last.box.width > BOXES[2, 2] + 9
    assert clips.overlap(last.mask, MASKS[2]) > 0.8


def test_a_mask_that_is_a_little_off_backs_the_other_cues_peak_and_leaves_it_in_place():
    box = Box(*BOXES[0])
    view = View(IMAGES[0], first_pose(box), Geometry.of(box.size))
    cue = GradientCue(FirstSight(view, True, None), PreciseSettings())
    alone = cue.read(view).response_map()
    mask = SegmentReading(view, box._replace(x=box.x + 0.1 * box.width), quality=1, weight=0)
    (before, low), (after, high) = (peaks_of(x, view) for x in (alone, alone + mask.response_map()))
    assert high[0, 2] > low[0, 2] + 0.5
    assert after[0] == pytest.approx(before[0], abs=0.5)  # pixels


def test_a_pickled_copy_goes_on_alike():
    tracker = create_tracker(preset="precise")
    tracker.init(IMAGES[0], BOXES[0])
    tracker.update(IMAGES[1])
    copy = pickle.loads(pickle.dumps(tracker))
    assert copy.update(IMAGES[2]).box == tracker.update(IMAGES[2]).box


def test_a_mask_of_another_size_is_refused():
    with pytest.raises(InputError, match="mask's size"):
        create_tracker(preset="fast").init(IMAGES[0], BOXES[0], MASKS[0][1:])


def test_a_click_selects_an_object_and_another_adds_to_it():
    other = np.roll(MASKS[0], 110, axis=1)
    selector = Selector(np.where(other[..., None], np.roll(IMAGES[0], 110, axis=1), IMAGES[0]))
    first, second = Click(60, 75), Click(170, 75)
    assert clips.overlap(selector.outline([first]).mask(), MASKS[0]) > 0.85
    assert clips.overlap(selector.outline([first, second]).mask(), MASKS[0] | other) > 0.85
    with pytest.raises(InputError, match="outside the 240×160 frame"):
        selector.outline([Click(240, 75)])


def test_a_click_outside_takes_a_part_away():
    selector, body, limb = Selector(IMAGES[8]), Click(80, 72), Click(102, 114, is_inside=False)
    assert selector.outline([body]).mask()[114, 102]
    rest = selector.outline([body, limb]).mask()
    assert not rest[105:].any()
    assert clips.overlap(rest[:90], MASKS[8][:90]) > 0.8


def test_a_point_gives_masks_and_areas_that_a_project_keeps(cli, tmp_path, monkeypatch):
    video = clips.encode(tmp_path / "in.mp4", IMAGES[:4])
    pictures, embed = [], Segmenter.embed
    monkeypatch.setattr(Segmenter, "embed", lambda *each: pictures.append(1) or embed(*each))
    saved = tmp_path / "a.swarmtrack"
    flags = "--point", "60,75", "--preset", "precise", "--scale", "0,0,10,0,1", "--save", saved
    trackers = "--tracker", "pf-de", "--tracker", "pf-pso"
    assert cli("track", video, *flags, *trackers)[0] == 0
    assert len(pictures) <= 2 + 2 + 1  # the click's, each tracker's start, and one look for both
    assert len(load_project(saved).outlines) == 2 * 4

    out = tmp_path / "a.csv"
    assert cli("export", saved, "--out", out, "--masks-out", tmp_path / "masks")[0] == 0
    for row in csv.DictReader(out.read_text().splitlines()):
        mask = MASKS[int(row["frame"])]
        assert float(row["area"]) == pytest.approx(mask.sum() / 100, rel=0.12)
        assert float(row["centroid_x"]) == pytest.approx(mask.nonzero()[1].mean() / 10, abs=0.2)
    for frame in range(4):
        picture = PIL.Image.open(tmp_path / "masks" / f"{frame:05}.png")
        assert picture.mode == "P"
        assert clips.overlap(np.array(picture) == 1, MASKS[frame]) > 0.8
