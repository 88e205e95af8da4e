"""OpenCV's two face detectors. Each gives rows of x, y, width and height, the likeliest first."""

from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError

# YuNet knows faces of about 10 to 300 px, so a large frame is searched at two sizes.
_YUNET_SIDES = (640, 1280)  # pixels on the longer side, at most
_YUNET_LEAST_SCORE = 0.6
_CASCADE_SIDE = 720
_SMALLEST_FACE = 24  # pixels, at that size
_CASCADE_FILE = "haarcascade_frontalface_alt2.xml"


def detect_with_yunet(image: Image, model: Path) -> Array:
    """(faces, 4), by the network of Wu, Peng and Yu (2023)."""
    detector = _load_yunet(model)
    found: list[tuple[float, Array]] = []
    for zoom in sorted({min(1.0, side / max(image.shape)) for side in _YUNET_SIDES}):
        searched = _zoomed(image, zoom)
        detector.setInputSize(searched.shape[1::-1])
        _, faces = detector.detect(searched)
        if faces is not None:
            found += [(face[-1], face[:4] / zoom) for face in faces]
    found.sort(key=lambda scored: -scored[0])
    return np.reshape([box for _, box in found], (-1, 4))


def detect_with_cascade(image: Image) -> Array:
    """(faces, 4), by the frontal Haar cascade, on the picture as it is and equalised."""
    cascade = _load_cascade()
    zoom = min(2.0, _CASCADE_SIDE / max(image.shape))
    grey = _zoomed(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), zoom)
    found = [
        face
        for picture in (grey, cv2.equalizeHist(grey))
        for face in cascade.detectMultiScale(picture, 1.1, 3, minSize=(_SMALLEST_FACE,) * 2)
    ]
    found.sort(key=lambda face: -face[2])  # it gives no score, and small finds are more often false
    return np.reshape(found, (-1, 4)) / zoom


def _load_yunet(model: Path) -> "cv2.FaceDetectorYN":
    weights = np.fromfile(model, np.uint8)  # on Windows, OpenCV cannot open every path
    no_config = np.empty(0, np.uint8)
    logging = cv2.utils.logging
    level = logging.getLogLevel()
    logging.setLogLevel(min(level, logging.LOG_LEVEL_ERROR))  # OpenCV 5 warns of its own default
    try:
        return cv2.FaceDetectorYN.create("onnx", weights, no_config, (1, 1), _YUNET_LEAST_SCORE)
    finally:
        logging.setLogLevel(level)


def _load_cascade() -> "cv2.CascadeClassifier":
    try:
        text = Path(cv2.data.haarcascades, _CASCADE_FILE).read_text("utf-8")
        storage = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
        cascade = cv2.CascadeClassifier()
        cascade.read(storage.getFirstTopLevelNode())
    except (AttributeError, OSError) as error:
        raise InputError(
            "Finding faces has neither YuNet nor OpenCV's cascade; run `swarmtrack models --fetch "
            "faces`, or make opencv-contrib-python-headless the only OpenCV installed."
        ) from error
    return cascade


def _zoomed(image: Image, zoom: float) -> Image:
    height, width = image.shape[:2]
    size = max(1, round(zoom * width)), max(1, round(zoom * height))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)
