"""What an optimiser is given and what it returns."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel
from tracker.base.settings import Settings, setting


class Population(NamedTuple):
    """The members of one swarm for each run."""

    positions: Array  # (runs, members, dimensions)
    scores: Array  # (runs, members); higher is better

    def replaced(self, where: Array, other: "Population") -> "Population":
        """The members of `other` where the mask (runs, members) is set, else these."""
        return Population(
            np.where(where[..., None], other.positions, self.positions),
            np.where(where, other.scores, self.scores),
        )

    def improved(self, trial: "Population", ties: bool = False) -> "Population":
        """Each member, or its trial if that scores higher; with `ties`, if it scores no lower."""
        return Population(*_better(self.positions, self.scores, *trial, ties))

    def take(self, members: Array) -> "Population":
        """The members at the indices (runs, count)."""
        return Population(gather(self.positions, members), gather(self.scores, members))

    def best(self, count: int = 1) -> "Population":
        if count == 1:
            return self.take(self.scores.argmax(axis=1)[:, None])
        return self.take(np.argsort(-self.scores, axis=1, kind="stable")[:, :count])

    def joined(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.positions, other.positions], axis=1),
            np.concatenate([self.scores, other.scores], axis=1),
        )


@dataclass(frozen=True)
class Problem:
    """What is to be maximised, and where."""

    score: Callable[[Array], Array]
    """Positions (runs, any count, dimensions) to scores (runs, count), to be maximised."""
    newcomers: Callable[[int], Array]
    """That many fresh positions a run, for optimisers that let immigrants in."""
    speed: Array | float = 1.0
    """Initial velocities are uniform within ± this, in each dimension."""
    bounds: tuple[Array, Array] | None = None

    def evaluate(self, positions: Array) -> Population:
        """Pull positions back within the bounds, and score them."""
        if self.bounds is not None:
            positions = np.minimum(np.maximum(positions, self.bounds[0]), self.bounds[1])
        return Population(positions, self.score(positions))

    def initial_velocities(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.uniform(-1.0, 1.0, shape) * self.speed


class Optimiser(Settings):
    """An optimiser's constants, and its search."""

    min_members: ClassVar[int] = 1
    generations: int = setting(5, "Rounds of the optimiser in each step of the filter.", 0, 1000)

    @abstractmethod
    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        """Improve `start`. The result has its shape, and each score belongs to its position."""


def gather(values: Array, members: Array) -> Array:
    """`values[run, members[..., run, i]]`, for values (runs, members, ...)."""
    runs, count = values.shape[:2]
    if runs == 1:
        return values[0].take(members, axis=0)
    flat = values.reshape(runs * count, *values.shape[2:])
    return flat.take(members + count * np.arange(runs)[:, None], axis=0)


def distinct_others(shape: tuple[int, ...], count: int, rng: np.random.Generator) -> Array:
    """For each member, `count` indices of other members, all different: (count, *shape).

    The last axis of `shape` runs over the members.
    """
    draws = rng.random((count, *shape))
    return _distinct_others(draws.reshape(count, -1, shape[-1])).reshape(draws.shape)


@exact_kernel
def _distinct_others(draws: Array) -> Array:
    """From uniform draws (count, swarms, members)."""
    count, swarms, members = draws.shape
    others = np.empty(draws.shape, np.intp)
    offsets = np.empty(count, np.intp)
    for swarm in range(swarms):
        for member in range(members):
            # Draw offsets from the member itself; each later one steps over each earlier one.
            for pick in range(count):
                offsets[pick] = 1 + int(draws[pick, swarm, member] * (members - 1 - pick))
            for earlier in range(count - 2, -1, -1):
                for later in range(earlier + 1, count):
                    offsets[later] += offsets[later] >= offsets[earlier]
            for pick in range(count):
                other = member + offsets[pick]
                others[pick, swarm, member] = other - members if other >= members else other
    return others


@exact_kernel
def _better(
    positions: Array, scores: Array, trials: Array, trial_scores: Array, ties: bool
) -> tuple[Array, Array]:
    runs, members, dimensions = positions.shape
    kept = np.empty(positions.shape)
    kept_scores = np.empty(scores.shape)
    for run in range(runs):
        for member in range(members):
            old = scores[run, member]
            new = trial_scores[run, member]
            wins = new > old or (ties and new == old)
            kept_scores[run, member] = new if wins else old
            for axis in range(dimensions):
                index = run, member, axis
                kept[index] = trials[index] if wins else positions[index]
    return kept, kept_scores
