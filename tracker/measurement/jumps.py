"""Finding where a target is suddenly elsewhere, as after an edit before a still camera.

Across a bounce or a hit, a step is a mix of the velocities before and after it. A jump is a single
step that is far longer than either.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.trajectory import with_status
from tracker.tracking.estimate import Status

_LEAST_PX = 3.0  # by which a step must outrun the others
_NEARBY = 3  # steps or frames on each side
_JUMP_RATIO = 2.5  # to the fastest of the steps nearby
_SLIP_RATIO = 1.75  # to the faster of the two steps beside it
_JOLT_RATIO = 1.25  # of a frame's difference, to the largest nearby
_HABIT_JUMPS, _HABIT_GAP = 4, 15  # so many, at most so many steps apart, are a habit


def find_jumps(
    project: Project, frames: Array, rows: Array, times: Array, pixels: Array, starts: Array
) -> Array:
    """A mask of the samples that a jump leads to. `starts` marks the first of each stretch."""
    jumps = np.zeros(len(frames), bool)
    stretches = np.cumsum(starts)
    sizes = np.sqrt(rows["box"][:, 2:].prod(axis=1))
    removed_cuts = [frame for frame, is_cut in project.edited_cuts.items() if not is_cut]
    differences = project.differences.sizes(project.frame_count)
    # A tracker may spread a jump over the frames of which it is unsure.
    for kept in (np.arange(len(frames)), np.flatnonzero(~with_status(rows, Status.UNCERTAIN))):
        is_start = np.diff(stretches[kept], prepend=0) > 0
        steps = _outrunning(times[kept], pixels[kept], is_start, _JUMP_RATIO, _NEARBY)
        for step in steps:
            before, after = kept[step : step + 2]
            passed = range(frames[before] + 1, frames[after] + 1)
            # A shorter move may be the box slipping on its target, so the pictures must show it.
            is_clear = np.hypot(*(pixels[after] - pixels[before])) > sizes[after]
            is_real = is_clear or _jolts(differences, passed)
            is_settled = jumps[before + 1 : after + 1].any() or any(
                n in passed for n in removed_cuts
            )
            jumps[before + 1 : after + 1] |= is_real and not is_settled
    return jumps


def find_slips(times: Array, pixels: Array, starts: Array) -> Array:
    """A mask of the samples at both ends of each step that is too sudden to be believed."""
    steps = _outrunning(times, pixels, starts, _SLIP_RATIO, 1)
    slips = np.zeros(len(times), bool)
    slips[steps] = slips[steps + 1] = True
    return slips


def _outrunning(times: Array, pixels: Array, starts: Array, ratio: float, reach: int) -> Array:
    """The samples whose next step is this much faster than any of those within reach.

    A habit of such steps is left out: it is how the target moves, or how the clip was made.
    """
    seconds = np.diff(times)
    speeds = np.where(starts[1:], np.nan, np.hypot(*np.diff(pixels, axis=0).T) / seconds)
    padded = np.pad(speeds, reach, constant_values=np.nan)
    pace = np.fmax.reduce([padded[n : n + len(speeds)] for n in range(2 * reach + 1) if n != reach])
    # At an end of a stretch, it may be the first step of a hit or the last before a catch.
    pace[np.isnan(padded[reach - 1 : -reach - 1] + padded[reach + 1 :][: len(speeds)])] = np.nan
    steps = np.flatnonzero((speeds > ratio * pace) & ((speeds - pace) * seconds > _LEAST_PX))
    series = np.cumsum(np.diff(steps, prepend=0) > _HABIT_GAP)
    return steps[np.bincount(series)[series] < _HABIT_JUMPS]


def _jolts(differences: Array, frames: range) -> bool:
    """Whether the picture changes more on one of these frames than on those around them."""
    before = differences[max(0, frames.start - _NEARBY) : frames.start]
    after = differences[frames.stop : frames.stop + _NEARBY]
    usual = max(1, *before, *after)
    return bool(differences[frames.start : frames.stop].max() > _JOLT_RATIO * usual)
