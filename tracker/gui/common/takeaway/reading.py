"""Reading a `Chart` from whatever pyqtgraph items a plot holds."""

from collections.abc import Mapping
from html import unescape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from tracker.base.arrays import Array
from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway.chart import Chart, Mark, Scale
from tracker.gui.common.theme import PAPER, readable

_DASHES = {Qt.PenStyle.DashLine: "--", Qt.PenStyle.DotLine: ":", Qt.PenStyle.DashDotLine: "-."}
_MARKERS = {"s": "s", "d": "D", "t": "v", "t1": "^", "x": "X", "+": "P", "star": "*"}
_POINTS_PER_PX = 0.75


def chart_of(plot: Plot, names: Mapping[str, str]) -> Chart:
    """`names` are by colour, for a plot whose legend on screen is the table beside it."""
    reader = _Reader(plot)
    items = sorted(plot.plotItem.items, key=lambda item: item.zValue())
    marks = [mark for item in items if item.isVisibleTo(None) for mark in reader.marks(item)]
    by_colour = {_ink(colour)[:7]: name for colour, name in names.items()}
    taken = {mark.name for mark in marks}
    for place, mark in enumerate(marks):
        name = by_colour.get(mark.options.get("color", "")[:7])
        if name and name not in taken and not mark.name and mark.method in ("plot", "scatter"):
            marks[place] = mark._replace(name=name)
    return Chart(reader.scale(0), reader.scale(1), marks, bool(reader.view["aspectLocked"]))


class _Reader:
    """pyqtgraph places items by the logarithm on a logarithmic axis, which is undone here."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._axes = plot.getAxis("bottom"), plot.getAxis("left")
        self.view = plot.getViewBox().getState()

    def scale(self, place: int) -> Scale:
        axis = self._axes[place]
        # The target is the range asked for, before the widget's shape has widened it.
        low, high = self._values(place, self.view["targetRange"][place])
        ticks = axis._tickLevels[0] if axis._tickLevels else []
        return Scale(
            self._plot.axis_names[place] or unescape(axis.labelText),
            None if self.view["autoRange"][place] else (low, high),
            axis.logMode,
            self.view["yInverted" if place else "xInverted"],
            [(float(self._values(place, where)), text) for where, text in ticks],
        )

    def marks(self, item: Any) -> list[Mark]:
        """None for what the pointer can drag, which is a control and no result."""
        match item:
            case pg.PlotDataItem() | pg.PlotCurveItem():
                return self._line(item)
            case pg.ScatterPlotItem() if len(item.data):
                return [self._dots(item)]
            case pg.FillBetweenItem():
                (x, low), (_, high) = (self._points(*curve.getData()) for curve in item.curves)
                return [Mark("fill_between", (x, low, high), _fill(item.brush()))]
            case pg.ErrorBarItem() if item.opts["x"] is not None:
                return self._error_bars(item.opts)
            case pg.BarGraphItem():
                left, low, right, high = np.broadcast_arrays(*item._getNormalizedCoords())
                (left, low), (right, high) = self._points(left, low), self._points(right, high)
                look = _fill(item.opts["brush"]) | {"align": "edge"}
                if item.opts["brushes"] is not None:
                    look["facecolor"] = [_fill(each)["facecolor"] for each in item.opts["brushes"]]
                return [Mark("bar", (left, high - low, right - left, low), look, item.name() or "")]
            case pg.LinearRegionItem():
                is_level = item.orientation == "horizontal"
                edges = tuple(self._values(int(is_level), item.getRegion()))
                return [Mark("axhspan" if is_level else "axvspan", edges, _fill(item.brush))]
            case pg.InfiniteLine() if not item.movable:
                is_level = item.angle == 0
                where = float(self._values(int(is_level), item.value()))
                method = "axhline" if is_level else "axvline"
                return [Mark(method, (where,), _stroke(item.pen), item.name() or "")]
            case pg.TextItem():
                across, down = (round(2 * np.clip(share, 0, 1)) for share in item.anchor)
                look = {
                    "color": _ink(item.color),
                    "ha": ("left", "center", "right")[across],
                    "va": ("top", "center", "bottom")[down],
                }
                point = tuple(map(float, self._points(item.x(), item.y())))
                return [Mark("annotate", (item.toPlainText(), point), look)]
        return []

    def _line(self, item: Any) -> list[Mark]:
        is_curve = isinstance(item, pg.PlotCurveItem)
        x, y = item.getData() if is_curve else item.getOriginalDataset()
        if x is None or not len(x):
            return []
        look = _stroke(item.opts["pen"])
        if symbol := item.opts.get("symbol"):
            fill = _ink(pg.mkBrush(item.opts["symbolBrush"]).color())
            size = _POINTS_PER_PX * np.mean(item.opts["symbolSize"])
            look |= {"marker": _MARKERS.get(symbol, "o"), "ms": size, "mfc": fill, "mew": 0}
            if look["linestyle"] == "none":
                look["color"] = fill
        points = self._points(x, y) if is_curve else (np.array(x, float), np.array(y, float))
        return [Mark("plot", points, look, item.name() or "")]

    def _dots(self, item: Any) -> Mark:
        spots = item.points()
        first = spots[0]
        is_hollow = first.brush().style() == Qt.BrushStyle.NoBrush
        look = {
            "s": [(_POINTS_PER_PX * spot.size()) ** 2 for spot in spots],
            "marker": _MARKERS.get(first.symbol(), "o"),
            "color": _ink((first.pen() if is_hollow else first.brush()).color()),
            "zorder": 2,  # as lines have, so that the order of drawing decides
        }
        look |= {"facecolor": "none"} if is_hollow else {"linewidths": 0}
        return Mark("scatter", self._points(*item.getData()), look, item.name() or "")

    def _error_bars(self, options: dict[str, Any]) -> list[Mark]:
        def reach(side: str, whole: str) -> Any:
            if options[whole] is not None:
                return np.divide(options[whole], 2)
            return 0 if options[side] is None else options[side]

        x, y = np.array(options["x"], float), np.array(options["y"], float)
        left, low = self._points(x - reach("left", "width"), y - reach("bottom", "height"))
        right, high = self._points(x + reach("right", "width"), y + reach("top", "height"))
        x, y = self._points(x, y)
        look = _stroke(options["pen"] or PAPER.text)
        return [Mark("vlines", (x, low, high), look), Mark("hlines", (y, left, right), look)]

    def _points(self, x: Any, y: Any) -> tuple[Array, Array]:
        return self._values(0, x), self._values(1, y)

    def _values(self, place: int, positions: Any) -> Array:
        copied = np.array(positions, float)
        return 10**copied if self._axes[place].logMode else copied


def _ink(colour: QColor | str) -> str:
    """As `#rrggbbaa`."""
    on_paper = readable(colour, PAPER)
    return f"{on_paper.name()}{on_paper.alpha():02x}"


def _stroke(pen: QPen | str | None) -> dict[str, Any]:
    made = pg.mkPen(pen)
    style = "none" if made.style() == Qt.PenStyle.NoPen else _DASHES.get(made.style(), "-")
    return {"color": _ink(made.color()), "linestyle": style, "lw": 0.6 + 0.6 * made.widthF()}


def _fill(brush: Any) -> dict[str, Any]:
    return {"facecolor": _ink(pg.mkBrush(brush or PAPER.muted).color()), "lw": 0}
