"""How soon the window appears, and how long it ever stalls on a long and on a crowded project."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from measuring import finish, report, seconds
from tracker import open_video
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import Setup, Target
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory, row_of
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.registry import CHAPTER_TRACKERS, DEFAULT_TRACKER
from tracker.video.writer import write_video

FRAMES = 100_000
TRACKS = int(sys.argv[1]) if sys.argv[1:] else 600
WATCH_S = 1.5
IMPORTS = "import os, PySide6.QtWidgets, cv2, numba; os._exit(0)"
FIRST_PAINT = """
import os
from tracker.cli import main
from tracker.gui.video.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main()
"""


def start_up() -> None:
    imports, window = (
        seconds(lambda code=code: subprocess.run([sys.executable, "-c", code], check=True), 7)
        for code in (IMPORTS, FIRST_PAINT)
    )
    print(f"Imports {imports:.2f} s, first paint {window:.2f} s")
    report("First paint over importing PySide6, cv2 and Numba", window / imports, most=2)


def long_project(folder: Path) -> Path:
    image = np.random.default_rng(0).integers(256, size=(48, 64, 3), dtype=np.uint8)
    with write_video(folder / "long.mp4", (64, 48), 30) as add:
        for index in range(FRAMES):
            add(image, index / 30)
    project = Project.of(open_video(folder / "long.mp4"))
    box = Box(20, 10, 20, 20)
    project.setup = Setup(trackers=CHAPTER_TRACKERS)
    target = edits.add_target(project)
    for seed, name in enumerate(CHAPTER_TRACKERS):
        trajectory = project.trajectories[target, name] = Trajectory(FRAMES)
        rows = np.full(FRAMES, row_of(Estimate(box, 0.9, Status.TRACKED)))
        rows["box"] += np.random.default_rng(seed).normal(size=(FRAMES, 4)).round(3)
        trajectory.put(np.arange(FRAMES), rows)
    edits.set_keyframe(project, target, 0, box)
    save_project(project, folder / "long.swarmtrack")
    return folder / "long.swarmtrack"


def crowded_project(long: Path, tracks: int) -> Path:
    """The same video, with short tracks such as an import gives."""
    project = replace(load_project(long), setup=Setup(), targets=(), trajectories={})
    row = row_of(Estimate(Box(20, 10, 20, 20), 0.9, Status.TRACKED))
    for number, first in enumerate(np.linspace(0, FRAMES - 200, tracks).astype(int), start=1):
        project.targets += (Target(id=number, name=f"person {number}", colour="#00c8ff"),)
        trajectory = project.trajectories[number, DEFAULT_TRACKER] = Trajectory(FRAMES)
        trajectory.put(np.arange(first, first + 200), row)
    edits.set_keyframe(project, 1, 0, Box(20, 10, 20, 20))
    save_project(project, long.with_stem("crowded"))
    return long.with_stem("crowded")


def stalls(path: Path) -> None:
    from PySide6.QtWidgets import QApplication

    from tracker.gui.main_window import MainWindow

    application = QApplication.instance() or QApplication([])
    application.setApplicationName("Swarmtrack benchmark")
    sys.setswitchinterval(0.001)
    window = MainWindow()
    window.show()

    def measure(name: str, act: Callable[[], object], is_over: Callable[[], object]) -> None:
        """Watch from the act until its work is over, and for a while after, as it is drawn."""
        longest = seconds(act)
        end = time.perf_counter() + WATCH_S
        while time.perf_counter() < end:
            longest = max(longest, seconds(take_a_turn))
            if not is_over():
                end = time.perf_counter() + WATCH_S
        report(f"Longest stall on {name}, in 60 Hz frames", 60 * longest, most=20)

    def take_a_turn() -> None:
        application.processEvents()
        time.sleep(0.002)

    def is_open() -> bool:
        return window.video.view is not None and not window.video.warming_up

    measure("opening", lambda: window.video.open_path(path), is_open)
    from tracker.gui.video.readouts.pages import Tab  # only now, or opening would be spared it

    view = window.video.view
    readouts = view.readouts

    def is_idle() -> bool:
        return readouts.page.figures.up_to_date and not view.saving.task

    def fit_a_parabola() -> None:
        shape = readouts.page.fitting.shape
        shape.setCurrentIndex(shape.findData("parabola"))
        shape.activated.emit(shape.currentIndex())

    steps = {
        "scrubbing": lambda: view.transport.go_to(70_000),
        "drawing a box": lambda: view.corrections.set_box(Box(10, 10, 25, 25)),
        "saving": view.saving.save.trigger,
        "undoing": view.session.undo,
        "opening the whole-run summary": lambda: readouts.show_tab(Tab.WHOLE_RUN),
        "opening the motion plots": lambda: readouts.show_tab(Tab.MOTION),
        "fitting": fit_a_parabola,
    }
    for name, act in steps.items():
        measure(name, act, is_idle)
    measure("tracking", view.tracking.track_all, lambda: view.tracking.done)
    measure("stopping", view.tracking.stop, is_idle)
    view.session.history.setClean()
    window.close()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    start_up()
    with tempfile.TemporaryDirectory() as name:
        print(f"Four trackers on one target in {FRAMES:,} frames")
        stalls(long := long_project(Path(name)))
        print(f"{TRACKS} short tracks in as many frames")
        stalls(crowded_project(long, TRACKS))
    finish()
