"""Keeping NumPy's matrix library to one thread."""

from functools import cache

from threadpoolctl import threadpool_limits


@cache
def use_one_blas_thread() -> None:
    """For the whole process, since the library has no limit for a single thread's calls.

    On a tracker's small matrices more threads only wait, and they change how sums are rounded, so
    that a result would depend on the number of cores.
    """
    threadpool_limits(1, user_api="blas")
