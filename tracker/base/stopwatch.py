"""Timing a thread's own work, without the compiling or loading of kernels that it sets off."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Trackers run side by side, so each is charged only its own thread's time, except on Windows,
# where that clock ticks too slowly.
_clock = time.perf_counter if os.name == "nt" else time.thread_time


class _LeftOut(threading.local):
    seconds = 0.0


_left_out = _LeftOut()


def working_seconds() -> float:
    """This thread's clock. Only differences mean anything."""
    return _clock() - _left_out.seconds


@contextmanager
def stopped() -> Iterator[None]:
    """The clock stands still within this block, or this function."""
    before = working_seconds()
    try:
        yield
    finally:
        _left_out.seconds = _clock() - before
