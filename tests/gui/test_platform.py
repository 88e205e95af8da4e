"""What the window needs of the system: a display, and leave to use the camera."""

import socket
import sys
import tempfile
import threading
from pathlib import Path

import pytest

from tracker import InputError
from tracker.gui import platform

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux is checked")


@pytest.fixture
def desktop(monkeypatch):
    """A Wayland session's folder with a listening socket, `live`, and a leftover one, `dead`."""
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_SOCKET", "XDG_SESSION_TYPE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(platform, "_loads", lambda library: True)
    # Not pytest's own folder, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as live:
        monkeypatch.setenv("XDG_RUNTIME_DIR", folder)
        live.bind(f"{folder}/live")
        live.listen()
        with socket.socket(socket.AF_UNIX) as dead:
            dead.bind(f"{folder}/dead")
        yield Path(folder)


@on_linux
@pytest.mark.parametrize("chosen", ["", "wayland", "wayland-egl", "wayland;xcb"])
def test_a_stale_wayland_display_gives_the_sentence(desktop, monkeypatch, chosen):
    monkeypatch.setenv("QT_QPA_PLATFORM", chosen)
    for name in ("live", str(desktop / "live")):
        monkeypatch.setenv("WAYLAND_DISPLAY", name)
        platform.check_display()
    for name in ("dead", "missing"):
        monkeypatch.setenv("WAYLAND_DISPLAY", name)
        with pytest.raises(InputError, match="no display"):
            platform.check_display()


@on_linux
def test_x11_is_checked_in_place_of_a_stale_wayland_display(desktop, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "dead")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(platform, "_x11_answers", lambda: True)
    platform.check_display()
    monkeypatch.setattr(platform, "_x11_answers", lambda: False)
    with pytest.raises(InputError, match="no display"):
        platform.check_display()


def test_on_macos_the_camera_is_asked_for_on_the_main_thread(quick, camera, monkeypatch):
    """As in OpenCV, only the main thread can ask, and the attempt that asks fails."""
    user = quick
    allowed = threading.Event()

    def is_opened(capture):
        if allowed.is_set():
            return True
        if threading.current_thread() is threading.main_thread():
            allowed.set()
        return False

    camera.isOpened = is_opened
    user.click(user.window.video.welcome.camera_button)
    monkeypatch.setattr("tracker.video.camera.sys", type("sys", (), {"platform": "darwin"}))
    user.click(user.view.start)
    user.until(lambda: "allow it when macOS asks" in user.message)
    assert allowed.is_set()
    user.click(user.view.start)
    user.until(lambda: user.view.canvas)
