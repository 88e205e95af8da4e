"""The Video mode: opening things, and which of its views is shown. It imports little at first."""

import importlib
import time
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QStackedWidget

from tracker.base.assets import BUILT_IN_VIDEOS, DEMO_VIDEO, DESERT_VIDEO
from tracker.base.errors import InputError
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner, FloatingBanners, WarningBanner
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.threads import taking_turns
from tracker.gui.common.widgets import SIDEBAR_WIDTH, action, column, commit_typing, literal
from tracker.gui.video.files.recent import recent_files, remember_file
from tracker.gui.video.files.recovery_offer import RecoveryOffer
from tracker.gui.video.files.video_table import VideoTable
from tracker.gui.video.welcome import Welcome
from tracker.project.files.recovery import Autosave

if TYPE_CHECKING:
    from tracker.gui.video.live_view import LiveView
    from tracker.gui.video.state.opening import Opened
    from tracker.gui.video.state.session import Session
    from tracker.gui.video.workspace import Workspace

_FIRST_PAINT_S = 0.6
_VIDEOS = (
    "*.mp4 *.mov *.m4v *.mkv *.avi *.webm *.mpg *.mpeg *.vob *.ts *.mts *.m2ts *.wmv *.264 "
    "*.mjpeg *.gif *.tif *.tiff *.png *.webp"
)
_OPENABLE = f"Videos and projects ({_VIDEOS} *.swarmtrack)"


def _open(path: Path, video: Path | None, orphan: Autosave | None, is_next: bool) -> "Opened":
    # These load the decoder and the plots, which on the GUI thread would hold the window up.
    importlib.import_module("tracker.gui.video.workspace")
    from tracker.gui.video.state.opening import open_any

    opened = open_any(path, video, orphan)
    opened.is_next = is_next
    return opened


@cache
def _make_every_qt_class() -> None:
    """PySide makes a class when it is first named, and crashes if two threads do so at once.

    pyqtgraph names them all as it is imported, which `_open` does on a worker.
    """
    for module in QtCore, QtGui, QtWidgets:
        for name in dir(module):
            getattr(module, name, None)


@cache
def _warm_up() -> None:
    time.sleep(_FIRST_PAINT_S)  # or the imports that follow would hold up the picture
    from tracker.tracking.warmup import compile_kernels

    with taking_turns():
        compile_kernels()


class VideoMode(Mode):
    """Shows the welcome, a workspace or the camera, and asks before one replaces another."""

    def __init__(self) -> None:
        super().__init__()
        self.view: Workspace | LiveView | None = None
        self.banner = Banner()
        # These have banners of their own, since a passing hint must not replace them.
        self.warnings = WarningBanner()
        self.missing_video = Banner()
        self.recovery = RecoveryOffer()
        self.recovery.accepted.connect(lambda orphan: self.open_path(orphan.path, None, orphan))
        self.recovery.failed.connect(self.banner.error)
        self.recovered_table = Banner()
        self.table = VideoTable(self)
        self.table.remarked.connect(self.banner.notice)
        # Queued, since a change of video clears the warnings.
        self.table.warned.connect(self.warnings.add, Qt.ConnectionType.QueuedConnection)
        self._compiler = LatestRequestWorker()
        self._opener = LatestRequestWorker()
        self._opener.finished.connect(self._show_opened)
        self._opener.failed.connect(self.banner.error)
        self._open = action(self, "&Open…", self._choose, "Ctrl+O", "open")
        self._open_folder = action(
            self, "Open a &folder of images…", self._choose_folder, "Ctrl+Shift+O"
        )
        self._demo = action(self, "Try the &demo", self.open_demo)
        self._pillar = action(self, "Try the pi&llar clip", lambda: self.open_path(DEMO_VIDEO))
        self._camera = action(self, "Use a &camera…", self.open_camera, picture="camera")
        self._close = action(self, "Close", self._close_view, "Ctrl+W")
        self._next = action(self, "&Next video with this setup…", self._choose_next, "Ctrl+Shift+N")
        self._table = action(self, "&Table of videos…", self._show_table, "Ctrl+Shift+M")
        self.table.changed.connect(lambda: self._table.setEnabled(self.table.is_begun))
        self._recent = QMenu("Open &recent", self)
        self._recent.aboutToShow.connect(self._list_recent)
        self.welcome = Welcome(self._open, self._demo, self._camera, self.open_path)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self.setLayout(column(self._pages, margin=6))
        self._banners = FloatingBanners(
            self,
            self.banner,
            self.warnings,
            self.missing_video,
            self.recovery,
            self.recovered_table,
        )
        QTimer.singleShot(0, self, self.recovery.refresh)
        if self.table.recover():
            text = "Swarmtrack did not close properly, and has recovered its table of videos."
            self.recovered_table.offer(text, {"Show the table": self._show_table})

    @property
    def opening(self) -> bool:
        return self._opener.busy

    @property
    def warming_up(self) -> bool:
        """Whether the trackers are still being made ready, as they are after opening."""
        return self._compiler.busy

    @property
    def _session(self) -> "Session | None":
        """That of the workspace, if one is on show."""
        return getattr(self.view, "session", None)

    def menus(self) -> Menus:
        menus = self.view.menus() if self.view else {}
        opening: list[QAction | QMenu | None] = [
            self._open,
            self._open_folder,
            self._recent,
            self._demo,
            self._pillar,
            self._camera,
            None,
            *([self._next] if self._session else []),
            self._table,
        ]
        closing = [None, *menus.get("&File", []), None, self._close] if self.view else []
        menus["&File"] = [*opening, *closing]
        return menus

    def title(self) -> str:
        return self.view.title() if self.view else ""

    def may_close(self) -> bool:
        return self._may_leave() and self.table.may_discard(self, self.banner)

    def _may_leave(self) -> bool:
        return self.view is None or self.view.may_close()

    def shut_down(self) -> None:
        self._opener.discard()
        self.table.clear()
        if self.view:
            self.view.shut_down()

    def open_demo(self) -> None:
        self.open_path(DESERT_VIDEO)

    def open_path(
        self,
        path: Path,
        video: Path | None = None,
        orphan: Autosave | None = None,
        is_next: bool = False,
    ) -> None:
        """`video` is where a project's video is now."""
        self.missing_video.hide()
        self.banner.status(f"Opening {orphan.description().title if orphan else path.name}…")
        self._opener.discard()
        _make_every_qt_class()
        self._opener.request(partial(_open, path, video, orphan, is_next))

    def open_camera(self) -> None:
        from tracker.gui.video.live_view import LiveView

        if self._may_leave():
            view = LiveView(self.banner)
            view.recorded.connect(self._show_opened)
            self._show(view)

    def _show_opened(self, opened: "Opened") -> None:
        from tracker.gui.video.state.next_video import CarriedSetup, rig_of, set_up
        from tracker.gui.video.workspace import Workspace

        self.banner.hide()
        if opened.video is None:
            locate = partial(self._relink, opened)
            self.missing_video.offer(opened.problem, {"Locate the video…": locate})
            return
        finished = self._session if opened.is_next else None
        rig = rig_of(finished) if finished and not opened.project_file else None
        try:
            if rig:
                set_up(opened.project, rig)
        except InputError as error:
            opened.video.close()
            self.banner.error(str(error))
            return
        # Asked only now, so that a bad file asks nothing and edits made while reading are covered.
        if not self._may_leave():
            opened.video.close()
            return
        if opened.is_out_of_date():  # the answer was Save, and went to this very file
            opened.video.close()
            self.open_path(opened.path, opened.moved_to, is_next=opened.is_next)
            return
        if opened.path not in BUILT_IN_VIDEOS and not opened.orphan:
            remember_file(opened.path)
            dialogs.start_beside(opened.path)
        if finished:
            self.table.follow(finished, joins=True)
        workspace = Workspace(opened, self.banner)
        self._show(workspace)
        is_resumed = bool(opened.orphan) and self.table.is_begun  # both outlived one kill
        self.table.follow(workspace.session, joins=opened.is_next or is_resumed)
        if rig:
            CarriedSetup(workspace.session, rig)
        self._banners.keep_clear_of(SIDEBAR_WIDTH)
        workspace.session.warned.connect(self.warnings.add)
        workspace.session.report_warnings()
        self.recovery.refresh()

    def _show(self, view: "Workspace | LiveView | None") -> None:
        if self.view:
            self.table.leave()
            self.view.shut_down()
            self._pages.removeWidget(self.view)
            self.view.deleteLater()
        self.view = view
        self.warnings.clear()
        self._banners.keep_clear_of(0)
        if view:
            self._pages.setCurrentIndex(self._pages.addWidget(view))
            view.title_changed.connect(self.title_changed)
            self._compiler.request(_warm_up)  # while the user draws a box
        self.welcome.refresh()
        self.menus_changed.emit()
        self.title_changed.emit()

    def _close_view(self) -> None:
        if self._may_leave():
            self._show(None)

    def _show_table(self) -> None:
        from tracker.gui.video.files.table_dialog import TableDialog

        self.recovered_table.hide()
        TableDialog(self.table, self).open()

    def _relink(self, opened: "Opened") -> None:
        if opened.project.video_path.suffix:
            video = dialogs.choose_file(self, "Locate the video", f"Videos ({_VIDEOS})")
        else:
            video = dialogs.choose_folder(self, "Locate the folder of images")
        if video:
            self.open_path(opened.path, video, opened.orphan, opened.is_next)

    def _choose(self) -> None:
        if path := dialogs.choose_file(self, "Open", _OPENABLE):
            self.open_path(path)

    def _choose_next(self) -> None:
        commit_typing()
        if self._session and self._session.project.video_path.is_dir():
            path = dialogs.choose_folder(self, "The next folder of images")
        else:
            path = dialogs.choose_file(self, "The next video", _OPENABLE)
        if path:
            self.open_path(path, is_next=True)

    def _choose_folder(self) -> None:
        if path := dialogs.choose_folder(self, "Open a folder of images"):
            self.open_path(path)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in recent_files():
            name = literal(str(path))
            self._recent.addAction(action(self._recent, name, partial(self.open_path, path)))
