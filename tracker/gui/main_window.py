"""The main window: menus, the choice of mode, themes, and dropped files."""

import pkgutil
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QStackedWidget, QTabBar

from tracker.gui.common.icons import icon
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.takeaway.menus import RightClicks, ShownMenu
from tracker.gui.common.theme import THEMES, apply_theme
from tracker.gui.common.threads import Collector, wait_for_tasks
from tracker.gui.common.widgets import action, column, fill_menu, panel, row
from tracker.gui.video.mode import VideoMode


class ModeEntry(NamedTuple):
    """A mode is imported when it is first shown, to keep the start quick."""

    title: str
    picture: str
    class_name: str


VIDEO = ModeEntry("Video", "camera", "tracker.gui.video.mode:VideoMode")
MODES = [
    VIDEO,
    ModeEntry("Benchmarks", "chart", "tracker.gui.simulation.benchmarks_mode:BenchmarksMode"),
    ModeEntry("Robot", "robot", "tracker.gui.simulation.robot_mode:RobotMode"),
]
_FRAME = QSize(4, 32)  # room for the title bar
_SMALLEST = QSize(900, 440)  # 1920×1080 at a display scale of 2 is 960×540, less the desktop's bars
_ROOMY = QSize(1360, 840)
_HELP = """Video: drag a box around the target, press T to track, then export.
Drag any box to correct it. With Shift, a drag always draws a new box.

Space\tPlay or pause
← →\tOne frame; with Shift, ten
Wheel\tZoom; drag with the right button to pan, F for the whole frame
Right click\tCopy or save any picture, plot or table
R\tRe-track both sides of this keyframe
N\tNext doubt: an uncertain or lost frame
C\tCompare the chapter's four trackers; G puts them side by side
W\tSwarm: the optimiser's rounds on this frame
I, O\tStart and end of the range; or Shift-drag on the timeline

The menus show every other shortcut."""


class MainWindow(QMainWindow):
    """Shows one mode at a time, with its menus and its title."""

    def __init__(self) -> None:
        super().__init__()
        self._collector = Collector(self)
        self.setAcceptDrops(True)
        theme = str(QSettings().value("theme", "system"))
        apply_theme(theme)
        self.setWindowIcon(icon("track", THEMES["dark"].accent))
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for title, picture, _ in MODES:
            self.tabs.addTab(icon(picture), title)
        self._pages = QStackedWidget()
        self._modes: dict[int, Mode] = {}
        if self.menuBar().isNativeMenuBar():
            self.setCentralWidget(panel(column(row(self.tabs, None), self._pages, spacing=0)))
        else:
            self.menuBar().setCornerWidget(self.tabs)
            self.setCentralWidget(self._pages)

        self.themes = QMenu("&Theme", self)
        group = QActionGroup(self)
        for name in ("system", *THEMES):
            choice = action(self, name.title(), partial(_choose_theme, name), checked=name == theme)
            self.themes.addAction(group.addAction(choice))
        switches = [
            action(
                self, title, partial(self.tabs.setCurrentIndex, place), f"Ctrl+{place + 1}", picture
            )
            for place, (title, picture, _) in enumerate(MODES)
        ]
        self.shown = ShownMenu(self, lambda: self.mode.banner)
        self._right_clicks = RightClicks(self, lambda: self.mode.banner)
        self._own: Menus = {
            "&File": [self.shown, None, action(self, "&Quit", self.close, "Ctrl+Q")],
            "&View": [*switches, None, self.themes],
            "&Help": [
                action(self, "&Quick help", self._show_help, "F1"),
                action(self, "&Models…", self._show_models),
            ],
        }
        titles = ("&File", "&Edit", "&View", "&Playback", "&Track", "&Help")
        self._menus = {title: self.menuBar().addMenu(title) for title in titles}

        self.tabs.currentChanged.connect(self._show_mode)
        self._show_mode(MODES.index(VIDEO))
        self.setMinimumSize(_SMALLEST)
        geometry = QSettings().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize((self.screen().availableSize() - _FRAME).boundedTo(_ROOMY))

    @property
    def mode(self) -> Mode:
        return self._modes[self.tabs.currentIndex()]

    @property
    def video(self) -> VideoMode:
        mode = self._modes[MODES.index(VIDEO)]
        assert isinstance(mode, VideoMode)
        return mode

    def _show_mode(self, place: int) -> None:
        if place not in self._modes:
            self._modes[place] = mode = pkgutil.resolve_name(MODES[place].class_name)()
            mode.menus_changed.connect(self._fill_menus)
            mode.title_changed.connect(self._show_title)
            self._pages.addWidget(mode)
        self._pages.setCurrentWidget(self._modes[place])
        self._fill_menus()
        self._show_title()

    def _fill_menus(self) -> None:
        theirs = self.mode.menus()
        for title, menu in self._menus.items():
            for old in menu.actions():
                menu.removeAction(old)
            of_mode = theirs.get(title, [])
            of_window = self._own.get(title, [])
            fill_menu(menu, [*of_mode, None, *of_window])
            menu.menuAction().setVisible(bool(of_mode or of_window))

    def _show_title(self) -> None:
        self.setWindowTitle(" – ".join(filter(None, [self.mode.title(), "Swarmtrack"])))

    def _show_models(self) -> None:
        from tracker.gui.models_dialog import ModelsDialog

        ModelsDialog(self).open()

    def _show_help(self) -> None:
        QMessageBox.information(self, "Quick help", _HELP)

    def showEvent(self, event: QShowEvent) -> None:
        self.windowHandle().installEventFilter(self._right_clicks)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.tabs.setCurrentIndex(MODES.index(VIDEO))
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.video.open_path(Path(files[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not all(mode.may_close() for mode in self._modes.values()):
            event.ignore()
            return
        QSettings().setValue("geometry", self.saveGeometry())
        for mode in self._modes.values():
            mode.shut_down()
        wait_for_tasks()
        self._collector.stop()


def _choose_theme(name: str) -> None:
    QSettings().setValue("theme", name)
    apply_theme(name)
