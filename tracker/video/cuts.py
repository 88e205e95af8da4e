"""Finding cuts: frames whose detail, however it is shifted, suddenly stops matching the last one's."""

from collections.abc import Iterable
from dataclasses import dataclass

from tracker.base.arrays import Image
from tracker.base.lazy import lazy
from tracker.video.source import Frame
from tracker.video.thumbnails import Thumbnail, sampled

_CUT_BELOW = 0.36  # of the usual likeness, which is low where much is moving
_USUAL_AT_FIRST = 0.8
_MEMORY = 0.5  # the share of the usual likeness that outlasts a frame
_ALIKE_ABOVE = 0.6  # a likeness that needs no search for a better
_LEAST_CHANGE = 0.2  # of the picture: less is things moving over a plain ground
_PLAIN_BELOW = 0.3  # a thumbnail's richness
_BLACK, _WHITE = 8, 235  # mean grey levels
_SURE_LEAD, _LEAST_LEAD = 0.15, 0.03  # in likeness, of the best shift over any other


@dataclass(frozen=True)
class Change:
    """How a frame follows the one before it."""

    is_cut: bool = False
    pair: tuple[Thumbnail, Thumbnail] | None = None  # of the two frames, if they are of one shot
    size: tuple[int, int] = (0, 0)  # of a frame

    @lazy
    def shift(self) -> tuple[float, float]:
        """How far most of the picture may have moved: (x, y) in pixels, or zero if none can tell.

        It is worked out when asked for, at several times the cost of finding a cut.
        """
        if self.pair is None or _is_still(*self.pair):
            return 0.0, 0.0
        before, after = self.pair
        likeness, (x, y), rival = after.aligned_with(before)
        if likeness - rival <= _SURE_LEAD:
            # Lines of text also match as they lie, so the best move need only be nearly as good.
            before, after = before.finer(), after.finer()
            likeness, (x, y), rival = after.aligned_with(before, must_move=True)
            staying = after.likeness(before)
            if likeness < max(rival + _LEAST_LEAD, staying - _SURE_LEAD, _ALIKE_ABOVE):
                return 0.0, 0.0
        width, height = self.size
        return x * width, y * height


class CutDetector:
    """It is given each BGR frame in turn, in either direction, and keeps only thumbnails."""

    def __init__(self, first_image: Image) -> None:
        self._latest = Thumbnail(sampled(first_image))
        self._shown = self._latest  # the last that was not blank
        self._usual_likeness = _USUAL_AT_FIRST

    def is_cut(self, image: Image) -> bool:
        """Whether the next frame starts a new shot."""
        return self.change_to(image).is_cut

    def change_to(self, image: Image) -> Change:
        """Take in the next frame. A blank one, as of a flash, starts no shot."""
        before, self._latest = self._latest, Thumbnail(sampled(image))
        cut = False
        if not _is_blank(self._latest):
            cut = not _is_blank(self._shown) and self._breaks_from(self._shown)
            self._shown = self._latest
        height, width = image.shape[:2]
        return Change(cut, None if cut else (before, self._latest), (width, height))

    def _breaks_from(self, before: Thumbnail) -> bool:
        likeness = self._latest.likeness(before)
        if likeness < _ALIKE_ABOVE:
            still = _is_still(before, self._latest)
            likeness = 1 if still else self._latest.aligned_with(before).likeness
        cut = likeness < _CUT_BELOW * self._usual_likeness
        self._usual_likeness = _MEMORY * self._usual_likeness + (1 - _MEMORY) * likeness
        return cut


def _is_still(before: Thumbnail, after: Thumbnail) -> bool:
    return after.changed_share(before) < _LEAST_CHANGE


def _is_blank(thumbnail: Thumbnail) -> bool:
    return thumbnail.richness < _PLAIN_BELOW and not _BLACK < thumbnail.grey.mean() < _WHITE


def find_cuts(video: Iterable[Frame]) -> list[int]:
    """The first frame of each new shot, in a video or in some of its frames."""
    frames = iter(video)
    first = next(frames, None)
    if first is None:
        return []
    detector = CutDetector(first.image)
    return [frame.index for frame in frames if detector.is_cut(frame.image)]
