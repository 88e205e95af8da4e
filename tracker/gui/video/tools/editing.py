"""The choice of tool, and the edits that gestures on the picture make."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup

from tracker.gui.common.banner import Banner
from tracker.gui.common.widgets import action
from tracker.gui.video.picture.gestures import (
    BoxDrawn,
    Gesture,
    MeasureEdited,
    PointClicked,
    Refused,
    TargetClicked,
    Tool,
)
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.corrections import Corrections
from tracker.gui.video.state.session import Session
from tracker.gui.video.tools.outlining import Outlining
from tracker.project.marking import mark_point
from tracker.project.parts import Point


class ToolEntry(NamedTuple):
    """How a tool is offered."""

    title: str
    purpose: str
    key: str
    picture: str = ""  # the icon, unless it has the tool's name


TOOLS: dict[Tool, ToolEntry] = {
    "box": ToolEntry("Box", "draw, select and correct boxes", "B"),
    "select": ToolEntry("Select", "click an object, for its outline and its box", "E"),
    "point": ToolEntry("Point", "mark the target by hand, one click a frame", "M"),
    "pan": ToolEntry("Pan", "move the zoomed frame", "H"),
    "ruler": ToolEntry("Scale", "a known length that faces the camera", "S"),
    "plane": ToolEntry("Plane", "a known rectangle, for a camera at a slant", "Shift+S"),
    "axes": ToolEntry("Axes", "the origin, and the direction of x", "U"),
    "zone": ToolEntry("Zone", "an area in which time is counted", "Z"),
    "lens": ToolEntry("Lens", "something straight that the lens bends", "Shift+L", "camera"),
}
MEASURING_TOOLS: tuple[Tool, ...] = ("ruler", "plane", "axes", "zone", "lens")


class Editing(QObject):
    """A measuring tool is used once, and then gives way to the box tool."""

    changed = Signal()  # the tool, or the corners clicked with it
    measure_drawn = Signal(str)  # with this tool

    def __init__(
        self,
        session: Session,
        stage: Stage,
        corrections: Corrections,
        outlining: Outlining,
        banner: Banner,
        go_to: Callable[[int], None],
    ) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._corrections = corrections
        self._outlining = outlining
        self._banner = banner
        self._go_to = go_to
        group = QActionGroup(self)
        self.tools: dict[Tool, QAction] = {}
        for name, entry in TOOLS.items():
            text = f"{entry.title}: {entry.purpose}"
            choose, picture = partial(self.choose, name), entry.picture or name
            choice = action(group, text, choose, entry.key, picture, name == "box")
            choice.setIconText(entry.title)
            self.tools[name] = group.addAction(choice)
        self.put_down = action(self, "Put the tool down", partial(self.choose, "box"), "Esc")
        self.put_down.setEnabled(False)
        session.changed.connect(self._enable)
        stage.gestured.connect(self._apply)
        outlining.finished.connect(self._apply)
        outlining.changed.connect(self.changed)

    def choose(self, name: Tool) -> None:
        """Take up this tool, and forget any corners clicked with the last."""
        self.tools[name].setChecked(True)
        self._stage.tool = name
        self._enable()
        self._outlining.clear()

    def _enable(self) -> None:
        # During a run, the same key stops the run.
        self.put_down.setEnabled(self._stage.tool != "box" and not self._session.running)

    def _apply(self, gesture: Gesture) -> None:
        session = self._session
        match gesture:
            case Refused(advice):
                self._banner.notice(advice)
            case TargetClicked(target_id):
                session.select(target_id)
            case BoxDrawn(box, target_id):
                self._banner.hide()
                self._stage.offer_faces(session.index, [])
                if target_id is not None:
                    session.select(target_id)
                self._corrections.set_box(box)
            case MeasureEdited():
                self._edit_measure(gesture)
            case PointClicked(point) if self._stage.tool == "point":
                self._mark(point)
            case PointClicked():
                self._outlining.click(gesture)

    def _edit_measure(self, gesture: MeasureEdited) -> None:
        tool = self._stage.tool
        if self._session.edit(gesture.text, gesture.edit) and gesture.is_new:
            self._banner.hide()  # which may hold the refusal of an earlier try
            self.choose("box")
            self.measure_drawn.emit(tool)

    def _mark(self, point: Point) -> None:
        session = self._session
        frame = session.index
        target_id = session.target.id
        if session.edit(
            "Mark a point", lambda project: mark_point(project, target_id, frame, point)
        ):
            self._go_to(frame + session.project.setup.step)
