"""The tracker of fast and robust, on generated clips whose true boxes are known."""

import gc
import weakref

import cv2
import numpy as np
import pytest
from scipy.stats import chisquare

import clips
import runs
from tracker import InputError, create_tracker
from tracker.project.files.storage import load_project, save_project
from tracker.project.planning import plan_all
from tracker.project.running import run_legs
from tracker.tracking.adaptive.motion import STEADINESS, VELOCITY, Motion
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.boxes import iou
from tracker.tracking.estimate import Status
from tracker.tracking.imaging import crops
from tracker.tracking.settings import AdaptiveSettings

SCENE = clips.backdrop(width=480, height=320)
both_presets = pytest.mark.parametrize("preset", ["fast", "robust"])


def follow(images, box, **arguments):
    tracker = create_tracker(**arguments)
    return [tracker.init(images[0], box), *map(tracker.update, images[1:])]


def overlap(estimate, box):
    return float(iou(np.array(estimate.box), np.array(box))) if estimate.box else 0.0


def walk(frames):
    truth = [(60 + 4 * frame, 100 + frame, 50, 60) for frame in range(frames)]
    return [clips.paste(SCENE, box) for box in truth], truth


@both_presets
def test_a_walking_target_is_tracked(preset):
    images, truth = walk(25)
    estimates = follow(images, truth[0], preset=preset)
    assert {each.status for each in estimates[1:]} == {Status.TRACKED}
    assert min(map(overlap, estimates, truth)) > 0.75


@both_presets
def test_a_target_that_goes_is_not_tracked_and_is_found_elsewhere(preset):
    images, truth = walk(15)
    back = (400, 10, 50, 60)
    images += [SCENE] * 12 + [clips.paste(SCENE, back)] * 20
    estimates = follow(images, truth[0], preset=preset)
    assert Status.TRACKED not in {each.status for each in estimates[15:27]}
    assert estimates[26].status is Status.LOST
    assert overlap(estimates[-1], back) > 0.6
    assert overlap(follow(images, truth[0], preset=preset, redetect=False)[-1], back) == 0


@both_presets
def test_another_thing_in_its_place_after_a_cut_is_not_tracked(preset):
    images, truth = walk(15)
    other_shot = clips.paste(clips.texture(7, 480, 320, 20, 120, 30), truth[-1], seed=5)
    estimates = follow(images + [other_shot] * 15, truth[0], preset=preset)
    assert Status.TRACKED not in {each.status for each in estimates[15:]}


@both_presets
def test_no_shape_noise_fixes_the_shape_even_after_a_find(preset):
    images, truth = walk(10)
    images += [SCENE] * 8 + [clips.paste(SCENE, (350, 200, 56, 67))] * 20
    estimates = follow(images, truth[0], preset=preset, shape_noise=0)
    assert estimates[-1].box.x > 300
    np.testing.assert_allclose(
        [each.box.size for each in estimates if each.box] - np.array((50, 60)), 0, atol=1e-6
    )


@pytest.mark.parametrize("elapsed_s", [1 / 240, 1 / 30, 1 / 3])
def test_the_motions_density_is_that_of_its_draws_over_any_gap(elapsed_s):
    count, side = 20_000, 40
    motion = Motion(AdaptiveSettings(), Parameters(), np.full(2, side), np.full(2, 1e6))
    state = motion.at_rest(np.array([5e5, 5e5, 0, 0, 0]))[:1]
    state[:, VELOCITY], state[:, STEADINESS] = (90, -30), 0.6
    poses = motion.drawn(np.repeat(state, count, axis=0), elapsed_s, np.random.default_rng(0))
    edges = 5e5 + np.linspace(-60, 60, 13)
    drawn = np.histogram2d(poses[:, 0], poses[:, 1], [edges, edges])[0].ravel()
    fine = 5e5 + np.arange(-60, 60, 0.25) + 0.125
    places = np.stack(np.meshgrid(fine, fine, indexing="ij"), axis=-1).reshape(-1, 2)
    density = motion.density(state, elapsed_s, places) * (0.25 / side) ** 2
    due = count * density.reshape(12, 40, 12, 40).sum(axis=(1, 3)).ravel()
    many = due > 5
    seen, due = ([*each[many], count - each[many].sum()] for each in (drawn, due))
    assert chisquare(seen, due).pvalue > 0.001


def behind_a_wall(seconds):
    """It hides for half a second, and a twin waits near where it went in."""
    box = (40 + 150 * seconds, 100, 40, 48)
    image = clips.paste(clips.paste(SCENE[:240], box), (150, 170, 40, 48))
    return cv2.rectangle(image, (170, 80), (280, 165), (120, 120, 120), -1), box


@pytest.mark.parametrize("rate", [30, 240])
def test_a_course_is_kept_for_a_time_and_not_for_a_count_of_frames(rate):
    tracker = create_tracker(preset="fast", redetect=False)
    tracker.init(*behind_a_wall(0))
    for frame in range(1, 2 * rate):
        image, box = behind_a_wall(frame / rate)
        estimate = tracker.update(image, elapsed_s=1 / rate)
    assert overlap(estimate, box) > 0.7


def test_a_dropped_frame_is_a_longer_step():
    truth = [(10 + 14 * frame, 100, 24, 28) for frame in range(32)]
    project = runs.boxed([SCENE] * 16, truth[0], preset="fast", settings={"follow_flight": False})
    shown = [*range(10), 13, 14, 18, 19, 23, 27]
    video = runs.Pictures([clips.paste(SCENE, truth[frame]) for frame in shown])
    project.times_s = video.times_s = np.array(shown) / 25
    list(run_legs(video, project, plan_all(project)))
    assert iou(project.tracks()[0].trajectory.boxes, np.array(truth)[shown]).min() > 0.7


def test_trackers_share_network_passes_and_give_what_they_give_alone(monkeypatch):
    images, truth = walk(30)
    passes = []
    extract = crops.extract_features
    monkeypatch.setattr(crops, "extract_features", lambda each: passes.append(1) or extract(each))
    monkeypatch.setattr("tracker.running.run.usable_cores", lambda: 1)
    names = "pf-de", "pf-pso", "pf-psodv"
    alone = [runs.track(images, truth[0], trackers=(name,))[0].boxes for name in names]
    apart = len(passes)
    together = [each.boxes for each in runs.track(images, truth[0], trackers=names)]
    np.testing.assert_array_equal(together, alone)
    assert len(passes) - apart < 0.8 * apart


def test_a_deleted_setting_is_refused_but_a_project_that_names_it_opens(tmp_path):
    with pytest.raises(InputError, match="sudden_fall"):
        create_tracker(preset="fast", sudden_fall=0.6)
    images, truth = walk(4)
    save_project(runs.boxed(images, truth[0], preset="fast"), path := tmp_path / "a.swarmtrack")
    path.write_text(path.read_text().replace('"settings": {}', '"settings": {"sudden_fall": 0.5}'))
    project = load_project(path)
    assert project.setup.settings == {"sudden_fall": 0.5}
    assert runs.statuses(runs.run(images, project)[0])[-1] == "tracked"


def test_a_tracker_whose_target_keeps_jumping_holds_only_a_few_frames():
    tracker = create_tracker(preset="fast")
    tracker.init(clips.paste(SCENE, (200, 120, 50, 60)), (200, 120, 50, 60))
    shown = []
    for place in np.random.default_rng(0).uniform((20, 20), (400, 240), (40, 2)).repeat(4, axis=0):
        image = clips.paste(SCENE, (*place, 50, 60))
        shown.append(weakref.ref(image))
        tracker.update(image)
    gc.collect()
    assert sum(each() is not None for each in shown) <= 1
