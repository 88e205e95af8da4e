"""A card for each person, with a picture and a switch that keeps them uncovered."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QListWidget, QListWidgetItem

from tracker.gui.common.theme import current_theme
from tracker.gui.common.widgets import column, label, row
from tracker.gui.video.files.film_preview import pixmap_of
from tracker.gui.video.files.portraits import Album, longest_first
from tracker.project.parts import Target
from tracker.project.project import Project

SIDE_PX = 76
_CARD_PX = QSize(SIDE_PX + 14, SIDE_PX + 52)
_TARGET = Qt.ItemDataRole.UserRole
_STYLE = """
Gallery::item:selected {{ background: transparent }}
Card {{ background: {window}; border: 2px solid {line}; border-radius: 6px }}
Card[selected="true"] {{ background: {notice}; border-color: {accent} }}
Card QCheckBox {{ padding: 2px 6px; border-radius: 4px }}
Card QCheckBox:checked {{ background: #15803d; color: white }}
"""


class Card(QFrame):
    """One frame holds the picture, the name and the switch, so that they plainly belong together."""

    def __init__(self, target: Target, album: Album) -> None:
        super().__init__()
        self.picture = label("no box", "muted")
        self.picture.setFixedSize(SIDE_PX, SIDE_PX)
        if album:
            self.picture.setPixmap(
                pixmap_of(longest_first(album)[0].picture, self.devicePixelRatio())
            )
        count = label(f"×{len(album)}" if len(album) > 1 else "", "muted")
        room_px = SIDE_PX - count.fontMetrics().horizontalAdvance(count.text())
        name = self.fontMetrics().elidedText(target.name, Qt.TextElideMode.ElideMiddle, room_px)
        self.switch = QCheckBox("Keep")
        self.switch.setAccessibleName(f"Keep {target.name}")
        self.switch.setToolTip("Leave this person uncovered")
        caption = row(label(name), None, count, spacing=0)
        self.setLayout(column(self.picture, caption, self.switch, margin=5, spacing=1))

    def show_selected(self, selected: bool) -> None:
        self.setProperty("selected", selected)
        self.style().polish(self)


class Gallery(QListWidget):
    """A click on a picture selects it. Its owner makes the changes to the project."""

    switched = Signal(int, bool)  # a target's id, and whether it is to be kept

    def __init__(self) -> None:
        super().__init__()
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setSpacing(4)
        self.setStyleSheet(_STYLE.format(**current_theme()._asdict()))
        self.cards: dict[int, Card] = {}  # by target, in the order shown
        self.itemSelectionChanged.connect(self._mark_selected)

    @property
    def selected(self) -> list[int]:
        """The targets' ids, rising."""
        return sorted(item.data(_TARGET) for item in self.selectedItems())

    def show_people(self, project: Project, albums: dict[int, Album], selected: list[int]) -> None:
        with QSignalBlocker(self):
            self.clear()
            self.cards = {}
            for target_id, album in albums.items():
                card = self.cards[target_id] = Card(project.target(target_id), album)
                card.switch.clicked.connect(partial(self._report, target_id))
                item = QListWidgetItem(self)
                item.setData(_TARGET, target_id)
                item.setSizeHint(_CARD_PX)
                item.setSelected(target_id in selected)
                self.setItemWidget(item, card)
        self.show_kept(project)
        for item in self.selectedItems()[:1]:
            self.scrollToItem(item)
        self.itemSelectionChanged.emit()

    def show_kept(self, project: Project) -> None:
        kept = {target.id for target in project.targets if target.kept}
        for target_id, card in self.cards.items():
            card.switch.setChecked(target_id in kept)

    def _report(self, target_id: int) -> None:
        self.switched.emit(target_id, self.cards[target_id].switch.isChecked())

    def _mark_selected(self) -> None:
        selected = self.selected
        for target_id, card in self.cards.items():
            card.show_selected(target_id in selected)
