"""The presets' constants. This file stays quick to import: the window's form is made from it."""

from typing import Any

from pydantic import Field

from tracker.base.limits import MAX_TRACKER_PARTICLES
from tracker.base.settings import setting
from tracker.filtering.settings import Resampling


class FilterSettings(Resampling):
    """What every preset has."""

    particles: int = setting(52, "M: the number of particles.", 1, MAX_TRACKER_PARTICLES)
    kept_share: float = setting(
        0.25, "N / M: the share kept from the filter; the optimiser supplies the rest.", 0, 1
    )


class ClassicSettings(FilterSettings):
    """The settings of `classic`."""

    levels: int = setting(3, "k: levels in each colour channel, so k³ histogram bins.", 2, 16)
    motion_noise: float = setting(
        0.1, "σ of a particle's step, as a share of the box's size.", 0, 5
    )
    score_noise: float = setting(0.01, "σ of the noise added to each score.", 0, 1)
    momentum: float = setting(1.0, "The share of its velocity that a particle keeps.", 0, 1)
    sharpness: float = setting(
        0.0, "0 weights a particle by its score, as the chapter does; s by exp(s × score).", 0, 1000
    )


class AdaptiveSettings(FilterSettings):
    """The settings of `fast`, all of which `robust` has too."""

    position_noise: float = setting(
        0.2, "σ of a typical step, as a share of the target's size.", 0, 5
    )
    shape_noise: float = setting(
        0.03, "σ of a step in log scale; aspect and angle follow it. 0 fixes the box's shape.", 0, 1
    )
    guided_share: float = setting(
        0.7, "The share of particles drawn about the response's peak.", 0, 1
    )
    anticipation: float = setting(
        1.0, "The share of a steady velocity by which the search runs ahead.", 0, 1
    )
    reach: float = setting(1.8, "σ, in target sizes, of the preference for staying near.", 0.1, 100)
    stiffness: float = setting(0.6, "The cost of a change of shape in the likelihood.", 0, 1000)
    gradient_weight: float = setting(1.0, "The gradient cue's weight in the score.", 0, 10)
    colour_weight: float = setting(0.3, "Histogram intersection's weight in the score.", 0, 10)
    selectivity: float = setting(60.0, "A particle's weight is exp(this × its score).", 0, 10_000)
    learning_rate: float = setting(
        0.014, "The share of the model that each frame replaces. 0 learns nothing.", 0, 0.125
    )
    anchoring: float = setting(
        0.25, "How strongly the first frame is recalled, relative to that rate.", 0, 1
    )
    learn_above: float = setting(0.4, "The confidence from which the cues learn.", 0, 1)
    uncertain_below: float = setting(
        0.85, "The confidence below which the status is uncertain.", 0, 1
    )
    lost_below: float = setting(0.1, "The confidence below which the target is lost.", 0, 1)
    regain_above: float = setting(
        0.93, "The confidence that a find needs, after a cut or a search, to be tracked.", 0, 1
    )
    redetect: bool = Field(True, description="Search the whole frame while the target is in doubt.")
    follow_flight: bool = Field(
        True, description="Follow a small target by its motion when it is too fast for the cues."
    )


def _with_default(name: str, default: float) -> Any:
    """One of `AdaptiveSettings`, with its help and its range, but another default."""
    field = AdaptiveSettings.model_fields[name]
    lower, upper = field.metadata
    return setting(default, field.description or "", lower.ge, upper.le)


class RobustSettings(AdaptiveSettings):
    """The settings of `robust`."""

    stiffness: float = _with_default("stiffness", 1.0)
    colour_weight: float = _with_default("colour_weight", 0.2)
    learning_rate: float = _with_default("learning_rate", 0.01)
    lost_below: float = _with_default("lost_below", 0.2)
    flow_weight: float = setting(3.0, "The flow cue's weight at the start; it soon fades.", 0, 10)
    learned_weight: float = setting(1.0, "The learned cue's weight in the score.", 0, 10)
    outline_weight: float = setting(
        1.2, "The outline cue's weight in the score, for a target that stands out well.", 0, 10
    )


class PreciseSettings(RobustSettings):
    """The settings of `precise`."""

    segment_weight: float = setting(
        4.0,
        "The segment cue's weight in the score, for a mask that is fully trusted.",
        0,
        100,
    )
