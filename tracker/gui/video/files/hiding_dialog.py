"""The dialog before a video with covers: who is hidden, how, and where a face may still be seen."""

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Literal

from pydantic import Field
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QWidget

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.widgets import column, label, row
from tracker.gui.video.files.cover_preview import CoverPreview
from tracker.gui.video.files.gallery import Gallery
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.gui.video.state.known_faces import KnownFaces
from tracker.gui.video.state.session import Session
from tracker.project.edits import change_target
from tracker.redaction.bare_faces import BareFace, bare_faces, frames_to_search, search
from tracker.redaction.covered import covered_frames
from tracker.redaction.covers import DEFAULT_MARGIN, WIDEST_MARGIN, Covers
from tracker.redaction.finding import WITHOUT_YUNET, Finder
from tracker.redaction.gaps import Gap, uncovered
from tracker.redaction.painting import STYLES, Painter
from tracker.tracking.boxes import Box

_ADVICE = "Click one to see it. Double-click a stretch to go there, or a face to track it."


class CoverOptions(Settings):
    """What the user can choose about the covers."""

    cover: Literal[STYLES] = Field(STYLES[0], description="Solid is black.")  # type: ignore[valid-type]
    margin: float = setting(
        DEFAULT_MARGIN, "On each side, as a share of the box's size.", 0, WIDEST_MARGIN
    )
    keep_the_sound: bool = Field(True, description="A voice can identify someone too.")


class HidingDialog(OptionsDialog):
    """Its list is true of `project`, a copy, and `painter` paints that very copy."""

    doubt_chosen = Signal(object)  # a Gap or a BareFace

    def __init__(
        self, parent: QWidget, session: Session, known: KnownFaces, finder: Finder
    ) -> None:
        super().__init__(parent, "Hide faces", CoverOptions)
        self._session = session
        self._known = known
        self._gaps: list[Gap] = []
        self._bare: list[BareFace] | None = None  # None until they have been looked for
        self.project = session.snapshot()
        self.preview = CoverPreview(session)
        self.gallery = Gallery(self.project, session.video)
        self.verdict = label(role="heading", wrap=True)
        self.list = QListWidget()
        self.list.setFixedHeight(104)
        self._lay_out(finder)
        self.form.edited.connect(self._review)
        self.gallery.switched.connect(self._keep)
        self.gallery.pointed_at.connect(self.preview.go_to)
        self.list.currentRowChanged.connect(self._preview_doubt)
        self.list.itemDoubleClicked.connect(self._choose_doubt)

        self._checker = LatestRequestWorker()
        self._checker.finished.connect(self._show_bare)
        self._checker.failed.connect(self.refuse)
        self._frames = frames_to_search(self.project, covered_frames(self.project), finder)
        self._search = Task(partial(self._faces, self._unsearched(), finder))
        self._search.produced.connect(self._note_faces)
        self._search.ended.connect(lambda error: self.refuse(error) if error else self._review())
        self._search.start()
        self.finished.connect(self._stop)
        session.closing.connect(self.reject)
        self._review()

    @property
    def options(self) -> CoverOptions:
        return CoverOptions.pick(self.form.values)

    @property
    def doubts(self) -> list[Gap | BareFace]:
        return [*(self._bare or []), *self._gaps]

    @property
    def has_searched(self) -> bool:
        return self._bare is not None

    def _lay_out(self, finder: Finder) -> None:
        self.setMinimumWidth(1000)
        who = column(
            label("Ticked targets are hidden. Click one to keep it.", "heading"), self.gallery
        )
        self.parts.addLayout(row(column(self.preview, self.form), who, spacing=14))
        weaker = "" if finder.yunet else f" {WITHOUT_YUNET}"
        self.advice = label(
            f"{_ADVICE} Watch the result before you publish it.{weaker}", "muted", True
        )
        self.parts.addLayout(column(self.verdict, self.list, self.advice, spacing=4))

    def _unsearched(self) -> Array:
        return self._frames[[frame not in self._known.by_frame for frame in self._frames.tolist()]]

    def _faces(self, frames: Array, finder: Finder) -> Generator[tuple[int, list[Box]], None, None]:
        with self._session.video.another() as reader:
            yield from search(reader, frames, finder)

    def _note_faces(self, found: tuple[int, list[Box]]) -> None:
        frame, faces = found
        self._known.by_frame[frame] = faces
        self._show_verdict()

    def _keep(self, target_id: int, kept: bool) -> None:
        change = partial(change_target, target_id=target_id, kept=kept)
        self._session.edit("Keep a target" if kept else "Cover a target", change)
        change(self.project)
        self._review()

    def _review(self) -> None:
        project, options = self.project.copy(), self.options
        # To be safe, every tracker's box is covered, while only the main one's certainty counts.
        by_all = replace(project, chosen_tracker=None)
        self.painter = Painter(Covers(by_all, options.margin), options.cover)
        self.preview.paint_with(self.painter)
        self._gaps = uncovered(project)
        self._checker.discard()
        self._show_bare(None)
        if not len(self._unsearched()):
            faces = {frame: self._known.by_frame[frame] for frame in self._frames.tolist()}
            self._checker.request(partial(bare_faces, by_all.copy(), faces, options.margin))

    def _show_bare(self, bare: list[BareFace] | None) -> None:
        self._bare = bare
        self.list.clear()
        self.list.addItems([str(doubt) for doubt in self.doubts])
        self._show_verdict()

    def _show_verdict(self) -> None:
        count = len(self.doubts)
        if not self.has_searched:
            share = 1 - len(self._unsearched()) / len(self._frames)
            self.verdict.setText(
                f"Looking for faces that are neither covered nor kept… {share:.0%}"
            )
        elif count:
            self.verdict.setText(f"A face may be seen in {places(count)}")
        else:
            self.verdict.setText("The tracker was sure on every frame, and no other face was found")
        self.export.setText("Export…" if self.has_searched and not count else "Export anyway…")

    def _preview_doubt(self, place: int) -> None:
        if place >= 0:
            doubt = self.doubts[place]
            self.preview.go_to(doubt.span.first, doubt.box if isinstance(doubt, BareFace) else None)

    def _choose_doubt(self) -> None:
        doubt = self.doubts[self.list.currentRow()]
        self.reject()
        self.doubt_chosen.emit(doubt)

    def _stop(self) -> None:
        self._search.cancel()
        self.gallery.task.cancel()
        self._checker.discard()
        self.preview.worker.discard()


def places(count: int) -> str:
    """Such as "1 place" or "3 places"."""
    return f"{count} place" if count == 1 else f"{count} places"
