"""Clocks, memory probes and large inputs for the benchmarks of speed and scale."""

import ctypes
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import skeletongraph as sg


def timed(function: Callable, *args: Any, **options: Any) -> tuple[float, Any]:
    time.sleep(0.3)  # lets the last library's threads stop spinning
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def allocated(function: Callable, *args: Any) -> int:
    """Return the peak MB allocated through Python and NumPy."""
    tracemalloc.start()
    function(*args)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6)


def resident(function: Callable, *args: Any) -> float:
    """Return the peak MB that a call adds to the process, C++ libraries included. Linux only."""

    def status(field: str) -> float:
        return int(Path("/proc/self/status").read_text().split(field + ":")[1].split()[0]) / 1e3

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    function(*args)
    return status("VmHWM") - before


def yinyang(n: int, d: int, seed: int = 0) -> NDArray:
    X = sg.datasets.make_yinyang(n, n_features=d, random_state=seed)[0].astype(np.float32)
    return np.random.default_rng(seed).permutation(X)


def categories(n: int) -> pd.DataFrame:
    """Draw 20 columns in which each of five classes has its favourite value."""
    rng = np.random.default_rng(0)
    columns = {}
    kind = rng.integers(5, size=n)
    for j, m in enumerate(np.geomspace(2, 100, 20).round().astype(int)):
        codes = np.where(rng.random(n) < 0.5, kind % m, rng.integers(m, size=n))
        columns[f"c{j}"] = pd.Categorical.from_codes(codes, [f"v{i}" for i in range(m)])
    return pd.DataFrame(columns)


def on_disk(folder: str, n: int, d: int) -> NDArray:
    path = Path(folder) / f"{n}.npy"
    step = min(n, 500_000)
    out = np.lib.format.open_memmap(path, "w+", np.float32, (n, d))
    for start in range(0, n, step):
        out[start : start + step] = yinyang(step, d, start)
    out.flush()
    return np.load(path, mmap_mode="r")
