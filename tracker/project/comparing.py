"""Choosing the trackers that run side by side."""

from collections.abc import Mapping, Sequence

from tracker.project.edits import remove_results
from tracker.project.project import Project
from tracker.tracking.registry import BASELINES, CHAPTER_TRACKERS, split_name


def has_particles(name: str) -> bool:
    """Whether the tracker of this name is a particle filter."""
    return split_name(name).method not in BASELINES


def name_for(project: Project, method: str, preset: str) -> str:
    """The shortest name of this method with this preset, in this project."""
    if method in BASELINES or preset == project.setup.preset:
        return method
    return f"{method}@{preset}"


def shown_trackers(project: Project) -> list[str]:
    """The chosen trackers, and then any others that have results."""
    return list(dict.fromkeys([*project.setup.trackers, *project.tracker_names()]))


def set_trackers(project: Project, names: Sequence[str]) -> None:
    """Run these trackers, and forget the results of those that are thereby dropped."""
    dropped = set(project.setup.trackers) - set(names)
    project.setup = project.setup.changed(trackers=tuple(dict.fromkeys(names)))
    remove_results(project, tuple(name for name in shown_trackers(project) if name not in dropped))


def presets_in_use(project: Project) -> list[str]:
    """Those of the chosen particle filters, each once."""
    setup = project.setup
    filters = filter(has_particles, setup.trackers)
    return list(dict.fromkeys(split_name(name).preset or setup.preset for name in filters))


def expected_seconds(project: Project) -> float:
    """Roughly how long the chosen trackers will take over the range, on a laptop."""
    first, last = project.frame_range
    tracked = (each for each in project.targets if each.starts and not each.locked)
    lifetimes = [each.lifetime or (first, last) for each in tracked] or [(first, last)]
    frames = sum(max(min(end, last) + 1 - max(start, first), 0) for start, end in lifetimes)
    return (
        frames
        / project.setup.step
        * sum(spec.engine.seconds_a_frame for spec in project.setup.specs())
    )


def set_preset(project: Project, preset: str) -> None:
    """Put every chosen tracker on this preset. Results of another stay, out of date.

    Of two rows of one method, the one that is already on the preset is kept, or else the first.
    """
    setup = project.setup
    kept: dict[str, str] = {}  # the present names, by method
    for name in setup.trackers:
        method, own_preset = split_name(name)
        if method not in kept or (own_preset or setup.preset) == preset:
            kept[method] = name
    set_trackers(project, list(kept.values()))
    _rename(project, {name: method for method, name in kept.items() if name != method})
    project.setup = project.setup.changed(preset=preset)


def has_rivals(project: Project) -> bool:
    """Whether the chapter's four are all chosen, on the shared preset."""
    return set(CHAPTER_TRACKERS) <= set(project.setup.trackers)


def add_rivals(project: Project) -> None:
    """Set up the chapter's four on the first tracker's preset. The measured tracker stays so."""
    if presets := presets_in_use(project):
        set_preset(project, presets[0])
    project.chosen_tracker = project.main_tracker
    set_trackers(project, [*CHAPTER_TRACKERS, *project.setup.trackers])


def _rename(project: Project, new_names: Mapping[str, str]) -> None:
    """The trackers keep their places, their results and their own settings."""

    def renamed(name: str) -> str:
        return new_names.get(name, name)

    settings = {}
    for key, value in project.setup.settings.items():
        owner, dot, setting = key.rpartition(".")
        if owner not in new_names.values():
            settings[renamed(owner) + dot + setting] = value
    trackers = tuple(map(renamed, project.setup.trackers))
    project.setup = project.setup.changed(trackers=trackers, settings=settings)
    project.trajectories = {
        (target_id, renamed(name)): trajectory
        for (target_id, name), trajectory in project.trajectories.items()
    }
    if project.chosen_tracker:
        project.chosen_tracker = renamed(project.chosen_tracker)
