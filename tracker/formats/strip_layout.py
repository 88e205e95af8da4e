"""What a strip of frames shows. It is apart from the drawing, which is slow to load."""

import re
from typing import NamedTuple

import numpy as np

from tracker.base.errors import InputError
from tracker.project.edits import require_frames
from tracker.project.project import Project

MOST_FRAMES = 12
_SUGGESTED_FRAMES = 4


class Strip(NamedTuple):
    """The frames, and how they are drawn."""

    frames: tuple[int, ...]  # rising
    a_row_each: bool = False  # for each tracker; otherwise they are overlaid
    particles: bool = True
    boxes: bool = True
    truth: bool = False
    follow: int | None = None  # the id of a target that the panels zoom to


def suggested_frames(project: Project) -> tuple[int, ...]:
    """Evenly spread over those that were tracked, within the range if it has any."""
    frames = project.tracked_frames()
    first, last = project.frame_range
    in_range = frames[(first <= frames) & (frames <= last)]
    frames = in_range if len(in_range) else frames
    places = np.linspace(0, len(frames) - 1, _SUGGESTED_FRAMES).round().astype(int)
    return tuple(np.unique(frames[places]).tolist())


def parse_frames(text: str, project: Project) -> tuple[int, ...]:
    """From numbers with commas or spaces between them, in any order."""
    words = re.findall(r"[^\s,;]+", text)
    if not words or not all(re.fullmatch(r"[0-9]{1,12}", word) for word in words):
        raise InputError("The frames must be whole numbers; type them as in 0, 20, 40, 60.")
    frames = tuple(sorted(set(map(int, words))))
    if len(frames) > MOST_FRAMES:
        raise InputError(f"A strip holds at most {MOST_FRAMES} frames; leave some out.")
    require_frames(project, *frames)
    return frames
