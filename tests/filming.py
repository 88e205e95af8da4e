"""Generated clips from a camera whose motion is known."""

import cv2
import numpy as np

import clips
from tracker.measurement.camera.path import follow_camera
from tracker.measurement.lens import Lens
from tracker.measurement.steadying import transformed
from tracker.project.parts import VideoFacts
from tracker.video.source import Frame

SIZE = 320, 180


def scenery(seed=0, width=900, height=500):
    """Overlapping blocks of many sizes, on a mottled ground."""
    rng = np.random.default_rng(seed)
    image = clips.texture(seed, width, height, 70, 170, 25)
    for _ in range(width * height // 900):
        corner, extent = rng.integers((width, height)), rng.integers(4, 30, 2)
        colour = rng.integers(30, 220, 3).tolist()
        cv2.rectangle(image, corner.tolist(), (corner + extent).tolist(), colour, -1)
    return cv2.GaussianBlur(image, (0, 0), 0.8)


def wall(width=900, height=500):
    shading = np.add.outer(np.linspace(0, 25, height), np.linspace(120, 160, width))
    return np.dstack([shading.astype(np.uint8)] * 3)


def view(size=SIZE, x=0.0, y=0.0, roll=0.0, zoom=1.0, focal=None):
    """The homography from a frame's pixels to the scenery's, counted from its centre.

    With a focal length in pixels, the camera turns towards (x, y); with none, the picture slides.
    """
    cos, sin = np.cos(roll) / zoom, np.sin(roll) / zoom
    rolled = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ shift(*-np.divide(size, 2))
    if focal is None:
        return shift(x, y) @ rolled
    pan, tilt = (cv2.Rodrigues(np.array(axis) / focal)[0] for axis in ((0, x, 0.0), (-y, 0, 0.0)))
    return np.diag([focal, focal, 1]) @ pan @ tilt @ np.diag([1 / focal, 1 / focal, 1]) @ rolled


def shift(x, y):
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1.0]])


def shot(backdrop, homography, size=SIZE):
    height, width = backdrop.shape[:2]
    sources = shift((width - 1) / 2, (height - 1) / 2) @ homography @ shift(0.5, 0.5)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpPerspective(backdrop, sources, size, flags=flags, borderMode=cv2.BORDER_REFLECT)


def with_subject(image, x, y, share=0.5, seed=7):
    """A richly patterned oval that fills this share of the picture, (x, y) from its middle."""
    size = image.shape[1::-1]
    pattern = shot(clips.texture(seed, 200, 200, grain=4), view(size, zoom=size[0] / 240), size)
    mask = np.zeros(image.shape[:2], np.uint8)
    middle = np.array(size) // 2
    axes = np.round(middle * np.sqrt(4 * share / np.pi) * (0.85, 1 / 0.85)).astype(int)
    cv2.ellipse(mask, middle.tolist(), axes.tolist(), 0, 0, 360, 255, -1)
    pattern, mask = (cv2.warpAffine(each, shift(x, y)[:2], size) for each in (pattern, mask))
    return cv2.copyTo(pattern, (mask == 255).view(np.uint8), image.copy())


def with_overlays(image, number):
    """Black bars, a logo and a running clock."""
    image = image.copy()
    height, width = image.shape[:2]
    image[: height // 9] = image[-(height // 9) :] = 0
    for text, x, y in ("NEWS 24", 0.03, 0.24), (f"12:30:{number:02}", 0.68, 0.84):
        for colour, thickness in (0, 5), (255, 2):
            place = round(x * width), round(y * height)
            cv2.putText(image, text, place, 0, width / 560, (colour,) * 3, thickness)
    return image


def grainy(images, grain=3.0):
    cv2.setRNGSeed(0)
    for image in images:
        noise = cv2.randn(np.empty(image.shape, np.int16), (0,) * 3, (grain,) * 3)
        yield cv2.add(image, noise, dtype=cv2.CV_8U)


def path_of(images, size=SIZE, curvature=0.0, pixel_aspect=1.0, first=0):
    facts = VideoFacts(width=size[0], height=size[1], pixel_aspect=pixel_aspect)
    frames = (Frame(index, index / 30, image) for index, image in enumerate(images, first))
    steps = follow_camera(frames, Lens(facts, curvature))
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def misses(path, views, size=SIZE):
    """For each frame, the worst miss in pixels of four points carried onto the first; NaN if untold."""
    points = np.array([[1, 1], [3, 1], [1, 3], [3, 3]]) / 4 * size
    found = path.between(path.first + np.arange(len(views)), path.first)
    true = np.linalg.inv(views[0]) @ np.array(views)
    apart = transformed(found[:, None], points) - transformed(true[:, None], points)
    return np.linalg.norm(apart, axis=2).max(axis=1)


def is_still(path):
    return bool((path.scenes == 0).all() and (path.to_scene == np.eye(3)).all())
