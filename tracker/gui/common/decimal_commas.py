"""The user's choice of decimal mark, which holds for every table in every mode."""

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

_KEY = "decimal_comma"


def wants_decimal_commas() -> bool:
    return bool(QSettings().value(_KEY, False, bool))


class DecimalCommas(QAction):
    """The switch. Several menus have one, so it looks the choice up whenever its own opens."""

    def __init__(self, menu: QMenu) -> None:
        super().__init__("Use decimal commas and semicolons", menu, checkable=True)
        self.triggered.connect(lambda on: QSettings().setValue(_KEY, on))
        menu.aboutToShow.connect(self._look_up)

    def _look_up(self) -> None:
        self.setChecked(wants_decimal_commas())
