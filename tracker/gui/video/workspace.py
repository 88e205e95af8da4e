"""An open video: its parts laid out and connected."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QSplitter

from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.icons import icon
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.widgets import (
    SIDEBAR_WIDTH,
    action,
    column,
    fill_menu,
    label,
    panel,
    row,
    tool,
)
from tracker.gui.video.files.autosave import Autosaver
from tracker.gui.video.files.exporting import ExportMenu
from tracker.gui.video.files.importing import Importing
from tracker.gui.video.files.saving import Saving
from tracker.gui.video.inspector.inspector import Inspector
from tracker.gui.video.picture.gestures import Tool
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.playback.survey_strip import SurveyStrip
from tracker.gui.video.playback.transport import Transport
from tracker.gui.video.readouts.motion_page import MotionPage
from tracker.gui.video.readouts.pages import Readouts, Tab
from tracker.gui.video.readouts.room import Room
from tracker.gui.video.sidebar.pages import Sidebar
from tracker.gui.video.sidebar.run_controls import RunControls
from tracker.gui.video.state.corrections import Corrections
from tracker.gui.video.state.cut_scan import CutScan
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.opening import Opened
from tracker.gui.video.state.session import Session
from tracker.gui.video.state.surveying import Surveying
from tracker.gui.video.state.tracking import Tracking
from tracker.gui.video.tools.editing import MEASURING_TOOLS, Editing
from tracker.gui.video.tools.faces import FaceSearch
from tracker.gui.video.tools.hints import INSPECTING, WAITING, next_step
from tracker.gui.video.tools.outlining import Outlining
from tracker.gui.video.tools.selecting import Selecting
from tracker.gui.video.tools.toolbar import Toolbar
from tracker.gui.video.tools.view_options import ViewOptions
from tracker.project.parts import Gauge
from tracker.project.reviewed import Reviewed
from tracker.project.staleness import Staleness
from tracker.redaction.doubts import BareFace, Doubt
from tracker.redaction.gaps import Gap

_MOST_CONFLICTS = 8  # listed in the question
_STEPS_TO_SPREAD = 10  # just after a keyframe, the particles are still all in one place


class Workspace(Mode):
    """The picture, the timeline, the readouts and the sidebar, around one session."""

    def __init__(self, opened: Opened, banner: Banner) -> None:
        super().__init__()
        self._banner = banner
        self.session = session = Session(opened, self)
        self.tracking = Tracking(session)
        self.surveying = Surveying(session)
        self.stage = Stage(session)
        self.inspector = Inspector(session)
        self.transport = Transport(session)
        self.corrections = Corrections(session, banner, self.transport.go_to)
        self.outlining = Outlining(session, self.stage, self.surveying)
        self.editing = Editing(
            session, self.stage, self.corrections, self.outlining, banner, self.transport.go_to
        )
        self.selecting = Selecting(session, self.stage, self.editing)
        self.cut_scan = CutScan(session)
        finders = FinderChoice(session, self)
        self.faces = FaceSearch(session, self.stage, finders, self)
        self.options = ViewOptions(session, self.stage, self)
        self.toolbar = Toolbar(self.editing, self.faces.menu, self.options)
        self.sidebar = Sidebar(session, self.surveying, self.editing.tools, self.options.heat_map)
        self.readouts = Readouts(session, self.corrections.disagreement, banner)
        self.survey_strip = SurveyStrip(self.surveying)
        self.controls = RunControls(session, self.tracking, self.corrections)
        self.exports = ExportMenu(session, self.stage, finders, banner, self)
        self.imports = Importing(session, banner, self)
        self.saving = Saving(session, banner, self)
        self.autosaver = Autosaver(session, opened.orphan)
        self._repeat = action(self, "&Repeat with several seeds", self._show_repeats)
        self.hint = label(role="muted")
        self._has_shown_a_comparison = False
        self._lay_out()
        self._connect()
        self._refresh()

    def _lay_out(self) -> None:
        corrections = self.corrections
        ranges = fill_menu(QMenu(self), corrections.range_entries)
        ranges.setIcon(icon("range"))
        for widget in (tool(corrections.doubtful, "Next doubt"), tool(ranges, "Range")):
            self.transport.controls.addWidget(widget)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        finish = tool(self.outlining.finish, "Finish")
        finish.setProperty("small", True)
        finish.setFixedHeight(self.hint.sizeHint().height())  # or the picture would move for it
        advice = row(self.faces.use_all, finish, self.hint)
        advice.setStretchFactor(self.hint, 1)
        viewing = column(
            self.toolbar, advice, self.stage, self.inspector, self.transport, spacing=3
        )
        self._left = QSplitter(Qt.Orientation.Vertical, handleWidth=4)
        self._left.addWidget(panel(viewing))
        # The strip takes its room from the readouts, so that the picture stays under the pointer.
        self._lower = panel(column(self.survey_strip, self.readouts, spacing=2))
        self._left.addWidget(self._lower)
        self.survey_strip.refresh()
        self._left.setCollapsible(0, False)
        self._left.setStretchFactor(0, 1)
        self.inspector.hide()
        self._room = Room(self._left, self.readouts)
        history = map(tool, (corrections.undo, corrections.redo, self.saving.save))
        top = row(*history, None, tool(self.exports, "Export"), spacing=2)
        right = panel(column(top, self.sidebar, self.controls, spacing=2))
        right.setFixedWidth(SIDEBAR_WIDTH)
        self.setLayout(row(self._left, right))

    def _connect(self) -> None:
        session = self.session
        session.failed.connect(self._banner.error)
        session.remarked.connect(self._banner.notice)
        session.changed.connect(self._refresh)
        session.frame_shown.connect(self._refresh)
        self.transport.moved.connect(self._stop_following)
        self.stage.pressed.connect(self._hold_the_picture_still)
        self.options.swarm.toggled.connect(self._show_the_swarm)
        self.options.tables.toggled.connect(self._lower.setVisible)
        self.faces.find.triggered.connect(lambda: self.editing.choose("box"))
        self.editing.changed.connect(self._take_up_the_tool)
        self.stage.offer_changed.connect(self._refresh)
        self.selecting.changed.connect(self._refresh)
        self.editing.measure_drawn.connect(self._show_the_measure)
        self.faces.scanned.connect(self.exports.videos.hide_targets)
        self.exports.videos.doubt_chosen.connect(self._take_up_the_doubt)
        self.sidebar.zones.frame_wanted.connect(self.transport.go_to)
        self.readouts.scrubbed.connect(self.transport.go_to)
        self.sidebar.gauges.chosen.connect(self._plot_gauge)

        tracking = self.tracking
        tracking.changed.connect(self._refresh)
        tracking.starting.connect(self.transport.pause)
        tracking.starting.connect(self._banner.hide)
        tracking.starting.connect(self._stop_selecting)
        tracking.announced.connect(self._banner.notice)
        tracking.completed.connect(self._show_the_comparison)
        tracking.found_other_results.connect(self._ask_which_results)

    def showEvent(self, event: object) -> None:
        self.stage.canvases[0].setFocus()

    def menus(self) -> Menus:
        corrections = self.corrections
        targets = self.sidebar.targets
        trackers = self.sidebar.trackers
        editing = self.editing
        saving = self.saving
        return {
            "&File": [saving.save, saving.save_as, None, *self.imports.entries, self.exports],
            "&Edit": [
                *(corrections.undo, corrections.redo, None),
                *(targets.add, targets.remove, targets.swap, targets.merge, self.faces.menu, None),
                *(*editing.tools.values(), editing.put_down, self.sidebar.times.zero_here, None),
                *corrections.range_entries,
            ],
            "&View": self.options.entries,
            "&Playback": [*self.transport.entries, None, *corrections.cut_entries],
            "&Track": [
                *(*self.controls.entries, None),
                *(trackers.compare, trackers.add, self._repeat, None),
                *(corrections.doubtful, corrections.accept, corrections.reject),
                corrections.disagreement,
                *corrections.keyframe_entries,
            ],
        }

    def title(self) -> str:
        return self.session.name + (" •" if self.session.unsaved else "")

    def footnotes(self) -> list[str]:
        """For whatever is copied or saved from the window."""
        return [*Staleness(self.session.project).notes(), *filter(None, [self.surveying.state])]

    def may_close(self) -> bool:
        return self.exports.jobs.may_close() and self.saving.may_close()

    def shut_down(self) -> None:
        self.tracking.stop()
        self.transport.pause()
        self.exports.jobs.cancel()
        self.inspector.replay.switch(on=False)
        self.autosaver.close()
        self.session.close()

    def _refresh(self) -> None:
        if self.options.swarm.isChecked():
            self.hint.setText(INSPECTING)
        elif self.outlining.is_waiting:
            self.hint.setText(WAITING)
        elif self.selecting.is_busy and self.stage.clicks:
            self.hint.setText("Finding the outline…")
        else:
            self.hint.setText(next_step(self.session, self.tracking, self.stage))
        self.title_changed.emit()

    def _take_up_the_doubt(self, doubt: Doubt) -> None:
        """Go to a stretch. A face becomes a target, and is tracked within its shot."""
        session = self.session
        self.transport.go_to(doubt.span.first)
        if isinstance(doubt, Gap):
            session.select(doubt.target.id)
        elif isinstance(doubt, BareFace) and self.faces.add(doubt.span.first, [doubt.box]):
            self.tracking.track_again()

    def _stop_selecting(self) -> None:
        if self.stage.tool == "select":
            self.editing.choose("box")

    def _stop_following(self) -> None:
        self.tracking.following = False

    def _hold_the_picture_still(self) -> None:
        self.transport.go_to(self.session.index)

    def _take_up_the_tool(self) -> None:
        self.options.swarm.setChecked(False)
        if self.stage.tool in MEASURING_TOOLS:
            self.options.switches["measures"].setChecked(True)
        self._refresh()

    def _show_the_swarm(self, shown: bool) -> None:
        """The inspector takes the room of both the picture and the readouts."""
        session = self.session
        if shown and session.index in session.target.starts:  # where no swarm is recorded
            setup = session.project.setup
            step = -setup.step if setup.direction == "backwards" else setup.step
            self.transport.go_to(session.index + _STEPS_TO_SPREAD * step)
        self.inspector.hide()  # first, or for a moment the window would need room for both
        self.stage.setHidden(shown)
        self._lower.setVisible(self.options.tables.isChecked() and not shown)
        self.inspector.setVisible(shown)
        self._refresh()

    def _show_tab(self, tab: Tab) -> None:
        self.options.swarm.setChecked(False)
        self.options.tables.setChecked(True)
        self.readouts.show_tab(tab)

    def _show_repeats(self) -> None:
        self._show_tab(Tab.REPEATS)

    def _show_the_measure(self, drawn_with: Tool) -> None:
        self._show_tab(Tab.MOTION)
        self.sidebar.ask_about(drawn_with)

    def _plot_gauge(self, gauge: Gauge) -> None:
        self._show_tab(Tab.MOTION)
        page = self.readouts.page
        assert isinstance(page, MotionPage)
        page.show_gauge(gauge)

    def _show_the_comparison(self) -> None:
        """Only once, and not in place of another page that the user has chosen."""
        if len(self.session.project.tracker_names()) > 1 and not self._has_shown_a_comparison:
            self._has_shown_a_comparison = True
            if self.readouts.tab is Tab.THIS_FRAME:
                self.readouts.show_tab(Tab.WHOLE_RUN)

    def _ask_which_results(self, reviewed: Reviewed) -> None:
        conflicts = reviewed.conflicts(self.session.project)
        lines = [str(conflict) for conflict in conflicts[:_MOST_CONFLICTS]]
        if unlisted := conflicts[_MOST_CONFLICTS:]:
            lines.append(f"and {len(unlisted)} more")
        opening = "Tracking again gave other results than those that you already had:"
        question = "\n".join([opening, "", *lines])
        if dialogs.ask(self, question, "Keep the earlier ones", "Replace them") == "Replace them":
            self.session.edit("Replace results", reviewed.replace)
