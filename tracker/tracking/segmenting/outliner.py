"""Keeping a target's silhouette up to date, with as few looks by the segmenter as will do.

A look costs as much as fifty other frames. Between looks, optical flow carries the silhouette along.
The next look comes the sooner, the more the last differed from what was carried, and the more the
box depends on it: because the silhouette is trusted, or because the tracker is in doubt.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box, iou
from tracker.tracking.estimate import Estimate, Revision
from tracker.tracking.imaging.view import Views
from tracker.tracking.outlines import Outline
from tracker.tracking.segmenting.asking import Answer, Asker
from tracker.tracking.segmenting.framing import Framing
from tracker.tracking.segmenting.silhouette import Silhouette, blank
from tracker.tracking.segmenting.window import window_around

_CONTEXT = 3.0  # the window's sides over the target's
# Frames between looks. Each divides the next, so that trackers mostly look on the same frames.
_GAPS = (2, 4, 8)
_TOLERANCE = 0.12  # the IoU that a carried silhouette may lose before the next look
_NOISE = 0.04  # and that which two looks differ by anyway
_LIKELY_ABOVE, _SURE_ABOVE = 0.5, 0.97  # confidences
_FADING = 0.99  # of trust, on each frame that it is carried
_BELIEVED_ABOVE = 0.6  # a look's quality
_SAME_ABOVE = 0.3  # the IoU of two boxes around one object
# A silhouette alone decides the box from this size on, in pixels, if all else is perfect.
_TRUSTED_SIZE = 48
_QUALITY_POWER = 6
_KEYFRAME_POWER = 3


class _Carried(NamedTuple):
    """A frame since the last look."""

    silhouette: Silhouette
    estimate: Estimate | None  # as reported, if it was of this silhouette


class Outliner:
    """On each frame call `advance`, and then `outlined` with what the tracker made of it."""

    def __init__(self, image: Image, box: Box, mask: Array | None) -> None:
        window = window_around(box, _CONTEXT, image)
        self._asker = Asker(image, window, box, mask)
        self._silhouette = Silhouette.of(self._asker.first.logits, window, image)
        outline = self._silhouette.outline or Outline((box.corners(),), image.shape[1::-1])
        self.framing = Framing.of(box, outline.box)
        # A part of something, such as a face, has a vague outline from the start.
        self._distinctness = 1.0 if mask is not None else self._asker.first.quality
        self._confidence = 1.0  # the tracker's, on the last frame
        self.quality = 1.0
        """From 0 to 1: how far the silhouette can be believed."""
        self._last_outline = outline, box  # with the box that was reported with it
        self._answer: Answer | None = None  # on this frame
        self._between: list[_Carried] = []
        self._frames = 0
        self._decay = _TOLERANCE / _GAPS[0]  # the IoU that carrying has lately lost a frame

    @property
    def box(self) -> Box | None:
        """The one that the user would draw around the silhouette."""
        outlined = self._silhouette.box if self.quality else None
        return self.framing.box_for(outlined) if outlined else None

    @property
    def trust(self) -> float:
        """From 0 to 1: how far that box is better than the other cues'.

        They do well on a small target, and on one whose keyframe was not drawn around an outline.
        """
        if (box := self.box) is None:
            return 0.0
        size = math.sqrt(box.width * box.height) / _TRUSTED_SIZE
        keyframe = (self.framing.agreement * self._distinctness) ** _KEYFRAME_POWER
        return min(size * self.quality**_QUALITY_POWER * keyframe, 1)

    def advance(self, views: Views, expected: Box | None, is_cut: bool) -> None:
        """`expected` is where the filter will look first, if anywhere."""
        self._frames += 1
        self._answer = None
        if expected is None or is_cut:
            self.quality = 0.0
            self._between = []
        if expected is None:
            return
        if self._confidence < _LIKELY_ABOVE and self.quality > _BELIEVED_ABOVE and self.box:
            expected = Box.around(
                self.box.center, expected.size
            )  # it sees what the filter does not
        last = self._silhouette
        self._silhouette = blank(window_around(expected, _CONTEXT, views.image), views.image)
        if self.quality:
            self._silhouette = self._silhouette.with_logits(last.carried_to(self._silhouette))
            self.quality *= _FADING
        if self._frames % self._gap() == 0:
            self._look(views, expected)

    def outlined(self, estimate: Estimate) -> Estimate:
        """With an outline for each box that it gives, and better ones for the frames between looks."""
        self._confidence = estimate.confidence
        is_same = self._frames == 0 or _are_same(estimate.box, self.box)
        if self._frames and is_same and estimate.box and self.box:
            # A swarm changes a shape only a little on each frame, and so lags behind the mask.
            box = _moved(estimate.box, self.trust, start=estimate.box, end=self.box)
            estimate = replace(estimate, box=box)
        if is_same and estimate.box and (outline := self._silhouette.outline):
            self._last_outline = outline, estimate.box
        revised = {each.updates_ago for each in estimate.revisions}
        for ago in revised & set(range(1, len(self._between) + 1)):
            self._between[-ago] = self._between[-ago]._replace(estimate=None)
        revisions = [
            each._replace(estimate=self._with_outline(each.estimate)) for each in estimate.revisions
        ]
        if self._answer:
            if (
                is_same
                and self._answer.quality > _BELIEVED_ABOVE
                and estimate.confidence > _LIKELY_ABOVE
            ):
                self._asker.remember(self._answer)
            revisions += self._in_hindsight() if is_same else []
            self._between = []
        elif self._frames and self.quality:
            plain = Estimate(estimate.box, estimate.confidence, estimate.status)
            self._between.append(_Carried(self._silhouette, plain if is_same else None))
        return replace(self._with_outline(estimate), revisions=tuple(revisions))

    def _gap(self) -> int:
        if self._confidence < _SURE_ABOVE:
            return _GAPS[0] if self.quality > _BELIEVED_ABOVE else _GAPS[1]
        affordable = (gap for gap in _GAPS if gap * self._decay * self.trust <= _TOLERANCE)
        return max(affordable, default=_GAPS[0]) if self.quality else _GAPS[1]

    def _look(self, views: Views, expected: Box) -> None:
        carried = self._silhouette
        answer = self._asker.ask(views.image, carried.window, carried.box or expected, views.crops)
        self._silhouette = Silhouette.of(answer.logits, carried.window, views.image)
        if self.quality and answer.quality:
            lost = max(1 - self._silhouette.overlap(carried.logits) - _NOISE, 0.0)
            self._decay = (self._decay + lost / (len(self._between) + 1)) / 2
        self.quality = answer.quality
        self._answer = answer

    def _in_hindsight(self) -> list[Revision]:
        """The new look is carried back, and counts for more on each frame the nearer that is."""
        revisions = []
        later = self._silhouette
        for ago, (forward, estimate) in enumerate(reversed(self._between), start=1):
            later = forward.with_logits(later.carried_to(forward))
            share = (1 + math.cos(math.pi * ago / (len(self._between) + 1))) / 2
            both = forward.with_logits(share * later.logits + (1 - share) * forward.logits)
            if (
                estimate
                and estimate.box
                and forward.box
                and both.box
                and _are_same(forward.box, both.box)
            ):
                start, end = map(self.framing.box_for, (forward.box, both.box))
                box = _moved(estimate.box, self.trust, start, end)
                if min(box.size) > 0:
                    revisions.append(
                        Revision(ago, replace(estimate, box=box, outline=both.outline))
                    )
        return revisions

    def _with_outline(self, estimate: Estimate) -> Estimate:
        """A box that is not on the silhouette gets the last outline, stretched to fit."""
        outline, box = self._last_outline
        return (
            replace(estimate, outline=outline.carried(box, estimate.box))
            if estimate.box
            else estimate
        )


def _moved(box: Box, share: float, start: Box, end: Box) -> Box:
    """The box, changed by that share of the change from `start` to `end`."""
    return Box(*(box + share * np.subtract(end, start)).tolist())


def _are_same(first: Box | None, second: Box | None) -> bool:
    return bool(first and second and iou(np.array(first), np.array(second)) > _SAME_ABOVE)
