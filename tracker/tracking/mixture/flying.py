"""The hypothesis that is fed by moving spots."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import iou
from tracker.tracking.claims import Neighbour
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.flight.source import FlightSource
from tracker.tracking.imaging.pose import POSITION, Geometry, moved_to
from tracker.tracking.mixture.findings import Findings
from tracker.tracking.mixture.following import Follower
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import SAME_WITHIN
from tracker.tracking.mixture.mixture import Mixture
from tracker.tracking.mixture.motion import VELOCITY

_SEEN_ABOVE = 0.7  # of the usual response
_AGREE_ABOVE = 0.25  # IoU
_LEADS_ABOVE = 0.3  # a probability


class Flying:
    """It keeps one hypothesis of the mixture on the flight, for as long as there is one."""

    def __init__(self, source: FlightSource | None, follower: Follower, geometry: Geometry) -> None:
        """There is no source for a target that cannot fly."""
        self._source = source
        self._follower = follower
        self._geometry = geometry
        self._hypothesis: Hypothesis | None = None
        self._taken: list[Array] = []  # where other targets will be

    def propose(self, image: Image, is_cut: bool, mixture: Mixture) -> None:
        """Move the hypothesis to the ball, or start it there."""
        if self._source is None:
            return
        if is_cut:
            self._source.start_over()
        by_cues = next((each for each in mixture.hypotheses if not each.is_flying), mixture.hidden)
        cues_speed = math.hypot(*by_cues.states[:, VELOCITY].mean(axis=0))
        flown = self._source.propose(image, self._taken, cues_speed)
        hypothesis = next((each for each in mixture.hypotheses if each.is_flying), None)
        self._hypothesis = None
        if flown:
            pose = moved_to((hypothesis or by_cues).pose, flown.center)
            if hypothesis is None:
                hypothesis = self._follower.newcomer(pose)
                mixture.hypotheses.append(hypothesis)
            self._hypothesis = hypothesis
            hypothesis.pose = pose
            hypothesis.unexplained = flown.unexplained
            hypothesis.states = self._follower.newcomer(pose).states
            hypothesis.states[:, POSITION] -= flown.velocity  # as it was on the last frame
            hypothesis.states[:, VELOCITY] = flown.velocity
            hypothesis.features = flown.features | ({} if flown.is_seen else {"missed": 1.0})
        elif hypothesis:
            hypothesis.features = {"missed": 1.0}

    def added_to(self, found: Findings) -> Findings:
        """A ball that the cues see well, and can keep up with, goes to their peak as any other."""
        flying = self._hypothesis
        is_seen = (
            flying is not None
            and not flying.features["too_fast"]
            and any(
                each.response > _SEEN_ABOVE * found.usual_response
                and self._geometry.distance(flying.pose, each.pose) < SAME_WITHIN
                for each in found.detections
            )
        )
        return found if is_seen else found._replace(flying=flying)

    def review(
        self,
        estimate: Estimate,
        leader: Hypothesis | None,
        neighbours: list[Neighbour],
        was_doubted: Callable[[int], bool],
    ) -> Estimate:
        """If the flight leads it gives the estimate, and its path is the ancestry.

        If it only agrees with the cues, its path fills in the frames that they doubted.
        """
        if self._source is None:
            return estimate
        self._taken = [
            (each.states[:, POSITION] + each.states[:, VELOCITY]).mean(axis=0)
            for each in neighbours
        ]
        flight = self._source.flight
        if flight and leader and leader.is_flying and leader.probability > _LEADS_ABOVE:
            self._source.review(None, False, self._taken)
            return replace(flight.report(leader.probability), runners_up=estimate.runners_up)
        is_seen = leader is not None and leader.features.get("response_share", 0.0) > _SEEN_ABOVE
        self._source.review(estimate, is_seen, self._taken)
        if flight and estimate.status is Status.TRACKED:
            ball = flight.latest().box
            if ball and estimate.box and iou(np.array(ball), np.array(estimate.box)) > _AGREE_ABOVE:
                revisions = (
                    *estimate.revisions,
                    *flight.gaps_filled(estimate.confidence, was_doubted),
                )
                return replace(estimate, revisions=revisions)
        return estimate
