"""The page about the whole run: each tracker's totals, and its success or their disagreement."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget

from tracker.base.arrays import Array
from tracker.evaluation.whole_run import RunSummary, summarise_run
from tracker.gui.common.table import Table
from tracker.gui.common.widgets import column, combo, label, panel, row, tool
from tracker.gui.video.readouts.chart_plot import ChartPlot
from tracker.gui.video.readouts.page import Page, figure
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.session import Session
from tracker.measurement.disagreement import Disagreement, agreement, disagreements
from tracker.project.project import Project
from tracker.project.repeats.charts import success_chart
from tracker.project.staleness import Staleness
from tracker.project.timing import real_times
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry

_COUNTED = (Status.TRACKED, Status.UNCERTAIN, Status.LOST)
_ROOM_PX = 240
_ADVICE = "This is one run of each, so luck has a part in it. Repeats says what is real."
_SHADE = "#f5b30148"
_MOST_SHADED = 500  # stretches of disagreement; the curve still shows the rest
_TABLE_HELP = """Frames with each status, and the time spent in the tracker.
AUC, the area under the success plot, is about the mean overlap with the true box."""
_SUCCESS_HELP = """The share of frames (upwards) whose overlap with the true box
exceeds a threshold (rightwards). A higher curve is a better tracker."""
_AGREEMENT_HELP = """The least overlap between any two trackers' boxes, over time in seconds.
They disagree in the shaded stretches. Click to go there."""


class _WholeRun(NamedTuple):
    summaries: list[RunSummary]
    labels: list[str]  # of each
    times_s: Array
    agreement: Array  # (frames,)
    disagreements: list[Disagreement]


def _summarise(project: Project, target_id: int) -> _WholeRun:
    summaries = summarise_run(project, target_id)
    staleness = Staleness(project)
    return _WholeRun(
        summaries,
        [
            staleness.marked(tracker_entry(each.track.tracker).label, each.track)
            for each in summaries
        ],
        real_times(project),
        agreement(project, target_id),
        disagreements(project, target_id),
    )


class RunPage(Page):
    """A row for each tracker, on the selected target."""

    def __init__(self, session: Session, next_disagreement: QAction) -> None:
        super().__init__(session, _summarise)
        self.table = Table()
        self.table.setToolTip(_TABLE_HELP)
        self.table.setAccessibleName("Whole run")
        self.advice = label(_ADVICE, role="muted", wrap=True)
        self.success = ChartPlot()
        self.success.setAccessibleName("Success plot")
        self.success.setToolTip(_SUCCESS_HELP)
        self.agreement = TimePlot(session)
        self.agreement.setAccessibleName("Agreement")
        self.agreement.name_axes("Time (s)", "Least overlap (IoU)")
        self.agreement.setToolTip(_AGREEMENT_HELP)
        self.agreement.setYRange(0, 1, padding=0.06)
        self.agreement.scrubbed.connect(self.scrubbed)
        self._plots = QStackedWidget()
        self._plots.addWidget(self.success)
        self._plots.addWidget(self.agreement)
        self.choice = combo()
        self.choice.activated.connect(self._show_chosen_plot)
        self.verdict = label(wrap=True)
        jump = tool(next_disagreement, "Next disagreement")
        self.controls.setLayout(row(None, jump, self.choice))
        self._lay_out(
            panel(column(self.table, self.verdict, self.advice, spacing=2)),
            self._plots,
            table_percent=56,
        )
        self.figures.ready.connect(self._show)

    def _show(self, run: _WholeRun) -> None:
        is_scored = any(each.score for each in run.summaries)
        is_comparison = len(run.summaries) > 1
        self._fill_table(run, is_scored)
        self._draw_success(run)
        self._draw_agreement(run)
        self.verdict.setText(_verdict(run))
        self.verdict.setVisible(bool(self.verdict.text()))
        plots = {}
        if is_scored:
            plots["success"] = "Success plot"
        if is_comparison:
            plots["agreement"] = "Agreement"
        self.choice.offer(plots)
        self.choice.setVisible(bool(plots))
        self._plots.setVisible(bool(plots))
        self.advice.setVisible(is_comparison)
        self.ask_for_room(_ROOM_PX if plots else 0)
        self._show_chosen_plot()

    def _show_chosen_plot(self) -> None:
        wants_success = self.choice.currentData() == "success"
        self._plots.setCurrentWidget(self.success if wants_success else self.agreement)

    def _fill_table(self, run: _WholeRun, is_scored: bool) -> None:
        header = ["Tracker", *(["AUC"] if is_scored else [])]
        header += [*(status.capitalize() for status in _COUNTED), "Time (s)", "ms/frame"]
        rows = []
        for summary, name in zip(run.summaries, run.labels, strict=True):
            cells = [name]
            if is_scored:
                cells.append(figure(summary.score.auc if summary.score else None, ".3f"))
            cells += [str(summary.frames[status]) for status in _COUNTED]
            cells += [figure(summary.seconds, ".2f"), figure(summary.ms_per_frame, ".1f")]
            rows.append((tracker_entry(summary.track.tracker).colour, cells))
        self.table.show_rows(header, rows)

    def _draw_success(self, run: _WholeRun) -> None:
        curves = [
            (name, tracker_entry(summary.track.tracker).colour, summary.score.success)
            for summary, name in zip(run.summaries, run.labels, strict=True)
            if summary.score
        ]
        self.success.show_chart(success_chart(curves))

    def _draw_agreement(self, run: _WholeRun) -> None:
        self.agreement.start_over(run.times_s)
        if spans := [each.span for each in run.disagreements[:_MOST_SHADED]]:
            starts, ends = run.times_s[np.transpose(spans)]
            shading = pg.BarGraphItem(x0=starts, x1=ends, height=1, brush=_SHADE, pen=_SHADE)
            self.agreement.addItem(shading, ignoreBounds=True)
        compared = np.flatnonzero(~np.isnan(run.agreement))
        self.agreement.add_series(compared, run.agreement[compared], "#60a5fa")


def _verdict(run: _WholeRun) -> str:
    if not run.summaries:
        return "Nothing is tracked yet."
    if len(run.summaries) == 1:
        return ""
    count = len(run.disagreements)
    if not count:
        return "They agree throughout."
    frames = sum(each.span.last - each.span.first + 1 for each in run.disagreements)
    seconds = frames * np.ptp(run.times_s) / max(1, len(run.times_s) - 1)
    length = f"{seconds:.3g} s ({frames} frame{'s' if frames > 1 else ''})"
    if count == 1:
        return f"They disagree once, for {length}."
    return f"They disagree {count} times, for {length} in all."
