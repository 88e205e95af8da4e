"""From hypotheses, which are in poses, to an estimate, which is in boxes."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.weights import normalise
from tracker.swarm.problem import Population
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import HORIZON, Estimate, Revision, RunnerUp, Status
from tracker.tracking.imaging.pose import POSITION, Geometry
from tracker.tracking.mixture.hypothesis import Ancestor, Hypothesis
from tracker.tracking.mixture.mixture import Mixture
from tracker.tracking.mixture.motion import POSE
from tracker.tracking.settings import AdaptiveSettings

_LEAST_SHOWN = 0.05  # the probability of a runner-up
_LEAST_REVISION = 0.3
_DOUBTED = 0.3  # the confidence of a frame that is taken back


class _Report(NamedTuple):
    hypothesis: Hypothesis | None  # None if the target was lost
    confidence: float
    is_tracked: bool = False
    suspect: Box | None = None  # its box, if it may have been an occluder's


class Reporter:
    """It remembers what it has said of each frame, and revises that by the leader's ancestry."""

    def __init__(
        self, geometry: Geometry, cropped_to: tuple[int, int] | None, settings: AdaptiveSettings
    ) -> None:
        """`cropped_to` is the frame's size, if a box is the visible part only."""
        self._geometry = geometry
        self._cropped_to = cropped_to
        self._settings = settings
        self._reports: deque[_Report] = deque(maxlen=HORIZON)
        self._last_likely: Hypothesis | None = None

    def note(self, hypothesis: Hypothesis, box: Box, descent: float) -> None:
        """Add this frame to a hypothesis's ancestry."""
        visible = box.within(*self._cropped_to) if self._cropped_to else box
        has_place = (hypothesis.sighting or hypothesis.is_behind) and min(visible.size) > 0
        hypothesis.ancestry.append(Ancestor(visible if has_place else None, descent))

    def report(
        self, mixture: Mixture, usual_response: float, search: Population | None, suspicion: float
    ) -> Estimate:
        """`search` is the swarm that is searching the frame, if one is. See Reference for `suspicion`."""
        retractions = self._retractions(mixture.leader) + self._doubts(mixture.leader)
        estimate = self._latest(mixture, usual_response, search, suspicion)
        return (
            replace(estimate, revisions=retractions + estimate.revisions)
            if retractions
            else estimate
        )

    def was_doubted(self, updates_ago: int) -> bool:
        """Whether the target was then lost, or was seen but not tracked."""
        report = self._reports[-1 - updates_ago]
        return report.hypothesis is None or (report.confidence > 0 and not report.is_tracked)

    def _latest(
        self, mixture: Mixture, usual_response: float, search: Population | None, suspicion: float
    ) -> Estimate:
        leader = mixture.leader
        confidence = leader.probability if leader else 0.0
        box = leader.ancestry[-1].box if leader else None
        if not (leader and box and confidence >= self._settings.lost_below):
            self._reports.append(_Report(None, 0.0))
            particles, weights = self._searching(mixture.hidden, search)
            runners_up = _runners_up(mixture.hypotheses)
            return Estimate(
                None, confidence, Status.LOST, particles, weights, runners_up=runners_up
            )

        runners_up = _runners_up(mixture.hypotheses[1:])
        if not leader.sighting:  # behind another, where its box is only a prediction
            self._reports.append(_Report(leader, 0.0))
            particles, weights = self._searching(leader, None)
            return Estimate(
                box, confidence, Status.UNCERTAIN, particles, weights, runners_up=runners_up
            )

        is_likely = confidence >= self._settings.uncertain_below
        revisions = self._revisions(leader) if is_likely else ()
        is_tracked = leader.is_sure(self._settings, suspicion)
        suspect = box if suspicion > 0.5 else None
        self._reports.append(_Report(leader, confidence, is_tracked, suspect))
        look, posterior, _ = leader.sighting
        return Estimate(
            box,
            confidence,
            Status.TRACKED if is_tracked else Status.UNCERTAIN,
            self._geometry.boxes(posterior.states[0]),
            posterior.weights[0],
            look.likelihood_map(usual_response),
            self._geometry.boxes(posterior.proposed[0]),
            revisions,
            evaluations=posterior.evaluations,
            runners_up=runners_up,
        )

    def _retractions(self, leader: Hypothesis | None) -> tuple[Revision, ...]:
        """The frames of the last find, if the reference frame has since shown it to be another."""
        find = self._reports[-1].hypothesis if self._reports else None
        is_dropped = find is not None and (
            find is not leader or find.probability < self._settings.lost_below
        )
        if not (find and is_dropped and find.was_there > 0.5):
            return ()
        retractions = []
        for ago in range(1, min(find.questioned, len(self._reports)) + 1):
            if self._reports[-ago].hypothesis is find:
                self._reports[-ago] = _Report(None, 0.0)
                retractions.append(Revision(ago, Estimate(None, find.probability, Status.LOST)))
        return tuple(retractions)

    def _doubts(self, leader: Hypothesis | None) -> tuple[Revision, ...]:
        """When another takes the lead, the frames that the last one held as a suspect are in doubt."""
        is_likely = leader and leader.probability >= self._settings.uncertain_below
        if not is_likely or leader is self._last_likely:
            return ()
        self._last_likely = leader
        doubts = []
        for ago in range(1, len(self._reports) + 1):
            said, confidence, _, suspect = self._reports[-ago]
            if suspect and said is not leader:
                self._reports[-ago] = _Report(said, _DOUBTED)
                doubts.append(Revision(ago, Estimate(suspect, _DOUBTED, Status.UNCERTAIN)))
            elif confidence >= self._settings.regain_above:
                break
        return tuple(doubts)

    def _revisions(self, leader: Hypothesis) -> tuple[Revision, ...]:
        """The earlier frames on which it probably was the target, but was not said to be."""
        revisions = []
        belief = leader.probability
        for ago in range(1, len(leader.ancestry)):
            belief *= leader.ancestry[-ago].descent
            said, confidence, *_ = self._reports[-ago]
            was_known = said is leader and confidence >= self._settings.uncertain_below
            if was_known or belief < _LEAST_REVISION:
                break
            box = leader.ancestry[-ago - 1].box
            if box and said is not leader and belief > confidence:
                status = (
                    Status.TRACKED if belief >= self._settings.regain_above else Status.UNCERTAIN
                )
                revisions.append(Revision(ago, Estimate(box, belief, status)))
                self._reports[-ago] = _Report(leader, belief, status is Status.TRACKED)
        return tuple(revisions)

    def _searching(self, unseen: Hypothesis, search: Population | None) -> tuple[Array, Array]:
        """Boxes and weights: of the search's swarm, or else of the unseen hypothesis's particles."""
        poses = unseen.states[:, POSE].copy()
        if not search:
            return self._geometry.boxes(poses), np.full(len(poses), 1 / len(poses))
        poses[:, POSITION] = search.positions[0]
        return self._geometry.boxes(poses), normalise(search.scores)[0]


def _runners_up(hypotheses: list[Hypothesis]) -> tuple[RunnerUp, ...]:
    likely = (each for each in hypotheses if each.probability >= _LEAST_SHOWN)
    boxes = ((each.ancestry[-1].box, each.probability) for each in likely)
    return tuple(RunnerUp(box, probability) for box, probability in boxes if box)
