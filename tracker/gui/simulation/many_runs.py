"""A Monte Carlo comparison, with its table and error plots."""

from collections.abc import Callable, Generator

import numpy as np
from PySide6.QtWidgets import QProgressBar, QWidget

from tracker.base.files import make_folder
from tracker.base.limits import MAX_RUNS
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.inputs import NumberBox
from tracker.gui.common.plot import Plot
from tracker.gui.common.table import Table
from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.theme import readable
from tracker.gui.common.widgets import button, column, commit_typing, label, row
from tracker.parallel.workers import Workers
from tracker.simulation.methods import METHODS
from tracker.studies.error_plots import cumulative, needs_log_scale
from tracker.studies.monte_carlo import Chunk, Study
from tracker.studies.report import (
    MethodResult,
    Row,
    caveats,
    collect,
    shown,
    summary_rows,
    write_study,
)


class ManyRuns(QWidget):
    """Runs the chosen methods on many simulated runs, and shows and exports their errors."""

    def __init__(self, study_of: Callable[[int], Study], banner: Banner) -> None:
        super().__init__()
        self._study_of = study_of
        self._banner = banner
        self.task: Task | None = None
        self.result: tuple[Study, list[MethodResult]] | None = None
        self.runs = NumberBox(1, MAX_RUNS)
        self.runs.setValue(100)
        self.runs.setSuffix(" runs")
        self.start = button("Compare", self._start, "play", primary=True)
        self.cancel = button("Cancel", self.stop, "stop")
        self.export = button("Export…", self._export, "export")
        self.progress = QProgressBar()
        self.table = Table()
        self._caption = label(role="muted", wrap=True)
        self.over_time = Plot("Step", "RMS error over the runs")
        self.spread = Plot("A run's error", "Share of runs at or below it")
        self._writer = LatestRequestWorker()
        self._writer.finished.connect(banner.notice)
        self._writer.failed.connect(banner.error)
        controls = row(self.runs, self.start, self.cancel, self.progress, self.export)
        layout = column(
            controls, self._caption, self.table, row(self.over_time, self.spread), margin=6
        )
        layout.setStretch(2, 2)
        layout.setStretch(3, 3)
        self.setLayout(layout)
        self.clear()

    def clear(self) -> None:
        """Stop, and forget the results."""
        self.result = None
        self.stop()
        self._caption.setText("Press Compare: every method filters the same simulated runs.")
        self.table.show_rows([], [])
        self.over_time.clear()
        self.spread.clear()

    def stop(self) -> None:
        """Cancel a comparison that is under way."""
        if self.task:
            self.task.cancel()
        self.task = None
        self.progress.reset()
        self._enable()

    def _enable(self) -> None:
        self.start.setEnabled(not self.task)
        self.cancel.setEnabled(bool(self.task))
        self.export.setEnabled(bool(self.result))

    def _start(self) -> None:
        commit_typing()
        with self._banner.catching():
            study = self._study_of(self.runs.value())

            def steps() -> Generator[object, None, None]:
                chunks: list[Chunk] = []
                for chunk in study.run(Workers()):
                    chunks.append(chunk)
                    yield len(chunks)
                results = collect(study, chunks)
                yield study, results, summary_rows(study, results)

            self.progress.setRange(0, len(study.chunks()))
            self.progress.setValue(0)
            if not self.result:
                self._caption.setText("The table appears when every method has finished.")
            self.task = Task(steps)
            self.task.produced.connect(
                lambda item: (
                    self.progress.setValue(item) if isinstance(item, int) else self._show(*item)
                )
            )
            self.task.ended.connect(self._finish)
            self.task.start()
            self._enable()

    def _finish(self, error: str) -> None:
        self.stop()
        if error:
            self._banner.error(error)

    def _show(self, study: Study, results: list[MethodResult], rows: list[Row]) -> None:
        self.result = study, results
        about = f"{study.name}: {study.runs} runs, seed {study.seed}. Evals are likelihoods a step."
        self._caption.setText(" ".join([about, *caveats(study)]))
        header, cells = shown([each | {"method": METHODS[each["method"]].label} for each in rows])
        colours = [own.method.row.colour for own in results]
        self.table.show_rows(header, list(zip(colours, cells, strict=True)))
        self.over_time.clear()
        self.spread.clear()
        self.over_time.setLogMode(y=needs_log_scale([own.rms_by_step for own in results]))
        self.spread.setLogMode(x=needs_log_scale([own.errors for own in results]))
        for own, colour in zip(results, colours, strict=True):
            self.over_time.line(np.arange(study.benchmark.steps) + 1, own.rms_by_step, colour)
            errors, shares = cumulative(own.errors)
            self.spread.line(errors, shares, colour)
            # The line to the worst run lies along the top edge, where it would be overlooked.
            self.spread.line(
                errors[-1:],
                shares[-1:],
                colour,
                symbol="o",
                symbolSize=7,
                symbolBrush=readable(colour),
                symbolPen=None,
            )

    def _export(self) -> None:
        if self.result and (
            parent := dialogs.choose_folder(self, "Where to put the results' folder")
        ):
            study, results = self.result
            names = (parent / f"{study.name}-{number}" for number in range(1, 10_000))
            folder = next(name for name in names if not name.exists())

            def write() -> str:
                make_folder(folder)
                write_study(study, results, folder)
                return f"Wrote the tables and plots in {folder}."

            self._writer.request(write)
