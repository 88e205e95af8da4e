"""File dialogs that remember their folder, and questions."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def _folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def _remembered(name: str) -> Path | None:
    if name:
        QSettings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), f"{kinds};;All files (*)")
    return _remembered(name)


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_folder())))


def choose_destination(
    parent: QWidget, title: str, stem: str, suffixes: Sequence[str]
) -> Path | None:
    """The first suffix is added to a name that has none of them."""
    kinds = f"{title} ({' '.join('*' + suffix for suffix in suffixes)})"
    name, _ = QFileDialog.getSaveFileName(
        parent, title, str(_folder() / f"{stem}{suffixes[0]}"), kinds
    )
    if name and Path(name).suffix.lower() not in suffixes:
        name += suffixes[0]
        question = f"{Path(name).name} already exists."
        if Path(name).exists() and ask(parent, question, "Replace") is None:
            return None
    return _remembered(name)


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """The answer chosen, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "Swarmtrack", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    return next(
        (a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), None
    )
