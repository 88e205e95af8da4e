"""The page that says whether the trackers' differences are real, from runs with several seeds."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.gui.common.banner import Banner
from tracker.gui.common.icons import icon
from tracker.gui.common.table import Table
from tracker.gui.common.takeaway.menus import ShownMenu
from tracker.gui.common.widgets import column, combo, label, panel, row, tool
from tracker.gui.video.readouts.chart_plot import ChartPlot
from tracker.gui.video.readouts.page import Page, halves
from tracker.gui.video.readouts.repeats_controls import RepeatsControls
from tracker.gui.video.state.repeating import Repeating
from tracker.gui.video.state.session import Session
from tracker.project.kept_repeats import Comparison, ReferenceKind
from tracker.project.project import Project
from tracker.project.repeats.charts import VIEWS, times_of
from tracker.project.repeats.notes import method_of, warnings_of
from tracker.project.repeats.standings import Standings, setting_in_words
from tracker.project.repeats.trial import trials_of

_ROOM_PX = 335
_PURPOSE = (
    "A particle filter draws random numbers, so one run can win by luck. Run repeats each tracker "
    "with several seeds, and says which differences are real. Your tracks stay as they are."
)
_ALONE = "Compare, beside Trackers, adds the chapter's four."
_TABLE_HELP = """AUC, the area under the success plot, is about the mean overlap with the true box.
Such an interval holds the mean over all seeds 95 times in 100. A gain whose interval
leaves out 0 is taken as real. Evals are evaluations of the likelihood in a frame."""


class _Found(NamedTuple):
    references: list[ReferenceKind]  # that a new comparison could use
    advice: str  # on what must be done before one
    comparison: Comparison | None
    method: str = ""
    warnings: tuple[str, ...] = ()
    times_s: Array | None = None  # of the comparison's frames


def _read(project: Project, target_id: int) -> _Found:
    try:
        references = list(trials_of(project, target_id))
        advice = _ALONE if len(project.setup.trackers) < 2 else ""
    except InputError as error:
        references, advice = [], str(error)
    comparison = project.comparison
    if comparison is None:
        return _Found(references, advice, None)
    notes = method_of(project, comparison), tuple(warnings_of(project, comparison))
    return _Found(references, advice, comparison, *notes, times_of(project, comparison))


class RepeatsPage(Page):
    """The verdict, over a table and a chart of the project's comparison."""

    def __init__(self, session: Session, banner: Callable[[], Banner]) -> None:
        super().__init__(session, _read)
        self._found = _Found([], "", None)
        self.repeating = Repeating(session)
        self.controls = self.choices = RepeatsControls(session, self.repeating)
        self.verdict = label(role="heading", wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.warning = label(role="warning", wrap=True)
        self.method = label(role="muted", wrap=True)
        self.table = Table()
        self.table.setToolTip(_TABLE_HELP)
        self.plot = ChartPlot()
        self.setting = combo(tooltip="The value that the verdict is about")
        self.view = combo()
        self.view.offer({key: view.title for key, view in VIEWS.items()})
        for choice in (self.setting, self.view):
            choice.activated.connect(self._draw)
        self.taking = ShownMenu(self, banner)
        self.taking.setIcon(icon("export"))
        tools = row(self.view, self.setting, None, tool(self.taking, "Copy or save"))
        left = panel(column(self.verdict, self.warning, self.table, self.method, spacing=4))
        left.layout().setStretch(2, 1)  # type: ignore[union-attr]
        self._results = halves(left, panel(column(tools, self.plot, spacing=2)), 54)
        self.introduction = label(role="muted", wrap=True)
        self.introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._states = QStackedWidget()
        self._states.addWidget(self.introduction)
        self._states.addWidget(self._results)
        self.setLayout(column(self._states, margin=3))
        self.figures.ready.connect(self._show)

    def footnotes(self) -> list[str]:
        """For the table or the chart, when it is copied or saved."""
        setting = self.setting.currentData()
        is_of_one_value = setting and not VIEWS[self.view.currentData()].spans_the_sweep
        about = [f"With {setting_in_words(setting)}."] if is_of_one_value else []
        return [*about, self._found.method, *self._found.warnings]

    def _show(self, found: _Found) -> None:
        self._found = found
        self.choices.offer(found.references)
        self.introduction.setText(f"{_PURPOSE}\n\n{found.advice}".strip())
        self._states.setCurrentWidget(self._results if found.comparison else self.introduction)
        self.ask_for_room(_ROOM_PX if found.comparison else 0)
        if found.comparison:
            settings = Standings(found.comparison.entries).settings
            self.setting.offer({each: setting_in_words(each) for each in settings})
            self.setting.setVisible(len(settings) > 1)
            self.method.setText(found.method)
            self.warning.setText(" ".join(found.warnings))
            self.warning.setVisible(bool(found.warnings))
            self._draw()

    def _draw(self) -> None:
        assert self._found.comparison and self._found.times_s is not None
        standings = Standings.of(self._found.comparison.entries)
        setting = self.setting.currentData()
        view = VIEWS[self.view.currentData()]
        self.verdict.setText(standings.verdict(setting))
        if not view.spans_the_sweep:
            standings = standings.at(setting)
        self.table.show_rows(*view.table(standings))
        self.table.setAccessibleName("Gains" if view is VIEWS["gains"] else "Means")
        self.plot.show_chart(view.chart(standings, self._found.times_s))
        self.plot.setAccessibleName(view.title)
