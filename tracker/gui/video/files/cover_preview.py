"""A frame as it will be written, and a slider to choose which."""

import cv2
import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from tracker.base.arrays import Image
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import column, label, row
from tracker.gui.video.files.gallery import pixmap_of
from tracker.gui.video.state.session import Session
from tracker.redaction.painting import Painter
from tracker.tracking.boxes import Box

_ROOM_PX = 496, 279
_AMBER = 1, 179, 245  # blue, green, red


class CoverPreview(QWidget):
    """It is painted on a worker, by the painter that will write the video."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._video = session.video
        self._painter: Painter | None = None
        self._marked: dict[int, Box] = {}
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.picture.setFixedSize(*_ROOM_PX)
        self.picture.setStyleSheet("background: black")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(*session.project.frame_range)
        self.slider.setValue(session.index)
        self.slider.valueChanged.connect(self._request)
        self._number = label(role="muted")
        self._number.setMinimumWidth(90)
        self.setLayout(column(self.picture, row(self.slider, self._number), spacing=4))
        self.worker = LatestRequestWorker()
        self.worker.finished.connect(self._show)

    def paint_with(self, painter: Painter) -> None:
        self._painter = painter
        self._request()

    def go_to(self, frame: int, marked: Box | None = None) -> None:
        """With a box drawn around something there."""
        self._marked = {frame: marked} if marked else {}
        self.slider.setValue(frame)
        self._request()

    def _request(self) -> None:
        frame, video, painter = self.slider.value(), self._video, self._painter
        marked = self._marked.get(frame)
        self._number.setText(f"Frame {frame}")
        shown = np.array([video.width * video.pixel_aspect, video.height])
        size = np.maximum(shown * (_ROOM_PX / shown).min() * self.devicePixelRatio(), 1).astype(int)

        def paint() -> Image:
            assert painter
            image = painter.covered(video[frame])
            if marked:
                cv2.rectangle(image, marked.rounded(), _AMBER, 1 + video.width // 400)
            return cv2.resize(image, size.tolist(), interpolation=cv2.INTER_AREA)

        self.worker.request(paint)

    def _show(self, image: Image) -> None:
        pixmap = pixmap_of(image)
        pixmap.setDevicePixelRatio(self.devicePixelRatio())
        self.picture.setPixmap(pixmap)
