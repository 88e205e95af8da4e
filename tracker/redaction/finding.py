"""Proposing face boxes."""

from pathlib import Path
from typing import NamedTuple

from tracker.base.arrays import Image
from tracker.redaction.detectors import detect_with_cascade, detect_with_yunet
from tracker.tracking.boxes import MIN_SIDE, Box, checked_image

WITHOUT_YUNET = "Faces are being found with OpenCV's cascade, which misses more faces than YuNet."


class Finder(NamedTuple):
    """One of the two detectors, as `find_faces` takes it."""

    yunet: Path | None

    @property
    def interval_s(self) -> float:
        """Between the frames of a clip that it is worth searching. The cascade is far slower."""
        return 0.3 if self.yunet else 1.0

    def __call__(self, image: Image) -> list[Box]:
        return find_faces(image, self.yunet)


def find_faces(image: Image, yunet: Path | None) -> list[Box]:
    """The largest first. `yunet` is the file of the model `faces`; without it, the cascade looks."""
    image = checked_image(image)
    height, width = image.shape[:2]
    detections = detect_with_yunet(image, yunet) if yunet else detect_with_cascade(image)
    faces: list[Box] = []
    for detection in detections.tolist():
        box = Box(*detection).within(width, height)
        # The likeliest come first, and a box centred in one of them is the same face again.
        if min(box.size) >= MIN_SIDE and not any(_holds_centre(face, box) for face in faces):
            faces.append(box)
    return sorted(faces, key=lambda box: -box.width * box.height)


def _holds_centre(outer: Box, inner: Box) -> bool:
    x, y = inner.center
    return 0 < x - outer.x < outer.width and 0 < y - outer.y < outer.height
