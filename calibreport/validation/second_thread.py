"""A second thread for large cohorts. Which thread does a piece of work changes no number."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

# From this many people on, NumPy lets go of the interpreter for long enough that a second thread pays.
LARGE = 50_000

Made = TypeVar("Made")


@dataclass(frozen=True)
class SecondThread:
    """Works through what it is offered, in order. Without a `pool`, all work waits until it is asked for."""

    pool: ThreadPoolExecutor | None = None

    def offer(self, work: Callable[[], Made]) -> Callable[[], Made]:
        """A function that gives the work's result. If the thread has not begun, the caller does it."""
        if self.pool is None:
            return work
        future = self.pool.submit(work)
        return lambda: work() if future.cancel() else future.result()


ONE_THREAD = SecondThread()


@contextmanager
def second_thread(people: int) -> Iterator[SecondThread]:
    if people < LARGE:
        yield ONE_THREAD
        return
    pool = ThreadPoolExecutor(1)
    try:
        yield SecondThread(pool)
    finally:
        pool.shutdown(cancel_futures=True)
