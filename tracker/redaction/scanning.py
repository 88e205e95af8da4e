"""Finding every face in a clip, and following each both ways within its shot.

The frames are searched first. A pass forwards then gives each find to the tracklet that it
continues, or starts one, and a tracker takes over wherever the finder is about to miss a face. A pass
backwards follows each from before its first find, and people.py makes targets of the tracklets.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import numpy as np

from tracker.base.arrays import Array
from tracker.project.cuts import find_all_cuts
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.trajectory import EMPTY_ROW, Trajectory
from tracker.redaction.finding import THOROUGH_EVERY, Finder, frames_to_search, search
from tracker.redaction.following import Following
from tracker.redaction.likeness import Look
from tracker.redaction.people import add_people
from tracker.redaction.tracklets import Tracklet, nearness
from tracker.running.scheduling import use_one_opencv_thread
from tracker.tracking.boxes import Box, iou
from tracker.tracking.registry import DEFAULT_TRACKER, TrackerSpec
from tracker.video.backwards import frames_backwards
from tracker.video.source import Frame, Video

SCAN_PRESET = "fast"  # a crowd has many faces, and the finder sets each right again
_NEAR_ABOVE = 0.4
_PATIENCE_S = 0.5  # for a face that nothing is sure of
_FARTHEST_BACK_S = 10


class FaceScan:
    """The project gains the finds and the cuts as it runs, and the targets from `add_to`."""

    def __init__(
        self, video: Video, project: Project, finder: Finder, preset: str = SCAN_PRESET
    ) -> None:
        self._video = video
        self._project = project
        self._finder = finder
        self._spec = TrackerSpec(
            DEFAULT_TRACKER, preset, project.setup.seed, {"follow_flight": False}
        )
        self._frames = project.frames_in_range(0, project.frame_count)
        self._unsearched = frames_to_search(project, finder.name, self._frames, True)
        self._tracklets: list[Tracklet] = []
        # The search finds the cuts too, unless it passes over frames that were searched before.
        self._lacks_cuts = not project.has_all_cuts and len(self._unsearched) < len(self._frames)
        self.step_count = len(self._unsearched) + 2 * len(self._frames)
        self.step_count += self._lacks_cuts * len(video)

    def steps(self) -> Generator[None, None, None]:
        use_one_opencv_thread()
        if self._lacks_cuts:
            yield from find_all_cuts(self._video, self._project)
        yield from search(self._video, self._project, self._unsearched, self._finder)
        with ThreadPoolExecutor(thread_name_prefix="tracking") as pool:
            yield from self._forwards(Following(self._project, self._spec, pool))
            yield from self._backwards(Following(self._project, self._spec, pool))

    def add_to(self, project: Project) -> None:
        """The edit that takes its results, also if it was given a copy of this project."""
        scanned = self._project
        if not project.has_all_cuts:
            project.found_cuts, project.dissolves = scanned.found_cuts, scanned.dissolves
            project.has_all_cuts = scanned.has_all_cuts
        add_people(project, self._faces())

    def _faces(self) -> list[Tracklet]:
        """The other tracklets make no target, though what was found of them is still covered."""
        return [each for each in self._tracklets if each.is_a_face]

    def _forwards(self, following: Following) -> Iterator[None]:
        under_way: list[Tracklet] = []
        for frame in self._video.frames(self._frames):
            if not self._project.dissolve_at(frame.index):
                last = self._shot_at(frame.index).last
                following.advance(frame)
                self._take_in(frame, under_way)
                for each in list(under_way):
                    each.is_lost = self._is_given_up(each, frame)
                    if each.is_lost or frame.index == last:
                        under_way.remove(each)
                for each in list(following.legs):
                    if each not in under_way or each.last_find == frame.index:
                        following.stop(each)
                for each in under_way:
                    if each.is_a_face and self._is_about_to_be_missed(each, frame.index):
                        following.start(each, np.arange(frame.index, last + 1))
                following.advance(frame)
            yield

    def _take_in(self, frame: Frame, under_way: list[Tracklet]) -> None:
        faces = self._project.found_faces.on(frame.index)
        looks = [Look.of(frame.image, Box(*face[:4])) for face in faces.tolist()]
        fits = np.zeros((len(faces), len(under_way)))
        near = np.reshape(
            [nearness(x, y.box) for x in faces.tolist() for y in under_way], fits.shape
        )
        for row, column in np.argwhere(near > _NEAR_ABOVE):
            fits[row, column] = near[row, column] * under_way[column].fit(frame, looks[row])
        pairs = _best_pairs(fits)
        earlier = list(under_way)
        for row, (face, look) in enumerate(zip(faces, looks, strict=True)):
            if row in pairs:
                earlier[pairs[row]].add_find(frame.index, face, look)
                continue
            chances = len(self._frames[::THOROUGH_EVERY])  # in a clip of a few frames
            new = Tracklet(len(self._tracklets), Trajectory(self._project.frame_count), chances)
            new.add_find(frame.index, face, look)
            self._tracklets.append(new)
            under_way.append(new)
        for each in earlier:
            if frame.index - each.last_find > THOROUGH_EVERY and (
                other := _face_under(each, frame.index, under_way)
            ):
                under_way.remove(each)
                each.tracked.clear(max(other.first_find, each.last_find + 1), frame.index)

    def _is_given_up(self, tracklet: Tracklet, frame: Frame) -> bool:
        return bool(abs(frame.time_s - self._project.times_s[tracklet.sure_on]) > _PATIENCE_S)

    def _is_about_to_be_missed(self, tracklet: Tracklet, frame: int) -> bool:
        found = self._project.found_faces
        later = (each for n in range(THOROUGH_EVERY) for each in found.on(frame + 1 + n).tolist())
        return tracklet.last_find == frame and not any(
            nearness(each, tracklet.box) > _NEAR_ABOVE for each in later
        )

    def _shot_at(self, frame: int) -> Span:
        """Without its dissolves, and within the range."""
        project = self._project
        first, last = project.shot_at(frame)
        if before := project.dissolve_at(first):
            first = before.last + 1
        if after := project.dissolve_at(last + 1):
            last = after.first - 1
        return Span(max(first, self._frames[0]), min(last, self._frames[-1]))

    def _backwards(self, following: Following) -> Iterator[None]:
        starts: dict[int, list[tuple[Tracklet, Array]]] = defaultdict(list)
        times_s, is_visited = self._project.times_s, np.zeros(self._project.frame_count, bool)
        faces = self._faces()
        for each in faces:
            earliest = times_s.searchsorted(times_s[each.first_find] - _FARTHEST_BACK_S)
            first = max(self._shot_at(each.first_find).first, earliest)
            if first < each.first_find:
                starts[each.first_find].append((each, np.arange(each.first_find, first - 1, -1)))
                is_visited[first : each.first_find + 1] = True
        reached = self._frames[-1] + 1
        for frame in frames_backwards(self._video, np.flatnonzero(is_visited)):
            for each, frames in starts[frame.index]:
                following.start(each, frames)
            following.advance(frame)
            found = [each for each in faces if frame.index in each.finds]
            for each, leg in list(following.legs.items()):
                if other := frame.index < each.first_find and _face_under(each, frame.index, found):
                    each.tracked.put_row(frame.index, EMPTY_ROW)
                if other or self._is_given_up(each, frame) or frame.index == leg.frames[-1]:
                    following.stop(each)
            yield from repeat(None, reached - frame.index)
            reached = frame.index
        yield from repeat(None, reached - self._frames[0])


def _face_under(tracklet: Tracklet, frame: int, others: list[Tracklet]) -> Tracklet | None:
    """Another face that its tracker has come onto. That one has its own tracklet."""
    for other in others:
        face = other.finds.get(frame) if other.is_a_face else None
        if face is not None and iou(face[:4], np.array(tracklet.box)) > _NEAR_ABOVE:
            return other
    return None


def _best_pairs(fits: Array) -> dict[int, int]:
    """Each row's column, taken in order of fit."""
    pairs: dict[int, int] = {}
    for place in np.argsort(-fits, axis=None)[: np.count_nonzero(fits > 1e-9)].tolist():
        row, column = divmod(place, fits.shape[1])
        if row not in pairs and column not in pairs.values():
            pairs[row] = column
    return pairs
