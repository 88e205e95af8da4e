"""Render the desert clip and its ground truth into assets/desert. Needs scikit-image.

The astronaut of make_demo.py walks through dunes, and is filmed by hand. The dunes share the face's
colours, as a real face's surroundings do, which is what favours the hybrids (docs/papers.md). The
face's change of size, which `classic` cannot follow, is set to keep their lead near the real one.
"""

from collections.abc import Iterator, Mapping

import cv2
import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from make_demo import FACE_CENTER, FACE_SIZE, FPS, FRAMES, HEIGHT, WIDTH, photograph, write_clip
from tracker.base.arrays import Array, Image
from tracker.base.assets import DESERT_TRUTH, DESERT_VIDEO

# The astronaut's outline in the photograph, as x,y.
OUTLINE = """
    233,16 251,18 267,26 281,40 291,49 298,66 301,87 298,103 290,117 279,127 275,134 267,137 265,150
    258,164 256,173 274,187 291,206 301,225 305,236 324,246 340,267 352,286 359,312 362,333 365,351
    384,346 408,345 434,350 457,365 478,389 490,417 496,452 511,467 511,512 42,512 30,483 24,450
    23,417 20,401 26,370 27,338 35,316 41,300 47,277 63,256 77,238 94,226 113,208 114,188 121,186
    128,171 143,156 164,150 183,149 182,133 175,129 171,120 160,108 155,89 154,70 162,54 174,43
    189,36 199,26 216,19
"""
MARGIN = np.array([220, 60])  # of scenery beyond the frame, in pixels, for the camera to turn to
SKY = {0.0: (190, 130, 70), 0.22: (215, 180, 140), 0.4: (190, 205, 235), 0.5: (150, 200, 250)}
# From far to near: the crest's level as a share of the height, its swell in pixels, and the colours
# in the sun and in the shade. All colours are BGR.
DUNES = (
    (0.46, 11, (165, 175, 215), (165, 150, 180)),
    (0.54, 15, (130, 175, 228), (120, 125, 175)),
    (0.66, 20, (105, 160, 225), (88, 105, 160)),
    (0.82, 25, (88, 145, 218), (62, 84, 142)),
)
# The camera lags behind the walker and catches up: seconds, and pixels to the right.
PAN = {0.0: -110, 1.0: -100, 1.7: 0, 2.8: 15, 3.5: 120, 4.3: 120, 5.0: 10, 6.0: -10}
WALK = {0.0: -250, 3.7: 220, 6.0: -20}  # pixels to the right
NEARNESS = {0.0: 0.61, 2.4: 0.86, 4.8: 0.53, 6.0: 0.53}  # the photograph's magnification
STEPS_A_SECOND = 1.8
SHAKE_PX = 4.0


def scenery(rng: np.random.Generator) -> Image:
    """Dunes in a low sun, a little out of focus."""
    width, height = (WIDTH, HEIGHT) + 2 * MARGIN
    ys, xs = np.mgrid[:height, :width].astype(float)
    image = np.dstack([np.interp(ys / height, list(SKY), c) for c in np.transpose([*SKY.values()])])
    wisps = cv2.GaussianBlur(rng.standard_normal(xs.shape), (0, 0), sigmaX=45, sigmaY=5)
    clouds = np.clip(0.22 * wisps / wisps.std() - 0.08, 0, 1)
    image += clouds[..., None] * ((225, 232, 250) - image)
    for level, swell, sunlit, shaded in DUNES:
        phase = xs / (4 * swell) + rng.uniform(0, 6)
        phase += 0.8 * np.sin(0.43 * phase + rng.uniform(0, 6))
        depth = ys - level * height - swell * (np.sin(phase) + 0.25 * np.sin(2 * phase))
        # The shade's edge winds down from each summit.
        facing = np.cos(phase - depth / (2.5 * swell) + 0.35 * np.sin(depth / (0.7 * swell)))
        shade = np.clip(6 * facing, 0, 1) * np.exp(-np.abs(depth) / (4 * swell))
        sand = sunlit + shade[..., None] * np.subtract(shaded, sunlit)
        sand *= 1 - 0.03 * np.clip(depth / swell, 0, 4)[..., None]
        image += np.clip(depth, 0, 1)[..., None] * (sand - image)
    return cv2.GaussianBlur(image, (0, 0), 1.3).astype(np.uint8)


def silhouette(shape: tuple[int, ...]) -> Array:
    """The astronaut's opacity in the photograph, from 0 to 1."""
    corners = np.array([corner.split(",") for corner in OUTLINE.split()], np.int32)
    mask = cv2.fillPoly(np.zeros(shape, np.float32), [corners], 1.0)
    return cv2.GaussianBlur(cv2.erode(mask, np.ones((3, 3))), (0, 0), 1.2)


def eased(places: Mapping[float, float], times: Array) -> Array:
    """A smooth path through the values that `places` gives for some times."""
    return PchipInterpolator(list(places), list(places.values()))(times)


def camera_path(times: Array, rng: np.random.Generator) -> Array:
    """(frames, 2): how far the view has turned, in pixels."""
    shake = gaussian_filter1d(rng.standard_normal((len(times), 2)), 2.0, axis=0)
    return SHAKE_PX * shake / shake.std() + np.outer(eased(PAN, times), (1, 0))


def shots(rng: np.random.Generator) -> Iterator[tuple[Image, Array]]:
    """Each frame, with the face's box."""
    background, portrait = scenery(rng), photograph()
    mask = silhouette(portrait.shape[:2])
    times = np.arange(FRAMES) / FPS
    paths = eased(WALK, times), eased(NEARNESS, times), camera_path(times, rng)
    for time, walked, zoom, turned in zip(times, *paths, strict=True):
        stride = np.pi * STEPS_A_SECOND * time
        center = np.array([WIDTH / 2 + walked, 168 + 5 * np.cos(2 * stride)]) - turned
        place = cv2.getRotationMatrix2D(tuple(FACE_CENTER), 1.2 * np.sin(stride), zoom)
        place[:, 2] += center - FACE_CENTER
        opacity = cv2.warpAffine(mask, place, (WIDTH, HEIGHT))
        walker = cv2.warpAffine(portrait, place, (WIDTH, HEIGHT))
        view = np.column_stack([np.eye(2), -MARGIN - turned])
        behind = cv2.warpAffine(background, view, (WIDTH, HEIGHT))
        size = zoom * FACE_SIZE
        yield cv2.blendLinear(walker, behind, opacity, 1 - opacity), np.r_[center - size / 2, size]


if __name__ == "__main__":
    write_clip(DESERT_VIDEO, DESERT_TRUTH, shots(np.random.default_rng(1)), crf=30)
