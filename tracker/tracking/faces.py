"""Proposing face boxes, with the Haar cascade that ships in OpenCV."""

from pathlib import Path

import cv2

from tracker.base.arrays import Image
from tracker.base.text import read_text
from tracker.tracking.boxes import Box, checked_image
from tracker.tracking.opencv import require_contrib

_SEARCH_SIDE = 720  # pixels on the longer side; small frames are enlarged at most twice


def find_faces(image: Image) -> list[Box]:
    """Frontal faces, the largest first."""
    require_contrib("CascadeClassifier", "Finding faces")
    grey = cv2.cvtColor(checked_image(image), cv2.COLOR_BGR2GRAY)
    zoom = min(2.0, _SEARCH_SIDE / max(grey.shape))
    grey = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    detector = _load_cascade()
    found = {
        Box(*(float(value / zoom) for value in face))
        for picture in (grey, cv2.equalizeHist(grey))  # the second finds faces in the dark
        for face in detector.detectMultiScale(picture, 1.1, 3, minSize=(24, 24))
    }
    faces: list[Box] = []
    for box in sorted(found, key=lambda box: (-box.width, box)):
        x, y = box.center
        if not any(0 < x - f.x < f.width and 0 < y - f.y < f.height for f in faces):
            faces.append(box)
    return faces


def _load_cascade() -> "cv2.CascadeClassifier":
    """Python reads the file, since on Windows OpenCV cannot open a path that is not ASCII."""
    path = Path(cv2.data.haarcascades) / "haarcascade_frontalface_alt2.xml"
    storage = cv2.FileStorage(read_text(path), cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
    detector = cv2.CascadeClassifier()
    detector.read(storage.getFirstTopLevelNode())
    return detector
