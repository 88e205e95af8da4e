"""Marking what is really straight, in the picture of a wide lens."""

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage

import clips
from tracker.gui.video.picture.lens_preview import LensPreview
from tracker.measurement.lens import lens_of

CURVATURE = -0.25
CENTRE = np.array([clips.WIDTH, clips.HEIGHT]) / 2


def bent(x, y):
    """Where the lens puts a point: the root of r / (1 + k r²) = its true radius."""
    offset = np.subtract((x, y), CENTRE)
    squared = offset @ offset / (CENTRE @ CENTRE)
    return tuple(CENTRE + offset * 2 / (1 + np.sqrt(1 - 4 * CURVATURE * squared)))


TOP = [bent(x, 10) for x in (0, 240, 120)]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """Black, with a red rail near the bottom."""
    image = np.zeros((clips.HEIGHT, clips.WIDTH, 3), np.uint8)
    rail = np.array([bent(x, 145) for x in range(0, 241, 5)])
    cv2.polylines(image, [np.int32(16 * rail)], False, (0, 0, 255), 3, cv2.LINE_AA, 4)
    return clips.encode(tmp_path_factory.mktemp("lens") / "wide.mp4", [image] * clips.FRAMES)


@pytest.fixture
def marking(quick, clip):
    quick.open(clip)
    quick.press("Shift+L")
    return quick


def straighten(user):
    """The previews' bows, as shot and straightened."""
    user.press("Return")
    preview = user.view.findChild(LensPreview)
    bows = bow_in(preview.shot), bow_in(preview.straightened)
    user.click(preview.done_button)
    return bows


def bow_in(view):
    """How far the rail strays up and down, as a share of the picture's height."""
    image = view.pixmap().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    is_red = (pixels[..., 0] > 150) & (pixels[..., 1] < 80)
    rows = [np.flatnonzero(column).mean() for column in is_red.T if column.sum() > 3]
    return np.ptp(rows) / image.height()


def test_a_line_straightens_the_picture_and_can_be_cleared_and_brought_back(marking):
    user, project = marking, marking.session.project
    user.scrub(7)
    user.tap(*TOP)
    shot, straightened = straighten(user)
    assert (shot > 0.04, straightened < 0.012) == (True, True)
    assert lens_of(project).curvature == pytest.approx(CURVATURE, abs=0.03)
    assert project.calibration.straight[0].frame == 7
    user.view.sidebar.lens.clear.trigger()
    assert lens_of(project).curvature == 0
    user.press("Ctrl+Z")
    assert "from 1 line" in user.view.sidebar.lens.state.text()


def test_a_refusal_keeps_the_clicks_and_a_wrong_one_can_be_taken_away(marking):
    user = marking
    user.tap(*TOP[:2])
    place = user.on_canvas(0, 160)
    user.tap(TOP[2], (60, 50))
    assert user.on_canvas(0, 160) == place
    user.press("Return")
    assert "No lens makes those points straight" in user.message
    user.scrub(9)
    user.tap((100, 100))
    assert "marked on one frame" in user.message
    user.scrub(0)
    assert len(user.picture.corners) == 4
    user.tap((60, 50))
    straighten(user)
    assert len(user.session.project.calibration.straight[0].points) == 3
    assert user.message == ""


@pytest.mark.parametrize("key", ["S", "Shift+S"])
def test_a_scale_and_a_plane_are_drawn_as_the_lens_bends_them(marking, key):
    user = marking
    user.tap(*TOP)
    straighten(user)
    user.press(key)
    if key == "S":
        user.drag(bent(0, 20), bent(240, 20))
    else:
        user.tap(bent(0, 20), bent(240, 20), bent(240, 120), bent(0, 120))

    def green_near(point):
        shot, place = user.screenshot(), user.on_canvas(*point)
        return max(shot.pixelColor(place + QPoint(0, dy)).green() for dy in range(-2, 3))

    assert green_near(bent(90, 20)) > 100
    assert green_near((bent(90, 20)[0], bent(0, 20)[1])) < 20
