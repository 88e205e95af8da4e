"""`swarmtrack batch`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.cli import options
from tracker.cli.console import warn, with_progress
from tracker.project.parts import Setup
from tracker.tracking.registry import DEFAULT_PRESET

_LIKE = "Use this project's trackers, calibration, zones and fits, and measure every video."
# Without defaults, so that a flag which is given can be told from one which is not.
_Seed = Annotated[
    int | None, options.option("--seed", "S", "The same seed gives the same result.", min=0)
]
_Step = Annotated[
    int | None, options.option("--step", "N", "Track every Nth frame.", "Frames", min=1)
]


def batch(
    manifest: Annotated[
        Path,
        typer.Argument(metavar="MANIFEST", help="CSV: video,x,y,width,height; also frame, target."),
    ],
    out: options.Folder,
    like: Annotated[Path | None, options.option("--like", "PROJECT", _LIKE)] = None,
    tracker: options.Trackers = None,
    preset: options.Preset = None,
    particles: options.Particles = None,
    seed: _Seed = None,
    assignments: options.Assignments = None,
    both_ways: options.BothWays = False,
    step: _Step = None,
    table_format: options.Format = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Track a list of videos unattended. Run it again to resume. Exits with 1 if any failed."""
    from tracker.batch.manifest import read_manifest
    from tracker.batch.running import SUMMARY, Batch
    from tracker.formats.formats import FORMATS
    from tracker.measurement.rig import Rig
    from tracker.parallel.workers import open_workers
    from tracker.project.files.storage import load_project

    rig = Rig.of(load_project(like)) if like else None
    usual = rig.setup if rig else Setup()
    preset = preset or (usual.preset if rig else None)
    names, seed = tracker or list(usual.trackers), usual.seed if seed is None else seed
    given = options.setup_of(names, preset, seed, particles, assignments)
    setup = given.changed(
        settings=_overridden(usual.settings, given.settings),
        direction="both" if both_ways else usual.direction,
        step=step or usual.step,
    )
    rig = rig and rig.changed(setup=setup)
    table_format = table_format or "csv"
    require_known(table_format, FORMATS, "format")
    is_one_chosen = rig and rig.chosen_tracker in setup.trackers
    if FORMATS[table_format].one_track and len(setup.trackers) > 1 and not is_one_chosen:
        raise InputError(f"A {table_format} file holds one track; run a batch for each tracker.")
    note = ""
    if preset is None and setup.preset != DEFAULT_PRESET:
        note = f"Tracked with {setup.preset}, for want of {DEFAULT_PRESET}'s model."
    inputs = (manifest, like) if like else (manifest,)
    work = Batch(read_manifest(manifest), setup, table_format, out, note, rig, inputs)
    work.check()

    reports = []
    with open_workers(jobs, scheduler) as workers:
        try:
            for report in with_progress(work.run(workers), len(work.entries), "Tracking"):
                reports.append(report)
                if report.message:
                    warn(f"{report.entry.listed}: {report.message}")
        finally:
            if reports:
                warn(*work.write_tables(reports))
    counts = Counter(report.status for report in reports)
    tally = f"{counts['done']} tracked, {counts['unchanged']} unchanged, {counts['failed']} failed"
    print(f"{tally}; see {', '.join([str(out / SUMMARY), *work.tables])}")
    raise typer.Exit(1 if counts["failed"] else 0)


def _overridden(settings: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A `KEY` that is given also wins over the project's `NAME.KEY`."""
    kept = {key: value for key, value in settings.items() if key.rpartition(".")[2] not in given}
    return kept | given
