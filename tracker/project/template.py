"""A picture of a target, from which the trackers start when they are not told where it is."""

import base64
import io
from typing import Self

import numpy as np
from PIL import Image as Pillow
from pydantic import Field, model_validator

from tracker.base.arrays import Image
from tracker.base.limits import MAX_FRAMES
from tracker.base.settings import Settings
from tracker.tracking.boxes import Box


class Template(Settings):
    """The picture, and the frame that is searched for it."""

    frame: int = Field(ge=0, le=MAX_FRAMES)
    png: str = Field(repr=False)  # in base64
    replaces: Box | None = None
    """The keyframe that was on its frame, which comes back if the picture is removed."""

    @classmethod
    def of(cls, picture: Image, frame: int, replaces: Box | None = None) -> Self:
        """`picture` is BGR, at the size that the target has in the video."""
        data = io.BytesIO()
        Pillow.fromarray(picture[..., ::-1]).save(data, "PNG")
        return cls(frame=frame, png=base64.b64encode(data.getvalue()).decode(), replaces=replaces)

    @property
    def picture(self) -> Image:
        """(height, width, 3), BGR."""
        with Pillow.open(io.BytesIO(base64.b64decode(self.png)), formats=["PNG"]) as file:
            return np.ascontiguousarray(np.asarray(file.convert("RGB"))[..., ::-1])

    @model_validator(mode="after")
    def _readable(self) -> Self:
        try:
            _ = self.picture
        except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError):
            raise ValueError("it is not a PNG picture in base64") from None
        return self
