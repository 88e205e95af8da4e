"""`swarmtrack batch`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.files import check_writable, make_folder
from tracker.base.settings import require_known
from tracker.cli import options
from tracker.cli.console import warn, with_progress
from tracker.tracking.registry import DEFAULT_PRESET


def batch(
    manifest: Annotated[
        Path,
        typer.Argument(metavar="MANIFEST", help="CSV: video,x,y,width,height; also frame, target."),
    ],
    out: options.Folder,
    tracker: options.Trackers = None,
    preset: options.Preset = None,
    particles: options.Particles = None,
    seed: options.Seed = 0,
    assignments: options.Assignments = None,
    both_ways: options.BothWays = False,
    step: options.Step = 1,
    table_format: options.Format = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Track a list of videos unattended. Run it again to resume. Exits with 1 if any failed."""
    from tracker.batch.manifest import read_manifest
    from tracker.batch.running import SUMMARY, Batch
    from tracker.formats.formats import FORMATS
    from tracker.parallel.workers import open_workers

    setup = options.setup_of(tracker, preset, seed, particles, assignments)
    setup = setup.changed(direction="both" if both_ways else "forwards", step=step)
    table_format = table_format or "csv"
    require_known(table_format, FORMATS, "format")
    if FORMATS[table_format].one_track and len(setup.trackers) > 1:
        raise InputError(f"A {table_format} file holds one track; run a batch for each tracker.")
    has_fallen_back = preset is None and setup.preset != DEFAULT_PRESET
    note = f"Tracked with {setup.preset}, for want of {DEFAULT_PRESET}'s model."
    work = Batch(read_manifest(manifest), setup, table_format, out, note if has_fallen_back else "")
    make_folder(out)
    check_writable(out / SUMMARY, manifest)

    reports = []
    with open_workers(jobs, scheduler) as workers:
        try:
            for report in with_progress(work.run(workers), len(work.entries), "Tracking"):
                reports.append(report)
                if report.message:
                    warn(f"{report.entry.listed}: {report.message}")
        finally:
            if reports:
                work.write_summary(reports)
    counts = Counter(report.status for report in reports)
    tally = f"{counts['done']} tracked, {counts['unchanged']} unchanged, {counts['failed']} failed"
    print(f"{tally}; see {out / SUMMARY}")
    raise typer.Exit(1 if counts["failed"] else 0)
