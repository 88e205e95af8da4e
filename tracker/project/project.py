"""A project: one video, its targets, and what the trackers found."""

import hashlib
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.camera_path import CameraPath
from tracker.project.found_faces import FoundFaces
from tracker.project.kept_repeats import Comparison
from tracker.project.origin import Origin
from tracker.project.parts import Calibration, FitRequest, Gauge, Setup, Target, VideoFacts, Zone
from tracker.project.pictures.differences import Differences
from tracker.project.spans import Span
from tracker.project.trajectory import NO_ORIGIN, Details, Trajectory, frames_in_any
from tracker.tracking.estimate import Estimate
from tracker.tracking.registry import DEFAULT_TRACKER
from tracker.video.source import Video

_SAMPLE_BYTES = 2**20


class Track(NamedTuple):
    """What one tracker found of one target."""

    target: Target
    tracker: str
    trajectory: Trajectory


@dataclass
class Project:
    """Everything that is saved, and the particles of the latest frames, which are not."""

    video_path: Path
    video: VideoFacts
    times_s: Array  # (frames,)
    targets: tuple[Target, ...] = ()
    setup: Setup = field(default_factory=Setup)
    calibration: Calibration = field(default_factory=Calibration)
    trajectories: dict[tuple[int, str], Trajectory] = field(default_factory=dict)
    """By target id and tracker name."""
    details: Details = field(default_factory=lambda: Details(0))
    truth: Array | None = None
    """The first target's true boxes (frames, 4), NaN where absent. Replaced, never changed."""
    chosen_tracker: str | None = None
    """The user's choice among several trackers; see `main_tracker`."""
    zones: tuple[Zone, ...] = ()
    gauges: tuple[Gauge, ...] = ()
    fits: tuple[FitRequest, ...] = ()
    comparison: Comparison | None = None
    """The latest one over several seeds. It has figures of its own, and no tracks."""
    origins: list[Origin] = field(default_factory=list)
    """The settings that rows refer to by place. It only grows, so copies and undo can share it."""
    outlines: list[str] = field(default_factory=list)
    """Likewise the rows' outlines, as packed_outlines.py has them."""
    found_cuts: tuple[int, ...] = ()
    dissolves: tuple[Span, ...] = ()  # as found: the frames that show two shots at once
    has_all_cuts: bool = False  # whether every frame has been looked at for them
    edited_cuts: dict[int, bool] = field(default_factory=dict)
    """By frame, whether the user says that there is one. Replaced, never changed."""
    found_faces: FoundFaces = field(default_factory=FoundFaces)
    """Like the cuts, they are facts of the video, which copies share and no undo takes back."""
    is_scanned: bool = False  # whether the user has asked for every face
    camera_path: CameraPath | None = None
    """A fact of the video too. Until it is worked out, the camera counts as still."""
    differences: Differences = field(default_factory=Differences)
    """Likewise. They tell which frames repeat a picture."""
    tagged_rate: float = 0.0  # the video's
    is_measured_as_stored: bool = False
    """It is of an older format, whose numbers stand until its video has been surveyed."""
    whole: "Project | None" = field(default=None, repr=False, compare=False)
    """In a view by `only`, the project itself, whose other tracks may tell of time or the camera."""

    @classmethod
    def of(cls, video: Video) -> Self:
        facts = VideoFacts(
            width=video.width,
            height=video.height,
            pixel_aspect=video.pixel_aspect,
            fingerprint=fingerprint(video.files),
        )
        return cls(video.path.absolute(), facts, video.times_s, tagged_rate=video.tagged_rate)

    @property
    def frame_count(self) -> int:
        return len(self.times_s)

    @property
    def frame_range(self) -> tuple[int, int]:
        """The first and last frame to track."""
        first, last = self.setup.range or (0, self.frame_count - 1)
        return first, min(last, self.frame_count - 1)

    @property
    def cuts(self) -> list[int]:
        """The first frame of each shot but the first, rising."""
        return list(_cuts(self.found_cuts, self.dissolves, tuple(self.edited_cuts.items())))

    def dissolve_at(self, frame: int) -> Span | None:
        """The one that this frame is part of, unless the user has removed its cut."""
        found = next((each for each in self.dissolves if each.holds(frame)), None)
        return found if found and self.edited_cuts.get(found.middle, True) else None

    def shots_of(self, frames: Array) -> Array:
        """The number of each one's shot, from 0."""
        return np.searchsorted(self.cuts, frames, side="right")

    def shot_at(self, frame: int) -> Span:
        edges = [0, *self.cuts, self.frame_count]
        after = bisect_right(edges, frame)
        return Span(edges[after - 1], edges[after] - 1)

    def frames_in_range(self, first: int, last: int) -> Array:
        """Those from `first` to `last` that the range takes in. There must be some."""
        start, end = self.frame_range
        if last < start or first > end:
            raise InputError(
                f"The range, frames {start} to {end}, has no boxes; choose another, or clear it."
            )
        return np.arange(max(first, start), min(last, end) + 1)

    def target(self, target_id: int) -> Target:
        return next(target for target in self.targets if target.id == target_id)

    def tracks(self, target_id: int | None = None) -> list[Track]:
        """The trajectories of one target or of all, target by target."""
        owners = self.targets
        if target_id is not None:
            owners = tuple(target for target in owners if target.id == target_id)
        followed = {owner for owner, _ in self.trajectories}
        by_id = {target.id: target for target in owners if target.id in followed}
        tracks: dict[int, list[Track]] = {owner: [] for owner in by_id}
        for (owner, tracker), trajectory in self.trajectories.items():
            if owner in by_id:
                tracks[owner].append(Track(by_id[owner], tracker, trajectory))
        return list(chain.from_iterable(tracks.values()))

    def tracks_on(self, frame: int) -> list[Track]:
        """Those with a result on this frame, or on one less than a step before it."""
        first = frame - self.setup.step + 1
        present = {
            key: each for key, each in self.trajectories.items() if each.has_any(first, frame)
        }
        return replace(self, trajectories=present).tracks()

    def tracker_names(self) -> list[str]:
        return list(dict.fromkeys(tracker for _, tracker in self.trajectories))

    @property
    def main_tracker(self) -> str:
        """The tracker that measuring and labelling use: the chosen one, or else the first."""
        with_results = self.tracker_names()
        candidates = [name for name in self.setup.trackers if name in with_results]
        candidates += with_results
        candidates = candidates or [*self.setup.trackers, DEFAULT_TRACKER]
        return self.chosen_tracker if self.chosen_tracker in candidates else candidates[0]

    def main_track(self, target_id: int) -> Track | None:
        """The main tracker's track of a target or, if it has none, the target's first."""
        return next(iter(self._main_among(self.tracks(target_id))), None)

    def main_tracks(self) -> list[Track]:
        """One track for each target that has any."""
        return self._main_among(self.tracks())

    def _main_among(self, tracks: list[Track]) -> list[Track]:
        main = self.main_tracker
        chosen: dict[int, Track] = {}
        for track in tracks:
            if track.tracker == main or track.target.id not in chosen:
                chosen[track.target.id] = track
        return list(chosen.values())

    def only(self, tracks: list[Track]) -> Self:
        """A view of the project that has these tracks and no others."""
        kept = {(track.target.id, track.tracker): track.trajectory for track in tracks}
        return replace(self, trajectories=kept, whole=self.whole or self)

    def tracked_frames(self) -> Array:
        """The frames that any tracker has a result for, rising."""
        return frames_in_any(self.trajectories.values())

    def estimate(self, track: Track, frame: int) -> Estimate | None:
        """With its particles, if they are still held."""
        key = (track.target.id, track.tracker, frame)
        return self.details.get(key, track.trajectory.row(frame)) or track.trajectory.at(frame)

    def origins_of(self, tracks: list[Track]) -> list[Origin]:
        """Those of the tracks' rows, the commonest first."""
        counts: Counter[int] = Counter()
        for track in tracks:
            places, rows = np.unique(track.trajectory.held["origin"], return_counts=True)
            counts.update(dict(zip(places.tolist(), rows.tolist(), strict=True)))
        return [self.origins[place] for place, _ in counts.most_common() if place != NO_ORIGIN]

    def origins_by_tracker(self) -> dict[str, list[Origin]]:
        """Likewise for each tracker that has results."""
        tracks = self.tracks()
        names = dict.fromkeys(track.tracker for track in tracks)
        return {
            name: self.origins_of([each for each in tracks if each.tracker == name])
            for name in names
        }

    def copy(self) -> Self:
        """One that later edits do not touch, for undo or for another thread."""
        copies = {key: trajectory.copy() for key, trajectory in self.trajectories.items()}
        return replace(self, trajectories=copies)


@lru_cache(maxsize=4)
def _cuts(
    found: tuple[int, ...], dissolves: tuple[Span, ...], edited: tuple[tuple[int, bool], ...]
) -> list[int]:
    """A dissolve is one cut, in its middle."""
    sharp = {cut for cut in found if not any(0 <= cut - a <= b + 1 - a for a, b in dissolves)}
    known = dict.fromkeys([*sharp, *(each.middle for each in dissolves)], True) | dict(edited)
    return sorted(frame for frame, is_cut in known.items() if is_cut)


def fingerprint(files: list[Path]) -> str:
    """SHA-256 of the sizes, and of a mebibyte from the start, the middle and the end."""
    digest = hashlib.sha256(" ".join(str(path.stat().st_size) for path in files).encode())
    for place in (0, 1, 2):
        path = files[(len(files) - 1) * place // 2]
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _SAMPLE_BYTES) * place // 2)
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()
