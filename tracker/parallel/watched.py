"""Long jobs on local processes, which say how far they are and can be given up at any moment."""

import multiprocessing
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.sharedctypes import Synchronized
from typing import Any, Generic, TypeVar

from tracker.parallel.workers import local_processes

Result = TypeVar("Result")
_REPORT_EVERY_S = 0.1
_done: "Synchronized[int]"  # in a worker: the count that it shares with the others


@dataclass(frozen=True)
class Jobs(Generic[Result]):
    """Jobs that have been started."""

    futures: list[Future[Result]]
    done: "Synchronized[int]"

    def progress(self) -> Iterator[int]:
        """The work done so far, several times a second until all have ended or one has failed."""
        while True:
            ended, running = wait(self.futures, _REPORT_EVERY_S, FIRST_EXCEPTION)
            for job in ended:
                job.result()
            yield self.done.get_obj().value  # without the lock, which a dead worker may hold
            if not running:
                return

    def results(self) -> list[Result]:
        """In the order of their arguments."""
        return [job.result() for job in self.futures]


@dataclass(frozen=True)
class WatchedWorkers:
    """Processes that run one set of jobs at a time."""

    count: int
    executor: Executor
    done: "Synchronized[int]"

    def start(
        self, job: Callable[..., Generator[int, None, Result]], arguments: Iterable[tuple[Any, ...]]
    ) -> Jobs[Result]:
        """`job(*each)` yields each amount of work as it does it, and returns its result."""
        self.done.value = 0
        return Jobs([self.executor.submit(_run, job, each) for each in arguments], self.done)


@contextmanager
def open_watched_workers(count: int) -> Iterator[WatchedWorkers]:
    """Leaving the block by an exception, as a closed generator does, ends the processes at once."""
    done = multiprocessing.get_context("spawn").Value("q", 0)
    with local_processes(count, _share, done) as executor:
        yield WatchedWorkers(count, executor, done)


def _share(done: "Synchronized[int]") -> None:
    global _done
    _done = done


def _run(job: Callable[..., Generator[int, None, Result]], arguments: tuple[Any, ...]) -> Result:
    steps = job(*arguments)
    try:
        while True:
            amount = next(steps)
            with _done.get_lock():
                _done.value += amount
    except StopIteration as end:
        return end.value
