"""Work off the GUI thread. Results come back on it."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from tracker.base.errors import InputError
from tracker.gui.common.threads import spawn

_log = logging.getLogger(__name__)
_BACKLOG = 6  # items that may wait for the GUI thread; they can hold whole frames


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return f"Cannot use {error.filename or 'a file'} ({error.strerror}); check it."
    _log.error("A background task failed", exc_info=error)
    return f"Something unexpected went wrong: {error!r}"


class Task(QObject):
    """Runs a generator. It can be paused, and cancelling never waits for the thread."""

    produced = Signal(object)
    ended = Signal(str)  # the error, or ""; not sent after `cancel`
    _ready = Signal()

    def __init__(self, steps: Callable[[], Generator[Any, None, None]]) -> None:
        super().__init__()
        self._steps = steps
        self._items: deque[Any] = deque()
        self._changed = threading.Condition()
        self._outcome: str | None = None
        self.paused = False
        self.over = False
        self._ready.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self) -> None:
        self._thread = spawn(self._work)

    def wait(self) -> None:
        """Block until it ends, and deliver its results now. Only for a task of a few items."""
        self._thread.join()
        self._deliver()

    def set_paused(self, paused: bool) -> None:
        self.paused = paused
        self._ready.emit()

    def cancel(self) -> None:
        with self._changed:
            self.over = True
            self._items.clear()
            self._changed.notify()

    def _work(self) -> None:
        outcome = ""
        try:
            with closing(self._steps()) as steps:
                for item in steps:
                    with self._changed:
                        self._changed.wait_for(lambda: self.over or len(self._items) < _BACKLOG)
                        if self.over:
                            return
                        self._items.append(item)
                    self._ready.emit()
        except Exception as error:
            outcome = _explain(error)
        self._outcome = outcome
        self._ready.emit()

    def _deliver(self) -> None:
        for _ in range(len(self._items)):
            if self.paused or not self._items:
                return
            with self._changed:
                item = self._items.popleft()
                self._changed.notify()
            self.produced.emit(item)
        if self._outcome is not None and not (self._items or self.over):
            self.over = True
            self.ended.emit(self._outcome)


class LatestRequestWorker(QObject):
    """Runs one call at a time. Of those asked for meanwhile, only the newest runs next."""

    finished = Signal(object)
    failed = Signal(str)
    _returned = Signal(int, object, str)

    def __init__(self) -> None:
        super().__init__()
        self.busy = False
        self._next: Callable[[], Any] | None = None
        self._epoch = 0
        self._returned.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def request(self, call: Callable[[], Any]) -> None:
        if self.busy:
            self._next = call
            return
        self.busy = True
        epoch = self._epoch

        def work() -> None:
            try:
                self._returned.emit(epoch, call(), "")
            except Exception as error:
                self._returned.emit(epoch, None, _explain(error))

        spawn(work)

    def discard(self) -> None:
        """Drop what is waiting, and the result of what is running."""
        self._next = None
        self._epoch += 1

    def _deliver(self, epoch: int, result: Any, error: str) -> None:
        waiting = self._next
        self._next = None
        self.busy = False
        if waiting:
            self.request(waiting)
        if epoch != self._epoch:
            return
        if error:
            self.failed.emit(error)
        else:
            self.finished.emit(result)
