"""Zoom and pan, which all the panels of the side-by-side view share."""

from PySide6.QtCore import QObject, QPointF, QSize, Signal
from PySide6.QtGui import QTransform

from tracker.project.framing import view_of
from tracker.tracking.boxes import Box

_MOST_ZOOM = 40.0
_CLOSENESS = (0.1, 10.0)  # the least and the most


class Viewport(QObject):
    """Which part of the video is in view. A zoom of 1 fits all of it.

    While it is following, the view is instead of a region that its owner moves.
    """

    changed = Signal()
    following_changed = Signal(bool)

    def __init__(self, width: int, height: int, pixel_aspect: float = 1.0) -> None:
        super().__init__()
        self.width = width
        self.height = height
        self._pixel_aspect = pixel_aspect
        self.following = False
        self._region: Box | None = None
        self._closeness = 1.0  # the user's own zoom on that region
        self.fit()

    def fit(self) -> None:
        """Show the whole frame."""
        self.zoom = 1.0
        self._center = QPointF(self.width / 2, self.height / 2)
        self.set_following(False)
        self.changed.emit()

    def set_following(self, following: bool) -> None:
        """Once it stops, the view is what it was before."""
        if following != self.following:
            self.following = following
            self._closeness = 1.0
            self.following_changed.emit(following)
            self.changed.emit()

    def follow(self, region: Box | None) -> None:
        """Move the region. None stands for the whole frame."""
        self._region = region
        self.changed.emit()

    def transform(self, panel: QSize) -> QTransform:
        """From the video's pixels to the panel's."""
        zoom, center = self._view(panel)
        scale = self._fitting_scale(panel) * zoom
        transform = QTransform.fromTranslate(panel.width() / 2, panel.height() / 2)
        transform.scale(scale * self._pixel_aspect, scale)
        return transform.translate(-center.x(), -center.y())

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """The video point `about` stays where it is on the screen, unless the view is following."""
        if self.following:
            least, most = _CLOSENESS
            self._closeness = min(max(self._closeness * factor, least), most)
            self.changed.emit()
            return
        zoom = min(max(self.zoom * factor, 1.0), _MOST_ZOOM)
        if zoom == 1.0:
            self.fit()
            return
        about = self._center if about is None else about
        shift = (about - self._center) * (1 - self.zoom / zoom)
        self.zoom = zoom
        self.pan_by(shift)

    def hold_still(self, panel: QSize) -> None:
        """Stop following, and keep what a panel of this size shows."""
        self.zoom, self._center = self._view(panel)
        self.set_following(False)

    def pan_by(self, shift: QPointF) -> None:
        center = self._center + shift
        x = min(max(center.x(), 0), self.width)
        y = min(max(center.y(), 0), self.height)
        self._center = QPointF(x, y)
        self.changed.emit()

    def _view(self, panel: QSize) -> tuple[float, QPointF]:
        """The zoom and the centre."""
        if not self.following or panel.isEmpty():
            return self.zoom, self._center
        region = Box(0, 0, self.width, self.height)
        if self._region:
            size = (side / self._closeness for side in self._region.size)
            region = Box.around(self._region.center, size)
        shape = panel.width() / self._pixel_aspect / panel.height()
        view = view_of(region, shape, self.width, self.height)
        return panel.height() / view.height / self._fitting_scale(panel), QPointF(*view.center)

    def _fitting_scale(self, panel: QSize) -> float:
        across = panel.width() / (self.width * self._pixel_aspect)
        return max(min(across, panel.height() / self.height), 1e-6)
