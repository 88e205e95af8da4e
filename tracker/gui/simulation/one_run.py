"""Stepping through one simulated run: the estimates, and the particles at work."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.plot import Plot
from tracker.gui.common.widgets import action, column, combo, label, row, tool
from tracker.gui.simulation import run_drawing
from tracker.gui.simulation.traces import Run


class OneRun(QWidget):
    """Three plots of one run, and the controls that step through it."""

    def __init__(self) -> None:
        super().__init__()
        self.run: Run | None = None
        self.overview = Plot()
        self.observed = Plot("Step", "Observation")
        self.close_up = Plot()
        self.overview.addLegend(colCount=4, offset=(2, 2))
        self.overview.setAccessibleName("The truth and the estimates")
        self.observed.setAccessibleName("The observations")
        self.close_up.setAccessibleName("This step's particles")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMinimum(1)
        self.slider.valueChanged.connect(self._draw)
        self.focus = combo(tooltip="The method whose particles are shown")
        self.focus.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.focus.activated.connect(self._draw)
        self._position = label(role="muted")
        self._clock = QTimer(self, interval=180)
        self._clock.timeout.connect(self._tick)
        self.play = action(self, "&Play or pause", self._toggle, "Space", "play")
        self.entries = [
            action(self, "P&revious step", lambda: self._step(-1), "Left", "previous"),
            self.play,
            action(self, "&Next step", lambda: self._step(1), "Right", "next"),
        ]
        caption = label("Particles before refinement (grey) and as weighted:", "muted")
        lower = row(self.observed, self.close_up)
        controls = row(*map(tool, self.entries), self.slider, self._position)
        layout = column(self.overview, row(None, caption, self.focus), lower, controls, margin=4)
        layout.setStretch(0, 5)
        layout.setStretch(2, 4)
        self.setLayout(layout)

    def show_run(self, run: Run) -> None:
        """Keep the step and the method in focus, where the new run allows it."""
        is_first = self.run is None
        chosen = self.focus.currentText()
        if chosen not in run.traces:
            chosen = max(run.traces, key=lambda name: run.traces[name].shows_refinement)
        self.run = run
        self.focus.clear()
        self.focus.addItems(list(run.traces))
        self.focus.setCurrentText(chosen)
        self.slider.setMaximum(run.study.benchmark.steps)
        if is_first:
            self.slider.setValue(self.slider.maximum() // 2)
        self._draw()

    def clear(self) -> None:
        """Show nothing until the next run arrives."""
        self._stop()
        self.run = None
        self.focus.clear()
        self._draw()

    def footnotes(self) -> list[str]:
        """For whatever is copied or saved from here."""
        if self.run is None:
            return []
        study = self.run.study
        return [f"One run of {study.name} with seed {study.seed}, at step {self.slider.value()}."]

    def hideEvent(self, event: object) -> None:
        self._stop()

    def _stop(self) -> None:
        self._clock.stop()
        self.play.setIcon(icon("play"))

    def _toggle(self) -> None:
        if self._clock.isActive():
            self._stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(1)
        self._clock.start()
        self.play.setIcon(icon("pause"))

    def _tick(self) -> None:
        self._step(1)
        if self.slider.value() == self.slider.maximum():
            self._stop()

    def _step(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + steps)

    def _draw(self) -> None:
        for plot in (self.overview, self.observed, self.close_up):
            plot.clear()
        run = self.run
        if run is None:
            self._position.clear()
            return
        step = self.slider.value()
        in_focus = run.traces[self.focus.currentText()]
        planar = len(run.study.benchmark.position) > 1
        self._position.setText(f"Step {step} of {self.slider.maximum()}")
        self.close_up.setAspectLocked(planar)
        run_drawing.draw_observations(self.observed, run, step)
        if planar:
            run_drawing.draw_plane(self.overview, run, step)
            run_drawing.draw_cloud(self.close_up, run, in_focus, step)
        else:
            run_drawing.draw_series(self.overview, run, step)
            run_drawing.draw_likelihood(self.close_up, run, in_focus, step)
