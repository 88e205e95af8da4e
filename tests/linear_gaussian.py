"""A linear Gaussian model, and its exact filter written out independently of the package."""

import numpy as np


def log_gauss(deviation, covariance):
    distance = np.einsum("...i,ij,...j->...", deviation, np.linalg.inv(covariance), deviation)
    return -0.5 * (distance + np.linalg.slogdet(2 * np.pi * covariance)[1])


class LinearGaussian:
    """Dense matrices: the noise is correlated, and every state is seen in the observation."""

    def __init__(self, size):
        rng = np.random.default_rng(size)
        self.size, self.nonlinear = size, tuple(range(max(1, size // 2)))
        self.a = 0.8 * np.eye(size) + 0.1 * rng.normal(size=(size, size))
        mix = np.eye(size) + 0.4 * rng.normal(size=(size, size))
        self.q = mix @ mix.T / 2 + 0.2 * np.eye(size)
        self.h = np.eye(size)[: max(1, size - 1)] + 0.3
        self.r = 0.8 * np.eye(len(self.h))

    def initial(self, shape, rng):
        return 1 + rng.normal(size=(*shape, self.size))

    def transition(self, states, step, rng):
        return states @ self.a.T + rng.normal(size=states.shape) @ np.linalg.cholesky(self.q).T

    def log_likelihood(self, states, observation, step):
        return log_gauss(observation - states @ self.h.T, self.r)

    def log_transition(self, states, parents, step):
        return log_gauss(states - parents @ self.a.T, self.q)

    def initial_moments(self):
        return np.ones(self.size), np.eye(self.size)

    def transition_moments(self, states, step):
        return states @ self.a.T, self.q

    def observation_moments(self, states, step):
        return states @ self.h.T, self.r

    def series(self, steps=10, missing=(4,)):
        rng = np.random.default_rng(7)
        state, seen = self.initial((1, 1), rng), []
        for step in range(steps):
            state = self.transition(state, step, rng)
            noisy = rng.multivariate_normal(self.h @ state[0, 0], self.r)
            seen.append(None if step in missing else noisy)
        return seen

    def exact(self, observations):
        """Means and variances (steps, size)."""
        (mean, p), means, variances = self.initial_moments(), [], []
        for seen in observations:
            mean, p = self.a @ mean, self.a @ p @ self.a.T + self.q
            if seen is not None:
                gain = p @ self.h.T @ np.linalg.inv(self.h @ p @ self.h.T + self.r)
                mean, p = mean + gain @ (seen - self.h @ mean), p - gain @ self.h @ p
            means.append(mean)
            variances.append(p.diagonal())
        return np.array(means), np.array(variances)
