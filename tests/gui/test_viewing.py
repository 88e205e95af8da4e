import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

import clips
from user import LEFT, NO_KEYS


def keyframe(user):
    return user.session.target.keyframes[user.session.index]


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # Qt 6.8 takes only whole pixels
def test_dropping_a_file_opens_it_and_makes_it_recent(user, clip):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(clip))])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            user.window,
            kind(QPointF(50, 50).toPoint(), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS),
        )
    user.until(lambda: user.view)
    assert "Drag a box" in user.view.hint.text()
    user.press("Ctrl+W")
    recent = user.window.video.welcome.recent
    assert user.view is None
    user.click(recent.viewport(), QPoint(20, 10))
    user.until(lambda: user.view)
    assert user.session.video.path == clip


def test_a_bad_file_is_explained_and_the_open_one_stays(user, clip, tmp_path):
    user.open(clip)
    (tmp_path / "a.mp4").write_text("words")
    user.answers = [tmp_path / "a.mp4"]
    user.press("Ctrl+O")
    user.until(lambda: "not a video" in user.message)
    assert user.session.video.path == clip


def test_stepping_scrubbing_and_playing(user, tmp_path):
    user.open(clips.encode(tmp_path / "a.mp4", [clips.numbered(n) for n in range(40)]))
    for keys, frame in (
        (["Right"] * 3, 3),
        (["Shift+Right", "Left"], 12),
        (["End"], 39),
        (["Home"], 0),
    ):
        user.press(*keys)
        user.until(lambda frame=frame: user.session.index == frame)
        assert clips.number_in(user.view.stage.canvases[0].picture.image) == frame
    user.scrub(30)
    user.press("Space")
    user.until(lambda: user.session.index == 39 and not user.view.transport.playing)


def test_drawing_moving_and_resizing(user, clip):
    user.open(clip)
    user.drag((100, 100), (100, 100))
    assert "drag" in user.message
    user.drag((66, 94), (30, 50))
    assert keyframe(user) == pytest.approx((30, 50, 36, 44), abs=0.6)
    user.drag((45, 70), (55, 75))
    assert keyframe(user) == pytest.approx((40, 55, 36, 44), abs=1)
    user.drag((76, 99), (90, 110))
    assert keyframe(user) == pytest.approx((40, 55, 50, 55), abs=1.5)
    user.drag((150, 20), (152, 60))
    assert "too small" in user.message


def test_a_box_lands_on_the_same_pixels_when_zoomed_panned_and_stretched(user, tmp_path):
    def stretch(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    image = np.zeros((160, 240, 3), "uint8")
    image[60:90, 100:130] = 255
    user.open(clips.encode(tmp_path / "a.mp4", [image] * 2, prepare=stretch))
    canvas, at = user.view.stage.canvases[0], QPointF(400, 150)
    wheel = QWheelEvent(
        at,
        at,
        QPoint(),
        QPoint(0, 480),
        Qt.MouseButton.NoButton,
        NO_KEYS,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(canvas, wheel)
    user.drag((115, 75), (120, 80), button=Qt.MouseButton.RightButton)
    assert canvas.viewport.zoom > 2

    # Aim at the white square as it is really painted.
    shot = canvas.grab().toImage()
    pixels = np.frombuffer(shot.constBits(), "uint8").reshape(shot.height(), -1, 4)
    rows, columns = (each / shot.devicePixelRatio() for each in np.nonzero(pixels[..., 1] > 128))
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(1.5, abs=0.03)
    user.qtbot.mousePress(canvas, LEFT, pos=QPoint(round(columns.min()), round(rows.min())))
    user.qtbot.mouseRelease(
        canvas, LEFT, pos=QPoint(round(columns.max()) + 1, round(rows.max()) + 1)
    )
    assert keyframe(user) == pytest.approx((100, 60, 30, 30), abs=0.6)


def test_the_same_on_a_scaled_display():
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "lands_on_the_same_pixels"]
    done = subprocess.run(
        command, env=os.environ | {"QT_SCALE_FACTOR": "1.5"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


def test_the_demo_and_a_proposed_face(user):
    user.click(user.window.video.welcome.demo_button)
    user.until(lambda: user.view and user.session.frame)
    assert user.session.project.truth is not None
    user.scrub(20)
    user.press("Ctrl+F")
    user.until(lambda: user.view.stage.canvases[0].picture.faces)
    (face,) = user.view.stage.canvases[0].picture.faces
    user.drag(face.center, face.center)
    assert keyframe(user) == face


def test_themes(user, clip):
    user.open(clip)
    brightness = []
    for choice in user.window.themes.actions()[1:]:
        choice.trigger()
        brightness.append(user.window.grab().toImage().pixelColor(2, 300).lightness())
    assert brightness[0] < 80 < 200 < brightness[1]
