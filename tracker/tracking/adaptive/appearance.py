"""What the target looks like: a preset's cues, and what they usually say of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.adaptive.observation import Detection, Observation, peaks_of
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.estimate import Estimate
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import View, Views
from tracker.tracking.interface import STEP_S
from tracker.tracking.settings import AdaptiveSettings

_RESPONSES = "gradients", "network", "segment"  # the measures that have a response map


@dataclass(frozen=True)
class _Carried(Reading):
    """An earlier frame's reading, moved by as much as the target has moved since."""

    reading: Reading
    movement: Array  # (5,), a change of pose

    def scores(self, poses: Array) -> Array:
        return self.reading.scores(poses - self.movement)

    def scorer(self, near: Array) -> Scorer | None:
        scorer = self.reading.scorer(near - self.movement)
        return scorer and (lambda poses: scorer(poses - self.movement))

    def measure(self, pose: Array) -> dict[str, float]:
        return self.reading.measure(pose - self.movement)


class _Rest(NamedTuple):
    """What the network last said of the target, which stands while it rests."""

    readings: dict[Cue, Reading]
    measures: dict[str, float]
    peak: Array  # the pose of the cheap cues' peak then
    height: float  # and their response there


class Appearance:
    """The cues of one target."""

    def __init__(
        self,
        cues: Sequence[type[Cue]],
        first: FirstSight,
        settings: AdaptiveSettings,
        parameters: Parameters,
    ) -> None:
        self.geometry = first.view.geometry
        self._settings = settings
        self._parameters = parameters
        self._cues = [cue(first, settings) for cue in cues]
        self.has_network = any(cue.costly for cue in self._cues)
        self._rest: _Rest | None = None
        self._rested_s = 0.0
        self._lessons = 0
        self._unlearnt_s = 0.0
        measures = _measured({cue: cue.read(first.view) for cue in self._cues}, first.view.pose)
        self._usual = {name: parameters.first_usual * value for name, value in measures.items()}
        self._least = {
            name: max(parameters.least_usual_share * value, 0.05)
            for name, value in measures.items()
        }
        self._least["response"] = parameters.least_usual

    def offers(
        self, views: Views, expected: Array | None, is_cut: bool, elapsed_s: float
    ) -> list[Array]:
        """Show the cues a new frame. Returns the poses at which they see the target by themselves."""
        self._rested_s += elapsed_s
        offers = (cue.prepare(views, expected, is_cut) for cue in self._cues)
        return [each for each in offers if each is not None]

    def review(self, estimate: Estimate) -> Estimate:
        for cue in self._cues:
            estimate = cue.review(estimate)
        return estimate

    def detect(self, views: Views, pose: Array, wide: bool = False) -> list[Detection]:
        """The peaks around a pose, best first. There is at least one."""
        view = views.at(pose, self.geometry, wide)
        return self._detections(view, self._read(view, costly=False))

    def detect_lightly(self, views: Views, pose: Array) -> list[Detection]:
        """Likewise, but if the cheap cues see the target as they did, the network rests."""
        p = self._parameters
        rest, self._rest = self._rest, None
        view = views.at(pose, self.geometry)
        cheap = self._read(view, costly=False)
        if rest is None or self._rested_s > p.longest_rest_s:
            return self._detections(view, cheap)
        response = _response(cheap)
        poses, peaks = peaks_of(response, view)
        height, *others = peaks[:, 2].tolist()
        is_easy = height > max(p.rest_least, p.rest_above * rest.height)
        if not is_easy or max(others, default=0) > p.rest_rival_below * height:
            return self._detections(view, cheap)
        self._rest = rest
        movement = np.zeros_like(pose)
        movement[POSITION] = poses[0, POSITION] - rest.peak[POSITION]
        carried = {cue: _Carried(reading, movement) for cue, reading in rest.readings.items()}
        gain = (1 + rest.measures["network"] / height) / self._usual_of("response")
        observation = Observation(view, cheap | carried, np.float32(gain) * response)
        shares = (gain * peaks[:, 2]).tolist()
        return [Detection(observation, poses[n], share, share) for n, share in enumerate(shares)]

    def measures(self, observation: Observation, pose: Array) -> dict[str, float]:
        """What the cues measure of a pose, and each of those as a share of what is usual."""
        measures = _measured(observation.readings, pose)
        return measures | {
            f"{name}_share": min(max(value / self._usual_of(name), 0.0), 1.0)
            for name, value in measures.items()
        }

    def merit(self, detection: Detection) -> float:
        """Its response to the filters as they are and as they first were, which no occluder taught."""
        measures = _measured(detection.observation.readings, detection.pose)
        return sum(x for name, x in measures.items() if name.removeprefix("first_") in _RESPONSES)

    def learn(
        self, observation: Observation, pose: Array, measures: dict[str, float], worth_s: float
    ) -> None:
        """The target was at `pose`. The cues have a lesson for each step that its frames are worth."""
        readings = observation.readings
        fresh = {cue: each for cue, each in readings.items() if not isinstance(each, _Carried)}
        if costly := {cue: each for cue, each in fresh.items() if cue.costly}:
            cheap = {cue: each for cue, each in fresh.items() if not cue.costly}
            poses, peaks = peaks_of(_response(cheap), observation.view)
            if self.geometry.distance(pose, poses[0]) < self._parameters.off_center_above:
                self._rest, self._rested_s = _Rest(costly, measures, poses[0], peaks[0, 2]), 0.0
        self._unlearnt_s += worth_s
        is_due = self._unlearnt_s > 0
        for cue, reading in fresh.items():
            if cue.remembers_one_frame or (is_due and self._settings.learning_rate):
                cue.learn(reading, pose)
        if is_due:
            self._unlearnt_s = min(self._unlearnt_s - STEP_S, 0.0)
            self._lessons += 1
            share = max(STEP_S / self._parameters.usual_s, 1 / (self._lessons + 1))
            for name, usual in self._usual.items():
                self._usual[name] = usual + share * (measures[name] - usual)

    def promise(self, image: Image, centers: Array, pose: Array) -> Array:
        """(count,): how much each of centers (count, 2), anywhere in a frame, is worth observing."""
        size = np.array(self.geometry.box(pose).size)
        promise = np.ones(len(centers))
        for cue in self._cues:
            promise *= cue.promise(image, centers, size)
        return promise

    def _usual_of(self, name: str) -> float:
        return max(self._usual[name], self._least[name])

    def _read(self, view: View, costly: bool) -> dict[Cue, Reading]:
        return {cue: cue.read(view) for cue in self._cues if cue.costly == costly}

    def _detections(self, view: View, cheap: dict[Cue, Reading]) -> list[Detection]:
        p = self._parameters
        costly = self._read(view, costly=True)
        own = _response(cheap)
        total = own + _response(costly) if costly else own
        observation = Observation(
            view, cheap | costly, total / np.float32(self._usual_of("response"))
        )
        usual_gradients = max(self._usual["gradients"], p.least_usual_gradients)
        detections = []
        poses, peaks = peaks_of(observation.shares, view)
        for pose, (column, row, share) in zip(poses, peaks.tolist(), strict=True):
            likeness = share
            if costly and not view.wide and observation.off_center(pose) > p.network_reach:
                likeness = max(share, own[round(row), round(column)] / usual_gradients)
            detections.append(Detection(observation, pose, share, float(likeness)))
        return detections


def _response(readings: dict[Cue, Reading]) -> Array:
    maps = (reading.response_map() for reading in readings.values())
    first, *others = (each for each in maps if each is not None)
    return sum(others, first)


def _measured(readings: dict[Cue, Reading], pose: Array) -> dict[str, float]:
    measures = {name: x for each in readings.values() for name, x in each.measure(pose).items()}
    return measures | {"response": sum(measures.get(name, 0.0) for name in _RESPONSES)}
