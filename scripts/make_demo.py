"""Render the pillar clip and its ground truth into assets/demo. Needs scikit-image.

The portrait is NASA's public-domain photograph of Eileen Collins, which scikit-image ships.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np
from skimage import data

from tracker.base.arrays import Array, Image
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.base.files import make_folder, write_text
from tracker.video.writer import write_video

WIDTH, HEIGHT, FRAMES, FPS = 640, 360, 180, 30
FACE_CENTER, FACE_SIZE = np.array([224.0, 120.0]), np.array([98.0, 116.0])  # in the photograph
PORTRAIT_CENTER, PORTRAIT_RADII = (224, 122), (92, 112)
PILLAR = slice(372, 442)


def scenery(rng: np.random.Generator) -> Image:
    """Hills under an evening sky."""
    sky = np.linspace((92, 48, 24), (176, 150, 118), HEIGHT)
    image = np.repeat(sky[:, None], WIDTH, axis=1).astype(np.uint8)
    for x, y in rng.integers((0, 0), (WIDTH, 170), (70, 2)).tolist():
        cv2.circle(image, (x, y), 1, (225, 215, 205), -1, cv2.LINE_AA)
    xs = np.arange(WIDTH + 1)
    for level, colour in ((225, (122, 96, 66)), (265, (88, 78, 44)), (310, (52, 58, 26))):
        waves = [np.sin(xs / length + rng.uniform(0, 6)) * length / 4 for length in (83, 37, 13)]
        ridge = np.column_stack([xs, level + sum(waves)])
        outline = np.vstack([ridge, (WIDTH, HEIGHT), (0, HEIGHT)]).astype(np.int32)
        cv2.fillPoly(image, [outline], colour, cv2.LINE_AA)
    return image


def pillar() -> Image:
    across = np.linspace(0, np.pi, PILLAR.stop - PILLAR.start)
    shade = (0.45 + 0.5 * np.sin(across)) * (1 + 0.07 * np.cos(14 * across))
    return (shade[:, None] * (165, 160, 150)).astype(np.uint8)


def pose(frame: int) -> tuple[Array, float]:
    """The face's centre in the frame, and its magnification."""
    phase = frame / (FRAMES - 1)
    x = 105 + 450 * phase + 22 * np.sin(2 * np.pi * phase)
    y = 175 - 52 * np.sin(3.5 * np.pi * phase)
    return np.array([x, y]), 0.66 + 0.17 * np.sin(2.3 * np.pi * phase)


def photograph() -> Image:
    """Softened, so that it can be shrunk without aliasing."""
    return cv2.GaussianBlur(data.astronaut()[..., ::-1], (0, 0), 0.6)


def shots() -> Iterator[tuple[Image, Array]]:
    """Each frame, with the face's box."""
    background, column, portrait = scenery(np.random.default_rng(1)), pillar(), photograph()
    mask = np.zeros(portrait.shape[:2], np.uint8)
    cv2.ellipse(mask, PORTRAIT_CENTER, PORTRAIT_RADII, 0, 0, 360, 255, -1, cv2.LINE_AA)
    for frame in range(FRAMES):
        center, zoom = pose(frame)
        place = np.column_stack([zoom * np.eye(2), center - zoom * FACE_CENTER])
        opacity = cv2.warpAffine(mask, place, (WIDTH, HEIGHT))[..., None] / 255
        moved = cv2.warpAffine(portrait, place, (WIDTH, HEIGHT))
        image = (moved * opacity + background * (1 - opacity)).astype(np.uint8)
        image[:, PILLAR] = column
        size = zoom * FACE_SIZE
        yield image, np.r_[center - size / 2, size]


def write_clip(video: Path, truth: Path, frames: Iterable[tuple[Image, Array]], crf: int) -> None:
    """The boxes are written in OTB's format, which counts from 1."""
    make_folder(video.parent)
    lines = []
    with write_video(video, (WIDTH, HEIGHT), FPS, crf=crf) as add:
        for frame, (image, (x, y, width, height)) in enumerate(frames):
            add(image, frame / FPS)
            lines.append(f"{x + 1:.1f},{y + 1:.1f},{width:.1f},{height:.1f}\n")
    write_text(truth, "".join(lines))


if __name__ == "__main__":
    write_clip(DEMO_VIDEO, DEMO_TRUTH, shots(), crf=22)
