"""Equal panels in a grid."""

import math
from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

Tile = TypeVar("Tile", bound=QWidget)


class Tiles(QWidget, Generic[Tile]):
    """It uses the number of columns that shows tiles of a given shape largest."""

    def __init__(self, new_tile: Callable[[], Tile], width_over_height: float) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.tiles: list[Tile] = []
        self.notes: list[str] = []  # on what the tiles show, to go under a copy
        self._new_tile = new_tile
        self._shape = width_over_height
        self._columns = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)

    def set_count(self, count: int) -> None:
        """Make or remove tiles until there are this many."""

        def height_with(columns: int) -> float:
            rows = math.ceil(count / columns)
            return min(self.width() / columns / self._shape, self.height() / rows)

        columns = max(range(1, count + 1), key=height_with, default=1)
        if count == len(self.tiles) and columns == self._columns:
            return
        self._columns = columns
        for tile in self.tiles:
            self._grid.removeWidget(tile)
        while len(self.tiles) > count:
            spare = self.tiles.pop()
            spare.hide()
            spare.deleteLater()
        while len(self.tiles) < count:
            self.tiles.append(self._new_tile())
        for place, tile in enumerate(self.tiles):
            self._grid.addWidget(tile, *divmod(place, columns))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_count(len(self.tiles))
