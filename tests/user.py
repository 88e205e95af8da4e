"""Driving the window with real mouse and key events."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tracker.gui.common.banner import Banner
from tracker.gui.main_window import MainWindow
from tracker.gui.video.files import orphans
from tracker.gui.video.files.film_dialog import FilmDialog
from tracker.gui.video.files.hiding_dialog import HidingDialog

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
CTRL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
SAVE_KEYS = ("Ctrl+S", "Ctrl+Shift+S")
RULER_Y = 8  # on the timeline, above the lanes
WAIT_MS = 120_000  # the first run compiles the trackers' kernels


class User:
    """Someone at the window. Dialogs take their answers from `answers`, in order."""

    def __init__(self, qtbot, window):
        self.qtbot = qtbot
        self.answers = []
        self.questions = []  # the title or the question of each dialog so far
        self.sit_at(window)

    def answer(self, parent, question, *choices):
        """Stands in for every dialog."""
        self.questions.append(question)
        return self.answers.pop(0)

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
        """The text of every banner on show."""
        banners = self.window.mode.findChildren(Banner)
        return "\n".join(each.message.text() for each in banners if each.isVisible())

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=WAIT_MS)

    def open(self, path):
        before = self.view
        self.window.video.open_path(path)
        self.until(lambda: self.view is not before and self.session.frame)

    def settle(self):
        """Wait for whatever is being opened or exported."""
        self.until(lambda: not self.window.video.opening)
        if self.view:
            self.until(lambda: self.session.frame and not self.view.exports.jobs.task)

    def survive_a_kill(self):
        """Start again, with the autosave folder as a kill would leave it once it is up to date."""
        if self.view:
            self.until(lambda: self.view.autosaver.up_to_date)
        files = orphans.autosave_folder().glob("[!.]*")
        left_behind = {path: path.read_bytes() for path in files if path.suffix != ".lock"}
        self.window.video.shut_down()
        self.window.hide()
        self.window.deleteLater()
        for path, data in left_behind.items():
            if not path.exists():
                path.write_bytes(data)
        self.sit_at(MainWindow())
        self.qtbot.wait(1)

    def choose(self, text):
        """Click the button of a banner."""
        banners = self.window.mode.findChildren(Banner)
        (banner,) = (each for each in banners if each.isVisible() and text in each.choices)
        self.click(banner.choices[text])

    def pick(self, menu, text):
        """Click the entry that starts with `text`, in a menu of the window."""
        menu.popup(self.window.mapToGlobal(QPoint(20, 20)))
        (entry,) = (e for e in menu.actions() if e.text().replace("&", "").startswith(text))
        assert entry.isVisible()
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())

    def menu(self, title):
        entries = self.window.menuBar().actions()
        return next(each.menu() for each in entries if each.text().replace("&", "") == title)

    def wheel(self, widget, notches, at=None):
        point = QPointF(at or widget.rect().center())
        event = QWheelEvent(
            point,
            widget.mapToGlobal(point),
            QPoint(),
            QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(widget, event)
        return event

    def press(self, *keys):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        for each in keys:
            QTest.keySequence(self.window, QKeySequence(each))
            if each in SAVE_KEYS:
                self.until(lambda: not self.view.saving.task)

    def click(self, widget, point=None, keys=NO_KEYS):
        self.qtbot.wait(1)  # lets the layout settle
        QTest.mouseClick(widget, LEFT, keys, point or QPoint(8, widget.height() // 2))

    def select(self, dropdown, text):
        """Open a dropdown, and choose the entry that starts with `text`."""
        place = dropdown.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert place >= 0, text
        self.click(dropdown)
        dropdown.view().setCurrentIndex(dropdown.model().index(place, 0))
        QTest.keyClick(dropdown.view(), Qt.Key.Key_Return)
        self.press()

    def click_cell(self, table, row, column):
        """In a list such as that of the targets, whose columns have names."""
        self.qtbot.wait(1)
        self.click(table.viewport(), table.visualItemRect(table.cell(row, column)).center())

    def open_tab(self, bar, title):
        (place,) = (n for n in range(bar.count()) if bar.tabText(n) == title)
        self.click(bar, bar.tabRect(place).center())

    def read(self, title):
        """Open one of the tabs under the picture, and wait for its figures."""
        readouts = self.view.readouts
        self.open_tab(readouts.tabs, title)
        self.until(lambda: readouts.page.figures.up_to_date)
        return readouts.page

    def export(self, entry, *answers, menu=None):
        self.answers = list(answers)
        self.pick(menu or self.view.exports, entry)
        self.settle()
        assert self.answers == []

    def previewed(self, kind=FilmDialog):
        """The open dialog of a crop or of covers, once it has nothing left to work out."""

        def dialogs():
            return [each for each in self.view.findChildren(kind) if each.isVisible()]

        self.until(dialogs)
        (dialog,) = dialogs()
        self.until(lambda: dialog.is_ready and not dialog.preview.worker.busy)
        self.until(lambda: not (isinstance(dialog, HidingDialog) and dialog.people.task))
        return dialog

    def write_from(self, dialog, path):
        """Press that dialog's Export, and wait for the file."""
        self.answers = [path]
        self.click(dialog.export)
        self.until(lambda: not self.answers)
        self.settle()
        return path

    @property
    def picture(self):
        return self.view.stage.canvases[0].picture

    def screenshot(self, widget=None):
        return (widget or self.view.stage).grab().toImage()

    def add_tracker(self, label):
        trackers = self.view.sidebar.trackers
        self.pick(self.menu("Track"), "Add a tracker")
        self.select(trackers.rows[len(self.session.project.setup.trackers) - 1].method, label)

    def type(self, editor, text):
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)

    def drag(self, start, end, canvas=None, button=LEFT, keys=NO_KEYS):
        """Between two points of the video."""
        self.qtbot.wait(1)
        canvas = canvas or self.view.stage.canvases[0]
        start, end = (canvas.to_panel.map(QPointF(*point)).toPoint() for point in (start, end))
        QTest.mousePress(canvas, button, keys, start)
        QTest.mouseMove(canvas, end)
        canvas.repaint()
        QTest.mouseRelease(canvas, button, keys, end)

    def slide(self, plot, start, end):
        """A drag on a plot, which takes hold of what the pointer has first hovered over."""
        surface = plot.viewport()
        QTest.mouseMove(surface, start)
        QTest.mousePress(surface, LEFT, pos=start)
        for point in ((start + end) / 2, end):
            self.qtbot.wait(20)  # pyqtgraph drops moves that come in quick succession
            QTest.mouseMove(surface, point)
        QTest.mouseRelease(surface, LEFT, pos=end)

    def tap(self, *points):
        """Click these points of the video."""
        for point in points:
            self.drag(point, point)

    def on_canvas(self, x, y):
        """Where a point of the video is on the first panel."""
        return self.view.stage.canvases[0].to_panel.map(QPointF(x, y)).toPoint()

    def draw(self, box, canvas=None):
        x, y, width, height = box
        self.drag((x, y), (x + width, y + height), canvas)

    def scrub(self, frame, to=None):
        """With `to`, a Shift-drag that chooses a range."""
        timeline = self.view.transport.timeline
        keys = NO_KEYS if to is None else SHIFT
        last = frame if to is None else to
        start, end = (QPoint(round(timeline.x_of(each)), RULER_Y) for each in (frame, last))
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
