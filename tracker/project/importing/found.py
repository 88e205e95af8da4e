"""What a reader finds in a file, before any of it is added to a project."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from tracker.base.errors import InputError
from tracker.base.limits import MAX_TARGETS
from tracker.project.project import Project
from tracker.tracking.boxes import Box

_FARTHEST_PX = 1e6


class FoundBox(NamedTuple):
    """A box in pixels from 0. A confidence of 1 is taken for a person's word."""

    box: Box
    confidence: float = 1.0
    is_uncertain: bool = False


@dataclass
class FoundTrack:
    """One object. On a frame between its first and last that is due a box and has none, it is lost."""

    name: str
    label: str | None
    boxes: dict[int, FoundBox] = field(default_factory=dict)  # by frame, from 0


class FoundTracks(NamedTuple):
    """The objects of one file."""

    tracks: list[FoundTrack]
    warnings: list[str]  # about what was left out or assumed
    step: int = 1  # a gap of up to this many frames was skipped, and is no loss


def is_possible(box: Box) -> bool:
    """Whether its numbers are finite and moderate, and its sides are not negative."""
    moderate = all(math.isfinite(value) and abs(value) < _FARTHEST_PX for value in box)
    return moderate and min(box.size) >= 0


def require_room(project: Project, track_count: int, path: Path | str) -> None:
    """Refuse a file whose tracks would be too many, before memory is taken for them."""
    if len(project.targets) + track_count > MAX_TARGETS:
        raise InputError(
            f"{path} has {track_count} tracks, and a project holds at most {MAX_TARGETS} "
            "targets; import a part of it."
        )
