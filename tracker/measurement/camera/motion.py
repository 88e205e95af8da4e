"""Which patches are the background, and what motion of the camera they show."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.camera.pictures import carried

_TRIALS = np.random.default_rng(0).random((2, 40))
_VOTE_PX = 0.8
_USUAL_TURN = 0.01  # radians of roll, or a share of zoom, beyond the guess
_STEPS = 4
_STILL_ODDS = 1.5  # how much better than a rest a motion must be, to start the camera moving
_FINEST_PX, _WIDEST_PX = 0.15, 1.5  # the miss beyond which a patch is left out of a fit
_SIGNIFICANT = 3.0  # standard errors
_MOST_PERSPECTIVE = 3.0  # (half diagonal / focal length)², for a view of 120°


class Pairs(NamedTuple):
    """Patches that were found; each array is (patches,)."""

    points: Array  # on the keyframe
    seen: Array  # on the picture
    normals: Array
    grips: Array
    weights: Array

    def squares(self, places: Array) -> Array:
        """The squared misses of these places (..., patches). Along an edge, a miss is none."""
        turned = (self.points - places) * self.normals.conj()
        return np.asarray(turned.real**2 + (turned.imag * self.grips) ** 2)


def spread(points: Array, votes: Array) -> Array:
    """For votes (..., points), the side of a square as widely filled; a line has some width."""
    x, y = points.real, points.imag
    moments = votes @ np.array([x, y, x * x, x * y, y * y]).T
    x, y, xx, xy, yy = (moments / (votes.sum(axis=-1, keepdims=True) + 1e-9)).T
    xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
    return np.asarray(np.abs(144 * (xx * yy - xy * xy + 0.002 * (xx + yy) ** 2)) ** 0.25)


def background_squares(
    pairs: Pairs, guessed: Array, side: float, least_spread: float | None
) -> Array:
    """Squared misses by the similarity, from the guessed places, that is most widely agreed on.

    Spreads are in units of `side`. If there is a `least_spread`, the camera has been at rest, and
    nothing narrower can move it.
    """
    chances = np.cumsum(pairs.weights * (pairs.grips + 0.05))
    first, second = np.searchsorted(chances, _TRIALS * chances[-1])
    moves, apart = pairs.points - guessed, guessed[second] - guessed[first]
    turns = (moves[second] - moves[first]) / np.where(apart == 0, 1, apart)
    turns[::4] = 0  # a mere shift needs only one good patch
    places = guessed + moves[first, None] + turns[:, None] * (guessed - guessed[first, None])
    squares = pairs.squares(np.vstack([guessed if least_spread is None else pairs.seen, places]))

    def votes(squares: Array, within: float) -> Array:
        return np.asarray(pairs.weights * np.maximum(1 - squares / within**2, 0) ** 2)

    def scores(votes: Array) -> tuple[Array, Array]:
        spreads = spread(pairs.points / side, votes)
        return votes.sum(axis=1) * np.minimum(spreads, 1) ** 4, spreads

    # A sudden roll or zoom is more often a way of fitting parts of two things at once.
    odds = np.append(1, 1 / np.hypot(1, np.abs(turns) / _USUAL_TURN))
    best = (odds * scores(votes(squares, _VOTE_PX))[0]).argmax()
    if least_spread is not None and best:
        # Patches that suit both, as edges may, say nothing.
        both = votes(squares[[0, best]], _VOTE_PX / 2)
        (still, moved), spreads = scores(np.maximum(both - both[::-1], 0))
        best = best if moved > _STILL_ODDS * still and spreads[1] > least_spread else 0
    return np.asarray(squares[best])


def fitted_turn(pairs: Pairs, squares: Array, guess: Array) -> tuple[Array, Array]:
    """The homography of a camera that turns and zooms, onto the keyframe, and its squared misses.

    `squares` are the misses so far, by which the fit starts on the background.
    """
    unit = np.abs(pairs.points).max() + 1.0
    axes = pairs.normals.conj() * np.array([np.ones(len(squares)), -1j * pairs.grips])
    points, seen = pairs.points / unit, pairs.seen / unit
    guess = guess / guess[2, 2]
    motion = np.array([*guess[:2, 2] / unit, guess[1, 1] - 1, guess[1, 0], 0])
    places = carried(_homography(motion), seen)
    for step in range(_STEPS):
        if step != 1:  # the first step only comes near
            near = np.sort(squares[squares < _WIDEST_PX**2])
            typical = np.sqrt(near[len(near) // 3]) if len(near) else _WIDEST_PX
            limit = min(max(7 * typical, _FINEST_PX), _WIDEST_PX)
            shares = np.maximum(1 - squares / limit**2, 0) ** 2  # Tukey's biweight
            shares *= pairs.weights / pairs.weights.mean()
        slopes = (_slopes(motion, seen, points)[:, None] * axes).real
        weighted = (slopes * shares).reshape(5, -1)
        covariance = np.linalg.inv(weighted @ slopes.reshape(5, -1).T + 1e-4 * np.eye(5))
        motion = motion + covariance @ (weighted @ ((points - places) * axes).real.ravel())
        variance = (shares @ squares + _FINEST_PX**2) / max(shares.sum() - 3, 0.5) / unit**2
        motion = _simplified(motion, covariance * variance, step == _STEPS - 1)
        homography = _homography(motion)
        places = carried(homography, seen)
        squares = pairs.squares(places * unit)
    units = np.array([unit, unit, 1])
    return homography * units[:, None] / units, squares


def _simplified(motion: Array, covariance: Array, is_last: bool) -> Array:
    """Perspective, zoom and roll each fade out with the evidence for them, and the rest make up.

    So the simplest model is used, with no jump from one to another.
    """
    for part in (4, 2, 3) if is_last else (4,):
        value, column = motion[part], covariance[part]
        fading = 1 / (1 + (value**2 / (_SIGNIFICANT**2 * column[part])) ** 3)
        kept = value * (1 - fading)
        kept = min(max(kept, 0), _MOST_PERSPECTIVE) if part == 4 else kept
        motion = motion + (kept - value) * column / column[part]
        covariance = covariance - fading * np.outer(column, column) / column[part]
    return motion


def _homography(motion: Array) -> Array:
    """K R K⁻¹ after a roll and zoom. It takes the centre to (x, y); the perspective is 1 / f²."""
    x, y, zoom, roll, perspective = motion.tolist()
    swell = perspective / (1 + np.sqrt(abs(1 + perspective * (x * x + y * y))))
    turn = [
        [1 + swell * y * y, -swell * x * y, x],
        [-swell * x * y, 1 + swell * x * x, y],
        [-perspective * x, -perspective * y, 1],
    ]
    return np.array(turn) @ np.array([[1 + zoom, -roll, 0], [roll, 1 + zoom, 0], [0, 0, 1]])


def _slopes(motion: Array, seen: Array, points: Array) -> Array:
    """(5, points): how each moves with each part of the motion, to first order in the turn."""
    shift, turned = complex(*motion[:2]), seen * complex(1 + motion[2], motion[3])
    along = turned * shift.conjugate()
    lean = motion[4] * points
    return np.array(
        [
            1 + lean * turned.real,
            1j + lean * turned.imag,
            seen + lean * (seen * shift.conjugate()).real,
            1j * seen - lean * (seen * shift.conjugate()).imag,
            points * along.real + 0.5j * shift * along.imag,
        ]
    ) / (1 - motion[4] * along.real)
