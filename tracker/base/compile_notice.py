"""Telling a front that a kernel is not in the cache, so that it can explain the wait."""

from collections.abc import Callable

NOTICE = "Compiling the inner loops. That takes up to a minute, and later runs start at once."

listeners: list[Callable[[], None]] = []
"""Each is called, on whichever thread is about to compile."""


def announce_compiling() -> None:
    for listener in tuple(listeners):
        listener()
