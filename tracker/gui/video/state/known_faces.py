"""The face finder that this machine has, and what it has found in the video so far."""

from tracker.gui.common.downloads import obtain_model
from tracker.gui.video.state.session import Session
from tracker.networks.store import ModelUnavailableError, find_model
from tracker.redaction.finding import WITHOUT_YUNET, Finder
from tracker.tracking.boxes import Box


class KnownFaces:
    """A frame is searched only once, whether for a scan or before an export."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._has_failed_to_download = False
        self._finder: Finder | None = None
        self.by_frame: dict[int, list[Box]] = {}

    def finder(self) -> Finder | None:
        """It tries to get YuNet, but does not keep the user waiting for it twice. None for Cancel."""
        try:
            if not (self._has_failed_to_download or obtain_model("faces")):
                return None
        except ModelUnavailableError as error:
            self._has_failed_to_download = True
            self._session.warned.emit(f"{WITHOUT_YUNET} {error}")
        finder = Finder(find_model("faces"))
        if finder != self._finder:
            self._finder, self.by_frame = finder, {}
        return finder
