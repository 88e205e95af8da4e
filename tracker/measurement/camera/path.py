"""The camera's path through a clip."""

from array import array
from collections import Counter
from collections.abc import Generator, Iterable

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.camera.keyframes import Keyframe, Match
from tracker.measurement.camera.pictures import Picture, Shrinker, carried
from tracker.measurement.camera.rests import with_rests
from tracker.measurement.lens import Lens
from tracker.project.camera_path import UNTOLD, CameraPath
from tracker.video.source import Frame

_MOST_KEYFRAMES = 32
_WORN, _WORN_AT_REST = 0.65, 0.25  # of the most patches that agreed with a keyframe
_WORN_TURN = 0.2  # radians of roll, or a share of zoom
_SURE_SHARE = 0.45  # of the patches, to match a keyframe with no guess to go by
_SURE_PEAK = 6.0  # of a phase correlation, in standard deviations
_YOUNG, _LOOK_BACK_EVERY = 5, 8  # frames
_MOVED_PX = 2.0
_REST_PX, _FINEST_REST_PX = 0.6, 0.2  # of a frame, and of its picture
_SHORTEST_SCENE = 3  # frames


def follow_camera(frames: Iterable[Frame], lens: Lens) -> Generator[None, None, CameraPath]:
    """It yields once for each of these consecutive frames."""
    shrinker, follower = Shrinker(lens), _Follower()
    first, rows = 0, array("d")
    for count, frame in enumerate(frames):
        first = frame.index - count
        follower.follow(shrinker.picture_of(frame.image))
        rows.extend([follower.scene, *follower.pose.flat])
        yield
    table = np.array(rows).reshape(-1, 10)
    scenes, poses = table[:, 0].astype(int), table[:, 1:].reshape(-1, 3, 3)
    is_untold = np.bincount(scenes)[scenes] < min(_SHORTEST_SCENE, len(scenes))
    scenes[is_untold], poses[is_untold] = UNTOLD, np.eye(3)
    inward = shrinker.from_straightened
    tolerance = max(_REST_PX * inward[1, 1], _FINEST_REST_PX)
    for number, scene in enumerate(np.unique(scenes[~is_untold])):
        own = scenes == scene
        scenes[own], poses[own] = number, with_rests(poses[own], shrinker.size, tolerance)
    # As a change from the identity, which thus stays exact.
    to_scene = np.eye(3) + np.linalg.inv(inward) @ (poses - np.eye(3)) @ inward
    return CameraPath(first, scenes, to_scene, lens.curvature)


class _Follower:
    """A picture that matches no keyframe starts a scene, which the next ones may or may not join."""

    def __init__(self) -> None:
        self.scene, self.pose = -1, np.eye(3)  # of the last picture
        self._step: Array = np.eye(3)  # from that picture onto the one before
        self._spare: tuple[Picture, Match] | None = None  # that picture, unless it is a keyframe
        self._keyframes: list[Keyframe] = []  # in the order of their last use
        self._has_moved: list[bool] = []  # for each scene
        self._age = 0  # in frames, since the scene last changed

    def follow(self, picture: Picture) -> None:
        self._age += 1
        match = self._continued(picture) if self._keyframes else None
        if not match:
            match = self._recognised(picture, self._keyframes)
        elif self._age < _YOUNG or self._age % _LOOK_BACK_EVERY == 0:
            # What hid an earlier scene for a while may have been taken for a new one.
            earlier = [each for each in self._keyframes if each.scene < self.scene]
            match = self._recognised(picture, earlier) or match
        if match:
            self._adopt(picture, match)
        else:
            self._start_scene(picture)

    def _match(self, keyframe: Keyframe, picture: Picture, pose: Array) -> Match | None:
        guess = np.linalg.solve(keyframe.pose, pose)
        return keyframe.match(picture, guess, self._has_moved[keyframe.scene])

    def _continued(self, picture: Picture) -> Match | None:
        keyframe, pose = self._keyframes[-1], self.pose @ self._step
        match = self._match(keyframe, picture, pose)
        if not match and self._spare and self._has_moved[self.scene]:
            self._add_keyframe(*self._spare)
            return self._match(self._keyframes[-1], picture, pose)
        if match and match.share < _SURE_SHARE:  # perhaps only because the guess was poor
            return self._match(keyframe, picture, match.pose) or match
        return match

    def _recognised(self, picture: Picture, keyframes: list[Keyframe]) -> Match | None:
        """A match with one of the two keyframes that look most like it."""
        shifts = [(*picture.shift_onto(each.picture), each) for each in reversed(keyframes)]
        for peak, shift, keyframe in sorted(shifts, key=lambda each: -each[0])[:2]:
            guess = np.eye(3)
            if peak > _SURE_PEAK:
                guess[:2, 2] = shift.real, shift.imag
            match = self._match(keyframe, picture, keyframe.pose @ guess)
            match = match and self._match(keyframe, picture, match.pose)
            if match and match.share > _SURE_SHARE:
                return match
        return None

    def _adopt(self, picture: Picture, match: Match) -> None:
        match.keyframe.learn(match)
        if _is_worn(match):
            match = self._revisited(picture, match) or match
        self._use(match.keyframe)
        self._spare = picture, match
        if _is_worn(match):
            self._add_keyframe(picture, match)
        scene, pose = match.keyframe.scene, match.pose
        if scene != self.scene:
            self._age = 0
        is_moving = scene == self.scene and not match.is_at_rest
        self._step = np.linalg.solve(self.pose, pose) if is_moving else np.eye(3)
        self.scene, self.pose = scene, pose
        if not (self._has_moved[scene] or match.is_at_rest):
            self._has_moved[scene] = _distance(np.eye(3), pose, picture) > _MOVED_PX

    def _revisited(self, picture: Picture, worn: Match) -> Match | None:
        """A match with an earlier keyframe of much the same view, which undoes any drift since."""
        pose = worn.pose
        distances = {
            each: _distance(each.pose, pose, picture)
            for each in self._keyframes
            if each.scene == worn.keyframe.scene and each is not worn.keyframe
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        if not nearest or distances[nearest] > 0.3 * abs(picture.centre):
            return None
        match = self._match(nearest, picture, pose)
        is_better = match and match.agrees.sum() > worn.agrees.sum() and not _is_worn(match)
        return match if is_better else None

    def _add_keyframe(self, picture: Picture, match: Match) -> None:
        self._use(Keyframe(picture, match.keyframe.scene, match.keyframe, match))
        self._spare = None

    def _start_scene(self, picture: Picture) -> None:
        older = self._keyframes[-1] if self._keyframes else None
        if older and older.scene > 0 and self._age == 1 and not older.is_matched:
            self._keyframes.pop()  # nothing joined its scene
        self.scene, self.pose = len(self._has_moved), np.eye(3)
        self._step, self._spare, self._age = np.eye(3), None, 0
        self._has_moved.append(False)
        self._use(Keyframe(picture, self.scene, older))

    def _use(self, keyframe: Keyframe) -> None:
        others = [each for each in self._keyframes if each is not keyframe]
        if len(others) >= _MOST_KEYFRAMES:  # a long pan must not push out the other scenes
            counts = Counter(each.scene for each in others)
            others.remove(max(others, key=lambda each: counts[each.scene]))
        self._keyframes = [*others, keyframe]


def _is_worn(match: Match) -> bool:
    keyframe = match.keyframe
    most = max(keyframe.most_agreed, 0.7 * keyframe.trust.sum())
    least = most * (_WORN_AT_REST if match.is_at_rest else _WORN)
    has_turned = abs(complex(*match.onto_keyframe[:2, 0]) - 1) > _WORN_TURN
    return bool(match.is_in_view.any() and match.agrees.sum() < least) or has_turned


def _distance(pose: Array, other: Array, picture: Picture) -> float:
    """In pixels, between two views."""
    points = picture.centre * np.array([0.5, -0.5])
    return float(np.abs(carried(np.linalg.solve(pose, other), points) - points).max())
