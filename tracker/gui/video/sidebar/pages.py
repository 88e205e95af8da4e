"""The tabs beside the picture."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget

from tracker.gui.common.widgets import column, panel, scrolling
from tracker.gui.video.picture.gestures import Tool
from tracker.gui.video.sidebar.calibration import Lengths, Times
from tracker.gui.video.sidebar.camera import Camera, Lens
from tracker.gui.video.sidebar.gauges import Gauges
from tracker.gui.video.sidebar.parameters import Parameters
from tracker.gui.video.sidebar.start import StartChoice
from tracker.gui.video.sidebar.targets import TargetList
from tracker.gui.video.sidebar.trackers import TrackerChoice
from tracker.gui.video.sidebar.zones import Zones
from tracker.gui.video.state.session import Session
from tracker.gui.video.state.surveying import Surveying


class Sidebar(QTabWidget):
    """The Track, Settings and Measure pages."""

    def __init__(
        self,
        session: Session,
        surveying: Surveying,
        tools: Mapping[Tool, QAction],
        heat_map: QAction,
    ) -> None:
        super().__init__()
        self.targets = TargetList(session)
        self.trackers = TrackerChoice(session)
        self.start = StartChoice(session)
        targets = column(self.targets, self.start, spacing=4)
        tracking = column(targets, self.trackers, None, margin=8, spacing=10)
        self.track_page = scrolling(panel(tracking))

        self.parameters = Parameters(session)
        self.parameters_page = scrolling(self.parameters)

        self.lengths = Lengths(session, [tools["ruler"], tools["plane"], tools["axes"]])
        self.camera = Camera(session, surveying)
        self.lens = Lens(session, tools["lens"])
        self.times = Times(session)
        self.zones = Zones(session, tools["zone"], heat_map)
        self.gauges = Gauges(session)
        sections = (self.lengths, self.camera, self.lens, self.times, self.zones, self.gauges)
        self.measure_page = scrolling(panel(column(*sections, None, margin=8, spacing=8)))
        self.gauges.refresh()

        self.addTab(self.track_page, "Track")
        self.addTab(self.parameters_page, "Settings")
        self.addTab(self.measure_page, "Measure")

    def ask_about(self, tool: Tool) -> None:
        """Show what has just been drawn with this tool, ready for its real size to be typed."""
        self.setCurrentWidget(self.measure_page)
        if tool == "ruler":
            self.lengths.form.start_typing("length")
        elif tool == "plane":
            self.lengths.plane.start_typing("width", "height")
        elif tool == "zone":
            self.measure_page.ensureWidgetVisible(self.zones)
        elif tool == "lens":
            self.lens.preview()
