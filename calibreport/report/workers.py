"""Shares tasks with forked copies of this process, where forking is safe. Elsewhere they run one by one.

Matplotlib cannot draw in threads, and a fresh process would need a second to import it.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, TypeVar

_Result = TypeVar("_Result")

_MOST_WORKERS = 3
_TASKS_WORTH_A_WORKER = 3
# Two bytes for each must fit in the smallest pipe.
_MOST_SHARED_TASKS = 2048


@contextmanager
def shared(tasks: Sequence[Callable[[], _Result]]) -> Iterator[Callable[[], list[_Result]]]:
    """Start the tasks. Gives a function that joins in the work, and returns all results in order.

    A task that fails or warns in a worker is run again here, so the caller sees just what it would alone.
    """
    with ExitStack() as stack:
        tickets, replies = None, []
        if workers := _worker_count(len(tasks)):
            tickets = stack.enter_context(_tickets(min(len(tasks), _MOST_SHARED_TASKS)))
            with suppress(OSError):  # No room for another process.
                for _ in range(workers):
                    replies.append(stack.enter_context(_worker(tasks, tickets)))

        def finish() -> list[_Result]:
            done = {index: tasks[index]() for index in _taken(tickets)} if tickets else {}
            for reply in replies:
                with suppress(EOFError, pickle.UnpicklingError):  # The worker was killed.
                    done |= pickle.load(reply)
            return [done[index] if index in done else task() for index, task in enumerate(tasks)]

        yield finish


def _worker_count(tasks: int) -> int:
    if sys.platform == "linux":
        # Another thread might hold a lock that the copy needs. tqdm's only sleeps.
        threads = [each for each in threading.enumerate() if not type(each).__module__.startswith("tqdm")]
        if len(threads) == 1:
            return min(len(os.sched_getaffinity(0)) - 1, _MOST_WORKERS, tasks // _TASKS_WORTH_A_WORKER)
    return 0


def _tickets(count: int) -> BinaryIO:
    """A pipe that holds each task's number, for whichever process is free to take."""
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(b"".join(index.to_bytes(2) for index in range(count)))
    return os.fdopen(reading, "rb", buffering=0)


def _taken(tickets: BinaryIO) -> Iterator[int]:
    while ticket := tickets.read(2):
        yield int.from_bytes(ticket)


@contextmanager
def _worker(tasks: Sequence[Callable[[], _Result]], tickets: BinaryIO) -> Iterator[BinaryIO]:
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as reply, os.fdopen(writing, "wb") as outlet:
        with warnings.catch_warnings():
            # Python counts the idle threads of BLAS and Arrow too.
            warnings.filterwarnings("ignore", ".*multi-threaded.*", DeprecationWarning)
            process = os.fork()
        if process == 0:
            try:
                reply.close()
                pickle.dump(_work(tasks, tickets), outlet)
                outlet.flush()
            finally:
                os._exit(0)
        try:
            outlet.close()
            yield reply
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def _work(tasks: Sequence[Callable[[], _Result]], tickets: BinaryIO) -> dict[int, _Result]:
    done = {}
    for index in _taken(tickets):
        with warnings.catch_warnings(record=True) as caught, suppress(Exception):
            result = tasks[index]()
            if not caught:
                done[index] = result
    return done
