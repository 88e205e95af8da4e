"""The re-detector: a swarm ranges over the frame by histogram intersection, and the cues check it."""

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.swarm.problem import Optimiser, Population, Problem
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.observation import Detection
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.imaging.pose import POSITION, SCALE, SHAPE, moved_to
from tracker.tracking.imaging.view import Views
from tracker.tracking.interface import STEP_S
from tracker.tracking.settings import AdaptiveSettings
from tracker.video.thumbnails import Thumbnail, sampled

_MOST_SQUARES = 96  # each way, in the record of visits


class _Visits:
    """When each part of the frame was last observed, counted in observations."""

    def __init__(self, frame: Array, reach: Array) -> None:
        """The frame's (width, height), and how far one of them covers each way, in pixels."""
        self._frame = frame
        self.reach = np.maximum(reach, frame / _MOST_SQUARES)
        self._sweep = float(np.ceil(frame / self.reach / 2).prod())  # as many as cover it all
        self._last = np.full((_MOST_SQUARES, _MOST_SQUARES), -np.inf)
        self._count = 0

    @property
    def swept(self) -> bool:
        return self._count > self._sweep

    def staleness(self, points: Array) -> Array:
        """(count,), from near 0 for points (count, 2) just seen, to 1."""
        columns, rows = self._squares(points).T
        return np.minimum(1, (self._count - self._last[rows, columns]) / self._sweep) ** 2 + 1e-6

    def record(self, place: Array) -> None:
        corners = np.array([place - self.reach, place + self.reach])
        (left, top), (right, bottom) = self._squares(corners)
        self._count += 1
        self._last[top : bottom + 1, left : right + 1] = self._count

    def _squares(self, points: Array) -> Array:
        return np.clip(points / self._frame * _MOST_SQUARES, 0, _MOST_SQUARES - 1).astype(np.intp)


class Redetector:
    """It keeps a reference frame, with the target in clear view, to know what else was there."""

    def __init__(
        self,
        appearance: Appearance,
        optimiser: Optimiser | None,
        settings: AdaptiveSettings,
        parameters: Parameters,
        rng: np.random.Generator,
    ) -> None:
        self.swarm: Population | None = None  # (1, members, 2), while there is a search
        self._appearance = appearance
        self._optimiser = optimiser
        self._settings = settings
        self._parameters = parameters
        self._rng = rng
        self._visits: _Visits | None = None
        self._refused: list[Array] = []  # the poses of finds that were there already
        self._waited_s = 0.0
        self._reference_age_s = np.inf

    def stop(self) -> None:
        """The next search starts afresh."""
        self._visits = self.swarm = None
        self._refused = []

    def note_clear_view(self, image: Image, pose: Array, elapsed_s: float) -> None:
        self._reference_age_s += elapsed_s
        if self._reference_age_s >= self._parameters.reference_every_s:
            self._reference, self._reference_age_s = (image.copy(), pose), 0.0

    def is_due(self, elapsed_s: float, is_urgent: bool) -> bool:
        self._waited_s += elapsed_s
        is_due = self._waited_s >= (0.99 * STEP_S if is_urgent else self._parameters.search_every_s)
        self._waited_s *= not is_due
        return is_due

    @property
    def shape(self) -> Array:
        """The target's pose on the reference frame. What is followed in doubt may have any shape."""
        return self._reference[1]

    def find(self, views: Views, is_new_shot: bool) -> Detection:
        """The best thing at the most promising places that were not visited lately."""
        p, last = self._parameters, self.shape
        frame = np.array(views.image.shape[1::-1], float)
        reach = np.full(2, p.search_reach * self._appearance.geometry.extent(last))
        visits = self._visits = self._visits or _Visits(frame, reach)
        count = p.places_after_a_cut if is_new_shot and not visits.swept else p.places
        finds = []
        for place in self._places(views.image, last, visits, count):
            pose = moved_to(last, place)
            if (is_new_shot or visits.swept) and self._settings.shape_noise:
                pose[SHAPE] = (
                    last[SCALE] + p.resizing * self._rng.choice([0, 0, 0, -1, 1, -2, 2]),
                    0,
                    0,
                )
            finds.append(self._appearance.detect(views, pose, wide=True)[0])
        return max(finds, key=lambda each: each.share)

    def resized(self, views: Views, find: Detection) -> Detection:
        """Whichever matches best: the find, or the same thing a size larger or smaller."""
        finds = [find]
        for way in (-1, 1) if self._settings.shape_noise else ():
            pose = find.pose.copy()
            pose[SCALE] += way * self._parameters.resizing
            if abs(pose[SCALE] - self.shape[SCALE]) < self._parameters.most_resizing:
                finds.append(self._appearance.detect(views, pose)[0])
        return max(finds, key=lambda each: each.share)

    def in_same_scene(self, image: Image) -> Array | None:
        """If a new shot shows the reference frame's scene again, the pose that the target had there."""
        before, pose = self._reference
        likeness, shift, _ = Thumbnail(sampled(image)).aligned_with(Thumbnail(sampled(before)))
        place = pose[POSITION] + np.multiply(shift, image.shape[1::-1])
        return moved_to(pose, place) if likeness > self._parameters.same_scene_above else None

    def was_there(self, find: Detection) -> bool:
        """Whether such a thing was in that place while the target was elsewhere, or has come from one."""
        p, distance = self._parameters, self._appearance.geometry.distance
        image, pose = self._reference
        if distance(pose, find.pose) < p.moved_within:
            return False
        others = [each for each in self._refused if distance(each, find.pose) > p.moved_within]
        was_there = len(others) < len(self._refused) or any(
            each.share > p.was_there_above * find.share
            and distance(pose, each.pose) > p.same_within
            for each in self._appearance.detect(Views(image), find.pose, wide=True)
        )
        self._refused = others + [find.pose] * was_there
        return was_there

    def _places(self, image: Image, pose: Array, visits: _Visits, count: int) -> list[Array]:
        frame = np.array(image.shape[1::-1], float)

        def appeal(points: Array) -> Array:
            promise = self._appearance.promise(image, points[0], pose)
            power = self._parameters.promise_power
            return (power * np.log(promise) + np.log(visits.staleness(points[0])))[None]

        def anywhere(members: int) -> Array:
            return self._rng.random((1, members, 2)) * frame

        problem = Problem(appeal, anywhere, visits.reach, (np.zeros(2), frame))
        scattered = self.swarm = problem.evaluate(anywhere(self._settings.particles))
        if self._optimiser:
            self.swarm = self._optimiser.maximise(problem, scattered, self._rng)
        # The swarm may all be on one spot, so the later places can fall back on where it started.
        places = self.swarm.joined(scattered).positions
        chosen = []
        for _ in range(count):
            chosen.append(places[0, appeal(places).argmax()])
            visits.record(chosen[-1])
        return chosen
