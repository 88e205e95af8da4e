"""Which results are out of date, and why.

A result is out of date if its tracker's settings have changed since it was made, or if it has not
been tracked from the keyframes, or the template, now beside it. A run that was stopped part-way
leaves some.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.origin import Difference, Origin
from tracker.project.project import Project, Track
from tracker.project.spans import Span
from tracker.project.trajectory import NO_ORIGIN, STATUSES, with_status
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry

Cause = Literal["keyframe", "settings"]

MARK = "out of date"


class Staleness:
    """It is true of the project's setup as that was when it was made."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._setup = project.setup
        self._differences: dict[tuple[str, int], list[Difference]] = {}

    def cause(self, tracker: str, row: Array) -> Cause | None:
        """Why one of this tracker's rows is out of date, if it is."""
        if row["unmended"]:
            return "keyframe"
        is_drawn = row["status"] == STATUSES.index(Status.MANUAL)
        return "settings" if not is_drawn and self._since(tracker, int(row["origin"])) else None

    def mask(self, track: Track, by_user: bool = False) -> Array:
        """Of the track's held rows. `by_user` leaves out those that only a new default outdates."""
        rows = track.trajectory.held
        changed = np.zeros(len(self._project.origins) + 1, bool)  # the last: NO_ORIGIN
        for place in track.trajectory.origins:
            differences = self._since(track.tracker, place)
            changed[place] = any(each.by_user or not by_user for each in differences)
        has_old_settings = changed[rows["origin"]] & ~with_status(rows, Status.MANUAL)
        return has_old_settings | rows["unmended"]

    def marked(self, label: str, track: Track) -> str:
        """The label of something that is worked out from the whole track."""
        stale = self.mask(track)
        if not stale.any():
            return label
        rows = track.trajectory.held
        by_tracker = (rows["origin"] != NO_ORIGIN) & ~with_status(rows, Status.MANUAL)
        is_mixed = (by_tracker & ~stale).any()
        return f"{label} (partly {MARK})" if is_mixed else f"{label} ({MARK})"

    def touches(self, target_ids: Collection[int] | None = None) -> bool:
        """Whether anything measured of these targets, or of any, rests on out-of-date results."""
        tracks = self._project.main_tracks()
        own = (each for each in tracks if target_ids is None or each.target.id in target_ids)
        return any(self.mask(track).any() for track in own)

    def notes(self, tracks: list[Track] | None = None) -> list[str]:
        """A sentence for each tracker and reason, about these tracks or all."""
        places: dict[tuple[str, str], list[str]] = defaultdict(list)
        for track in self._project.tracks() if tracks is None else tracks:
            for reason, frames in self._reasons(track).items():
                span = Span(int(frames[0]), int(frames[-1]))
                places[track.tracker, reason].append(f"{track.target.name}, {span}")
        return [
            f"{tracker_entry(tracker).label} is {MARK} on "
            f"{where[0] if len(where) == 1 else f'{len(where)} targets'}: {reason}."
            for (tracker, reason), where in places.items()
        ]

    def _reasons(self, track: Track) -> dict[str, Array]:
        """Each with the frames that it applies to."""
        stale = self.mask(track)
        frames = track.trajectory.frames
        rows = track.trajectory.held
        reasons = {}
        for place in track.trajectory.origins:
            own = stale & (rows["origin"] == place)
            if own.any() and (differences := self._since(track.tracker, place)):
                reasons["it was tracked with " + "; ".join(map(str, differences))] = frames[own]
        if rows["unmended"].any():
            start = "the keyframes there"
            if track.target.template:
                start = f"the picture and {start}" if track.target.keyframes else "the picture"
            reasons[f"it is yet to be tracked from {start}"] = frames[rows["unmended"]]
        return reasons

    def _since(self, tracker: str, place: int) -> list[Difference]:
        """What has changed in the tracker's settings since the origin at this place."""
        if place == NO_ORIGIN:
            return []
        if (tracker, place) not in self._differences:
            origin = self._project.origins[place]
            self._differences[tracker, place] = origin.differences(self._present(tracker) or origin)
        return self._differences[tracker, place]

    def _present(self, tracker: str) -> Origin | None:
        try:
            (spec,) = self._setup.model_copy(update={"trackers": (tracker,)}).specs()
        except InputError:  # it is no longer chosen, and could not run on the present settings
            return None
        return Origin.of(spec, self._setup.step)
