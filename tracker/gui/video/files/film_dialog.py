"""What the crop's dialog and the hiding dialog share: preparing a film, and previewing it."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from tracker.base.settings import Settings
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.video.files.film import Film
from tracker.gui.video.files.film_preview import FilmPreview
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.gui.video.state.preparation import Preparation
from tracker.gui.video.state.session import Session


class FilmDialog(OptionsDialog):
    """After every change its film is drafted again, and only the latest one can be exported."""

    agreed = Signal()  # to `film`; the dialog has closed

    def __init__(
        self,
        parent: QWidget,
        title: str,
        options: type[Settings],
        session: Session,
        preparation: Preparation,
        room_px: tuple[int, int],
    ) -> None:
        super().__init__(parent, title, options)
        self._session = session
        self._preparation = preparation
        self._is_submitted = False  # a moment before the film was ready
        self.film: Film | None = None
        self.preview = FilmPreview(session, room_px)
        self.preview.worker.failed.connect(self.refuse)
        self._drafter = LatestRequestWorker()
        self._drafter.finished.connect(self._show_film)
        self._drafter.failed.connect(self._fail)
        preparation.progressed.connect(self._show_progress)
        preparation.ready.connect(self._request_film)
        preparation.failed.connect(self._fail)
        preparation.declined.connect(self.reject)
        self.form.edited.connect(self._review)
        self.submitted.connect(self._note_submitted)
        self.finished.connect(self._stop)
        session.closing.connect(self.reject)

    @property
    def is_ready(self) -> bool:
        """Whether all that it shows is of the latest change."""
        return self.film is not None

    def open(self) -> None:
        super().open()
        self.setFocus()  # or Cancel would have it, and Space would close the dialog
        self._review()

    def _draft(self) -> Callable[[], Film]:
        """A call for a worker, from the project and the options as they are now."""
        raise NotImplementedError

    def _review(self) -> None:
        self.film, self._is_submitted = None, False
        self._drafter.discard()
        self._preparation.advance()

    def _show_progress(self, words: str, done: int, total: int) -> None:
        self.export.setEnabled(False)
        self.preview.show_progress(words, done, total)

    def _request_film(self) -> None:
        self.export.setEnabled(True)
        self._drafter.request(self._draft())

    def _show_film(self, film: Film) -> None:
        self.film = film
        self.preview.show_film(film)
        self._agree_if_due()

    def _fail(self, why: str) -> None:
        self._show_progress("No preview", 0, 1)
        self.refuse(why)

    def _note_submitted(self) -> None:
        self._is_submitted = True
        self._agree_if_due()

    def _agree_if_due(self) -> None:
        if self._is_submitted and self.is_ready:
            self.accept()
            self.agreed.emit()

    def _stop(self) -> None:
        self._is_submitted = False
        self._preparation.cancel()
        self._drafter.discard()
        self.preview.worker.discard()
