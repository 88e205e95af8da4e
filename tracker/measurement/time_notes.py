"""Telling the user where the measurements do not simply follow the timestamps and tracks."""

from tracker.measurement.kinematics import Samples, samples_of
from tracker.measurement.summary import sure_share_left_out
from tracker.project.project import Project, Track
from tracker.project.spans import Span, spans_of
from tracker.project.timing import shooting

_MOST_NAMED = 5
_MUCH = 1 / 3  # of a target's sure frames


def notes(project: Project) -> list[str]:
    name, shot = project.video_path.name, shooting(project)
    sentences = []
    if project.tagged_rate and not project.calibration.capture_rate:
        sentences.append(
            f"{name} says that it was shot at {project.tagged_rate:g} frames a second, so that "
            "is the capture rate unless you give another."
        )
    if beat := shot.beat:
        outcome = (
            "its pictures have their true times, with a gap for each that was dropped"
            if beat.ratio > 1
            else "its repeated pictures are left out and the others have their true times"
        )
        sentences.append(
            f"{name} was converted from {beat.rate:.4g} to {beat.rate / beat.ratio:.4g} frames a "
            f"second, so {outcome}."
        )
    if count := shot.stalled_frames:
        frames = "1 frame, which is" if count == 1 else f"{count} frames, which are"
        sentences.append(f"{name} repeats a picture on {frames} left out of speeds and fits.")
    jumps, thinned = [], []
    for track in project.main_tracks():
        if samples := samples_of(project, track.trajectory):
            jumps += _jumps(track, samples)
            if (share := sure_share_left_out(track, samples)) > _MUCH:
                thinned.append(f"{share:.0%} for {track.target.name}")
    if jumps:
        sentences.append(f"A sudden jump adds no speed or distance: {_listed(jumps)}.")
    if thinned and not project.is_measured_as_stored:
        sentences.append(
            "The top speed may be too low, as it leaves out the sure frames that are near a doubt "
            f"or a slip of the box: {_listed(thinned)}."
        )
    return sentences


def _listed(items: list[str]) -> str:
    more = f", and {len(items) - _MOST_NAMED} more" * (len(items) > _MOST_NAMED)
    return ", ".join(items[:_MOST_NAMED]) + more


def _jumps(track: Track, samples: Samples) -> list[str]:
    frames = track.trajectory.frames[samples.places].tolist()
    spans = (Span(frames[first], frames[last]) for first, last in spans_of(samples.jumps))
    return [f"{track.target.name} on {span}" for span in spans]
