"""Drive the real window on the demo, and save the README's screenshots and animation.

They go to docs/pictures, or to the folder that is given.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import imageio.v3 as iio
import numpy as np
from PIL import Image
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from environment import ROOT
from tracker.gui.main_window import MainWindow
from tracker.gui.video.workspace import Workspace

PICTURES = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "pictures"
STILL_FRAME = 129
ANIMATED_FRAMES = range(84, 180, 4)  # few, since a moving background is dear in a GIF


def wait_until(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.005)
    QApplication.processEvents()


def pixels(widget: QWidget, width: int) -> np.ndarray:
    image = widget.grab().toImage().scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(-1, width, 4)[..., :3].copy()


def show(view: Workspace, frame: int) -> None:
    view.transport.go_to(frame)
    wait_until(lambda: view.session.index == frame)


def save_stills(window: MainWindow, view: Workspace) -> None:
    """The trackers side by side, following the face, and then Swarm on that frame."""
    show(view, STILL_FRAME)
    iio.imwrite(PICTURES / "window.png", pixels(window, 1280))

    view.options.swarm.trigger()
    wait_until(lambda: view.inspector.replay.trackers)
    iio.imwrite(PICTURES / "swarm.png", pixels(view.inspector, view.inspector.width()))
    view.options.swarm.trigger()


def save_animation(view: Workspace) -> None:
    view.stage.set_layer("truth", False)
    view.stage.setFixedSize(712, 402)
    frames = []
    for frame in ANIMATED_FRAMES:
        show(view, frame)
        frames.append(pixels(view.stage, 560))
    # One palette for all frames, so that the colours do not flicker.
    palette = Image.fromarray(np.vstack(frames[::5])).quantize(127, Image.Quantize.FASTOCTREE)
    first, *rest = (
        Image.fromarray(f).quantize(palette=palette, dither=Image.Dither.NONE) for f in frames
    )
    first.save(PICTURES / "demo.gif", save_all=True, append_images=rest, duration=130, loop=0)


def main(settings_folder: str) -> None:
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, settings_folder)
    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    window.video.open_demo()
    wait_until(lambda: window.video.view)
    view = window.video.view
    assert isinstance(view, Workspace)
    view.options.grid.trigger()
    view.tracking.track_all()
    wait_until(lambda: not view.tracking.running and view.readouts.page.figures.up_to_date)
    PICTURES.mkdir(exist_ok=True)
    save_stills(window, view)
    save_animation(view)
    view.session.history.setClean()
    window.close()


if __name__ == "__main__":
    application = QApplication(["Swarmtrack pictures"])
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
