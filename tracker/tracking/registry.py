"""The trackers' names, and building one from its name, its preset and its settings."""

import colorsys
import pkgutil
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from tracker.base.errors import InputError
from tracker.base.settings import Settings, distribute, require_known
from tracker.hybrids import HYBRIDS, Hybrid
from tracker.swarm.problem import Optimiser
from tracker.tracking import fallback
from tracker.tracking.engines import ENGINES, PRESETS, Engine
from tracker.tracking.interface import Tracker
from tracker.tracking.settings import FilterSettings


class Baseline(NamedTuple):
    """How another library's tracker is shown. It is an engine by itself, and has no presets."""

    label: str
    colour: str
    summary: str


BASELINES = {
    "csrt": Baseline("CSRT", "#ff453a", ENGINES["csrt"].summary),
    "kcf": Baseline("KCF", "#4de3e0", ENGINES["kcf"].summary),
    "camshift": Baseline("CamShift", "#b98cff", ENGINES["camshift"].summary),
}
TRACKERS: dict[str, Hybrid | Baseline] = {**HYBRIDS, **BASELINES}
CHAPTER_TRACKERS = ("pf", "pf-de", "pf-pso", "pf-psodv")
DEFAULT_TRACKER = "pf-de"
DEFAULT_PRESET = "robust"
CAMERA_PRESET = "fast"


class TrackerName(NamedTuple):
    """The two parts of `NAME` or `NAME@PRESET`."""

    method: str  # a key of TRACKERS
    preset: str | None  # None leaves it to the preset that the trackers share


def split_name(name: str) -> TrackerName:
    """Take a tracker's name apart, and refuse it if either part is unknown."""
    method, at_sign, preset = str(name).partition("@")
    require_known(method, TRACKERS, "tracker")
    if not at_sign:
        return TrackerName(method, None)
    if method in BASELINES:
        raise InputError(f"OpenCV's trackers have no presets; write {method} without the @.")
    require_known(preset, PRESETS, "preset")
    return TrackerName(method, preset)


def tracker_entry(name: str) -> Hybrid | Baseline:
    """A tracker's row of the table. `NAME@PRESET` has its own label, and a shade of NAME's hue."""
    method, preset = split_name(name)
    entry = TRACKERS[method]
    if preset is None:
        return entry
    levels = [level / 255 for level in bytes.fromhex(entry.colour.removeprefix("#"))]
    hue, _, _ = colorsys.rgb_to_hls(*levels)
    shade = colorsys.hls_to_rgb(hue, *PRESETS[preset].shade)
    colour = "#" + bytes(round(255 * level) for level in shade).hex()
    return entry._replace(label=f"{entry.label} ({preset})", colour=colour)


def setting_groups(name: str, preset: str) -> list[type[Settings]]:
    """The classes whose fields are this tracker's settings: its preset's, then its optimiser's."""
    method, own_preset = split_name(name)
    require_known(preset, PRESETS, "preset")
    if method not in HYBRIDS:
        return []
    groups = PRESETS[own_preset or preset].settings, HYBRIDS[method].optimiser
    return [group for group in groups if group]


def setting_names(name: str, preset: str) -> list[str]:
    return [key for group in setting_groups(name, preset) for key in group.model_fields]


@dataclass(frozen=True)
class TrackerSpec:
    """A checked recipe for a tracker, which can be recorded and sent to another process.

    `name` stays as it was given. If it is `NAME@PRESET`, that preset takes the place of `preset`.
    """

    name: str = DEFAULT_TRACKER
    preset: str = DEFAULT_PRESET
    seed: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        known = setting_names(self.name, self.preset)
        if own_preset := split_name(self.name).preset:
            object.__setattr__(self, "preset", own_preset)
        for key in self.settings:
            require_known(key, known, f"{self.name} setting")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed cannot be {self.seed!r}; give a whole number from 0.")
        if self.method in HYBRIDS:
            self.parts()

    @property
    def method(self) -> str:
        """The name without its preset."""
        return split_name(self.name).method

    @cached_property
    def key(self) -> str:
        """The same for recipes that make the same run, such as PF's at any number of rounds."""
        return f"{self.name} {self.describe()}"

    @property
    def engine(self) -> Engine:
        return ENGINES[self.name if self.name in BASELINES else self.preset]

    @property
    def models(self) -> tuple[str, ...]:
        """The names of the trained models that it needs."""
        return self.engine.models

    def describe(self) -> dict[str, Any]:
        """Everything that decides the result, defaults included."""
        if self.name in BASELINES:
            return {}
        described = {"preset": self.preset, "seed": int(self.seed)}
        for part in self.parts():
            described |= part.model_dump() if part else {}
        return described

    def build(self) -> Tracker:
        builder = pkgutil.resolve_name(self.engine.builder)
        return builder(*self.parts(), self.seed) if self.engine.settings else builder()

    def parts(self) -> tuple[FilterSettings, Optimiser | None]:
        """The checked settings and the optimiser of a particle filter."""
        assert self.engine.settings
        settings = self.engine.settings.pick(self.settings)
        optimiser = HYBRIDS[self.method].optimiser
        if optimiser is None:
            return settings, None
        if settings.particles < optimiser.min_members:
            raise InputError(f"{self.name} needs {optimiser.min_members} particles; give it more.")
        return settings, optimiser.pick({**self.engine.optimiser_defaults, **self.settings})


def share_settings(
    names: Iterable[str], preset: str, seed: int, settings: Mapping[str, Any]
) -> list[TrackerSpec]:
    """Give each setting to the trackers that have it; a key `NAME.KEY` goes to that one alone."""
    chosen = distribute(settings, {name: setting_names(name, preset) for name in names})
    return [TrackerSpec(name, preset, seed, own) for name, own in chosen.items()]


def default_preset(name: str, settings: Mapping[str, Any]) -> str:
    """For the library: the default or, with a warning, `fast` if its model cannot be had."""
    if name not in BASELINES and (
        warning := fallback.fallback_warning(
            lambda preset: [TrackerSpec(name, preset, 0, settings)],
            DEFAULT_PRESET,
            fallback.model_file_trying_once,
        )
    ):
        warnings.warn(warning, fallback.FallbackWarning, stacklevel=3)
        return fallback.FALLBACK_PRESET
    return DEFAULT_PRESET


def create_tracker(
    name: str = DEFAULT_TRACKER, preset: str | None = None, seed: int = 0, **settings: Any
) -> Tracker:
    """A tracker with `init` and `update`. `settings` are those that docs/trackers.md lists."""
    if name in BASELINES:
        settings.pop("particles", None)  # so that one call can build any tracker in a comparison
    spec = TrackerSpec(
        name, default_preset(name, settings) if preset is None else preset, seed, settings
    )
    fallback.require_models([spec])
    return spec.build()
