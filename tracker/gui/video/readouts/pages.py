"""The tabs under the picture."""

from collections.abc import Callable
from enum import StrEnum

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from tracker.gui.common.banner import Banner
from tracker.gui.common.widgets import column, row
from tracker.gui.video.readouts.frame_page import FramePage
from tracker.gui.video.readouts.motion_page import MotionPage
from tracker.gui.video.readouts.page import Page
from tracker.gui.video.readouts.run_page import RunPage
from tracker.gui.video.readouts.summary_page import SummaryPage
from tracker.gui.video.state.session import Session


class Tab(StrEnum):
    """The pages, by their titles."""

    THIS_FRAME = "This frame"
    WHOLE_RUN = "Whole run"
    REPEATS = "Repeats"
    MOTION = "Motion"
    SUMMARY = "Summary"


class Readouts(QWidget):
    """One page at a time. Its controls share the row of tabs, which leaves the plots more height.

    A page is made when it is first shown, since plots are slow to make and a video should open
    at once.
    """

    scrubbed = Signal(int)
    room_changed = Signal()

    def __init__(self, session: Session, next_disagreement: QAction, banner: Banner) -> None:
        super().__init__()
        self._makers: dict[Tab, Callable[[], Page]] = {
            Tab.THIS_FRAME: lambda: FramePage(session),
            Tab.WHOLE_RUN: lambda: RunPage(session, next_disagreement),
            Tab.REPEATS: lambda: _repeats_page(session, banner),
            Tab.MOTION: lambda: MotionPage(session),
            Tab.SUMMARY: lambda: SummaryPage(session),
        }
        self._made: dict[Tab, Page] = {}
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for tab in Tab:
            self.tabs.addTab(tab)
        self.tabs.currentChanged.connect(self._show_current)
        self._pages = QStackedWidget()
        self._pages.setMinimumHeight(1)  # on a short screen the picture matters more
        self._controls = QStackedWidget()
        self._controls.setMinimumWidth(1)
        heading = row(self.tabs, self._controls)
        heading.setStretchFactor(self._controls, 1)
        layout = column(heading, self._pages, spacing=0)
        layout.setStretchFactor(self._pages, 1)
        self.setLayout(layout)
        self._show_current()

    @property
    def tab(self) -> Tab:
        """The one in front."""
        return Tab(self.tabs.tabText(self.tabs.currentIndex()))

    @property
    def page(self) -> Page:
        """Likewise."""
        return self._made[self.tab]

    def show_tab(self, tab: Tab) -> None:
        """Bring it to the front."""
        self.tabs.setCurrentIndex(list(Tab).index(tab))

    def _show_current(self) -> None:
        if self.tab not in self._made:
            page = self._makers[self.tab]()
            page.scrubbed.connect(self.scrubbed)
            page.room_changed.connect(self.room_changed)
            self._made[self.tab] = page
            self._pages.addWidget(page)
            self._controls.addWidget(page.controls)
        self._pages.setCurrentWidget(self.page)
        self._controls.setCurrentWidget(self.page.controls)
        self.room_changed.emit()


def _repeats_page(session: Session, banner: Banner) -> Page:
    from tracker.gui.video.readouts.repeats_page import RepeatsPage  # a video opens sooner without

    return RepeatsPage(session, lambda: banner)
