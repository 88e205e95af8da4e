"""What a computer lacks to install or run Swarmtrack, as a sentence; empty if nothing.

The installing scripts and the build use this too, on any Python, so it needs nothing installed.
"""

import sys

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)  # onnxruntime has no wheels for a newer one
_DARWIN_OF_MACOS_14 = 23  # the kernel's number, since macOS tells old programs that it is 10.16
_CPP_RUNTIME = ("msvcp140.dll", "msvcp140_1.dll")  # Python's installer brings only the C runtime


def lack_for_installing() -> str:
    import platform

    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        this, oldest, newest = (
            f"{each[0]}.{each[1]}" for each in (sys.version_info, OLDEST_PYTHON, NEWEST_PYTHON)
        )
        return (
            f"Swarmtrack's libraries are built for Python {oldest} to {newest}, and this is {this}; "
            f"install Python {newest} from python.org, and run the same command with that."
        )
    if sys.platform == "darwin" and int(platform.release().split(".")[0]) < _DARWIN_OF_MACOS_14:
        return (
            "Swarmtrack's video libraries are built for macOS 14 or later, and this Mac's is older; "
            "update macOS, or use another computer."
        )
    return lack_for_running()


def lack_for_running() -> str:
    if sys.platform == "win32":
        import ctypes

        try:
            for library in _CPP_RUNTIME:
                ctypes.CDLL(library)
        except OSError:
            return (
                "Swarmtrack's libraries need Microsoft's Visual C++ runtime, which is missing; "
                "install the latest Visual C++ Redistributable from microsoft.com, and try again."
            )
    return ""
