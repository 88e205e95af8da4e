"""The two recipes. A new cue is one file in `cues/`, one name here, and a new fit of the odds."""

from tracker.tracking.cues.colour import ColourCue
from tracker.tracking.cues.flow import FlowCue
from tracker.tracking.cues.gradients import GradientCue
from tracker.tracking.cues.learned import LearnedCue
from tracker.tracking.cues.outline import OutlineCue
from tracker.tracking.mixture.motion import ShapeRules
from tracker.tracking.mixture.odds import odds_of
from tracker.tracking.mixture.sources import SearchEffort
from tracker.tracking.mixture.tracker import Recipe

RECIPES = {
    "fast": Recipe(
        cues=(GradientCue, ColourCue),
        odds=odds_of("fast"),
        shape_rules=ShapeRules(
            scale_return=0.004, aspect_return=0.02, angle_return=0.05, most_aspect=0.6
        ),
        search=SearchEffort(reach=1.1, looks=3),
        least_response=0.13,
        crops_to_frame=False,
    ),
    "robust": Recipe(
        cues=(GradientCue, ColourCue, FlowCue, LearnedCue, OutlineCue),
        odds=odds_of("robust"),
        # The outline never learns, so it holds the size and the aspect by itself.
        shape_rules=ShapeRules(scale_return=0, aspect_return=0, angle_return=0.2, most_aspect=1.0),
        search=SearchEffort(reach=1.4, looks=1),
        least_response=0.6,
        crops_to_frame=True,
    ),
}
