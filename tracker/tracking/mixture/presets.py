"""The presets' recipes. A new cue is one file in `cues/`, one name here, and a new fit of the odds."""

from tracker.networks.features import load_network
from tracker.networks.sam.loading import load_segmenter
from tracker.swarm.problem import Optimiser
from tracker.tracking.cues.colour import ColourCue
from tracker.tracking.cues.flow import FlowCue
from tracker.tracking.cues.gradients import GradientCue
from tracker.tracking.cues.learned import LearnedCue
from tracker.tracking.cues.outline import OutlineCue
from tracker.tracking.cues.segment import SegmentCue
from tracker.tracking.mixture.motion import ShapeRules
from tracker.tracking.mixture.odds import odds_of
from tracker.tracking.mixture.sources import SearchEffort
from tracker.tracking.mixture.tracker import MixtureTracker, Recipe
from tracker.tracking.settings import AdaptiveSettings

_FAST = Recipe(
    cues=(GradientCue, ColourCue),
    odds=odds_of("fast"),
    shape_rules=ShapeRules(scale_return=0.004, aspect_return=0.02, most_aspect=0.6),
    search=SearchEffort(reach=1.1, looks=2, burst=3),
    least_response=0.13,
    crops_to_frame=False,
)
_ROBUST = Recipe(
    cues=(GradientCue, ColourCue, FlowCue, LearnedCue, OutlineCue),
    odds=odds_of("robust"),
    # The outline never learns, so it holds the size by itself. An occluder can still skew the aspect.
    shape_rules=ShapeRules(scale_return=0, aspect_return=0.03, most_aspect=1.0),
    search=SearchEffort(reach=1.4, looks=1, burst=12),
    least_response=0.6,
    crops_to_frame=True,
)
_PRECISE = _ROBUST._replace(cues=(*_ROBUST.cues, SegmentCue), odds=odds_of("precise"))


def fast(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> MixtureTracker:
    return MixtureTracker(_FAST, settings, optimiser, seed)


def robust(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> MixtureTracker:
    load_network()  # so that a broken install is refused before a run starts
    return MixtureTracker(_ROBUST, settings, optimiser, seed)


def precise(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> MixtureTracker:
    load_network()
    load_segmenter()
    return MixtureTracker(_PRECISE, settings, optimiser, seed)
