"""The Select tool: clicks on an object give its outline, and the box around that."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from tracker.base.errors import InputError
from tracker.gui.common.downloads import obtain_model
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.video.picture.gestures import Gesture, ObjectClicked
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.session import Session
from tracker.gui.video.tools.editing import Editing
from tracker.project.edits import set_outline
from tracker.project.parts import Point
from tracker.tracking.outlines import Outline
from tracker.video.source import Frame

if TYPE_CHECKING:
    from tracker.tracking.segmenting.selecting import Selector

Clicks = list[tuple[Point, bool]]  # each with whether it is inside


class Selecting(QObject):
    """Clicks add up for as long as the tool, the frame and the target stay the same."""

    changed = Signal()

    def __init__(self, session: Session, stage: Stage, editing: Editing) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._editing = editing
        self._place = session.index, session.target.id
        self._clicks_by_outline: dict[str, Clicks] = {}  # so that Undo takes a click back too
        self._selector: tuple[int, Selector] | None = None  # with its frame; for the worker alone
        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._take)
        self._worker.failed.connect(self._fail)
        stage.gestured.connect(self._click)
        editing.changed.connect(self._take_up)
        session.changed.connect(self._follow)
        session.frame_shown.connect(self._follow)
        session.closing.connect(self._worker.discard)

    @property
    def is_busy(self) -> bool:
        return self._worker.busy

    def _take_up(self) -> None:
        """The model is got and loaded at once, so that the first click need not wait for it."""
        self._forget()
        if self._stage.tool != "select":
            return
        try:
            if obtain_model("precise"):
                self._worker.request(_load_models)
                return
        except InputError as error:
            self._session.failed.emit(str(error))
        self._editing.choose("box")

    def _follow(self) -> None:
        place = self._session.index, self._session.target.id
        if place != self._place:
            self._place = place
            self._forget()
        elif not self.is_busy:
            self._show_the_outlines_clicks()

    def _forget(self) -> None:
        self._worker.discard()
        self._clicks_by_outline = {}
        self._show([])

    def _click(self, gesture: Gesture) -> None:
        if not (isinstance(gesture, ObjectClicked) and (frame := self._session.frame)):
            return
        if not (gesture.is_inside or self._stage.clicks):
            self._session.remarked.emit("Click the object first; then Shift-click what is not it.")
            return
        clicks = [*self._stage.clicks, (gesture.point, gesture.is_inside)]
        self._worker.request(partial(self._outline, frame, clicks))
        self._show(clicks)

    def _outline(self, frame: Frame, clicks: Clicks) -> tuple[Outline, Clicks]:
        from tracker.tracking.segmenting.selecting import Click, Selector

        if self._selector is None or self._selector[0] != frame.index:
            self._selector = frame.index, Selector(frame.image)
        return self._selector[1].outline(
            [Click(*point, inside) for point, inside in clicks]
        ), clicks

    def _take(self, result: tuple[Outline, Clicks] | None) -> None:
        if result:
            outline, clicks = result
            frame, target_id = self._place
            edit = partial(set_outline, target_id=target_id, frame=frame, outline=outline)
            if self._session.edit("Select an object", edit):
                self._clicks_by_outline[self._session.target.outlines[frame]] = clicks
        self._follow()

    def _fail(self, error: str) -> None:
        self._session.failed.emit(error)
        self._follow()

    def _show_the_outlines_clicks(self) -> None:
        outline = self._session.target.outlines.get(self._session.index, "")
        self._show(self._clicks_by_outline.get(outline, []))

    def _show(self, clicks: Clicks) -> None:
        if clicks != self._stage.clicks:
            self._stage.clicks = clicks
            self._stage.refresh()
        self.changed.emit()


def _load_models() -> None:
    from tracker.tracking.segmenting.selecting import load_models  # slow, so on the worker

    load_models()
