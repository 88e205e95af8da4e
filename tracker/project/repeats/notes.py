"""What a reader must know of a project's comparison: how it was made, and if it is out of date."""

from dataclasses import replace

from tracker.base.errors import InputError
from tracker.project.kept_repeats import Basis, Comparison
from tracker.project.origin import Origin
from tracker.project.project import Project
from tracker.project.repeats.trial import trials_of
from tracker.project.staleness import MARK
from tracker.project.sweeps import entrants_of
from tracker.tracking.registry import tracker_entry

_CONTROL = "At equal cost, PF has a particle for each of the hybrids' evaluations in a frame."


def method_of(project: Project, comparison: Comparison) -> str:
    """The target, the presets, the seeds and the reference, in words."""
    basis = comparison.basis
    name = next((each.name for each in project.targets if each.id == basis.target), "a target")
    presets = dict.fromkeys(entry.origin.settings.get("preset") for entry in comparison.entries)
    named = " and ".join(str(preset) for preset in presets if preset)
    seeds = f"Seeds 0 to {comparison.seeds - 1}" if comparison.seeds > 1 else "Seed 0"
    method = f"{seeds}{named and f' of {named}'} on {name}, {_reference_of(basis)}."
    has_control = any(entry.is_control for entry in comparison.entries)
    return f"{method} {_CONTROL}" if has_control else method


def _reference_of(basis: Basis) -> str:
    frames = f"{basis.scored_frames} frame{'s' if basis.scored_frames > 1 else ''}"
    if basis.reference == "truth":
        return f"scored against the ground truth on {frames}"
    if basis.track_of is None:
        return f"scored against your keyframes on {frames}, which the trackers were not given"
    return (
        f"scored against your corrected track on {frames}; "
        f"it favours {tracker_entry(basis.track_of).label}, which made it"
    )


def warnings_of(project: Project, comparison: Comparison) -> list[str]:
    """A sentence if it is out of date, and one for each tracker that failed."""
    reason = why_out_of_date(project, comparison)
    failures = {entry.label: entry.failure for entry in comparison.entries if entry.failure}
    return [
        *([f"The comparison is {MARK}: {reason}."] if reason else []),
        *(f"{label} is scored as lost after a failure: {why}" for label, why in failures.items()),
    ]


def why_out_of_date(project: Project, comparison: Comparison) -> str | None:
    """The first reason why running it again now would give other figures, if there is one."""
    if comparison.runs_interfered:
        return "an earlier Swarmtrack made it, whose runs disturbed each other; run it again"
    return _changed_settings(project, comparison) or _changed_basis(project, comparison.basis)


def _changed_settings(project: Project, comparison: Comparison) -> str | None:
    entries = [entry for entry in comparison.entries if not entry.is_control]
    for entry in entries:
        if entry.tracker not in project.setup.trackers:
            return f"{entry.label} is no longer among the trackers"
    try:
        entrants = entrants_of(project.setup, comparison.sweep)
    except InputError:
        return "its sweep does not suit the present settings"
    present = {(each.setting, each.spec.name): each.spec for each in entrants}
    for entry in entries:
        spec = present.get((entry.setting, entry.tracker))
        if spec and (changes := entry.origin.differences(Origin.of(spec, project.setup.step))):
            return f"{entry.label} ran with " + "; ".join(map(str, changes))
    return None


def _changed_basis(project: Project, basis: Basis) -> str | None:
    if basis.target not in {target.id for target in project.targets}:
        return "its target has been removed"
    try:
        trial = trials_of(replace(project, chosen_tracker=basis.track_of), basis.target)[
            basis.reference
        ]
    except (InputError, KeyError):
        return "the boxes that it rests on are gone"
    if trial.basis.start_digest != basis.start_digest:
        return "the start or the frames to track have changed"
    if trial.basis.reference_digest != basis.reference_digest:
        return "the boxes that it was scored against have changed"
    return None
