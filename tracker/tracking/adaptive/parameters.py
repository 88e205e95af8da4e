"""Every parameter of the tracker's behaviour, but for the user's own in ../settings.py.

A *share* is a response over the target's usual one. A distance is in target sizes, and a time in
seconds. What is given "a step" holds for STEP_S, and is scaled to the time that has really passed.
"""

from dataclasses import dataclass, field

from tracker.tracking.flight.parameters import FlightParameters


@dataclass(frozen=True)
class Parameters:
    """Those of `robust`. presets.py says where the others differ."""

    # Predict. Wider steps survive a jolt; narrower ones tell neighbours apart.
    smooth_noise: float = 0.04  # σ of a smooth step
    smooth_speed_noise: float = 0.15  # and of each unit of its length
    sudden_speed_noise: float = 0.5  # likewise, for a sudden one
    velocity_gain: float = 0.4  # a step. More follows a turn sooner, but takes in the jitter
    steadiness_gain: float = 0.2  # a step. More forgets a jolt sooner
    first_steadiness: float = 0.3  # more trusts a velocity before it has been seen
    coasts_above: float = 0.7  # steadiness. Lower carries an erratic target off while it hides
    coasting_s: float = 4.0  # for an unseen velocity to fade. Longer crosses a wider shelter
    stopping_s: float = 0.05  # likewise, of an erratic one
    # The shares of a shape that each step takes back. More stops a drift, but resists a real change.
    scale_return: float = 0.0
    aspect_return: float = 0.03
    angle_return: float = 0.05
    most_aspect: float = 1.0  # in log sides
    jump_beyond: float = 0.35  # a shorter move of the picture is left to the motion model
    fallen_below: float = 0.75  # of the last share. Higher asks about a jump more often, and slowly

    # Observe.
    least_usual: float = 0.6  # response. Lower lets clutter come to seem a full match
    least_usual_gradients: float = 0.3  # likewise, for what only the gradient cue sees
    first_usual: float = 0.8  # of the first frame's measures, which no later frame quite reaches
    least_usual_share: float = 0.4  # of those. Lower accepts a lasting change, and clutter too
    usual_s: float = 1.1  # the memory of what is usual. Shorter accepts a change, or an occluder
    weak_below: float = 0.5  # share. Higher widens the view and searches sooner, at a cost in time
    wide_below: float = 0.6  # confidence. Likewise
    network_reach: float = 0.6  # beyond this, the gradient cue alone judges a distractor
    off_center_above: float = 0.45  # a detection farther out is observed again, in the middle
    longest_rest_s: float = 0.11  # of the network. Longer is quicker, but late with a new shape
    rest_above: float = 0.85  # of the gradient response when it last ran. Likewise, if lower
    rest_least: float = 0.15  # that response itself
    rest_rival_below: float = 0.6  # another peak, over the best

    # Associate.
    seen_above: float = 0.25  # share. Lower keeps a changed target, and follows more clutter
    seen_again_above: float = 0.34  # likewise, for a distractor or after a miss
    response_power: float = 14.0  # appearance against motion. Lower keeps to a course, right or not
    distractor_response_power: float = 4.7
    miss_score: float = -4.5  # the log density of a step that is as likely as going unseen
    lone_miss_score: float = -10.5  # for a target with nothing near to hide behind
    stray_density: float = 1e-4  # of a step to anywhere
    adrift_density: float = (
        0.1  # likewise, in full doubt. More leaves a wrong track, or a right one
    )
    adrift_s: float = 1.0  # unseen for this long, the target may be anywhere
    leap_density: float = 0.003  # after a less likely step, what is seen must prove itself
    crowded_within: float = 1.8
    distractor_above: float = 0.4  # share. Lower knows more look-alikes, and more mere clutter
    most_distractors: int = 4
    solid_after_s: float = 0.06  # of sightings, before a distractor can hide the target
    distractor_patience_s: float = 0.4  # longer outlasts its hiding, but leaves ghosts
    fit_gain: float = 0.3  # a step, of how well a distractor is expected to match
    same_within: float = 0.7  # two places this near are of one thing
    merges_above: float = 0.6  # likeness. Lower guards against a passer-by, and coasts on clutter
    merges_if_trusted: float = 0.5  # confidence. A doubted course is not worth keeping
    parted_within: float = 1.2  # a new peak this near may have come out from behind the target
    merged_within: float = 0.75  # farther keeps identities, but coasts when it could follow
    clear_beyond: float = 0.6  # from the other. Lower follows a turn sooner, and a blurred peak too
    merged_above: float = 0.35  # share, for two that touch to be in view at all
    longest_merge_s: float = 1.7
    own_peak_within: float = 0.2  # of its course, for a peak to steer a merged track
    own_peak_above: float = 0.6  # share
    own_peak_gain: float = 0.3  # a step. Higher follows a turn, and is pulled over by the other
    shared_peak_gain: float = 0.03
    merged_steadiness: float = 0.9  # at least. Lower lets a parting track step aside to the other
    merged_velocity_gain: float = 0.04
    heeded_within: float = 3.6  # another target that is farther only turns a search away
    size_ratio: float = 1.6  # another target that differs by more is no look-alike

    # Search.
    doubt_below: float = 0.8  # confidence. Higher searches more often
    search_reach: float = 1.4  # each way, that one observation covers well
    search_every_s: float = (
        0.09  # while the track has a detection. Shorter finds sooner, and is slow
    )
    promise_power: float = 3.0  # higher goes where the colours are, and sweeps the rest later
    same_scene_above: float = 0.55  # the likeness of two shots' detail
    places: int = 1  # in each round of the search. More finds sooner, and is slower
    places_after_a_cut: int = 3  # a frame
    found_above: float = 0.62  # share. Lower regains sooner, and takes more strangers
    found_after_a_cut_above: float = 0.42
    found_beats_track_by: float = 1.6  # lower leaves a wrong track sooner, and a right one too
    found_beats_doubted_by: float = 1.2
    resizing: float = 0.35  # in log scale, since it may come back nearer or farther
    most_resizing: float = 0.9  # more finds a close-up, and clutter of every size
    reference_above: float = 0.8  # share, of a frame that shows what else was in the scene
    reference_every_s: float = 0.3  # each renewal copies a frame
    was_there_above: float = 0.7  # of a find's response. Lower refuses more finds as look-alikes
    moved_within: float = 1.5  # a find this near the target's old place is not questioned

    # Refine.
    guided_spread: float = 0.03  # σ of the particles that are drawn about the detection
    shape_noises: tuple[float, float, float] = (1.0, 0.7, 2.0)  # scale, aspect, angle; relative
    shape_costs: tuple[float, float, float] = (1.0, 2.0, 0.3)
    rival_above: float = 0.6  # of the detection's share, for another peak to confine the swarm
    confined_reach: float = 0.25

    # Report and learn.
    learn_share_above: float = 0.4  # lower keeps up with a change, and learns an occluder
    learning_power: float = 2.0  # on the confidence. Higher resists a passer-by, and lags a change
    new_shot_lost_factor: float = 2.5  # on lost_below. Higher hides more strangers, and true finds
    break_after_s: float = 0.18  # unseen for longer, what is seen next must prove itself
    novelty_s: float = 1.65  # for which it must
    recent_s: float = 0.32  # the memory of the confidence's running means
    lasting_s: float = 11.0  # and of the best and the worst. Longer doubts for longer
    least_best: float = 0.03  # of an anchor. Lower lets one that never answered count as kept
    settled_above: float = 0.7  # share, for a find after a cut to be learnt from

    flight: FlightParameters = field(default_factory=FlightParameters)


FAST = Parameters(
    # With no outline cue to hold the size, it must be drawn back.
    scale_return=0.004,
    aspect_return=0.02,
    most_aspect=0.6,
    # One cue alone answers less steadily than two.
    least_usual=0.13,
    weak_below=0.45,
    seen_above=0.2,
    seen_again_above=0.28,
    learn_share_above=0.35,
    search_reach=1.1,
    places=3,
    places_after_a_cut=6,
)
