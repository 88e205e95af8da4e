"""The entries that copy or save one picture, plot or table."""

import re
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from tracker.base.files import write_bytes
from tracker.base.names import readable
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.decimal_commas import DecimalCommas, wants_decimal_commas
from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway import subjects
from tracker.gui.common.takeaway.picture import painted
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.gui.common.takeaway.subjects import Kind
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import action, fill_menu

_LONGEST_STEM = 60


class Offers:
    """The subject is read when an entry is chosen. The slow part is then done on a worker."""

    def __init__(self, subject: QWidget, banner: Banner) -> None:
        self._subject = subject
        self._kind = subjects.kind_of(subject)
        self._title = subjects.title_of(subject)
        self._banner = banner

    def fill(self, menu: QMenu) -> None:
        def entry(text: str, take: Callable[..., None], *arguments: str) -> QAction:
            return action(menu, text, partial(take, *arguments))

        entries: list[QAction | None]
        if self._kind is Kind.TABLE:
            entries = [
                entry("&Copy the table", self._copy_table),
                entry("Copy as La&TeX", self._copy_latex),
                entry("&Save as CSV…", self._save, "csv"),
                entry("Save as &LaTeX…", self._save, "tex"),
                DecimalCommas(menu),
            ]
        else:
            entries = [
                entry(f"&Copy the {self._kind}", self._copy_image),
                entry("Save as &PNG…", self._save, "png"),
                entry("Save as S&VG…", self._save, "svg"),
            ]
        if self._kind is Kind.PLOT:
            entries.append(entry("&Save the numbers as CSV…", self._save, "csv"))
        fill_menu(menu, entries)

    def _capture(self, file_format: str) -> Callable[[], bytes]:
        """What is on show now, as a function that gives the file and is safe on any thread."""
        subject = self._subject
        if file_format in ("csv", "tex"):
            sheet = subjects.read_sheet(subject)
            return partial(_encoded, sheet, file_format, wants_decimal_commas())
        if isinstance(subject, Plot):
            return partial(subjects.read_chart(subject).rendered, file_format)
        return painted(subject, subjects.picture_notes(subject), file_format)

    def _save(self, file_format: str) -> None:
        contents = self._capture(file_format)  # first: a video plays on behind the dialog
        stem = "-".join(re.findall(r"\w+", self._title.split(": ")[-1].lower()))[:_LONGEST_STEM]
        title = str(self._kind).capitalize()
        if path := dialogs.choose_destination(
            self._banner.window(), title, stem, [f".{file_format}"]
        ):
            self._in_background(
                lambda: write_bytes(path, contents()),
                lambda _: self._banner.notice(f"Wrote {path}."),
            )

    def _copy_image(self) -> None:
        def copy(png: bytes) -> None:
            QApplication.clipboard().setImage(QImage.fromData(png))
            self._say_copied()

        self._in_background(self._capture("png"), copy)

    def _copy_table(self) -> None:
        sheet = subjects.read_sheet(self._subject)
        contents = QMimeData()
        contents.setText(sheet.delimited(wants_decimal_commas(), tabs=True))
        contents.setHtml(sheet.html(wants_decimal_commas()))
        QApplication.clipboard().setMimeData(contents)
        self._say_copied()

    def _copy_latex(self) -> None:
        QApplication.clipboard().setText(self._capture("tex")().decode())
        self._say_copied()

    def _say_copied(self) -> None:
        self._banner.notice(f"The {self._kind} is on the clipboard.")

    def _in_background(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        def steps() -> Generator[Any, None, None]:
            yield work()

        def finish(error: str) -> None:
            if error:
                self._banner.error(error)
            task.deleteLater()

        self._banner.status(f"Preparing the {self._kind}…")
        task = Task(steps)
        task.setParent(self._banner)
        task.produced.connect(then)
        task.ended.connect(finish)
        task.start()


def _encoded(sheet: Sheet, file_format: str, decimal_comma: bool) -> bytes:
    if file_format == "tex":
        return readable(sheet.latex(decimal_comma)).encode()
    text = readable(sheet.delimited(decimal_comma))
    # A spreadsheet takes a file without the mark for a legacy code page, and would garble ±.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
