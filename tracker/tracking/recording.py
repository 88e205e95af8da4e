"""Recording what the swarm does on one frame.

The recorder stands in for the filter's model and notes every state that is scored. So an optimiser
needs no code for it, and a tracker that is not being recorded pays nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.model import Model
from tracker.swarm.problem import Population
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import LikelihoodMap

_MAP_SIDE = 81  # samples
_MAP_REACH = 1.0  # target sizes each way


class SwarmRound(NamedTuple):
    """Boxes are (count, 4). Scores are log-likelihoods, which only one tracker's rounds share."""

    tried: Array  # the boxes that were scored in this round
    kept: Array  # each member's best box so far
    scores: Array  # (count,), of `kept`


@dataclass(frozen=True)
class SwarmRecord:
    """One frame's optimisation."""

    rounds: list[SwarmRound]
    """The first is where the swarm started. A filter without an optimiser has only that one."""
    likelihood: LikelihoodMap
    """The score of the best box when it is moved about, from lowest (0) to highest (255)."""

    @property
    def best_scores(self) -> Array:
        """(rounds,)"""
        return np.array([each.scores.max() for each in self.rounds])


class SwarmRecorder:
    """A model that passes everything on to another. A state must start with the x and y."""

    def __init__(self, model: Model, boxes_of: Callable[[Array], Array], skip: int = 0) -> None:
        """`skip` counts the batches that a step scores before the swarm's starting places."""
        self.initial = model.initial
        self.transition = model.transition
        self._model = model
        self._boxes_of = boxes_of
        self._skip = skip
        self._batches: list[Population] = []
        self._observation: Any = None
        self._step = 0

    def log_likelihood(self, states: Array, observation: Any, step: int) -> Array:
        if step != self._step:
            self._batches = []
            self._observation = observation
            self._step = step
        scores = self._model.log_likelihood(states, observation, step)
        self._batches.append(Population(states.copy(), scores.copy()))
        return scores

    def record(self) -> SwarmRecord | None:
        """Of the filter's latest step, if it has taken one."""
        if not self._batches:
            return None
        kept, *batches = self._batches[self._skip :]
        rounds = [self._round(kept, kept)]
        for batch in batches:
            if batch.scores.shape == kept.scores.shape:
                kept = kept.improved(batch, ties=True)
                rounds.append(self._round(batch, kept))
            else:  # immigrants, who belong to the round before
                tried = np.vstack([rounds[-1].tried, self._boxes_of(batch.positions[0])])
                rounds[-1] = rounds[-1]._replace(tried=tried)
        return SwarmRecord(rounds, self._map_around(kept.best().positions[0, 0]))

    def _round(self, tried: Population, kept: Population) -> SwarmRound:
        return SwarmRound(
            self._boxes_of(tried.positions[0]), self._boxes_of(kept.positions[0]), kept.scores[0]
        )

    def _map_around(self, state: Array) -> LikelihoodMap:
        box = Box(*self._boxes_of(state[None])[0].tolist())
        spacing = 2 * _MAP_REACH * np.sqrt(box.width * box.height) / (_MAP_SIDE - 1)
        shifts = spacing * (np.arange(_MAP_SIDE) - _MAP_SIDE // 2)
        grid = np.stack(np.meshgrid(shifts, shifts), axis=-1).reshape(-1, 2)
        states = np.tile(state, (1, len(grid), 1))
        states[0, :, :2] += grid
        scores = self._model.log_likelihood(states, self._observation, self._step)
        # The few places that fit not at all would otherwise leave the rest one shade.
        low, high = np.percentile(scores, [20, 100])
        shades = np.clip((scores - low) / max(high - low, 1e-12), 0, 1)
        left, top = np.array(box.center) - spacing * _MAP_SIDE / 2
        return LikelihoodMap(
            (255 * shades).astype(np.uint8).reshape(_MAP_SIDE, _MAP_SIDE),
            np.array([[spacing, 0, left], [0, spacing, top]]),
        )
