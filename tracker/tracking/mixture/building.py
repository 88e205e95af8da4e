"""Making a mixture tracker, which no row of the registry names yet."""

from typing import Any

from tracker.tracking.mixture.presets import RECIPES
from tracker.tracking.mixture.tracker import MixtureTracker
from tracker.tracking.registry import DEFAULT_PRESET, DEFAULT_TRACKER, TrackerSpec
from tracker.tracking.settings import AdaptiveSettings

_DEFAULTS = {"regain_above": 0.93}  # here it is a probability


def create_mixture(
    name: str = DEFAULT_TRACKER, preset: str = DEFAULT_PRESET, seed: int = 0, **settings: Any
) -> MixtureTracker:
    """As `create_tracker`, for the presets `robust` and `fast`."""
    spec = TrackerSpec(name, preset, seed, _DEFAULTS | settings)
    checked, optimiser = spec.parts()
    assert isinstance(checked, AdaptiveSettings)
    return MixtureTracker(RECIPES[spec.preset], checked, optimiser, seed)
