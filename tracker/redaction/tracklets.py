"""Tracklets: one face, followed without a break within one shot."""

import math
from dataclasses import dataclass, field

import numpy as np

from tracker.base.arrays import Array
from tracker.project.trajectory import LOST_ROW, UNTRACKED, Trajectory, row_of
from tracker.redaction.finding import THOROUGH_EVERY
from tracker.redaction.likeness import Look
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.video.source import Frame

_ALBUM = 16  # the most looks that are kept, spread over its finds
_SURELY_A_FACE = 0.8  # the finder's score; hands and ornaments seldom have more
_LEAST_FINDS = 3
_SUDDEN_FALL = 0.6  # of the usual likeness, as when an edit puts someone else in the same seat
_MEMORY = 0.3  # the share of each find in the usual likeness
# After a tracker has stood in, which may have slipped. About one stranger in 200 is more alike.
_ALIKE_LATER = 0.5
_FOUND = row_of(Estimate(Box(0, 0, 0, 0), 0.0, Status.TRACKED))


@dataclass(eq=False)
class Tracklet:
    """The finder's boxes of it, and a tracker's on the frames where the finder had none."""

    number: int
    tracked: Trajectory
    chances: int  # of being found, however small it is
    finds: dict[int, Array] = field(default_factory=dict)  # by frame, rising
    album: list[Look] = field(default_factory=list)
    is_lost: bool = False  # whether it ended so, and not with its shot or on another's face
    box: Box = field(init=False)  # the latest
    sure_on: int = field(init=False)  # the latest frame on which that could be believed
    _latest: Look = field(init=False)
    _usual_likeness: float = _ALIKE_LATER  # of one find to those before it
    _best_score: float = 0.0
    _finds_a_look: int = 1

    def add_find(self, frame: int, face: Array, look: Look) -> None:
        if self.finds:
            self._usual_likeness += _MEMORY * (self._likeness(look) - self._usual_likeness)
        if len(self.finds) % self._finds_a_look == 0:
            self.album.append(look)
        if len(self.album) > _ALBUM:
            self.album, self._finds_a_look = self.album[::2], 2 * self._finds_a_look
        self.finds[frame], self._latest = face, look
        self.box, self.sure_on = Box(*face[:4].tolist()), frame
        self._best_score = max(self._best_score, face[4])

    @property
    def is_a_face(self) -> bool:
        is_steady = len(self.finds) >= min(_LEAST_FINDS, self.chances)
        return is_steady and self._best_score >= _SURELY_A_FACE

    def fit(self, frame: Frame, look: Look) -> float:
        """A new find's likeness, or 0 if that is too low for it to be surely the same person."""
        likeness, least = self._likeness(look), _ALIKE_LATER
        if frame.index - self.last_find <= THOROUGH_EVERY:
            least = _SUDDEN_FALL * max(self._usual_likeness, _ALIKE_LATER)
            if likeness <= least:  # perhaps only the finder's box has jumped
                likeness = self._likeness(Look.of(frame.image, self.box))
        return likeness if likeness > least else 0.0

    def _likeness(self, look: Look) -> float:
        return max(float(each.face @ look.face) for each in (*self.album, self._latest))

    @property
    def first_find(self) -> int:
        return next(iter(self.finds))

    @property
    def last_find(self) -> int:
        return next(reversed(self.finds))

    def keyframe(self) -> tuple[int, Box]:
        """Its clearest find."""
        frame = max(self.finds, key=lambda frame: self.finds[frame][4])
        return frame, Box(*self.finds[frame][:4].tolist())

    def trajectory(self) -> Trajectory:
        """Finds a few frames apart are joined up, and their jitter is smoothed."""
        whole = self.tracked.copy()
        found, faces = np.array(list(self.finds)), np.array(list(self.finds.values()))
        breaks = 1 + np.flatnonzero(np.diff(found) > THOROUGH_EVERY)
        for known, values in zip(np.split(found, breaks), np.split(faces, breaks), strict=True):
            frames = np.arange(known[0], known[-1] + 1)
            path = np.column_stack([np.interp(frames, known, each) for each in values.T])
            path[1:-1] = (path[:-2] + 2 * path[1:-1] + path[2:]) / 4
            rows = np.full(len(frames), _FOUND)
            rows["box"], rows["confidence"] = path[:, :4].round(3), path[:, 4].round(4)
            whole.put(frames, rows)
        frames = np.arange(whole.frames[0], whole.frames[-1])
        whole.put(frames[whole.rows_at(frames)["status"] == UNTRACKED], LOST_ROW)
        return whole


def nearness(face: Array, box: Box | Array) -> float:
    """From 0 to 1. Unlike an overlap, it allows for a box that is the wrong size or lags behind."""
    one, other = Box(*face[:4]), Box(*box[:4])
    sides = math.sqrt(one.width * one.height), math.sqrt(other.width * other.height)
    distance = math.dist(one.center, other.center) / max(sides)
    return math.exp(-(distance**2) - math.log(sides[0] / sides[1]) ** 2)
