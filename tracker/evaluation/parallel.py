"""Running independent jobs here, on local processes or on a Dask cluster, with equal results."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from tracker.base.errors import InputError

Result = TypeVar("Result")
_CONNECT_S = 10
_IN_FLIGHT = 2000  # jobs submitted ahead of the one being waited for


@dataclass(frozen=True)
class Workers:
    executor: Executor | None = None  # None runs each job here, in turn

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
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def open_workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler and jobs > 1:
        raise InputError("--jobs and --scheduler are alternatives; give only one of them.")
    if not scheduler and jobs == 1:
        yield Workers()
        return
    with _cluster(scheduler) if scheduler else _processes(jobs) as executor:
        yield Workers(executor)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which stops the rest


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # inherited: the processes share the cores
    others = set(multiprocessing.active_children())
    # Spawned, since forking a process that has decoder threads is unsafe.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        yield pool
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise InputError(
                "A worker process died, perhaps out of memory; use fewer --jobs."
            ) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the checkout run pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}; start `dask scheduler`."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_S)
        except TimeoutError as error:
            raise InputError(f"{address} has no workers; start `dask worker {address}`.") from error
        try:
            # The scheduler gives the jobs of a worker that dies to another.
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise InputError("One job killed several workers in turn; see their logs.") from error
