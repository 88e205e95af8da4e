"""Bringing all of a target's hypotheses to a new frame, each to its detection or to none."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.imaging.pose import Geometry
from tracker.tracking.imaging.view import Views
from tracker.tracking.mixture.association import FULL_MATCH, TOUCHING_WITHIN, Association
from tracker.tracking.mixture.findings import Findings
from tracker.tracking.mixture.following import Follower
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.mixture import Mixture, Prediction
from tracker.tracking.mixture.reference import Reference

_MATTERS_ABOVE = 0.1  # a detection's share of the promise of all
_MATCH_POWER = 6  # stands in for the table of odds, before a detection has features
_RIVAL_ABOVE = 0.6  # the fit of another detection
_STRENGTH_GAIN = 0.3
_FIRST_STRENGTH = 0.6  # the share of a newcomer's first match


@dataclass(frozen=True)
class Refiner:
    """It spends the swarm only on detections that may turn out to be the target."""

    follower: Follower
    reference: Reference
    geometry: Geometry
    memory: float  # that of the odds

    def __call__(
        self,
        views: Views,
        mixture: Mixture,
        found: Findings,
        association: Association,
        prediction: Prediction,
        elapsed: float,
    ) -> list[Hypothesis]:
        """The new hypotheses, in the order of the association's columns."""
        earlier = mixture.hypotheses
        seen = self._one_for_each_detection(mixture, found, association)
        matches = [min(each.response / found.usual_response, 1.0) for each in found.detections]
        promises = self._promises(seen, matches, prediction.priors[1 : 1 + len(seen)])
        rivals = association.fits > _RIVAL_ABOVE
        for column, (each, detection) in enumerate(zip(seen, found.detections, strict=True)):
            has_leapt = self.geometry.distance(each.pose, detection.pose) > TOUCHING_WITHIN
            if has_leapt:
                each.questioned = 0  # it may be on another thing
            each.unexplained = float(prediction.unexplained[1 + column])
            each.fit = float(association.fits[column])
            source = association.sources.get(column)
            is_touching = source is not None and association.touching[source] and not has_leapt
            has_rivals = rivals.sum() > rivals[column]
            matters = promises[column] > _MATTERS_ABOVE
            self.follower.follow(views, each, detection, elapsed, matters, has_rivals, is_touching)
            if not (is_touching or self._is_beside_a_likelier(each, earlier)):
                match = min(matches[column] / FULL_MATCH, 1.0)
                gain = _FIRST_STRENGTH if source is None else _STRENGTH_GAIN
                each.strength += gain * (match - each.strength)
            if each.unexplained > 0.5 and (matters or each.questioned):
                self.reference.question(each, views.image)
                self._keep_alibi(each, earlier)
        return [*seen, *self._unseen(earlier, seen, association, elapsed)]

    def _one_for_each_detection(
        self, mixture: Mixture, found: Findings, association: Association
    ) -> list[Hypothesis]:
        """The hypothesis that went there, or else a new one."""
        alibis = association.alibis(mixture.hidden, mixture.hypotheses)
        seen = []
        for column, detection in enumerate(found.detections):
            source = association.sources.get(column)
            if source is None:
                seen.append(self.follower.newcomer(detection.pose))
                seen[-1].alibi = min(float(alibis[:, column] @ association.went[:, column]), 1.0)
            else:
                seen.append(mixture.hypotheses[source])
                seen[-1].alibi = float(alibis[source, column])
        return seen

    def _promises(self, seen: list[Hypothesis], matches: list[float], priors: Array) -> Array:
        """A rough forecast of their probabilities, which sums to nearly 1."""
        scores = [
            each.freedom * match**_MATCH_POWER for each, match in zip(seen, matches, strict=True)
        ]
        promises = priors**self.memory * np.array(scores)
        return promises / (promises.sum() + 1e-5)

    def _keep_alibi(self, find: Hypothesis, earlier: list[Hypothesis]) -> None:
        """A distant look-alike is seldom looked at, so it may be dropped and then found anew."""
        for other in earlier if find.questioned == 1 else []:
            if (
                other.was_there > 0.5
                and self.geometry.distance(other.pose, find.pose) < TOUCHING_WITHIN
            ):
                find.response_before = max(find.response_before, other.response_before)

    def _is_beside_a_likelier(self, hypothesis: Hypothesis, others: list[Hypothesis]) -> bool:
        """If so it may be only that one's second peak, and must not come to count as an object."""
        likelier = (each.pose for each in others if each.probability > hypothesis.probability)
        distances = (self.geometry.distance(pose, hypothesis.pose) for pose in likelier)
        return any(distance < TOUCHING_WITHIN for distance in distances)

    def _unseen(
        self,
        earlier: list[Hypothesis],
        seen: list[Hypothesis],
        association: Association,
        elapsed: float,
    ) -> list[Hypothesis]:
        """One that was not looked for keeps its last features."""
        for number in association.unseen:
            hypothesis = earlier[number]
            self.follower.coast(hypothesis, elapsed)
            if association.looked_for[number] and association.touching[number]:
                hypothesis.features = self._features_behind(hypothesis, seen)
            elif association.looked_for[number]:
                hypothesis.features = {"missed": 1.0}
                hypothesis.strength *= 1 - _STRENGTH_GAIN
        return [earlier[number] for number in association.unseen]

    def _features_behind(self, hypothesis: Hypothesis, seen: list[Hypothesis]) -> dict[str, float]:
        """A known look-alike in front would look just the same with the target behind it."""
        for front in seen:
            if self.geometry.distance(hypothesis.pose, front.pose) < TOUCHING_WITHIN:
                shared = {name: front.alibi * value for name, value in front.features.items()}
                return shared | {"behind": 1 - front.alibi}
        return {"behind": 1.0}
