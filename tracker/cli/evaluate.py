"""`swarmtrack evaluate`."""

import sys
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, make_folder
from tracker.cli import options
from tracker.cli.console import print_table, warn, with_progress
from tracker.evaluation.starts import Starts

if TYPE_CHECKING:
    from tracker.evaluation.summaries import Summary
    from tracker.project.sweeps import Entrant, Sweep


def evaluate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Sequences with ground truth.")],
    out: options.Folder,
    tracker: options.Trackers = None,
    preset: options.Preset = None,
    particles: options.Particles = None,
    starts: Annotated[
        Starts,
        typer.Option(help="One run from the first true box, or the mean of up to four short runs."),
    ] = Starts.FIRST,
    seeds: Annotated[
        int, typer.Option(metavar="K", min=1, max=1000, help="Repeat with seeds 0 to K − 1.")
    ] = 1,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2,…", help="Repeat the comparison for each value."),
    ] = None,
    equal_cost: Annotated[
        bool | None,
        typer.Option(
            help="Add a plain filter with as many evaluations as the hybrids.",
            show_default="with --seeds or --vary",
        ),
    ] = None,
    assignments: options.Assignments = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Score trackers against ground truth, by OTB's one-pass protocol or from several starts."""
    from tracker.evaluation.passes import run_passes
    from tracker.evaluation.report import REPORT_FILES, write_report
    from tracker.evaluation.sequences import find_sequences
    from tracker.evaluation.summaries import batches_for, summarise
    from tracker.parallel.workers import open_workers
    from tracker.project.sweeps import controls_for, entrants_of

    setup = options.setup_of(tracker, preset, 0, particles, assignments)
    entrants = entrants_of(setup, _sweep_of(vary))
    for spec in setup.specs():
        spec.build()  # an unavailable tracker is refused now
    sequences = find_sequences(folder)
    for sequence in sequences:
        sequence.check(starts)
    make_folder(out)
    check_all_writable(out / name for name in REPORT_FILES)
    is_repeated = seeds > 1 or bool(vary)

    with open_workers(jobs, scheduler) as workers:

        def run(entrants: list["Entrant"], title: str, with_corrections: bool) -> list["Summary"]:
            batches = batches_for(entrants, seeds, sequences, None if scheduler else jobs)
            results = workers.run(
                run_passes, ((*each, with_corrections, starts) for each in batches)
            )
            passes = chain.from_iterable(with_progress(results, len(batches), title))
            return summarise(entrants, seeds, passes)

        summaries = run(entrants, "Evaluating", with_corrections=True)
        if is_repeated if equal_cost is None else equal_cost:
            controls = controls_for({each.entrant: each.evaluations for each in summaries})
            summaries += run(controls, "At equal cost", with_corrections=False)
    warn(*dict.fromkeys(text for own in summaries for each in own.passes for text in each.warnings))
    write_report(summaries, starts, out)
    _print(summaries, out)


def _sweep_of(vary: list[str] | None) -> "Sweep | None":
    from tracker.project.sweeps import Sweep

    if not vary:
        return None
    if len(vary) > 1:
        raise InputError("Only one setting can vary at a time; give --vary once, and --set others.")
    key, equals, values = vary[0].partition("=")
    if not (equals and key.strip()):
        raise InputError(
            f"--vary {vary[0]} lacks a key or values; write it as particles=13,52,208."
        )
    return Sweep.parse(key, values)


def _print(summaries: list["Summary"], out: Path) -> None:
    """The figures, and then what can be said of their differences. Times go to standard error."""
    from tracker.evaluation.report import COLUMNS, printed_gains, printed_row
    from tracker.evaluation.summaries import standings_of

    chosen = {
        f"{each.name} {each.entrant.setting}".strip(): each
        for each in summaries
        if not each.entrant.is_control
    }
    print_table(
        ["Tracker", *(column.title for column in COLUMNS.values())],
        ([name, *printed_row(summary.overall)] for name, summary in chosen.items()),
    )
    standings = standings_of(summaries)
    count = len(summaries[0].aucs)
    if count > 1 or len(summaries) > len(chosen):
        print(f"\nOver {count} {standings.unit}{'s' if count > 1 else ''}:")
        for header, rows in (standings.shown_means(with_times=False), printed_gains(standings)):
            if rows:
                print_table(header, (cells for _, cells in rows))
                print()
    if standings.differences():
        print(*standings.verdicts(), sep="\n")
    speeds = ", ".join(f"{name} {summary.fps:.0f}" for name, summary in chosen.items())
    print(f"Frames a second: {speeds}. The report is in {out}.", file=sys.stderr)
