"""`--keyframe`: further boxes for the targets of `swarmtrack track`."""

from typing import TYPE_CHECKING, Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.base.text import parse_numbers
from tracker.tracking.boxes import Box

if TYPE_CHECKING:
    from tracker.project.project import Project

Keyframes = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[TARGET=]K:X,Y,W,H",
        help="A target's box on a further frame K. Frames between two boxes are tracked from both.",
    ),
]


def add_keyframes(project: "Project", texts: list[str]) -> None:
    """The targets already have their first boxes."""
    from tracker.project.edits import require_frames, set_keyframe

    first, last = project.frame_range
    for text in texts:
        # A name may hold any sign, so the text is split from its end.
        name, equals, rest = text.rpartition("=")
        frame_text, colon, box_text = rest.partition(":")
        if not (colon and frame_text.strip().isdecimal() and len(frame_text) < 20):
            raise InputError(
                f"Cannot read --keyframe {text}; write K:X,Y,W,H, such as 90:120,80,64,78."
            )
        frame = int(frame_text)
        box = Box(*parse_numbers(box_text, 4, "--keyframe K:X,Y,WIDTH,HEIGHT"))
        if not equals and len(project.targets) > 1:
            raise InputError(
                "There are several targets; name one, as in --keyframe 2=90:120,80,64,78."
            )
        target_id = target_named(project, name) if equals else project.targets[0].id
        require_frames(project, frame)
        if not first <= frame <= last:
            raise InputError(f"Keyframe {frame} is outside --range; choose from {first} to {last}.")
        if frame in project.target(target_id).keyframes:
            raise InputError(f"That target has two boxes on frame {frame}; remove one of them.")
        set_keyframe(project, target_id, frame, box)


def target_named(project: "Project", name: str) -> int:
    """The id of a target that is given by its name, or else by its number from 1."""
    by_name = {target.name: target.id for target in project.targets}
    by_number = {str(number): each.id for number, each in enumerate(project.targets, start=1)}
    if name not in by_number:
        require_known(name, by_name, "target")
    return (by_number | by_name)[name]
