"""The flags that say what is measured, and in which units."""

import csv
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from tracker.base.errors import InputError
from tracker.base.lengths import converted, split_unit
from tracker.base.text import parse_numbers
from tracker.cli.keyframes import target_named
from tracker.cli.options import option
from tracker.project.parts import MAX_SMOOTHING, Plane, Point, Straight

if TYPE_CHECKING:
    from tracker.project.project import Project

_SCALE = "X1,Y1,X2,Y2,LENGTH"
_STRAIGHT = "X1,Y1,X2,Y2,X3,Y3,…"
_PLANE = "X1,Y1,X2,Y2,X3,Y3,X4,Y4,W,H"


def _flag(flag: str, metavar: str, text: str) -> Any:
    return option(flag, metavar, text, "Measuring")


MarkedFrame = Annotated[
    int | None,
    _flag("--frame", "K", "The frame of these flags' pixels; the first box's if not given."),
]


@dataclass(frozen=True)
class MeasuringFlags:
    """What is given here changes the project; what is not stays as the project has it."""

    scale: Annotated[str | None, _flag("--scale", _SCALE, "A line of known length.")] = None
    plane: Annotated[
        str | None,
        _flag(
            "--plane",
            "X1,Y1,…,X4,Y4,W,H",
            "For a camera at a slant: the corners (0,0), (W,0), (W,H), (0,H) of a real rectangle.",
        ),
    ] = None
    unit: Annotated[str | None, _flag("--unit", "TEXT", "The unit of length; m if not given.")] = (
        None
    )
    origin: Annotated[str | None, _flag("--origin", "X,Y", "The origin, in pixels.")] = None
    angle: Annotated[str | None, _flag("--angle", "DEGREES", "The x axis, anticlockwise.")] = None
    camera: Annotated[
        str | None,
        _flag("--camera", "auto|still|moving", "auto allows for its motion once you calibrate."),
    ] = None
    landmark: Annotated[
        str | None,
        _flag("--landmark", "NAME", "A target that is fixed, to tell the camera's motion by."),
    ] = None
    straight: Annotated[
        list[str] | None,
        _flag("--straight", _STRAIGHT, "Along something straight, to allow for a wide lens."),
    ] = None
    capture_rate: Annotated[
        str | None, _flag("--capture-rate", "FPS", "The rate at which it was shot.")
    ] = None
    smoothing: Annotated[
        str | None,
        _flag(
            "--smoothing", "N|auto", "Samples each side for velocity; auto chooses from the data."
        ),
    ] = None
    time_zero: Annotated[
        int | None, _flag("--time-zero", "K", "The frame at which measured time is zero.")
    ] = None
    distances: Annotated[
        list[str] | None, _flag("--distance", "A,B", "Between two targets, by name or number.")
    ] = None
    angles: Annotated[
        list[str] | None, _flag("--angle-of", "A,B,C", "The angle of three targets, at B.")
    ] = None
    zones: Annotated[
        list[str] | None,
        _flag(
            "--zone", "NAME=X,Y,W,H", "Time the targets in a rectangle, or in X1,Y1,X2,Y2,X3,Y3…"
        ),
    ] = None
    quantities: Annotated[
        str | None,
        _flag(
            "--quantities",
            "NAME,…",
            "For the plots and the workbook's first sheet, as in speed,heading or usual,omega.",
        ),
    ] = None
    use_tracker: Annotated[
        str | None,
        _flag(
            "--use-tracker", "NAME", "Of several, the one to measure with and to export as labels."
        ),
    ] = None
    truth: Annotated[
        Path | None, _flag("--truth", "FILE", "The first target's true boxes, to score against.")
    ] = None

    @property
    def inputs(self) -> list[Path]:
        """The files that are read, and so must not be written."""
        return [self.truth] if self.truth else []

    def apply(self, project: "Project", frame: int | None = None) -> None:
        """The project must have its targets already. The pixels are those of `frame`."""
        from tracker.measurement import edits
        from tracker.measurement.quantities import parse_quantities
        from tracker.project.edits import choose_tracker
        from tracker.project.importing.truth import truth_for

        frame = _usual_frame(project) if frame is None else frame
        edits.calibrate(project, **self._calibration(project, frame))
        if self.unit and not project.calibration.has_scale:
            raise InputError(f"--unit needs a known length; add --scale {_SCALE} or --plane.")
        for text in self.distances or []:
            edits.add_gauge(project, *_target_ids(project, text, 2, "--distance A,B"))
        for text in self.angles or []:
            edits.add_gauge(project, *_target_ids(project, text, 3, "--angle-of A,B,C"))
        for text in self.zones or []:
            name, _, numbers = text.rpartition("=")
            edits.add_zone(project, _zone_corners(numbers), name or None, frame)
        if self.quantities is not None:
            edits.calibrate(project, quantities=parse_quantities(self.quantities))
        if self.use_tracker:
            choose_tracker(project, self.use_tracker)
        if self.truth:
            project.truth = truth_for(self.truth, project.frame_count)

    def _calibration(self, project: "Project", frame: int) -> dict[str, Any]:
        if self.scale and self.plane:
            raise InputError("--scale and --plane are alternatives; give only one of them.")
        values: dict[str, Any] = {
            "unit": self.unit,
            "origin": self.origin and parse_numbers(self.origin, 2, "--origin X,Y"),
            "angle": self.angle,
            "capture_rate": self.capture_rate,
            "smoothing": None if self.smoothing is None else _reach(self.smoothing),
            "time_zero": self.time_zero,
            "origin_frame": frame if self.origin else None,
            "camera": self.camera and self.camera.lower(),
            "landmark": target_named(project, self.landmark) if self.landmark else None,
            "straight": self.straight and [_straight(text, frame) for text in self.straight],
        }
        if self.scale or self.plane or not project.calibration.has_scale:
            values["frame"] = frame
        if self.scale:
            ends, (length,), unit = _lengths(self.scale, 4, 1, self.unit, f"--scale {_SCALE}")
            values |= {"line": _points(ends), "length": length, "unit": unit}
        if self.plane:
            corners, (width, height), unit = _lengths(
                self.plane, 8, 2, self.unit, f"--plane {_PLANE}"
            )
            plane = {"corners": _points(corners), "width": width, "height": height}
            values |= {"plane": Plane.pick(plane), "unit": unit}
        given = {key: value for key, value in values.items() if value is not None}
        return {"landmark": None} | given if self.camera else given


def _usual_frame(project: "Project") -> int:
    """That of the calibration, or else of the first box."""
    from tracker.measurement.steadying import marked_frames

    starts = (frame for target in project.targets for frame in target.starts)
    return next(chain(marked_frames(project), starts), project.frame_range[0])


def _straight(text: str, frame: int) -> Straight:
    pairs = max(3, _count(text) // 2)
    numbers = parse_numbers(text, 2 * pairs, f"--straight {_STRAIGHT}")
    return Straight.pick({"points": _points(numbers), "frame": frame})


def _count(text: str) -> int:
    return text.count(";" if ";" in text else ",") + 1


def _lengths(
    text: str, pixels: int, count: int, unit: str | None, example: str
) -> tuple[list[float], list[float], str | None]:
    """The pixels' numbers, the lengths that follow, and their unit: `unit`, or the first one typed."""
    separator = ";" if ";" in text else ","
    fields = text.split(separator)
    typed = [split_unit(field) for field in fields[pixels:]]
    plain = separator.join([*fields[:pixels], *(number for number, _ in typed)])
    numbers = parse_numbers(plain, pixels + count, example)
    unit = unit or next((own for _, own in typed if own), None)
    pairs = zip(numbers[pixels:], typed, strict=True)
    lengths = [converted(each, own, unit) if own and unit else each for each, (_, own) in pairs]
    return numbers[:pixels], lengths, unit


def _reach(text: str) -> int:
    """As the calibration holds it, where 0 is automatic."""
    if text.lower() in ("auto", "automatic"):
        return 0
    with suppress(ValueError):
        if 1 <= int(text) <= MAX_SMOOTHING:
            return int(text)
    raise InputError(
        f"--smoothing cannot be {text!r}; give auto, or a whole number from 1 to {MAX_SMOOTHING}."
    )


def _points(numbers: list[float]) -> list[Point]:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _zone_corners(text: str) -> list[Point]:
    count = _count(text)
    is_polygon = count >= 6 and count % 2 == 0
    example = "--zone NAME=X,Y,WIDTH,HEIGHT, or as three or more corners"
    numbers = parse_numbers(text, count if is_polygon else 4, example)
    if is_polygon:
        return _points(numbers)
    x, y, width, height = numbers
    return [(x, y), (x + width, y + height)]


def _target_ids(project: "Project", text: str, count: int, example: str) -> list[int]:
    """A name with a comma in it goes in double quotes. Numbers count the targets from 1."""
    words = next(csv.reader(text.splitlines()[:1], skipinitialspace=True), [])
    if len(words) != count:
        raise InputError(f"{text!r} is not {count} targets; write it as {example}.")
    return [target_named(project, word) for word in words]
