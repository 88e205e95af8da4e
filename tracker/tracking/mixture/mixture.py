"""One target's hypotheses, and the probability of each."""

import math
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.claims import Neighbour
from tracker.tracking.imaging.pose import POSITION, SCALE, Geometry
from tracker.tracking.mixture.association import HIDING, Association
from tracker.tracking.mixture.hypothesis import SURE_ALIBI, Hypothesis
from tracker.tracking.mixture.motion import POSE, Motion
from tracker.tracking.settings import AdaptiveSettings

_MOST_HYPOTHESES = 6
_LEAST_PROBABILITY = 0.003  # for a hypothesis that is kept on that ground alone
_LEAST_MATCH = 0.4  # likewise, of the usual response
_DUPLICATE_WITHIN = 0.2  # target sizes
# The frames for which an unseen hypothesis is kept.
_PATIENCE = 8
_PATIENCE_IN_DOUBT = 30
_PATIENCE_BEHIND_ANOTHER = 90
_FULL_ALIBI = 0.6  # the share of the usual response at which a sighting counts in full
# Each of these is a share a frame.
_ALIBI_GAIN = 0.3
_ALIBI_FADING = 0.03
_SETTLING = 0.06  # of being unexplained, while it is surely the target
_CLARITY_POWER = 8
_LEAST_FRESH = 0.08
_NEIGHBOUR_WITHIN = 2.5  # target sizes
_TWIN_WITHIN = 0.5
_SIZE_RATIO = 1.6  # things whose sizes differ by more are never taken for each other


class Prediction(NamedTuple):
    """Before a frame's evidence. Each array has the association's columns, with hidden first."""

    priors: Array
    unexplained: Array
    descents: Array  # the share of each prior that is from the same hypothesis


class Mixture:
    """The hypotheses, likeliest first, and one more: that the target is hidden.

    That one has particles too. They leave the leader as it is lost, and coast on from there.
    """

    def __init__(
        self,
        first: Hypothesis,
        geometry: Geometry,
        motion: Motion,
        settings: AdaptiveSettings,
        rng: np.random.Generator,
    ) -> None:
        self.hypotheses = [first]
        self.hidden = Hypothesis(first.states, first.pose)
        self._geometry = geometry
        self._motion = motion
        self._settings = settings
        self._rng = rng

    @property
    def leader(self) -> Hypothesis | None:
        return self.hypotheses[0] if self.hypotheses else None

    def predict(self, association: Association) -> Prediction:
        """Let the probabilities flow."""
        everything = [self.hidden, *self.hypotheses]
        before = np.array([each.probability for each in everything])
        priors = before @ association.flow
        explained = np.array([each.continuity for each in everything]) @ association.explained
        own = np.zeros(len(priors))
        unseen = enumerate(association.unseen, start=len(association.fits))
        for column, number in [*association.sources.items(), *unseen]:
            own[1 + column] = before[1 + number] * association.flow[1 + number, 1 + column]
        return Prediction(priors, 1 - explained / priors, own / priors)

    def move(self, elapsed: float, is_cut: bool) -> None:
        """Give each hypothesis the pose that its particles lead one to expect."""
        self._move_the_hidden(elapsed, is_cut)
        for each in self.hypotheses:
            each.pose = self._motion.expected(each.states, elapsed)

    def _move_the_hidden(self, elapsed: float, is_cut: bool) -> None:
        """It takes as many of the leader's particles as is due."""
        hidden, leader = self.hidden, self.leader
        inflow = HIDING * leader.continuity**4 if leader else 0.0
        fresh = inflow / (inflow + hidden.probability + 1e-9)
        if leader:  # the course that it had in clear view is worth more than a half-hidden one
            fresh *= max(leader.clear_probability**_CLARITY_POWER, _LEAST_FRESH)
        count = int(fresh * len(hidden.states) + self._rng.random())
        states = hidden.states.copy()
        if leader and count:
            first = self._rng.integers(len(states))
            chosen = np.arange(first, first + count) % len(states)
            states[chosen] = leader.states[chosen]
        hidden.states = self._motion.coasted(states, elapsed, self._rng)
        hidden.pose = self._motion.expected(hidden.states, 0.0)
        hidden.unexplained = 1.0 if is_cut else (1 - fresh) * hidden.unexplained

    def update(self, probabilities: list[float], taken: Array | float, suspicion: float) -> None:
        """Take each hypothesis's new probability, and the chance that it is another target.

        There is no alibi in being seen apart from a leader that is under `suspicion`, 0 to 1.
        """
        for each, probability in zip(self.hypotheses, probabilities, strict=True):
            each.probability = probability
        self.hidden.probability = max(1 - sum(probabilities), 0.0)
        followed = sum(each.continuity for each in self.hypotheses)
        others = (taken + np.zeros(len(probabilities))).tolist()
        for each, is_another in zip(self.hypotheses, others, strict=True):
            if each.sighting:
                elsewhere = max((1 - suspicion) * (followed - each.continuity) ** 4, is_another**4)
                elsewhere *= min(each.features["response_share"] / _FULL_ALIBI, 1) ** 2
                each.alibi += _ALIBI_GAIN * elsewhere * (1 - each.alibi)
                each.alibi *= 1 - _ALIBI_FADING * (1 - each.alibi)  # so a sure one lasts
                if each.is_sure(self._settings):
                    each.unexplained *= 1 - _SETTLING
        self.hypotheses = sorted(self.hypotheses, key=lambda each: -each.probability)

    def prune(self) -> None:
        """What a dropped hypothesis had goes to hidden."""
        kept = self.hypotheses[:1]
        for each in sorted(self.hypotheses[1:], key=_worth, reverse=True):
            if len(kept) < _MOST_HYPOTHESES and self._is_worth_keeping(each, kept):
                kept.append(each)
            else:
                self.hidden.probability += each.probability
                each.sighting = None  # it holds a whole frame, and old reports still hold it
        self.hypotheses = kept

    def hear_of(self, neighbour: Neighbour) -> None:
        """Another target that is near and of this size becomes a runner-up, with its own motion."""
        if not self.leader:
            return
        states = neighbour.states.copy()
        states[:, SCALE] += math.log(neighbour.size / self._motion.size)
        pose = np.median(states[:, POSE], axis=0)
        if np.median(abs(states[:, POSITION] - pose[POSITION])) > self._geometry.extent(pose):
            return  # it has been hidden too long for its course to say anything
        distance = self._geometry.distance
        matters = (
            self.leader.continuity < 0.5 or distance(self.leader.pose, pose) < _NEIGHBOUR_WITHIN
        )
        resized = abs(pose[SCALE] - self.leader.pose[SCALE])
        if not matters or resized > math.log(_SIZE_RATIO):
            return
        unlikely = (each for each in self.hypotheses[1:] if each.probability < 0.2)
        twins = [each for each in unlikely if distance(each.pose, pose) < _TWIN_WITHIN]
        self.hypotheses = [each for each in self.hypotheses if each not in twins]
        known = Hypothesis(states, pose, unexplained=1.0, alibi=SURE_ALIBI, strength=1.0, fit=0.6)
        self.hypotheses.append(known)

    def _is_worth_keeping(self, hypothesis: Hypothesis, likelier: list[Hypothesis]) -> bool:
        if hypothesis.is_flying:
            return True  # its source decides
        if hypothesis.sighting:
            seen = (each.pose for each in likelier if each.sighting)
            if any(
                self._geometry.distance(pose, hypothesis.pose) < _DUPLICATE_WITHIN for pose in seen
            ):
                return False
            if hypothesis.features["response_share"] > _LEAST_MATCH:
                return True
        patience = _PATIENCE if likelier[0].probability > 0.5 else _PATIENCE_IN_DOUBT
        if hypothesis.unseen_for > (_PATIENCE_BEHIND_ANOTHER if hypothesis.is_behind else patience):
            return False
        return hypothesis.is_solid or hypothesis.probability > _LEAST_PROBABILITY


def _worth(hypothesis: Hypothesis) -> float:
    """A solid look-alike is worth keeping although it is not the target."""
    return hypothesis.probability + _LEAST_PROBABILITY * hypothesis.strength
