"""A frame as it will be written, and a slider to choose which."""

import cv2
import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QProgressBar, QSlider, QStackedWidget, QWidget

from tracker.base.arrays import Image
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.theme import current_theme
from tracker.gui.common.widgets import column, label, panel, row
from tracker.gui.video.files.film import Film
from tracker.gui.video.state.session import Session
from tracker.tracking.boxes import Box


def pixmap_of(image: Image, pixel_ratio: float) -> QPixmap:
    height, width = image.shape[:2]
    pixmap = QPixmap.fromImage(
        QImage(image.data, width, height, 3 * width, QImage.Format.Format_BGR888)
    )
    pixmap.setDevicePixelRatio(pixel_ratio)
    return pixmap


class FilmPreview(QWidget):
    """It is painted on a worker. Until the film is known it shows progress, and no picture."""

    moved = Signal(int)  # to this frame

    def __init__(self, session: Session, room_px: tuple[int, int]) -> None:
        super().__init__()
        self._video = session.video
        self._room_px = room_px
        self._film: Film | None = None
        self._frame = session.index
        self._marked: Box | None = None
        self.picture = label()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setFixedSize(*room_px)
        # Not black, so that a crop's own black bars can be told from the room around it.
        self.picture.setStyleSheet(f"background: {current_theme().button}")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.valueChanged.connect(self._slide)
        self._number = label(role="muted")
        self._number.setMinimumWidth(90)
        self.progress = QProgressBar(textVisible=False)
        self._foot = QStackedWidget()
        self._foot.addWidget(self.progress)
        self._foot.addWidget(panel(row(self.slider, self._number)))
        self._foot.setFixedSize(room_px[0], 20)
        self.setLayout(column(self.picture, self._foot, spacing=4))
        self.worker = LatestRequestWorker()
        self.worker.finished.connect(self._show)

    def show_progress(self, words: str, done: int = 0, total: int = 1) -> None:
        self._film = None
        self.worker.discard()
        self.picture.setText(words)
        self.progress.setMaximum(total)
        self.progress.setValue(done)
        self._foot.setCurrentIndex(0)

    def show_film(self, film: Film) -> None:
        self._film = film
        self._foot.setCurrentIndex(1)
        self.go_to(self._frame, self._marked)

    def go_to(self, frame: int, marked: Box | None = None) -> None:
        """Or to the next that the film has. `marked` is a box to draw there."""
        self._frame, self._marked = frame, marked
        if (film := self._film) is None:
            return
        frames, video = film.frames, self._video
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(len(frames) - 1)
            self.slider.setValue(int(frames.searchsorted(frame)))
        shown = int(frames[self.slider.value()])
        self._number.setText(f"Frame {shown}")
        self.moved.emit(shown)
        room = np.multiply(self._room_px, self.devicePixelRatio())

        def paint() -> Image:
            image = film.picture(video, shown, marked if shown == frame else None)
            sides = np.array([image.shape[1] * (film.plan or video).pixel_aspect, image.shape[0]])
            size = np.maximum(sides * (room / sides).min(), 1).astype(int)
            return cv2.resize(image, size.tolist(), interpolation=cv2.INTER_AREA)

        self.worker.request(paint)

    def unmark(self) -> None:
        """From the next picture on."""
        self._marked = None

    def _slide(self, place: int) -> None:
        if self._film:
            self.go_to(int(self._film.frames[place]))

    def _show(self, image: Image) -> None:
        self.picture.setPixmap(pixmap_of(image, self.devicePixelRatio()))
