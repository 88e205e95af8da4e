"""The export of a strobe picture."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from tracker.base.limits import MAX_FRAMES
from tracker.base.settings import Settings, setting
from tracker.formats import strobe
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.gui.video.state.session import Session
from tracker.project.project import Project

_TITLE = "Strobe picture"
_SPACING = "The frames from one image of a target to the next. Left blank, they are just apart."


class _Options(Settings):
    every: int = setting(0, _SPACING, 0, MAX_FRAMES)


def ask_about_strobe(window: QWidget, session: Session, jobs: ExportJobs) -> None:
    """Ask how far apart its images are, and then where it goes."""
    dialog = OptionsDialog(window, _TITLE, _Options)
    dialog.explain("The targets at equal steps of time, on one steady background.")
    dialog.form.leave_blank("every", "automatic", _SPACING)

    def submit() -> None:
        every = dialog.form.values["every"] or None

        def write(project: Project, path: Path) -> Steps:
            with session.video.another() as video:
                yield from strobe.export_strobe(video, project, path, every)

        dialog.accept()
        export = Export(
            _TITLE,
            (".png", ".jpg", ".jpeg"),
            write,
            "strobe",
            lambda project: project.frame_count,
            footage="plain",
            measures=True,
        )
        jobs.start(export)

    dialog.submitted.connect(submit)
    dialog.open()
