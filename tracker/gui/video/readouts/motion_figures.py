"""What the page of measurements shows. It is worked out on a worker."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.curves import Curve, gauge_curve, series_curve
from tracker.measurement.flattening import flattening
from tracker.measurement.quantities import CHOICES, TIME_TITLE, chosen_quantities, plotted, readings
from tracker.measurement.series import MOTION, Series
from tracker.project.parts import Gauge
from tracker.project.project import Project
from tracker.project.timing import real_times
from tracker.project.trajectory import Trajectory
from tracker.project.untracked import with_keyframes

PATH = "path"  # the choice of y against x


class Line(NamedTuple):
    """One line of the plot."""

    target: str
    name: str  # in a saved figure
    colour: str
    frames: Array
    values: Array  # (frames,), or (frames, 2) for a path


class Measured(NamedTuple):
    """The table is of the selected target, or of a distance or an angle."""

    choice: str
    times_s: Array  # of every frame of the video
    frames: Array  # the table's
    columns: dict[str, Array]  # by title, for each of those frames
    titles: list[str]  # of what is plotted: one quantity, or a path's two
    lines: list[Line]
    curve: Curve | None  # what can be fitted
    flattening: str | None = None  # a warning


def key_of(gauge: Gauge) -> str:
    """The choice of this distance or angle."""
    return f"gauge {gauge.targets}"


def measure(project: Project, target_id: int, choice: str, beside: Collection[int]) -> Measured:
    """`choice` is a quantity, PATH or a gauge's key. The targets `beside` are plotted too."""
    times_s, selected = real_times(project), project.target(target_id)
    for gauge in project.gauges:
        if choice == key_of(gauge):
            curve = gauge_curve(project, gauge)
            title = f"{gauge.kind.capitalize()} ({curve.unit})"
            columns = {TIME_TITLE: curve.times_s, title: curve.values}
            line = Line(selected.name, curve.name, selected.colour, curve.frames, curve.values)
            return Measured(choice, times_s, curve.frames, columns, [title], [line], curve)

    project = with_keyframes(project)
    shown = {target_id, *beside}
    tracks = [each for each in project.main_tracks() if each.target.id in shown]
    series = {t.target.id: Series(project, t.trajectory, target=t.target) for t in tracks}
    own = series.get(target_id) or Series(project, Trajectory(project.frame_count), target=selected)
    keys = [choice] if choice in CHOICES else ["position_x", "position_y"]
    lines = []
    for target, _, trajectory in tracks:
        name, frames = target.name, trajectory.frames
        values = np.column_stack([*readings(series[target.id], keys).values()])
        if choice in CHOICES:
            name = f"{CHOICES[choice].name} of {name}"
            frames, values = plotted(choice, frames, values[:, 0])
        lines.append(Line(target.name, name, target.colour, frames, values))

    frames = own.trajectory.frames
    chosen = readings(own, chosen_quantities(project))
    columns = {CHOICES[key].title(project): values for key, values in chosen.items()}
    return Measured(
        choice if choice in CHOICES else PATH,  # its gauge may have just been removed
        times_s,
        frames,
        {TIME_TITLE: times_s[frames]} | columns,
        [CHOICES[key].title(project) for key in keys],
        lines,
        series_curve(own, selected, choice) if choice in MOTION else None,
        flattening(project, tracks),
    )
