"""An outline's area, centroid and orientation, in the calibrated axes."""

import math
from typing import NamedTuple

import numpy as np

from tracker.measurement.axes import position_of
from tracker.project.project import Project
from tracker.tracking.outlines import Outline


class Shape(NamedTuple):
    """In the calibration's unit. NaN means that it cannot be told."""

    area: float = math.nan
    centroid_x: float = math.nan
    centroid_y: float = math.nan
    orientation: float = math.nan  # of its longest axis: degrees from x towards y, from −90 to 90


def shape_of(project: Project, outline: Outline | None, frame: int) -> Shape:
    """By Green's theorem: each side adds its triangle with one point, and a hole's take theirs away."""
    if outline is None:
        return Shape()
    rings = [position_of(project, ring, frame) for ring in outline.rings]
    apex = rings[0][0]
    starts = np.vstack(rings) - apex
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in rings]) - apex
    areas = (starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]) / 2
    if not abs(areas.sum()) > 0:
        return Shape()
    shares = areas / areas.sum()
    centroid = shares @ (starts + ends) / 3
    # Over the triangle 0, a, b the mean of p pᵀ is (a aᵀ + b bᵀ + (a + b)(a + b)ᵀ) / 12.
    moments = sum((shares * each.T) @ each for each in (starts, ends, starts + ends)) / 12
    (across, mixed), (_, along) = moments - np.outer(centroid, centroid)
    orientation = math.degrees(math.atan2(2 * mixed, across - along) / 2)
    x, y = (apex + centroid).tolist()
    return Shape(abs(float(areas.sum())), x, y, orientation)
