"""Run tasks on threads in a way that Ctrl-C can interrupt and that survives a fork."""

import os
import queue
import threading
from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

import numpy as np

from relplan._model.columns import Column
from relplan_kernels.rows import obey

Task = TypeVar("Task")
Done = TypeVar("Done")

THREADS = Column("threads", "Threads to use; all cores if left out", "[1, 4096]", kind=int)
_GRACE = 2.0  # seconds to wait for a thread that was told to stop


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return int(THREADS.check(threads))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(
    work: Callable[[Task], Done], tasks: Iterable[Task], threads: int
) -> Generator[Done, None, None]:
    """Yield `work(task)` for each task as it finishes. The threads last only for this call.

    The calling thread only waits, so it sees a signal at once. On any error it sets the flag
    that running kernels watch.
    """
    stop = np.zeros(1, np.uint8)
    waiting, turn = iter(tasks), threading.Lock()
    finished: queue.SimpleQueue[list[Done] | BaseException] = queue.SimpleQueue()

    def serve() -> None:
        obey(stop)
        try:
            while not stop[0]:
                with turn:
                    task = [next(waiting)]
                finished.put([work(*task)])
        except StopIteration:
            finished.put([])
        except BaseException as error:
            finished.put(error)

    workers = [threading.Thread(target=serve, daemon=True, name="relplan") for _ in range(threads)]
    try:
        for worker in workers:
            worker.start()
        running = threads
        while running:
            try:  # Polars' own signal handler would make an endless wait deaf to Ctrl-C
                report = finished.get(timeout=0.1)
            except queue.Empty:
                continue
            if isinstance(report, BaseException):
                raise report
            running -= not report
            yield from report
    finally:
        stop[0] = 1
        for worker in workers:
            if worker.is_alive():
                worker.join(_GRACE / threads)


def for_columns(
    work: Callable[[Task], Done], columns: Iterable[Task], rows: int, threads: int
) -> list[Done]:
    """A quick pass over each column of a table, in any order. A long table gets threads."""
    return list(in_threads(work, columns, threads) if rows > 100_000 else map(work, columns))
