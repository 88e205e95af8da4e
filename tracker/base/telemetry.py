"""Keeping onnxruntime from reporting to Microsoft.

As it loads, it writes a device id and starts an uploader, unless a variable is set by then. Its
`disable_telemetry_events` comes too late for those.
"""

import os
import sys
import warnings
from types import ModuleType

_SWITCH = "ORT_DISABLE_TELEMETRY"
_loaded_too_early = False


def switch_off_telemetry() -> None:
    """For this process and for those that it starts, whatever the variable was before."""
    global _loaded_too_early
    if sys.modules.get("onnxruntime") and os.environ.get(_SWITCH) != "1":
        _loaded_too_early = True
    os.environ[_SWITCH] = "1"


def load_onnxruntime() -> ModuleType:
    """The one place that imports it."""
    if "onnxruntime" not in sys.modules:
        switch_off_telemetry()  # again, since a host program may have reset its environment
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    if _loaded_too_early:
        warnings.warn(
            "onnxruntime was imported before Swarmtrack could switch its telemetry off, so it may "
            f"report to Microsoft; import tracker first, or start Python with {_SWITCH}=1.",
            stacklevel=1,
        )
    return onnxruntime
