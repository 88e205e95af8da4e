"""What to do next, in one line."""

from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.session import Session
from tracker.gui.video.state.tracking import Tracking
from tracker.project.planning import first_gap
from tracker.project.reviewing import find_at
from tracker.project.staleness import Staleness

INSPECTING = "The swarm on this frame, magnified. Play its rounds, or press W to go back."
WAITING = (
    "The corners are on different frames. The shape follows once the camera's motion is known."
)
_TOOLS = {
    "pan": "Drag to pan; the wheel zooms.",
    "ruler": "Drag along something whose length you know.",
    "axes": "Click where the origin is, or drag from there along the x axis.",
    "zone": "Drag a rectangle, or click the corners of any shape and then the first one again.",
}


def next_step(session: Session, tracking: Tracking, stage: Stage) -> str:
    """The first hint that applies."""
    return (
        _about_the_tool(session, stage)
        or _about_the_run(tracking)
        or _about_the_target(session, tracking)
    )


def _about_the_tool(session: Session, stage: Stage) -> str | None:
    if stage.tool == "plane":
        return (
            "Click the four corners of a rectangle of known size, in the plane of the motion: "
            f"{len(stage.drafted)} of 4."
        )
    if stage.tool == "lens":
        if len(stage.drafted) > 2:
            return "Click more points along it, or press Enter. A click on a point takes it away."
        return "Click three or more points along something really straight: long, and near an edge."
    if stage.tool == "select" and not session.running:
        if stage.clicks:
            return "Click to add a part, Shift-click to take one away. Then press Track (T)."
        return f"Click on {session.target.name}, and its outline is found."
    if stage.tool == "point":
        return f"Click the centre of {session.target.name}; each click steps on. Esc ends it."
    if stage.tool == "box" and stage.offered_faces:
        return f"Click the face that is {session.target.name}, or make a target of each."
    return _TOOLS.get(stage.tool)


def _about_the_run(tracking: Tracking) -> str | None:
    if tracking.paused:
        return "Paused. Resume, or drag the box into place and re-track."
    if tracking.running:
        return "Tracking. You can look around meanwhile; stopping keeps what is done."
    return None


def _about_the_target(session: Session, tracking: Tracking) -> str:
    project = session.project
    target = session.target
    tracked_by = {track.tracker for track in project.tracks(target.id)}
    if target.locked:
        return f"{target.name} is locked, so neither you nor tracking can change its boxes."
    if target.hidden:
        return f"{target.name} is hidden. Click its eye in Targets to see it."
    if not target.starts and not tracked_by:
        return f"Drag a box around {target.name} on any frame, or use Select or Find faces."
    if not project.setup.trackers:
        return "Add a tracker with the + beside Trackers."
    if tracking.cut_short and tracked_by:
        return (
            f"Stopped after {tracking.done} of {tracking.total} frames. "
            "Press Track (T), or Re-track (R) from a keyframe."
        )
    if project.setup.range:
        first, last = project.frame_range
        return f"Frames {first}–{last}: track (T), accept (Y), mark absent (A), interpolate (L) or clear (X)."
    if target.template and not tracked_by:
        return f"Press Track (T), and the trackers search frame {target.template.frame} for the picture."
    is_comparison = len(project.setup.trackers) > 1
    if not tracked_by and is_comparison:
        return "Press Track (T), and the trackers listed on the right all follow this box."
    if not tracked_by:
        return "Adjust the box by its handles, then press Track (T). The + beside Targets adds another."
    if target.starts and not tracked_by >= set(project.setup.trackers):
        return "Not every tracker has run yet. Press Track (T)."
    staleness = Staleness(project)
    tracks = project.tracks(target.id)
    if target.keyframes and any(track.trajectory.held["unmended"].any() for track in tracks):
        return "The hatched frames are out of date. Re-track (R) mends both sides of a keyframe."
    if notes := staleness.notes(tracks):
        return f"{notes[0]} Press Track (T)."
    if find := find_at(project, target.id, session.index):
        return f"Is this {target.name}? Accept {find} with Y, or reject with Backspace."
    if session.index in target.keyframes:
        return "This is a keyframe. After changing its box, Re-track (R) mends the frames on both sides."
    if gap := first_gap(project, target.id):
        first, last = gap
        frames = f"Frame {first} is" if first == last else f"Frames {first}–{last} are"
        return f"{frames} not tracked yet. Press Track (T)."
    if is_comparison:
        return "Play to check. Side by side gives each tracker a panel; Swarm magnifies its work."
    return "Play to check the track. If a box slips, drag it into place and re-track. Then Export."
