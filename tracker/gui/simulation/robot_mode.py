"""The Robot mode."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QSplitter

from tracker.base.arrays import Array
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner, FloatingBanners
from tracker.gui.common.icons import icon
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.takeaway.menus import ShownMenu
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import (
    SIDEBAR_WIDTH,
    action,
    button,
    column,
    label,
    panel,
    row,
    tool,
)
from tracker.gui.simulation.choices import Choices
from tracker.gui.simulation.drive_errors import ErrorPlot
from tracker.gui.simulation.floor_view import LEGEND, FloorView, FloorViews
from tracker.simulation.driving import Drive, Moment
from tracker.simulation.models.robot import Robot

_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}
_RECOVERY = 0.02
_PANELS_PERCENT = 72  # of the height; the plot has the rest


class RobotMode(Mode):
    """A robot to drive round a floor plan, with a panel for each method that locates it."""

    def __init__(self) -> None:
        super().__init__()
        self.banner = Banner()
        self.errors = ErrorPlot()
        self._halves = QSplitter(Qt.Orientation.Vertical, handleWidth=4)
        self._floor = column()  # holds the panels, which each start makes anew
        self._halves.addWidget(panel(self._floor))
        self._halves.addWidget(self.errors)
        self._halves.setSizes([100 * _PANELS_PERCENT, 100 * (100 - _PANELS_PERCENT)])
        self.exports = ShownMenu(self, lambda: self.banner)
        self.exports.setIcon(icon("export"))
        self._status = label(role="muted")
        self.drive: Drive | None = None
        self._panels: FloorViews | None = None
        self.views: list[FloorView] = []
        self.recover = QCheckBox("Recover from kidnapping")
        self.recover.setToolTip(
            "Puts 2% of the particles anywhere in each step. The chapter's filter does not."
        )
        self.load = button("Load a map…", self._load_map, "open")
        maps = row(
            self.load, button("Built-in map", lambda: self.choices.assign("robot", "map", ""))
        )
        self.choices = Choices(
            panel(column(maps, self.recover)), hidden=("map", "recovery", "steps")
        )
        self.follow = action(
            self, "&Follow the route", self._toggle_route, "Space", "play", checked=False
        )
        self.restart = action(self, "&Start again", self._restart, "Ctrl+R", "again")
        self._arrows = [
            action(self, f"Drive {key.lower()}", partial(self._steer, way), key)
            for key, way in _ARROWS.items()
        ]
        hint = label(f"Arrow keys drive; a click kidnaps. {LEGEND}", "muted")
        tools = row(
            tool(self.follow, "Follow the route"),
            tool(self.restart, "Start again"),
            None,
            self._status,
            tool(self.exports, "Export"),
        )
        left = column(tools, hint, self._halves)
        left.setStretchFactor(self._halves, 1)
        self.setLayout(row(left, self.choices, margin=6))
        FloatingBanners(self, self.banner, sidebar_width=SIDEBAR_WIDTH)

        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._show)
        self._worker.failed.connect(self.banner.error)
        self._clock = QTimer(self, interval=90)
        self._clock.timeout.connect(lambda: self._advance(Drive.follow_route))
        self.recover.toggled.connect(
            lambda on: self.choices.assign("robot", "recovery", _RECOVERY * on)
        )
        self.choices.refused.connect(self.banner.error)
        self.choices.changed.connect(self._restart)
        self.choices.choose_benchmark("robot")

    def menus(self) -> Menus:
        return {"&Playback": [self.follow, self.restart, None, *self._arrows]}

    def title(self) -> str:
        return "Robot"

    def shut_down(self) -> None:
        self._stop_route()
        self._worker.discard()

    def hideEvent(self, event: object) -> None:
        self._stop_route()

    def _restart(self) -> None:
        self.banner.hide()
        with self.banner.catching():
            study = self.choices.study()
            assert isinstance(study.benchmark, Robot)
            self.drive = Drive(study.benchmark, study.methods, study.seed)
            self._worker.discard()
            if self._panels:
                self._panels.hide()
                self._panels.deleteLater()
            self._panels = FloorViews(study.benchmark.plan, self.drive.now)
            self._floor.addWidget(self._panels)
            self.views = self._panels.tiles
            for view in self.views:
                view.clicked.connect(self._kidnap)
            self._show(self.drive.now)

    def _advance(self, move: Callable[[Drive], Moment]) -> None:
        if self.drive:
            self._worker.request(partial(move, self.drive))

    def _steer(self, way: tuple[int, int]) -> None:
        self._stop_route()
        self._advance(lambda drive: drive.steer(way))

    def _kidnap(self, position: Array) -> None:
        self.banner.hide()
        self._advance(lambda drive: drive.kidnap(position))

    def _toggle_route(self) -> None:
        self._clock.start() if self.follow.isChecked() else self._clock.stop()

    def _stop_route(self) -> None:
        self.follow.setChecked(False)
        self._clock.stop()

    def _load_map(self) -> None:
        if path := dialogs.choose_file(
            self, "A map with dark walls", "Images (*.png *.jpg *.bmp *.pgm)"
        ):
            self.choices.assign("robot", "map", str(path))

    def _show(self, moment: Moment) -> None:
        assert self.drive
        self._status.setText(f"Step {moment.step}")
        self.errors.show_log(self.drive.log[: moment.step + 1])  # the worker may be further on
        for view in self.views:
            view.moment = moment
            view.update()
