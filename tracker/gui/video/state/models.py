"""Having the trackers' models ready before a run starts in the window."""

from collections.abc import Iterable

from PySide6.QtCore import QObject

from tracker.gui.common.downloads import obtain_model
from tracker.gui.video.state.session import Session
from tracker.tracking.fallback import FALLBACK_PRESET, fallback_warning, require_models
from tracker.tracking.registry import DEFAULT_PRESET, TrackerSpec


class _CancelledError(Exception):
    """The user has cancelled a download."""


class Models(QObject):
    """A preset counts as named once the user has changed it, and in any project that was saved.

    Only one that is not named gives way to `fast`, so that no project gets mixed results unasked.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._is_named = bool(session.project_file or session.project.origins)
        session.changed.connect(self._notice_choice)
        self._notice_choice()

    def make_ready(self) -> bool:
        """False for Cancel. It may change the preset, and raises if a named one cannot run."""
        setup = self._session.project.setup
        try:
            if self._is_named:
                require_models(setup.specs(), _obtain)
            elif warning := fallback_warning(
                lambda preset: setup.changed(preset=preset).specs(), setup.preset, _obtain
            ):
                self._session.edit_setup("Choose a preset", preset=FALLBACK_PRESET)
                self._session.warned.emit(warning)
        except _CancelledError:
            return False
        return True

    @staticmethod
    def obtain(specs: Iterable[TrackerSpec]) -> bool:
        """Those of these very trackers. False for Cancel, and it raises if one cannot be had."""
        try:
            require_models(specs, _obtain)
        except _CancelledError:
            return False
        return True

    def _notice_choice(self) -> None:
        self._is_named |= self._session.project.setup.preset != DEFAULT_PRESET


def _obtain(name: str) -> None:
    if not obtain_model(name):
        raise _CancelledError
