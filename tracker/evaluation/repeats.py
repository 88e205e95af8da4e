"""Comparing a project's trackers over several seeds, on all the cores."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.threads import usable_cores
from tracker.evaluation.traces import Trace, dealt, fill, mean_of
from tracker.parallel.watched import WatchedWorkers, open_watched_workers
from tracker.project.files.storage import link_video
from tracker.project.kept_repeats import Comparison, Entry
from tracker.project.origin import Origin
from tracker.project.project import Project
from tracker.project.repeats.trial import Trial
from tracker.project.success import Errors
from tracker.project.sweeps import (
    Entrant,
    Sweep,
    controls_for,
    distinct_runs,
    entrants_of,
    is_hybrid,
)
from tracker.tracking.registry import TrackerSpec

_PILOT_FRAMES = 12  # over which the hybrids' evaluations are counted, to size the control
_MOST_POINTS = 1000  # of the error over time


class Progress(NamedTuple):
    """In frames, each counted once for every run."""

    done: int
    total: int  # 0 until it is known


class _Run(NamedTuple):
    """One tracker with one seed."""

    success: Array
    errors_px: Array  # for each of the trial's bins
    evaluations: float | None
    seconds: float | None  # for a frame
    failure: str | None


def compare(
    project: Project, trial: Trial, seeds: int, sweep: Sweep | None = None, cores: int | None = None
) -> Generator[Progress | Comparison, None, None]:
    """Yield the progress several times a second, and last the comparison. Closing it cancels it.

    The project is not changed. The result does not depend on `cores`, but for its times.
    """
    entrants = entrants_of(project.setup, sweep)
    if not entrants:
        raise InputError("There is nothing to compare; add a tracker with the + beside Trackers.")
    clip = Project(project.video_path, project.video, project.times_s)  # all that a worker needs
    with open_watched_workers(cores or usable_cores()) as workers:
        hybrids = [each for each in entrants if is_hybrid(each.spec.name)]
        legs = [replace(leg, frames=leg.frames[:_PILOT_FRAMES]) for leg in trial.legs]
        pilots = yield from _run(workers, clip, replace(trial, legs=legs), hybrids, 1, False)
        entrants += controls_for({each: own[0].evaluations for each, own in pilots.items()})
        runs = yield from _run(workers, clip, trial, entrants, seeds, True)
    yield Comparison(
        basis=trial.basis,
        seeds=seeds,
        sweep=sweep,
        frames=tuple(int(own[len(own) // 2]) for own in _bins(trial)),
        entries=tuple(_entry(each, runs[each], project.setup.step) for each in entrants),
    )


def _run(
    workers: WatchedWorkers,
    clip: Project,
    trial: Trial,
    entrants: list[Entrant],
    seeds: int,
    is_counted: bool,
) -> Generator[Progress, None, dict[Entrant, list[_Run]]]:
    specs = distinct_runs(entrants, seeds)
    batches = dealt(specs, workers.count)
    total = len(specs) * sum(len(leg.frames) for leg in trial.legs)
    jobs = workers.start(_run_batch, [(clip, trial, batch) for batch in batches])
    for done in jobs.progress():
        yield Progress(done, total) if is_counted else Progress(0, 0)
    runs = {
        spec.key: run
        for batch, results in zip(batches, jobs.results(), strict=True)
        for spec, run in zip(batch, results, strict=True)
    }
    return {each: [runs[spec.key] for spec in each.runs(seeds)] for each in entrants}


def _run_batch(
    clip: Project, trial: Trial, specs: Sequence[TrackerSpec]
) -> Generator[int, None, list[_Run]]:
    """On a worker, which decodes each frame once for all these runs."""
    traces = [[Trace(replace(leg, spec=spec)) for leg in trial.legs] for spec in specs]
    with link_video(clip) as video:
        yield from fill(video, [trace for own in traces for trace in own])
    return [_scored(trial, own) for own in traces]


def _scored(trial: Trial, traces: list[Trace]) -> _Run:
    truth = trial.reference.boxes
    errors = Errors.of(np.full_like(truth, np.nan), truth)  # as for a tracker that gives no box
    for trace in traces:
        frames = trace.leg.frames
        errors.overlap[frames], errors.distance_px[frames] = Errors.of(trace.boxes, truth[frames])
    return _Run(
        errors.success,
        np.array([errors.distance_px[frames].mean() for frames in _bins(trial)]),
        mean_of([count for trace in traces for count in trace.evaluations]),
        mean_of([seconds for trace in traces for seconds in trace.seconds]),
        next((trace.failure for trace in traces if trace.failure), None),
    )


def _bins(trial: Trial) -> list[Array]:
    """The scored frames, in groups that each give one point of the error over time."""
    frames = trial.scored_frames
    return np.array_split(frames, min(len(frames), _MOST_POINTS))


def _entry(entrant: Entrant, runs: list[_Run], step: int) -> Entry:
    errors_px = np.mean([run.errors_px for run in runs], axis=0).round(2)
    return Entry(
        tracker=entrant.spec.name,
        setting=entrant.setting,
        is_control=entrant.is_control,
        origin=Origin.of(entrant.spec, step),
        auc=tuple(round(float(run.success.mean()), 6) for run in runs),
        success=np.mean([run.success for run in runs], axis=0).round(6).tolist(),
        evaluations=_mean(run.evaluations for run in runs),
        ms=_mean(run.seconds and 1000 * run.seconds for run in runs),
        errors_px=tuple(None if np.isnan(error) else error for error in errors_px.tolist()),
        failure=next((run.failure for run in runs if run.failure), None),
    )


def _mean(figures: Iterable[float | None]) -> float | None:
    mean = mean_of([figure for figure in figures if figure is not None])
    return mean and round(mean, 3)
