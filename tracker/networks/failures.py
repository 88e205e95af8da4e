"""Saying in one sentence that a network could not be started."""

from collections.abc import Iterator
from contextlib import contextmanager

from tracker.base.errors import InputError


@contextmanager
def explaining(preset: str) -> Iterator[None]:
    """Any error in the block becomes an `InputError` that names `fast`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # onnxruntime's own errors share no other base class
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(
            f"The {preset} preset cannot load its network ({cause}); "
            "install Swarmtrack again, or choose the preset fast, which needs none."
        ) from error
