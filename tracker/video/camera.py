"""A live camera. Frames that arrive while the last one is being worked on are dropped."""

import threading
import time
from collections.abc import Generator

import cv2

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.video.source import Frame

_SILENCE_S = 5.0


class _Grabber(threading.Thread):
    """Empties the driver's queue as fast as it fills, and keeps only the newest picture."""

    def __init__(self, capture: "cv2.VideoCapture") -> None:
        super().__init__(name="camera", daemon=True)
        self.capture, self.running = capture, True
        self.newest: tuple[float, Image] | None = None
        self.changed = threading.Condition()

    def run(self) -> None:
        while self.running:
            try:
                received, image = self.capture.read()
            except cv2.error:
                received = False
            with self.changed:
                if received:
                    self.newest = time.perf_counter(), image
                else:
                    self.running = False
                self.changed.notify()
        self.capture.release()

    def take(self) -> tuple[float, Image] | None:
        with self.changed:
            self.changed.wait_for(lambda: self.newest is not None or not self.running, _SILENCE_S)
            newest, self.newest = self.newest, None
        return newest


def camera_frames(device: int) -> Generator[Frame, None, None]:
    """Frames numbered as they are handed out, and timed as they arrived. Close it to stop."""
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)  # each backend would complain
    capture = cv2.VideoCapture(device)
    if not capture.isOpened():
        raise InputError(f"Camera {device} cannot be opened; plug it in or choose another number.")
    grabber = _Grabber(capture)
    grabber.start()
    try:
        index, start = 0, None
        while (newest := grabber.take()) is not None:
            start = newest[0] if start is None else start
            yield Frame(index, newest[0] - start, newest[1])
            index += 1
        raise InputError(f"Camera {device} stopped after {index} frames; check its cable.")
    finally:
        grabber.running = False
        grabber.join(_SILENCE_S)
