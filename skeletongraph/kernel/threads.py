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

from .._utils import T, check_count
from .blas import serial_blas

R = TypeVar("R")
PROGRESS_DELAY = 2.0  # seconds; shorter work needs no bar
N_TASKS = 8  # for short work. Each has its cost: on two cores, 8 take 5% to 10% longer than 2

_n_jobs: ContextVar[int | None] = ContextVar("n_jobs", default=None)
_started: ContextVar[float | None] = ContextVar("started", default=None)
_pools: ContextVar[dict[int, ThreadPoolExecutor]] = ContextVar("pools")


@cache
def _usable_cores() -> int:
    from joblib import cpu_count  # which heeds affinity and container limits

    return cpu_count()


def default_threads(of_blas: int | None) -> int:
    """Take as many as BLAS had. One that does not say, such as Apple's, leaves it to the user."""
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if of_blas is None and asked.isdecimal():
        of_blas = int(asked)
    return min(of_blas or _usable_cores(), _usable_cores())


@contextmanager
def using_jobs(n_jobs: int | None) -> Iterator[None]:
    """Set the thread count for `parallel`: None keeps it, -1 is every core, -2 all but one.

    The passes inside count as one piece of work, which keeps its threads and shows one progress.
    """
    if isinstance(n_jobs, Integral) and n_jobs < 0:
        n_jobs = max(_usable_cores() + 1 + n_jobs, 1)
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

    def on_one_blas_thread(item: T) -> R:
        with serial_blas:  # again, as each worker may have a limit of its own
            return function(item)

    with serial_blas as of_blas:
        if len(items) > 1:
            available = _n_jobs.get() or default_threads(of_blas)
            yield from ordered_map(on_one_blas_thread, items, available)
        else:
            yield from map(function, items)


def side_by_side(*steps: Callable[[], Any]) -> list[Any]:
    """Run independent steps, and return their results in order. Each may start threads too."""
    n_jobs = _n_jobs.get()

    def run(step: Callable[[], Any]) -> Any:
        token = _n_jobs.set(n_jobs)
        try:
            return step()
        finally:
            _n_jobs.reset(token)

    return list(parallel(run, steps))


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


def tasks(total: int, least: float, most: float = math.inf) -> list[slice]:
    """Cut ``range(total)`` for `parallel`: `least` items are worth a thread, and `most` fit one.

    There are 1, 2 or 4 slices or a multiple of 8, so that threads usually end together.
    """
    count = 1
    while count < N_TASKS and total >= 2 * count * max(least, 1):
        count *= 2
    count *= max(math.ceil(total / (count * max(most, 1))), 1)
    return _equal_slices(total, min(count, total))


def slices(total: int, size: int) -> list[slice]:
    """Cut ``range(total)`` into nearly equal slices of at most `size`."""
    return _equal_slices(total, math.ceil(total / max(size, 1)))


def _equal_slices(total: int, count: int) -> list[slice]:
    return [slice(total * i // count, total * (i + 1) // count) for i in range(count)]
