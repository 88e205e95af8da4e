"""How each frame follows the last, worked out once for all the trackers of a pass."""

from collections.abc import Collection
from copy import copy

from tracker.video.cuts import Change, CutDetector
from tracker.video.source import Frame
from tracker.video.thumbnails import Thumbnail


class Changes:
    """With a frame step, two legs may come to one frame from different ones."""

    def __init__(self) -> None:
        self._detectors: dict[int, CutDetector] = {}  # by the frame that each saw last

    def to(
        self, frame: Frame, sources: Collection[int | None], thumbnail: Thumbnail | None
    ) -> dict[int, Change]:
        """The change from each of the frames that legs saw last. None is a leg that starts here."""
        changes = {}
        for source in sorted(each for each in sources if each is not None):
            detector = self._detectors[frame.index] = copy(self._detectors[source])
            changes[source] = detector.change_to(frame.image, thumbnail)
        if sources and frame.index not in self._detectors:
            self._detectors[frame.index] = CutDetector(frame.image)
        return changes

    def keep_only(self, frames: Collection[int | None]) -> None:
        self._detectors = {key: each for key, each in self._detectors.items() if key in frames}
