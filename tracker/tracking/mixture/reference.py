"""The reference frame: a recent one on which the target was in clear view. Finds are held to it."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.claims import Neighbour
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import POSITION, moved_to
from tracker.tracking.imaging.view import Views
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import SAME_WITHIN
from tracker.tracking.mixture.motion import POSE, STEADINESS, VELOCITY

_CLEAR_ABOVE = 0.6  # the probability of a clear view
_RECOGNITIONS = (0.65, 0.85)
_RENEWED_EVERY = 9  # clear frames, since each renewal copies a whole one
_LONGEST_WAIT = 32  # more of them
_STEADY_ABOVE = 0.7  # a find's steadiness, for its velocity to say where it came from
_BETTER_BY = 1.15  # a response must grow by this factor for the find to be looked for again
_MOVED_WITHIN = 1.5  # target sizes
_SURROUNDINGS = 4  # target sizes across
_SIDE = 48  # pixels across their picture
_SLACK = 2  # of those pixels
_MOST_SEARCHED = 4e6  # of those pixels; a tiny target in a large frame would need far more
_CORRELATIONS = (0.3, 0.9)  # by chance, and of one scene


class Reference:
    """The frame, and the target's pose in it."""

    def __init__(self, appearance: Appearance, image: Image, pose: Array) -> None:
        self._appearance = appearance
        self._renew(image, pose, neighbours=[])

    def watch(self, image: Image, leader: Hypothesis | None, neighbours: list[Neighbour]) -> None:
        """Take in a frame. What comes out of an occlusion looking changed may be the occluder.

        So the reference frame is then kept for longer, in case the target turns up beside it.
        """
        clarity = leader.clear_probability if leader else 0.0
        self.is_interrupted |= clarity < _CLEAR_ABOVE
        recognition = leader.features.get("recognition", 0.0) if leader else 0.0
        low, high = _RECOGNITIONS
        self.suspicion = self.is_interrupted * min(max((high - recognition) / (high - low), 0), 1)
        self._clear_frames += clarity
        is_due = self._clear_frames >= _RENEWED_EVERY + _LONGEST_WAIT * self.suspicion
        if leader and is_due and clarity > _CLEAR_ABOVE:
            self._renew(image, leader.pose, neighbours)

    def _renew(self, image: Image, pose: Array, neighbours: list[Neighbour]) -> None:
        self._appearance.mark()
        self._image = image.copy()
        self.pose = pose.copy()
        self._targets = [self.pose, *(each.states[:, POSE].mean(axis=0) for each in neighbours)]
        self._surroundings = self._around(image, pose)[_SLACK:-_SLACK, _SLACK:-_SLACK]
        self._clear_frames = 0.0
        self.is_interrupted = False
        self.suspicion = 0.0  # from 0 to 1, that the leader is not what this frame shows
        self.age = 0.0  # in frames; the tracker adds to it

    def question(self, find: Hypothesis, image: Image) -> None:
        """Compare its surroundings with the target's, and see whether it was there already."""
        find.features["surroundings"] = self._likeness_of_surroundings(image, find.pose)
        mean = find.states.mean(axis=0)
        response = max(find.features["response"], 1e-6)
        # A better response is mostly from a better size, which the reference frame must be shown too.
        if not find.questioned or response > _BETTER_BY * find.response_then:
            before = self._response_before(find.pose, velocity=None)
            find.response_before = max(before, find.response_before if find.questioned else 0)
            find.response_then = response
            find.is_traced_back = False
        elif mean[STEADINESS] > _STEADY_ABOVE and not find.is_traced_back:
            before = self._response_before(find.pose, mean[VELOCITY])
            find.response_before = max(before, find.response_before)
            find.is_traced_back = True
        find.questioned += 1

    def _response_before(self, pose: Array, velocity: Array | None) -> float:
        """That of the best thing, where a find would then have been.

        The run's targets are left out, since their own trackers say where they are now.
        """
        height, width = self._image.shape[:2]
        place = pose[POSITION] - (0 if velocity is None else self.age * velocity)
        reach = _MOVED_WITHIN if velocity is None else _MOVED_WITHIN / 2
        if not (0 <= place[0] <= width and 0 <= place[1] <= height):
            return 0.0
        then = moved_to(pose, place)
        distance = self._appearance.geometry.distance
        responses = (
            each.response
            for each in self._appearance.look(Views(self._image), then, wide=True).detections
            if distance(then, each.pose) < reach
            and min(distance(target, each.pose) for target in self._targets) > 2 * SAME_WITHIN
        )
        return max(responses, default=0.0)

    def poses_in(self, image: Image) -> list[Array]:
        """Where another frame shows the target's surroundings: one pose, or none."""
        pixel = _SURROUNDINGS * self._appearance.geometry.extent(self.pose) / _SIDE
        size = np.ceil(np.divide(image.shape[1::-1], pixel)).astype(int)
        if size.prod() > _MOST_SEARCHED:
            return []
        small = cv2.resize(image, size.tolist(), interpolation=cv2.INTER_AREA)
        margin = _SIDE // 2 - _SLACK
        padded = cv2.copyMakeBorder(small, *[margin] * 4, cv2.BORDER_REPLICATE)
        scores = cv2.matchTemplate(_detail(padded), self._surroundings, cv2.TM_CCOEFF_NORMED)
        _, best, _, place = cv2.minMaxLoc(scores)
        is_there = best > sum(_CORRELATIONS) / 2
        return [moved_to(self.pose, pixel * np.array(place))] if is_there else []

    def _likeness_of_surroundings(self, image: Image, pose: Array) -> float:
        """From 0 to 1: how like the target's are those of a pose in another frame."""
        around = self._around(image, pose)
        correlation = cv2.matchTemplate(around, self._surroundings, cv2.TM_CCOEFF_NORMED).max()
        return float(np.interp(correlation, _CORRELATIONS, (0, 1)))

    def _around(self, image: Image, pose: Array) -> Array:
        pixel = _SURROUNDINGS * self._appearance.geometry.extent(pose) / _SIDE
        return _detail(cut_patch(image, pixel * np.eye(2), pose[POSITION], _SIDE))


def _detail(picture: Image) -> Array:
    """Only detail is compared, since any two scenes may be brighter on the same side."""
    grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY).astype(np.float32)
    return cv2.blur(grey, (3, 3)) - cv2.blur(grey, (_SIDE // 4 + 1, _SIDE // 4 + 1))
