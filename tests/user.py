"""Driving the window with real mouse and key events."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.answers = qtbot, []
        self.sit_at(window)

    def sit_at(self, window):
        self.window = window
        window.resize(1280, 690)
        window.show()
        window.activateWindow()
        self.until(window.isActiveWindow)

    @property
    def view(self):
        return self.window.video.view

    @property
    def session(self):
        return self.view.session

    @property
    def message(self):
        banner = self.window.mode.banner
        return banner.message.text() if banner.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)

    def open(self, path):
        before = self.view
        self.window.video.open_path(path)
        self.until(lambda: self.view is not before and self.session.frame)

    def press(self, *keys):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        for each in keys:
            QTest.keySequence(self.window, QKeySequence(each))

    def click(self, widget, point=None):
        self.qtbot.wait(1)  # lets the layout settle
        QTest.mouseClick(widget, LEFT, pos=point or QPoint(8, widget.height() // 2))

    def type(self, editor, text):
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def drag(self, start, end, canvas=None, button=LEFT):
        """Between two points of the video."""
        self.qtbot.wait(1)
        canvas = canvas or self.view.stage.canvases[0]
        start, end = (canvas.to_panel.map(QPointF(*point)).toPoint() for point in (start, end))
        QTest.mousePress(canvas, button, pos=start)
        QTest.mouseMove(canvas, end)
        canvas.repaint()
        QTest.mouseRelease(canvas, button, pos=end)

    def draw(self, box, canvas=None):
        x, y, width, height = box
        self.drag((x, y), (x + width, y + height), canvas)

    def scrub(self, frame, to=None):
        """With `to`, a Shift-drag that chooses a range."""
        timeline = self.view.transport.timeline
        keys = Qt.KeyboardModifier.NoModifier if to is None else Qt.KeyboardModifier.ShiftModifier
        last = frame if to is None else to
        start, end = (QPoint(round(timeline.x_of(each)), 25) for each in (frame, last))
        QTest.mousePress(timeline, LEFT, keys, start)
        QTest.mouseMove(timeline, end)
        QTest.mouseRelease(timeline, LEFT, keys, end)
        self.until(lambda: self.session.index == last)

    def track(self, key="T"):
        self.press(key)
        assert self.view.tracking.running, self.message
        self.until(lambda: not self.view.tracking.running)

    def trajectory(self, tracker="pf-de", target=1):
        return self.session.project.trajectories[target, tracker]
