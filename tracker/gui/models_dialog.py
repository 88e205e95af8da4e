"""The list of models, as `swarmtrack models` gives it, with buttons to get and copy them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.downloads import obtain_model
from tracker.gui.common.widgets import button, column, label, row
from tracker.networks import store
from tracker.networks.catalogue import COLUMNS, MODELS


class ModelsDialog(QDialog):
    """A row for each model. Opening it does not use the network."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Models")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.banner = Banner()
        self.cells = {name: [label() for _ in COLUMNS] for name in MODELS}
        self.download = {name: button("Download", partial(self._get, name)) for name in MODELS}
        self.copy = button("Copy to a folder…", self._copy)
        self.copy.setToolTip("Those that are here, to carry to a machine with no network")
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        for place, title in enumerate(COLUMNS):
            grid.addWidget(label(title, role="muted"), 0, place)
        for line, name in enumerate(MODELS, 1):
            grid.setRowMinimumHeight(line, self.download[name].sizeHint().height())
            for place, part in enumerate([*self.cells[name], self.download[name]]):
                grid.addWidget(part, line, place)
        folder = label(f"Downloads are kept in {store.download_folder()}", role="muted", wrap=True)
        folder.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = button("Close", self.accept)
        buttons = row(self.copy, None, close)
        self.setLayout(column(grid, folder, self.banner, None, buttons, margin=14, spacing=10))
        close.setDefault(True)
        close.setFocus()
        self._refresh()

    def _refresh(self) -> None:
        for name, texts in zip(MODELS, store.listing(), strict=True):
            for cell, text in zip(self.cells[name], texts, strict=True):
                cell.setText(text)
            self.download[name].setVisible(store.find_model(name) is None)
        self.copy.setEnabled(any(map(store.find_model, MODELS)))

    def _get(self, name: str) -> None:
        self.banner.hide()
        with self.banner.catching():
            obtain_model(name)
        self._refresh()

    def _copy(self) -> None:
        if folder := dialogs.choose_folder(self, "Copy the models to"):
            with self.banner.catching():
                self._copy_to(folder)

    def _copy_to(self, folder: Path) -> None:
        if all(obtain_model(name, folder) for name in MODELS if store.find_model(name)):
            self.banner.status(
                f"They are in {folder}. On the other machine, set {store.FOLDER_VARIABLE} to "
                "that folder."
            )
