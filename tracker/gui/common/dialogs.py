"""File dialogs that remember their folder, and questions."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

_NAMES_A_QUESTION = 16  # a longer list would push the buttons off a small screen


def _folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def start_beside(path: Path) -> None:
    """The next file dialog opens in the folder that holds `path`."""
    QSettings().setValue("folder", str(path.absolute().parent))


def _remembered(name: str) -> Path | None:
    if name:
        start_beside(Path(name))
    return Path(name) if name else None


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    """An existing file, or None for Cancel. `kinds` is a filter such as "Boxes (*.txt)"."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), f"{kinds};;All files (*)")
    return _remembered(name)


def choose_folder(parent: QWidget, title: str) -> Path | None:
    """An existing folder, or None for Cancel."""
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
        if not may_replace(parent, [Path(name)]):
            return None
    return _remembered(name)


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    """Whether none of these files exists, or the user, shown each name, agrees to replace them."""
    names = [path.name for path in paths if path.exists()]
    for first in range(0, len(names), _NAMES_A_QUESTION):
        listed = names[first : first + _NAMES_A_QUESTION]
        if len(listed) == 1:
            question = f"{listed[0]} already exists."
        else:
            question = "\n".join(["These files already exist:", "", *listed])
        if ask(parent, question, "Replace") is None:
            return False
    return True


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """The answer chosen, or None for Cancel.

    Enter gives the first of several answers, which must be the safe one. A lone answer confirms a
    loss, so there Enter cancels.
    """
    box = QMessageBox(QMessageBox.Icon.Question, "Swarmtrack", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = {each: box.addButton(each, QMessageBox.ButtonRole.AcceptRole) for each in answers}
    cancel = box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[answers[0]] if len(answers) > 1 else cancel)
    box.exec()
    box.deleteLater()
    return next((each for each, made in buttons.items() if made is box.clickedButton()), None)
