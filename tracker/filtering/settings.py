"""The filter's own constants."""

from typing import Literal

from pydantic import Field

from tracker.base.settings import Settings


class Resampling(Settings):
    resampler: Literal["systematic", "stratified", "multinomial", "residual"] = Field(
        "systematic", description="How survivors are drawn; systematic is the low-variance sampler."
    )
