import cv2
import numpy as np
import pytest
from PIL import Image

import clips
from tracker import Got10kTracker, InputError, OpenCVTracker, Status, create_tracker
from tracker.hybrids import HYBRIDS
from tracker.tracking.boxes import iou
from tracker.tracking.registry import BASELINES, PRESETS, TrackerSpec, share_settings

SCENES = [clips.scene(frame) for frame in range(25)]
# `precise` is slow, and gives its optimiser the same problem as `robust` with one cue more.
EVERY = [
    *((name, preset) for name in HYBRIDS for preset in PRESETS if preset != "precise"),
    ("pf", "precise"),
    ("pf-de", "precise"),
    *((name, "classic") for name in BASELINES),
]


def run(tracker, images=SCENES):
    return [tracker.init(images[0], clips.true_box(0)), *map(tracker.update, images[1:])]


@pytest.mark.parametrize(("name", "preset"), EVERY)
def test_follows_a_generated_target(name, preset):
    estimates = run(create_tracker(name, preset))
    assert (estimates[0].status, estimates[0].box) == ("manual", (30, 50, 36, 44))
    overlaps = [iou(np.array(e.box), clips.true_box(frame)) for frame, e in enumerate(estimates)]
    assert np.mean(overlaps) > 0.55
    assert all(0 <= estimate.confidence <= 1 for estimate in estimates)
    if name in HYBRIDS:
        assert estimates[-1].weights.sum() == pytest.approx(1)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_seed_alone_decides_the_result(preset):
    tracker = create_tracker(preset=preset, seed=3)
    first, again, other = (
        [each.box for each in run(t, SCENES[:6])]
        for t in (tracker, tracker, create_tracker(preset=preset, seed=4))
    )
    assert first == again != other


@pytest.mark.parametrize(("name", "preset"), EVERY)
@pytest.mark.parametrize(
    "box", [(20, 40, 500, 10), (50, 50, 4, 4), (-20, -15, 40, 40), (0, 0, 600, 160)]
)
def test_awkward_boxes_are_tracked_or_refused_with_a_reason(name, preset, box):
    image, tracker = clips.texture(0, 600, 160), create_tracker(name, preset)
    try:
        tracker.init(image, box)
    except InputError as error:
        assert name in BASELINES
        assert "cannot start" in str(error)
        return
    for _ in range(3):
        estimate = tracker.update(image)
    assert (estimate.box is None) == (estimate.status == Status.LOST)
    assert np.isfinite(estimate.box or 0).all()


@pytest.mark.parametrize("preset", PRESETS)
def test_a_black_picture_is_lost(preset):
    estimates = run(create_tracker(preset=preset), SCENES[:8] + [0 * SCENES[0]] * 8)
    assert [(each.status, each.box) for each in estimates[-5:]] == [("lost", None)] * 5


@pytest.mark.parametrize(
    ("box", "cause"),
    [
        ((1, 2, 3), "four numbers"),
        ((1, 2, np.nan, 9), "finite"),
        ((9, 9, -20, 20), "too small"),
        ((900, 9, 20, 20), "outside"),
        ((0, 0, 1e6, 1e6), "far larger"),
    ],
)
def test_bad_boxes(box, cause):
    with pytest.raises(InputError, match=cause):
        create_tracker().init(SCENES[0], box)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"name": "pf-ed"}, "did you mean pf-de"),
        ({"preset": "best"}, "no preset"),
        ({"particles": 3}, "needs 4 particles"),
        ({"particles": 10**9}, "less than or equal"),
        ({"mutation": np.nan}, "mutation cannot be nan"),
        ({"inertia": 1}, "no pf-de setting"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(InputError, match=cause):
        create_tracker(**options)


def test_misuse():
    tracker = create_tracker()
    with pytest.raises(InputError, match="call init"):
        tracker.update(SCENES[0])
    with pytest.raises(InputError, match="uint8"):
        tracker.init(SCENES[0] / 255, (5, 5, 20, 20))
    tracker.init(SCENES[0], (5, 5, 20, 20))
    with pytest.raises(InputError, match="size differs"):
        tracker.update(SCENES[0][:100])


def test_classic_defaults_are_the_chapters():
    shared = {
        "particles": 52,
        "kept_share": 0.25,
        "levels": 3,
        "score_noise": 0.01,
        "generations": 5,
    }
    for name, own in {
        "pf-de": {"crossover": 0.8, "mutation": 0.75},
        "pf-pso": {"inertia": 0.9, "cognitive": 2, "social": 2},
        "pf-psodv": {"crossover": 0.8, "beta": 0.7},
    }.items():
        assert TrackerSpec(name, "classic").describe().items() >= (shared | own).items()


def test_a_named_setting_overrides_a_shared_one():
    settings = {"pf-de.crossover": "0,5", "crossover": 0.1}
    specs = share_settings(["pf", "pf-de", "pf-psodv"], "classic", 0, settings)
    assert [spec.describe().get("crossover") for spec in specs] == [None, 0.5, 0.1]


def test_a_shadowed_opencv_is_explained(monkeypatch):
    monkeypatch.delattr(cv2, "TrackerCSRT")
    with pytest.raises(InputError, match="opencv-contrib-python-headless"):
        create_tracker("csrt")


def test_adapters_give_the_trackers_own_boxes(tmp_path):
    expected = np.array([each.box for each in run(create_tracker(), SCENES[:5])])
    opencv = OpenCVTracker()
    opencv.init(SCENES[0], (30, 50, 36, 44))
    assert [opencv.update(image) for image in SCENES[1:5]] == [
        (True, tuple(b)) for b in expected[1:].round()
    ]
    assert [opencv.update(0 * SCENES[0]) for _ in range(5)][-1] == (False, (0, 0, 0, 0))

    files = [str(tmp_path / f"{number}.png") for number in range(5)]
    for file, image in zip(files, SCENES, strict=False):
        cv2.imwrite(file, image)
    toolkit = Got10kTracker()
    np.testing.assert_array_equal(toolkit.track(files, expected[0])[0], expected)
    toolkit.init(Image.open(files[0]), expected[0])
    np.testing.assert_array_equal(toolkit.update(Image.open(files[1])), expected[1])
