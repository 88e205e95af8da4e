"""The mouse does only what it seems to, and nothing moves or hides under it."""

import pytest
from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QScrollArea

from tracker.gui.simulation.benchmarks_mode import BenchmarksMode
from tracker.measurement.survey import lacks_camera_path
from user import LEFT

# What a 1920×1080 screen leaves at a display scale of 2, less a title bar and a task bar.
SMALL_SCREEN = QSize(956, 460)
TOUR = [("File", "Use a camera"), ("File", "Close"), ("View", "Benchmarks"), ("View", "Robot")]


@pytest.fixture
def calibrated(working):
    working.press("S")
    working.drag((100, 140), (200, 140))
    working.press("Return", "U")
    working.drag((120, 60), (120, 60))
    working.until(lambda: not lacks_camera_path(working.session.project))
    return working


@pytest.mark.parametrize("tool", ["B", "S"])
def test_dragging_an_end_of_the_scale_moves_that_end(calibrated, tool):
    user = calibrated
    user.scrub(5)
    user.press(tool)
    user.drag((200, 140), (220, 110))
    user.drag((100, 140), (90, 120))
    start, end = user.session.project.calibration.line
    assert [*start, *end] == pytest.approx([90, 120, 220, 110], abs=1)
    assert list(user.session.target.keyframes) == [0]


def test_dragging_the_origin_moves_it_and_dragging_a_tip_turns_the_axes(calibrated):
    user = calibrated
    user.drag((120, 60), (150, 80))
    assert user.session.project.calibration.origin == pytest.approx((150, 80), abs=1)
    canvas = user.view.stage.canvases[0]
    origin = user.on_canvas(*user.session.project.calibration.origin)
    QTest.mousePress(canvas, LEFT, pos=origin + QPoint(60, 0))
    QTest.mouseRelease(canvas, LEFT, pos=origin + QPoint(80, -80))
    assert user.session.project.calibration.angle == pytest.approx(45, abs=1)
    assert user.session.target.keyframes[0] == pytest.approx((30, 50, 36, 44), abs=1)


def test_one_end_of_the_scale_cannot_be_dropped_on_the_other(calibrated):
    user = calibrated
    line = user.session.project.calibration.line
    user.drag(*line)
    assert "two ends are the same point" in user.message
    assert user.session.project.calibration.line == line


def test_a_banner_neither_moves_nor_covers_the_picture_even_in_mid_drag(working):
    user = working
    video = user.window.video
    canvas = user.view.stage.canvases[0]
    size = canvas.size()
    end = user.on_canvas(200, 140)
    QTest.mousePress(canvas, LEFT, pos=user.on_canvas(160, 100))
    video.banner.error("A long message. " * 15)
    video.warnings.add("A warning.")
    user.qtbot.wait(5)
    QTest.mouseRelease(canvas, LEFT, pos=end)
    assert canvas.size() == size
    assert user.session.target.keyframes[0] == pytest.approx((160, 100, 40, 40), abs=0.6)
    assert is_wholly_in(user.window, video.warnings)
    assert not area_of(video.warnings).intersects(area_of(user.view.transport))
    assert not area_of(video.warnings).intersects(area_of(canvas))


def area_of(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def is_wholly_in(window, widget):
    return widget.height() > 10 and window.rect().contains(area_of(widget))


def scrolls(widget):
    return widget is not None and (isinstance(widget, QScrollArea) or scrolls(widget.parent()))


@pytest.fixture
def views(working, monkeypatch):
    """Shows each of the window's views in turn."""
    user = working
    # The first simulation compiles kernels, which these tests do not need.
    monkeypatch.setattr(BenchmarksMode, "_simulate", lambda mode: None)

    def tour():
        yield "video"
        user.answers = ["Discard"]
        for menu, entry in TOUR:
            user.pick(user.menu(menu), entry)
            user.press()  # makes the window active again, after the menu
            yield entry

    return tour()


def shown_by(widget):
    return widget.currentText() if isinstance(widget, QComboBox) else widget.text()


def test_the_wheel_changes_only_an_input_that_has_the_focus(user, views):
    user.open_tab(user.view.sidebar.tabBar(), "Settings")
    direction = user.view.sidebar.parameters.run.editors["direction"]
    direction.setFocus()
    user.wheel(direction, 1)
    assert user.session.project.setup.direction == "backwards"

    tried = set()
    for view in views:
        mode = user.window.mode
        for widget in [*mode.findChildren(QComboBox), *mode.findChildren(QAbstractSpinBox)]:
            tried.add(view)
            widget.clearFocus()
            before = shown_by(widget)
            for notches in (-1, 1):
                user.wheel(widget, notches)
                assert shown_by(widget) == before, view
    assert tried >= {"video", "Use a camera", "Benchmarks"}


def test_every_button_is_on_a_small_screen(user, views):
    window = user.window
    window.resize(SMALL_SCREEN)
    for view in views:
        user.qtbot.wait(5)
        assert window.size() == SMALL_SCREEN
        needed = window.minimumSizeHint()
        assert needed.boundedTo(SMALL_SCREEN) == needed, view  # or parts would be squashed
        buttons = [each for each in window.mode.findChildren(QAbstractButton) if each.isVisible()]
        fixed = [each for each in buttons if not scrolls(each)]
        assert fixed
        assert [each.text() for each in fixed if not is_wholly_in(window, each)] == []
