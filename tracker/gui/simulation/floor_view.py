"""Each method's view of the floor plan."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QWidget

from tracker.base.arrays import Array
from tracker.gui.common.theme import current_theme, readable
from tracker.gui.common.tiles import Tiles
from tracker.simulation.driving import Moment
from tracker.simulation.methods import METHODS
from tracker.simulation.models.floor_plan import BEAMS, FloorPlan

LEGEND = "The red ring is the robot, × the estimate."
_MOST_SHOWN = 4000
_CAPTION_PX = 22


def _shape_of(walls: Array) -> QPainterPath:
    """A rectangle for each stretch of wall in a row of cells. An image would blur in an SVG."""
    shape = QPainterPath()
    edges = np.argwhere(np.diff(walls, prepend=False, append=False))
    for (row, first), (_, end) in edges.reshape(-1, 2, 2).tolist():
        shape.addRect(first, row, end - first, 1)
    return shape


class FloorView(QWidget):
    """The map, the robot with its beams, and one method's particles and estimate."""

    clicked = Signal(object)  # a point in metres

    def __init__(self, plan: FloorPlan, method: str, moment: Moment) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setMinimumSize(140, 100)
        self.setAccessibleName(METHODS[method].label)
        self.plan = plan
        self._walls = _shape_of(plan.walls)
        self.method = method
        self.moment = moment

    @property
    def to_panel(self) -> QTransform:
        """From metres on the map to this widget's pixels."""
        width, height = self.plan.size
        scale = min(self.width() / width, (self.height() - _CAPTION_PX) / height)
        left = (self.width() - scale * width) / 2
        top = (self.height() + _CAPTION_PX - scale * height) / 2
        return QTransform(scale, 0, 0, scale, left, top)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            point = self.to_panel.inverted()[0].map(event.position())
            self.clicked.emit(np.array([point.x(), point.y()]))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        to_panel = self.to_panel
        moment = self.moment
        belief = moment.beliefs[self.method]
        method = METHODS[self.method]
        rows, columns = self.plan.walls.shape
        with QPainter(self) as painter:
            painter.setTransform(
                QTransform.fromScale(self.plan.cell_m, self.plan.cell_m) * to_panel
            )
            painter.fillRect(0, 0, columns, rows, QColor(theme.base))
            painter.fillPath(self._walls, QColor(theme.line))
            painter.resetTransform()
            shown = belief.particles[:: 1 + len(belief.particles) // _MOST_SHOWN]
            points = shown * to_panel.m11() + (to_panel.dx(), to_panel.dy())
            painter.setPen(QPen(readable(method.colour), 2))
            painter.drawPoints([QPointF(x, y) for x, y in points.tolist()])

            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            robot = to_panel.map(QPointF(*moment.position))
            painter.setPen(QPen(QColor("#ef4444"), 1))
            for end in moment.position + BEAMS * moment.beams[:, None]:
                painter.drawLine(robot, to_panel.map(QPointF(*end)))
            painter.setPen(QPen(QColor("#ef4444"), 2.5))
            painter.drawEllipse(robot, 7, 7)
            painter.setPen(QPen(QColor(theme.text), 2))
            mean = to_panel.map(QPointF(*belief.mean))
            for arm in (QPointF(4, 4), QPointF(4, -4)):
                painter.drawLine(mean - arm, mean + arm)
            error = np.linalg.norm(belief.mean - moment.position)
            caption = f"{method.label}:  error {error:.2f} m,  ESS {belief.ess:.0f}"
            painter.drawText(to_panel.map(QPointF(0, 0)) + QPointF(2, -6), caption)


class FloorViews(Tiles[FloorView]):
    """A panel for each method."""

    def __init__(self, plan: FloorPlan, moment: Moment) -> None:
        methods = iter(moment.beliefs)
        super().__init__(
            lambda: FloorView(plan, next(methods), moment), plan.size[0] / plan.size[1]
        )
        self.setAccessibleName("The maps")
        self.set_count(len(moment.beliefs))

    def footnotes(self) -> list[str]:
        """For a copy of the picture."""
        return [f"Step {self.tiles[0].moment.step}. {LEGEND} The dots are particles."]
