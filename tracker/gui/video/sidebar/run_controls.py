"""The buttons that start, pause and stop a run, and its progress."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from tracker.base import compile_notice
from tracker.gui.common.icons import icon
from tracker.gui.common.widgets import action, button, column, panel, row
from tracker.gui.video.state.corrections import Corrections
from tracker.gui.video.state.session import Session
from tracker.gui.video.state.tracking import Tracking
from tracker.project.repairing import can_repair
from tracker.project.reviewing import find_at


class RunControls(QWidget):
    """Track and Re-track, which give way to the progress bar, Pause and Stop during a run."""

    def __init__(self, session: Session, tracking: Tracking, corrections: Corrections) -> None:
        super().__init__()
        self._session = session
        self._tracking = tracking
        self._during_a_run = [
            action(self, "&Pause or resume", tracking.toggle_pause, "P", "pause"),
            action(self, "&Stop", tracking.stop, "Esc", "stop"),
        ]
        self.entries = [
            action(self, "&Track", tracking.track_all, "T", "track"),
            action(self, "Re-track around this &keyframe", tracking.track_again, "R", "again"),
            action(self, "Re-track a doubt or the range, precisel&y", tracking.repair, "Shift+R"),
            *self._during_a_run,
        ]
        self.track = button("Track", tracking.track_all, "track", primary=True)
        self.track.setToolTip("Track every target from its keyframes or its picture (T)")
        self.again = button("Re-track", tracking.track_again, "again")
        self.again.setToolTip(
            "Track this target on both sides of this keyframe; the rest stays (R)"
        )
        self.repair = button("Re-track this doubt precisely", tracking.repair, "doubt")
        self.repair.setToolTip("With the slower preset precise; the rest stays (Shift+R)")
        self.accept = button("Accept (Y)", corrections.accept.trigger, "accept")
        self.accept.setToolTip(
            "These boxes are right: they stop being doubtful, and no run changes them"
        )
        self.reject = button("Reject (⌫)", corrections.reject.trigger, "close")
        self.reject.setToolTip("These boxes are on something else: the target is marked absent")
        self._verdicts = panel(row(self.accept, self.reject))
        self.pause = button("Pause", tracking.toggle_pause, "pause")
        self.stop = button("Stop", tracking.stop, "stop")
        self.stop.setToolTip("What has been tracked is kept (Esc)")
        self.progress = QProgressBar()
        self.on_loss = QCheckBox("Pause when a target is lost")
        self.on_loss.toggled.connect(self._set_pause_on_loss)
        self.on_loss.setChecked(bool(QSettings().value("pause_on_loss", False, bool)))
        self._idle = panel(column(self._verdicts, self.repair, row(self.track, self.again)))
        self._busy = panel(column(self.progress, row(self.pause, self.stop)))
        self.setLayout(column(self.on_loss, self._idle, self._busy, margin=8))
        tracking.changed.connect(self._refresh)
        session.changed.connect(self._refresh)
        session.frame_shown.connect(self._offer_for_this_frame)
        self._refresh()

    def _set_pause_on_loss(self, wanted: bool) -> None:
        self._tracking.pause_on_loss = wanted
        QSettings().setValue("pause_on_loss", wanted)

    def _offer_for_this_frame(self) -> None:
        session = self._session
        self._verdicts.setVisible(bool(find_at(session.project, session.target.id, session.index)))
        self.repair.setVisible(can_repair(session.project, session.target.id, session.index))

    def _refresh(self) -> None:
        self._offer_for_this_frame()
        tracking = self._tracking
        project = self._session.project
        self._idle.setHidden(tracking.running)
        self._busy.setHidden(not tracking.running)
        self.track.setEnabled(any(target.starts for target in project.targets))
        self.again.setEnabled(bool(self._session.target.starts))
        for each in self._during_a_run:
            each.setEnabled(tracking.running)
        self.pause.setText("Resume" if tracking.paused else "Pause")
        self.pause.setIcon(icon("play" if tracking.paused else "pause"))
        self.progress.setMaximum(max(1, tracking.total))
        self.progress.setValue(tracking.done)
        text = "%v of %m frames" if tracking.done else "Preparing the trackers…"
        self.progress.setFormat("Compiling, this once…" if tracking.is_compiling else text)
        self.progress.setToolTip(compile_notice.NOTICE if tracking.is_compiling else "")
