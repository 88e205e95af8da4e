"""A live camera. Frames that arrive while the last one is being worked on are dropped."""

import sys
import threading
import time
from collections.abc import Generator
from typing import NamedTuple

import cv2

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.video.source import Frame

_SILENCE_S = 5.0


class _Shot(NamedTuple):
    arrived_s: float
    image: Image


class _Grabber(threading.Thread):
    """Empties the driver's queue as fast as it fills, and keeps only the newest picture."""

    def __init__(self, capture: "cv2.VideoCapture") -> None:
        super().__init__(name="camera", daemon=True)
        self.capture = capture
        self.running = True
        self.newest: _Shot | None = None
        self.changed = threading.Condition()

    def run(self) -> None:
        while self.running:
            try:
                received, image = self.capture.read()
            except cv2.error:
                received = False
            with self.changed:
                if received:
                    self.newest = _Shot(time.perf_counter(), image)
                else:
                    self.running = False
                self.changed.notify()
        self.capture.release()

    def take(self) -> _Shot | None:
        with self.changed:
            self.changed.wait_for(lambda: self.newest is not None or not self.running, _SILENCE_S)
            newest = self.newest
            self.newest = None
        return newest


def request_access(device: int) -> None:
    """Call this on the main thread before `camera_frames` runs on another.

    On macOS, OpenCV asks the user for the camera when it first opens one, and can do so only on
    the main thread. Elsewhere there is nothing to ask, and opening a camera can take seconds.
    """
    if sys.platform == "darwin":
        _open(device).release()


def _open(device: int) -> "cv2.VideoCapture":
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)  # each backend would complain
    capture = cv2.VideoCapture(device)
    if capture.isOpened():
        return capture
    cure = "plug it in or choose another number"
    if sys.platform == "darwin":
        # OpenCV does not wait for the user's answer, so the attempt that asks always fails.
        cure = f"allow it when macOS asks, or in Privacy & Security, and start again, or {cure}"
    raise InputError(f"Camera {device} cannot be opened; {cure}.")


def camera_frames(device: int) -> Generator[Frame, None, None]:
    """Frames numbered as they are handed out, and timed as they arrived. Close it to stop."""
    grabber = _Grabber(_open(device))
    grabber.start()
    try:
        index = 0
        start_s = None
        while (shot := grabber.take()) is not None:
            start_s = shot.arrived_s if start_s is None else start_s
            yield Frame(index, shot.arrived_s - start_s, shot.image)
            index += 1
        raise InputError(f"Camera {device} stopped after {index} frames; check its cable.")
    finally:
        grabber.running = False
        grabber.join(_SILENCE_S)
