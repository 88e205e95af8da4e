"""The Export menu. Files are written off the GUI thread, from a copy of the project."""

import io
from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication, QMenu, QProgressDialog, QWidget

from tracker.base.files import check_writable
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.icons import icon
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import action, fill_menu
from tracker.gui.video.session import Session
from tracker.gui.video.stage import Stage
from tracker.project.export import movies
from tracker.project.export.drawing import Look
from tracker.project.export.formats import FORMATS, export_trajectories, require_results
from tracker.project.export.tables import write_csv
from tracker.project.project import Project

Steps = Generator[object, None, None]


class ExportMenu(QMenu):
    def __init__(self, session: Session, stage: Stage, banner: Banner, parent: QWidget) -> None:
        super().__init__("&Export", parent)
        self.setIcon(icon("export"))
        self._session, self._stage, self._banner, self._window = session, stage, banner, parent
        self.task: Task | None = None
        remembered = bool(QSettings().value("decimal_comma", False, bool))
        self.comma = action(
            self, "Use decimal commas and semicolons", self._remember, checked=remembered
        )
        tables = [
            action(
                self,
                f"{each.title}…",
                partial(self._table, name),
                "Ctrl+E" if name == "csv" else "",
            )
            for name, each in FORMATS.items()
        ]
        others = [
            action(
                self, "Annotated &video, as shown…", partial(self._movie, gif=False), "Ctrl+Shift+E"
            ),
            action(self, "Short &GIF, as shown…", partial(self._movie, gif=True)),
            action(self, "&Plots as PNG or SVG…", self._plots),
            action(self, "HTML &report…", self._report),
        ]
        copy = action(self, "&Copy the table", self._copy, "Ctrl+Shift+C")
        fill_menu(self, [tables[0], copy, self.comma, None, *tables[1:], None, *others])

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()
            self.task = None

    def _remember(self) -> None:
        QSettings().setValue("decimal_comma", self.comma.isChecked())

    def _copy(self) -> None:
        with self._banner.catching():
            require_results(self._session.project)
            text = io.StringIO()
            write_csv(self._session.project, text, self.comma.isChecked(), tabs=True)
            QApplication.clipboard().setText(text.getvalue())
            self._banner.notice("The table is on the clipboard, ready for a spreadsheet.")

    def _table(self, name: str) -> None:
        comma = self.comma.isChecked()

        def steps(project: Project, path: Path) -> Steps:
            yield export_trajectories(project, path, name, comma)

        self._export(FORMATS[name].title, [FORMATS[name].suffix], steps)

    def _movie(self, gif: bool) -> None:
        look = Look(self._stage.layers, self._stage.side_by_side, self._session.truth)

        def steps(project: Project, path: Path) -> Steps:
            with self._session.video.another() as video:
                yield from (movies.export_gif if gif else movies.export_video)(
                    video, project, path, look
                )

        title, suffix = ("GIF", ".gif") if gif else ("Annotated video", ".mp4")
        self._export(title, [suffix], steps, lambda project: len(movies.movie_frames(project, gif)))

    def _plots(self) -> None:
        def steps(project: Project, path: Path) -> Steps:
            from tracker.project.export.plots import export_plots

            export_plots(project, path, truth=self._session.truth)
            yield [path]

        self._export("Plots", [".png", ".svg"], steps)

    def _report(self) -> None:
        def steps(project: Project, path: Path) -> Steps:
            from tracker.project.export.report import export_report

            with self._session.video.another() as video:
                export_report(video, project, path, self._session.truth)
            yield [path]

        self._export("Report", [".html"], steps)

    def _export(
        self,
        title: str,
        suffixes: Sequence[str],
        steps: Callable[[Project, Path], Steps],
        count: Callable[[Project], int] = lambda project: 0,
    ) -> None:
        session = self._session
        with self._banner.catching():
            require_results(session.project)
            path = dialogs.choose_destination(
                self._window, title, f"{Path(session.name).stem}-track", suffixes
            )
            if path is None:
                return
            check_writable(path, *session.video.files)
            project = session.project.copy()
            self._run(Task(partial(steps, project, path)), count(project), path)

    def _run(self, task: Task, total: int, path: Path) -> None:
        progress = QProgressDialog("Exporting…", "Cancel", 0, total, self._window, autoReset=False)
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        progress.canceled.connect(self.cancel)
        progress.canceled.connect(progress.deleteLater)
        written, done = [path], 0

        def advance(item: object) -> None:
            nonlocal done
            if isinstance(item, list):
                written[:] = item
            elif not progress.wasCanceled():
                done += 1
                progress.setValue(done)

        def finish(error: str) -> None:
            self.task = None
            progress.reset()
            progress.deleteLater()
            if error:
                self._banner.error(error)
            else:
                self._banner.notice(
                    f"Wrote {', '.join(each.name for each in written)} in {path.parent}."
                )

        self.task = task
        task.produced.connect(advance)
        task.ended.connect(finish)
        task.start()
