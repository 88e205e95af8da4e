"""The Benchmarks mode."""

from PySide6.QtWidgets import QTabWidget

from tracker.gui.common.banner import Banner, FloatingBanners
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import SIDEBAR_WIDTH, column, combo, label, panel, row
from tracker.gui.simulation.choices import Choices
from tracker.gui.simulation.many_runs import ManyRuns
from tracker.gui.simulation.one_run import OneRun
from tracker.gui.simulation.traces import Run, simulate_one
from tracker.simulation.benchmarks import BENCHMARKS
from tracker.simulation.models.floor_plan import HasFloorPlan


class BenchmarksMode(Mode):
    """A simulation benchmark, as one run to step through or as a Monte Carlo comparison."""

    def __init__(self) -> None:
        super().__init__()
        self.banner = Banner()
        self._summary = label(role="muted", wrap=True)
        self.benchmark = combo(BENCHMARKS)
        self.choices = Choices(
            panel(column(label("Benchmark", "heading"), self.benchmark, self._summary))
        )
        self.one_run = OneRun()
        self.many_runs = ManyRuns(self.choices, self.banner)
        self.views = QTabWidget()
        self.views.addTab(self.one_run, "One run")
        self.views.addTab(self.many_runs, "Monte Carlo")
        self.setLayout(row(self.views, self.choices, margin=6))
        FloatingBanners(self, self.banner, sidebar_width=SIDEBAR_WIDTH)

        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._show)
        self._worker.failed.connect(self.banner.error)
        self._worker.failed.connect(self._show_whether_busy)
        self.choices.refused.connect(self.banner.error)
        self.choices.changed.connect(self._simulate)
        self.benchmark.currentTextChanged.connect(self._choose)
        self._choose(self.benchmark.currentText())

    def menus(self) -> Menus:
        return {"&Playback": [*self.one_run.entries]}

    def title(self) -> str:
        return "Benchmarks"

    def shut_down(self) -> None:
        self._worker.discard()
        self.many_runs.stop()

    def _choose(self, name: str) -> None:
        # Neither view may keep, or still receive, the results of the benchmark before.
        self._worker.discard()
        self.one_run.clear()
        self.many_runs.clear()
        self._summary.setText(BENCHMARKS[name].summary)
        # A run on a map is shown in the Robot mode; here it can only be compared.
        on_a_map = isinstance(BENCHMARKS[name].pick({}), HasFloorPlan)
        self.views.setTabEnabled(self.views.indexOf(self.one_run), not on_a_map)
        self.choices.choose_benchmark(name)

    def _simulate(self) -> None:
        self.banner.hide()
        with self.banner.catching():
            study = self.choices.study()
            if not isinstance(study.benchmark, HasFloorPlan):
                self._worker.request(lambda: simulate_one(study))
        self._show_whether_busy()

    def _show(self, run: Run) -> None:
        self.one_run.show_run(run)
        self._show_whether_busy()

    def _show_whether_busy(self) -> None:
        tab = self.views.indexOf(self.one_run)
        busy = self._worker.busy and self.views.isTabEnabled(tab)
        self.views.setTabText(tab, "One run (working…)" if busy else "One run")
