"""Running independent jobs here, on local processes or on a Dask cluster, with equal results."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from tracker.base.errors import InputError
from tracker.parallel.cluster import open_cluster

Result = TypeVar("Result")
_IN_FLIGHT = 2000  # jobs submitted ahead of the one being waited for
_CHECK_EVERY_S = 0.5
_MOST_JOBS_ON_WINDOWS = 61  # it can wait on only 63 handles at once, and the pool has two itself


@dataclass(frozen=True)
class Workers:
    """Somewhere to run jobs."""

    executor: Executor | None = None  # None runs each job here, in turn
    check: Callable[[], None] | None = None  # raises once a result can no longer arrive

    def run(
        self, function: Callable[..., Result], arguments: Iterable[tuple[Any, ...]]
    ) -> Iterator[Result]:
        """`function(*each)` for each of `arguments`, in that order."""
        if self.executor is None:
            yield from (function(*each) for each in arguments)
            return
        pending: deque[Future[Result]] = deque()
        for each in arguments:
            pending.append(self.executor.submit(function, *each))
            if len(pending) > _IN_FLIGHT:
                yield self._result_of(pending.popleft())
        while pending:
            yield self._result_of(pending.popleft())

    def _result_of(self, job: Future[Result]) -> Result:
        while self.check and not wait([job], _CHECK_EVERY_S).done:
            self.check()
        return job.result()


@contextmanager
def open_workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[Workers]:
    """The cluster at `scheduler`, or `jobs` local processes, or for one job this process."""
    if scheduler and jobs > 1:
        raise InputError("--jobs and --scheduler are alternatives; give only one of them.")
    if scheduler:
        with open_cluster(scheduler) as cluster:
            yield Workers(cluster.executor, cluster.check)
    elif jobs > 1:
        with local_processes(jobs) as pool:
            yield Workers(pool)
    else:
        yield Workers()


class _Pool(ProcessPoolExecutor):
    """Its workers are deaf to Ctrl-C from their first import on, where signals can be blocked."""

    def submit(
        self, function: Callable[..., Result], /, *args: Any, **kwargs: Any
    ) -> Future[Result]:
        if sys.platform == "win32":
            return super().submit(function, *args, **kwargs)
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(function, *args, **kwargs)  # a worker started here inherits that
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def stop_now(self) -> None:
        """End this pool's workers in mid-job, and no other's."""
        for worker in list(self._processes.values()):
            worker.terminate()


def _prepare_worker(prepare: Callable[..., None] | None, arguments: tuple[Any, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which stops the rest
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if prepare:
        prepare(*arguments)


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers, so each watches for that itself."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


@contextmanager
def local_processes(
    jobs: int, prepare: Callable[..., None] | None = None, *arguments: Any
) -> Iterator[Executor]:
    """Each starts with `prepare(*arguments)`. An exception in the block ends them at once."""
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_JOBS_ON_WINDOWS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # inherited: the processes share the cores
    # Spawned, since forking a process that has decoder threads is unsafe.
    pool = _Pool(jobs, multiprocessing.get_context("spawn"), _prepare_worker, (prepare, arguments))
    try:
        yield pool
    except BaseException as error:
        pool.stop_now()
        if isinstance(error, BrokenExecutor):
            raise InputError(
                "A worker process died, perhaps out of memory; close other programs, or use fewer --jobs."
            ) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)
