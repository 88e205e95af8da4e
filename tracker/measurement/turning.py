"""Which way a target is heading, and how it goes round the origin. Angles run from x towards y."""

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.kinematics import Motion


def heading(motion: Motion) -> Array:
    """Degrees, unwrapped. NaN where the target stands still."""
    velocity = np.where(motion.is_moving[:, None], motion.velocity, np.nan)
    return np.degrees(_unwrapped_angle(velocity))


def radius(motion: Motion) -> Array:
    return np.hypot(*motion.position.T)


def theta(motion: Motion) -> Array:
    """Radians, unwrapped."""
    return _unwrapped_angle(motion.position)


def omega(motion: Motion) -> Array:
    """Radians a second: ω = (x vy − y vx) / r². NaN at the origin itself."""
    (x, y), (velocity_x, velocity_y) = motion.position.T, motion.velocity.T
    squared = x**2 + y**2
    return (x * velocity_y - y * velocity_x) / np.where(squared > 0, squared, np.nan)


def _unwrapped_angle(vectors: Array) -> Array:
    """Of (results, 2). Across a gap it takes the shorter way round."""
    angles = np.arctan2(vectors[:, 1], vectors[:, 0])
    is_known = ~np.isnan(angles)
    angles[is_known] = np.unwrap(angles[is_known])
    return angles
