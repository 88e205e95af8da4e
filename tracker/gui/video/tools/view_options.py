"""The actions that change how the picture is shown, and nothing in the project."""

from dataclasses import fields
from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.widgets import action
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.measurement.arrows import Arrows
from tracker.measurement.zones import heat_map
from tracker.project.comparing import has_particles, shown_trackers
from tracker.project.project import Project
from tracker.rendering.scene import Layers
from tracker.tracking.estimate import LikelihoodMap

_ZOOM_STEP = 1.4
_LAYER_TITLES = {
    "truth": "Ground truth",
    "likelihood": "Likelihood map",
    "measures": "Scale, axes and zones",
    "whole_trail": "Full-length trail",
    "velocity": "Velocity arrows",
    "acceleration": "Acceleration arrows",
}


class ViewOptions(QObject):
    """Each is offered only while it applies to the project."""

    def __init__(self, session: Session, stage: Stage, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._stage = stage
        self.swarm = action(self, "S&warm", stage.refresh, "W", "swarm", checked=False)
        self.swarm.toggled.connect(self._offer)
        self.grid = action(self, "&Side by side", self._toggle_grid, "G", "grid", checked=False)
        self.layers = QMenu("&Layers", parent)
        self.layers.setIcon(icon("layers"))
        self.switches: dict[str, QAction] = {}
        for number, layer in enumerate(fields(Layers), start=1):
            title = _LAYER_TITLES.get(layer.name, layer.name.title())
            key = str(number) if number < 10 else ""
            switch = action(self, title, stage.refresh, key, checked=bool(layer.default))
            switch.toggled.connect(partial(stage.set_layer, layer.name))
            self.switches[layer.name] = switch
            self.layers.addAction(switch)
        self.heat_map = action(self, "Heat map", self._toggle_heat, "0", checked=False)
        self.layers.addAction(self.heat_map)
        self._heat = Derived(session, _heat_of, self.heat_map.isChecked)
        self._heat.ready.connect(self._show_heat)
        self.arrows = Derived(session, _arrows_of, lambda: bool(stage.layers.arrows))
        self.arrows.ready.connect(self._show_arrows)
        for switch in self.switches.values():
            switch.toggled.connect(self.arrows.request)
        viewport = stage.viewport
        self.fit = action(self, "Show the whole &frame", viewport.fit, "F Ctrl+0", "fit")
        self.follow = action(
            self, "F&ollow the target", self._toggle_following, "Shift+F", "track", checked=False
        )
        viewport.following_changed.connect(self.follow.setChecked)
        self.tables = action(self, "Tables and &plots", stage.refresh, "V", checked=True)
        self.entries: list[QAction | QMenu | None] = [
            self.swarm,
            self.grid,
            self.layers,
            self.tables,
            None,
            action(self, "Zoom &in", lambda: viewport.zoom_by(_ZOOM_STEP), "+ = Ctrl++"),
            action(self, "Zoom &out", lambda: viewport.zoom_by(1 / _ZOOM_STEP), "- Ctrl+-"),
            self.follow,
            self.fit,
        ]
        session.changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        project = self._session.project
        has_swarm = any(map(has_particles, project.setup.trackers))
        can_start = any(target.starts for target in project.targets)
        inspecting = self.swarm.isChecked()
        self.swarm.setVisible(inspecting or (has_swarm and can_start))
        self.grid.setVisible(len(shown_trackers(project)) > 1)
        self.follow.setVisible(can_start or bool(project.trajectories) or self.follow.isChecked())
        for each in (self.grid, self.follow, self.fit, self.layers, self.tables):
            each.setEnabled(not inspecting)
        self.switches["truth"].setVisible(project.truth is not None)
        is_outlined = project.outlines or any(target.outlines for target in project.targets)
        self.switches["outlines"].setVisible(bool(is_outlined))

    def _toggle_grid(self) -> None:
        self._stage.side_by_side = self.grid.isChecked()
        self._stage.viewport.set_following(self.grid.isChecked())  # small panels need the zoom
        self._stage.refresh()

    def _toggle_following(self) -> None:
        self._stage.viewport.set_following(self.follow.isChecked())

    def _toggle_heat(self) -> None:
        self._show_heat(None)
        self._heat.request()

    def _show_arrows(self, arrows: Arrows) -> None:
        self._stage.arrows = arrows
        self._stage.refresh()

    def _show_heat(self, heat: LikelihoodMap | None) -> None:
        self._stage.heat = heat if self.heat_map.isChecked() else None
        self._stage.refresh()


def _arrows_of(project: Project, target_id: int) -> Arrows:
    return Arrows(project).worked_out()


def _heat_of(project: Project, target_id: int) -> LikelihoodMap:
    seconds = heat_map(project, target_id)
    # The root keeps places that were only passed through visible.
    shades = 255 * np.sqrt(seconds / (seconds.max() or 1.0))
    rows, columns = seconds.shape
    video = project.video
    to_frame = np.array([[video.width / columns, 0, 0], [0, video.height / rows, 0]])
    return LikelihoodMap(shades.astype(np.uint8), to_frame)
