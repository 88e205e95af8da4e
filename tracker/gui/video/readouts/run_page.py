"""The page about the whole run: each tracker's totals, and its success or their disagreement."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget

from tracker.base.arrays import Array
from tracker.evaluation.scores import OVERLAPS
from tracker.evaluation.whole_run import RunSummary, summarise_run
from tracker.gui.common.plot import Plot
from tracker.gui.common.table import Table
from tracker.gui.common.widgets import combo, label, row, tool
from tracker.gui.video.readouts.page import Page, figure
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.session import Session
from tracker.project.measuring.disagreement import Disagreement, agreement, disagreements
from tracker.project.measuring.kinematics import real_times
from tracker.project.project import Project
from tracker.project.staleness import Staleness
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry

_COUNTED = (Status.TRACKED, Status.UNCERTAIN, Status.LOST)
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
        self.success = Plot()
        self.success.setToolTip(_SUCCESS_HELP)
        self.success.setMouseEnabled(x=False, y=False)
        self.success.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.04)
        self.success.hideButtons()
        self.agreement = TimePlot(session)
        self.agreement.setToolTip(_AGREEMENT_HELP)
        self.agreement.setYRange(0, 1, padding=0.06)
        self.agreement.scrubbed.connect(self.scrubbed)
        self._plots = QStackedWidget()
        self._plots.addWidget(self.success)
        self._plots.addWidget(self.agreement)
        self.choice = combo()
        self.choice.activated.connect(self._show_chosen_plot)
        self.verdict = label(role="muted")
        jump = tool(next_disagreement, "Next disagreement")
        self.controls.setLayout(row(None, self.verdict, jump, self.choice))
        self._lay_out(self.table, self._plots, table_percent=58)
        self.figures.ready.connect(self._show)

    def _show(self, run: _WholeRun) -> None:
        is_scored = any(each.score for each in run.summaries)
        is_comparison = len(run.summaries) > 1
        self._fill_table(run, is_scored)
        self._draw_success(run.summaries)
        self._draw_agreement(run)
        self.verdict.setText(_verdict(run))
        plots = {}
        if is_scored:
            plots["success"] = "Success plot"
        if is_comparison:
            plots["agreement"] = "Agreement"
        self.choice.offer(plots)
        self.choice.setVisible(bool(plots))
        self._plots.setVisible(bool(plots))
        self._show_chosen_plot()

    def _show_chosen_plot(self) -> None:
        wants_success = self.choice.currentData() == "success"
        self._plots.setCurrentWidget(self.success if wants_success else self.agreement)

    def _fill_table(self, run: _WholeRun, is_scored: bool) -> None:
        header = ["Tracker", *(status.capitalize() for status in _COUNTED), "Time, s", "ms/frame"]
        rows = []
        for summary, name in zip(run.summaries, run.labels, strict=True):
            entry = tracker_entry(summary.track.tracker)
            cells = [name, *(str(summary.frames[status]) for status in _COUNTED)]
            cells += [figure(summary.seconds, ".2f"), figure(summary.ms_per_frame, ".1f")]
            if is_scored:
                cells.append(figure(summary.score.auc if summary.score else None, ".3f"))
            rows.append((entry.colour, cells))
        self.table.show_rows([*header, "AUC"] if is_scored else header, rows)

    def _draw_success(self, summaries: list[RunSummary]) -> None:
        self.success.clear()
        caption = pg.TextItem("Share of frames above each overlap", "#8892a4", anchor=(0, 1))
        self.success.addItem(caption)
        for summary in summaries:
            if summary.score:
                colour = tracker_entry(summary.track.tracker).colour
                self.success.line(OVERLAPS, summary.score.success, colour, width=2)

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
    return "They disagree once." if count == 1 else f"They disagree {count} times."
