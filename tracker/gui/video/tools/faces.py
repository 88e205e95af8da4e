"""The Find faces action."""

from PySide6.QtCore import QObject

from tracker.faces.finding import WITHOUT_YUNET, find_faces
from tracker.gui.common.downloads import obtain_model
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import action
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.session import Session
from tracker.networks.store import ModelUnavailableError, find_model
from tracker.tracking.boxes import Box


class FaceSearch(QObject):
    """Looks for faces on the frame on show, on a worker, and offers them on the stage."""

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._has_failed_to_download = False
        self.find = action(self, "Find &faces", self._search, "Ctrl+F", "face")
        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._offer)
        self._worker.failed.connect(session.failed)
        session.closing.connect(self._worker.discard)

    def _search(self) -> None:
        if (frame := self._session.frame) and self._settle_detector():
            self._worker.request(
                lambda: (frame.index, find_faces(frame.image, find_model("faces")))
            )

    def _settle_detector(self) -> bool:
        """Try to get YuNet, but do not keep the user waiting for it twice. False for Cancel."""
        try:
            return self._has_failed_to_download or obtain_model("faces")
        except ModelUnavailableError as error:
            self._has_failed_to_download = True
            self._session.warned.emit(f"{WITHOUT_YUNET} {error}")
            return True

    def _offer(self, found: tuple[int, list[Box]]) -> None:
        frame, faces = found
        self._stage.offer_faces(frame, faces)
        if not faces:
            self._session.remarked.emit(
                "No face was found on this frame; try another, or drag a box yourself."
            )
