"""Figures of where the targets went: y against x, and a heat map on the picture."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np
from matplotlib.patches import Polygon

from tracker.base.figures import saved_figure
from tracker.formats.formats import require_results
from tracker.formats.plots import name_lines
from tracker.measurement.axes import to_real
from tracker.measurement.markings import seen_on
from tracker.measurement.steadying import homographies_onto, path_in_scene, reference_frame
from tracker.measurement.zones import heat_map
from tracker.project.project import Project
from tracker.project.staleness import MARK, Staleness
from tracker.project.untracked import with_keyframes
from tracker.video.source import Video

_BACKDROP_SIDE = 1280


def export_path_plot(project: Project, path: Path) -> None:
    """Each target's y against its x, by the main tracker, on equal scales."""
    require_results(project)
    project = with_keyframes(project)
    unit = project.calibration.shown_unit
    with saved_figure(path, (8, 6)) as figure:
        axes = figure.add_subplot(xlabel=f"Position x ({unit})", ylabel=f"Position y ({unit})")
        axes.set_aspect("equal", adjustable="datalim")
        lines = []
        names = []
        staleness = Staleness(project)
        for track in project.main_tracks():
            target, _, trajectory = track
            x, y = to_real(project, path_in_scene(project, trajectory)).T
            lines += axes.plot(x, y, ".-", color=target.colour, lw=1.3, markersize=4)
            names.append(staleness.marked(target.name, track))
        name_lines(figure, lines, names)


def export_heat_map(
    video: Video, project: Project, path: Path, target_id: int | None = None
) -> None:
    """The time that one target, or all, spent at each place, over one frame."""
    require_results(project)
    project = with_keyframes(project)
    seconds = heat_map(project, target_id)
    first, reference = int(project.tracked_frames()[0]), reference_frame(project)
    shown = first if homographies_onto(project, first, reference) is None else reference
    backdrop = cv2.cvtColor(video[shown].image, cv2.COLOR_BGR2GRAY)
    shrink = min(1.0, _BACKDROP_SIDE / max(backdrop.shape))
    size = max(1, round(video.width * shrink)), max(1, round(video.height * shrink))
    backdrop = cv2.resize(backdrop, size, interpolation=cv2.INTER_AREA)
    placing: dict[str, Any] = {
        "extent": (0, video.width, video.height, 0),
        "aspect": 1 / video.pixel_aspect,
    }
    shown_height = 7.5 * video.height / (video.width * video.pixel_aspect)
    with saved_figure(path, (9, float(np.clip(shown_height + 0.7, 3, 12)))) as figure:
        axes = figure.add_subplot(xlabel="x (px)", ylabel="y (px)")
        axes.grid(False)
        if Staleness(project).touches(None if target_id is None else [target_id]):
            axes.set_title(f"From results that are {MARK}")
        axes.imshow(backdrop, cmap="gray", vmin=0, vmax=255, **placing)
        # The root keeps places that were only passed through visible.
        opacity = 0.9 * np.sqrt(np.minimum(4 * seconds / (seconds.max() or 1.0), 1))
        heat = axes.imshow(seconds, cmap="plasma", vmin=0, alpha=opacity, **placing)
        figure.colorbar(heat, label="Seconds in each cell")
        for zone in project.zones:
            if corners := seen_on(project, zone.corners, zone.frame, shown):
                axes.add_patch(Polygon(corners, fill=False, edgecolor="white"))
                plate = {"facecolor": "black", "alpha": 0.6, "edgecolor": "none", "pad": 2}
                axes.annotate(zone.name, corners[0], color="white", va="top", bbox=plate)
