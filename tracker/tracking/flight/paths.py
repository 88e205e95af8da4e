"""Smooth flight with sudden changes: a beam of the likeliest paths through the spots.

On each frame every path either takes a spot or misses. Taking the spot z gains

    weight × its log odds + log(area × p(z | path)) − cost,

where p is a narrow bump at the place that the path's velocity and acceleration lead to, mixed with
a wide one for a bounce or a hit, and with a flat floor for a ball that comes back into view. The
gain is capped, so that a path never leaves one clear ball for a clearer one. A path that has jumped
to something new gains little until that has really flown, since most clutter only creeps.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.flight.camera import transformed
from tracker.tracking.flight.spots import Spots

LAG = 40  # frames of each path that are kept, and may still change
_WIDTH = 60  # paths
_SUDDEN = 0.15  # the chance on each frame of a bounce or a hit
_ANYWHERE = 0.0005  # the chance, for each frame unseen, that it shows up anywhere
_SPEED_NOISE = 0.15  # σ of the next place, as a share of the speed
_SPEED_NOISE_AFTER_A_CHANGE = 0.35
_SUDDEN_REACH = 0.025  # σ of a sudden change, as a share of the picture's diagonal
_LINGERING = 0.005
_LINGER_REACH = 0.6  # diameters
_ODDS_WEIGHT = 0.55
_SUREST_ODDS = 5.0  # from these log odds up, a spot is unmistakable
_MOST_ODDS = 7.0
_COST = 3.7
MOST_GAIN = 4.0
_MOST_GAIN_UNPROVEN = 0.8
BROKEN_GAIN = -2.0  # below it, the path has jumped to something that may not be the ball
_PROOF = 3  # fast, clear steps
_MISS_COST = 0.5
_LONGEST_COAST = 12  # frames
_ACCELERATION_MEMORY = 0.5


@dataclass(frozen=True)
class Paths:
    """Every field has one row for each path, best first. Lengths are in pixels, times in frames."""

    scores: Array
    places: Array  # (paths, 2), where it was last seen
    velocities: Array  # (paths, 2)
    accelerations: Array  # (paths, 2)
    unseen_for: Array  # frames since then
    smooth: Array  # whether its last step followed from the one before
    proof: Array  # fast, clear steps since it last jumped
    past_places: Array  # (paths, LAG, 2), latest last, each in its own frame; NaN for a miss
    past_gains: Array  # (paths, LAG)
    past_smooth: Array  # (paths, LAG)

    @classmethod
    def starting_at(cls, place: Array) -> Self:
        past_places = np.full((1, LAG, 2), np.nan)
        past_places[0, -1] = place
        return cls(
            scores=np.zeros(1),
            places=place[None].copy(),
            velocities=np.zeros((1, 2)),
            accelerations=np.zeros((1, 2)),
            unseen_for=np.zeros(1, int),
            smooth=np.zeros(1, bool),
            proof=np.full(1, _PROOF),
            past_places=past_places,
            past_gains=np.full((1, LAG), MOST_GAIN),
            past_smooth=np.zeros((1, LAG), bool),
        )

    def expected(self, ahead: int = 1) -> Array:
        """(paths, 2): where each would be, that many frames after the latest."""
        frames = np.minimum(self.unseen_for + ahead, _LONGEST_COAST)[:, None]
        return self.places + frames * (self.velocities + (frames + 1) / 2 * self.accelerations)

    def take(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))


class Beam:
    """The paths of one ball, in pictures of one size."""

    def __init__(self, start: Array, diameter: float, picture_size: Array) -> None:
        self.paths = Paths.starting_at(start)
        self._diameter = diameter
        self.picture_size = picture_size
        self._least_noise = 0.5 + 0.15 * diameter
        self._sudden_reach = _SUDDEN_REACH * float(np.linalg.norm(picture_size))
        self._linger_reach = _LINGER_REACH * diameter
        self._area = float(picture_size.prod())

    def advance(self, spots: Spots, camera_step: Array) -> None:
        """Extend every path by each spot and by a miss, and keep the best."""
        paths = self.paths
        paths.places[:] = transformed(paths.places, camera_step)
        gains, smooth = self._gains(spots)
        gains = np.column_stack([gains, np.full(len(gains), -_MISS_COST)])
        parents, choices = self._survivors(paths.scores[:, None] + gains)

        grown = paths.take(parents)
        seen = choices < len(spots.centers)
        gained = gains[parents, choices]
        grown.scores[:] += gained - (grown.scores + gained).max()
        grown.smooth[seen] = smooth[parents[seen], choices[seen]]
        places = spots.centers[choices[seen]]
        self._count_proof(grown, seen, places, spots.log_odds[choices[seen]], gained[seen])
        self._move(grown, seen, places)
        for past, latest in (
            (grown.past_places, np.where(seen[:, None], grown.places, np.nan)),
            (grown.past_gains, gained),
            (grown.past_smooth, grown.smooth & seen),
        ):
            past[:, :-1] = past[:, 1:]
            past[:, -1] = latest
        self.paths = grown

    def _gains(self, spots: Spots) -> tuple[Array, Array]:
        """Both (paths, spots): the gain, and whether smooth flight explains the step best."""
        paths = self.paths
        frames = (paths.unseen_for + 1)[:, None]
        speeds = np.linalg.norm(paths.velocities, axis=1, keepdims=True)
        share = np.where(paths.smooth, _SPEED_NOISE, _SPEED_NOISE_AFTER_A_CHANGE)[:, None]
        noise = (self._least_noise + share * speeds) * frames
        reach = (self._sudden_reach + speeds / 2) * np.sqrt(frames)
        # A path that has not moved yet has no velocity to keep to.
        steady = np.where(speeds > 0, (1 - _SUDDEN) ** frames, _SUDDEN)
        flying = steady * _bump(spots.centers, paths.expected(), noise)
        changing = (1 - steady) * _bump(spots.centers, paths.places, reach)
        anywhere = np.minimum(_ANYWHERE * (frames - 0.9) ** 2, 0.3)
        likelihood = self._area * (flying + changing) + anywhere
        # Clutter lingers, so a spot near the last one is less of a coincidence than a distant one.
        lingering = _bump(spots.centers, paths.places, self._linger_reach * frames)
        proven = paths.proof[:, None] >= _PROOF
        lingering[proven & (spots.log_odds > _SUREST_ODDS)] = 0
        likelihood /= 1 + _LINGERING * self._area * lingering
        odds = _ODDS_WEIGHT * np.minimum(spots.log_odds, _MOST_ODDS)
        steps = np.linalg.norm(spots.centers - paths.places[:, None], axis=-1) / frames
        credible = proven | (steps > self._diameter)
        most = np.where(credible, MOST_GAIN, _MOST_GAIN_UNPROVEN)
        gains = np.minimum(odds + np.log(likelihood) - _COST, most)
        # Where the cap would make two spots equal, the nearer one must still win.
        gains += 0.1 * np.log(likelihood / likelihood.max(axis=1, keepdims=True, initial=0))
        return gains, flying > changing

    def _survivors(self, scores: Array) -> tuple[Array, Array]:
        """The parents and the choices of the best extensions, from scores (paths, spots + 1).

        Of those that end in the same two places only the best is kept, since they share a future.
        """
        order = np.argsort(-scores, axis=None, kind="stable")[: 4 * _WIDTH]
        parents, choices = np.unravel_index(order, scores.shape)
        _, last_place = np.unique(self.paths.places @ (1, 1e4), return_inverse=True)
        _, firsts = np.unique(last_place[parents] * scores.shape[1] + choices, return_index=True)
        kept = np.sort(firsts)[:_WIDTH]
        return parents[kept], choices[kept]

    def _count_proof(
        self, paths: Paths, seen: Array, places: Array, log_odds: Array, gains: Array
    ) -> None:
        """In place, for the paths that were `seen` at spots with these places, odds and gains."""
        unseen_for = paths.unseen_for[seen]
        fast = np.linalg.norm(places - paths.places[seen], axis=1) > self._diameter
        clear = paths.smooth[seen] & (unseen_for == 0) & (gains > MOST_GAIN / 2)
        unmistakable = (unseen_for == 0) & (log_odds > _SUREST_ODDS)
        jumped = (gains < BROKEN_GAIN) | (fast & ~paths.smooth[seen] & ~unmistakable)
        jumped |= (unseen_for > _PROOF) & (log_odds < _SUREST_ODDS)
        paths.proof[seen] = np.where(jumped, 0, paths.proof[seen] + (fast & clear))

    @staticmethod
    def _move(paths: Paths, seen: Array, places: Array) -> None:
        """Bring the paths that were `seen` to their new places, in place."""
        frames = (paths.unseen_for[seen] + 1)[:, None]
        smooth = paths.smooth[seen, None]
        mean_velocity = (places - paths.places[seen]) / frames
        change = (mean_velocity - paths.velocities[seen]) / ((frames + 1) / 2)
        accelerations = paths.accelerations[seen]
        accelerations = smooth * (accelerations + _ACCELERATION_MEMORY * (change - accelerations))
        paths.velocities[seen] = mean_velocity + (frames - 1) / 2 * accelerations
        paths.accelerations[seen] = accelerations
        paths.places[seen] = places
        paths.unseen_for[:] = np.where(seen, 0, paths.unseen_for + 1)


def _bump(points: Array, centers: Array, spread: Array) -> Array:
    """(centers, points): the density of Student's t in the plane, with four degrees of freedom."""
    squared = ((points - centers[:, None]) ** 2).sum(axis=-1) / spread**2
    return (1 + squared / 4) ** -3 / (2 * np.pi * spread**2)
