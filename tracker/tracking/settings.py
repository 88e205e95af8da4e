"""The presets' constants. This file stays quick to import: the window's form is made from it."""

from tracker.base.limits import MAX_TRACKER_PARTICLES
from tracker.base.settings import setting
from tracker.filtering.settings import Resampling


class FilterSettings(Resampling):
    particles: int = setting(52, "M: the number of particles.", 1, MAX_TRACKER_PARTICLES)
    kept_share: float = setting(
        0.25, "N / M: the share kept from the filter; the optimiser supplies the rest.", 0, 1
    )


class ClassicSettings(FilterSettings):
    levels: int = setting(3, "k: levels in each colour channel, so k³ histogram bins.", 2, 16)
    motion_noise: float = setting(
        0.1, "σ of a particle's step, as a share of the box's size.", 0, 5
    )
    score_noise: float = setting(0.01, "σ of the noise added to each score.", 0, 1)
    momentum: float = setting(1.0, "The share of its velocity that a particle keeps.", 0, 1)
    sharpness: float = setting(
        0.0, "0 weights a particle by its score, as the chapter does; s by exp(s × score).", 0, 1000
    )
