"""How many threads to use."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from threadpoolctl import threadpool_limits

_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # a container's: "150000 100000" is a core and a half


def usable_cores() -> int:
    """Those of this job, which a scheduler or a container may hold below the machine's."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):  # there is no such file, or its quota is "max"
        allowed, period = map(int, _QUOTA.read_text().split())
        return min(cores, math.ceil(allowed / period))
    return cores


@cache
def use_one_blas_thread() -> None:
    """For the whole process, since the library has no limit for a single thread's calls.

    On a tracker's small matrices more threads only wait, and they change how sums are rounded, so
    that a result would depend on the number of cores.
    """
    threadpool_limits(1, user_api="blas")
