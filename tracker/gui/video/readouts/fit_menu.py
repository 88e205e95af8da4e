"""The list of a project's fits."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.widgets import action, literal, tool
from tracker.gui.video.state.session import Session
from tracker.measurement.edits import remove_fit
from tracker.measurement.kept_fits import curve_name, fit_title


class FitMenu(QMenu):
    """Shows or removes any fit. Its `button` is there only while the project has some."""

    chosen = Signal(int)  # a place in the project's fits

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__("The fits that are saved with the project", parent)
        self._session = session
        self.removal = QMenu("Remove", self)
        self.button = tool(self, "Fits")
        self.aboutToShow.connect(self._list_fits)
        session.changed.connect(self.refresh)

    def refresh(self) -> None:
        """It shows or hides the button, so call this only once that has a parent."""
        count = len(self._session.project.fits)
        self.button.setText(f"{count} {'fit' if count == 1 else 'fits'} ▾")
        self.button.setVisible(count > 0)

    def _list_fits(self) -> None:
        project = self._session.project
        self.clear()
        self.removal.clear()
        for place, request in enumerate(project.fits):
            title = literal(fit_title(curve_name(project, request), request))
            self.addAction(action(self, title, partial(self.chosen.emit, place)))
            self.removal.addAction(action(self.removal, title, partial(self._remove, place)))
        self.addSeparator()
        self.addMenu(self.removal)

    def _remove(self, place: int) -> None:
        self._session.edit("Remove a fit", partial(remove_fit, place=place))
