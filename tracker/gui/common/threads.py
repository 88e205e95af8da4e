"""The workers' threads, and the rule that they never free a Qt object.

Qt crashes if one thread destroys an object while another hands it an event. Python frees an
object on whichever thread drops the last reference, or happens to start the garbage collector.
So the GUI thread holds on to each worker's work, and does all the collecting.
"""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer

_TIDY_EVERY_MS = 250
_FULL_COLLECTION_EVERY = 400  # collections; it takes a tenth of a second, so it must be rare
_work_of: dict[threading.Thread, Callable[[], None]] = {}


def spawn(work: Callable[[], None]) -> threading.Thread:
    """Start a thread. Call this on the GUI thread only."""
    thread = threading.Thread(target=work, name="swarmtrack-task")
    _work_of[thread] = work
    thread.start()
    return thread


def wait_for_tasks() -> None:
    """Block until every worker's thread has ended."""
    for thread in list(_work_of):
        thread.join()
    _release_finished_work()


def _release_finished_work() -> None:
    for thread in list(_work_of):
        if not thread.is_alive():
            del _work_of[thread]


class Collector(QObject):
    """Stands in for Python's automatic garbage collection until it is stopped."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._collections = 0
        self._timer = QTimer(self, interval=_TIDY_EVERY_MS)
        self._timer.timeout.connect(self._tidy)
        self._timer.start()
        gc.disable()

    def stop(self) -> None:
        """Call this once the workers have ended."""
        self._timer.stop()
        gc.enable()

    def _tidy(self) -> None:
        _release_finished_work()
        new_objects, *_ = gc.get_count()
        enough, *_ = gc.get_threshold()
        if new_objects < enough:
            return
        self._collections += 1
        if self._collections % _FULL_COLLECTION_EVERY:
            gc.collect(generation=1)
        else:
            gc.collect()


@contextmanager
def taking_turns() -> Iterator[None]:
    """Let the window run while an extension module starts up on a worker.

    Python changes threads only while it runs Python code, and `ml_dtypes`, which ONNX imports,
    spends a second in C. It sets off many garbage collections, so a callback on those is enough.
    """

    def hide_everything(phase: str, info: dict[str, int]) -> None:
        """A collection passes over frozen objects, so this one frees nothing."""
        if phase == "start":
            gc.freeze()
        else:
            gc.unfreeze()

    was_automatic = gc.isenabled()
    gc.callbacks.append(hide_everything)
    gc.enable()
    try:
        yield
    finally:
        if not was_automatic:
            gc.disable()
        gc.callbacks.remove(hide_everything)
        gc.unfreeze()
