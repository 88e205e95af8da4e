"""Finding out, before Qt would abort, whether a window can open."""

import ctypes
import os
import sys

from tracker.base.errors import InputError

# Libraries that Qt's wheels expect of a Linux system, with their Debian packages.
_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def check_display() -> None:
    if not sys.platform.startswith("linux"):
        return
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = os.environ.get("WAYLAND_DISPLAY")
    x11 = chosen == "xcb" or not (chosen or wayland)
    no_display = InputError(
        "There is no display to open a window on; use `swarmtrack track` or `swarmtrack demo`."
    )
    if x11 and not os.environ.get("DISPLAY"):
        raise no_display
    needed = _ALWAYS | (_FOR_X11 if x11 else {})
    if missing := [package for library, package in needed.items() if not _loads(library)]:
        raise InputError(
            "The window needs system libraries that are missing; on Debian or Ubuntu run: "
            f"sudo apt install {' '.join(missing)}"
        )
    if x11 and not _x11_answers():
        raise no_display


def _x11_answers() -> bool:
    # The connection is left open: an X server may reset when its only client leaves.
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
