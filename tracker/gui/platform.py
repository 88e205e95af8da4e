"""Finding out, before Qt would abort, whether a window can open."""

import ctypes
import os
import socket
import sys
from pathlib import Path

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
_WAYLAND_TIMEOUT_S = 2


def check_display() -> None:
    """Raise an `InputError` if there is no display, or if Qt lacks a library that it needs."""
    if not sys.platform.startswith("linux"):
        return
    no_display = InputError(
        "There is no display to open a window on; use `swarmtrack track` or `swarmtrack demo`."
    )
    platform = next(filter(_may_work, _platforms()), None)
    if platform is None:
        raise no_display
    needed = _ALWAYS | (_FOR_X11 if platform == "xcb" else {})
    if missing := [package for library, package in needed.items() if not _loads(library)]:
        raise InputError(
            "The window needs system libraries that are missing; on Debian or Ubuntu run: "
            f"sudo apt install {' '.join(missing)}"
        )
    if platform == "xcb" and not _x11_answers():
        raise no_display


def _platforms() -> list[str]:
    """The platform plugins that Qt will try, in order."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return [each.partition(":")[0] for each in chosen.split(";") if each]  # options follow ":"
    if os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland":
        return ["wayland", "xcb"]
    return ["xcb"]


def _may_work(platform: str) -> bool:
    if platform.startswith("wayland"):
        return _wayland_answers()
    if platform == "xcb":
        return bool(os.environ.get("DISPLAY"))  # it is tried once its library is known to load
    return True


def _wayland_answers() -> bool:
    """The variable, and even the socket's file, can outlive the desktop, as in an old terminal."""
    if os.environ.get("WAYLAND_SOCKET"):  # a connection handed down, already open
        return True
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    path = Path(os.environ.get("XDG_RUNTIME_DIR", "")) / name  # an absolute name stands alone
    if not path.is_absolute():
        return False
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_WAYLAND_TIMEOUT_S)
        try:
            connection.connect(str(path))
        except OSError:
            return False
    return True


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
