"""What more cores gain: measured on this machine, and as a bound for larger ones."""

import os
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import skeletongraph as sg
from skeletongraph.kernel import threads

from .harness import run
from .measuring import allocated, timed

SHAPES = ((7_500, 384), (100_000, 50), (100_000, 384), (1_000_000, 50))
N_CORES = 8
N_RUNS = 3


class Schedule:
    """Runs tasks in turn, and adds up the time that `N_CORES` ideal cores would save."""

    def __init__(self) -> None:
        self.saved = 0.0
        self._is_in_task = False

    def ordered_map(self, function: Callable, items: Iterable, available: int) -> Iterator:
        if self._is_in_task:  # a worker starts no threads
            yield from map(function, items)
            return
        busy = np.zeros(N_CORES)
        for item in items:
            self._is_in_task = True
            start = time.process_time()
            result = function(item)
            busy[busy.argmin()] += time.process_time() - start
            self._is_in_task = False
            yield result
        self.saved += busy.sum() - busy.max()


def job(X: NDArray, n_threads: int) -> Any:
    with threadpool_limits(1), threads.using_jobs(n_threads):
        return sg.build(X, random_state=0).segment()


def bound(X: NDArray) -> float:
    schedule = Schedule()
    with patch.object(threads, "ordered_map", schedule.ordered_map):
        start = time.process_time()
        job(X, 1)
        total = time.process_time() - start
    return total / (total - schedule.saved)


def cores(args: Namespace) -> dict:
    rng = np.random.default_rng(0)
    n_here = os.cpu_count() or 1
    lines = {}
    for n, d in SHAPES[:1] if args.quick else SHAPES:
        X = rng.standard_normal((n, d), np.float32)
        X += rng.normal(0, 2 / d**0.25, (20, d)).astype(np.float32)[rng.integers(20, size=n)]
        added = allocated(job, X, N_CORES) - allocated(job, X, 1)
        one, many = (
            min(timed(partial(job, X, count))[0] for _ in range(N_RUNS)) for count in (1, n_here)
        )
        lines[f"{n:,} x {d}"] = {
            f"measured gain on {n_here} cores": one / many,
            f"bound on {N_CORES} cores": bound(X),
            "MB for each further thread": added / (N_CORES - 1),
        }
    return {"cores": pd.DataFrame(lines).T.rename_axis("rows x columns")}


if __name__ == "__main__":
    run("speed.md", __doc__, {"cores": cores})
