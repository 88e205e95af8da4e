"""Getting back the particles of chosen frames, which a project holds only for its latest ones."""

from collections.abc import Collection, Generator
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.inspecting import Progress
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import Details, with_status
from tracker.running.legs import Leg, frames_to_visit
from tracker.tracking.estimate import Estimate, Status
from tracker.video.source import Video

Key = tuple[int, str, int]  # a target's id, a tracker's name and a frame

_LIMIT_BYTES = 2**28


class _Chosen(Details):
    """It adds to other details, and knows which of the wanted rows it has yet to be given."""

    def __init__(self, others: Details, wanted: dict[Key, Array]) -> None:
        super().__init__(_LIMIT_BYTES)
        self._others = others
        self.missing = {key: row for key, row in wanted.items() if not others.get(key, row)}

    def get(self, key: object, row: Array) -> Estimate | None:
        return super().get(key, row) or self._others.get(key, row)

    def put(self, key: Any, row: Array, estimate: Estimate) -> None:
        if key in self.missing:
            super().put(key, row, estimate)
            if self.get(key, self.missing[key]):
                del self.missing[key]


def lacking_particles(project: Project, frames: Collection[int]) -> list[Key]:
    """The results on these frames that had particles, and no longer have them."""
    rows = _rows_with_particles(project, frames)
    return [key for key, row in rows.items() if project.details.get(key, row) is None]


def with_particles(
    video: Video, project: Project, frames: Collection[int]
) -> Generator[Progress, None, Project]:
    """Return a view of the project that holds those particles, tracking again as far as it must.

    Each tracker runs on the settings that made its results. Where it does not arrive at the same
    result, as after a correction that was not tracked again, the particles stay lacking.
    """
    chosen = _Chosen(project.details, _rows_with_particles(project, frames))
    if not chosen.missing:
        return project
    # Looking changes nothing, so a locked target can be tracked too.
    unlocked = tuple(each.changed(locked=False) for each in project.targets)
    scratch = replace(project, targets=unlocked, origins=[], trajectories={}, details=chosen)
    origins = {name: int(row["origin"]) for (_, name, _), row in chosen.missing.items()}
    legs = [leg for name, at in origins.items() for leg in _legs_as_run(project, scratch, name, at)]
    if legs:
        total = frames_to_visit(legs)
        with closing(run_legs(video, scratch, legs)) as results:
            for done, _ in enumerate(results, start=1):
                yield Progress(done, total)
                if not chosen.missing:
                    break
    return replace(project, details=chosen)


def _rows_with_particles(project: Project, frames: Collection[int]) -> dict[Key, Array]:
    rows = {
        (target.id, tracker, frame): trajectory.row(frame)
        for target, tracker, trajectory in project.tracks()
        for frame in frames
        if not target.hidden
    }
    return {
        key: row
        for key, row in rows.items()
        if not (np.isnan(row["ess"]) or with_status(row, Status.MANUAL))
    }


def _legs_as_run(project: Project, scratch: Project, tracker: str, place: int) -> list[Leg]:
    """Over the whole video and both ways, since the range and the direction are not recorded."""
    values = dict(project.origins[place].values) if place >= 0 else {}
    run = {key: values.pop(key) for key in ("preset", "seed", "step") if key in values}
    with suppress(InputError):  # such as a setting that this release refuses
        setup = project.setup.changed(
            trackers=(tracker,), settings=values, direction="both", range=None, **run
        )
        return plan_all(replace(scratch, setup=setup))
    return []
