"""A seeded family of generated scenes, in which identical targets cross, overtake and hide."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.project.importing.truth import read_truth

WIDTH, HEIGHT, FRAMES = 640, 420, 70
_SPEEDS = (1.0, 7.0)  # pixels a frame
_MOST_TURN = 0.008  # radians a frame
_APART = 1.3  # target sizes, on the first and last frames
_CLEAR_FRAMES = 4


class Sprite(NamedTuple):
    """What every target of a scene looks like."""

    picture: Image
    opacity: Array  # (height, width), from 0 to 1


@dataclass(frozen=True)
class Scene:
    """Later targets pass in front of earlier ones, and all pass behind the shelter."""

    sprite: Sprite
    backdrop: Image
    centers: Array  # (targets, frames, 2)
    shelter: tuple[slice, slice] | None

    @property
    def boxes(self) -> Array:
        """(targets, frames, 4)"""
        size = np.broadcast_to(self.sprite.opacity.shape[::-1], self.centers.shape)
        return np.concatenate([self.centers - size / 2, size], axis=-1)

    def image(self, frame: int) -> Image:
        image = self.backdrop.copy()
        for x, y, width, height in self.boxes[:, frame]:
            shift = np.array([[1, 0, x % 1], [0, 1, y % 1]])
            size = int(width) + 1, int(height) + 1
            opacity = cv2.warpAffine(self.sprite.opacity, shift, size)[..., None]
            picture = cv2.warpAffine(
                self.sprite.picture, shift, size, borderMode=cv2.BORDER_REPLICATE
            )
            under = image[int(y) : int(y) + size[1], int(x) : int(x) + size[0]]
            under[:] = picture * opacity + under * (1 - opacity)
        if self.shelter:
            image[self.shelter] = (120, 125, 130)
        return image


def make_scene(seed: int) -> Scene:
    """Two to five targets, each of which meets another. In a third of the scenes one hides."""
    rng = np.random.default_rng(seed)
    sprite = _sprite(rng, kind=seed % 3)
    size = max(sprite.opacity.shape)
    while True:
        centers = _paths(rng, 2 + seed % 4, size)
        shelter = _shelter(rng, centers, size) if seed // 3 % 3 == 0 else None
        if _clear_at_both_ends(centers, size, shelter):
            return Scene(sprite, _texture(rng, WIDTH, HEIGHT, 90, 200, 25), centers, shelter)


def _texture(
    rng: np.random.Generator, width: int, height: int, low: int, high: int, grain: int
) -> Image:
    coarse = rng.integers(low, high, (height // grain + 2, width // grain + 2, 3), np.uint8)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def _sprite(rng: np.random.Generator, kind: int) -> Sprite:
    """The demo's face, a patterned oval, or a plain dark one."""
    width = int(rng.integers(26, 52))
    height = round(width * (1.18, 1.0, 0.6)[kind])
    if kind == 0:
        x, y, face_width, face_height = read_truth(DEMO_TRUTH)[0].astype(int)
        with open_video(DEMO_VIDEO) as video:
            face = video[0].image[y : y + face_height, x : x + face_width]
        picture = cv2.resize(face, (width, height), interpolation=cv2.INTER_AREA)
    else:
        picture = _texture(rng, width, height, *((0, 255) if kind == 1 else (25, 30)), 7)
    across, down = np.meshgrid(np.linspace(-1, 1, width), np.linspace(-1, 1, height))
    opacity = np.clip((1.03 - np.hypot(across, down)) * min(width, height) / 2, 0, 1)
    return Sprite(picture, opacity.astype(np.float32))


def _paths(rng: np.random.Generator, count: int, size: int) -> Array:
    """(count, FRAMES, 2): gentle curves, each of which passes close to an earlier one."""
    paths: list[Array] = []
    headings: list[float] = []
    while len(paths) < count:
        meeting = int(rng.integers(20, 50))
        place = rng.uniform(0.35, 0.65, 2) * (WIDTH, HEIGHT)
        heading = rng.uniform(0, 2 * np.pi)
        if paths:
            other = rng.integers(len(paths))
            place = paths[other][meeting] + rng.uniform(-0.3, 0.3, 2) * size
            if rng.random() < 0.3:  # it overtakes, or is overtaken
                heading = headings[other] + rng.uniform(-0.15, 0.15)
        angles = heading + rng.uniform(-_MOST_TURN, _MOST_TURN) * (np.arange(FRAMES) - meeting)
        steps = rng.uniform(*_SPEEDS) * np.column_stack([np.cos(angles), np.sin(angles)])
        path = steps.cumsum(axis=0)
        path += place - path[meeting]
        if (path > size).all() and (path < np.array([WIDTH, HEIGHT]) - size).all():
            paths.append(path)
            headings.append(heading)
    return rng.permutation(paths)


def _shelter(rng: np.random.Generator, centers: Array, size: int) -> tuple[slice, slice]:
    x, y = centers[rng.integers(len(centers)), rng.integers(20, 50)].astype(int)
    half = round(size * rng.uniform(0.7, 1.1))
    return slice(max(0, y - half), y + half), slice(max(0, x - half), x + half)


def _clear_at_both_ends(centers: Array, size: int, shelter: tuple[slice, slice] | None) -> bool:
    ends = np.concatenate([centers[:, :_CLEAR_FRAMES], centers[:, -_CLEAR_FRAMES:]], axis=1)
    first, second = np.triu_indices(len(centers), 1)
    if np.linalg.norm(ends[first] - ends[second], axis=-1).min() < _APART * size:
        return False
    if shelter is None:
        return True
    rows, columns = shelter
    low = np.array([columns.start, rows.start]) - 0.7 * size
    high = np.array([columns.stop, rows.stop]) + 0.7 * size
    return not ((ends > low) & (ends < high)).all(axis=-1).any()
