"""Telling the user where the measurements do not simply follow the timestamps."""

from tracker.measurement.kinematics import samples_of
from tracker.project.project import Project, Track
from tracker.project.spans import Span, spans_of
from tracker.project.timing import shooting

_MOST_NAMED = 5


def notes(project: Project) -> list[str]:
    name, shot = project.video_path.name, shooting(project)
    sentences = []
    if project.tagged_rate and not project.calibration.capture_rate:
        sentences.append(
            f"{name} says that it was shot at {project.tagged_rate:g} frames a second, so that "
            "is the capture rate unless you give another."
        )
    if beat := shot.beat:
        sentences.append(
            f"{name} was converted from {beat.rate:.4g} to {beat.rate / beat.ratio:.4g} frames a "
            "second, so its repeated pictures are left out and the others have their true times."
        )
    if count := shot.stalled_frames:
        frames = "1 frame, which is" if count == 1 else f"{count} frames, which are"
        sentences.append(f"{name} repeats a picture on {frames} left out of speeds and fits.")
    jumps = [jump for track in project.main_tracks() for jump in _jumps(project, track)]
    if jumps:
        more = f", and {len(jumps) - _MOST_NAMED} more" * (len(jumps) > _MOST_NAMED)
        sentences.append(
            f"A sudden jump adds no speed or distance: {', '.join(jumps[:_MOST_NAMED])}{more}."
        )
    return sentences


def _jumps(project: Project, track: Track) -> list[str]:
    samples = samples_of(project, track.trajectory)
    if not samples:
        return []
    frames = track.trajectory.frames[samples.places].tolist()
    spans = (Span(frames[first], frames[last]) for first, last in spans_of(samples.jumps))
    return [f"{track.target.name} on {span}" for span in spans]
