"""What `track`, `export` and `import` print about their results."""

from dataclasses import replace
from itertools import groupby

from tracker.cli.console import print_table
from tracker.evaluation.whole_run import summarise_run
from tracker.measurement.disagreement import disagreements
from tracker.measurement.fits import Fit
from tracker.measurement.zones import zone_times
from tracker.project.project import Project
from tracker.tracking.estimate import Status


def print_summary(project: Project, in_full: bool) -> None:
    """The frames of each status. `in_full` adds times, scores and where the trackers disagree."""
    header = ["Frames", *Status]
    is_scored = in_full and project.truth is not None
    if in_full:
        header += ["seconds", "ms a frame"]
    if is_scored:
        header.append("AUC")
    rows = []
    for track, frames, seconds, ms_per_frame, score in summarise_run(project):
        row = [f"{track.target.name}: {track.tracker}", *map(str, frames.values())]
        if in_full:
            row += [f"{seconds:.2f}", "–" if ms_per_frame is None else f"{ms_per_frame:.1f}"]
        if is_scored:
            row.append(f"{score.auc:.3f}" if score else "–")
        rows.append(row)
    print_table(header, rows)
    if in_full:
        _print_disagreements(project)


def _print_disagreements(project: Project) -> None:
    for target, group in groupby(project.tracks(), lambda track: track.target):
        tracks = list(group)
        found = disagreements(replace(project.only(tracks), targets=(target,)), target.id)
        for _, span, worst_frame, overlap in found:
            print(
                f"The trackers disagree about {target.name} on {span}, "
                f"most at frame {worst_frame} (IoU {overlap:.2f})."
            )
        if not found and len(tracks) > 1:
            print(f"The trackers agree about {target.name} throughout.")


def print_zone_times(project: Project) -> None:
    rows = [
        [f"{target.name} in {zone.name}", f"{seconds:.3f}", f"{share:.1%}", str(len(visits))]
        for zone, target, seconds, share, visits in zone_times(project)
    ]
    if rows:
        print_table(["Zones", "seconds", "share", "visits"], rows)


def print_fit(fit: Fit) -> None:
    print(f"{fit.curve.name}, {fit.span} ({len(fit.times_s)} samples): {fit.equation}")
    for coefficient in fit.coefficients:
        print(f"  {coefficient.meaning} {coefficient.symbol} = {coefficient}")
    print(f"  root mean square residual = {fit.rms:.3g} {fit.curve.unit}")
    if fit.caution:
        print(f"  {fit.caution}")
