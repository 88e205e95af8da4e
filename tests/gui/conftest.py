import threading

import pytest
from PySide6.QtCore import QCoreApplication, QSettings

from tracker.gui.common import dialogs
from tracker.gui.main_window import MainWindow
from tracker.gui.video import autosave
from user import User


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """Someone at a fresh window, whose answers to dialogs are queued in `user.answers`."""
    QCoreApplication.setOrganizationName("Tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    monkeypatch.setattr(autosave, "autosave_folder", lambda: tmp_path / "autosave")
    person = User(qtbot, MainWindow())
    for name in ("choose_file", "choose_folder", "choose_destination", "ask"):
        monkeypatch.setattr(dialogs, name, lambda *_: person.answers.pop(0))
    yield person
    person.answers[:] = ["Discard"]
    assert person.window.close()
    person.window.deleteLater()
    leaked = [
        each.name
        for each in threading.enumerate()
        if each.name.startswith(("swarm", "track", "camera"))
    ]
    assert not leaked
