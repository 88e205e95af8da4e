"""Swarmtrack: particle filters refined by swarm optimisers. See docs/library.md."""

from importlib import import_module

from tracker.base.systems import lack_for_running
from tracker.base.telemetry import switch_off_telemetry

TYPE_CHECKING = False  # `typing` is slow to import, and Ctrl-C is not yet handled
if TYPE_CHECKING:
    from typing import Any

    from tracker.base.errors import InputError
    from tracker.simulation.library.series import run_filter
    from tracker.simulation.library.stepping import create_filter
    from tracker.tracking.adapters import Got10kTracker, OpenCVTracker
    from tracker.tracking.estimate import Estimate, Status
    from tracker.tracking.registry import create_tracker
    from tracker.video.opening import open_video

__all__ = [
    "Estimate",
    "Got10kTracker",
    "InputError",
    "OpenCVTracker",
    "Status",
    "create_filter",
    "create_tracker",
    "open_video",
    "run_filter",
]

switch_off_telemetry()  # here, since every way in passes here, a worker's too

# Loaded on first use, so that the window and `--help` do not wait for the decoder or compiler.
_HOMES = {
    "Estimate": "tracker.tracking.estimate",
    "Got10kTracker": "tracker.tracking.adapters",
    "OpenCVTracker": "tracker.tracking.adapters",
    "InputError": "tracker.base.errors",
    "Status": "tracker.tracking.estimate",
    "create_tracker": "tracker.tracking.registry",
    "run_filter": "tracker.simulation.library.series",
    "create_filter": "tracker.simulation.library.stepping",
    "open_video": "tracker.video.opening",
}


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'tracker' has no attribute {name!r}")
    if lack := lack_for_running():
        raise ImportError(lack)
    return getattr(import_module(_HOMES[name]), name)
