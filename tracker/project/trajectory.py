"""What one tracker found of one target, frame by frame."""

from collections import OrderedDict
from collections.abc import Iterable
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.weights import effective_sample_size
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status

STATUSES = list(Status)
UNTRACKED = -1
NO_ORIGIN = -1
NO_OUTLINE = -1
ROW = np.dtype(
    [
        ("box", "f8", 4),
        ("confidence", "f8"),
        ("ess", "f8"),
        ("ms", "f8"),
        ("status", "i1"),
        ("origin", "i4"),  # its place in the project's `origins`, if a tracker made it
        ("unmended", "?"),  # whether it is yet to be tracked from the keyframes now beside it
        ("outline", "i4"),  # its place in the project's `outlines`
    ]
)
EMPTY_ROW = np.array(
    ([np.nan] * 4, np.nan, np.nan, np.nan, UNTRACKED, NO_ORIGIN, False, NO_OUTLINE), ROW
)


def row_of(estimate: Estimate, seconds: float | None = None, origin: int = NO_ORIGIN) -> Array:
    """Rounded as files hold it, so that a project reads back exactly."""
    box = [round(value, 3) + 0.0 for value in estimate.box] if estimate.box else [np.nan] * 4
    ess = float(effective_sample_size(estimate.weights)) if len(estimate.weights) else np.nan
    ms = np.nan if seconds is None else 1000 * seconds
    figures = round(estimate.confidence, 4), round(ess, 1), round(ms, 2)
    return np.array(
        (box, *figures, STATUSES.index(estimate.status), origin, False, NO_OUTLINE), ROW
    )


LOST_ROW = row_of(Estimate(None, 0.0, Status.LOST))


def estimate_of(row: Array) -> Estimate | None:
    """None for EMPTY_ROW."""
    if row["status"] == UNTRACKED:
        return None
    status = STATUSES[row["status"]]
    box = None if status is Status.LOST else Box(*row["box"].tolist())
    return Estimate(box, float(row["confidence"]), status)


def with_status(rows: Array, *statuses: Status) -> Array:
    """A mask of the rows that have any of these."""
    wanted = np.array([status in statuses for status in STATUSES] + [False])  # the last: UNTRACKED
    return wanted[rows["status"]]


def has_box(rows: Array) -> Array:
    """A mask of the rows."""
    return ~np.isnan(rows["box"][..., 0])


def is_sure(rows: Array) -> Array:
    """A mask of the rows."""
    return with_status(rows, Status.TRACKED, Status.MANUAL) & ~rows["unmended"]


def as_bytes(rows: Array) -> Array:
    """A view in which NaN equals NaN, and rows are copied whole, which is far quicker."""
    return rows.view(np.dtype((np.void, ROW.itemsize)))


class Trajectory:
    """A ROW for each frame that has a result, in which NaN means none.

    Its arrays are replaced and never changed, so copies share them, and copying costs nothing.
    """

    def __init__(self, frame_count: int) -> None:
        self.frame_count = frame_count  # the video's
        self._frames = _read_only(np.empty(0, np.intp))
        self._held = _read_only(np.empty(0, ROW))
        # A run adds a row at a time. They wait here until the arrays are next read. As small arrays
        # they would lie scattered among a tracker's large ones, and keep that memory from reuse.
        self._waiting: dict[int, bytes] = {}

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

    @property
    def origins(self) -> list[int]:
        """Those that its rows have, rising, without NO_ORIGIN."""
        return np.flatnonzero(np.bincount(self.held["origin"] - NO_ORIGIN)[1:]).tolist()

    def has_status(self, status: Status) -> Array:
        """A mask (the video's frames,)."""
        return self._spread(with_status(self.held, status), False)

    def within(self, first: int, last: int) -> slice:
        """The part of `frames` and `held` from `first` to `last`, both included."""
        start, stop = self.frames.searchsorted((first, last + 1)).tolist()
        return slice(start, stop)

    def has_any(self, first: int, last: int) -> bool:
        """Whether there is a result from `first` to `last`. Far from the track, this is quick."""
        frames = self.frames
        if not len(frames) or frames[0] > last or frames[-1] < first:
            return False
        return bool(frames[frames.searchsorted(first)] <= last)

    def row(self, frame: int) -> Array:
        """EMPTY_ROW if the frame has no result."""
        if frame in self._waiting:
            return np.ndarray((), ROW, self._waiting[frame])
        place = self._frames.searchsorted(frame)
        is_held = place < len(self._frames) and self._frames[place] == frame
        return self._held[place] if is_held else EMPTY_ROW

    def rows_at(self, frames: Array) -> Array:
        """Likewise for several frames."""
        if not len(self.frames):
            return np.full(len(frames), EMPTY_ROW)
        places, found = self._find(frames)
        rows = as_bytes(self.held)[places].view(ROW)
        rows[~found] = EMPTY_ROW
        return rows

    def at(self, frame: int) -> Estimate | None:
        return estimate_of(self.row(frame))

    def put_row(self, frame: int, row: Array) -> None:
        """EMPTY_ROW removes the frame's result."""
        if row.tobytes() != self.row(frame).tobytes():
            self._waiting[frame] = np.asarray(row, ROW).tobytes()

    def put(self, frames: Array, rows: Array) -> None:
        """Likewise for distinct frames in any order, with a row each or one for all."""
        self._take_in_waiting()
        frames = np.asarray(frames, np.intp)
        rows = np.broadcast_to(rows, len(frames))
        kept = np.ones(len(self._frames), bool)
        if len(self._frames):
            places, found = self._find(frames)
            kept[places[found]] = False
        added = rows["status"] != UNTRACKED
        frames = np.concatenate([self._frames[kept], frames[added]])
        held = np.concatenate([as_bytes(self._held)[kept], as_bytes(rows)[added]])
        order = np.argsort(frames, kind="stable")
        self._frames = _read_only(frames[order])
        self._held = _read_only(held[order].view(ROW))

    def clear(self, first: int, last: int) -> None:
        """Remove the results from `first` to `last`, both included."""
        self.put(self.frames[self.within(first, last)], EMPTY_ROW)

    def flag_unmended(self, frames: Array) -> None:
        """Note that a tracker's results on these frames do not follow from the keyframes."""
        rows = self.rows_at(frames)
        rows["unmended"] = ~with_status(rows, Status.MANUAL)
        self.put(frames, rows)

    def copy(self) -> "Trajectory":
        self._take_in_waiting()
        copied = object.__new__(Trajectory)
        vars(copied).update(vars(self), _waiting={})
        return copied

    def _find(self, frames: Array) -> tuple[Array, Array]:
        """For each frame a place in `held`, and whether that is the frame's own."""
        places = self.frames.searchsorted(frames).clip(max=len(self.frames) - 1)
        return places, self.frames[places] == frames

    def _take_in_waiting(self) -> None:
        if waiting := self._waiting:
            self._waiting = {}
            rows = np.frombuffer(b"".join(waiting.values()), ROW)
            self.put(np.array(list(waiting)), rows)

    def _spread(self, values: Array, missing: Any) -> Array:
        spread = np.full((self.frame_count, *values.shape[1:]), missing, values.dtype)
        spread[self.frames] = values
        return _read_only(spread)


def frames_in_any(trajectories: Iterable[Trajectory]) -> Array:
    """Those on which any of them has a result, rising."""
    frames = np.concatenate([np.empty(0, np.intp), *(each.frames for each in trajectories)])
    frames.sort(kind="stable")  # quick on sorted runs, as np.unique is not
    return frames[np.diff(frames, prepend=-1) > 0]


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
        self._held[key] = _essence(row), estimate
        self._free -= _bytes_of(estimate)
        while self._free < 0 and self._held:
            self._free += _bytes_of(self._held.popitem(last=False)[1][1])

    def get(self, key: object, row: Array) -> Estimate | None:
        """None too if an edit or an undo has since changed the row."""
        held = self._held.get(key)
        return held[1] if held and held[0] == _essence(row) else None


def _essence(row: Array) -> bytes:
    """What is the same whenever the same particles give the row."""
    return b"".join(row[name].tobytes() for name in ("box", "confidence", "ess"))


def _bytes_of(estimate: Estimate) -> int:
    size = 1500 + estimate.particles.nbytes + estimate.weights.nbytes  # 1500: Python's own objects
    size += estimate.proposed.nbytes
    return size + (estimate.likelihood.values.nbytes if estimate.likelihood else 0)
