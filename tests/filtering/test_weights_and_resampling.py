import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.filtering.merge import SwarmMerge
from tracker.filtering.model import Particles, Step
from tracker.filtering.resampling import RESAMPLERS, residual, stratified, systematic
from tracker.filtering.weights import effective_sample_size, normalise
from tracker.swarm.de import DifferentialEvolution

WEIGHTS = st.lists(st.sampled_from([0.0, 1e-9, 0.1, 1.0, 7.0]), min_size=1, max_size=30).filter(any)


def offspring(resample, weights, runs=1, seed=0):
    parents = resample(np.tile(weights, (runs, 1)), np.random.default_rng(seed))
    return np.array([np.bincount(row, minlength=len(weights)) for row in parents])


@pytest.mark.parametrize("name", RESAMPLERS)
def test_offspring_are_unbiased(name):
    weights = np.array([0.02, 0.3, 0.0, 0.13, 0.55])
    np.testing.assert_allclose(
        offspring(RESAMPLERS[name], weights, 20_000).mean(0), 5 * weights, atol=0.025
    )


@given(WEIGHTS, st.integers(0, 99))
def test_offspring_stay_within_each_samplers_bounds(raw, seed):
    weights = np.array(raw) / sum(raw)
    expected = len(weights) * weights
    assert (np.abs(offspring(systematic, weights, seed=seed) - expected) < 1 + 1e-6).all()
    assert (np.abs(offspring(stratified, weights, seed=seed) - expected) < 2).all()
    assert (offspring(residual, weights, seed=seed) >= np.floor(expected)).all()
    for resample in RESAMPLERS.values():
        counts = offspring(resample, weights, seed=seed)[0]
        assert counts.sum() == len(weights)
        assert not counts[weights == 0].any()


def test_multinomial_has_the_binomial_variance():
    counts = offspring(RESAMPLERS["multinomial"], np.full(10, 0.1), 10_000)
    assert counts.var() == pytest.approx(0.9, abs=0.03)


def test_weights_that_fall_short_of_one_never_choose_an_empty_particle():
    assert systematic(np.array([[0.3, 0.3, 0.0]]), np.random.default_rng(0)).max() == 1


def test_extreme_log_weights():
    log_weights = np.array([[-1e5, -1e5 + np.log(3)], [-np.inf] * 2, [np.inf, 0], [np.nan, 0]])
    np.testing.assert_allclose(normalise(log_weights), [[0.25, 0.75], [0.5, 0.5], [1, 0], [0, 1]])


def test_effective_sample_size():
    weights = np.array([[0.25] * 4, [1, 0, 0, 0], [0.5, 0.5, 0, 0]])
    assert effective_sample_size(weights).tolist() == [4, 1, 2]


def test_merging_keeps_the_best_of_both_sets():
    class Rising:
        def log_likelihood(self, states, observation, step):
            return states[..., 0]

    def cloud(values):
        return Particles(np.array(values, float)[None, :, None], np.zeros((1, 8)))

    step = Step(Rising(), cloud(range(10, 18)), 0, 1, np.random.default_rng(0))
    merged = SwarmMerge(DifferentialEvolution(generations=0))(step, cloud([3, 7, 1, 0, 6, 2, 5, 4]))
    assert merged.states.ravel().tolist() == [7, 6, 17, 16, 15, 14, 13, 12]
    assert step.evaluations == 16
