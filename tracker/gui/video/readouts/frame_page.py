"""The page about the frame on show: how each tracker is doing, and that over time."""

from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.gui.common.table import Table
from tracker.gui.common.widgets import combo, row
from tracker.gui.video.readouts.page import Page, figure
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.session import Session
from tracker.measurement.series import QUANTITIES, Series
from tracker.project.comparing import shown_trackers
from tracker.project.project import Project
from tracker.project.staleness import MARK, Staleness
from tracker.project.timing import real_times
from tracker.project.trajectory import EMPTY_ROW, STATUSES, UNTRACKED
from tracker.tracking.boxes import center_error, iou
from tracker.tracking.registry import tracker_entry

_PLOTTED = ("confidence", "iou", "error", "ess", "ms")
_HELP = """On this frame. ESS, the effective sample size, is how many particles carry the weight.
IoU is the overlap with the true box, from 0 to 1. The error is that of the box's centre."""


class _TrackerSeries(NamedTuple):
    colour: str
    frames: Array  # those with a result
    values: dict[str, Array]  # by quantity, for each of those frames


class _Quality(NamedTuple):
    times_s: Array
    titles: dict[str, str]  # of the quantities that apply
    trackers: list[_TrackerSeries]


def _measure(project: Project, target_id: int) -> _Quality:
    truth = project.truth if target_id == project.targets[0].id else None
    keys = [key for key in _PLOTTED if truth is not None or not QUANTITIES[key].needs_truth]
    trackers = []
    for track in project.tracks(target_id):
        series = Series(project, track.trajectory, truth)
        frames = track.trajectory.frames
        values = {key: QUANTITIES[key].of_results(series) for key in keys}
        trackers.append(_TrackerSeries(tracker_entry(track.tracker).colour, frames, values))
    titles = {key: QUANTITIES[key].title(project) for key in keys}
    return _Quality(real_times(project), titles, trackers)


class FramePage(Page):
    """A row for each tracker, on the selected target."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, _measure)
        self._quality: _Quality | None = None
        self.table = Table()
        self.table.setAccessibleName("This frame")
        self.table.setToolTip(_HELP)
        self.plot = TimePlot(session)
        self.plot.scrubbed.connect(self.scrubbed)
        self.quantity = combo(tooltip="What is plotted over time")
        self.quantity.activated.connect(self._draw)
        self.controls.setLayout(row(None, self.quantity))
        self._lay_out(self.table, self.plot, table_percent=58)
        self.figures.ready.connect(self._show)
        session.changed.connect(self._fill_table)
        session.frame_shown.connect(self._fill_table)
        self._fill_table()

    def _fill_table(self) -> None:
        header = ["Tracker", "Status", "Confidence", "ESS", "ms"]
        if self._session.target_truth is not None:
            header += ["IoU", "Centre error (px)"]
        names = shown_trackers(self._session.project)
        staleness = Staleness(self._session.project)
        rows = [(tracker_entry(name).colour, self._cells_of(name, staleness)) for name in names]
        self.table.show_rows(header, rows)

    def _cells_of(self, name: str, staleness: Staleness) -> list[str]:
        session = self._session
        trajectory = session.project.trajectories.get((session.target.id, name))
        result = trajectory.row(session.index) if trajectory else EMPTY_ROW
        status = "–" if result["status"] == UNTRACKED else STATUSES[result["status"]]
        cells = [
            tracker_entry(name).label + (f" ({MARK})" if staleness.cause(name, result) else ""),
            "absent" if session.target.is_absent(session.index) else status,
            figure(float(result["confidence"]), ".2f"),
            figure(float(result["ess"]), ".1f"),
            figure(float(result["ms"]), ".1f"),
        ]
        if session.target_truth is not None:
            true_box = session.target_truth[session.index]
            cells.append(figure(float(iou(result["box"], true_box)), ".2f"))
            cells.append(figure(float(center_error(result["box"], true_box)), ".1f"))
        return cells

    def _show(self, quality: _Quality) -> None:
        self._quality = quality
        self.quantity.offer(quality.titles)
        self._draw()

    def _draw(self) -> None:
        if self._quality:
            self.plot.start_over(self._quality.times_s)
            self.plot.name_quantity(self.quantity.currentText())
            for each in self._quality.trackers:
                values = each.values[self.quantity.currentData()]
                self.plot.add_series(each.frames, values, each.colour)
