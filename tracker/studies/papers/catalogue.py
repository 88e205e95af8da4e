"""Each paper's tables, with the values that it prints, and its figures."""

import csv
from pathlib import Path

import numpy as np

from tracker.base.assets import ASSETS
from tracker.base.figures import saved_figure
from tracker.simulation.method_spec import MethodSpec
from tracker.simulation.methods import METHODS
from tracker.studies.monte_carlo import Study
from tracker.studies.papers import chapter
from tracker.studies.papers.tables import Cell, Paper, Rows, Table
from tracker.studies.run_plots import draw_run

KLAMARGIAS_PRINTED = ASSETS / "klamargias_printed.csv"
_JING = ("ekf", "ukf", "pf", "pf-ekf", "upf", "upf-pso", "pf-mcmc", "pf-ekf-mcmc")
_MA = ("pf", "pf-ga", "pf-pso-full", "pf-immune")
_ZHAO = (
    [("pf", 1000, 0.14298), ("rbpf", 500, 0.019902), ("rbpf-pso", 20, 0.015079)],
    [("pf", 1000, 0.11154), ("rbpf", 200, 0.23974), ("rbpf-pso", 10, 0.087333)],
)


def _cells(
    benchmark: str, methods: tuple[str, ...], particles: int, *printed: float | None
) -> list[Cell]:
    return [
        Cell(benchmark, name, particles, value)
        for name, value in zip(methods, printed, strict=True)
    ]


def _run_figure(path: Path, study: Study, steps: slice = slice(None)) -> None:
    with saved_figure(path, (10, 4.5)) as figure:
        draw_run(figure.add_subplot(title=f"{study.name}: one run"), study, steps)


def _klamargias_tables() -> list[Table]:
    tables = {count: Table(f"Table {n}: {count} particles", []) for n, count in ((2, 20), (3, 50))}
    for row in csv.DictReader(KLAMARGIAS_PRINTED.read_text().splitlines()):
        count = int(row.pop("particles"))
        noise = {key: float(row.pop(key)) for key in ("q", "r")}
        cells = tables[count].cells
        cells.append(Cell("multiplicative", "pf", count, float(row.pop("pf")), noise))
        for alpha, printed in row.items():
            settings = noise | {"alpha": float(alpha)}
            cells.append(Cell("multiplicative", "pf-pso-cwa", count, float(printed), settings))
    return list(tables.values())


def _klamargias_figures(folder: Path, seed: int, rows: Rows) -> None:
    """The paper has no figure; this one shows its tables at a glance."""
    with saved_figure(folder / "printed_and_measured.png", (5.5, 5.5)) as figure:
        axes = figure.add_subplot(xlabel="Printed error", ylabel="Measured error", aspect=1)
        for name in ("pf", "pf-pso-cwa"):
            printed = [row["printed"] for row in rows if row["method"] == name]
            measured = [row["measured"] for row in rows if row["method"] == name]
            method = METHODS[name]
            axes.scatter(printed, measured, s=14, color=method.colour, label=method.label)
        axes.axline((1, 1), slope=1, color="black", lw=0.8)
        axes.legend()


def _jing_tables() -> list[Table]:
    switch = (0.6975, 0.3234, 0.18001, 0.1426, 0.1239, 0.0268, None, None)
    cosine = (0.3375, 0.2347, 0.2301, 0.3181, 0.2339, 0.0968, None, None)
    return [
        Table("Table 1: benchmark 1", _cells("gamma-switch", _JING, 200, *switch)),
        Table("Table 2: benchmark 2", _cells("gamma-cosine", _JING, 200, *cosine)),
    ]


def _jing_figures(folder: Path, seed: int, rows: Rows) -> None:
    for number, name in enumerate(("gamma-switch", "gamma-cosine"), start=1):
        _run_figure(folder / f"figure_{number}.png", Study.of(name, _JING[:6], seed=seed))


def _ma_tables() -> list[Table]:
    errors = _cells("growth", _MA, 150, 4.452, 4.137, 3.996, 3.398)
    errors += _cells("steps", _MA, 40, 1.025, 0.425, 0.3764, 0.3559)
    return [
        Table("Table 1: error", errors),
        Table(
            "Table 2: effective sample size",
            _cells("growth", _MA, 150, 44.3, 99, 115.7, 122.1),
            "ess_mean",
        ),
        Table(
            "Table 3: effective sample size",
            _cells("steps", _MA, 40, 9.8, 30.7, 32.9, 37.8),
            "ess_mean",
        ),
    ]


def _ma_figures(folder: Path, seed: int, rows: Rows) -> None:
    """Its figures 1 and 2 are sketches, with no data behind them."""
    compared = Study.of("growth", ("pf", "pf-pso-full", "pf-immune"), seed=seed)
    _run_figure(folder / "figure_3.png", compared, slice(39, 70))
    _run_figure(folder / "figure_4.png", Study.of("growth", ["pf-immune"], seed=seed))
    steps = Study.of("steps", ("pf", "pf-immune"), seed=seed)
    _run_figure(folder / "figure_5.png", steps)
    for number, method in enumerate(steps.methods, start=6):
        states = list(steps.filter(method, steps.data(0, 1)))[14].survivors.states[0, :, 0]
        title = f"{method.name} at step 15: {len(np.unique(states))} distinct particles"
        with saved_figure(folder / f"figure_{number}.png", (6, 4)) as figure:
            figure.add_subplot(title=title, xlabel="Particle", ylabel="x").plot(states, "o")


def _zhao_tables() -> list[Table]:
    return [
        Table(f"Table {number}", [Cell("bearings", *row) for row in table])
        for number, table in enumerate(_ZHAO, start=1)
    ]


def _zhao_figures(folder: Path, seed: int, rows: Rows) -> None:
    for number, table in enumerate(_ZHAO, start=1):
        methods = tuple(MethodSpec(name, particles) for name, particles, _ in table)
        study = Study("bearings", Study.of("bearings").benchmark, methods, seed=seed)
        _run_figure(folder / f"figure_{number}.png", study)


PAPERS = {
    "klamargias": Paper(
        'Klamargias, Parsopoulos, Alevizos and Vrahatis, "Particle Filtering with Particle Swarm '
        'Optimization in Systems with Multiplicative Noise", GECCO 2008',
        100,
        _klamargias_tables,
        _klamargias_figures,
    ),
    "chapter": Paper(
        '"Particle Filter", a chapter that names no author or venue',
        1,
        chapter.tables,
        chapter.draw,
    ),
    "jing": Paper(
        'Jing, Zhao, Song and Liu, "Particle Filtering Optimized by Swarm Intelligence Algorithm", '
        "Journal of Intelligent Learning Systems and Applications, 2010",
        50,  # it says both 50 and 100; the fewer allow its figures more spread
        _jing_tables,
        _jing_figures,
    ),
    "ma": Paper(
        'Ma, Zhang, Lu and Li, "Research of Particle Filter Based on Immune Particle Swarm '
        'Optimization", Information Technology Journal',
        10,
        _ma_tables,
        _ma_figures,
    ),
    "zhao": Paper(
        'Zhao, Feng, Lin and others, "Improved Rao-Blackwellized Particle Filter by Particle Swarm '
        'Optimization", Journal of Applied Mathematics, 2013',
        1,  # it gives no number, and its figures vary as single runs do
        _zhao_tables,
        _zhao_figures,
    ),
}
