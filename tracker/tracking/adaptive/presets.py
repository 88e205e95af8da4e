"""The two presets of this tracker. A new cue is one file in `cues/`, and one name in a list here."""

from tracker.networks.features import load_network
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.judges import RelativeJudge, VerifyingJudge
from tracker.tracking.adaptive.motion import ShapeRules
from tracker.tracking.adaptive.search import SearchEffort
from tracker.tracking.adaptive.tracker import AdaptiveTracker, Recipe
from tracker.tracking.cues.colour import ColourCue
from tracker.tracking.cues.flow import FlowCue
from tracker.tracking.cues.gradients import GradientCue
from tracker.tracking.cues.learned import LearnedCue
from tracker.tracking.cues.outline import OutlineCue
from tracker.tracking.flight.tracker import FlightAwareTracker
from tracker.tracking.interface import Tracker
from tracker.tracking.settings import AdaptiveSettings, RobustSettings

FAST = Recipe(
    cues=(GradientCue, ColourCue),
    judge=RelativeJudge,
    shape_rules=ShapeRules(
        scale_return=0.004, aspect_return=0.02, angle_return=0.05, most_aspect=0.6
    ),
    search=SearchEffort(reach=1.1, looks_while_lost=3, frames_between_checks=2),
    crops_to_frame=False,
)
ROBUST = Recipe(
    cues=(GradientCue, ColourCue, FlowCue, LearnedCue, OutlineCue),
    judge=VerifyingJudge,
    # The outline never learns, so it holds the size and the aspect by itself.
    shape_rules=ShapeRules(scale_return=0, aspect_return=0, angle_return=0.2, most_aspect=1.0),
    search=SearchEffort(reach=1.4, looks_while_lost=1, frames_between_checks=6),
    crops_to_frame=True,
)


def fast(settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int) -> Tracker:
    return FlightAwareTracker(AdaptiveTracker(FAST, settings, optimiser, seed), settings)


def robust(settings: RobustSettings, optimiser: Optimiser | None, seed: int) -> Tracker:
    load_network()  # so that a broken install is refused before a run starts
    return FlightAwareTracker(AdaptiveTracker(ROBUST, settings, optimiser, seed), settings)
