"""The Benchmarks mode."""

from PySide6.QtWidgets import QTabWidget

from tracker.gui.common.banner import Banner, FloatingBanners
from tracker.gui.common.mode import Menus, Mode
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.widgets import SIDEBAR_WIDTH, column, combo, label, panel, row
from tracker.gui.simulation.choices import Choices
from tracker.gui.simulation.many_runs import ManyRuns
from tracker.gui.simulation.one_run import OneRun, Run, simulate_one
from tracker.simulation.benchmarks import BENCHMARKS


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
        self.many_runs = ManyRuns(self.choices.study, self.banner)
        self.views = QTabWidget()
        self.views.addTab(self.one_run, "One run")
        self.views.addTab(self.many_runs, "Monte Carlo")
        self.setLayout(row(self.views, self.choices, margin=6))
        FloatingBanners(self, self.banner, sidebar_width=SIDEBAR_WIDTH)

        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._show)
        self._worker.failed.connect(self.banner.error)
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
        self._summary.setText(BENCHMARKS[name].summary)
        self.choices.choose_benchmark(name)
        # A robot's run is shown on its map, in the Robot mode; here it can only be compared.
        self.views.setTabEnabled(0, name != "robot")

    def _simulate(self) -> None:
        self.banner.hide()
        with self.banner.catching():
            study = self.choices.study()
            if study.name != "robot":
                self.views.setTabText(0, "One run (working…)")
                self._worker.request(lambda: simulate_one(study))

    def _show(self, run: Run) -> None:
        self.views.setTabText(0, "One run (working…)" if self._worker.busy else "One run")
        self.one_run.show_run(run)
