"""One segmenter of each size serves every tracker in the process."""

import multiprocessing
import threading
from functools import cache
from typing import TYPE_CHECKING

from tracker.base.threads import usable_cores
from tracker.networks.failures import explaining

if TYPE_CHECKING:
    from tracker.networks.sam.segmenter import Segmenter

# Pixels across the pictures that it sees: of a target's surroundings, and of a whole frame.
SIDE, WHOLE_SIDE = 448, 896
_loading = threading.Lock()


def load_segmenter(side: int = SIDE) -> "Segmenter":
    """Ready to run, on all the job's cores. If it cannot be, an `InputError` says why."""
    with _loading, explaining("The precise preset"):
        return _segmenter(side)


@cache
def _segmenter(side: int) -> "Segmenter":
    # Imported here, so that the other presets work where these packages are broken.
    from safetensors.numpy import load_file

    from tracker.networks.sam.segmenter import Segmenter
    from tracker.networks.store import model_file

    # Worker processes share the cores among them, and time only their own thread.
    threads = 1 if multiprocessing.parent_process() else usable_cores()
    return Segmenter(load_file(model_file("precise")), side, threads)
