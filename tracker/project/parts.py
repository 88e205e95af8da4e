"""The immutable parts of a project. They are also the schema of its file."""

import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tracker.base.limits import MAX_FRAME_SIDE, MAX_FRAMES, MAX_NAME_LENGTH
from tracker.base.settings import Settings, require_known, setting
from tracker.tracking.boxes import Box
from tracker.tracking.registry import (
    DEFAULT_PRESET,
    DEFAULT_TRACKER,
    PRESETS,
    TrackerSpec,
    setting_names,
    share_settings,
)

TARGET_COLOURS = ("#00c8ff", "#ff7a45", "#a3e635", "#e879f9", "#facc15", "#34d399", "#f87171")


def _printable(text: str) -> str:
    if not text.strip() or any(
        unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff" for letter in text
    ):
        raise ValueError("it must be one line of text, not empty")
    return text


Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), AfterValidator(_printable)]
FrameNumber = Annotated[int, Field(ge=0, le=MAX_FRAMES)]
Point = tuple[float, float]


class VideoFacts(Settings):
    width: int = Field(ge=1, le=MAX_FRAME_SIDE)
    height: int = Field(ge=1, le=MAX_FRAME_SIDE)
    pixel_aspect: float = Field(1.0, gt=0)
    fingerprint: str = ""


class Stretch(Settings):
    """Frames, both ends included, where the user's word stands in place of the trackers'."""

    first: FrameNumber
    last: FrameNumber
    kind: Literal["absent", "interpolated"]


class Target(Settings):
    id: int
    name: Name
    colour: str = Field(pattern="^#[0-9a-fA-F]{6}$")
    keyframes: dict[FrameNumber, Box] = Field(default_factory=dict)
    stretches: tuple[Stretch, ...] = ()

    def stretch_at(self, frame: int) -> Stretch | None:
        return next((each for each in self.stretches if each.first <= frame <= each.last), None)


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


class Calibration(Settings):
    """From pixels and timestamps to real units. The y axis points up."""

    line: tuple[Point, Point] | None = None
    length: float = Field(1.0, gt=0, le=1e12, description="The real length of the line.")
    unit: Name = Field("m", description="The unit of that length.")
    origin: Point | None = None
    """In pixels; None is the frame's bottom-left corner."""
    angle: float = setting(0.0, "The x axis, in degrees anticlockwise from the right.", -360, 360)
    capture_rate: float = setting(
        0.0, "Frames a second at which the clip was shot; 0 trusts its timestamps.", 0, 1e9
    )
    smoothing: int = setting(
        3, "Samples on each side in the fit that gives velocity and acceleration.", 1, 200
    )

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.line and self.line[0] == self.line[1]:
            raise ValueError("The line's two ends are the same point; draw it longer")
        return self

    @property
    def shown_unit(self) -> str:
        return self.unit if self.line else "px"
