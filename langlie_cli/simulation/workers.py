"""Share jobs out among processes. Threads would not do: batches this size spend their time in
many short numpy calls, and so fight over the interpreter lock."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

import numpy as np

from langlie_cli.errors import LanglieError

T = TypeVar("T")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# Seconds to work alone first: a spawned process must import everything again.
PATIENCE = {"fork": 0.0, "spawn": 1.0}


def all_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _no_progress(task: str, done: int, total: int) -> None:
    """Do nothing. This is not a lambda, so that Workers can be pickled."""


@dataclass(frozen=True)
class Workers:
    """How many cores to use, and a callback that takes (task, jobs done, jobs in all)."""

    cores: int = 1
    progress: Callable[[str, int, int], None] = _no_progress

    def run(self, task: str, jobs: Sequence[Callable[[], T]]) -> list[T]:
        """Run the jobs and return their results in order. Jobs must pickle, and carry seeds."""
        _keep_freed_memory()
        results: list[T] = []
        self.progress(task, 0, len(jobs))
        for result in self._results(jobs):
            results.append(result)
            self.progress(task, len(results), len(jobs))
        return results

    def _results(self, jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
        deadline = time.monotonic() + PATIENCE[START_METHOD]
        for index, job in enumerate(jobs):
            cores = min(self.cores, len(jobs) - index, 60)  # Windows waits on 61 at most
            if cores > 1 and time.monotonic() >= deadline:
                yield from _in_processes(jobs[index:], cores)
                return
            yield job()


def _in_processes(jobs: Sequence[Callable[[], T]], cores: int) -> Iterator[T]:
    earlier_children = set(multiprocessing.active_children())
    try:
        pool = ProcessPoolExecutor(cores, multiprocessing.get_context(START_METHOD), _start_worker)
    except (OSError, NotImplementedError):  # a system without semaphores
        yield from (job() for job in jobs)
        return
    try:
        with _children_ignore_ctrl_c():
            futures = [pool.submit(job) for job in jobs[:cores]]  # these start the workers
        for future in [*futures, *map(pool.submit, jobs[cores:])]:
            yield future.result()
    except BaseException as error:
        for child in set(multiprocessing.active_children()) - earlier_children:
            child.kill()
        if isinstance(error, BrokenExecutor):
            raise LanglieError("A worker process was killed. Try again with --cores 1.") from error
        raise
    finally:
        pool.shutdown()


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """Processes started in this context ignore Ctrl-C, which would break off their imports."""
    if sys.platform == "win32":
        import ctypes

        ignore_ctrl_c = partial(ctypes.windll.kernel32.SetConsoleCtrlHandler, None)
    else:

        def ignore_ctrl_c(ignore: bool) -> None:
            action = signal.SIG_BLOCK if ignore else signal.SIG_UNBLOCK
            signal.pthread_sigmask(action, {signal.SIGINT})

    ignore_ctrl_c(True)
    try:
        yield
    finally:
        ignore_ctrl_c(False)


def _start_worker() -> None:
    """Prepare a worker process, and make it exit when its parent does."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    _keep_freed_memory()


@cache
def _keep_freed_memory() -> None:
    """Free one large block, after which glibc stops handing smaller ones back to the system.

    Otherwise each temporary array is faulted in afresh, which doubles the time of a fit.
    """
    np.empty(30_000_000, np.uint8)
