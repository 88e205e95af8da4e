"""The sidebar of both simulation modes: methods, particles, and every constant."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from tracker.base.errors import InputError
from tracker.base.settings import Settings, setting
from tracker.gui.common.form import SettingsForm
from tracker.gui.common.icons import swatch
from tracker.gui.common.widgets import SIDEBAR_WIDTH, button, column, label, panel, scrolling
from tracker.simulation.benchmarks import BENCHMARKS
from tracker.simulation.method_spec import MethodSpec, constants_of, setting_names
from tracker.simulation.methods import METHODS, Source
from tracker.studies.monte_carlo import Study


class _Effort(Settings):
    particles: int = setting(100, "The number of particles.", 1, 50_000)
    seed: int = setting(0, "Another seed gives another truth.", 0, 2**63 - 1)


class Choices(QTabWidget):
    """What is to be simulated. `settings` holds the changed constants, by the key OWNER.FIELD."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, header: QWidget, hidden: tuple[str, ...] = ()) -> None:
        """`header` tops the first page; `hidden` are the benchmark's fields that it looks after."""
        super().__init__()
        self.setFixedWidth(SIDEBAR_WIDTH)
        self._hidden = hidden
        self.benchmark = ""
        self.settings: dict[str, Any] = {}
        self.forms: dict[str, list[SettingsForm]] = {}
        self.ticks: dict[str, QCheckBox] = {}
        self.effort = self._form(_Effort())
        self.effort.edited.connect(self.changed)

        groups = column(*(self._group(source) for source in Source))
        first = column(header, self.effort, label("Methods", "heading"), groups, None, margin=8)
        self._constants = scrolling(QWidget())
        self.addTab(scrolling(panel(first)), "Set-up")
        self.addTab(self._constants, "Parameters")

    @property
    def methods(self) -> list[str]:
        """The names of the ticked methods."""
        return [name for name, tick in self.ticks.items() if tick.isChecked()]

    def choose_benchmark(self, name: str) -> None:
        """Tick its usual methods, and grey those that it cannot run."""
        kind = BENCHMARKS[name]
        self.benchmark = name
        self.settings = {}
        model = kind.pick({})
        for method, tick in self.ticks.items():
            try:
                MethodSpec(method, kind.default_particles).build(model)
                reason = ""
            except InputError as error:
                reason = str(error)
            tick.setEnabled(not reason)
            tick.setToolTip(reason or f"{METHODS[method].summary} ({method})")
            tick.setChecked(method in kind.default_methods)
        self.effort.show_values(self.effort.values | {"particles": kind.default_particles})
        self._rebuild()

    def assign(self, owner: str, key: str, value: Any) -> None:
        """Change a constant of the benchmark or of a method."""
        self.settings[f"{owner}.{key}"] = value
        self.changed.emit()

    def assign_to_all(self, key: str, value: Any) -> None:
        """Change a constant in every method that has it, ticked or not."""
        self.settings |= {f"{name}.{key}": value for name in METHODS if key in setting_names(name)}
        self._rebuild()

    def study(self, runs: int = 1) -> Study:
        """The study that the choices describe."""
        if not self.methods:
            raise InputError("No method is chosen; tick at least one.")
        owners = tuple(f"{owner}." for owner in (self.benchmark, *self.methods))
        settings = {key: value for key, value in self.settings.items() if key.startswith(owners)}
        effort = self.effort.values
        return Study.of(
            self.benchmark, self.methods, effort["particles"], runs, effort["seed"], settings
        )

    def _group(self, source: Source) -> QWidget:
        """The methods of one paper, under its name."""
        layout = column(label(source, "muted"))
        layout.setSpacing(1)
        for name, method in METHODS.items():
            if method.source is source:
                tick = QCheckBox(method.label)
                tick.setIcon(swatch(method.colour))
                tick.clicked.connect(self._rebuild)
                layout.addWidget(tick)
                self.ticks[name] = tick
        return panel(layout)

    def _form(self, defaults: Settings) -> SettingsForm:
        fields = [key for key in type(defaults).model_fields if key not in self._hidden]
        form = SettingsForm(defaults, fields)
        form.refused.connect(self.refused)
        return form

    def _reset(self) -> None:
        hidden = tuple(f".{key}" for key in self._hidden)
        self.settings = {key: value for key, value in self.settings.items() if key.endswith(hidden)}
        self._rebuild()

    def _rebuild(self) -> None:
        kind = BENCHMARKS[self.benchmark]
        self.forms = {self.benchmark: [self._form(kind.pick({}))]}
        headings = {self.benchmark: "The benchmark"}
        for name in self.methods:
            defaults = [
                each.pick({**dict(each), **kind.method_settings}) for each in constants_of(name)
            ]
            self.forms[name] = [self._form(each) for each in defaults]
            headings[name] = METHODS[name].label

        parts: list[QWidget] = [button("Reset to defaults", self._reset, "undo")]
        for owner, forms in self.forms.items():
            if forms:
                parts += [label(headings[owner], "heading"), *forms]
            own = {key.removeprefix(f"{owner}."): value for key, value in self.settings.items()}
            for form in forms:
                form.show_values(own)
                form.edited.connect(partial(self.assign, owner))
        if old := self._constants.takeWidget():
            old.deleteLater()  # not at once: its Reset button may be what called this
        self._constants.setWidget(panel(column(*parts, None, margin=8)))
        self.changed.emit()
