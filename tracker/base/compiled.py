"""The one way that hot loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# Everything in fastmath but its promise of no NaN or infinity: reductions can still vectorise.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def kernel(function: Function) -> Function:
    """Compile with Numba on first call, with the GIL released, and cached on disk if possible."""
    compiled = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        # Numba raises this if neither the install nor the user's home can be written.
        with suppress(RuntimeError):
            compiled.enable_caching()
    return cast(Function, compiled)
