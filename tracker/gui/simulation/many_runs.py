"""A Monte Carlo comparison, with its table and error plots."""

from collections.abc import Generator

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from tracker.base.errors import InputError
from tracker.base.files import make_folder
from tracker.base.limits import MAX_RUNS
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.inputs import NumberBox
from tracker.gui.common.plot import Plot
from tracker.gui.common.table import Table
from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.widgets import button, column, commit_typing, label, row
from tracker.gui.simulation.choices import Choices
from tracker.parallel.workers import Workers
from tracker.studies.error_plots import cumulative, needs_log_scale
from tracker.studies.findings import TERMS, Findings, findings_of, swarm_form
from tracker.studies.monte_carlo import Chunk, Study
from tracker.studies.report import MethodResult, caveats, collect, write_study

_MOST_ROWS = 8  # in view at once; the plots need the rest of the height
_OUT_OF_DATE = "These results are out of date: the set-up has changed since."
_FORMS_HELP = """A free swarm, as in the papers, climbs the likelihood alone.
A tethered one also pays for moving away from the prediction."""


class ManyRuns(QWidget):
    """Runs the chosen methods on many simulated runs, and shows and exports their errors."""

    def __init__(self, choices: Choices, banner: Banner) -> None:
        super().__init__()
        self._choices = choices
        self._banner = banner
        self.task: Task | None = None
        self.result: tuple[Study, list[MethodResult]] | None = None
        self._about: list[str] = []
        self.runs = NumberBox(1, MAX_RUNS)
        self.runs.setValue(100)
        self.runs.setSuffix(" runs")
        self.start = button("Compare", self._start, "play", primary=True)
        self.cancel = button("Cancel", self.stop, "stop")
        self.export = button("Export…", self._export, "export")
        self.progress = QProgressBar()
        self.table = Table()
        self.table.setAccessibleName("The methods' errors")
        self.table.setStyleSheet("QTableView::item { padding: 0 8px }")
        self.verdict = label(role="heading", wrap=True)
        self.verdict.setIndent(0)
        self.reason = label(wrap=True)
        self._caption = label(role="muted", wrap=True)
        for each in (self.verdict, self.reason, self._caption):
            each.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.other_form = button("", self._compare_the_other_form)
        self.other_form.setToolTip(_FORMS_HELP)
        self.stale = label(_OUT_OF_DATE, "muted")
        self.over_time = Plot("Step", "RMS error over the runs")
        self.spread = Plot("A run's error", "Share of runs at or below it")
        self.over_time.setAccessibleName("The error in each step")
        self.spread.setAccessibleName("The spread of the runs' errors")
        self._writer = LatestRequestWorker()
        self._writer.finished.connect(banner.notice)
        self._writer.failed.connect(banner.error)
        controls = row(
            self.runs,
            self.start,
            self.cancel,
            self.progress,
            self.stale,
            None,
            self.other_form,
            self.export,
        )
        controls.setStretchFactor(self.progress, 100)
        plots = row(self.over_time, self.spread)
        layout = column(
            controls, self.verdict, self.reason, self.table, self._caption, plots, margin=6
        )
        layout.setStretchFactor(plots, 1)
        self.setLayout(layout)
        choices.changed.connect(self._enable)
        self.clear()

    def clear(self) -> None:
        """Stop, and forget the results."""
        self.result = None
        self._caption.setText("Press Compare: every method filters the same simulated runs.")
        self.verdict.clear()
        self.reason.clear()
        self.table.show_rows([], [])
        self.over_time.clear()
        self.spread.clear()
        self.stop()

    def footnotes(self) -> list[str]:
        """For whatever is copied or saved from here."""
        return [*self._about, *([_OUT_OF_DATE] if self._is_stale() else [])]

    def stop(self) -> None:
        """Cancel a comparison that is under way."""
        if self.task:
            self.task.cancel()
        self.task = None
        self.progress.reset()
        self._enable()

    def _enable(self) -> None:
        self.start.setEnabled(not self.task)
        self.cancel.setVisible(bool(self.task))
        self.progress.setVisible(bool(self.task))
        self.export.setEnabled(bool(self.result))
        self.table.setVisible(bool(self.result))
        self.stale.setVisible(not self.task and self._is_stale())
        for each in (self.verdict, self.reason):
            each.setVisible(bool(each.text()))
        verb = "Tether" if "free" in self._swarm_forms() else "Free"
        self.other_form.setText(f"{verb} the swarms and compare")
        self.other_form.setVisible(bool(self._swarm_forms()) and not self.task)

    def _is_stale(self) -> bool:
        """More runs would only narrow the intervals, so their number does not count."""
        if not self.result:
            return False
        study, _ = self.result
        try:
            return self._choices.study(study.runs) != study
        except InputError:
            return True

    def _swarm_forms(self) -> set[str]:
        """Those in the results on show."""
        return set(filter(None, map(swarm_form, self.result[0].methods if self.result else [])))

    def _compare_the_other_form(self) -> None:
        self._choices.assign_to_all(
            "swarm", "tethered" if "free" in self._swarm_forms() else "free"
        )
        self._start()

    def _start(self) -> None:
        commit_typing()
        with self._banner.catching():
            study = self._choices.study(self.runs.value())

            def steps() -> Generator[object, None, None]:
                chunks: list[Chunk] = []
                for chunk in study.run(Workers()):
                    chunks.append(chunk)
                    yield len(chunks)
                results = collect(study, chunks)
                yield study, results, findings_of(study, results)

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

    def _show(self, study: Study, results: list[MethodResult], found: Findings) -> None:
        self.result = study, results
        self.verdict.setText(found.verdict)
        self.reason.setText(found.reason)
        self._about = [found.about, *caveats(study)]
        self._caption.setText(" ".join([*self._about, TERMS]))
        self.table.notes = [TERMS, found.verdict]
        colours = [own.method.row.colour for own in results]
        self.table.show_rows(found.header, list(zip(colours, found.rows, strict=True)))
        self.table.fit_height(_MOST_ROWS)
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
                symbolBrush=self.spread.ink(colour),
                symbolPen=None,
            )

    def _export(self) -> None:
        if self.result and (
            parent := dialogs.choose_folder(self, "Where to put the results' folder")
        ):
            study, results = self.result
            names = (parent / f"{study.name}-{number}" for number in range(1, 10_000))
            folder = next(name for name in names if not name.exists())
            caveat = f" {_OUT_OF_DATE}" if self._is_stale() else ""

            def write() -> str:
                make_folder(folder)
                write_study(study, results, folder)
                return f"Wrote the tables and plots in {folder}.{caveat}"

            self._writer.request(write)
