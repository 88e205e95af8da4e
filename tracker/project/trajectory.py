"""What one tracker found of one target, frame by frame."""

from collections import OrderedDict
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.weights import effective_sample_size
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status

STATUSES = list(Status)
UNTRACKED = -1
ROW = np.dtype(
    [("box", "f8", 4), ("confidence", "f8"), ("ess", "f8"), ("ms", "f8"), ("status", "i1")]
)
EMPTY_ROW = np.array(([np.nan] * 4, np.nan, np.nan, np.nan, UNTRACKED), ROW)


def row_of(estimate: Estimate, seconds: float | None = None) -> Array:
    """Rounded as files hold it, so that a project reads back exactly."""
    box = [round(value, 3) + 0.0 for value in estimate.box] if estimate.box else [np.nan] * 4
    ess = float(effective_sample_size(estimate.weights)) if len(estimate.weights) else np.nan
    ms = np.nan if seconds is None else 1000 * seconds
    figures = round(estimate.confidence, 4), round(ess, 1), round(ms, 2)
    return np.array((box, *figures, STATUSES.index(estimate.status)), ROW)


def estimate_of(row: Array) -> Estimate | None:
    """None for EMPTY_ROW."""
    if row["status"] == UNTRACKED:
        return None
    status = STATUSES[row["status"]]
    box = None if status is Status.LOST else Box(*row["box"].tolist())
    return Estimate(box, float(row["confidence"]), status)


def with_status(rows: Array, *statuses: Status) -> Array:
    """A mask of the rows that have any of these."""
    return np.isin(rows["status"], [STATUSES.index(status) for status in statuses])


def has_box(rows: Array) -> Array:
    """A mask of the rows."""
    return ~np.isnan(rows["box"][..., 0])


def as_bytes(rows: Array) -> Array:
    """A view in which whole rows can be compared, and NaN equals NaN."""
    return rows.view(np.dtype((np.void, ROW.itemsize)))


class Trajectory:
    """A ROW for each frame that has a result, in which NaN means none.

    Its arrays are replaced and never changed, so copies share them, and copying costs nothing.
    """

    def __init__(self, frame_count: int, settings: dict[str, Any] | None = None) -> None:
        self.frame_count = frame_count  # the video's
        self.settings = settings or {}  # those of the latest run
        self._frames = _read_only(np.empty(0, np.intp))
        self._held = _read_only(np.empty(0, ROW))
        # A run adds a row at a time. They wait here until the arrays are next read.
        self._waiting: dict[int, Array] = {}

    @property
    def frames(self) -> Array:
        """The frames that have a result, rising."""
        self._take_in_waiting()
        return self._frames

    @property
    def held(self) -> Array:
        """The rows of `frames`."""
        self._take_in_waiting()
        return self._held

    @property
    def rows(self) -> Array:
        """A row for every frame of the video. It is made anew, as are `boxes` and `has_status`."""
        return self._spread(self.held, EMPTY_ROW)

    @property
    def boxes(self) -> Array:
        """(the video's frames, 4)."""
        return self._spread(self.held["box"], np.nan)

    def has_status(self, status: Status) -> Array:
        """A mask (the video's frames,)."""
        return self._spread(with_status(self.held, status), False)

    def within(self, first: int, last: int) -> slice:
        """The part of `frames` and `held` from `first` to `last`, both included."""
        start, stop = self.frames.searchsorted((first, last + 1)).tolist()
        return slice(start, stop)

    def row(self, frame: int) -> Array:
        """EMPTY_ROW if the frame has no result."""
        if frame in self._waiting:
            return self._waiting[frame]
        place = self._frames.searchsorted(frame)
        is_held = place < len(self._frames) and self._frames[place] == frame
        return self._held[place] if is_held else EMPTY_ROW

    def rows_at(self, frames: Array) -> Array:
        """Likewise for several frames."""
        if not len(self.frames):
            return np.full(len(frames), EMPTY_ROW)
        places = self.frames.searchsorted(frames).clip(max=len(self.frames) - 1)
        rows = self.held[places]
        rows[self.frames[places] != frames] = EMPTY_ROW
        return rows

    def at(self, frame: int) -> Estimate | None:
        return estimate_of(self.row(frame))

    def put_row(self, frame: int, row: Array) -> None:
        """EMPTY_ROW removes the frame's result."""
        if row.tobytes() != self.row(frame).tobytes():
            self._waiting[frame] = np.array(row, ROW)

    def put(self, frames: Array, rows: Array) -> None:
        """Likewise for distinct frames in any order, with a row each or one for all."""
        self._take_in_waiting()
        frames = np.asarray(frames, np.intp)
        rows = np.broadcast_to(rows, len(frames))
        kept = ~np.isin(self._frames, frames)
        added = rows["status"] != UNTRACKED
        frames = np.concatenate([self._frames[kept], frames[added]])
        order = np.argsort(frames, kind="stable")
        # As bytes, since NumPy copies records slowly, a field at a time.
        raw = np.concatenate([as_bytes(self._held)[kept], as_bytes(rows)[added]])
        self._frames = _read_only(frames[order])
        self._held = _read_only(raw[order].view(ROW))

    def clear(self, first: int, last: int) -> None:
        """Remove the results from `first` to `last`, both included."""
        self.put(self.frames[self.within(first, last)], EMPTY_ROW)

    def copy(self) -> "Trajectory":
        self._take_in_waiting()
        copied = object.__new__(Trajectory)
        vars(copied).update(vars(self), _waiting={})
        return copied

    def _take_in_waiting(self) -> None:
        if waiting := self._waiting:
            self._waiting = {}
            rows = np.frombuffer(b"".join(row.tobytes() for row in waiting.values()), ROW)
            self.put(np.array(list(waiting)), rows)

    def _spread(self, values: Array, missing: Any) -> Array:
        spread = np.full((self.frame_count, *values.shape[1:]), missing, values.dtype)
        spread[self.frames] = values
        return _read_only(spread)


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


class Details:
    """Particles and likelihood maps of the latest frames, up to a number of bytes."""

    def __init__(self, limit_bytes: int) -> None:
        self._free = limit_bytes
        self._held: OrderedDict[object, tuple[bytes, Estimate]] = OrderedDict()

    def put(self, key: object, row: Array, estimate: Estimate) -> None:
        if key in self._held:
            self._free += _bytes_of(self._held.pop(key)[1])
        self._held[key] = row.tobytes(), estimate
        self._free -= _bytes_of(estimate)
        while self._free < 0 and self._held:
            self._free += _bytes_of(self._held.popitem(last=False)[1][1])

    def get(self, key: object, row: Array) -> Estimate | None:
        """None too if an edit or an undo has since changed the row."""
        held = self._held.get(key)
        return held[1] if held and held[0] == row.tobytes() else None


def _bytes_of(estimate: Estimate) -> int:
    size = 1500 + estimate.particles.nbytes + estimate.weights.nbytes  # 1500: Python's own objects
    size += estimate.proposed.nbytes
    return size + (estimate.likelihood.values.nbytes if estimate.likelihood else 0)
