"""Starting the application."""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from tracker.gui.main_window import MainWindow
from tracker.networks.store import refusing_unseen_downloads


def run_window(path: Path | None, demo: bool) -> int:
    application = QApplication(["swarmtrack"])
    application.setOrganizationName("Swarmtrack")
    application.setApplicationName("Swarmtrack")
    sys.setswitchinterval(0.001)  # each call into Qt must win the GIL back from the workers
    window = MainWindow()
    window.show()
    if demo:
        QTimer.singleShot(0, window.video.open_demo)
    elif path:
        QTimer.singleShot(0, lambda: window.video.open_path(path))

    # Python sees Ctrl-C only while it runs, so wake it now and then.
    signal.signal(signal.SIGINT, lambda *_: window.close())
    heartbeat = QTimer(window, interval=300)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    with refusing_unseen_downloads("download it in Help > Models"):
        return application.exec()
