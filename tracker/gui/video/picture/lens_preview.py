"""A frame as it was shot, beside the same with the lens's curvature taken out."""

import cv2
import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QDialog, QWidget

from tracker.base.arrays import Array
from tracker.gui.common.widgets import button, column, label, row
from tracker.gui.video.picture.measure_painting import paint_clicked
from tracker.gui.video.picture.overlay import Overlay
from tracker.measurement.lens import Lens, lens_of
from tracker.project.project import Project
from tracker.video.source import Frame

_ROOM_PX = (560, 460)  # for each picture
_MARGIN_SHARE = 1.03  # so that a point at the very edge shows


class LensPreview(QDialog):
    """Each has the lines that were marked on that frame, and a ruled line between their ends."""

    def __init__(self, project: Project, frame: Frame, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The lens")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        straight = project.calibration.straight
        lines = [np.array(each.points) for each in straight if each.frame == frame.index]
        self.shot, self.straightened = label(), label()
        for view, lens in ((self.shot, Lens(project.video)), (self.straightened, lens_of(project))):
            view.setPixmap(_through(lens, frame, lines, self.devicePixelRatio()))
        pictures = row(
            column(label("As shot", "heading"), self.shot),
            column(label("Straightened", "heading"), self.straightened),
        )
        advice = label(
            "Lengths now allow for the curvature, and you go on working on the picture as shot. "
            "If something straight still bends, mark it too.",
            "muted",
            wrap=True,
        )
        self.done_button = button("Done", self.accept, primary=True)
        foot = row(advice, self.done_button)
        foot.setStretchFactor(advice, 1)
        self.setLayout(column(pictures, foot, margin=10))


def _through(lens: Lens, frame: Frame, lines: list[Array], pixel_ratio: float) -> QPixmap:
    """Straightening spreads the picture, so it is shrunk until its sides and the lines fit."""
    video = lens.video
    centre = np.array([video.width, video.height]) / 2
    shape = 2 * centre * (video.pixel_aspect, 1)
    size = np.maximum(shape * (pixel_ratio * np.array(_ROOM_PX) / shape).min(), 1).astype(int)
    kept = lens.straightened(np.vstack([centre * (0, 1), centre * (1, 0), *lines]))
    reach = _MARGIN_SHARE * centre * np.abs(kept / centre - 1).max()
    cells = np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5
    sources = lens.bent(centre + reach * (2 * cells / size - 1)) * size / (2 * centre) - 0.5
    small = cv2.resize(frame.image, size.tolist(), interpolation=cv2.INTER_AREA)
    maps = np.nan_to_num(sources, nan=-1).astype(np.float32)
    pixmap = QPixmap(*size.tolist())
    with QPainter(pixmap) as painter:
        overlay = Overlay(painter, QTransform())
        overlay.frame(cv2.remap(small, maps[..., 0], maps[..., 1], cv2.INTER_LINEAR))
        for line in lines:
            points = ((lens.straightened(line) - centre) / reach + 1) * size / 2
            paint_clicked(overlay, points[[0, -1]].tolist(), points.tolist())
    pixmap.setDevicePixelRatio(pixel_ratio)
    return pixmap
