"""The Settings page: the few settings that matter, with the rest folded away."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from tracker.gui.common.fold import Fold
from tracker.gui.common.form import SettingsForm
from tracker.gui.common.widgets import button, column, combo, label, panel, row
from tracker.gui.video.state.session import Session
from tracker.project.comparing import has_particles
from tracker.project.parts import Setup
from tracker.tracking.registry import TrackerSpec, setting_groups, tracker_entry
from tracker.tracking.settings import FilterSettings

_SHARED = "particles"  # a comparison is fair only if every tracker has as many
_MAIN = ("generations", "mutation", "inertia", "redetect")
_TITLES = {"generations": "Rounds", "redetect": "Search when lost"}


class TrackerParameters(QWidget):
    """One particle filter's own settings: those of its optimiser, and those of its preset."""

    edited = Signal(str, object)  # the setting, and its checked value
    refused = Signal(str)

    def __init__(self, name: str, preset: str) -> None:
        super().__init__()
        self._defaults = TrackerSpec(name, preset).describe()
        self._forms: list[SettingsForm] = []
        main = column(spacing=4)
        more = column(spacing=4)
        for group in reversed(setting_groups(name, preset)):
            own = [key for key in group.model_fields if key != _SHARED]
            main_keys = [key for key in own if key in _MAIN]
            more_keys = [key for key in own if key not in _MAIN]
            for layout, keys in ((main, main_keys), (more, more_keys)):
                if keys:
                    form = SettingsForm(group.pick(self._defaults), keys, _TITLES)
                    form.edited.connect(self.edited)
                    form.refused.connect(self.refused)
                    layout.addWidget(form)
                    self._forms.append(form)
        self.editors = {key: each for form in self._forms for key, each in form.editors.items()}
        self.fold = Fold("More settings", panel(more))
        self.setLayout(column(main, self.fold))

    def show_spec(self, spec: TrackerSpec) -> None:
        """Show its values. The fold says how many of those inside it are not the defaults."""
        values = spec.describe()
        for form in self._forms:
            form.show_values(values)
        folded = [key for key in self.editors if key not in _MAIN]
        changed = sum(values[key] != self._defaults[key] for key in folded)
        self.fold.set_title(f"More settings ({changed} changed)" if changed else "More settings")


class Parameters(QWidget):
    """What all the trackers share, and then one tracker's own settings."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.run = SettingsForm(Setup, ("direction", "step", "seed"))
        self.run.edited.connect(self._set_for_the_run)
        self.shared = SettingsForm(FilterSettings, [_SHARED])
        self.shared.edited.connect(self._set_for_all)
        for form in (self.run, self.shared):
            form.refused.connect(session.failed)
        self.tracker = combo(tooltip="The tracker whose settings are shown")
        self.tracker.activated.connect(self._refresh)
        self._title = label(role="heading")
        self.own: TrackerParameters | None = None
        self._own_is_for: tuple[str, str] | None = None  # a tracker's name and its preset
        self._own_place = column()
        self.reset = button("Reset to defaults", self._reset, "undo")
        common = column(self.run, self.shared, spacing=4)
        heading = row(self._title, None, self.tracker)
        parts = (label("Tracking", "heading"), common, heading, self._own_place)
        self.setLayout(column(*parts, row(self.reset, None), None, margin=8, spacing=8))
        session.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _set_for_the_run(self, key: str, value: object) -> None:
        self._session.edit_setup(f"Set the {key}", **{key: value})

    def _set_for_all(self, key: str, value: object) -> None:
        settings = self._session.project.setup.settings
        others = {name: each for name, each in settings.items() if not name.endswith(f".{key}")}
        self._session.edit_setup("Change a setting", settings=others | {key: value})

    def _set_for_one(self, key: str, value: object) -> None:
        settings = self._session.project.setup.settings
        own = {f"{self.tracker.currentData()}.{key}": value}
        self._session.edit_setup("Change a setting", settings=settings | own)

    def _reset(self) -> None:
        self._session.edit_setup("Reset the settings", settings={})

    def _refresh(self) -> None:
        if not self.isVisible():  # its forms are slow to make, and most users never come here
            return
        setup = self._session.project.setup
        specs = {spec.name: spec for spec in setup.specs() if has_particles(spec.name)}
        self.run.show_values(dict(setup))
        self.reset.setVisible(bool(setup.settings))
        self.tracker.offer({name: tracker_entry(name).label for name in specs})
        self.tracker.setVisible(len(specs) > 1)
        spec = specs.get(self.tracker.currentData())
        for widget in (self.shared, self._title, self.own):
            if widget:
                widget.setVisible(spec is not None)
        if spec:
            self._title.setText("Settings of" if len(specs) > 1 else tracker_entry(spec.name).label)
            self.shared.show_values(spec.describe())
            self._form_for(spec).show_spec(spec)

    def _form_for(self, spec: TrackerSpec) -> TrackerParameters:
        if self.own and self._own_is_for == (spec.name, spec.preset):
            return self.own
        if self.own:
            self.own.blockSignals(True)  # or a half-typed value would go to the new tracker
            self.own.hide()
            self.own.deleteLater()
        self._own_is_for = (spec.name, spec.preset)
        self.own = TrackerParameters(spec.name, spec.preset)
        self.own.edited.connect(self._set_for_one)
        self.own.refused.connect(self._session.failed)
        self._own_place.addWidget(self.own)
        return self.own
