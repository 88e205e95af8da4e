"""`swarmtrack simulate` and `swarmtrack reproduce`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker.base.files import check_writable, make_folder
from tracker.base.settings import require_known
from tracker.cli import options
from tracker.cli.console import print_table, warn, with_progress


def simulate(
    benchmark: Annotated[
        str,
        typer.Argument(
            metavar="BENCHMARK",
            help="growth, multiplicative, gamma-switch, gamma-cosine, steps, bearings, robot, "
            "radar or volatility.",
        ),
    ],
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeat to compare; docs/simulations.md lists them."),
    ] = None,
    particles: options.Particles = None,
    runs: Annotated[int, typer.Option(metavar="R", help="Monte Carlo runs.")] = 100,
    assignments: options.Assignments = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write CSV and plots.")
    ] = None,
) -> None:
    """Compare filters on a simulated benchmark."""
    from tracker.parallel.workers import open_workers
    from tracker.studies import report
    from tracker.studies.findings import TERMS, findings_of, swarm_form
    from tracker.studies.monte_carlo import Study

    settings = options.parse_assignments(assignments)
    _drop_swept_settings(benchmark, method, settings)
    study = Study.of(benchmark, method, particles, runs, seed, settings)
    if out:
        make_folder(out)
        check_writable(out / "summary.csv")
    with open_workers(jobs, scheduler) as workers:
        chunks = with_progress(study.run(workers), len(study.chunks()), "Simulating")
        results = report.collect(study, chunks)
    found = findings_of(study, results)
    warn(*report.caveats(study))
    if as_json:
        document = {
            "benchmark": benchmark,
            "settings": report.settings_of(study),
            "results": report.summary_rows(study, results),
            "pairs": report.pair_rows(results),
            "verdict": found.verdict,
        }
        print(json.dumps(document, indent=2))
    else:
        print_table(found.header, found.rows)
        print("", found.about, TERMS, "", *filter(None, [found.verdict, found.reason]), sep="\n")
        if "free" in map(swarm_form, study.methods):
            print("--set swarm=tethered keeps the swarms near the prediction.")
    if out:
        report.write_study(study, results, out)


def _drop_swept_settings(
    benchmark: str, methods: list[str] | None, settings: dict[str, Any]
) -> None:
    """A sweep over a paper's table gives its settings to every method in turn, so allow that."""
    from tracker.simulation.benchmarks import BENCHMARKS
    from tracker.simulation.method_spec import setting_names

    require_known(benchmark, BENCHMARKS, "benchmark")
    kind = BENCHMARKS[benchmark]
    known = {key for name in methods or kind.default_methods for key in setting_names(name)}
    for key in kind.swept_settings:
        if key in settings and key not in known:
            owners = [name for name in kind.default_methods if key in setting_names(name)]
            warn(
                f"{key}={settings.pop(key)} belongs to {', '.join(owners)}, and has no effect here."
            )


def reproduce(
    paper: Annotated[
        str,
        typer.Argument(
            metavar="PAPER", help="klamargias, chapter, jing, ma or zhao; or 000 to 004."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where it goes.", show_default="reproduce-PAPER"),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="R", help="Monte Carlo runs for each figure.")] = 100,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Regenerate a paper's tables and figures, the printed values beside the measured ones."""
    from tracker.parallel.workers import open_workers
    from tracker.studies.papers.catalogue import PAPERS
    from tracker.studies.papers.tables import Reproduction, as_text

    name = {f"{place:03}": name for place, name in enumerate(PAPERS)}.get(paper, paper.lower())
    require_known(name, PAPERS, "paper")
    work = Reproduction(PAPERS[name], runs, seed)
    out = out or Path(f"reproduce-{name}")
    make_folder(out)
    check_writable(out / "table.csv")
    with open_workers(jobs, scheduler) as workers:
        tables = work.tables(
            workers, lambda items, total: with_progress(items, total, "Simulating")
        )
    work.write(tables, out)
    print(work.paper.citation)
    for table, rows in tables:
        print(f"\n{table.title}")
        print_table(*as_text(rows))
    print(f"\nThe tables and figures are in {out}; docs/papers.md explains the columns.")
