"""Running one export: where it goes, what it would replace, and its progress.

Files are written off the GUI thread, from a copy of the project.
"""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from PySide6.QtWidgets import QApplication, QWidget

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable
from tracker.base.fonts import font_warning
from tracker.formats.formats import check_export, export_paths, require_results
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.progress import show_progress
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import commit_typing
from tracker.gui.video.state.session import Session
from tracker.measurement import survey
from tracker.project.project import Project
from tracker.project.staleness import Staleness
from tracker.redaction.covered import require_something_to_cover
from tracker.redaction.covers import hides_every_face

Steps = Generator[object, None, None]

_PROGRESS_AFTER_MS = 500
_MOST_NAMES = 3  # in the message about what was written


class Export(NamedTuple):
    """One kind of file."""

    title: str
    suffixes: Sequence[str]
    write: Callable[[Project, Path], Steps]
    name_ending: str = "track"  # of the file's suggested name
    count_steps: Callable[[Project], int] = lambda project: 0  # 0 if it has no steps to count
    table_format: str | None = None
    afterword: str = ""  # added to the message that it was written
    footage: Literal["none", "plain", "blurred"] = "none"  # how it shows the video's pictures
    folder_files: Callable[[Project, Path, list[Path]], list[Path]] | None = None
    """For an export that fills a folder: checks it, and gives the files that it would replace."""
    measures: bool = False  # whether it holds measurements, for which the survey must be complete


def in_one_step(write: Callable[[Project, Path], object]) -> Callable[[Project, Path], Steps]:
    """For an export that has no progress to report."""

    def steps(project: Project, path: Path) -> Steps:
        yield write(project, path)

    return steps


class ExportJobs:
    """Runs one export at a time."""

    def __init__(self, session: Session, banner: Banner, window: QWidget) -> None:
        self._session = session
        self._banner = banner
        self._window = window
        self.task: Task | None = None
        self._has_blurred = False

    def may_close(self) -> bool:
        """Whether no export is under way, or the user has agreed to give it up."""
        if self.task is None:
            return True
        question = "An export is still being written."
        return dialogs.ask(self._window, question, "Abandon the export") is not None

    def cancel(self) -> None:
        """Give up the export. Its file is not written."""
        if self.task:
            self.task.cancel()
            self.task = None

    def start(self, export: Export, reviewed: Project | None = None) -> None:
        """Ask where it goes, and write it. `reviewed` is a copy that the user has agreed to."""
        commit_typing()
        session = self._session
        with self._banner.catching():
            self._require_idle()
            require = require_something_to_cover if export.footage == "blurred" else require_results
            require(session.project)
            stem = f"{Path(session.name).stem}-{export.name_ending}"
            if export.folder_files:
                chosen = dialogs.choose_folder(self._window, f"{export.title}: the folder to fill")
            else:
                chosen = dialogs.choose_destination(
                    self._window, export.title, stem, export.suffixes
                )
            if chosen is None:
                return
            project = reviewed or self.snapshot()  # after the dialog, during which a run went on
            caveat = self.caveat()
            self._has_blurred |= export.footage == "blurred"
            if (self._has_blurred or hides_every_face(project)) and export.footage == "plain":
                caveat += " Nobody in it is hidden."
            if export.footage == "plain" or chosen.suffix.lower() == ".png":
                caveat += f" {_undrawable_names(project)}".rstrip()
            paths = self._checked_paths(project, chosen, export)
            # The dialog has asked about the name that was typed, but not about those made from it.
            made_up = [path for path in paths if path != chosen]
            if self._may_replace(made_up, export):
                if export.folder_files:
                    written = f"the {export.title.lower()} in {chosen}"
                else:
                    written = f"{_names_of(paths)} in {paths[0].parent}"
                success = f"Wrote {written}.{caveat}{export.afterword}"
                # Who was left uncovered must still be there to read after a long export.
                tell = self._banner.status if export.footage == "blurred" else self._banner.notice
                write = partial(export.write, project, chosen)
                surveyed = project if export.measures else None
                self._run(write, export.count_steps(project), partial(tell, success), surveyed)

    def copy(self, text_of: Callable[[Project], str]) -> None:
        """Put a table of measurements on the clipboard."""
        commit_typing()
        with self._banner.catching():
            self._require_idle()
            project, caveat, texts = self.snapshot(), self.caveat(), []
            require_results(project)

            def write() -> Steps:
                texts.append(text_of(project))
                yield None

            def finish() -> None:
                QApplication.clipboard().setText(texts[0])
                self._banner.notice(f"The table is on the clipboard.{caveat}")

            self._run(write, 0, finish, project)

    def _require_idle(self) -> None:
        if self.task:
            raise InputError("An export is still being written; wait for it to finish.")

    def snapshot(self) -> Project:
        """The project to export. Its main tracker is chosen, so each object is written once."""
        project = self._session.snapshot()
        project.chosen_tracker = project.main_tracker
        return project

    def _checked_paths(self, project: Project, chosen: Path, export: Export) -> list[Path]:
        """The files that the export may replace. None may be the video or the project's file."""
        session = self._session
        in_use = [*session.video.files, *filter(None, [session.project_file])]
        if export.folder_files:
            return export.folder_files(project, chosen, in_use)
        if export.table_format is None:
            check_all_writable([chosen], in_use)
            return [chosen]
        check_export(project, chosen, export.table_format, in_use)
        return export_paths(project, chosen, export.table_format)

    def _may_replace(self, paths: list[Path], export: Export) -> bool:
        """A folder's files are too many to list."""
        if export.folder_files and (there := [path for path in paths if path.exists()]):
            question = f"{there[0].parent.name} already has {_names_of(there)}."
            return dialogs.ask(self._window, question, "Replace") is not None
        return dialogs.may_replace(self._window, paths)

    def caveat(self) -> str:
        """What a message about an export must add: that it is from mid-run, or out of date."""
        notes = Staleness(self._session.snapshot()).notes()[:1]
        if self._session.running:
            notes.insert(0, "It has only the frames tracked so far.")
        return "".join(f" {note}" for note in notes)

    def _run(
        self,
        write: Callable[[], Steps],
        total: int,
        tell_success: Callable[[], None],
        measured: Project | None,
    ) -> None:
        """`measured` is the copy whose measurements are written, if any are."""
        unsurveyed = measured if measured and survey.is_due(measured) else None
        if unsurveyed:
            first, last = survey.span_to_survey(unsurveyed)
            total = max(total, 1) + last - first + 1

        def steps() -> Steps:
            if unsurveyed:
                with self._session.video.another() as video:
                    yield from survey.survey(video, unsurveyed)
            yield from write()

        def cancel() -> None:
            self.cancel()
            self._banner.notice("The export was cancelled.")

        def finish(error: str) -> None:
            self.task = None
            self._session.report_warnings()
            if error:
                self._banner.error(error)
            else:
                tell_success()

        task = self.task = Task(steps)
        show_progress(task, self._window, "Exporting…", total, cancel, _PROGRESS_AFTER_MS)
        task.ended.connect(finish)
        task.start()


def _undrawable_names(project: Project) -> str:
    """A warning, if no font has the characters of a name that a picture may show."""
    names = [each.name for each in project.targets] + [each.name for each in project.zones]
    return font_warning("".join([*names, project.calibration.shown_unit]))


def _names_of(paths: list[Path]) -> str:
    names = ", ".join(path.name for path in paths[:_MOST_NAMES])
    unnamed = len(paths) - _MOST_NAMES
    return f"{names} and {unnamed} more" if unnamed > 0 else names
