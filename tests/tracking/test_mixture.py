"""The mixture tracker, on generated clips whose true boxes are known."""

import gc
import weakref
from itertools import pairwise, product

import numpy as np
import pytest

import clips
import runs
from tracker import create_tracker
from tracker.tracking.boxes import iou
from tracker.tracking.claims import Claim, settle
from tracker.tracking.cues.flow import FlowCue
from tracker.tracking.estimate import Status
from tracker.tracking.imaging import crops
from tracker.tracking.interface import SharedFrame
from tracker.tracking.matching import shares
from tracker.tracking.mixture.motion import VELOCITY
from tracker.tracking.mixture.odds import Odds
from tracker.video.cuts import Change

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
def test_the_particles_follow_a_target_and_learn_its_velocity(preset):
    images, truth = walk(25)
    tracker = create_tracker(preset=preset)
    tracker.init(images[0], truth[0])
    estimates = list(map(tracker.update, images[1:]))
    assert {each.status for each in estimates} == {Status.TRACKED}
    assert min(map(overlap, estimates, truth[1:])) > 0.75
    assert tracker.mixture.leader.states[:, VELOCITY].mean(axis=0) == pytest.approx((4, 1), abs=0.7)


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


def crossing(forgets, seed):
    """The last overlaps of two identical targets that pass through each other."""
    paths = [
        [(start + speed * frame, 120, 44, 52) for frame in range(50)]
        for start, speed in ((90, 5), (340, -5))
    ]
    images = [
        clips.paste(clips.paste(SCENE, one), other) for one, other in zip(*paths, strict=True)
    ]
    trackers = [create_tracker(preset="fast", seed=seed) for _ in paths]
    for tracker, path in zip(trackers, paths, strict=True):
        tracker.init(images[0], path[0])
    for image in images[1:]:
        settle([tracker.claim(SharedFrame(image, Change(), 1.0, {})) for tracker in trackers])
        estimates = [tracker.update(image) for tracker in trackers]
        for tracker in trackers if forgets else []:
            tracker.forget_particles()
    return [overlap(each, path[-1]) for each, path in zip(estimates, paths, strict=True)]


def test_identical_targets_keep_their_identities_only_if_the_particles_are_kept():
    assert all(min(crossing(False, seed)) > 0.6 for seed in range(3))
    assert not all(min(crossing(True, seed)) > 0.6 for seed in range(3))


def test_a_dropped_frame_is_a_longer_step():
    images, truth = walk(30)
    tracker = create_tracker(preset="fast")
    tracker.init(images[0], truth[0])
    shown = [0, *range(1, 12), 14, 15, 18, 19, 22, 25, 28]
    for before, frame in pairwise(shown):
        tracker.claim(SharedFrame(images[frame], Change(), float(frame - before), {}))
        tracker.update(images[frame])
    assert tracker.mixture.leader.states[:, VELOCITY].mean(axis=0) == pytest.approx((4, 1), abs=0.7)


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


def test_with_no_learning_the_flow_cue_still_fades():
    images, truth = walk(20)
    tracker = create_tracker(learning_rate=0)
    tracker.init(images[0], truth[0])
    for image in images[1:]:
        tracker.update(image)
    readings = tracker.mixture.leader.sighting.look.readings
    (flow,) = (reading for cue, reading in readings.items() if isinstance(cue, FlowCue))
    assert not flow.scores(tracker.mixture.leader.pose[None]).any()


def test_a_retired_setting_is_accepted_with_a_warning_and_changes_nothing(cli, clip, tmp_path):
    images, truth = walk(6)
    with pytest.warns(UserWarning, match="sudden_fall no longer has any effect"):
        with_it = follow(images, truth[0], preset="fast", sudden_fall=0.6)
    assert with_it[-1].box == follow(images, truth[0], preset="fast")[-1].box
    flags = "--preset", "fast", "--set", "sudden_fall=0.5", "--out", tmp_path / "a.csv"
    code, _, errors = cli("track", clip, "--box", ",".join(map(str, clips.true_box(0))), *flags)
    assert (code, errors.count("sudden_fall no longer")) == (0, 1)


def test_with_a_full_memory_the_odds_are_those_of_bayes_rule():
    odds = Odds(1.0, {"a": np.log(3), "a*b": np.log(2)})
    found = odds.of(np.array([0.5, 0.4, 0.1]), [{"a": 1}, {"a": 1, "b": 2}])
    assert found == pytest.approx([0.8 * 3, 0.2 * 3 * 4])


def test_two_targets_share_one_object_by_their_odds():
    claims = [
        Claim(np.array([[10.0, 10, 20, 20]]), np.array([odds]), np.zeros(1, bool))
        for odds in (6.0, 3.0)
    ]
    settle(claims)
    assert [claim.probabilities.item() for claim in claims] == pytest.approx([0.6, 0.3], abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_pairings_are_near_those_of_counting_every_assignment(seed):
    odds = np.random.default_rng(seed).exponential(1.0, (3, 3))
    exact, total = np.zeros((3, 3)), 0.0
    for choices in product([None, 0, 1, 2], repeat=3):
        pairs = [(row, column) for row, column in enumerate(choices) if column is not None]
        if len({column for _, column in pairs}) == len(pairs):
            weight = np.prod([odds[pair] for pair in pairs])
            total += weight
            for pair in pairs:
                exact[pair] += weight
    np.testing.assert_allclose(shares(odds), exact / total, atol=0.05)


def test_a_tracker_whose_leader_keeps_changing_holds_only_a_few_frames():
    tracker = create_tracker(preset="fast")
    tracker.init(clips.paste(SCENE, (200, 120, 50, 60)), (200, 120, 50, 60))
    shown = []
    for place in np.random.default_rng(0).uniform((20, 20), (400, 240), (40, 2)).repeat(4, axis=0):
        image = clips.paste(SCENE, (*place, 50, 60))
        shown.append(weakref.ref(image))
        tracker.update(image)
    gc.collect()
    assert sum(each() is not None for each in shown) <= 1
