"""A pyqtgraph plot in the current theme."""

from html import escape
from typing import TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QBrush, QColor, QPen

from tracker.base.arrays import Array
from tracker.gui.common.theme import current_theme, readable

Tool = TypeVar("Tool", QPen, QBrush)


class Plot(pg.PlotWidget):
    """It has a faint grid, follows a change of theme, and can be copied or saved by a right click.

    In a saved figure's legend a line has its `name`, or that of its colour in a `Table` nearby.
    """

    theme_changed = Signal()

    def __init__(self, bottom: str = "", left: str = "") -> None:
        super().__init__(enableMenu=False)
        self._undarkened: dict[str, str] = {}  # for a return to the dark theme
        self.showGrid(x=True, y=True, alpha=0.15)
        for side in ("bottom", "left"):
            # Only once: on an axis that has a label, this call would itself scale the numbers.
            self.getAxis(side).enableAutoSIPrefix(False)
        self.name_axes(bottom, left)
        self._paint_theme()

    def name_axes(self, bottom: str, left: str, on_screen: bool = True) -> None:
        """A plot with no room for the names on screen still has them when it is saved."""
        self.axis_names = bottom, left
        for side, text in (("bottom", bottom), ("left", left)):
            self.setLabel(side, escape(text) if text and on_screen else None)

    def ink(self, colour: QColor | str) -> QColor:
        """The colour as it shows in the current theme."""
        given = QColor(colour)
        original = self._undarkened.get(given.name(), given.name())
        shown = readable(original)
        self._undarkened[shown.name()] = original
        shown.setAlpha(given.alpha())
        return shown

    def line(self, x: Array, y: Array, colour: str, **options: object) -> pg.PlotDataItem:
        """NaN leaves a gap. Keep long lines one pixel wide: Qt draws wider ones far slower."""
        options.setdefault("antialias", len(x) < 3000)
        pen = pg.mkPen(
            self.ink(colour), style=options.pop("style", None), width=options.pop("width", 1)
        )
        return self.plot(x, y, pen=pen, connect="finite", **options)

    def path(self, points: Array, colour: str, **options: object) -> pg.PlotDataItem:
        return self.line(points[:, 0], points[:, 1], colour, **options)

    def addLegend(self, **options: object) -> pg.LegendItem:
        """Of the items that have a name."""
        return self.plotItem.addLegend(**{"labelTextColor": current_theme().text} | options)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("plotItem"):
            self._paint_theme()
            for item in self.plotItem.items:
                self._recolour(item)
            self.theme_changed.emit()

    def _paint_theme(self) -> None:
        theme = current_theme()
        self.setBackground(theme.base)
        for side in ("bottom", "left"):
            self.getAxis(side).setPen(theme.muted)
            self.getAxis(side).setTextPen(theme.muted)
        if legend := self.plotItem.legend:
            legend.setLabelTextColor(theme.text)
            for _, label in legend.items:
                label.setText(label.text)  # which is what applies the colour

    def _inked(self, tool: Tool) -> Tool:
        tool.setColor(self.ink(tool.color()))
        return tool

    def _recolour(self, item: pg.GraphicsObject) -> None:
        """For the current theme, whoever made the item."""
        if isinstance(item, pg.PlotDataItem | pg.PlotCurveItem | pg.ScatterPlotItem):
            item.setPen(self._inked(pg.mkPen(item.opts["pen"])))
        match item:
            case pg.PlotDataItem() if item.opts["symbol"]:
                item.setSymbolBrush(self._inked(pg.mkBrush(item.opts["symbolBrush"])))
            case pg.ScatterPlotItem():
                item.setBrush(self._inked(pg.mkBrush(item.opts["brush"])))
            case pg.FillBetweenItem():
                item.setBrush(self._inked(item.brush()))
            case pg.ErrorBarItem() if item.opts["pen"]:
                item.setData(pen=self._inked(pg.mkPen(item.opts["pen"])))
            case pg.InfiniteLine():
                item.setPen(self._inked(pg.mkPen(item.pen)))
            case pg.TextItem():
                item.setColor(self.ink(item.color))
