"""OpenCV's Haar cascade, which finds upright faces from the front and needs no download."""

from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError

_SIDE = 720  # pixels on the longer side
_SMALLEST_FACE = 24  # pixels, at that size
_LEAST_HITS = 3
_FILE = "haarcascade_frontalface_alt2.xml"


def detect(image: Image) -> Array:
    """(faces, 5): x, y, width, height and a score, from how many windows agreed on the face."""
    cascade = _load()
    zoom = min(2.0, _SIDE / max(image.shape))
    size = np.maximum(np.round(zoom * np.array(image.shape[1::-1])), 1).astype(int).tolist()
    smoothing = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
    grey = cv2.resize(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), size, interpolation=smoothing)
    found = []
    for picture in grey, cv2.equalizeHist(grey):
        boxes, hits = cascade.detectMultiScale2(
            picture, 1.1, _LEAST_HITS, minSize=(_SMALLEST_FACE,) * 2
        )
        found.append(np.column_stack([np.reshape(boxes, (-1, 4)) / zoom, 1 - 1 / np.ravel(hits)]))
    return np.vstack(found)


def _load() -> "cv2.CascadeClassifier":
    try:
        text = Path(cv2.data.haarcascades, _FILE).read_text("utf-8")
        storage = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
        cascade = cv2.CascadeClassifier()
        cascade.read(storage.getFirstTopLevelNode())
    except (AttributeError, OSError) as error:
        raise InputError(
            "Finding faces has neither YuNet nor OpenCV's cascade; run `swarmtrack models --fetch "
            "faces`, or make opencv-contrib-python-headless the only OpenCV installed."
        ) from error
    return cascade
