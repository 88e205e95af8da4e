"""The page that sums up every target's motion."""

from tracker.gui.common.table import Table
from tracker.gui.common.widgets import column, row
from tracker.gui.video.picture.stale_mark import StaleMark
from tracker.gui.video.readouts.page import Page
from tracker.gui.video.readouts.speed_warning import SpeedWarning
from tracker.gui.video.state.session import Session
from tracker.measurement.flattening import flattening
from tracker.measurement.summary import Summary, summaries, summary_titles
from tracker.project.project import Project

_HELP = (
    "The time and the distance leave out lost frames, cuts and jumps. A box's jitter adds no "
    "distance. The top speed comes from sure frames only."
)


def _summarise(project: Project, target_id: int) -> tuple[list[Summary], str | None]:
    return summaries(project), flattening(project, project.main_tracks())


class SummaryPage(Page):
    """A row for each target, by the main tracker."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, _summarise)
        self.table = Table()
        self.table.setAccessibleName("Summary")
        self.table.setToolTip(_HELP)
        self.warning = SpeedWarning(session)
        self.controls.setLayout(row(StaleMark(session), None))
        self.setLayout(column(self.warning, self.table, margin=3))
        self.figures.ready.connect(self._show)

    def _show(self, figures: tuple[list[Summary], str | None]) -> None:
        found, flattened = figures
        rows = [(each.target.colour, each.cells()) for each in found]
        self.table.show_rows(summary_titles(self._session.project), rows)
        self.warning.say(flattened)
