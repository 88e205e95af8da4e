"""The one way that hot loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

from tracker.base.stopwatch import stopped

Function = TypeVar("Function", bound=Callable[..., object])

# Everything in fastmath but its promise of no NaN or infinity: reductions can still vectorise.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def kernel(function: Function) -> Function:
    """Compile with Numba on first call, with the GIL released, and cached on disk if possible.

    Expressions on whole arrays, and assignments to their rows, take far longer to compile than loops.
    """
    return _compiled(function, _FAST_MATH)


def exact_kernel(function: Function) -> Function:
    """A kernel that rounds as NumPy does, and does not import Numba until it is first called.

    It suits files that are imported for their settings alone. Other kernels cannot call it.
    """
    compile_once = cache(lambda: _compiled(function, False))

    @wraps(function)
    def call(*arguments: Any) -> object:
        return compile_once()(*arguments)

    return cast(Function, call)


@stopped()
def _compiled(function: Function, fast_math: set[str] | bool) -> Function:
    import numba

    from tracker.base.kernel_cache import KernelCache

    # A callee that is not inlined has a copy in each caller, and the copies round differently.
    # Which one runs would then depend on whether the kernels were just compiled or were cached.
    jit = numba.njit(nogil=True, fastmath=fast_math, error_model="numpy", forceinline=True)
    compiled = jit(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled.compile = stopped()(compiled.compile)
        # Numba raises this if neither the install nor the user's home can be written.
        with suppress(RuntimeError):
            compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)
