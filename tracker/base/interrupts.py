"""Ctrl-C at any moment of a command. This file is loaded first, so it imports little."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any

INTERRUPTED = 130  # the exit code
_RETRY_S = 0.02
_LONGEST_WAIT_S = 3.0


def report_interruption() -> int:
    """Tell the user, and return the exit code."""
    print("Interrupted; earlier output is unchanged.", file=sys.stderr)
    return INTERRUPTED


def run_interruptibly(command: Callable[[], int]) -> int:
    """The exit code of a program's whole work, its imports included."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:  # as for a job in the background
        return command()
    handler = _Handler()
    try:
        signal.signal(signal.SIGINT, handler)
        sys.unraisablehook = _raise_again_if_swallowed
        return command()
    except BaseException as error:
        # Compiled libraries may turn the interruption into an error of their own.
        if handler.pressed_at is None or isinstance(error, SystemExit):
            raise
        return report_interruption()
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # nothing is left to catch an exception


class _Handler:
    """Raises KeyboardInterrupt, but first lets an import end.

    A library that is interrupted as it loads may crash, or take it for a missing package and go on.
    """

    def __init__(self) -> None:
        self.pressed_at: float | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.pressed_at = self.pressed_at or time.monotonic()
        if not _is_importing(frame) or time.monotonic() > self.pressed_at + _LONGEST_WAIT_S:
            raise KeyboardInterrupt
        _interrupt_soon()


def _is_importing(frame: FrameType | None) -> bool:
    while frame and frame.f_code.co_name != "_find_and_load":
        frame = frame.f_back
    return frame is not None


def _raise_again_if_swallowed(unraisable: Any) -> None:
    """Python can only print an exception in a finaliser, or in a callback such as the compiler's."""
    if issubclass(unraisable.exc_type, KeyboardInterrupt):
        _interrupt_soon()
    else:
        sys.__unraisablehook__(unraisable)


def _interrupt_soon() -> None:
    main_thread = threading.get_ident()

    def interrupt() -> None:
        time.sleep(_RETRY_S)
        if sys.platform == "win32":
            _thread.interrupt_main()
        else:
            signal.pthread_kill(main_thread, signal.SIGINT)  # which also ends a wait

    _thread.start_new_thread(
        interrupt, ()
    )  # a Thread takes locks that the interrupted code may hold
