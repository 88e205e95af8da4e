"""The names of a plot's lines, above it, where they cover none of them."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from tracker.gui.common.theme import readable

_MOST_NAMED = 12


class Legend(QLabel):
    """It is hidden unless there are several."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.setMinimumWidth(1)
        self.hide()

    def show_names(self, names: list[tuple[str, str]]) -> None:
        """`names` holds (colour, name)."""
        entries = [
            f'<nobr><font color="{readable(colour).name()}">■</font> {escape(name)}</nobr>'
            for colour, name in names[:_MOST_NAMED]
        ]
        if len(names) > _MOST_NAMED:
            entries.append(f"and {len(names) - _MOST_NAMED} more")
        self.setText("&nbsp;&nbsp; ".join(entries))
        self.setVisible(len(names) > 1)
