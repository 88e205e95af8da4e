"""An open video: its parts laid out and connected."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QMenu, QSizePolicy, QSplitter

from tracker.base.files import check_writable
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.icons import icon
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.widgets import (
    SIDEBAR_WIDTH,
    action,
    column,
    commit_typing,
    fill_menu,
    label,
    panel,
    row,
    tool,
)
from tracker.gui.video.autosave import Autosaver
from tracker.gui.video.corrections import Corrections
from tracker.gui.video.exporting import ExportMenu
from tracker.gui.video.hints import next_step
from tracker.gui.video.opening import Opened
from tracker.gui.video.readouts import Readouts
from tracker.gui.video.run_controls import RunControls
from tracker.gui.video.session import Session
from tracker.gui.video.sidebar import Sidebar
from tracker.gui.video.stage import Stage
from tracker.gui.video.toolbar import Toolbar
from tracker.gui.video.tracking import Tracking
from tracker.gui.video.transport import Transport
from tracker.gui.video.welcome import remember_file
from tracker.project.storage import SUFFIX
from tracker.project.truth import truth_for
from tracker.tracking.boxes import Box


class Workspace(Mode):
    def __init__(self, opened: Opened, banner: Banner) -> None:
        super().__init__()
        self._banner = banner
        self.session = session = Session(opened, self)
        self.tracking = Tracking(session)
        self.stage, self.transport = Stage(session), Transport(session)
        self.toolbar = Toolbar(session, self.stage, banner)
        self.corrections = Corrections(session, banner, self.transport.go_to)
        self.sidebar, self.readouts = Sidebar(session), Readouts(session)
        self.controls = RunControls(session, self.tracking)
        self.exports = ExportMenu(session, self.stage, banner, self)
        self.hint = label(role="muted")
        self._autosaver = Autosaver(session, opened.orphan)
        self._save = action(self, "&Save the project", self.save, "Ctrl+S", "save")
        self._file_entries = [
            self._save,
            action(self, "Save the project &as…", lambda: self.save(ask=True), "Ctrl+Shift+S"),
            action(self, "Load &ground truth…", self._load_truth),
        ]
        self._lay_out()
        self._connect()
        self._refresh()

    def _lay_out(self) -> None:
        corrections = self.corrections
        ranges = fill_menu(QMenu(self), corrections.range_entries)
        ranges.setIcon(icon("range"))
        for widget in (tool(corrections.doubtful, "Next doubt"), tool(ranges, "Range")):
            self.transport.controls.addWidget(widget)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        left = QSplitter(Qt.Orientation.Vertical, handleWidth=4)
        left.addWidget(
            panel(column(self.toolbar, self.hint, self.stage, self.transport, spacing=3))
        )
        left.addWidget(self.readouts)
        left.setCollapsible(0, False)
        left.setStretchFactor(0, 1)
        left.setSizes([500, 180])
        history = map(tool, (corrections.undo, corrections.redo, self._save))
        top = row(*history, None, tool(self.exports, "Export"), spacing=2)
        right = panel(column(top, self.sidebar, self.controls, spacing=2))
        right.setFixedWidth(SIDEBAR_WIDTH)
        self.setLayout(row(left, right))

    def _connect(self) -> None:
        session, stage, tracking = self.session, self.stage, self.tracking
        session.failed.connect(self._banner.error)
        for signal in (
            session.changed,
            session.frame_shown,
            tracking.changed,
            self.toolbar.tool_changed,
        ):
            signal.connect(self._refresh)
        stage.pressed.connect(lambda: self.transport.go_to(session.index))  # hold the picture still
        stage.box_drawn.connect(self._set_box)
        stage.calibrated.connect(self._calibrate)
        stage.clicked_in_vain.connect(
            lambda: self._banner.notice(
                "Hold the button down and drag, from one corner to the other."
            )
        )
        self.transport.moved.connect(lambda: setattr(tracking, "following", False))
        self.readouts.scrubbed.connect(self.transport.go_to)
        tracking.started.connect(self.transport.pause)
        tracking.started.connect(self._banner.hide)
        tracking.paused_on_loss.connect(self._banner.notice)

    def showEvent(self, event: object) -> None:
        self.stage.canvases[0].setFocus()

    def menus(self) -> Menus:
        corrections, toolbar = self.corrections, self.toolbar
        return {
            "&File": [*self._file_entries, self.exports],
            "&Edit": [
                *(corrections.undo, corrections.redo, None),
                *(self.sidebar.targets.add, self.sidebar.targets.remove, toolbar.faces, None),
                *(*toolbar.tools.values(), None, *corrections.range_entries),
            ],
            "&View": toolbar.view_entries,
            "&Playback": [*self.transport.entries],
            "&Track": [
                *self.controls.entries,
                None,
                corrections.doubtful,
                *corrections.keyframe_entries,
            ],
        }

    def title(self) -> str:
        return self.session.name + (" •" if self.session.unsaved else "")

    def save(self, ask: bool = False) -> bool:
        commit_typing()
        session, path = self.session, self.session.project_file
        if ask or path is None:
            path = dialogs.choose_destination(self, "Project", Path(session.name).stem, [SUFFIX])
        if path is not None:
            with self._banner.catching():
                check_writable(path, *session.video.files)
                session.save(path)
                remember_file(path)
                return True
        return False

    def may_close(self) -> bool:
        if not self.session.unsaved:
            return True
        answer = dialogs.ask(self, f"Save your work on {self.session.name}?", "Save", "Discard")
        return answer == "Discard" or (answer == "Save" and self.save())

    def shut_down(self) -> None:
        self.tracking.stop()
        self.transport.pause()
        self.exports.cancel()
        for worker in (self.toolbar.finder, *(plot.worker for plot in self.readouts.plots)):
            worker.discard()
        self._autosaver.close()
        self.session.close()

    def _refresh(self) -> None:
        self.hint.setText(next_step(self.session, self.tracking, self.stage.tool))
        self.title_changed.emit()

    def _set_box(self, box: Box) -> None:
        self._banner.hide()
        self.stage.propose(0, [])
        self.corrections.set_box(box)

    def _calibrate(self, values: dict[str, object]) -> None:
        self.session.calibrate("Calibrate", **values)
        self.toolbar.choose("box")
        self.sidebar.setCurrentIndex(2)
        self.readouts.setCurrentIndex(1)
        length = self.sidebar.measuring.form.editors["length"]
        if "line" in values and isinstance(length, QLineEdit):
            length.setFocus()
            length.selectAll()

    def _load_truth(self) -> None:
        if path := dialogs.choose_file(
            self, "Ground truth of the first target", "Boxes (*.txt *.csv)"
        ):
            with self._banner.catching():
                self.session.truth = truth_for(path, self.session.project.frame_count)
                self.session.changed.emit()
