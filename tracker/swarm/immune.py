"""Immune PSO (Ma, Zhang, Lu and Li): a swarm kept diverse by immigrants and by concentration."""

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem, gather


class ImmuneSwarm(Optimiser):
    """Scores are logarithms: the paper's fitness is exp(score), here relative to the best."""

    inertia: float = setting(0.729, "W: the share of its velocity that a member keeps.", 0, 2)
    cognitive: float = setting(1.494, "C1: the pull towards a member's own best place.", 0, 10)
    social: float = setting(1.494, "C2: the pull towards the swarm's best place.", 0, 10)
    newcomers: float = setting(1 / 3, "Immigrants in each round, as a share of the swarm.", 0, 4)
    threshold: float = setting(
        0.1, "Members below this share of the best fitness are replaced by the best.", 0, 1
    )

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        members = start.scores.shape[1]
        current, personal, memory = start, start, start.best()
        velocities = problem.initial_velocities(start.positions.shape, rng)
        for _ in range(self.generations):
            own, shared = rng.random((2, *velocities.shape))
            # v ← W v + C1 φ1 (p − x) + C2 φ2 (g − x)
            velocities = (
                self.inertia * velocities
                + self.cognitive * own * (personal.positions - current.positions)
                + self.social * shared * (memory.positions - current.positions)
            )
            moved = problem.evaluate(current.positions + velocities)
            personal = personal.replaced(moved.scores > personal.scores, moved)
            immigrants = problem.evaluate(
                problem.newcomers(max(1, round(self.newcomers * members)))
            )
            pool = moved.joined(immigrants)
            memory = memory.joined(pool).best()

            with np.errstate(invalid="ignore"):  # −∞ − (−∞) where nothing fits at all
                fitness = np.nan_to_num(np.exp(pool.scores - memory.scores))
            chosen = np.argsort(-rarity(fitness), axis=1, kind="stable")[:, :members]
            at_rest = np.zeros_like(immigrants.positions)
            velocities = gather(np.concatenate([velocities, at_rest], axis=1), chosen)
            personal = personal.joined(immigrants).take(chosen)
            current = pool.take(chosen).replaced(gather(fitness, chosen) < self.threshold, memory)
        return current


def rarity(fitness: Array) -> Array:
    """Σ_j |f_i − f_j|, the inverse of the paper's concentration, for fitness (runs, members)."""
    members = fitness.shape[1]
    order = np.argsort(fitness, axis=1)
    rising = gather(fitness, order)
    up_to = np.cumsum(rising, axis=1)
    # Sorted, the sum splits into the members below and those above: no pairwise table is needed.
    sums = rising * (2 * np.arange(1, members + 1) - members) + up_to[:, -1:] - 2 * up_to
    return gather(sums, np.argsort(order, axis=1))
