"""When the picture of each frame was shot, on the video's own clock."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.pictures.beats import LONGEST_RUN, Beat, find_beats
from tracker.project.pictures.differences import held_frames, moved_frames
from tracker.project.pictures.witnesses import Path, Testimony, skips_seen, testimony
from tracker.project.spans import spans_of

_STALLED_ABOVE = 0.25
_ABSTENTIONS = 3  # counted in, so that a stray vote does not speak for every hold
_BROAD_PERCENT = 15
_ENOUGH_WITNESSES = 5  # holds that are told of; or half of those crossed, if that is fewer


class Shooting(NamedTuple):
    """A repeat has the time of the frame that it repeats."""

    times_s: Array  # (frames,), never falling
    period_s: float  # from one picture to the next
    frame_period_s: float  # likewise of the frames, which differs if the clip was converted
    beat: Beat | None = None  # the longest, if the clip was converted
    stalled_frames: int = 0


def as_stamped(times_s: Array) -> Shooting:
    """Dropped frames are left out of the period, and a coarse clock's rounding averages out."""
    gaps = np.diff(times_s) if len(times_s) > 1 else np.ones(1)
    median_gap = np.sort(gaps)[len(gaps) // 2]
    period_s = float(gaps[np.abs(gaps / (median_gap or 1) - 1) < 0.45].mean())
    return Shooting(times_s, period_s, period_s)


def allowing_for_skips(stamped: Shooting, paths: Iterable[Path]) -> Shooting:
    """For a clip that was converted to a lower rate. Only the paths can show that."""
    skipped, single = skips_seen(paths, len(stamped.times_s))
    if not (skipped.any() and _is_even(stamped)):
        return stamped
    return _on_beats(stamped, find_beats(skipped, single, 1 / stamped.period_s, skips=True))


def allowing_for_repeats(stamped: Shooting, differences: Array, paths: Iterable[Path]) -> Shooting:
    """`differences` are the rows of `Differences`. The paths are read only if there are holds."""
    sizes, percents = differences.T
    held = held_frames(sizes)
    if not held.any():
        return stamped
    firsts, lasts = np.array(spans_of(held)).T
    lengths = lasts + 1 - firsts
    told = testimony(paths, held, lasts + 1, stamped.times_s)
    is_brief = (lengths <= LONGEST_RUN) & ~told.is_denied
    # A scene may stand still, but not much of it at once, between two frames and for a moment.
    around = np.minimum(percents[firsts - 1], np.append(percents, 0)[lasts + 1])
    is_frozen = (lengths <= LONGEST_RUN) & (around >= _BROAD_PERCENT)
    is_brief |= is_frozen

    def frames_of(holds: Array) -> Array:
        mask = held.copy()
        mask[held] = np.repeat(holds, lengths)
        return mask

    beats = []
    if _may_be_converted(stamped, told, is_brief, is_frozen):
        is_inner = (firsts > 1) & (lasts < len(held) - 1)
        moved = moved_frames(sizes) & ~held
        beats = find_beats(frames_of(is_brief & is_inner), moved, 1 / stamped.period_s)
    shot = _on_beats(stamped, beats)
    times_s = shot.times_s

    # Any other hold is judged by its own witnesses together with those of all the others.
    is_open = times_s[lasts] > times_s[firsts - 1]
    votes = np.where(is_brief, np.nan_to_num(told.stalled), told.stalled)
    votes += _mean(told.stalled[is_open], _ABSTENTIONS)
    stalled = frames_of(is_open & (is_frozen | (votes > _STALLED_ABOVE)))
    return shot._replace(
        times_s=times_s[~stalled][np.cumsum(~stalled) - 1], stalled_frames=int(stalled.sum())
    )


def _on_beats(stamped: Shooting, beats: list[Beat]) -> Shooting:
    if not beats:
        return stamped
    times_s = stamped.times_s.copy()
    for beat in beats:
        frames = np.arange(beat.start, beat.stop)
        times_s[frames] = beat.pictures(frames) / beat.rate
    main = max(beats, key=lambda beat: beat.stop - beat.start)
    return Shooting(np.maximum.accumulate(times_s), 1 / main.rate, stamped.period_s, main)


def _is_even(stamped: Shooting) -> bool:
    return bool(np.abs(np.diff(stamped.times_s) / stamped.period_s - 1).max() < 0.5)


def _may_be_converted(
    stamped: Shooting, told: Testimony, is_brief: Array, is_frozen: Array
) -> bool:
    """A conversion has an even clock, and time does not run on during its repeats."""
    witnessed = np.isfinite(told.stalled[is_brief]).sum()
    needed = np.clip(told.is_crossed[is_brief].sum() / 2, 1, _ENOUGH_WITNESSES)
    is_even = _is_even(stamped)
    vote = _mean(told.stalled[is_brief], 0 if witnessed >= needed else _ABSTENTIONS)
    return bool(is_even and max(witnessed, is_frozen.sum()) >= needed and vote < _STALLED_ABOVE)


def _mean(votes: Array, abstentions: int) -> float:
    return float(np.nansum(votes) / max(1, np.isfinite(votes).sum() + abstentions))
