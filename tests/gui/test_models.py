"""Getting models in the window, from a stand-in for Hugging Face."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import clips
from tracker.gui.models_dialog import ModelsDialog
from tracker.gui.video import mode
from tracker.gui.video.state.repeating import Repeating
from tracker.networks.catalogue import MODELS
from tracker.networks.store import find_model
from tracker.project.files.storage import save_project
from tracker.tracking.registry import TrackerSpec
from user import LEFT


@pytest.fixture
def newcomer(user, hub, clip, monkeypatch):
    """With no models, and a box drawn. A quick tracker stands in for every preset."""
    build = TrackerSpec.build
    monkeypatch.setattr(TrackerSpec, "build", lambda spec: build(TrackerSpec("camshift")))
    monkeypatch.setattr(mode, "_warm_up", lambda: None)
    user.open(clip)
    user.draw(clips.true_box(0))
    return user


def track(user):
    """Returns the presets that have made results."""
    user.sit_at(user.window)
    user.press("T")
    user.until(lambda: not user.view.tracking.running)
    return [origin.settings["preset"] for origin in user.session.project.origins]


def test_the_first_run_downloads_with_progress_and_can_be_cancelled(newcomer, hub):
    assert hub.requests == []
    hub.go_on.clear()
    seen = []

    def cancel_part_way():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.bar.value() > 0:
            seen.append(dialog.message.text())
            QTest.mouseClick(dialog.cancel, LEFT)

    watcher = QTimer(interval=10, timeout=cancel_part_way)
    watcher.start()
    assert track(newcomer) == []  # although the connection is still stalled
    watcher.stop()
    assert "Downloading ResNet-18" in seen[0]
    hub.go_on.set()
    newcomer.until(lambda: not hub.files())
    assert track(newcomer) == ["robust"]
    assert find_model("robust")


def test_offline_the_default_gives_way_to_fast_but_a_chosen_robust_is_refused(newcomer, hub):
    hub.unplug()
    assert track(newcomer) == ["fast"]
    assert "Tracking with the preset fast" in newcomer.message
    newcomer.session.edit_setup("Choose a preset", preset="robust")
    assert track(newcomer) == ["fast"]
    assert newcomer.session.project.setup.preset == "robust"
    assert "choose the preset fast" in newcomer.message


def test_a_saved_project_keeps_its_preset(newcomer, hub, tmp_path):
    hub.unplug()
    save_project(newcomer.session.project, tmp_path / "a.swarmtrack")
    newcomer.answers = ["Discard"]
    newcomer.open(tmp_path / "a.swarmtrack")
    assert track(newcomer) == []
    assert "choose the preset fast" in newcomer.message
    assert not newcomer.session.unsaved


def test_repeats_ask_for_the_model_before_their_processes_start(newcomer, hub):
    hub.unplug()
    newcomer.session.edit_setup("Choose a tracker", trackers=("pf@robust",))
    repeating = Repeating(newcomer.session)
    repeating.start(2, None, None)
    assert not repeating.running
    assert "ResNet-18" in newcomer.message


def test_find_faces_says_that_the_cascade_misses_more_and_tries_once(newcomer, hub):
    hub.status = 404
    for _ in range(2):
        newcomer.window.video.banner.hide()
        newcomer.sit_at(newcomer.window)
        newcomer.press("Ctrl+F")
        newcomer.until(lambda: "No face was found" in newcomer.message)
    assert "misses more" in newcomer.message
    assert len(hub.requests) == 1


def test_the_list_downloads_and_copies(user, hub, tmp_path):
    user.pick(user.menu("Help"), "Models")
    dialog = user.window.findChild(ModelsDialog)
    assert not dialog.copy.isEnabled()
    hub.cut_off = True
    QTest.mouseClick(dialog.download["faces"], LEFT)
    assert "cut off" in dialog.banner.message.text()
    hub.cut_off = False
    hub.requests.clear()
    QTest.mouseClick(dialog.download["faces"], LEFT)
    assert [cells[-1].text() for cells in dialog.cells.values()] == ["no", "no", "yes"]
    user.answers = [tmp_path]
    QTest.mouseClick(dialog.copy, LEFT)
    assert (tmp_path / MODELS["faces"].relative_path).is_file()
    assert len(hub.requests) == 1
    dialog.close()
