"""The row of buttons above the picture."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.widgets import fill_menu, panel, row, tool
from tracker.gui.video.tools.editing import MEASURING_TOOLS, TOOLS, Editing
from tracker.gui.video.tools.view_options import ViewOptions


class Toolbar(QWidget):
    """The tools on the left, and the view options on the right."""

    def __init__(self, editing: Editing, find_faces: QMenu, view: ViewOptions) -> None:
        super().__init__()
        tools = editing.tools
        self.measure = fill_menu(QMenu(self), [tools[name] for name in MEASURING_TOOLS])
        self.measure.setIcon(icon("ruler"))
        self._measure_button = tool(self.measure, "Measure")
        editing.changed.connect(self._show_measuring)
        drawing = [tool(tools[name], TOOLS[name].title) for name in ("box", "select", "point")]
        finding = tool(find_faces, "Find faces")
        self._view_buttons = [
            tool(view.swarm, "Swarm"),
            tool(view.grid, "Side by side"),
            tool(view.layers, "Layers"),
        ]
        left = [*drawing, finding, self._measure_button]
        following = panel(row(tool(view.follow)))  # otherwise it is in the View menu alone
        following.hide()
        view.grid.toggled.connect(following.setVisible)
        right = [*self._view_buttons, following, tool(tools["pan"]), tool(view.fit)]
        self.setLayout(row(*left, None, *right, spacing=2))
        self.ensurePolished()  # the style's padding counts towards the width
        self._full_width = _width_of([*left, *right])
        self._label_view_buttons(False)
        self.setMinimumWidth(_width_of([*left, *right]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._label_view_buttons(self.width() >= self._full_width)

    def _label_view_buttons(self, with_text: bool) -> None:
        """On a small screen they are icons alone, so that the window still fits."""
        style = Qt.ToolButtonStyle
        for each in self._view_buttons:
            each.setToolButtonStyle(
                style.ToolButtonTextBesideIcon if with_text else style.ToolButtonIconOnly
            )

    def _show_measuring(self) -> None:
        """The menu's button looks pressed while one of its tools is in use."""
        in_use = any(each.isChecked() for each in self.measure.actions())
        self._measure_button.setProperty("in_use", in_use)
        self.style().polish(self._measure_button)


def _width_of(buttons: list[QWidget]) -> int:
    """With all of them shown, as they may be later."""
    return sum(each.sizeHint().width() + 2 for each in buttons)
