"""Saying in one sentence that a network could not be started."""

from collections.abc import Iterator
from contextlib import contextmanager

from tracker.base.errors import InputError


@contextmanager
def explaining(user: str, instead: str = "the preset fast") -> Iterator[None]:
    """Any error in the block becomes an `InputError`. `user` is such as "The robust preset"."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # onnxruntime's own errors share no other base class
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(
            f"{user} cannot load its network ({cause}); "
            f"install Swarmtrack again, or choose {instead}, which needs none."
        ) from error
