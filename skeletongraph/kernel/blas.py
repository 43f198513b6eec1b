"""Holding BLAS at one thread, and leaving it as it was."""

import os
import threading
from functools import cache
from typing import Any, TypeAlias

from threadpoolctl import ThreadpoolController

Limits: TypeAlias = list[tuple[Any, int]]  # a library's controller, and its number of threads


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401, as its own BLAS can be limited only once it is loaded

    return ThreadpoolController().select(user_api="blas")


@cache
def _no_library() -> ThreadpoolController:
    return _blas().select(internal_api=[])


def _is_per_thread(library: Any) -> bool:
    """Tell whether each thread has a limit of its own, as with OpenMP and with MKL."""
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set(limits: Limits) -> None:
    if not limits:
        return
    # In threadpoolctl 3.8, a thread that sets OpenBLAS shuts all others out until it leaves a
    # limiter. An empty one lets them in again, and has no limits of its own to restore.
    with _no_library().limit():
        for library, n_threads in limits:
            library.set_num_threads(n_threads)


class _Entries(threading.local):
    def __init__(self) -> None:
        self.limits: list[Limits] = []  # that each of a thread's open blocks must restore


class _SerialBlas:
    """Holds BLAS at one thread. The last one out lifts a limit that all threads share."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._threads: int | None = None
        self._shared: Limits = []
        self._entries = _Entries()
        if hasattr(os, "register_at_fork"):  # or a child could inherit the lock while it is held
            release = self._lock.release
            os.register_at_fork(
                before=self._lock.acquire, after_in_parent=release, after_in_child=release
            )

    def __enter__(self) -> int | None:
        """Return the number of threads that BLAS had, or None if it does not say."""
        with self._lock:
            is_first = self._users == 0
            libraries = [
                each for each in _blas().lib_controllers if is_first or _is_per_thread(each)
            ]
            found = [(library, library.num_threads) for library in libraries]
            lowered = [(library, count) for library, count in found if count != 1]
            _set([(library, 1) for library, _ in lowered])
            if is_first:
                self._threads = min((count for _, count in found), default=None)
                self._shared = [each for each in lowered if not _is_per_thread(each[0])]
            self._entries.limits.append([each for each in lowered if _is_per_thread(each[0])])
            self._users += 1
            return self._threads

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._entries.limits:  # another thread may close a generator that was abandoned
                _set(self._entries.limits.pop())
            if self._users == 0:
                _set(self._shared)


serial_blas = _SerialBlas()
