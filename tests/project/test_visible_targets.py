"""Labels, trails and particles leave the target visible, and a view can follow it."""

from itertools import combinations

import numpy as np
import pytest

from projects import add_track, made_up
from tracker import Estimate, Status
from tracker.formats.drawing import Look, annotate
from tracker.project.framing import surroundings, view_of
from tracker.project.label_places import LabelPlacer
from tracker.project.trajectory import Details, Trajectory, row_of
from tracker.rendering.scene import Layers
from tracker.tracking.boxes import Box, iou
from tracker.tracking.registry import CHAPTER_TRACKERS
from tracker.video.source import Frame

NOTHING = {"boxes": False, "particles": False, "trails": False, "labels": False}


def only(layer):
    return Look(Layers(**NOTHING | {layer: True}))


def black(index):
    return Frame(index=index, time_s=index / 10, image=np.zeros((480, 640, 3), np.uint8))


def four_on(box):
    """Their trails wander over the box, and on the last frame their particles fill it."""
    rng = np.random.default_rng(0)
    project = made_up([box] * 30)
    project.trajectories = {}
    project.details = Details(2**20)
    for name in CHAPTER_TRACKERS:
        trajectory = project.trajectories[1, name] = Trajectory(30)
        scattered = box + np.pad(rng.uniform(-40, 40, (52, 2)), [(0, 0), (0, 2)])
        for frame in range(29):
            trajectory.put_row(frame, row_of(Estimate(Box(*scattered[frame]), 1, Status.TRACKED)))
        last = Estimate(Box(*box), 1, Status.TRACKED, scattered, np.full(52, 1 / 52))
        trajectory.put_row(29, row_of(last))
        project.details.put((1, name, 29), row_of(last), last)
    return project


@pytest.mark.parametrize("seed", range(20))
def test_no_label_covers_a_box_or_another_label_or_leaves_the_panel(seed):
    rng = np.random.default_rng(seed)
    boxes = [Box(*rng.uniform(0, 300, 2), *rng.uniform(10, 90, 2)) for _ in range(12)]
    placer = LabelPlacer(400, 400)
    placer.keep_clear(boxes)
    labels = np.array([each for box in boxes if (each := placer.place(Box(*box[:2], 60, 16)))])
    assert len(labels) >= 10
    assert not iou(labels[:, None], np.array(boxes)).any()
    assert not any(iou(a, b) for a, b in combinations(labels, 2))
    assert labels[:, :2].min() >= 0
    assert (labels[:, :2] + labels[:, 2:]).max() <= 400


def test_a_label_goes_to_the_nearest_free_place_or_nowhere():
    placer = LabelPlacer(200, 100)
    placer.keep_clear([Box(0, 0, 150, 30)])
    assert placer.place(Box(10, 0, 40, 20)) == (10, 32, 40, 20)
    assert placer.place(Box(0, 0, 190, 90)) is None


def test_an_exported_legend_makes_way_for_a_target_in_its_corner():
    image = annotate(black(29), four_on((5, 5, 100, 100)), only("labels"))
    assert image.any()
    assert not image[5:105, 5:105].any()


def test_exported_names_stay_off_neighbouring_targets():
    project = made_up([(100, 100, 80, 80)])
    add_track(project, "above", [(90, 30, 80, 68)])
    image = annotate(black(0), project, only("labels"))
    assert image.any()
    assert not (image[102:178, 102:178].any() or image[32:96, 92:168].any())


@pytest.mark.parametrize("layer", ["trails", "particles"])
def test_exported_trails_and_particles_are_faint_over_the_target(layer):
    image = annotate(black(29), four_on((200, 200, 100, 100)), only(layer))
    assert 0 < image.max() < 128


def test_the_view_follows_the_trackers_median_and_stays_on_the_frame():
    project = four_on((300, 200, 40, 60))
    for name, x in zip(CHAPTER_TRACKERS, (300, 300, 300, 10), strict=True):
        found = Estimate(Box(x, 200, 40, 60), 1, Status.TRACKED)
        project.trajectories[1, name].put(range(30), row_of(found))
    assert surroundings(project, 1, 10) == (280, 170, 80, 120)
    assert view_of(Box(-30, 400, 80, 120), 1.0, 640, 480) == (0, 360, 120, 120)
    assert view_of(Box(0, 0, 2000, 2000), 4 / 3, 640, 480) == (0, 0, 640, 480)
    assert surroundings(made_up([None] * 9), 1, 4) is None


def test_an_exported_frame_that_follows_enlarges_the_target_under_its_box():
    frame = black(0)
    frame.image[200:260, 300:340] = (0, 0, 90)
    image = annotate(frame, made_up([(300, 200, 40, 60)]), Look(only("boxes").layers, follow=1))
    target, outline = (np.argwhere(mask) for mask in (image[..., 2] > 60, image[..., 1] > 150))
    for pixels in (target, outline):
        assert [*pixels.min(axis=0), *pixels.max(axis=0)] == pytest.approx(
            [120, 240, 360, 400], abs=3
        )
