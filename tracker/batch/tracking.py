"""A worker's job: the lines of one video, tracked together and measured as `track` does."""

import io
from collections import deque
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.base.errors import InputError
from tracker.batch.manifest import Entry
from tracker.formats.collected import Measured, cautions, measure
from tracker.formats.formats import FORMATS, Format
from tracker.measurement import survey
from tracker.measurement.lens import lens_of
from tracker.measurement.rig import Rig, first_box_frame
from tracker.measurement.steadying import homographies_onto, reference_frame
from tracker.project import edits
from tracker.project.camera_path import UNTOLD, CameraPath
from tracker.project.cuts import find_all_cuts
from tracker.project.parts import Setup, Target
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.tracking.fallback import require_models
from tracker.video.opening import open_video
from tracker.video.source import Video


class Result(NamedTuple):
    """Of one line."""

    data: bytes | None  # the exported file; None if it failed
    message: str  # any warnings, or why it failed
    measured: Measured | None = None  # only with a rig


def track_together(
    entries: list[Entry], due: Collection[Entry], setup: Setup, rig: Rig | None, table_format: str
) -> dict[Entry, Result]:
    """The results of those that are `due`. The entries have one video, and distinct targets."""
    results: dict[Entry, Result] = {}
    try:
        require_models(setup.specs())  # a cluster's worker may lack what the command's machine has
        with open_video(entries[0].video) as video:
            project = Project.of(video)
            project.setup = setup
            for entry in entries:
                try:
                    project = _with_target(project, entry)
                except InputError as error:
                    results[entry] = Result(None, str(error))
            if boxed := [entry for entry in due if entry not in results]:
                results |= _track(video, project, boxed, rig, FORMATS[table_format])
    except Exception as error:  # whatever one video does, the others go on
        failed = Result(None, str(error) if isinstance(error, InputError) else repr(error))
        results = dict.fromkeys(due, failed) | results
    return {entry: results[entry] for entry in due}


def _with_target(project: Project, entry: Entry) -> Project:
    assert entry.box
    project = project.copy()
    edits.set_keyframe(project, edits.add_target(project, entry.target), entry.frame, entry.box)
    return project


def _track(
    video: Video, project: Project, due: list[Entry], rig: Rig | None, form: Format
) -> dict[Entry, Result]:
    notes = rig.carry_to(project, first_box_frame(project) or 0) if rig else []
    if project.setup.step > 1:  # a run on every frame finds the cuts by itself
        deque(find_all_cuts(video, project), maxlen=0)
    for result in run_legs(video, project, plan_all(project)):
        notes += failures_in(result)
    if rig or form.measures:
        if survey.is_due(project):
            deque(survey.survey(video, project), maxlen=0)
        notes += cautions(project)
    message = " ".join(video.warnings + notes)
    measured = measure(project) if rig else {}
    project = _with_landmark_as_path(project)
    targets = {target.name: target for target in project.targets}
    return {
        entry: Result(
            _exported(project, targets[entry.target], form), message, measured.get(entry.target)
        )
        for entry in due
    }


def _with_landmark_as_path(project: Project) -> Project:
    """So that a target has the same measurements once the fixed point is taken away from it."""
    if project.calibration.landmark is None:
        return project
    frames = np.arange(project.frame_count)
    to_scene = homographies_onto(project, frames, reference_frame(project))
    if to_scene is None:
        to_scene = np.tile(np.eye(3), (len(frames), 1, 1))
    scenes = np.where(np.isfinite(to_scene).all(axis=(1, 2)), 0, UNTOLD)
    return replace(
        project,
        calibration=project.calibration.changed(landmark=None, camera="moving"),
        camera_path=CameraPath(0, scenes, to_scene, lens_of(project).curvature),
    )


def _exported(project: Project, target: Target, form: Format) -> bytes:
    """The file of this target alone."""
    fits = tuple(fit for fit in project.fits if fit.targets == (target.id,))
    own = replace(project.only(project.tracks(target.id)), targets=(target,), gauges=(), fits=fits)
    if own.chosen_tracker and not form.measures:
        own = own.only(own.main_tracks())
    file = io.BytesIO()
    form.write(own, file)
    return file.getvalue()
