"""Drawing one simulated run."""

import numpy as np
from matplotlib.axes import Axes

from tracker.base.arrays import Array
from tracker.simulation.models.floor_plan import FloorPlan, HasFloorPlan
from tracker.studies.monte_carlo import Study


def draw_plan(axes: Axes, plan: FloorPlan) -> None:
    """The walls, in metres."""
    width, height = plan.size
    axes.imshow(plan.walls, cmap="Greys", vmax=1.5, extent=(0, width, height, 0))
    axes.grid(False)


def draw_run(axes: Axes, study: Study, steps: slice = slice(None)) -> None:
    """The first run's truth and each method's estimate: over time, or in the plane."""
    benchmark = study.benchmark
    data = study.data(0, 1)
    planar = len(benchmark.position) > 1

    def draw_path(states: Array, label: str, colour: str, width: float) -> None:
        points = states[:, benchmark.position]
        if not planar:
            points = np.column_stack([np.arange(len(points)) + 1, points])
        axes.plot(*points[steps].T, color=colour, lw=width, label=label)

    if isinstance(benchmark, HasFloorPlan):
        draw_plan(axes, benchmark.plan)
    draw_path(data.truth[:, 0], "Truth", "black", 2)
    for method in study.methods:
        repeated = sum(other.name == method.name for other in study.methods) > 1
        label = method.row.label + (f" ({method.count})" if repeated else "")
        means = np.array([posterior.mean[0] for posterior in study.filter(method, data)])
        draw_path(means, label, method.row.colour, 1.2)
    axes.set(xlabel="x" if planar else "Step", ylabel="y" if planar else "x")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
