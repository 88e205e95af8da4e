"""A Qt object that is destroyed on a worker crashes the window if an event reaches it meanwhile."""

import gc
import threading

from PySide6.QtCore import QObject

from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.threads import taking_turns


class Witness:
    """Notes the thread on which it is freed, which is where its holder is freed."""

    def __init__(self, threads):
        self._threads = threads

    def __del__(self):
        self._threads.append(threading.current_thread())


def drop_a_cycle(threads):
    holder = QObject()
    holder.witness = Witness(threads)
    holder.itself = holder


def allocate_enough_for_a_collection():
    return [[] for _ in range(200_000)]


def test_a_task_that_is_dropped_in_mid_run_is_freed_on_the_gui_thread(user):
    freed_on = []
    dropped = threading.Event()

    def steps():
        dropped.wait()
        yield

    task = Task(steps)
    task.witness = Witness(freed_on)
    task.start()
    task.cancel()
    del task
    dropped.set()
    user.until(lambda: freed_on)
    assert freed_on == [threading.main_thread()]


def test_so_is_a_worker_and_what_its_call_holds(user):
    freed_on = []
    dropped = threading.Event()
    worker = LatestRequestWorker()
    worker.witness = Witness(freed_on)
    worker.request(lambda held=Witness(freed_on): dropped.wait())  # noqa: B008
    del worker
    dropped.set()
    user.until(lambda: len(freed_on) == 2)
    assert freed_on == [threading.main_thread()] * 2


def test_cycles_are_collected_and_never_by_a_worker(user):
    freed_on = []
    drop_a_cycle(freed_on)
    worker = threading.Thread(target=allocate_enough_for_a_collection)
    worker.start()
    worker.join()
    assert not freed_on
    kept = allocate_enough_for_a_collection()
    user.until(lambda: kept and freed_on)
    assert freed_on == [threading.main_thread()]


def test_nor_by_a_worker_that_takes_turns(user):
    freed_on = []
    collections = []

    def start_up():
        before = gc.get_stats()[0]["collections"]
        with taking_turns():
            allocate_enough_for_a_collection()
        collections.append(gc.get_stats()[0]["collections"] - before)

    drop_a_cycle(freed_on)
    worker = threading.Thread(target=start_up)
    worker.start()
    worker.join()
    assert collections[0] > 10
    assert not freed_on
    gc.collect()
    assert freed_on == [threading.main_thread()]


def test_a_closed_window_gives_collecting_back_to_python(user):
    assert not gc.isenabled()
    user.window.close()
    assert gc.isenabled()
