"""The steady beat of repeats, or of skips over a dropped picture, that a new frame rate leaves.

With r pictures to a frame, frame n shows picture ⌊r n + φ⌋, for some phase φ from 0 to 1. A fitted
beat also places the repeats that cannot be seen, as where nothing moves.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array

LONGEST_RUN = 5  # of repeats: 10 pictures a second stored at 60
_WHOLE_RATES = (25, 24, 30, 50, 60, 15, 20, 48, 12, 10, 12.5, 100, 120)  # the commonest first
_NTSC_RATES = tuple(rate / 1.001 for rate in (24, 30, 60, 15, 120))
_CLOCK_ERROR = 0.001  # as a share of the rate
_LEAST_SCORE = 6  # holds on the beat, net of the frames that go against it
_FEWEST_SKIPS = 3  # even if nothing goes against them, since a slip of a box looks like one
_MOST_PICTURES = 1.5  # to a frame; with more, a skip has no single steps beside it to show it
_MISS_COST = 2  # of a frame that moves where the beat has a repeat; a hold off the beat costs 1
_GUESS_OFFSETS = np.array([0, -1, 1, -2, 2, -3, 3]) / 8  # pictures, over the whole stretch
_NUDGE = 1e-7  # of a picture, so that rounding cannot move a frame over the edge of one


class Beat(NamedTuple):
    """It holds from frame `start` until `stop`. An edit made after the conversion starts another."""

    start: int
    stop: int
    rate: float  # pictures a second
    ratio: float  # r
    phase: float  # φ

    def pictures(self, frames: Array) -> Array:
        return np.floor(self.ratio * frames + self.phase)

    def falls_on(self, frames: Array) -> Array:
        """A mask of those of these frames that repeat a picture, or skip one."""
        return np.asarray(self.pictures(frames) - self.pictures(frames - 1) != 1)


def find_beats(held: Array, moved: Array, fps: float, skips: bool = False) -> list[Beat]:
    """From masks (frames,) of the frames that seem to be repeats, and of those that are not.

    With `skips`, the masks are of skips instead, and only the common rates are tried.
    """
    nearest = min(_WHOLE_RATES + _NTSC_RATES, key=lambda rate: abs(rate - fps))
    fps = nearest if abs(nearest - fps) < _CLOCK_ERROR * fps else fps
    rates = _NTSC_RATES + _WHOLE_RATES if fps in _NTSC_RATES else _WHOLE_RATES + _NTSC_RATES
    beats = []
    parts = [(0, len(held))]
    while parts:
        start, stop = parts.pop()
        if beat := _best_beat(held, moved, np.arange(start, stop), fps, rates, skips):
            beats.append(beat)
            parts += [(start, beat.start), (beat.stop, stop)]
    return sorted(beats)


def _best_beat(
    held: Array, moved: Array, frames: Array, fps: float, rates: tuple[float, ...], skips: bool
) -> Beat | None:
    """Over the part of these consecutive frames that bears it out best."""
    holds = frames[held[frames]]
    if not len(holds):
        return None
    if len(holds) >= _LEAST_SCORE and not skips:  # the rate may be no common one
        seconds = (holds[-1] - holds[0]) / fps
        guess = fps - (len(holds) - 1) / seconds
        rates = (*rates, round(guess), *(guess + _GUESS_OFFSETS / seconds))
    telling = frames[held[frames] | moved[frames]]
    gains = np.where(held[telling], 2, -_MISS_COST)  # of having a repeat there, over having none
    rarest = 1 / (np.ptp(telling) + 1)
    low, high = (1 + rarest, _MOST_PICTURES) if skips else (1 / (LONGEST_RUN + 1), 1 - rarest)
    fits = [
        (*_best_phase(telling, gains, rate / fps), rate)
        for rate in rates
        if low - _NUDGE < rate / fps < high + _NUDGE * skips
    ]
    if not fits:
        return None
    _, phase, rate = max(fits, key=lambda fit: fit[0])
    beat = Beat(0, 0, float(rate), rate / fps, phase)
    scores = np.zeros(len(frames), int)
    scores[telling - frames[0]] = gains * beat.falls_on(telling) - held[telling]

    # The run of frames with the highest sum, at its longest.
    sums = np.append(0, np.cumsum(scores))
    rises = sums - np.minimum.accumulate(sums)
    stop = len(rises) - 1 - int(rises[::-1].argmax())
    start = int(sums[: stop + 1].argmin())
    explains_the_clip = len(frames) == len(held) and scores.min() >= 0
    if rises[stop] < (_FEWEST_SKIPS * skips if explains_the_clip else _LEAST_SCORE):
        return None
    return beat._replace(start=int(frames[0]) + start, stop=int(frames[0]) + stop)


def _best_phase(frames: Array, gains: Array, ratio: float) -> tuple[int, float]:
    """The most that the repeats can gain, and φ. Frame n repeats if (r n + φ) mod 1 ≥ r."""
    if ratio > 1:  # it skips just where the beat of 2 − r and −φ repeats
        total, phase = _best_phase(frames, gains, 2 - ratio)
        return total, -phase % 1
    turns = ratio * frames % 1
    order = np.argsort(turns)
    twice_round = np.concatenate([turns[order], turns[order] + 1])
    sums = np.append(0, np.cumsum(np.tile(gains[order], 2)))
    openings = twice_round[len(frames) :] - (1 - ratio) + _NUDGE
    totals = sums[twice_round.searchsorted(openings + 1 - ratio)]
    totals -= sums[twice_round.searchsorted(openings)]
    best = totals.argmax()
    return int(totals[best]), float((ratio - openings[best]) % 1)
