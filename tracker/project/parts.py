"""The immutable parts of a project. They are also the schema of its file."""

import colorsys
import unicodedata
from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from tracker.base.arrays import Array
from tracker.base.limits import (
    MAX_FRAME_SIDE,
    MAX_FRAMES,
    MAX_MEASURES,
    MAX_NAME_LENGTH,
    MAX_ZONE_CORNERS,
)
from tracker.base.settings import Settings, require_known, setting
from tracker.project import packed_outlines
from tracker.project.template import Template
from tracker.tracking.boxes import Box
from tracker.tracking.registry import (
    DEFAULT_PRESET,
    DEFAULT_TRACKER,
    PRESETS,
    TrackerSpec,
    setting_names,
    share_settings,
)

MAX_SMOOTHING = 200
_FIRST_COLOURS = ("#00c8ff", "#ff7a45", "#a3e635", "#e879f9", "#facc15", "#34d399", "#f87171")
_GOLDEN_TURN = 0.381966  # steps of this around the circle of hues never repeat, and spread evenly


def target_colour(target_id: int) -> str:
    """That of a new target."""
    if 0 < target_id <= len(_FIRST_COLOURS):
        return _FIRST_COLOURS[target_id - 1]
    lightness = 0.62 + 0.09 * (target_id % 3)
    levels = colorsys.hls_to_rgb(target_id * _GOLDEN_TURN % 1, lightness, 0.9)
    return "#" + bytes(round(255 * level) for level in levels).hex()


def _printable(text: str) -> str:
    if not text.strip() or any(
        unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff" for letter in text
    ):
        raise ValueError("it must be one line of text, not empty")
    return text


Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), AfterValidator(_printable)]
FrameNumber = Annotated[int, Field(ge=0, le=MAX_FRAMES)]
PackedOutline = Annotated[str, AfterValidator(packed_outlines.checked)]
Point = tuple[float, float]
_Pixel = Annotated[float, Field(ge=-1e6, le=1e6)]
_Corner = tuple[_Pixel, _Pixel]


class VideoFacts(Settings):
    """What a project knows of its video without opening it."""

    width: int = Field(ge=1, le=MAX_FRAME_SIDE)
    height: int = Field(ge=1, le=MAX_FRAME_SIDE)
    pixel_aspect: float = Field(1.0, gt=0)
    fingerprint: str = ""


class Stretch(Settings):
    """Frames, both ends included, where the user's word stands in place of the trackers'."""

    first: FrameNumber
    last: FrameNumber
    kind: Literal["absent", "interpolated", "accepted"]


class Target(Settings):
    """One thing to follow, with everything that the user has said about it."""

    id: int
    name: Name
    colour: str = Field(pattern="^#[0-9a-fA-F]{6}$")
    keyframes: dict[FrameNumber, Box] = Field(default_factory=dict)
    outlines: dict[FrameNumber, PackedOutline] = Field(default_factory=dict)
    """Those of the keyframes that were made by clicking."""
    stretches: tuple[Stretch, ...] = ()
    hidden: bool = False
    """It is not drawn. It is still tracked, measured, exported and blurred."""
    locked: bool = False
    """Neither an edit nor a run changes its boxes."""
    label: Name | None = None
    """Its class, such as "person", which several targets may share."""
    template: Template | None = None
    """A picture to search for, on a frame that has no keyframe."""
    kept: bool = False
    """It is left uncovered in a video that hides the others."""
    lifetime: tuple[FrameNumber, FrameNumber] | None = None
    """Its first and last frame, if it is known to be absent from all the others."""

    @model_validator(mode="after")
    def _one_start_a_frame(self) -> Self:
        if self.template and self.template.frame in self.keyframes:
            raise ValueError("A frame has both a keyframe and a picture to start from; remove one")
        if not self.outlines.keys() <= self.keyframes.keys():
            raise ValueError("An outline has no keyframe; remove it")
        return self

    @property
    def starts(self) -> Collection[int]:
        """The frames that tracking starts from: the keyframes, and that of the template."""
        return {*self.keyframes, self.template.frame} if self.template else self.keyframes.keys()

    def stretch_at(self, frame: int) -> Stretch | None:
        return next((each for each in self.stretches if each.first <= frame <= each.last), None)

    def is_absent(self, frames: Array | int) -> Array:
        """A mask of these frames."""
        first, last = self.lifetime or (0, MAX_FRAMES)
        absent = np.less(frames, first) | np.greater(frames, last)
        for stretch in self.stretches:
            if stretch.kind == "absent":
                absent |= (stretch.first <= frames) & (frames <= stretch.last)
        return absent


class Setup(Settings):
    """Which trackers run, and over which frames."""

    trackers: tuple[str, ...] = (DEFAULT_TRACKER,)
    preset: str = DEFAULT_PRESET
    settings: dict[str, Any] = Field(default_factory=dict)
    """`KEY` or `NAME.KEY`, as for `--set`. Those of a tracker not chosen wait until it is."""
    direction: Literal["forwards", "backwards", "both"] = Field(
        "forwards", description="Which way to track from a keyframe."
    )
    step: int = setting(1, "Track every frame, every second frame, and so on.", 1, 10_000)
    seed: int = setting(0, "The same seed gives the same result.", 0, 2**63 - 1)
    range: tuple[FrameNumber, FrameNumber] | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.range and self.range[0] > self.range[1]:
            raise ValueError("The range ends before it starts; swap its two frames")
        require_known(self.preset, PRESETS, "preset")
        self.specs()
        return self

    def specs(self) -> list[TrackerSpec]:
        usable = {
            key
            for name in self.trackers
            for plain in setting_names(name, self.preset)
            for key in (plain, f"{name}.{plain}")
        }
        settings = {key: value for key, value in self.settings.items() if key in usable}
        return share_settings(self.trackers, self.preset, self.seed, settings)


class Plane(Settings):
    """A real rectangle as the camera sees it. Its first side is the x axis, and its last the y."""

    corners: tuple[_Corner, _Corner, _Corner, _Corner]
    """The pixels of (0, 0), (width, 0), (width, height) and (0, height)."""
    width: float = Field(ge=1e-12, le=1e12, description="The real length of the first side.")
    height: float = Field(ge=1e-12, le=1e12, description="The real length of the second side.")

    @model_validator(mode="after")
    def _convex(self) -> Self:
        sides = np.roll(self.corners, -1, axis=0) - self.corners
        side_x, side_y = sides.T
        turns = side_x * np.roll(side_y, -1) - side_y * np.roll(side_x, -1)  # in square pixels
        if not ((turns >= 1).all() or (turns <= -1).all()):
            raise ValueError(
                "No rectangle looks like those four corners; give them in order around it"
            )
        return self


def to_unit_square(corners: Sequence[Point] | Array) -> Array:
    """The homography (3, 3) that takes four corners to (0, 0), (1, 0), (1, 1) and (0, 1)."""
    origin, along_x, opposite, along_y = np.column_stack([corners, np.ones(4)])
    # In homogeneous coordinates, opposite = a along_x + b along_y − c origin.
    a, b, c = np.linalg.solve(np.column_stack([along_x, along_y, -origin]), opposite)
    x_column = a * along_x - c * origin
    y_column = b * along_y - c * origin
    return np.linalg.inv(np.column_stack([x_column, y_column, c * origin]))


class Straight(Settings):
    """Pixels along something that is really straight."""

    points: tuple[_Corner, ...] = Field(min_length=3, max_length=MAX_ZONE_CORNERS)
    frame: FrameNumber = 0


class Calibration(Settings):
    """From pixels and timestamps to real units. Without a plane, the y axis points up."""

    line: tuple[Point, Point] | None = None
    length: float = Field(1.0, gt=0, le=1e12, description="The real length of the line.")
    unit: Name = Field("m", description="The unit of that length.")
    origin: Point | None = None
    """In pixels. None is the plane's first corner, or else the frame's bottom-left corner."""
    angle: float = setting(0.0, "The x axis, in degrees anticlockwise from the right.", -360, 360)
    capture_rate: float = setting(
        0.0, "Frames a second at which the clip was shot; 0 goes by the file.", 0, 1e9
    )
    smoothing: int = setting(
        0,
        "Samples on each side in the fit that gives velocity; 0 chooses from the data.",
        0,
        MAX_SMOOTHING,
    )
    plane: Plane | None = None
    """For a camera at a slant. It stands in place of `line` and `length`."""
    time_zero: FrameNumber = 0
    """The frame at which measured time is zero."""
    frame: FrameNumber = 0
    """That on which the line or the plane was drawn."""
    origin_frame: FrameNumber = 0
    camera: Literal["auto", "still", "moving"] = Field(
        "auto", description="auto works its motion out once there is a scale, origin or zone."
    )
    landmark: int | None = None
    """The id of a target that is fixed in the scene. Its track stands for the camera's motion."""
    straight: tuple[Straight, ...] = Field((), max_length=MAX_MEASURES)
    """What the lens's curvature is fitted to."""
    quantities: tuple[Name, ...] = ()
    """Those that tables and plots show to a person; empty is the usual few. No figure rests on it."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.line and self.line[0] == self.line[1]:
            raise ValueError("The line's two ends are the same point; draw it longer")
        if self.plane and self.origin and self.origin_frame == self.frame:
            _, _, weight = to_unit_square(self.plane.corners) @ (*self.origin, 1.0)
            if weight <= 0:
                raise ValueError("The origin is beyond the plane's horizon; put it on the plane")
        return self

    @property
    def has_scale(self) -> bool:
        """Whether lengths are in `unit`, and not in pixels."""
        return bool(self.line or self.plane)

    @property
    def shown_unit(self) -> str:
        return self.unit if self.has_scale else "px"


class Zone(Settings):
    """A polygon on the picture, in pixels. The time that each target spends in it is measured."""

    name: Name
    corners: tuple[_Corner, ...] = Field(min_length=3, max_length=MAX_ZONE_CORNERS)
    frame: FrameNumber = 0  # on which it was drawn

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if np.linalg.matrix_rank(np.subtract(self.corners, self.corners[0])) < 2:
            raise ValueError("The zone's corners lie on one line; draw it wider")
        return self


class Gauge(Settings):
    """The distance between two targets, or the angle at the middle one of three."""

    targets: tuple[int, ...]  # their ids

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len(self.targets) not in (2, 3) or len(set(self.targets)) < len(self.targets):
            raise ValueError("A distance needs two different targets, and an angle three")
        return self

    @property
    def kind(self) -> Literal["distance", "angle"]:
        return "distance" if len(self.targets) == 2 else "angle"


class FitRequest(Settings):
    """A fit that the project keeps. Its coefficients are worked out from the present results."""

    targets: tuple[int, ...] = Field(min_length=1, max_length=3)
    """The id of the target whose motion is fitted, or those of a distance or an angle."""
    quantity: Name
    shape: Name
    frames: tuple[FrameNumber, FrameNumber] | None = None  # None is all of them
