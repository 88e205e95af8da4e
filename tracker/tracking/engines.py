"""The table of engines: the kinds of tracker, with their settings and what each can do.

Builders are given by name, so that reading the table loads neither Numba nor OpenCV.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tracker.tracking.settings import (
    AdaptiveSettings,
    ClassicSettings,
    FilterSettings,
    PreciseSettings,
    RobustSettings,
)


class Engine(NamedTuple):
    """One row. An engine with settings is a particle filter, which users know as a preset."""

    summary: str
    builder: str  # a preset's takes its settings, an optimiser and a seed
    gist: str = ""  # a few words, for a list of presets
    settings: type[FilterSettings] | None = None
    optimiser_defaults: Mapping[str, Any] = {}  # in place of the papers'
    models: tuple[str, ...] = ()  # those that it needs from networks/store.py
    seconds_a_frame: float = 0.0  # for one target, on a laptop
    gives_outlines: bool = False
    shade: tuple[float, float] = (0.5, 1.0)
    """The lightness and saturation, from 0 to 1, in which `NAME@PRESET` is drawn in NAME's hue."""


# A swarm that settles within a few rounds.
_QUICK_SWARM = {
    "generations": 7,
    "mutation": 0.5,
    "inertia": 0.5,
    "cognitive": 1.494,
    "social": 1.494,
}
ENGINES = {
    "robust": Engine(
        "Follows the target as it turns and grows, and checks it against your box",
        "tracker.tracking.adaptive.presets:robust",
        gist="ours, with a neural network",
        settings=RobustSettings,
        optimiser_defaults=_QUICK_SWARM,
        models=("robust",),
        seconds_a_frame=0.012,
        shade=(0.32, 1.0),
    ),
    "precise": Engine(
        "Gives the target's outline on every frame, and the best boxes of things that change shape",
        "tracker.tracking.adaptive.presets:precise",
        gist="ours, with outlines; slow",
        settings=PreciseSettings,
        optimiser_defaults=_QUICK_SWARM,
        models=("robust", "precise"),
        seconds_a_frame=0.08,
        gives_outlines=True,
        shade=(0.25, 0.45),
    ),
    "fast": Engine(
        "Several times quicker, with no neural network; best on targets that keep their shape",
        "tracker.tracking.adaptive.presets:fast",
        gist="ours, quicker",
        settings=AdaptiveSettings,
        optimiser_defaults=_QUICK_SWARM | {"generations": 5},
        seconds_a_frame=0.003,
        shade=(0.58, 0.3),
    ),
    "classic": Engine(
        "Compares colour histograms, in a box of fixed size, as the chapter does",
        "tracker.tracking.classic.tracker:ClassicTracker",
        gist="the chapter's histogram",
        settings=ClassicSettings,
        seconds_a_frame=0.001,
        shade=(0.87, 1.0),
    ),
    "csrt": Engine("OpenCV's CSRT", "tracker.tracking.opencv:csrt"),
    "kcf": Engine("OpenCV's KCF", "tracker.tracking.opencv:kcf"),
    "camshift": Engine("OpenCV's CamShift", "tracker.tracking.opencv:CamShiftTracker"),
}
PRESETS = {name: engine for name, engine in ENGINES.items() if engine.settings}
