"""`swarmtrack filter`."""

import csv
import io
import sys
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tracker.base.errors import InputError
from tracker.base.files import check_writable, write_text
from tracker.base.text import as_cell, parse_number, refuse_unclear
from tracker.cli import options
from tracker.cli.console import warn, with_progress

if TYPE_CHECKING:
    from tracker.simulation.library.series import Filtered


class EmptyRows(StrEnum):
    """What an empty row of the table is."""

    MISSING = "missing"
    SKIP = "skip"


def filter_(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL.py[:NAME]", help="A Python file with the model. It is code, and is run."
        ),
    ],
    observations: Annotated[
        Path, typer.Argument(metavar="OBSERVATIONS.csv", help="A table with a row for each step.")
    ],
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A heading, or a number from 1; repeat for more.",
            show_default="all but times and dates",
        ),
    ] = None,
    empty_rows: Annotated[
        EmptyRows | None, typer.Option(help="Whether an empty row is a step with no observation.")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An argument of the model's class; repeatable."),
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="See docs/simulations.md.")] = "pf",
    particles: Annotated[int, typer.Option(metavar="N", help="The number of particles.")] = 1000,
    assignments: options.Assignments = None,
    seed: options.Seed = 0,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Also estimate each state from all the observations.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The CSV.", show_default="standard output")
    ] = None,
) -> None:
    """Filter a table of observations with a model of your own."""
    from tracker.simulation.library.model_file import ModelFile
    from tracker.simulation.library.observation_file import read_series
    from tracker.simulation.library.series import run_filter
    from tracker.simulation.method_spec import MethodSpec

    # Everything that can be refused is, before any of the file's code runs.
    settings = options.parse_assignments(assignments)
    MethodSpec(method, particles, settings).require_within_limit()
    parameters = _parameters(parameter or [])
    source = ModelFile.parse(model)
    series = read_series(observations, column or [], empty_rows.value if empty_rows else None)
    if out:
        check_writable(out, source.path, observations)

    readings = series.values[:, 0] if len(series.names) == 1 else series.values
    with source.loaded(parameters) as built:
        steps = with_progress(readings, len(readings), "Filtering")
        result = run_filter(built, steps, method, particles, seed, smooth=smooth, **settings)

    table = _as_csv(result, series.labels)
    if out:
        write_text(out, table)
    else:
        print(table, end="")
    print(f"Filtered {len(readings)} steps of {', '.join(series.names)}.", file=sys.stderr)
    try:
        print(f"Log-evidence: {result.log_evidence:.4f}", file=sys.stderr)
    except InputError as refusal:
        warn(str(refusal))


def _parameters(assignments: list[str]) -> dict[str, Any]:
    """KEY=VALUE, where a value is a whole number, a number or else text."""
    parameters: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"{assignment!r} is not a parameter; write it as KEY=VALUE.")
        refuse_unclear([text])
        number = parse_number(text)
        parameters[key] = text if number is None else number
        with suppress(ValueError):
            parameters[key] = int(text)
    return parameters


def _as_csv(result: "Filtered", labels: dict[str, list[str]]) -> str:
    """A row for each step. The entries of the state are numbered from 0."""
    columns: dict[str, Any] = {"step": range(1, len(result.mean) + 1)}
    for heading, cells in labels.items():
        name = "given_step" if heading == "step" else heading
        columns[name] = [as_cell(cell) if parse_number(cell) is None else cell for cell in cells]
    for name in ("mean", "variance", "smoothed_mean", "smoothed_variance"):
        if (values := getattr(result, name)) is not None:
            columns |= {f"{name}_{entry}": own.tolist() for entry, own in enumerate(values.T)}
    columns["ess"] = result.ess.tolist()

    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return table.getvalue()
