"""Bringing boxes in from other files."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import action
from tracker.gui.video.state.session import Session
from tracker.project.edits import remove_target
from tracker.project.importing.found import FoundTracks
from tracker.project.importing.tracks import add_tracks, read_tracks
from tracker.project.importing.truth import truth_for
from tracker.project.project import Project


class Importing(QObject):
    """The File menu's entries for that. Each import is one step of the history."""

    def __init__(self, session: Session, banner: Banner, window: QWidget) -> None:
        super().__init__(window)
        self._session = session
        self._banner = banner
        self._window = window
        self.entries = [
            action(self, "&Import tracks from CVAT or MOT…", self._choose_tracks, "Ctrl+I"),
            action(self, "Load &ground truth…", self._choose_truth),
        ]
        self.reader = LatestRequestWorker()
        self.reader.finished.connect(self._add)
        self.reader.failed.connect(banner.error)
        session.closing.connect(self.reader.discard)

    def _choose_tracks(self) -> None:
        kinds = "CVAT or MOT tracks (*.xml *.txt *.zip)"
        if path := dialogs.choose_file(self._window, "Import tracks", kinds):
            self._banner.status(f"Reading {path.name}…")
            self.reader.request(partial(read_tracks, path, self._session.project.copy()))

    def _add(self, found: FoundTracks) -> None:
        session = self._session

        def add(project: Project) -> None:
            if _has_only_a_blank_target(project):
                remove_target(project, project.targets[0].id)
            add_tracks(project, found)

        if not session.edit("Import tracks", add):
            return
        count = len(found.tracks)
        session.select(session.project.targets[-count].id)
        self._banner.notice(f"Imported {count} track{'s' if count > 1 else ''}.")
        for warning in found.warnings:
            session.warned.emit(warning)

    def _choose_truth(self) -> None:
        title = "Ground truth of the first target"
        path = dialogs.choose_file(self._window, title, "Boxes (*.txt *.csv)")
        if path is None:
            return

        def load(project: Project) -> None:
            project.truth = truth_for(path, project.frame_count)

        self._session.edit("Load ground truth", load)


def _has_only_a_blank_target(project: Project) -> bool:
    """As a new video has. It would only be in the way of the imported ones."""
    first, *others = project.targets
    is_used = first.starts or first.locked or project.trajectories or project.truth is not None
    return not (others or is_used)
