"""What the target looks like: a preset's cues, and what they usually say of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.cues.interface import Cue, FirstSight, Reading
from tracker.tracking.estimate import Estimate
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import View, Views
from tracker.tracking.mixture.look import Detection, Look
from tracker.tracking.settings import AdaptiveSettings

_RESPONSES = "gradients", "network", "segment"  # the measures that have a response map
_EASY_ABOVE = 0.15  # the cheap cues' response on a frame that can do without the network
# And that response, as a share of what it was when the network last ran, on each frame since.
_STILL_ABOVE = (0.85, 0.88, 0.92)
_MEMORY = 0.03  # the share of each frame in what is usual
_LEAST_SHARE = 0.4  # of a first measure; what is usual is never taken as lower
_FIRST_SHARE = 0.8  # a filter answers more strongly to the frame that it was fitted to


@dataclass(frozen=True)
class _Carried(Reading):
    """An earlier frame's reading, moved by as much as the target has moved since."""

    reading: Reading
    movement: Array  # (5,), a change of pose

    def scores(self, poses: Array) -> Array:
        return self.reading.scores(poses - self.movement)

    def measure(self, pose: Array) -> dict[str, float]:
        return self.reading.measure(pose - self.movement)


class _Lesson(NamedTuple):
    """The costly readings that were last learnt from, and the cheap cues' peak."""

    readings: dict[Cue, Reading]
    cheap_peak: Detection
    uses: int = 0  # the frames that they have served again


class Appearance:
    """The cues of one target."""

    def __init__(
        self,
        cues: Sequence[type[Cue]],
        first: FirstSight,
        settings: AdaptiveSettings,
        least_response: float,
    ) -> None:
        """The usual response is never taken as lower, or clutter would come to seem a full match."""
        self.geometry = first.view.geometry
        self._settings = settings
        self._cues = [cue(first, settings) for cue in cues]
        self._last_lesson: _Lesson | None = None
        self._lessons = 0
        features = self._measured(self._read(self._cues, first.view), first.view.pose)
        self._usual = {name: _FIRST_SHARE * value for name, value in features.items()}
        self._least = {name: max(_LEAST_SHARE * value, 0.05) for name, value in features.items()}
        self._least["response"] = least_response
        self.mark()

    @property
    def usual_response(self) -> float:
        return max(self._usual["response"], self._least["response"])

    def prepare(self, views: Views, pose: Array | None, is_cut: bool) -> list[Array]:
        """Show the cues a new frame. Returns the poses that they propose."""
        proposals = (cue.prepare(views, pose, is_cut) for cue in self._cues)
        return [each for each in proposals if each is not None]

    def review(self, estimate: Estimate) -> Estimate:
        for cue in self._cues:
            estimate = cue.review(estimate)
        return estimate

    def look(self, views: Views, pose: Array, wide: bool = False) -> Look:
        """Every cue's reading around a pose."""
        return self._read(self._cues, views.at(pose, self.geometry, wide))

    def glance(self, views: Views, pose: Array, alone: bool) -> Look:
        """The first look of a frame. If that is easy, the network's last readings serve again."""
        last, self._last_lesson = self._last_lesson, None
        if not (last and alone):
            return self.look(views, pose)
        view = views.at(pose, self.geometry)
        cheap = self._read([cue for cue in self._cues if not cue.costly], view)
        peak, *others = cheap.detections
        still = _STILL_ABOVE[last.uses] * last.cheap_peak.response
        if others or peak.response < max(_EASY_ABOVE, still):
            return Look(view, cheap.readings | {cue: cue.read(view) for cue in last.readings})
        if last.uses + 1 < len(_STILL_ABOVE):
            self._last_lesson = last._replace(uses=last.uses + 1)
        movement = np.zeros_like(pose)
        movement[POSITION] = peak.pose[POSITION] - last.cheap_peak.pose[POSITION]
        carried = {cue: _Carried(reading, movement) for cue, reading in last.readings.items()}
        look = Look(view, cheap.readings | carried)
        # A carried reading has no map, so the peak's response is asked of the readings themselves.
        vars(look)["detections"] = [Detection(look, peak.pose, self._response(look, peak.pose))]
        return look

    def features(self, look: Look, pose: Array) -> dict[str, float]:
        """What the cues measure of a pose, and each of those over what is usual for the target."""
        features = self._measured(look, pose)
        recognised = [
            min(max(features[name] / usual, 0.0), 1.0) for name, usual in self._marked.items()
        ]
        for name, value in list(features.items()):
            usual = max(self._usual[name], self._least[name])
            features[f"{name}_share"] = min(max(value / usual, 0.0), 1.0)
        return features | {"recognition": sum(recognised) / len(recognised)}

    def mark(self) -> None:
        """From now on, "recognition" is how well a pose matches the target as it is now."""
        for cue in self._cues:
            cue.mark()
        names = (name for name in self._usual if f"marked_{name}" in self._usual)
        self._marked = {
            f"marked_{name}": max(self._usual[name], self._least[name]) for name in names
        }

    def learn(self, look: Look, pose: Array, features: dict[str, float]) -> None:
        """The target was at `pose` in that look, and had these features."""
        self._lessons += 1
        share = max(_MEMORY, 1 / (self._lessons + 1))
        for name, usual in self._usual.items():
            self._usual[name] = usual + share * (features[name] - usual)
        fresh = {cue: each for cue, each in look.readings.items() if not isinstance(each, _Carried)}
        for cue, reading in fresh.items():
            if self._settings.learning_rate or cue.remembers_one_frame:
                cue.learn(reading, pose)
        if costly := {cue: reading for cue, reading in fresh.items() if cue.costly}:
            cheap = Look(look.view, {cue: each for cue, each in fresh.items() if not cue.costly})
            self._last_lesson = _Lesson(costly, cheap.detections[0])

    def promise(self, image: Image, centers: Array, pose: Array) -> Array:
        """(count,): how much each of centers (count, 2), anywhere in a frame, deserves a look."""
        size = np.array(self.geometry.box(pose).size)
        promise = np.ones(len(centers))
        for cue in self._cues:
            promise *= cue.promise(image, centers, size)
        return promise

    def _measured(self, look: Look, pose: Array) -> dict[str, float]:
        features = look.measure(pose)
        return features | {"response": sum(features.get(name, 0.0) for name in _RESPONSES)}

    def _response(self, look: Look, pose: Array) -> float:
        return self._measured(look, pose)["response"]

    @staticmethod
    def _read(cues: Sequence[Cue], view: View) -> Look:
        return Look(view, {cue: cue.read(view) for cue in cues})
