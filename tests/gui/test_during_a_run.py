"""What the user does while the trackers run."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import clips
from projects import state_of
from tracker import Status
from tracker.project.files.storage import load_project
from tracker.tracking.opencv import CamShiftTracker


def frames_tracked(project):
    return len(project.tracked_frames())


def type_slowly(gate, text, frame):
    """A frame is tracked, and the window redrawn, before each key."""
    for key in text:
        frame += 1
        gate.run_to(frame)
        QTest.keyClicks(QApplication.focusWidget(), key)
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)


def test_calibrating_overtypes_the_length_and_the_run_goes_on(running, gate):
    user = running
    user.press("S")
    user.drag((20, 140), (220, 140))
    type_slowly(gate, "0,5", 10)
    assert user.session.project.calibration.length == 0.5
    gate.finish()
    assert frames_tracked(user.session.project) == clips.FRAMES
    assert "Play to check" in user.view.hint.text()


def test_a_frame_number_and_a_name_can_be_typed(running, gate):
    user = running
    number = user.view.transport.number
    number.setFocus()
    number.selectAll()
    type_slowly(gate, "25", 10)
    user.until(lambda: user.session.index == 25)

    targets = user.view.sidebar.targets.table
    targets.editItem(targets.cell(0, "name"))
    type_slowly(gate, "ball", 12)
    user.until(lambda: user.session.target.name == "ball")
    assert user.view.tracking.running


def test_an_open_dropdown_keeps_its_highlight(running, gate):
    user = running
    user.open_tab(user.view.readouts.tabs, "Motion")
    dropdown = user.view.readouts.page.quantity
    user.click(dropdown)
    QTest.keyClick(dropdown.view(), Qt.Key.Key_Down)
    with user.qtbot.waitSignal(user.view.readouts.page.figures.ready, timeout=60_000):
        gate.run_to(11)
    assert dropdown.view().currentIndex().row() == dropdown.currentIndex() + 1
    dropdown.hidePopup()


def test_saving_writes_what_there_is_and_the_run_goes_on(working, gate, tmp_path):
    user = working
    user.scrub(30, to=32)
    user.press("A", "T")
    gate.run_to(10)
    user.answers = [tmp_path / "a.swarmtrack"]
    user.press("Ctrl+S")
    assert "the run goes on" in user.message
    saved = load_project(tmp_path / "a.swarmtrack").trajectories[1, "camshift"]
    assert saved.frames.tolist() == [*range(10), 30, 31, 32]
    assert saved.has_status(Status.LOST)[30:33].all()
    gate.finish()
    assert frames_tracked(user.session.project) == clips.FRAMES
    user.press("Ctrl+Z")
    assert user.session.unsaved  # the file has ten frames that the window has not


def test_answering_save_on_closing_keeps_all_that_was_tracked(running, tmp_path):
    user = running
    user.answers = [None]
    user.press("Ctrl+W")
    assert user.view.tracking.running
    user.answers = [tmp_path / "a.swarmtrack"]
    user.press("Ctrl+S")
    user.answers = [tmp_path / "a.swarmtrack", "Save"]
    user.press("Ctrl+O")
    user.settle()
    assert frames_tracked(user.session.project) == 10
    assert not user.session.unsaved
    user.scrub(5)
    assert user.view.hint.text().startswith("Frames 10–39 are not tracked yet")


def test_an_edit_made_meanwhile_is_a_step_of_its_own(working, gate):
    user = working
    at_first = state_of(user.session.project)
    user.press("T")
    gate.run_to(10)
    user.press("Ctrl+N", "Ctrl+Z")
    assert len(user.session.project.targets) == 1
    user.press("Ctrl+Y")
    gate.finish()
    assert frames_tracked(user.session.project) == clips.FRAMES
    at_last = state_of(user.session.project)

    user.press("Ctrl+Z")
    assert len(user.session.project.targets) == 2
    assert user.session.project.trajectories == {}
    user.press("Ctrl+Z")
    assert state_of(user.session.project) == at_first
    user.press("Ctrl+Y", "Ctrl+Y")
    assert state_of(user.session.project) == at_last


def test_a_refused_edit_leaves_the_run_alone(running):
    user = running
    user.drag((150, 20), (152, 60))
    assert "too small" in user.message
    assert user.view.tracking.running


STOPPERS = {
    "draw a box": lambda user: user.draw((150, 100, 40, 40)),
    "choose a range": lambda user: user.press("O"),
    "set the seed": lambda user: user.type(user.view.sidebar.parameters.run.editors["seed"], "5"),
}


@pytest.mark.parametrize("cause", STOPPERS)
def test_an_edit_that_stops_the_run_says_so(running, cause):
    user = running
    STOPPERS[cause](user)
    assert user.message == f"Tracking stopped for your edit ({cause}), after 10 of 40 frames."
    assert user.view.hint.text().startswith("Stopped after 10 of 40 frames")
    assert frames_tracked(user.session.project) == 10


def test_a_stopped_second_run_does_not_read_as_finished(running, gate):
    user = running
    gate.finish()
    gate.move_to(0)
    user.scrub(0)
    user.drag((48, 72), (52, 72))
    user.press("T")
    gate.run_to(7)
    user.press("Esc")
    assert user.view.hint.text().startswith("Stopped after 7 of 40 frames")
    user.press("Ctrl+Z")
    assert "out of date" in user.view.hint.text()


def test_undo_before_the_first_result_stops_the_run_and_keeps_the_box(working, gate):
    user = working
    user.press("T", "Ctrl+Z")
    assert user.message == "Tracking stopped for Undo, after 0 of 40 frames."
    assert list(user.session.target.keyframes) == [0]


def test_the_note_on_repeated_frames_appears_only_beside_speeds(quick, tmp_path):
    user = quick
    pictures = [clips.scene(frame * 5 // 6) for frame in range(54)]  # 25 a second, stored at 30
    user.open(clips.encode(tmp_path / "a.mp4", pictures, fps=30))
    user.draw(clips.true_box(0))
    user.track()
    assert "repeat" not in user.message
    for title in ("Motion", "Summary"):
        strip = user.read(title).warning
        user.until(strip.isVisible)
        assert "a.mp4 was converted from 25 to 30" in strip.text.text()


def test_every_tracker_that_fails_is_named(working, monkeypatch):
    user = working
    user.add_tracker("KCF")
    user.press("Ctrl+N")
    user.scrub(20)
    user.draw(clips.true_box(20))
    monkeypatch.setattr(CamShiftTracker, "_follow", lambda *_: np.zeros(0)[0])
    user.track()
    assert "camshift stopped at frame 1:" in user.message
    assert "camshift stopped at frame 21:" in user.message
