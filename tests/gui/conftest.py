import gc
import math
import threading

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QSettings

import clips
from tracker import Estimate, Status, open_video
from tracker.gui.common import dialogs
from tracker.gui.main_window import MainWindow
from tracker.gui.video import mode
from tracker.gui.video.files import autosave, orphans
from tracker.gui.video.state import finder_choice, opening
from tracker.project import edits
from tracker.project.files.storage import save_project
from tracker.project.parts import Setup
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory, row_of
from tracker.redaction import yunet
from tracker.running.runner import Runner
from tracker.tracking.boxes import Box
from user import User


@pytest.fixture(autouse=True, scope="module")
def collect_the_closed_windows():
    """On this thread, before a later test starts one of its own that might do it."""
    yield
    gc.collect()


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """Someone at a fresh window, whose answers to dialogs are queued in `user.answers`."""
    QCoreApplication.setOrganizationName("Tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    monkeypatch.setattr(orphans, "autosave_folder", lambda: tmp_path / "autosave")
    person = User(qtbot, MainWindow())
    for name in ("choose_file", "choose_folder", "choose_destination", "ask"):
        monkeypatch.setattr(dialogs, name, lambda *question: person.answer(*question))
    yield person
    person.answer = lambda *_: "Discard"
    assert person.window.close()
    person.window.deleteLater()
    leaked = [
        each.name
        for each in threading.enumerate()
        if each.name.startswith(("swarm", "track", "camera"))
    ]
    assert not leaked


@pytest.fixture
def quick(user, monkeypatch):
    """The same user, whose videos open with one quick tracker and are autosaved at once."""
    monkeypatch.setattr(opening, "DEFAULT_TRACKER", "camshift")
    monkeypatch.setattr(mode, "_warm_up", lambda: None)
    monkeypatch.setattr(autosave, "DELAY_MS", 0)
    return user


@pytest.fixture
def working(quick, clip):
    """That user, with the clip open and the target boxed on its first frame."""
    quick.open(clip)
    quick.draw(clips.true_box(0))
    return quick


@pytest.fixture
def open_made_up(quick, clip, tmp_path):
    """Opens the clip as a saved project with made-up results, so that nothing has to be tracked.

    It takes a function from a frame to a box, or None for lost, by target's name and tracker.
    """

    def open_project(paths, truth=None):
        with open_video(clip) as video:
            project = Project.of(video)
        project.setup = Setup(trackers=tuple(dict.fromkeys(tracker for _, tracker in paths)))
        project.truth = truth
        ids = {}
        for (name, tracker), box_at in paths.items():
            if name not in ids:
                ids[name] = edits.add_target(project, name)
                edits.set_keyframe(project, ids[name], 0, Box(*box_at(0)))
            trajectory = project.trajectories[ids[name], tracker] = Trajectory(clips.FRAMES)
            for frame in range(clips.FRAMES):
                box = box_at(frame)
                found = Estimate(None, 0.1, Status.LOST)
                if box is not None:
                    found = Estimate(Box(*box), 0.9, Status.TRACKED)
                trajectory.put_row(frame, row_of(found, seconds=0.002))
        edits.apply_marks(project)
        save_project(project, tmp_path / "made-up.swarmtrack")
        quick.open(tmp_path / "made-up.swarmtrack")
        return quick

    return open_project


@pytest.fixture
def crowd(open_made_up):
    """That user, with three tracked targets. Only the first moves, by a pixel a frame."""
    return open_made_up(
        {
            ("left", "camshift"): lambda frame: (20 + frame, 20, 30, 40),
            ("right", "camshift"): lambda frame: (150, 20, 30, 40),
            ("low", "camshift"): lambda frame: (150, 100, 30, 40),
        }
    )


@pytest.fixture
def searched(monkeypatch):
    """Stands in for YuNet, and takes each of the clips' red targets for a face. It lists them."""
    found = []

    def detect(image, *_):
        _, _, blobs, _ = cv2.connectedComponentsWithStats((image[..., 2] > 105).view(np.uint8))
        found.append([(*blob[:4], 0.95) for blob in blobs[1:] if blob[4] > 400])
        return np.reshape(found[-1], (-1, 5)).astype(float)

    monkeypatch.setattr(yunet, "detect", detect)
    monkeypatch.setattr(finder_choice, "obtain_model", lambda name: True)
    monkeypatch.setattr(finder_choice, "find_model", lambda name: "a stand-in")
    return found


class Gate:
    """Holds the trackers up before a frame, so that a test can act in mid-run."""

    def __init__(self, user):
        self._user = user
        self._moved = threading.Condition()
        self._frame = 0

    def wait_at(self, frame):
        with self._moved:
            self._moved.wait_for(lambda: frame < self._frame, timeout=120)

    def move_to(self, frame):
        with self._moved:
            self._frame = frame
            self._moved.notify_all()

    def run_to(self, frame):
        """Let the frames before this one through, and wait until the window shows that."""
        self.move_to(frame)
        self._user.until(lambda: self._user.view.controls.progress.value() == frame)

    def finish(self):
        self.move_to(math.inf)
        self._user.until(lambda: not self._user.view.tracking.running)


@pytest.fixture
def gate(user, monkeypatch):
    gate = Gate(user)
    advance = Runner.advance

    def held(runner, frame, *shared):
        gate.wait_at(frame.index)
        return advance(runner, frame, *shared)

    monkeypatch.setattr(Runner, "advance", held)
    yield gate
    gate.move_to(math.inf)


@pytest.fixture
def running(working, gate):
    """That user again, with a run held up after ten frames."""
    working.press("T")
    gate.run_to(10)
    return working
