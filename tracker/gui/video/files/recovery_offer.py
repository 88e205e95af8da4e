"""The offer to recover what a killed window left behind."""

from datetime import datetime
from functools import partial

from PySide6.QtCore import Signal

from tracker.gui.common.banner import Banner
from tracker.gui.video.files.orphans import find_orphans
from tracker.project.files.recovery import Autosave


class RecoveryOffer(Banner):
    """Offers each orphaned autosave in turn, and stays until every one has its answer."""

    accepted = Signal(object)  # the Autosave to open
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__(dismissible=False)
        self._postponed: set[Autosave] = set()

    def refresh(self) -> None:
        waiting = [orphan for orphan in find_orphans() if orphan not in self._postponed]
        if not waiting:
            self.hide()
            return
        orphan = waiting[0]
        written = datetime.fromtimestamp(orphan.written_at)
        text = (
            f"Swarmtrack did not close properly, and has unsaved work on "
            f"{orphan.description().title} from {written:%Y-%m-%d at %H:%M}."
        )
        choices = {"Recover": self._recover, "Discard": self._discard, "Later": self._postpone}
        self.offer(text, {name: partial(answer, orphan) for name, answer in choices.items()})

    def _recover(self, orphan: Autosave) -> None:
        # The offer stays until the work is really open: its video may be missing, or the user
        # may decide to stay with the project that is open now.
        if orphan in find_orphans():  # another window may have taken it since it was offered
            self.accepted.emit(orphan)
        else:
            self.refresh()

    def _discard(self, orphan: Autosave) -> None:
        if orphan in find_orphans():
            try:
                orphan.discard()
            except OSError as error:
                self.failed.emit(f"Cannot remove {orphan.path} ({error.strerror}); check it.")
        self.refresh()

    def _postpone(self, orphan: Autosave) -> None:
        self._postponed.add(orphan)
        self.refresh()
