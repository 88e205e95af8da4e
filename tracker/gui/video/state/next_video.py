"""Giving a newly opened video the setup of the one before."""

from PySide6.QtCore import QObject, Qt

from tracker.gui.video.state.session import Session
from tracker.measurement.rig import Rig, first_box_frame
from tracker.project.project import Project


def rig_of(session: Session) -> Rig:
    """A time zero at the first box stays there, even past a video whose first box is on frame 0."""
    rig = Rig.of(session.project)
    carried = session.findChild(CarriedSetup)
    if carried and carried.rig.time_zero == "first box" and rig.time_zero == "start":
        return rig if rig.first_box else rig.changed(time_zero="first box")
    return rig


def set_up(project: Project, rig: Rig) -> None:
    """With the same targets, ready to be boxed."""
    project.targets = rig.targets
    rig.carry_to(project, 0)


class CarriedSetup(QObject):
    """Moves time zero and the fits' ranges to the first box, as `batch --like` has it."""

    def __init__(self, session: Session, rig: Rig) -> None:
        super().__init__(session)
        self.rig = rig
        self._session = session
        self._as_opened: Project | None = session.project.copy()
        # Queued, since an edit must not be made in the middle of another.
        session.changed.connect(self._follow_first_box, Qt.ConnectionType.QueuedConnection)
        session.closing.connect(self._stop)

    def _stop(self) -> None:
        self._as_opened = None

    def _follow_first_box(self) -> None:
        session, opened = self._session, self._as_opened
        if opened is None or (frame := first_box_frame(session.project)) is None:
            return
        self._stop()
        moved = opened.copy()
        for note in self.rig.carry_to(moved, frame):
            session.warned.emit(note)

        def move(project: Project) -> None:
            """What the user has changed meanwhile is this video's own, and stays."""
            if (project.calibration, project.zones) == (opened.calibration, opened.zones):
                project.calibration, project.zones = moved.calibration, moved.zones
            fitted = {target_id for fit in moved.fits for target_id in fit.targets}
            if project.fits == opened.fits and fitted <= {each.id for each in project.targets}:
                project.fits = moved.fits

        session.edit("Move the setup to the first box", move)
