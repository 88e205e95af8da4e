"""Getting a model on a thread that nobody has to wait for."""

import threading
from pathlib import Path

from tracker.networks.store import copy_model, model_file


class _CancelledError(Exception):
    """Unwinds a download, which then removes its draft."""


class BackgroundFetch:
    """Starts at once. A stalled connection holds up neither `cancel` nor the program's exit."""

    def __init__(self, name: str, folder: Path | None = None) -> None:
        self.received = 0  # bytes
        self.error: Exception | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, args=(name, folder), daemon=True)
        self._thread.start()

    @property
    def ended(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        self._cancelled = True

    def _work(self, name: str, folder: Path | None) -> None:
        try:
            if folder:
                copy_model(name, folder, self._note)
            else:
                model_file(name, self._note)
        except Exception as error:
            self.error = error

    def _note(self, received: int) -> None:
        if self._cancelled:
            raise _CancelledError
        self.received = received
