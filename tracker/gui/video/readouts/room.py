"""Sharing the height between the picture and the readouts."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QSplitter

from tracker.gui.video.readouts.pages import Readouts

_USUAL_HEIGHT_PX = 170


class Room(QObject):
    """A page gets the room that it asks for while it is in front, until the user sets the height."""

    def __init__(self, splitter: QSplitter, readouts: Readouts) -> None:
        """The readouts are the lower of the splitter's two parts."""
        super().__init__(splitter)
        self._splitter = splitter
        self._readouts = readouts
        # On a short screen the readouts give way to the picture.
        self._usual_px = min(_USUAL_HEIGHT_PX, splitter.screen().availableSize().height() // 4)
        splitter.setSizes([500, self._usual_px])
        self._is_enlarged = False
        splitter.splitterMoved.connect(self._follow_the_user)
        readouts.room_changed.connect(self._share)

    def _follow_the_user(self) -> None:
        _, self._usual_px = self._splitter.sizes()
        self._is_enlarged = False

    def _share(self) -> None:
        above_px, present_px = self._splitter.sizes()
        if not self._is_enlarged:
            self._usual_px = present_px or self._usual_px
        total_px = above_px + present_px
        height_px = max(self._usual_px, min(self._readouts.page.room_px, total_px // 2))
        self._is_enlarged = height_px > self._usual_px
        self._splitter.setSizes([total_px - height_px, height_px])
