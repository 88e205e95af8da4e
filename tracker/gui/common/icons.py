"""Line icons on a 24-unit grid, drawn in the current theme's colour."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from tracker.gui.common.theme import current_theme

_RING = "M12 3a9 9 0 1 0 .01 0z"
_CORNERS = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"
_PATHS = {
    "open": "M3 19V5h6l2 3h10v11z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "export": "M12 15V3M8 7l4-4 4 4M4 13v7h16v-7",
    "camera": "M3 7h12v10H3zM15 11l6-3v8l-6-3",
    "play": "M7 4l13 8-13 8z",
    "pause": "M8 5v14M16 5v14",
    "stop": "M6 6h12v12H6z",
    "first": "M6 5v14M18 5l-8 7 8 7",
    "last": "M18 5v14M6 5l8 7-8 7",
    "previous": "M15 5l-7 7 7 7",
    "next": "M9 5l7 7-7 7",
    "down": "M5 9l7 7 7-7",
    "point": "M12 3v5M12 16v5M3 12h5M16 12h5M12 11.500v1",
    "select": "M11 11l10 4-4.500 1.500L15 21zM8 17q-5-1-5-7t7-7 7 5",
    "plane": "M3 20L7 6l13-2 1 14zM5 13l15.500-2M13 5l-1 14",
    "zone": "M4 9l8-5 8 6-3 10H7z",
    "swarm": "M6 6v.1M17 5v.1M4 15v.1M20 14v.1M10 20v.1M17 19v.1M12 9a3 3 0 1 0 .01 0z",
    "shown": "M2 12q10-13 20 0q-10 13-20 0zM12 9.500a2.500 2.500 0 1 0 .01 0z",
    "hidden": "M2 11q10 11 20 0M5 14l-2 3M12 17v3M19 14l2 3",
    "locked": "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
    "unlocked": "M5 11h14v9H5zM8 11V7a4 4 0 0 1 8-1",
    "swap": "M4 8h15M15 4l4 4-4 4M20 16H5M9 12l-4 4 4 4",
    "merge": "M3 6h4l6 6h8M3 18h4l6-6M17 8l4 4-4 4",
    "minus": "M5 12h14",
    "clock": _RING + "M12 7v5l3 2",
    "angle": "M15 4L4 19h17M9 12q4 2 4 7",
    "box": "M5 5h14v14H5zM3 3h4v4H3zM17 17h4v4h-4z",
    "pan": "M12 3v18M3 12h18M9 6l3-3 3 3M9 18l3 3 3-3M6 9l-3 3 3 3M18 9l3 3-3 3",
    "ruler": "M3 16L16 3l5 5L8 21zM8 11l2 2M12 7l2 2",
    "axes": "M5 3v16h16M2 6l3-3 3 3M18 16l3 3-3 3",
    "face": _RING + "M9 9v1M15 9v1M8 14q4 5 8 0",
    "fit": _CORNERS,
    "track": _CORNERS + "M12 10a2 2 0 1 0 .01 0z",
    "grid": "M3 4h18v16H3zM12 4v16M3 12h18",
    "layers": "M12 4l9 5-9 5-9-5zM3 14l9 5 9-5",
    "undo": "M8 4L3 9l5 5M3 9h12a5 5 0 0 1 0 10h-4",
    "redo": "M16 4l5 5-5 5M21 9H9a5 5 0 0 0 0 10h4",
    "again": "M20 4v5h-5M19.500 9A8 8 0 1 0 20 14",
    "add": "M12 5v14M5 12h14",
    "remove": "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
    "colour": "M12 3q7 8 7 12a7 6 0 0 1-14 0q0-4 7-12z",
    "doubt": "M12 4l10 16H2zM12 10v4M12 17v.1",
    "range": "M8 5H4v14h4M16 5h4v14h-4M9 12h6",
    "accept": "M4 13l5 5L20 6",
    "close": "M6 6l12 12M18 6L6 18",
    "chart": "M4 4v16h16M7 15l4-6 4 4 5-7",
    "robot": "M5 9h14v10H5zM12 9V5M10 5h4M9 13v1M15 13v1M2 12v4M22 12v4",
}


class _ThemedIcon(QIconEngine):
    def __init__(self, name: str, colour: str | None) -> None:
        super().__init__()
        self._name = name
        self._colour = colour

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        theme = current_theme()
        colour = theme.muted if mode == QIcon.Mode.Disabled else self._colour or theme.text
        svg = (
            f'<svg viewBox="0 0 24 24"><path d="{_PATHS[self._name]}" fill="none" '
            f'stroke="{colour}" stroke-width="1.8" stroke-linecap="round" '
            'stroke-linejoin="round"/></svg>'
        )
        QSvgRenderer(svg.encode()).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        if size.isEmpty():  # a cell that is not laid out yet
            return pixmap
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _ThemedIcon(self._name, self._colour)


_ICONS: dict[tuple[str, str | None], QIcon] = {}


def icon(name: str, colour: str | None = None) -> QIcon:
    """The icon of this name, in the theme's text colour unless given another."""
    if (name, colour) not in _ICONS:
        _ICONS[name, colour] = QIcon(_ThemedIcon(name, colour))
    return _ICONS[name, colour]


def swatch(colour: str) -> QIcon:
    """A round dot of this colour."""
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(5, 5, 22, 22)
    made = QIcon(pixmap)
    made.addPixmap(pixmap, QIcon.Mode.Selected)  # or a selected row would tint it
    return made
