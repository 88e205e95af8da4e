"""Generated videos whose right answers are known."""

import time
from fractions import Fraction

import av
import cv2
import numpy as np

from tracker import open_video
from tracker.base.assets import DEMO_VIDEO

WIDTH, HEIGHT, FRAMES = 240, 160, 40
BOX = "30,50,36,44"  # true_box(0)
PIXEL_FORMATS = {"mjpeg": "yuvj420p", "msvideo1": "rgb555le"}  # for those that refuse yuv420p


def texture(seed, width, height, low=0, high=255, grain=6):
    shape = (height // grain + 2, width // grain + 2, 3)
    coarse = np.random.default_rng(seed).integers(low, high, shape).astype(np.uint8)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def backdrop(seed=0, width=WIDTH, height=HEIGHT):
    return texture(seed, width, height, (90, 40, 0), (220, 160, 70), 12)


def paste(image, box, seed=1, angle=0.0):
    """Draw a reddish, textured target into the box, to a fraction of a pixel."""
    x, y, width, height = box
    sprite = texture(seed, 72, 88, (0, 0, 130), (110, 230, 255), 10)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    linear = turn * (width / 72, height / 88)
    center = np.array([x + width / 2, y + height / 2]) - 0.5
    place = np.column_stack([linear, center - linear @ (35.5, 43.5)])
    size = image.shape[1::-1]
    opacity = cv2.warpAffine(np.ones((88, 72), np.float32), place, size)[..., None]
    moved = cv2.warpAffine(sprite, place, size, borderMode=cv2.BORDER_REPLICATE)
    return (moved * opacity + image * (1 - opacity)).astype(np.uint8)


def true_box(frame):
    return np.array([30 + 3.3 * frame, 50 + 18 * np.sin(frame / 7), 36, 44])


def scene(frame):
    return paste(backdrop(), true_box(frame))


def numbered(number, width=96, height=64):
    """A picture that shows its own number, in bars."""
    bits = np.array([(number >> bit) & 1 for bit in range(12)], np.uint8)
    bars = cv2.resize(40 + 170 * bits[None], (width, height), interpolation=cv2.INTER_NEAREST)
    return cv2.cvtColor(bars, cv2.COLOR_GRAY2BGR)


def number_in(image):
    row = image[len(image) // 2, :, 1]
    return sum(int(row[int((bit + 0.5) * len(row) / 12)] > 128) << bit for bit in range(12))


def encode(
    path, images, times=None, codec="libx264", fps=25, options=None, prepare=None, muxer=None
):
    """`prepare` may change the stream before it is written."""
    with path.open("wb") as file, av.open(file, "w", options=muxer) as output:
        defaults = {"crf": "14", "preset": "veryfast"} if codec == "libx264" else {}
        stream = output.add_stream(codec, rate=fps, options=defaults | (options or {}))
        stream.codec_context.height, stream.codec_context.width = images[0].shape[:2]
        stream.codec_context.pix_fmt = PIXEL_FORMATS.get(codec, "yuv420p")
        tick = Fraction(1, fps) if times is None else Fraction(1, 90_000)
        stream.codec_context.time_base = tick
        if prepare:
            prepare(stream)
        for index, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(image, format="bgr24")
            frame.pts = index if times is None else round(times[index] / tick)
            frame.time_base = tick
            output.mux(stream.encode(frame))
        output.mux(stream.encode(None))
    return path


class FakeCapture:
    """A camera, number 0, that shows the scene slowed down and is unplugged after `frames`."""

    frames, period_s, released = 30, 0.02, False

    def __init__(self, device):
        self._device, self._shown = device, 0

    def isOpened(self):
        return self._device == 0

    def picture(self, number):
        return scene(min(number / 8, 3))

    def read(self):
        time.sleep(self.period_s)
        self._shown += 1
        return (
            (True, self.picture(self._shown - 1)) if self._shown <= self.frames else (False, None)
        )

    def release(self):
        type(self).released = True


def animal(frame, width=WIDTH, height=HEIGHT):
    """A picture, and the mask of an orange body whose one limb swings out as it walks."""
    mask = np.zeros((height, width), np.uint8)
    x, y = 60 + 4 * frame, 75
    cv2.ellipse(mask, (x, y), (30, 18), 0, 0, 360, 1, cv2.FILLED)
    cv2.line(mask, (x, y), (x + 12, y + 14 + 4 * frame), 1, 13)
    fur = texture(3, 2 * width, height, (0, 110, 210), (50, 170, 255), 8)
    fur = np.roll(fur, 4 * frame, axis=1)[:, :width]
    return np.where(mask[..., None], fur, backdrop(0, width, height)), mask.astype(bool)


def box_of(mask):
    return np.array(cv2.boundingRect(mask.view(np.uint8)), float)


def overlap(mask, other):
    return (mask & other).sum() / (mask | other).sum()


def couple():
    """The demo's face at (53, 37, 65, 77), and again 180 pixels to the right."""
    with open_video(DEMO_VIDEO) as video:
        return np.tile(video[0].image[100:260, 20:200], (1, 2, 1))
