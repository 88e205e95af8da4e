"""A disk cache of compiled kernels that cannot go stale.

Numba builds into a kernel the constants that it reads and the kernels that it calls, but watches
only the kernel's own file. Here its files are named by a digest of all that is built in. The digest
is of the values in memory, so it holds even if the sources change while the program runs.
"""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

from tracker.base.compile_notice import announce_compiling

_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator"}  # known by their versions
_VERSIONS = (sys.version, numba.__version__, np.__version__)
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), np.dtype)


class _UnknownValueError(Exception):
    """A kernel reads something whose changes the digest would miss."""


class KernelCache(FunctionCache):
    """One kernel's machine code. If the digest cannot cover the kernel, nothing is kept."""

    def __init__(self, kernel: Any) -> None:
        super().__init__(kernel.py_func)
        function = kernel.py_func
        self._kernel = kernel
        self._stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._python = f".py{sys.version_info.major}{sys.version_info.minor}"
        self._current = ""
        # A caller gets this kernel as it was compiled, even if a constant has been reassigned since.
        self.compiled_as: set[str] = set()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba calls this just before it would compile."""
        try:
            digest = _digest_of(self._kernel, ())
        except _UnknownValueError:
            self.disable()
            return None
        self.compiled_as.add(digest)
        self._current = f"{self._stem}-{digest}{self._python}"
        self._cache_file = IndexDataCacheFile(self.cache_path, self._current, digest)
        loaded = super().load_overload(signature, context)
        if loaded is None:
            announce_compiling()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Also delete what earlier versions of the kernel left."""
        with suppress(OSError):  # a full disk only means compiling again next time
            super().save_overload(signature, compiled)
            for path in Path(self.cache_path).glob(f"{self._stem}-*{self._python}*.nb[ic]"):
                if not path.name.startswith(self._current):
                    path.unlink()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # To Numba a named tuple is the same type after its fields have changed places.
        return super()._index_key(signature, codegen), _fields_in(signature)


def _fields_in(types: Any) -> tuple[Any, ...]:
    tuples = (each for each in types if isinstance(each, numba.types.BaseTuple))
    return tuple((getattr(each, "fields", ()), _fields_in(each)) for each in tuples)


def _digest_of(kernel: Any, callers: tuple[Any, ...]) -> str:
    function = kernel.py_func
    names = sorted(set(_names_in(function.__code__)))
    parts = (
        _VERSIONS,
        sorted(kernel.targetoptions.items()),
        function.__code__,
        function.__defaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
        _members(function.__globals__, names),
    )
    described = repr(_described(parts, names, (*callers, kernel)))
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _names_in(code: CodeType) -> Iterator[str]:
    """Of the globals and attributes that it reads, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _members(namespace: dict[str, Any], names: list[str]) -> list[tuple[str, Any]]:
    return [(name, namespace[name]) for name in names if name in namespace]


def _described(value: Any, names: list[str], within: tuple[Any, ...]) -> object:
    """Plain data, the same in every process. `within` holds the kernels and modules that led here."""

    def each_of(values: Any) -> list[object]:
        return [_described(each, names, within) for each in values]

    if any(value is outer for outer in within):
        return value.__name__
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.dtype), value.shape, value.strides, value.tobytes()
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, tuple | list):
        return getattr(value, "_fields", ()), each_of(value)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, each_of(value)))
    if isinstance(value, CodeType):
        body = value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
        return body, value.co_argcount, each_of(value.co_consts)
    if isinstance(getattr(value, "_cache", None), KernelCache):
        return sorted(value._cache.compiled_as | {_digest_of(value, within)})
    if isinstance(value, ModuleType):
        if _is_library(value.__name__):
            return value.__name__
        return _described(_members(vars(value), names), names, (*within, value))
    if isinstance(value, np.ufunc) or _is_library(getattr(value, "__module__", "")):
        return repr(getattr(value, "__name__", value))
    raise _UnknownValueError


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
