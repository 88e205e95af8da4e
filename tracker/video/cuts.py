"""Finding where shots end: at a dissolve, a fade or a cut.

A cut is a frame whose detail, however it is shifted, suddenly stops matching the last one's.
"""

from dataclasses import dataclass
from typing import NamedTuple

from tracker.base.arrays import Image
from tracker.base.lazy import lazy
from tracker.video.dissolves import HISTORY, Recent
from tracker.video.thumbnails import Thumbnail, sampled

_CUT_BELOW = 0.36  # of the usual likeness, which is low where much is moving
_USUAL_AT_FIRST = 0.8
_MEMORY = 0.5  # the share of the usual likeness that outlasts a frame
_ALIKE_ABOVE = 0.6  # a likeness that needs no search for a better
_LEAST_CHANGE = 0.2  # of the picture: less is things moving over a plain ground
_PLAIN_BELOW = 0.3  # a thumbnail's richness
_BLACK, _WHITE = 8, 235  # mean grey levels
_NEARLY_AS_GOOD = 0.1  # in misfit; a worse fit has only taken in frames beyond a dissolve's ends
_SURE_LEAD, _LEAST_LEAD = 0.15, 0.03  # in likeness, of the best shift over any other


class Transition(NamedTuple):
    """From one shot to the next. The frames from `start` until `end` show both; a cut has none."""

    start: int
    end: int  # the first frame that is wholly of the new shot


@dataclass(frozen=True)
class Change:
    """How a frame follows the one before it."""

    is_cut: bool = False  # also on the frame, near its end, on which a dissolve is first told
    pair: tuple[Thumbnail, Thumbnail] | None = None  # of the two frames, if they are of one shot
    size: tuple[int, int] = (0, 0)  # of a frame
    mixed: int = 0  # how many of the frames just before this one are of a dissolve

    def transition(self, previous: int, frame: int) -> Transition | None:
        """Given the numbers of its two frames, which are neighbours in either order."""
        if not (self.is_cut or self.mixed):
            return None
        if previous < frame:
            return Transition(frame - self.mixed, frame)
        return Transition(previous, previous + self.mixed)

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
        self._recent = Recent().followed_by(self._latest.grey)  # since a blank frame
        self._since_dissolve = HISTORY  # frames
        self._least_misfit = 0.0  # of the latest dissolve
        self._has_faded_out = False

    def change_to(self, image: Image, thumbnail: Thumbnail | None = None) -> Change:
        """Take in the next frame, and its thumbnail if that has been made already.

        A blank frame starts no shot: it is a flash, or the end of a fade.
        """
        before, self._latest = self._latest, thumbnail or Thumbnail(sampled(image))
        earlier = Recent() if _is_blank(before) else self._recent
        self._recent = earlier.followed_by(self._latest.grey)
        self._since_dissolve += 1
        length, misfit = self._recent.dissolve_length()
        cut, mixed = False, 0
        if _is_blank(self._latest):
            self._has_faded_out |= length > 0
        else:
            cut = not _is_blank(self._shown) and self._breaks_from(self._shown)
            is_new = 0 < length < self._since_dissolve
            cut |= self._has_faded_out or is_new
            self._shown, self._has_faded_out = self._latest, False
            if length:
                self._since_dissolve = 0
                self._least_misfit = misfit if is_new else min(misfit, self._least_misfit)
                mixed = length - 1 if misfit < self._least_misfit + _NEARLY_AS_GOOD else 0
        height, width = image.shape[:2]
        return Change(cut, None if cut else (before, self._latest), (width, height), mixed)

    def _breaks_from(self, before: Thumbnail) -> bool:
        likeness = self._latest.likeness(before)
        if likeness < _ALIKE_ABOVE:
            still = _is_still(before, self._latest)
            likeness = 1 if still else self._latest.best_likeness(before)
        cut = likeness < _CUT_BELOW * self._usual_likeness
        self._usual_likeness = _MEMORY * self._usual_likeness + (1 - _MEMORY) * likeness
        return cut


def _is_still(before: Thumbnail, after: Thumbnail) -> bool:
    return after.changed_share(before) < _LEAST_CHANGE


def _is_blank(thumbnail: Thumbnail) -> bool:
    return thumbnail.richness < _PLAIN_BELOW and not _BLACK < thumbnail.grey.mean() < _WHITE
