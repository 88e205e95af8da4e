"""Tracking a live camera into a project, and recording it if asked."""

from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from tracker.base.errors import InputError
from tracker.project import edits
from tracker.project.parts import Setup, VideoFacts
from tracker.project.project import Project, fingerprint
from tracker.project.recorder import Recorder
from tracker.project.trajectory import Details
from tracker.running.legs import FrameResult, Leg
from tracker.running.runner import Runner
from tracker.tracking.boxes import Box
from tracker.video.camera import camera_frames
from tracker.video.source import Frame
from tracker.video.writer import write_video

_NOMINAL_FPS = 30  # only a hint to the encoder: each frame carries its own time


class LiveRun:
    """`frames()` watches the camera; `aim` starts or corrects the track, from any thread."""

    def __init__(self, device: int, setup: Setup, recording: Path | None = None) -> None:
        self._device, self._setup, self._recording = device, setup, recording
        self._aimed: list[Box] = []
        self._runners: list[Runner] = []
        self._count = 0
        self.project: Project | None = None
        self.interruption: str | None = None  # why the camera stopped, if it did so by itself

    def aim(self, box: Box) -> None:
        self._aimed.append(box)

    def frames(self) -> Generator[FrameResult, None, None]:
        """Close it to stop. However it ends, `project` and the recording keep what was seen."""
        with ExitStack() as stack:
            stack.callback(self._finish)
            camera = stack.enter_context(closing(camera_frames(self._device)))
            frame = next(camera)
            height, width = frame.image.shape[:2]
            path = (self._recording or Path(f"camera {self._device}")).absolute()
            self.project = project = Project(
                path, VideoFacts(width=width, height=height), np.zeros(64), setup=self._setup
            )
            project.details = Details(2**20)
            edits.add_target(project)
            recorder = Recorder(project)
            record: Callable[..., None] | None = None
            if self._recording:
                record = stack.enter_context(write_video(path, (width, height), _NOMINAL_FPS))
            # Every way out leaves the block normally, so that the recording is finished and kept.
            try:
                while True:
                    result = self._step(project, frame)
                    recorder.record(result)
                    if record:
                        record(frame.image, frame.time_s)
                    self._count += 1
                    yield result
                    frame = next(camera)
            except InputError as error:
                if not self._count:
                    raise
                self.interruption = str(error)
            except (GeneratorExit, KeyboardInterrupt):
                pass

    def _step(self, project: Project, frame: Frame) -> FrameResult:
        if frame.index == project.frame_count:
            _resize(project, 2 * frame.index)
        project.times_s[frame.index] = frame.time_s
        while self._aimed:
            box, target = self._aimed.pop(0), project.targets[0].id
            # A live picture cannot be tracked again, so a new box outdates nothing before it.
            edits.set_keyframe(project, target, frame.index, box, outdates=False)
            start = np.array([frame.index])
            legs = (Leg(target, spec, box, start) for spec in self._setup.specs())
            self._runners = [Runner(leg, project.times_s) for leg in legs]
        return FrameResult(frame, [runner.advance(frame) for runner in self._runners])

    def _finish(self) -> None:
        if self.project is not None:
            _resize(self.project, max(1, self._count))
            if self._recording and self._recording.is_file():
                self.project.video = self.project.video.changed(
                    fingerprint=fingerprint([self._recording])
                )


def _resize(project: Project, frames: int) -> None:
    extra = max(0, frames - project.frame_count)
    project.times_s = np.append(project.times_s[:frames], np.zeros(extra))
    for trajectory in project.trajectories.values():
        trajectory.clear(frames, trajectory.frame_count)
        trajectory.frame_count = frames
