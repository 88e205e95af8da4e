"""The flow cue: where most of the target's middle has moved to since the last frame.

A correlation filter follows whatever in the box is sharpest, even a corner of background. Here each
of a grid of points is followed by Lucas and Kanade's method, and has one vote whatever its contrast.
After the first frames the filters have seen the background move on, and flow would only add drift.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.imaging.pose import CELL, POSITION, SIDE, X, Y
from tracker.tracking.imaging.view import View
from tracker.tracking.settings import RobustSettings

_GRID = 5  # points each way
_CORE = 0.4  # the part of the box, each way, that the grid covers
_WINDOW = 7  # the patch's pixels
_VOTE_WIDTH = 0.1  # target sizes
_LESSONS = 12  # over which the cue fades out


@dataclass(frozen=True)
class FlowReading(Reading):
    """The points' votes for the target's centre in one view."""

    view: View
    cue: "FlowCue"

    def scores(self, poses: Array) -> Array:
        scorer = self.scorer(self.view.pose)
        return scorer(poses) if scorer else np.zeros(len(poses))

    def scorer(self, near: Array) -> Scorer | None:
        if self.cue.weight <= 0:
            return None
        votes, weight = self._votes(near), self.cue.weight / _GRID**2
        width = _VOTE_WIDTH * self.view.geometry.extent(self.view.pose)
        return lambda poses: _density(poses, votes, width, weight)

    @lazy
    def grey(self) -> Image:
        return cv2.cvtColor(self.view.patch, cv2.COLOR_BGR2GRAY)

    def _votes(self, near: Array) -> Array:
        """(count, 2) in the frame. Each point is sought on its course and at `near`, and takes the better."""
        cue, view = self.cue, self.view
        middle = (SIDE - 1) / 2
        starts = np.tile(middle + CELL * cue.offset + cue.grid, (2, 1))
        places = np.array([cue.position + cue.step, near[POSITION]]) - view.pose[POSITION]
        guesses = middle + CELL * (places @ view.to_cells.T)[:, None] + cue.grid
        ends, found, errors = cv2.calcOpticalFlowPyrLK(
            cue.grey,
            self.grey,
            starts.astype(np.float32),
            guesses.reshape(-1, 2).astype(np.float32),
            winSize=(_WINDOW, _WINDOW),
            maxLevel=0,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        errors = np.where(found, errors, np.inf).reshape(2, -1)
        best = ends.reshape(2, -1, 2)[errors.argmin(axis=0), np.arange(len(cue.grid))]
        offsets = (best - cue.grid - middle)[np.isfinite(errors.min(axis=0))] / CELL
        return view.pose[POSITION] + offsets @ view.axes.T


class FlowCue(Cue):
    """It remembers one frame: its grey patch, and the target's offset there in cells."""

    remembers_one_frame = True

    def __init__(self, first: FirstSight, settings: RobustSettings) -> None:
        steps = np.linspace(-_CORE / 2, _CORE / 2, _GRID)
        points = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        self.grid = points * first.view.geometry.cells * CELL  # about the centre, in a patch
        self.grey = cv2.cvtColor(first.view.patch, cv2.COLOR_BGR2GRAY)
        self.offset = np.zeros(2)
        self.position = first.view.pose[POSITION]  # in the frame
        self.step = np.zeros(2)  # by which it came there
        self._settings = settings
        self._lessons = 0

    @property
    def weight(self) -> float:
        return self._settings.flow_weight * max(0.0, 1 - self._lessons / _LESSONS)

    def read(self, view: View) -> FlowReading:
        return FlowReading(view, self)

    def learn(self, reading: FlowReading, pose: Array) -> None:
        self._lessons += 1
        if self.weight > 0:
            self.step = pose[POSITION] - self.position
            self.position = pose[POSITION].copy()
            self.grey = reading.grey
            self.offset = np.array(reading.view.offset_of(pose))


@kernel
def _density(poses: Array, votes: Array, width: float, weight: float) -> Array:
    """Each vote is a bump with heavy tails, so that the swarm feels it from afar."""
    scores = np.zeros(len(poses))
    for index in range(len(poses)):
        for vote in range(len(votes)):
            right = (poses[index, X] - votes[vote, X]) / width
            down = (poses[index, Y] - votes[vote, Y]) / width
            scores[index] += weight / (1 + 0.25 * (right * right + down * down)) ** 2
    return scores
