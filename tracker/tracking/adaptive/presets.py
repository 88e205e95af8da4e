"""The presets. A new cue is one file in `cues/`, one name here, and a new fit of the confidence."""

from tracker.networks.features import load_network
from tracker.networks.sam.loading import load_segmenter
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.parameters import FAST, Parameters
from tracker.tracking.adaptive.tracker import AdaptiveTracker, Recipe
from tracker.tracking.cues.colour import ColourCue
from tracker.tracking.cues.flow import FlowCue
from tracker.tracking.cues.gradients import GradientCue
from tracker.tracking.cues.learned import LearnedCue
from tracker.tracking.cues.outline import OutlineCue
from tracker.tracking.cues.segment import SegmentCue
from tracker.tracking.settings import AdaptiveSettings

_ROBUST_CUES = GradientCue, ColourCue, FlowCue, LearnedCue, OutlineCue
RECIPES = {
    "fast": Recipe("fast", (GradientCue, ColourCue), FAST, crops_to_frame=False),
    "robust": Recipe("robust", _ROBUST_CUES, Parameters(), crops_to_frame=True),
    "precise": Recipe("robust", (*_ROBUST_CUES, SegmentCue), Parameters(), crops_to_frame=True),
}


def fast(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> AdaptiveTracker:
    return AdaptiveTracker(RECIPES["fast"], settings, optimiser, seed)


def robust(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> AdaptiveTracker:
    load_network()  # so that a broken install is refused before a run starts
    return AdaptiveTracker(RECIPES["robust"], settings, optimiser, seed)


def precise(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> AdaptiveTracker:
    load_network()
    load_segmenter()
    return AdaptiveTracker(RECIPES["precise"], settings, optimiser, seed)
