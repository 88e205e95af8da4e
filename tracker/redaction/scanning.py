"""Finding every face in a clip, and following each both ways within its shot.

One pass forwards searches a frame every so often. A face that no target is on becomes a new target,
and one that a target has slipped from becomes that target's next keyframe. A pass backwards then
fills in the frames before each keyframe.
"""

import math
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from tracker.base.arrays import Array
from tracker.project import edits
from tracker.project.cuts import note_cut
from tracker.project.project import Project
from tracker.project.recorder import Recorder
from tracker.project.trajectory import Trajectory
from tracker.project.untracked import with_keyframes
from tracker.redaction.covers import is_sure
from tracker.redaction.finding import Finder
from tracker.redaction.following import Following
from tracker.running.legs import Leg, frames_of
from tracker.running.scheduling import use_one_opencv_thread
from tracker.tracking.boxes import Box, iou
from tracker.tracking.matching import likeliest_pairs
from tracker.tracking.registry import DEFAULT_TRACKER, TrackerSpec
from tracker.video.backwards import frames_backwards
from tracker.video.cuts import CutDetector
from tracker.video.source import Frame, Video

SCAN_PRESET = "fast"  # a crowd has many faces, and the finder sets each right again
_FACE = "face"
_ON_IT_ABOVE = 0.4  # the IoU of a tracked box with a face
_SAME_ABOVE = 0.4  # their nearness
_TRIAL_S = 2.5  # each way, for what the finder has seen just once, and so may be no face
_FARTHEST_BACK_S = 10


def add_face(project: Project) -> int:
    """Add a target with the next name of a face, and return its id."""
    taken = {target.name for target in project.targets}
    names = (f"{_FACE} {number}" for number in count(1))
    target_id = edits.add_target(project, next(name for name in names if name not in taken))
    edits.change_target(project, target_id, label=_FACE)
    return target_id


def box_face(project: Project, frame: int, box: Box) -> None:
    """The edit that adds one face, as a target that lives in that frame's shot."""
    target_id = add_face(project)
    edits.change_target(project, target_id, lifetime=project.shot_at(frame))
    edits.set_keyframe(project, target_id, frame, box)


class FaceScan:
    """It adds the faces to the project as targets, and files their results under the main tracker."""

    def __init__(
        self, video: Video, project: Project, finder: Finder, preset: str = SCAN_PRESET
    ) -> None:
        project.setup = project.setup.changed(step=1)
        for target in project.targets:  # such as the one that a new project has in the window
            if not (target.starts or target.locked or project.tracks(target.id)):
                edits.remove_target(project, target.id)
        self._video = video
        self._project = project
        self._earlier = with_keyframes(project.copy())
        self._finder = finder
        self._spec = TrackerSpec(DEFAULT_TRACKER, preset, project.setup.seed)
        self._tracker = project.main_tracker
        self._recorder = Recorder(project)
        first, last = project.frame_range
        self.frames = np.arange(first, last + 1)
        self.faces: dict[int, list[Box]] = {}  # of each frame that was searched
        self._finds: dict[int, int] = {}  # how often the finder has seen each new target, by id

    def steps(self) -> Generator[None, None, None]:
        """Run it. It yields twice for each of `frames`, once in each direction."""
        use_one_opencv_thread()
        with ThreadPoolExecutor(thread_name_prefix="tracking") as pool:
            yield from self._forwards(Following(self._video, self._recorder, pool))
            yield from self._backwards(Following(self._video, self._recorder, pool))
        self._recorder.finish(self._project)
        self._project.has_all_cuts |= len(self.frames) == self._project.frame_count
        for target_id in self._finds:
            frames = self._project.trajectories[target_id, self._tracker].frames
            edits.change_target(self._project, target_id, lifetime=frames[[0, -1]].tolist())

    def add_to(self, project: Project) -> None:
        """The edit that takes its results, if it was given a copy of this project."""
        scanned = self._project
        project.targets, project.trajectories = scanned.targets, scanned.trajectories
        project.gauges, project.fits = scanned.gauges, scanned.fits
        for cut in scanned.found_cuts:
            note_cut(project, cut)
        project.has_all_cuts |= scanned.has_all_cuts

    def _forwards(self, following: Following) -> Iterator[None]:
        cuts: CutDetector | None = None
        searched_s = -math.inf
        for frame in self._video.frames(self.frames):
            note_cut(self._project, frame.index if cuts and cuts.is_cut(frame.image) else None)
            cuts = cuts or CutDetector(frame.image)
            is_cut = frame.index in self._project.cuts
            for leg in list(following.faces):
                if is_cut or self._has_failed_its_trial(leg.target, leg.frames[0], frame.index):
                    following.stop(leg)
            following.advance(frame)
            if is_cut or frame.time_s - searched_s >= self._finder.interval_s:
                searched_s = frame.time_s
                self.faces[frame.index] = self._finder(frame.image)
                self._take_in(self._unknown(frame.index), frame, following)
                following.advance(frame)
            yield

    def _has_failed_its_trial(self, target_id: int, keyframe: int, frames: Array | int) -> Array:
        times_s = self._project.times_s
        return (self._finds[target_id] == 1) & (abs(times_s[frames] - times_s[keyframe]) > _TRIAL_S)

    def _unknown(self, frame: int) -> list[Box]:
        """Its faces, from left to right, less those of the targets that the project already had."""
        rows = (track.trajectory.row(frame) for track in self._earlier.tracks_on(frame))
        known = [Box(*row["box"]) for row in rows if is_sure(row)]
        return [
            Box(*np.round(face, 1).tolist())
            for face in sorted(self.faces[frame])
            if not any(_nearness(face, box) > _SAME_ABOVE for box in known)
        ]

    def _take_in(self, faces: list[Box], frame: Frame, following: Following) -> None:
        followed = list(following.faces.values())
        nearness = [[_nearness(face, each.box) for each in followed] for face in faces]
        pairs = likeliest_pairs(np.reshape(nearness, (len(faces), len(followed))), _SAME_ABOVE)
        for number, face in enumerate(faces):
            own = followed[pairs[number]] if number in pairs else None
            target_id = own.leg.target if own else add_face(self._project)
            self._finds[target_id] = self._finds.get(target_id, 0) + 1
            if own and own.is_sure and iou(np.array(face), np.array(own.box)) > _ON_IT_ABOVE:
                continue
            if own:
                following.stop(own.leg)
            empty = Trajectory(self._project.frame_count)
            self._project.trajectories.setdefault((target_id, self._tracker), empty)
            edits.set_keyframe(self._project, target_id, frame.index, face, outdates=False)
            frames = self.frames[frame.index - self.frames[0] :]
            following.start(self._leg(target_id, frames), frame)

    def _backwards(self, following: Following) -> Iterator[None]:
        legs = [leg for target_id in self._finds for leg in self._legs_back(target_id)]
        reached = self.frames[-1] + 1
        for frame in frames_backwards(self._video, frames_of(legs)) if legs else []:
            for leg in legs:
                if leg.frames[0] == frame.index:
                    following.start(leg, frame)
            following.advance(frame)
            yield from [None] * (reached - frame.index)
            reached = frame.index
        yield from [None] * (reached - self.frames[0])

    def _legs_back(self, target_id: int) -> Iterator[Leg]:
        """From each keyframe to the last sure result before it, or to the start of its shot."""
        project = self._project
        trajectory = project.trajectories[target_id, self._tracker]
        sure = trajectory.frames[is_sure(trajectory.held)]
        for key in project.target(target_id).keyframes:
            earliest = project.times_s.searchsorted(project.times_s[key] - _FARTHEST_BACK_S)
            first = max(project.shot_at(key).first, self.frames[0], earliest)
            frames = np.arange(key, sure[sure < key].max(initial=first - 1), -1)
            frames = frames[~self._has_failed_its_trial(target_id, key, frames)]
            if len(frames) > 1:
                yield self._leg(target_id, frames)

    def _leg(self, target_id: int, frames: Array) -> Leg:
        box = self._project.target(target_id).keyframes[int(frames[0])]
        return Leg(
            target_id,
            self._spec,
            box,
            frames,
            cuts=self._project.edited_cuts,
            repairs=self._tracker,
        )


def _nearness(face: Box, box: Box) -> float:
    """From 0 to 1. Unlike an overlap, it allows for a box that is the wrong size or lags behind."""
    sides = math.sqrt(face.width * face.height), math.sqrt(box.width * box.height)
    distance = math.dist(face.center, box.center) / max(sides)
    return math.exp(-(distance**2) - math.log(sides[0] / sides[1]) ** 2)
