"""Which face finder is used: YuNet if it can be had, and the cascade only where it may stand in."""

from typing import NamedTuple

from PySide6.QtWidgets import QApplication, QWidget

from tracker.base.arrays import Array
from tracker.gui.common import dialogs
from tracker.gui.common.downloads import obtain_model
from tracker.gui.video.state.session import Session
from tracker.networks.store import ModelUnavailableError, find_model
from tracker.redaction.finding import FINDERS, WITHOUT_YUNET, Finder, frames_to_search

USE_THE_CASCADE = "Use the cascade"
_QUESTION = (
    "YuNet, the usual face finder, could not be downloaded. OpenCV's cascade can stand in, but it "
    "misses many more faces, and a face that it misses is not covered.\n\n"
    "To try YuNet again, cancel and go to Help > Models."
)


class Search(NamedTuple):
    """The frames that are yet to be searched, which may be none, and by what."""

    finder: Finder
    frames: Array


class FinderChoice:
    """While a video is open, it tries the download once, and needs the user's agreement once."""

    def __init__(self, session: Session, window: QWidget) -> None:
        self._session = session
        self._window = window
        self._has_failed_to_download = False
        self._is_cascade_agreed = False

    def finder(self, decides_covers: bool) -> Finder | None:
        """None for Cancel."""
        try:
            if not (self._has_failed_to_download or obtain_model("faces")):
                return None
        except ModelUnavailableError as error:
            self._has_failed_to_download = True
            self._session.warned.emit(f"{WITHOUT_YUNET} {error}")
        finder = Finder(find_model("faces"))
        if decides_covers and not (finder.model or self._is_cascade_agreed):
            parent = QApplication.activeModalWidget() or self._window
            if dialogs.ask(parent, _QUESTION, USE_THE_CASCADE) is None:
                return None
            self._is_cascade_agreed = True
        return finder

    def search(self, every_face: bool) -> Search | None:
        """The one that comes before the range is covered. None for Cancel."""
        project = self._session.project
        shown = project.frames_in_range(0, project.frame_count)
        if not len(frames_to_search(project, FINDERS[0], shown, every_face)):
            return Search(Finder(None), shown[:0])  # YuNet's finds are stored, so it is not needed
        finder = self.finder(decides_covers=every_face)
        return finder and Search(finder, frames_to_search(project, finder.name, shown, every_face))
