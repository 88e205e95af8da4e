import numpy as np
import pytest

from linear_gaussian import LinearGaussian, log_gauss
from tracker import run_filter
from tracker.filtering.resampling import RESAMPLERS
from tracker.simulation.methods import MethodSpec


def averaged(method, size, particles, runs, steps=10, **settings):
    """The mean over runs of the filter's means and variances, and the exact ones."""
    model = LinearGaussian(size)
    seen = model.series(steps)
    built = MethodSpec(method, particles, settings).build(model)
    steps = list(built.run(seen, runs, particles, np.random.default_rng(0)))
    means = np.array([step.mean.mean(axis=0) for step in steps])
    return means, np.array([step.variance.mean(axis=0) for step in steps]), *model.exact(seen)


def assert_matches(means, variances, exact_means, exact_variances):
    assert np.abs((means - exact_means) / np.sqrt(exact_variances)).max() < 0.08
    assert np.abs(variances / exact_variances - 1).max() < 0.08


@pytest.mark.parametrize("resampler", RESAMPLERS)
@pytest.mark.parametrize("size", [1, 4])
def test_plain_filter(size, resampler):
    assert_matches(*averaged("pf", size, 4000, 16, resampler=resampler))


@pytest.mark.parametrize("size", [1, 4])
@pytest.mark.parametrize("method", ["ekf", "ukf"])
def test_kalman_filters_are_exact(method, size):
    model = LinearGaussian(size)
    result = run_filter(model, model.series(), method)
    np.testing.assert_allclose(result[:2], model.exact(model.series()), rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("method", ["pf-mcmc", "pf-ekf", "pf-ekf-mcmc", "upf"])
def test_other_proposals_and_moves_keep_the_posterior(method):
    assert_matches(*averaged(method, 1, 2000, 16))


@pytest.mark.parametrize(("size", "particles", "runs"), [(1, 50, 40), (4, 200, 60)])
def test_guided_filter(size, particles, runs):
    assert_matches(*averaged("pf-guided", size, particles, runs, steps=6))


def test_rbpf_with_correlated_noise():
    assert_matches(*averaged("rbpf", 4, 1200, 16))


def test_marginalising_lowers_the_error():
    model = LinearGaussian(4)
    seen, errors = model.series(), {}
    for method in ("pf", "rbpf"):
        steps = MethodSpec(method, 30).build(model).run(seen, 100, 30, np.random.default_rng(0))
        means = np.array([step.mean for step in steps])
        errors[method] = ((means - model.exact(seen)[0][:, None]) ** 2).mean()
    assert errors["rbpf"] < 0.7 * errors["pf"]


def test_the_chapters_hybrid_understates_its_variance():
    _, variances, _, exact = averaged("pf-de", 1, 52, 20)
    assert variances[-1] < 0.5 * exact[-1]


def test_rbpf_when_the_linear_part_depends_on_the_nonlinear_one():
    class Coupled(LinearGaussian):
        """The second state's gain, in the motion and in the observation, depends on the first."""

        def transition_moments(self, states, step):
            return states * np.stack([0.8 + 0 * states[..., 0], np.cos(states[..., 0])], -1), self.q

        def observation_moments(self, states, step):
            return states[..., :1] + np.tanh(states[..., :1]) * states[..., 1:], self.r

        def transition(self, states, step, rng):
            return (
                super().transition(0 * states, step, rng) + self.transition_moments(states, step)[0]
            )

        def log_likelihood(self, states, observation, step):
            return log_gauss(observation - self.observation_moments(states, step)[0], self.r)

    model, seen = Coupled(2), [1.5, 2.0, None, 0.5, -1.0]
    plain, marginal = (
        run_filter(model, seen, "pf", 200_000),
        run_filter(model, seen, "rbpf", 20_000),
    )
    assert_matches(*marginal[:2], *plain[:2])
