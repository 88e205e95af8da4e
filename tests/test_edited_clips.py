"""The clips that the benchmarks edit together, and how they are scored."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from tracker.evaluation.sequences import Sequence


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scripts")
    return importlib.import_module


@pytest.mark.parametrize(("size", "zoom"), [((160, 120), 1.5), ((160, 120), 0.5), ((90, 120), 1)])
def test_a_reframed_shot_keeps_its_target_in_view_and_in_its_box(script, size, zoom):
    clips = script("edited_clips")
    truth = np.array([[left, 40, 20, 30] for left in range(2, 140, 17)], float)
    images = np.zeros((len(truth), 120, 160, 3), np.uint8)
    for image, left in zip(images, truth[:, 0].astype(int), strict=True):
        image[40:70, left : left + 20] = 255
    shot = clips.reframed(clips.Clip(list(images), truth), size, zoom, np.random.default_rng(0))
    assert np.allclose(shot.truth[:, 2:], [20 * zoom, 30 * zoom])
    for image, box in zip(shot.images, shot.truth, strict=True):
        rows, columns = np.nonzero(image[..., 0] > 127)
        seen = columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1
        assert np.allclose(seen, box, atol=1)


def test_a_clip_to_fit_on_shows_nothing_set_aside_and_no_other_view_of_its_target(script, tmp_path):
    suites = script("suites")
    truth = tmp_path / "groundtruth_rect.txt"
    truth.write_text("1,1,9,9\n" * 120)
    names = sorted(suites.FACES | {"Jogging-1", "Jogging-2", "Human3", "Human8"})
    recipes = script("edited_clips").plan_clips([Sequence(name, tmp_path, truth) for name in names])
    assert len(recipes) == 3 * len(names) + 2 * len(suites.FACES)
    for recipe in recipes:
        others = {other.name for other in recipe.others}
        assert recipe.set_aside or not others - {recipe.target.name} & (
            suites.SET_ASIDE | {"Jogging-2"}
        )
        strangers = others - {recipe.target.name} if recipe.kind == "Passed" else others
        assert recipe.target.name[:5] not in {name[:5] for name in strangers}


def test_the_frames_from_the_first_cut_on_are_scored(script):
    here, there, none = [0, 0, 9, 9], [50, 50, 9, 9], [np.nan] * 4
    truth = np.array([here, none, none, here, here, here])
    boxes = np.array([there, here, here, none, there, here])
    statuses = np.array(["tracked", "tracked", "uncertain", "lost", "tracked", "uncertain"])
    benchmark = script("benchmark_tracker")
    run = benchmark.Run(truth[None], boxes[None], statuses[None], np.ones((1, 6)), (1, 3))
    assert benchmark.figures_of("Cut away", run) == (1 / 3, 2 / 5)


def test_the_fitted_confidence_is_calibrated_and_no_doubt_raises_it(script):
    fit, rng = script("fit_confidence"), np.random.default_rng(0)

    def frames(offset):
        shares, doubts = rng.random((2, 8000))
        is_right = rng.random(8000) < 1 / (1 + np.exp(-(offset + 4 * shares + doubts)))
        rest = dict.fromkeys(fit.DOUBTS, 0.0) | {"one": 1.0}
        features = [rest | {"share": x, "parting": y} for x, y in zip(shares, doubts, strict=True)]
        return list(zip(features, is_right, strict=True))

    weights = fit.fitted_weights(frames(-2.5), frames(-4))
    assert weights == pytest.approx({"one": -2, "share": 4}, abs=0.25)
