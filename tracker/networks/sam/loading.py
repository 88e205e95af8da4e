"""One copy of the segmenter serves every tracker in the process."""

import os
import threading
from functools import cache
from typing import TYPE_CHECKING

from tracker.networks.failures import explaining

if TYPE_CHECKING:
    from tracker.networks.sam.segmenter import Segmenter

SIDE = 448  # pixels across the pictures that it sees
_loading = threading.Lock()


def load_segmenter() -> "Segmenter":
    """Ready to run, on every core. If it cannot be, an `InputError` says why."""
    with _loading, explaining("precise"):
        return _segmenter()


@cache
def _segmenter() -> "Segmenter":
    # Imported here, so that the other presets work where these packages are broken.
    from safetensors.numpy import load_file

    from tracker.networks.sam.segmenter import Segmenter
    from tracker.networks.store import model_file

    return Segmenter(load_file(model_file("precise")), SIDE, threads=os.cpu_count() or 1)
