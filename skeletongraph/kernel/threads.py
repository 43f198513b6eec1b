"""Our own threads in place of BLAS's.

Work is cut into the same pieces whatever the number of threads, each piece runs on one BLAS
thread, and results come back in order. So the thread count never changes a result.
"""

import math
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from .._utils import T, check_count

R = TypeVar("R")
PROGRESS_DELAY = 2.0  # seconds; shorter work needs no bar

_n_jobs: ContextVar[int | None] = ContextVar("n_jobs", default=None)
_started: ContextVar[float | None] = ContextVar("started", default=None)
_pools: ContextVar[dict[int, ThreadPoolExecutor]] = ContextVar("pools")


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401, as its own BLAS can be limited only once it is loaded

    return ThreadpoolController().select(user_api="blas")


class _SerialBlas:
    """Holds BLAS at one thread. The limit is process-wide, so the last one out lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._threads = 1
        self._limit: Any = None
        if hasattr(os, "register_at_fork"):  # or a child could inherit the lock while it is held
            release = self._lock.release
            os.register_at_fork(
                before=self._lock.acquire, after_in_parent=release, after_in_child=release
            )

    def __enter__(self) -> int:
        """Return the number of threads that BLAS had."""
        with self._lock:
            if self._users == 0:
                counts = [library.num_threads for library in _blas().lib_controllers]
                self._threads = min(counts, default=os.cpu_count() or 1)
                self._limit = _blas().limit(limits=1)
            self._users += 1
            return self._threads

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()


@contextmanager
def using_jobs(n_jobs: int | None) -> Iterator[None]:
    """Set the thread count for `parallel`: None keeps it, -1 is every core, -2 all but one.

    The passes inside count as one piece of work, which keeps its threads and shows one progress.
    """
    if isinstance(n_jobs, Integral) and n_jobs < 0:
        from joblib import cpu_count  # which heeds affinity and container limits

        n_jobs = max(cpu_count() + 1 + n_jobs, 1)
    threads = _n_jobs.get() if n_jobs is None else check_count("n_jobs", n_jobs)
    n_jobs_token = _n_jobs.set(threads)
    started_token = _started.set(_started.get() or time.monotonic())
    pools_token = _pools.set({})
    try:
        yield
    finally:
        for pool in _pools.get().values():
            pool.shutdown()
        _pools.reset(pools_token)
        _started.reset(started_token)
        _n_jobs.reset(n_jobs_token)


def parallel(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Map numerical work in order, by default on as many threads as BLAS had."""
    with serial_blas as available:
        if len(items) > 1:
            yield from ordered_map(function, items, available)
        else:
            yield from map(function, items)


def ordered_map(function: Callable[[T], R], items: Iterable[T], available: int) -> Iterator[R]:
    """Map a stream. Few items are in flight, which bounds memory and lets Ctrl-C through."""
    threads = _n_jobs.get() or available
    if threads == 1:
        yield from map(function, items)
        return
    pools = _pools.get({})  # outside `using_jobs`, the threads end with this call
    if threads not in pools:
        # A worker has one job, so that it starts no threads of its own.
        pools[threads] = ThreadPoolExecutor(threads, initializer=_n_jobs.set, initargs=(1,))
    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(pools[threads].submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        running = []
        for future in pending:
            if not future.cancel():  # it has started, and can only be waited for
                running.append(future)
        wait(running)


def progress(steps: Iterable[T], total: int | None, label: str) -> Iterable[T]:
    """Show a bar once the work has taken a while, in a terminal or a notebook."""
    watched = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not watched or threading.current_thread() is not threading.main_thread():
        return steps
    from tqdm import tqdm

    now = time.monotonic()
    elapsed = now - (_started.get() or now)
    delay = max(PROGRESS_DELAY - elapsed, PROGRESS_DELAY / 10)
    return tqdm(steps, label, total, leave=False, delay=delay)


def _in_notebook() -> bool:
    # A script can import ipykernel too, so ask for a running kernel.
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def slices(total: int, size: int) -> list[slice]:
    """Cut ``range(total)`` into nearly equal slices of at most `size`."""
    count = math.ceil(total / max(size, 1))
    return [slice(total * i // count, total * (i + 1) // count) for i in range(count)]
