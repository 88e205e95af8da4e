"""Keeping a forked process away from the decoders that it inherits.

A fork copies a decoder but not its threads. Using it waits for them for ever, and so does freeing
it, whether by `close`, by the garbage collector or on exit.
"""

import ctypes
import os
import weakref

_owners: weakref.WeakSet[object] = weakref.WeakSet()


def never_free_in_a_fork(owner: object) -> None:
    """Note an object that holds some of FFmpeg's threads."""
    _owners.add(owner)


def _leak_owners() -> None:
    for owner in _owners:
        # A reference from a list would not do, since Python clears its modules on exit.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(owner))


if hasattr(os, "register_at_fork"):  # Windows has no fork
    os.register_at_fork(after_in_child=_leak_owners)
