"""Names for array types; docstrings give the shapes."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
"""A numeric array."""

Image = NDArray[Any]
"""uint8 pixels as in OpenCV: (height, width, 3) BGR, or (height, width) grey."""
