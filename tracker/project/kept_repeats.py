"""A finished comparison. These classes are also its schema in a project's file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tracker.base.limits import MAX_FRAMES
from tracker.base.settings import Settings
from tracker.base.verdict import Interval, mean_interval
from tracker.project.origin import Origin
from tracker.project.parts import FrameNumber, Name
from tracker.project.success import OVERLAPS
from tracker.project.sweeps import MAX_SEEDS, Sweep
from tracker.tracking.registry import split_name, tracker_entry

ReferenceKind = Literal["truth", "keyframes", "track"]
_Share = Annotated[float, Field(ge=0, le=1)]
_Amount = Annotated[float, Field(ge=0, le=1e12)]
_CONTROL_COLOUR = "#9aa3b2"


class Entry(Settings):
    """How one tracker did at one value of the sweep. All but `auc` are means over the runs."""

    tracker: str
    setting: str = ""  # as in `particles=52`
    is_control: bool = False  # a plain filter, given as many evaluations as the hybrids
    origin: Origin  # of the run with seed 0
    auc: tuple[_Share, ...] = Field(min_length=1)  # for each seed, or each video
    success: tuple[_Share, ...] = Field(min_length=len(OVERLAPS), max_length=len(OVERLAPS))
    evaluations: _Amount | None = None  # of the likelihood in a frame, if it counts them
    ms: _Amount | None = None  # of CPU time in a frame
    errors_px: tuple[_Amount | None, ...] = ()  # of the centre, at the comparison's `frames`
    failure: str | None = None  # why a run stopped early, and is scored as lost from there

    @model_validator(mode="after")
    def _known(self) -> Self:
        split_name(self.tracker)
        return self

    @property
    def label(self) -> str:
        return tracker_entry(self.tracker).label + (" at equal cost" if self.is_control else "")

    @property
    def colour(self) -> str:
        return _CONTROL_COLOUR if self.is_control else tracker_entry(self.tracker).colour

    @property
    def settings_text(self) -> str:
        """All that made it but the seed."""
        values = self.origin.values.items()
        return ", ".join(f"{key} = {value}" for key, value in values if key != "seed")

    @property
    def interval(self) -> Interval:
        """Of its mean AUC."""
        return mean_interval(self.auc).within(0, 1)


class Basis(Settings):
    """What the trackers were given, and what they were scored against."""

    target: int  # its id
    reference: ReferenceKind
    track_of: str | None = None  # the tracker whose corrected track the reference is
    scored_frames: int = Field(ge=1, le=MAX_FRAMES)
    start_digest: Name  # of the box or the picture, and of the frames that were tracked
    reference_digest: Name

    @model_validator(mode="after")
    def _known(self) -> Self:
        if (self.reference == "track") != (self.track_of is not None):
            raise ValueError("Only a corrected track has a tracker, and it must have one")
        if self.track_of is not None:
            split_name(self.track_of)
        return self


class Comparison(Settings):
    """The trackers on one target, with seeds from 0."""

    basis: Basis
    seeds: int = Field(ge=1, le=MAX_SEEDS)
    sweep: Sweep | None = None
    frames: tuple[FrameNumber, ...]  # at which the entries give their errors
    entries: tuple[Entry, ...] = Field(min_length=1)
    runs_interfered: bool = False  # as they did in the releases that wrote format 3

    @model_validator(mode="after")
    def _whole(self) -> Self:
        sizes = {(len(entry.auc), len(entry.errors_px)) for entry in self.entries}
        if sizes != {(self.seeds, len(self.frames))}:
            raise ValueError("A tracker lacks the figure of a seed or of a frame")
        if len({(entry.setting, entry.label) for entry in self.entries}) < len(self.entries):
            raise ValueError("A tracker is there twice")
        return self
