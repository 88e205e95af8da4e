"""From a step of the filter, which is in poses, to an estimate, which is in boxes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.loop import Posterior
from tracker.filtering.weights import normalise
from tracker.swarm.problem import Population
from tracker.tracking.adaptive.judges import Verdict
from tracker.tracking.adaptive.look import Look
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.imaging.pose import POSITION, Geometry

_DOUBTED_CONFIDENCE = 0.9  # of that below which the status is uncertain


class Sighting(NamedTuple):
    """One step of the filter at one place."""

    look: Look
    posterior: Posterior
    pose: Array  # the particles' weighted mean
    verdict: Verdict
    usual_response: float  # which the likelihood's picture shows as white


@dataclass(frozen=True)
class Reporter:
    """It makes one target's estimates."""

    geometry: Geometry
    cropped_to: tuple[int, int] | None  # the frame's size, if a box is the visible part only
    uncertain_below: float

    def status(self, confidence: float) -> Status:
        return Status.UNCERTAIN if confidence < self.uncertain_below else Status.TRACKED

    def seen(self, pose: Array, sighting: Sighting, in_doubt: bool) -> Estimate:
        """`in_doubt` makes it uncertain, however good the match."""
        confidence = sighting.verdict.confidence
        if in_doubt:
            confidence = min(confidence, _DOUBTED_CONFIDENCE * self.uncertain_below)
        box = self.geometry.box(pose)
        return Estimate(
            box.within(*self.cropped_to) if self.cropped_to else box,
            confidence,
            self.status(confidence),
            self.geometry.boxes(sighting.posterior.states[0]),
            sighting.posterior.weights[0],
            sighting.look.likelihood_map(sighting.usual_response),
            self.geometry.boxes(sighting.posterior.proposed[0]),
            evaluations=sighting.posterior.evaluations,
        )

    def lost(self, last: Array, sighting: Sighting, search: Population | None) -> Estimate:
        """No box. The particles shown are the search's, if there is one, at the `last` shape."""
        poses = sighting.posterior.states[0]
        weights = sighting.posterior.weights[0]
        if search:
            poses = np.tile(last, (len(poses), 1))
            poses[:, POSITION] = search.positions[0]
            weights = normalise(search.scores)[0]
        return Estimate(
            None,
            min(sighting.verdict.confidence, sighting.verdict.continuity),
            Status.LOST,
            self.geometry.boxes(poses),
            weights,
            sighting.look.likelihood_map(sighting.usual_response),
            evaluations=sighting.posterior.evaluations,
        )
