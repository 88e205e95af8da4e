"""A pyqtgraph plot in the current theme."""

from html import escape

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Signal

from tracker.base.arrays import Array
from tracker.gui.common.theme import current_theme, readable


class Plot(pg.PlotWidget):
    """It has a faint grid and no menu, and follows a change of theme."""

    theme_changed = Signal()  # for the owners of items that `line` did not make

    def __init__(self, bottom: str = "", left: str = "") -> None:
        super().__init__(enableMenu=False)
        self.showGrid(x=True, y=True, alpha=0.15)
        self.name_axes(bottom, left)
        self._paint_theme()

    def name_axes(self, bottom: str, left: str) -> None:
        for side, text in (("bottom", bottom), ("left", left)):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.setLabel(side, escape(text) or None)

    def line(self, x: Array, y: Array, colour: str, **options: object) -> pg.PlotDataItem:
        """NaN leaves a gap. Keep long lines one pixel wide: Qt draws wider ones far slower."""
        options.setdefault("antialias", len(x) < 3000)
        pen = pg.mkPen(
            readable(colour), style=options.pop("style", None), width=options.pop("width", 1)
        )
        item = self.plot(x, y, pen=pen, connect="finite", **options)
        item.setProperty("colour", colour)
        return item

    def path(self, points: Array, colour: str, **options: object) -> pg.PlotDataItem:
        return self.line(points[:, 0], points[:, 1], colour, **options)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("plotItem"):
            self._paint_theme()
            self._recolour_lines()
            self.theme_changed.emit()

    def _recolour_lines(self) -> None:
        for item in self.listDataItems():
            if colour := item.property("colour"):
                pen = pg.mkPen(item.opts["pen"])
                pen.setColor(readable(colour))
                item.setPen(pen)
                if item.opts["symbol"]:
                    item.setSymbolBrush(readable(colour))

    def _paint_theme(self) -> None:
        theme = current_theme()
        self.setBackground(theme.base)
        for side in ("bottom", "left"):
            self.getAxis(side).setPen(theme.muted)
            self.getAxis(side).setTextPen(theme.muted)
