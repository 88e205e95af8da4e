"""Keyframes, and whether a picture shows the same background as one."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.camera.motion import Pairs, background_squares, fitted_turn, spread
from tracker.measurement.camera.patches import Patches
from tracker.measurement.camera.pictures import Picture, carried

_AGREES_PX, _STAYS_PX = 1.0, 0.3
_MEMORY = 0.8  # the share of a patch's trust that outlasts a frame
_OVERLAID, _DOUBTED, _UNTRIED = 0.005, 0.15, 0.7  # trusts
# The least spread of patches that move together, for them to be the background and not a subject.
_TO_GO_ON, _TO_START, _TO_START_IF_DRAWN = 0.25, 0.5, 0.8
_FEW_PATCHES = 40
_LEAST_CORNERS, _LEAST_SHARE, _LEAST_SHARE_STILL = 4, 0.25, 0.1


class Match(NamedTuple):
    keyframe: "Keyframe"
    onto_keyframe: Array  # a homography
    is_at_rest: bool  # the background is where it was on the keyframe
    is_in_view: Array  # (patches,)
    agrees: Array  # (patches,)

    @property
    def pose(self) -> Array:
        pose = self.keyframe.pose @ self.onto_keyframe
        return np.asarray(pose / np.cbrt(np.linalg.det(pose)))

    @property
    def share(self) -> float:
        """Of the trusted patches in view, that agree."""
        trust = self.keyframe.trust
        return float((trust @ self.agrees + 1e-9) / (trust @ self.is_in_view + 1e-9))


class Keyframe:
    def __init__(
        self, picture: Picture, scene: int, older: "Keyframe | None", match: Match | None = None
    ) -> None:
        """`match` is that of the picture with the older keyframe, unless it starts a scene."""
        self.picture, self.scene = picture, scene
        self.patches = Patches(picture)
        self.pose = np.eye(3)  # a homography, onto the scene's first keyframe
        if match:
            self.pose = match.keyframe.pose if match.is_at_rest else match.pose
        self._most_trust = np.ones(len(self.patches.points))
        if older:
            self._compare(older.picture, match)
        self.trust = self._most_trust  # that each patch is of the background
        self.most_agreed, self.is_matched = 0, False
        points, centre = self.patches.points, picture.centre
        outwards = np.maximum(abs(points.real) / centre.real, abs(points.imag) / centre.imag)
        self._outwardness = 0.1 + outwards**2  # subjects keep to the middle

    def match(self, picture: Picture, guess: Array, has_moved: bool) -> Match | None:
        """`guess` is a homography onto this keyframe; `has_moved`, whether the camera has so far."""
        if has_moved or not picture.is_drawn_like(self.picture):
            return self._match(picture, guess, has_moved)
        # A drawn backdrop is still, unless many things move together all over it.
        is_full = len(self.trust) > _FEW_PATCHES
        match = self._match(picture, guess, has_moved) if is_full else None
        nothing = np.zeros(len(self.trust), bool)
        return match or Match(self, np.eye(3), True, nothing, nothing)

    def learn(self, match: Match) -> None:
        earned = self._most_trust * np.maximum(match.agrees, _DOUBTED)
        self.trust = self.trust + (1 - _MEMORY) * (earned - self.trust) * match.is_in_view
        self.most_agreed = max(self.most_agreed, int(match.agrees.sum()))
        self.is_matched = True

    def _compare(self, older: Picture, match: Match | None) -> None:
        """Limit each patch's trust by where it was on an older picture."""

        def were_there(guess: Array, within: float) -> tuple[Array, Array]:
            guessed, is_in_view, is_found = self.patches.find(older, guess, is_near=True)
            return is_found & (self._pairs(guessed).squares(guessed) < within**2), is_in_view

        # A logo, or a subject that is followed, keeps its place when the background does not.
        # So does what lies beside it, such as a clock's last digit.
        points, stayed = self.patches.points, were_there(np.eye(3), _AGREES_PX)[0]
        apart = np.abs(points[:, None] - points[stayed & (self.patches.grips > 0.5)])
        self._most_trust[stayed | (apart < 0.12 * self.patches.side).any(axis=1)] = _OVERLAID
        if match:
            guess = np.linalg.inv(match.onto_keyframe)
            agreed, was_in_view = were_there(guess, _STAYS_PX if match.is_at_rest else _AGREES_PX)
            self._most_trust *= np.where(was_in_view, _DOUBTED, _UNTRIED)
            self._most_trust[agreed] = 1

    def _pairs(self, seen: Array) -> Pairs:
        patches = self.patches
        return Pairs(patches.points, seen, patches.normals, patches.grips, np.ones(len(seen)))

    def _match(self, picture: Picture, guess: Array, has_moved: bool) -> Match | None:
        guessed, is_in_view, found = self.patches.find(picture, guess)
        if found.sum() < 3:
            return None
        pairs = self._pairs(carried(np.linalg.inv(guess), guessed))
        pairs = pairs._replace(weights=self.trust * self._outwardness)
        pairs, guessed = Pairs(*(each[found] for each in pairs)), guessed[found]
        was_at_rest = np.abs(pairs.seen - guessed).max() < _AGREES_PX
        least_spread = self._least_spread(has_moved) if was_at_rest else None
        squares = background_squares(pairs, guessed, self.patches.side, least_spread)
        onto_keyframe, fitted = fitted_turn(pairs, squares, guess)
        still = pairs.squares(pairs.seen)
        votes = pairs.weights * (squares < _STAYS_PX**2)
        is_at_rest = bool(votes @ (still < _STAYS_PX**2) > 0.6 * votes.sum())
        corners = pairs.grips * (still < _STAYS_PX**2)
        if is_at_rest and (
            corners.sum() < _LEAST_CORNERS
            or spread(pairs.points / self.patches.side, corners) < _TO_START
        ):
            onto_keyframe, fitted = np.eye(3), still  # there is too little to fit anything to
        agrees = found.copy()
        agrees[found] = fitted < _AGREES_PX**2
        match = Match(self, onto_keyframe, is_at_rest, is_in_view, agrees)
        return match if self._is_believable(picture, match, found, has_moved) else None

    def _least_spread(self, has_moved: bool) -> float:
        if has_moved:
            return _TO_GO_ON
        return _TO_START if self.picture.flat_colour is None else _TO_START_IF_DRAWN

    def _is_believable(self, picture: Picture, match: Match, found: Array, has_moved: bool) -> bool:
        """Whether what agrees is the background, and not a subject, a logo or chance."""
        if match.agrees.sum() < 3:
            return False
        votes = np.array([match.agrees, match.is_in_view]) * self.trust
        agreed, whole = spread(self.patches.points / self.patches.side, votes)
        if match.is_at_rest and not has_moved:
            # Little need stay put, if it is all around, or if the rest has only moved.
            is_uncut = agreed > 0.6 * whole or self.trust @ found > 0.6 * votes[1].sum()
            is_enough = match.share > _LEAST_SHARE_STILL and votes[0].sum() > 1
            return bool(is_enough and (is_uncut or picture.is_mostly_like(self.picture)))
        is_held = votes[0] @ self.patches.grips >= _LEAST_CORNERS
        return match.share > _LEAST_SHARE and bool(
            is_held and agreed > self._least_spread(has_moved)
        )
