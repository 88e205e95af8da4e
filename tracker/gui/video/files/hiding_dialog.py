"""The dialog before a video with covers: who is hidden, how, and what to check."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from pydantic import Field
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from tracker.base.settings import Settings, setting
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import button, column, label, panel, row
from tracker.gui.video.files.film import Film, Framing
from tracker.gui.video.files.film_dialog import FilmDialog
from tracker.gui.video.files.people_panel import PeoplePanel
from tracker.gui.video.files.verdict import verdict
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.preparation import CoverPreparation
from tracker.gui.video.state.session import Session
from tracker.project.project import Project
from tracker.redaction.covers import DEFAULT_MARGIN, WIDEST_MARGIN, Covers, hides_every_face
from tracker.redaction.doubts import BareFace, Beside, Doubt, doubts, doubts_in_crop
from tracker.redaction.finding import FINDERS, WITHOUT_YUNET
from tracker.redaction.painting import STYLES, Painter
from tracker.redaction.people import FACE, NO_FACE

_ROOM_PX = 496, 279


class CoverOptions(Settings):
    """What the user can choose about the covers."""

    cover: Literal[STYLES] = Field(STYLES[0], description="Solid is black.")  # type: ignore[valid-type]
    margin: float = setting(
        DEFAULT_MARGIN, "On each side, as a share of the box's size.", 0, WIDEST_MARGIN
    )
    keep_the_sound: bool = Field(True, description="A voice can identify someone too.")


class HidingDialog(FilmDialog):
    """With a `framing`, it previews and lists the crop."""

    doubt_chosen = Signal(object)  # a Doubt

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        finders: FinderChoice,
        models: Models,
        framing: Framing | None,
    ) -> None:
        preparation = CoverPreparation(session, finders, models)
        super().__init__(parent, "Hide faces", CoverOptions, session, preparation, _ROOM_PX)
        self._framing = framing
        self.doubts: list[Doubt] | None = None  # None until they are known
        self.people = PeoplePanel(session, finders, framing.target_id if framing else None)
        self.verdict = label(role="heading", wrap=True)
        self.list = QListWidget()
        self.advice = label(role="muted", wrap=True)
        self.keep = button("Keep this face", partial(self._bare, FACE))
        self.no_face = button("It is not a face", partial(self._bare, NO_FACE))
        uncovered = label("The box shows what is covered.", "muted")
        self._baring = panel(row(self.keep, self.no_face, None, uncovered))
        self._lay_out()
        self.preview.moved.connect(self.people.show_frame)
        self.people.edited.connect(self.problem.hide)
        self.people.edited.connect(self._review)
        self.people.pointed_at.connect(self.preview.go_to)
        self.people.failed.connect(self.refuse)
        session.failed.connect(self.refuse)
        self.list.currentRowChanged.connect(self._preview_doubt)
        self.list.itemDoubleClicked.connect(self._choose_doubt)
        self._checker = LatestRequestWorker()
        self._checker.finished.connect(self._show_doubts)
        self._checker.failed.connect(self._fail)

    @property
    def options(self) -> CoverOptions:
        return CoverOptions.pick(self.form.values)

    @property
    def is_ready(self) -> bool:
        return super().is_ready and self.doubts is not None

    def _lay_out(self) -> None:
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setMinimumHeight(50)
        for each in (self.keep, self.no_face):
            each.setAutoDefault(False)
        self._baring.hide()
        checks = column(
            self.preview, self.form, self.verdict, self.list, self._baring, self.advice, None
        )
        checks.setStretchFactor(self.list, 100)
        left = panel(checks)
        left.setFixedWidth(_ROOM_PX[0])
        self._editable = panel(row(self.people))  # the panel also disables itself, as it loads
        self.parts.addLayout(row(left, self._editable, spacing=14))
        self.resize(1220, 650)

    def _snapshot(self) -> Project:
        """Without the empty target that the window has when a scan has made none."""
        project = self._session.snapshot()
        first, *others = project.targets
        if not (others or first.starts or first.kept or project.tracks()):
            project.targets = ()
        return project

    def _review(self) -> None:
        self._checker.discard()
        self.doubts = None
        self.list.clear()
        self.preview.unmark()
        self.verdict.setText("Checking the covers…")
        self.people.show_project(self._snapshot())
        super()._review()

    def _show_progress(self, words: str, done: int, total: int) -> None:
        self._editable.setEnabled(not self._preparation.is_tracking)
        super()._show_progress(words, done, total)

    def _request_film(self) -> None:
        self._editable.setEnabled(True)
        self.people.show_project(self._snapshot())
        super()._request_film()

    def _draft(self) -> Callable[[], Film]:
        project, options = self._snapshot(), self.options
        video, framing = self._session.video, self._framing

        def draft() -> Film:
            painter = Painter(Covers(project, options.margin), options.cover)
            return Film(project, painter, framing.plan(video, project) if framing else None)

        return draft

    def _show_film(self, film: Film) -> None:
        self._checker.request(partial(_doubts_in, film))
        super()._show_film(film)

    def _show_doubts(self, found: list[Doubt]) -> None:
        project = self._session.project
        self.doubts = found
        self.list.addItems([str(doubt) for doubt in found])
        self.list.setVisible(bool(found))
        self.verdict.setText(verdict(found, hides_every_face(project)))
        advice = ["Click one to see it, or double-click to go there and mend it."] if found else []
        if any(isinstance(each, BareFace) for each in found):
            advice.append("To cover every face, cancel and use Find faces > In the whole clip.")
        else:
            advice.append("Watch the result before you publish it.")
        if project.found_faces.finder != FINDERS[0]:
            advice.append(WITHOUT_YUNET)
        self.advice.setText("\n".join(advice))
        self._agree_if_due()

    def _fail(self, why: str) -> None:
        self.verdict.setText("The video cannot be written.")
        super()._fail(why)

    def _preview_doubt(self, place: int) -> None:
        doubt = self.doubts[place] if self.doubts and place >= 0 else None
        self._baring.setVisible(isinstance(doubt, Beside))
        self.advice.setVisible(not isinstance(doubt, Beside))  # they share its room
        if isinstance(doubt, Beside):
            shown = [frame for frame in doubt.finds if doubt.span.holds(frame)]
            box = doubt.finds[min(shown or doubt.finds)]
            self.preview.go_to(min(shown, default=doubt.span.first), box)
        elif doubt:
            self.preview.go_to(doubt.span.first, doubt.box if isinstance(doubt, BareFace) else None)

    def _bare(self, class_label: str) -> None:
        assert self.doubts
        doubt = self.doubts[self.list.currentRow()]
        assert isinstance(doubt, Beside)
        self.people.keep_finds(doubt.finds, class_label)

    def _choose_doubt(self) -> None:
        assert self.doubts
        doubt = self.doubts[self.list.currentRow()]
        self.reject()
        self.doubt_chosen.emit(doubt)

    def _stop(self) -> None:
        super()._stop()
        self.people.stop()
        self._checker.discard()


def _doubts_in(film: Film) -> list[Doubt]:
    assert film.painter
    covers = film.painter.covers
    return doubts_in_crop(covers, film.plan) if film.plan else doubts(covers)
